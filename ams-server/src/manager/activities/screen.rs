//! What activities have to do with the screen: which of them are on it, and its going off.

use super::Activities;
use super::record::State;
use crate::manager::Env;
use crate::manager::windows::Shown;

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
