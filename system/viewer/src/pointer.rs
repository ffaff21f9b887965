//! The mouse, or one finger on the desktop's own touch screen, as the device's one pointer.

use bindery_proto::view::{InputEvent, KeyAction, KeyCode, MotionAction, MotionEvent};
use winit::dpi::PhysicalPosition;
use winit::event::{MouseButton, MouseScrollDelta, Touch, TouchPhase, WindowEvent};

use crate::fit::Fit;

/// How far a touchpad scrolls for one notch of a wheel.
const PIXELS_PER_NOTCH: f32 = 40.0;

#[derive(Debug, Default)]
pub(crate) struct Pointer {
    /// On the screen.
    position: (f32, f32),
    is_down: bool,
    /// The finger that came first. Others are ignored until it is lifted.
    finger: Option<u64>,
}

impl Pointer {
    pub(crate) fn translate(
        &mut self,
        event: &WindowEvent,
        fit: Fit,
        meta_state: i32,
    ) -> Option<InputEvent> {
        let mut scroll = (0.0, 0.0);
        let action = match *event {
            WindowEvent::CursorMoved { position, .. } => self.move_to(position, fit),
            WindowEvent::CursorLeft { .. } if !self.is_down => MotionAction::HOVER_EXIT,
            WindowEvent::Focused(false) => self.lift(MotionAction::CANCEL)?,
            WindowEvent::Touch(touch) => self.touch(touch, fit)?,
            WindowEvent::MouseInput { button: MouseButton::Left, state, .. } => {
                if state.is_pressed() { self.press(fit)? } else { self.lift(MotionAction::UP)? }
            }
            WindowEvent::MouseInput { button, state, .. } => {
                let action = if state.is_pressed() { KeyAction::DOWN } else { KeyAction::UP };
                return Some(InputEvent::key(action, key_of(button)?));
            }
            WindowEvent::MouseWheel { delta, .. } => {
                scroll = notches(delta);
                MotionAction::SCROLL
            }
            _ => return None,
        };
        let (x, y) = self.position;
        // winit tells which way the content should move.
        let (scroll_x, scroll_y) = (-scroll.0, scroll.1);
        let motion =
            MotionEvent { action, x, y, scroll_x, scroll_y, meta_state, ..MotionEvent::default() };
        Some(InputEvent::Motion(motion))
    }

    fn move_to(&mut self, position: PhysicalPosition<f64>, fit: Fit) -> MotionAction {
        self.position = fit.to_screen(position.cast::<f32>().into());
        match (self.is_down, fit.is_on_screen(self.position)) {
            (true, _) => MotionAction::MOVE,
            (false, true) => MotionAction::HOVER_MOVE,
            (false, false) => MotionAction::HOVER_EXIT,
        }
    }

    fn press(&mut self, fit: Fit) -> Option<MotionAction> {
        self.is_down = fit.is_on_screen(self.position);
        self.is_down.then_some(MotionAction::DOWN)
    }

    fn lift(&mut self, how: MotionAction) -> Option<MotionAction> {
        self.finger = None;
        std::mem::take(&mut self.is_down).then_some(how)
    }

    fn touch(&mut self, touch: Touch, fit: Fit) -> Option<MotionAction> {
        if touch.phase == TouchPhase::Started {
            self.finger.get_or_insert(touch.id);
        }
        self.finger.filter(|finger| *finger == touch.id)?;
        let moved = self.move_to(touch.location, fit);
        match touch.phase {
            TouchPhase::Started => self.press(fit),
            TouchPhase::Moved => self.is_down.then_some(moved),
            TouchPhase::Ended => self.lift(MotionAction::UP),
            TouchPhase::Cancelled => self.lift(MotionAction::CANCEL),
        }
    }
}

fn key_of(button: MouseButton) -> Option<KeyCode> {
    match button {
        MouseButton::Right | MouseButton::Back => Some(KeyCode::BACK),
        MouseButton::Middle => Some(KeyCode::HOME),
        _ => None,
    }
}

fn notches(delta: MouseScrollDelta) -> (f32, f32) {
    match delta {
        MouseScrollDelta::LineDelta(x, y) => (x, y),
        MouseScrollDelta::PixelDelta(pixels) => {
            let pixels = pixels.cast::<f32>();
            (pixels.x / PIXELS_PER_NOTCH, pixels.y / PIXELS_PER_NOTCH)
        }
    }
}
