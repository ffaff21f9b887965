//! The window manager's decisions: what is on the display and where, who has the focus, where input
//! goes, and when a frame is drawn and composed.
//!
//! Windows come from two kinds of client: the activities, which say which of theirs are shown, and
//! services, which add their own. An event changes only the tables. [`Windows::settle`] then lays
//! the windows out and does what follows. A window that is not visible has no layers here, so
//! hiding one frees its buffers whether or not its app takes notice.

mod activity_windows;
mod attributes;
mod composing;
mod display;
mod dump;
mod frames;
mod input;
mod layers;
mod layout;
mod pointers;
mod refresh;
mod routing;
mod service_windows;
#[cfg(test)]
mod tests;
mod toasts;
mod unattended;
mod window;

use std::collections::{BTreeMap, HashMap, HashSet};

use bindery_binder::Binder;
use bindery_proto::view::{WindowState, WindowType};
use serde_json::Value;

pub(crate) use self::activity_windows::Shown;
pub(crate) use self::attributes::TextField;
use self::attributes::Wishes;
use self::display::Display;
pub(crate) use self::display::check_screen;
use self::frames::Frames;
pub(crate) use self::frames::{Composition, Content, Picture, WatcherId};
use self::input::Sent;
use self::layout::Layout;
pub(crate) use self::pointers::{Pointers, check_event};
use self::refresh::Refresh;
use self::routing::Gesture;
use self::toasts::Toasts;
use self::window::{Role, Window};
use super::activities::Outage;
use super::{AppCall, Death, Env, Machine, Notice, ProcId, Uid, UserId};
use crate::manager;

/// What a timer of the window manager waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Timer {
    /// For an app to handle the input event of this serial.
    Input(i64),
    /// For the windows to draw, before a watcher gets its next frame anyway.
    Draws(WatcherId),
    /// For the display's next refresh.
    Refresh,
    /// For input, before the screen goes blank.
    Idle,
    /// For the bars to hide again that a swipe has brought over an immersive activity.
    TransientBars,
    /// For the toast that shows to end.
    Toast,
}

