//! What activities have to do with the screen: which of them are on it, and its going off.

use bindery_binder::Binder;
use bindery_proto::content::pm::ActivityInfo;
use bindery_proto::{ComponentName, Intent, IntentFlags};

use super::Activities;
use super::record::State;
use crate::manager::{Env, Manager, ProcId, Uid};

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

impl Activities {
    /// Top first, down to the first that covers the rest. None while the screen is off.
    pub(crate) fn shown(&self) -> Vec<Shown<'_>> {
        let in_view = if self.is_asleep { Vec::new() } else { self.in_view() };
        let records = in_view.into_iter().filter_map(|id| self.records.get(id));
        let shown = records.map(|record| Shown {
            token: &record.token,
            class: &record.class,
            info: &record.info,
            uid: record.uid,
            process: record.instance_process(),
            resumed: matches!(record.state, State::Resuming | State::Resumed),
            is_resuming: record.state == State::Resuming,
        });
        shown.collect()
    }

    pub(crate) fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    /// While asleep, no activity is resumed, and all stop and save their state.
    pub(crate) fn set_asleep(&mut self, env: &mut Env, is_asleep: bool) {
        self.is_asleep = is_asleep;
        self.settle(env);
    }
}

impl Manager {
    /// Puts the activities to sleep or wakes them, and says so to registered receivers.
    pub(crate) fn set_screen_on(&mut self, env: &mut Env, on: bool) {
        if self.activities.is_asleep() != on {
            return;
        }
        self.activities.set_asleep(env, !on);
        let action = if on { Intent::ACTION_SCREEN_ON } else { Intent::ACTION_SCREEN_OFF };
        let flags = IntentFlags::RECEIVER_REGISTERED_ONLY | IntentFlags::RECEIVER_FOREGROUND;
        self.announce(env, Intent::new().action(action).flags(flags));
    }
}
