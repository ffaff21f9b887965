//! Where each window goes. The bars take the display's edges, the keyboard takes the bottom of what
//! they leave, and all others share the rest.

use std::time::Duration;

use bindery_proto::content::pm::ActivityInfo;
use bindery_proto::view::{Gravity, Insets, LayoutParams, Rect, WindowType};

use super::window::Window;
use super::{Timer, Windows};
use crate::manager::Env;

const TRANSIENT_BARS_TIME: Duration = Duration::from_secs(3);
/// In dp: how far above the keyboard a field is panned.
const PAN_MARGIN: f32 = 12.0;

// The bits of a gravity.
const AXIS: i32 = 0x7;
const NEAR_EDGE: i32 = 0x3;
const FAR_EDGE: i32 = 0x5;
const VERTICAL_SHIFT: i32 = 4;

#[derive(Debug, Default)]
pub(super) struct Layout {
    /// What the bars leave of the display, whether or not they show.
    pub(super) between_bars: Rect,
    /// What the bars that stay and the keyboard leave.
    pub(super) free: Rect,
    pub(super) insets: Insets,
    pub(super) is_immersive: bool,
    /// Whether a swipe has brought the bars over an immersive activity.
    pub(super) shows_transient_bars: bool,
}

impl Layout {
    pub(super) fn show_transient_bars(&mut self, env: &mut Env) {
        self.shows_transient_bars = true;
        env.set_timer(Timer::TransientBars.into(), TRANSIENT_BARS_TIME);
    }

    pub(super) fn hide_transient_bars(&mut self, env: &mut Env) {
        if std::mem::take(&mut self.shows_transient_bars) {
            env.cancel_timer(Timer::TransientBars.into());
        }
    }
}

/// Where a window is to be.
#[derive(Clone, Copy)]
struct Placement {
    place: Rect,
    clip: Rect,
    is_visible: bool,
}

impl Placement {
    fn at(place: Rect, is_visible: bool) -> Self {
        Self { place, clip: place, is_visible }
    }
}

impl Windows {
    pub(super) fn lay_out(&mut self, env: &mut Env) {
        let is_immersive = self.stack.iter().any(|window| self.hides_bars(window));
        self.layout.is_immersive = is_immersive;
        self.layout.between_bars = self.lay_out_bars(env);

        let screen = self.display.bounds();
        let room = if is_immersive { screen } else { self.layout.between_bars };
        let keyboard = self.keyboard_place(room);
        let free = Rect { bottom: room.bottom - keyboard.height(), ..room };
        if std::mem::replace(&mut self.layout.free, free) != free
            && (!self.toasts.is_empty() || self.top_activity().is_none())
        {
            self.frames.damage_all();
        }
        self.layout.insets = Insets {
            left: free.left,
            top: free.top,
            right: screen.right - free.right,
            bottom: screen.bottom - free.bottom,
            ..Insets::default()
        };
        for index in 0..self.stack.len() {
            let window = self.stack.get(index);
            if let Some(placement) = window.and_then(|it| self.placement(env, it, room, keyboard)) {
                self.apply(env, index, placement);
            }
        }
    }

    fn hides_bars(&self, window: &Window) -> bool {
        let info = window.activity_info();
        info.is_some_and(|info| info.fullscreen || self.attributes(window).immersive)
    }

    /// Gives the room that they leave. The oldest bar is outermost.
    fn lay_out_bars(&mut self, env: &mut Env) -> Rect {
        let is_open = |window: &Window| {
            window.kind() == Some(WindowType::STATUS_PANEL) && self.is_allowed(env, window)
        };
        let are_shown = !self.layout.is_immersive
            || self.layout.shows_transient_bars
            || self.stack.iter().any(is_open);
        let mut room = self.display.bounds();
        for index in (0..self.stack.len()).rev() {
            let Some(window) = self.stack.get(index) else { continue };
            let Some(params) = window.params().filter(|it| it.kind == WindowType::STATUS_BAR)
            else {
                continue;
            };
            let placement = if self.is_allowed(env, window) {
                Placement::at(take_edge(&mut room, params, self.display.unit()), are_shown)
            } else {
                Placement::at(Rect::default(), false)
            };
            self.apply(env, index, placement);
        }
        room
    }

    /// Empty while none shows. It leaves a third of the room.
    fn keyboard_place(&self, room: Rect) -> Rect {
        let keyboard = self.keyboard.as_ref().and_then(|token| self.window(token));
        let Some(params) = keyboard.and_then(Window::params) else { return Rect::default() };
        let height = length(params.height, self.display.unit(), room.height() * 2 / 3);
        Rect { top: room.bottom - height, ..room }
    }

