//! The window manager's decisions: what is on the screen, who has the focus, where input goes, and
//! when a frame is composed.
//!
//! An event changes only the tables. [`Windows::settle`] then compares them with the activities
//! that are shown, and does what follows. Only those activities have a window here, so hiding one
//! frees its buffers whether or not its app takes notice.

mod dump;
mod frames;
mod input;
mod layers;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap, VecDeque};

use bindery_binder::Binder;
use bindery_proto::ComponentName;
use bindery_proto::content::Configuration;
use bindery_proto::view::{Layer, Rect, WindowState};

use self::frames::Frames;
pub(crate) use self::frames::{Composition, Content, Picture, WatcherId};
pub(crate) use self::input::check_event;
use self::input::{Queued, Sent};
pub(crate) use self::layers::check_screen;
use super::activities::Shown;
use super::{AppCall, Charge, Env, ProcId, Uid};

/// What a timer of the window manager waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Timer {
    /// For an app to handle the input event of this serial.
    Input(i64),
    /// For the windows to draw, before a watcher gets its first frame.
    FirstFrame(WatcherId),
}

/// The windows of one activity that is shown.
#[derive(Debug)]
struct Window {
    token: Binder,
    class: ComponentName,
    uid: Uid,
    /// The process that has its instance.
    process: Option<ProcId>,
    epoch: i64,
    /// What that process was told last.
    told: Option<WindowState>,
    /// The serial of a state that it is drawing for.
    drawing: Option<i64>,
    /// Bottom first. With none, the manifest says what shows.
    layers: Vec<Layer>,
    /// For the descriptors of their buffers.
    buffers: Option<Charge>,
    input: VecDeque<Queued>,
    /// Whether a finger has come down on it, and is still down.
    is_touched: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Windows {
    /// Top first.
    stack: Vec<Window>,
    /// As the screen shows it.
    configuration: Configuration,
    is_asleep: bool,
    /// The input that apps have not handled yet, by serial. It can outlast its window.
    sent: BTreeMap<i64, Sent>,
    frames: Frames,
    /// Of serials and epochs.
    last_number: i64,
}

impl Windows {
    /// Ends an event. `shown` is top first.
    pub(super) fn settle(&mut self, env: &mut Env, shown: &[Shown<'_>], is_asleep: bool) {
        self.follow_screen(env, is_asleep);
        self.follow_stack(env, shown);
        for (index, activity) in shown.iter().enumerate() {
            self.follow_process(index, activity.process);
            self.tell(env, index, activity);
        }
        self.send_input(env);
        self.compose_what_is_due(env, shown);
    }

    pub(super) fn on_timer(&mut self, env: &mut Env, timer: Timer) {
        match timer {
            Timer::Input(serial) => self.on_input_timed_out(env, serial),
            Timer::FirstFrame(watcher) => self.frames.stop_waiting(watcher),
        }
    }

    /// An answer from any other process than the one that was asked counts for nothing.
    pub(crate) fn on_event_handled(&mut self, env: &mut Env, process: ProcId, serial: i64) {
        for window in self.stack.iter_mut().filter(|window| window.process == Some(process)) {
            window.drawing.take_if(|awaited| *awaited == serial);
        }
        self.on_input_handled(env, process, serial);
    }

    fn screen(&self) -> Rect {
        self.configuration.screen_bounds()
    }

    fn next_number(&mut self) -> i64 {
        self.last_number += 1;
        self.last_number
    }

    fn follow_screen(&mut self, env: &Env, is_asleep: bool) {
        if self.configuration == *env.configuration && self.is_asleep == is_asleep {
            return;
        }
        let former = self.screen();
        self.configuration.clone_from(env.configuration);
        self.is_asleep = is_asleep;
        if self.screen() != former {
            (0..self.stack.len()).for_each(|index| self.drop_layers(index));
        }
        self.frames.damage_all();
    }

    fn follow_stack(&mut self, env: &mut Env, shown: &[Shown<'_>]) {
        if self.stack.iter().map(|window| &window.token).eq(shown.iter().map(|it| it.token)) {
            return;
        }
        self.frames.damage_all();
        let places: HashMap<&Binder, usize> = shown.iter().map(|it| it.token).zip(0..).collect();
        let mut kept = HashMap::new();
        for mut window in std::mem::take(&mut self.stack) {
            let place = places.get(&window.token).copied();
            if place != Some(0) {
                window.drop_input(env);
            }
            match place {
                Some(place) => _ = kept.insert(place, window),
                None => window.tell_hidden(env),
            }
        }
        for (place, activity) in shown.iter().enumerate() {
            let window = kept.remove(&place);
            let window = window.unwrap_or_else(|| Window::new(activity, self.next_number()));
            self.stack.push(window);
        }
    }

    /// What a process has drawn goes with it.
    fn follow_process(&mut self, index: usize, process: Option<ProcId>) {
        let Some(window) = self.stack.get_mut(index) else { return };
        let former = std::mem::replace(&mut window.process, process);
        if former.is_some() && former != process {
            (window.told, window.drawing) = (None, None);
            self.drop_layers(index);
        }
    }

    fn drop_layers(&mut self, index: usize) {
        let epoch = self.next_number();
        if let Some(window) = self.stack.get_mut(index) {
            (window.epoch, window.layers, window.buffers) = (epoch, Vec::new(), None);
        }
        self.frames.damage_all();
    }

    fn tell(&mut self, env: &mut Env, index: usize, activity: &Shown<'_>) {
        let Some(window) = self.stack.get(index) else { return };
        let Some(process) = window.process else { return };
        let state = WindowState {
            epoch: window.epoch,
            screen: self.screen(),
            visible: true,
            focused: index == 0 && activity.resumed,
            watched: self.frames.is_watched(),
            ..WindowState::default()
        };
        // With nobody to see or touch it, a start is not slowed by one more call.
        let can_wait = window.told.is_none() && !state.watched && window.input.is_empty();
        let is_on_its_way = activity.is_resuming || (index == 0 && !activity.resumed);
        if window.told == Some(state) || (can_wait && is_on_its_way) {
            return;
        }
        let serial = state.watched.then(|| self.next_number());
        let Some(window) = self.stack.get_mut(index) else { return };
        (window.told, window.drawing) = (Some(state), serial);
        let token = window.token.clone();
        env.call(process, AppCall::WindowState { token, state, serial: serial.unwrap_or(0) });
    }

    #[cfg(test)]
    pub(crate) fn is_empty(&self) -> bool {
        self.stack.is_empty() && self.sent.is_empty() && self.frames.is_empty()
    }
}

impl Window {
    fn new(activity: &Shown<'_>, epoch: i64) -> Self {
        Self {
            token: activity.token.clone(),
            class: activity.class.clone(),
            uid: activity.uid,
            process: None,
            epoch,
            told: None,
            drawing: None,
            layers: Vec::new(),
            buffers: None,
            input: VecDeque::new(),
            is_touched: false,
        }
    }

    fn has_focus(&self) -> bool {
        self.told.is_some_and(|state| state.focused)
    }

    fn tell_hidden(self, env: &mut Env) {
        if let (Some(process), Some(told)) = (self.process, self.told) {
            let state = WindowState { visible: false, focused: false, watched: false, ..told };
            env.call(process, AppCall::WindowState { token: self.token, state, serial: 0 });
        }
    }
}
