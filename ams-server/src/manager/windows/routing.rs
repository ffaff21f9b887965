//! Which window an input event goes to. Keys and text go to the focus. A gesture stays with the
//! window that its first finger has hit.

use bindery_binder::{Binder, Exception};
use bindery_proto::view::{InputEvent, MotionAction, MotionEvent, Rect, WindowType};

use super::Windows;
use super::window::Window;
use crate::manager::{Env, Ticket};

/// The fingers that are down.
#[derive(Debug)]
pub(super) struct Gesture {
    pub(super) window: Binder,
    /// The last event, on the display.
    last: MotionEvent,
    /// The place of a hidden bar in which it began. Leaving that brings the bars.
    hidden_bar: Option<Rect>,
}

impl Windows {
    /// False if there is nobody to take it. Otherwise `waiter` is answered once it is handled.
    pub(in crate::manager) fn route(
        &mut self,
        env: &mut Env,
        event: InputEvent,
        waiter: Option<Ticket>,
    ) -> Result<bool, Exception> {
        match event {
            InputEvent::Motion(motion) if motion.action.is_touch() => {
                self.route_touch(env, motion, waiter)
            }
            InputEvent::Motion(motion) => self.route_mouse(env, motion, waiter),
            event => match self.focus.clone() {
                Some(focus) => self.type_into(env, &focus, event, waiter),
                None => Ok(false),
            },
        }
    }

    fn route_touch(
        &mut self,
        env: &mut Env,
        mut event: MotionEvent,
        waiter: Option<Ticket>,
    ) -> Result<bool, Exception> {
        if event.action == MotionAction::DOWN {
            event.down_time_nanos = event.event_time_nanos;
            self.begin_gesture(env, event);
        }
        let Some(gesture) = &mut self.gesture else { return Ok(false) };
        event.down_time_nanos = gesture.last.down_time_nanos;
        gesture.last = event;
        if gesture.hidden_bar.take_if(|bar| !bar.contains(event.x, event.y)).is_some() {
            self.layout.show_transient_bars(env);
        }
        let window = gesture.window.clone();
        let queued = self.queue_motion(env, &window, event, waiter);
        let is_refused_at_once = queued.is_err() && event.action == MotionAction::DOWN;
        if matches!(event.action, MotionAction::UP | MotionAction::CANCEL) || is_refused_at_once {
            self.gesture = None;
        }
        queued
    }

    fn begin_gesture(&mut self, env: &mut Env, down: MotionEvent) {
        let hit = self.window_at(down.x, down.y).map(|it| (it.token.clone(), it.kind()));
        // Its end was lost, as when the driver dies. A window that gets the new one knows that.
        if let Some(Gesture { window, last, .. }) = self.gesture.take()
            && hit.as_ref().is_none_or(|(token, _)| *token != window)
        {
            let cancel = MotionEvent { action: MotionAction::CANCEL, action_index: 0, ..last };
            // One whose queue is full ends the gesture at its next.
            let _ = self.queue_motion(env, &window, cancel, None);
        }
        let Some((token, kind)) = hit else { return };
        if kind == Some(WindowType::STATUS_BAR) && self.layout.shows_transient_bars {
            self.layout.show_transient_bars(env);
        }
        let is_hidden_bar =
            |it: &&Window| it.kind() == Some(WindowType::STATUS_BAR) && !it.is_visible;
        let mut bars = self.stack.iter().filter(is_hidden_bar).map(|bar| bar.place);
        let hidden_bar = bars.find(|bar| bar.contains(down.x, down.y));
        let now = self.next_number();
        if let Some(window) = self.window_mut(&token) {
            window.last_raised = now;
        }
        self.gesture = Some(Gesture { window: token, last: down, hidden_bar });
    }

    fn route_mouse(
        &mut self,
        env: &mut Env,
        event: MotionEvent,
        waiter: Option<Ticket>,
    ) -> Result<bool, Exception> {
        let former = self.hovered.take();
        let is_exit = event.action == MotionAction::HOVER_EXIT;
        let hit = match &former {
            Some(former) if is_exit => self.window(former),
            _ => self.window_at(event.x, event.y),
        };
        let Some(token) = hit.or(self.top_activity()).map(|window| window.token.clone()) else {
            return Ok(false);
        };
        if let Some(former) = former.filter(|former| *former != token) {
            let exit = MotionEvent { action: MotionAction::HOVER_EXIT, ..event };
            let _ = self.queue_motion(env, &former, exit, None);
        }
        let queued = self.queue_motion(env, &token, event, waiter);
        self.hovered = Some(token).filter(|_| !is_exit);
        queued
    }

    fn window_at(&self, x: f32, y: f32) -> Option<&Window> {
        self.visible().find(|window| self.touch_area(window).contains(x, y))
    }

    /// The top activity takes all of its room, and so does a panel that takes the focus.
    pub(super) fn touch_area(&self, window: &Window) -> Rect {
        match window.params() {
            None if window.is_top() => window.clip,
            None => Rect::default(),
            Some(params) if !params.touchable => Rect::default(),
            Some(params) if params.kind == WindowType::STATUS_PANEL && params.focusable => {
                let room = self.layout.between_bars;
                let keyboard = self.keyboard_on_display();
                let bottom = if keyboard.is_empty() { room.bottom } else { keyboard.top };
                Rect { bottom: bottom.min(room.bottom), ..room }
            }
            // An overlay that has not drawn is nothing that the user could mean.
            Some(params) if params.kind == WindowType::OVERLAY && window.layers.is_empty() => {
                Rect::default()
            }
            Some(_) => window.place,
        }
    }

    fn keyboard_on_display(&self) -> Rect {
        let keyboard = self.keyboard.as_ref().and_then(|token| self.window(token));
        keyboard.map(|keyboard| keyboard.place).unwrap_or_default()
    }

    fn is_on_keyboard(&self, x: f32, y: f32) -> bool {
        self.keyboard_on_display().contains(x, y)
    }

    /// No other window learns where the keyboard is touched, or pointed at.
    fn queue_motion(
        &mut self,
        env: &mut Env,
        token: &Binder,
        event: MotionEvent,
        waiter: Option<Ticket>,
    ) -> Result<bool, Exception> {
        let is_for_keyboard = self.keyboard.as_ref() == Some(token);
        let is_secret = !is_for_keyboard
            && match event.action {
                MotionAction::POINTER_DOWN => {
                    self.is_on_keyboard(event.action_pointer().x, event.action_pointer().y)
                }
                MotionAction::HOVER_EXIT => self.is_on_keyboard(event.x, event.y),
                _ => false,
            };
        let event = if is_secret { self.without_place(event) } else { event };
        let Some(window) = self.window_mut(token).filter(|window| window.takes_input()) else {
            return Ok(false);
        };
        let event = event.offset(-window.place.left as f32, -window.place.top as f32);
        window.queue(env, InputEvent::Motion(event), waiter).map(|()| true)
    }

    /// A further finger that comes down on the keyboard ends the gesture.
    fn without_place(&mut self, event: MotionEvent) -> MotionEvent {
        let MotionEvent { event_time_nanos, down_time_nanos, tool_type, .. } = event;
        let mut action = event.action;
        if action.is_touch() {
            (action, self.gesture) = (MotionAction::CANCEL, None);
        }
        MotionEvent {
            action,
            event_time_nanos,
            down_time_nanos,
            tool_type,
            ..MotionEvent::default()
        }
    }
}