    /// None for a bar. `room` is that of the activities.
    fn placement(
        &self,
        env: &Env,
        window: &Window,
        room: Rect,
        keyboard: Rect,
    ) -> Option<Placement> {
        let is_typed_in = !keyboard.is_empty() && self.focus.as_ref() == Some(&window.token);
        let Some(params) = window.params() else {
            let place = if is_typed_in { self.make_way(window, room, keyboard) } else { room };
            return Some(Placement { place, clip: room, is_visible: true });
        };
        let mut room = match params.kind {
            WindowType::STATUS_BAR => return None,
            WindowType::KEYBOARD => {
                let is_current = self.keyboard.as_ref() == Some(&window.token);
                return Some(Placement::at(keyboard, is_current));
            }
            WindowType::STATUS_PANEL => self.layout.between_bars,
            _ => room,
        };
        if is_typed_in {
            room.bottom = room.bottom.min(keyboard.top);
        }
        Some(Placement::at(float(room, params, self.display.unit()), self.is_allowed(env, window)))
    }

    /// The place of an activity that is typed in, as its `windowSoftInputMode` says.
    fn make_way(&self, window: &Window, room: Rect, keyboard: Rect) -> Rect {
        let mode = window.activity_info().map_or(0, |info| info.soft_input_mode);
        match mode & ActivityInfo::SOFT_INPUT_MASK_ADJUST {
            ActivityInfo::SOFT_INPUT_ADJUST_NOTHING => room,
            ActivityInfo::SOFT_INPUT_ADJUST_PAN => {
                let field = self.attributes(window).editor.unwrap_or_default().bounds;
                let margin = pixels(PAN_MARGIN, self.display.unit());
                let lowest = field.offset(0, room.top + margin).bottom;
                room.offset(0, -lowest.saturating_sub(keyboard.top).clamp(0, keyboard.height()))
            }
            _ => Rect { bottom: keyboard.top, ..room },
        }
    }

    fn apply(&mut self, env: &mut Env, index: usize, placement: Placement) {
        let Some(window) = self.stack.get_mut(index) else { return };
        let Placement { place, clip, is_visible } = placement;
        let is_visible = is_visible && !place.is_empty();
        if (window.place, window.clip, window.is_visible) == (place, clip, is_visible) {
            return;
        }
        if window.is_visible || is_visible {
            self.frames.damage(window.clip.union(clip));
        }
        let was_visible = std::mem::replace(&mut window.is_visible, is_visible);
        (window.place, window.clip) = (place, clip);
        if was_visible && !is_visible {
            self.gesture.take_if(|gesture| gesture.window == window.token);
            window.drop_input(env);
            self.drop_layers(index);
        }
    }
}

/// Cuts a bar off the room. It takes a quarter at most.
fn take_edge(room: &mut Rect, params: &LayoutParams, unit: f32) -> Rect {
    let width = length(params.width, unit, room.width() / 4);
    let height = length(params.height, unit, room.height() / 4);
    let whole = *room;
    match params.gravity {
        Gravity::LEFT => {
            room.left += width;
            Rect { right: room.left, ..whole }
        }
        Gravity::RIGHT => {
            room.right -= width;
            Rect { left: room.right, ..whole }
        }
        Gravity::BOTTOM => {
            room.bottom -= height;
            Rect { top: room.bottom, ..whole }
        }
        _ => {
            room.top += height;
            Rect { bottom: room.top, ..whole }
        }
    }
}

/// The place of a window that keeps within the room, wherever it asks to be.
fn float(room: Rect, params: &LayoutParams, unit: f32) -> Rect {
    let width = length(params.width, unit, room.width());
    let height = length(params.height, unit, room.height());
    let start = |gravity: i32, distance: f32, slack: i32| {
        let distance = pixels(distance, unit);
        let start = match gravity & AXIS {
            NEAR_EDGE => distance,
            FAR_EDGE => slack.saturating_sub(distance),
            _ => (slack / 2).saturating_add(distance),
        };
        start.clamp(0, slack)
    };
    let left = start(params.gravity.0, params.x, room.width() - width);
    let top = start(params.gravity.0 >> VERTICAL_SHIFT, params.y, room.height() - height);
    Rect::of_size(width, height).offset(room.left + left, room.top + top)
}

fn length(dp: f32, unit: f32, most: i32) -> i32 {
    if dp == LayoutParams::MATCH_PARENT { most } else { pixels(dp, unit).max(1).min(most) }
}

#[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
fn pixels(dp: f32, unit: f32) -> i32 {
    (dp * unit).round() as i32
}