impl From<Timer> for manager::Timer {
    fn from(timer: Timer) -> Self {
        Self::Windows(timer)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Windows {
    pub(crate) display: Display,
    /// Top first: the services' by their type, and then the activities'.
    stack: Vec<Window>,
    /// The token of the window that gets the keys.
    focus: Option<Binder>,
    /// That of the keyboard, while a text field wants it.
    keyboard: Option<Binder>,
    layout: Layout,
    /// By token. An activity's outlast its window.
    wishes: HashMap<Binder, Wishes>,
    gesture: Option<Gesture>,
    /// The window that the mouse is over.
    hovered: Option<Binder>,
    /// The input that apps have not handled yet, by serial. It can outlast its window.
    sent: BTreeMap<i64, Sent>,
    /// The processes that have said that they take several pointers.
    multi_touch: HashSet<ProcId>,
    /// The app whose task is locked.
    locked_app: Option<Uid>,
    outage: Option<Outage>,
    toasts: Toasts,
    refresh: Refresh,
    frames: Frames,
    /// Of serials and epochs.
    last_number: i64,
}

impl Windows {
    /// Ends an event.
    pub(super) fn settle(&mut self, env: &mut Env) {
        self.lay_out(env);
        for index in 0..self.stack.len() {
            self.tell(env, index);
            self.send_input(env, index);
        }
        let is_kept_on = self.visible().any(|window| self.attributes(window).keep_screen_on);
        self.display.watch_for_idleness(env, is_kept_on);
        self.await_refresh(env);
        self.compose_what_is_due(env);
    }

    /// An answer from any other process than the one that was asked counts for nothing.
    pub(crate) fn on_event_handled(
        &mut self,
        env: &mut Env,
        process: ProcId,
        serial: i64,
        pointers: Pointers,
    ) {
        if pointers == Pointers::Several {
            self.multi_touch.insert(process);
        }
        for window in self.stack.iter_mut().filter(|window| window.process == Some(process)) {
            window.drawing.take_if(|awaited| *awaited == serial);
        }
        self.on_input_handled(env, process, serial);
    }

    fn next_number(&mut self) -> i64 {
        self.last_number += 1;
        self.last_number
    }

    fn window(&self, token: &Binder) -> Option<&Window> {
        self.stack.iter().find(|window| window.token == *token)
    }

    fn window_mut(&mut self, token: &Binder) -> Option<&mut Window> {
        self.stack.iter_mut().find(|window| window.token == *token)
    }

    /// Top first.
    fn visible(&self) -> impl DoubleEndedIterator<Item = &Window> {
        self.stack.iter().filter(|window| window.is_visible)
    }

    fn top_activity(&self) -> Option<&Window> {
        self.stack.iter().find(|window| window.kind().is_none())
    }

    /// The app whose window gets the keys.
    pub(in crate::manager) fn focused_app(&self) -> Option<super::Uid> {
        let window = self.window(self.focus.as_ref()?)?;
        window.is_resumed().then_some(window.uid)
    }

    /// The focus is with a panel, or else with the window that has last come up or been touched.
    fn find_focus(&mut self, env: &Env) {
        let of_services = self.stack.iter().filter(|window| {
            window.params().is_some_and(|it| it.focusable && it.kind != WindowType::KEYBOARD)
                && self.is_allowed(env, window)
        });
        let rank = |window: &&Window| {
            (window.kind() == Some(WindowType::STATUS_PANEL), window.last_raised)
        };
        let focus = of_services.chain(self.top_activity()).max_by_key(rank);
        self.focus = focus.map(|window| window.token.clone());
    }

    fn drop_layers(&mut self, index: usize) {
        let epoch = self.next_number();
        if let Some(window) = self.stack.get_mut(index) {
            (window.epoch, window.layers, window.buffers) = (epoch, Vec::new(), None);
            self.frames.damage(window.clip);
        }
    }

    /// Sends a window its state, if that is news.
    fn tell(&mut self, env: &mut Env, index: usize) {
        let Some(window) = self.stack.get(index) else { return };
        let Some(process) = window.process else { return };
        let state = self.state_of(window);
        if window.told == Some(state) || self.can_wait_to_hear(window) {
            return;
        }
        let is_resized =
            |told: WindowState| told.epoch == state.epoch && told.screen != state.screen;
        if window.kind().is_none() && window.told.is_some_and(is_resized) {
            self.frames.hold_for_draws(env);
        }
        let serial = state.watched.then(|| self.next_number());
        let Some(window) = self.stack.get_mut(index) else { return };
        (window.told, window.drawing) = (Some(state), serial);
        let token = window.token.clone();
        env.call(process, AppCall::WindowState { token, state, serial: serial.unwrap_or(0) });
    }

    fn state_of(&self, window: &Window) -> WindowState {
        if !window.is_visible {
            return window.hidden_state();
        }
        WindowState {
            epoch: window.epoch,
            screen: window.room(),
            visible: true,
            focused: self.focus.as_ref() == Some(&window.token) && window.is_resumed(),
            watched: self.frames.is_watched(),
            place: window.place,
            insets: self.layout.insets,
            ..WindowState::default()
        }
    }

    /// With nobody to see or touch it, a start is not slowed by one more call.
    fn can_wait_to_hear(&self, window: &Window) -> bool {
        let Role::Activity(activity) = &window.role else { return false };
        let is_on_its_way = activity.is_resuming || (activity.is_top && !activity.is_resumed);
        let is_unnoticed = !self.frames.is_watched() && window.input.is_empty();
        window.told.is_none() && is_on_its_way && is_unnoticed
    }

    #[cfg(test)]
    pub(crate) fn is_empty(&self) -> bool {
        self.stack.is_empty()
            && self.sent.is_empty()
            && self.wishes.is_empty()
            && self.toasts.is_empty()
            && self.frames.is_empty()
    }
}

impl Machine for Windows {
    fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        let process = death.process.id;
        self.end_input_of(env, process);
        self.remove_service_windows(env, |window| window.process == Some(process));
        self.wishes.retain(|_, wishes| wishes.process != process);
        self.multi_touch.remove(&process);
    }

    fn on_package_stopped(&mut self, env: &mut Env, package: &str, user: UserId) {
        self.cancel_toasts(env, package, user);
    }

    fn on_timer(&mut self, env: &mut Env, timer: manager::Timer) {
        let manager::Timer::Windows(timer) = timer else { return };
        match timer {
            Timer::Input(serial) => self.on_input_timed_out(env, serial),
            Timer::Draws(watcher) => self.frames.stop_waiting(watcher),
            Timer::Refresh => self.on_refresh(env),
            Timer::Idle => self.display.on_idle(env),
            Timer::TransientBars => self.layout.shows_transient_bars = false,
            Timer::Toast => self.show_next_toast(env),
        }
    }

    fn on_notice(&mut self, _: &mut Env, notice: &Notice) {
        if let Notice::ActivityGone(token) = notice {
            self.wishes.remove(token);
        }
    }

    fn under_way(&self, what: &mut Vec<String>) {
        for sent in self.sent.values() {
            what.push(format!("{} is handling input", sent.class.short()));
        }
        for window in self.stack.iter().filter(|window| !window.input.is_empty()) {
            what.push(format!("input waits for {}", window.class.short()));
        }
    }

    fn dump_section(&self, env: &Env, section: &str) -> Option<Value> {
        (section == "window").then(|| self.dump(env))
    }
}
