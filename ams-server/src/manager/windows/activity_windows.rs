//! The activities as a client: each one that is shown has a window, below those of the services.

use std::collections::HashMap;

use bindery_binder::Binder;
use bindery_proto::ComponentName;
use bindery_proto::content::pm::ActivityInfo;

use super::Windows;
use super::window::{ActivityRole, Role, Window};
use crate::manager::{AppCall, Env, ProcId, Uid};

/// An activity that is on the screen, or will be once its process is up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shown<'a> {
    pub(crate) token: &'a Binder,
    /// Its own name, or for an alias its target's.
    pub(crate) class: &'a ComponentName,
    pub(crate) info: &'a ActivityInfo,
    pub(crate) uid: Uid,
    /// The process that has its instance.
    pub(crate) process: Option<ProcId>,
    pub(crate) resumed: bool,
    /// Whether it is resumed, and not yet idle.
    pub(crate) is_resuming: bool,
}

impl Windows {
    /// `shown` is top first.
    pub(in crate::manager) fn show_activities(
        &mut self,
        env: &mut Env,
        shown: &[Shown<'_>],
        is_asleep: bool,
    ) {
        if self.display.set_asleep(is_asleep) {
            self.frames.damage_all();
        }
        let first = self.stack.iter().take_while(|window| window.kind().is_some()).count();
        let tokens = self.stack.iter().skip(first).map(|window| &window.token);
        if !tokens.eq(shown.iter().map(|activity| activity.token)) {
            self.restack(env, first, shown);
        }
        for (index, activity) in (first..).zip(shown) {
            self.follow_activity(env, index, activity, index == first);
        }
        self.find_focus(env);
    }

    /// `first` is the index of the first activity's window.
    fn restack(&mut self, env: &mut Env, first: usize, shown: &[Shown<'_>]) {
        self.frames.damage_all();
        let places: HashMap<&Binder, usize> = shown.iter().map(|it| it.token).zip(0..).collect();
        let mut kept = HashMap::new();
        for mut window in self.stack.split_off(first) {
            let place = places.get(&window.token).copied();
            if place != Some(0) {
                self.gesture.take_if(|gesture| gesture.window == window.token);
                window.drop_input(env);
            }
            match place {
                Some(place) => _ = kept.insert(place, window),
                None => tell_hidden(env, window),
            }
        }
        for (place, activity) in shown.iter().enumerate() {
            let window = kept.remove(&place);
            let window = window.unwrap_or_else(|| new_window(activity, self.next_number()));
            self.stack.push(window);
        }
    }

    fn follow_activity(&mut self, env: &mut Env, index: usize, shown: &Shown<'_>, is_top: bool) {
        let Some(window) = self.stack.get_mut(index) else { return };
        let Role::Activity(activity) = &mut window.role else { return };
        if is_top && !activity.is_top {
            self.last_number += 1;
            window.last_raised = self.last_number;
            self.layout.hide_transient_bars(env);
        }
        activity.is_top = is_top;
        (activity.is_resumed, activity.is_resuming) = (shown.resumed, shown.is_resuming);

        // What a process has drawn goes with it.
        let former = std::mem::replace(&mut window.process, shown.process);
        if former.is_some() && former != shown.process {
            (window.told, window.drawing, window.wants_refresh) = (None, None, false);
            self.drop_layers(index);
        }
    }
}

fn new_window(shown: &Shown<'_>, epoch: i64) -> Window {
    let info = Box::new(shown.info.clone());
    let role = ActivityRole { info, is_top: false, is_resumed: false, is_resuming: false };
    Window::new(shown.token.clone(), shown.class.clone(), shown.uid, Role::Activity(role), epoch)
}

fn tell_hidden(env: &mut Env, window: Window) {
    if let Some(process) = window.process.filter(|_| window.told.is_some()) {
        let state = window.hidden_state();
        env.call(process, AppCall::WindowState { token: window.token, state, serial: 0 });
    }
}
