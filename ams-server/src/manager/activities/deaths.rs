//! What becomes of activities whose process is gone.

use log::Level;

use super::Activities;
use super::record::{ActivityId, Record, State, Unanswered};
use crate::manager::{Death, DeathCause, Env, ProcId, UserId};

/// An activity is given up when it has had this many processes and never got as far as stopping.
const MAX_LAUNCHES: u32 = 3;

impl Activities {
    pub(crate) fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        let ids: Vec<ActivityId> = self.records.of_process(death.process.id).collect();
        if ids.is_empty() {
            return;
        }
        for id in ids {
            let Some(record) = self.records.get(id) else { continue };
            match reason_to_drop(env, record, death.cause) {
                None if !record.finishing => self.keep_without_instance(env, id),
                Some(reason) if !record.finishing => self.give_up(env, id, reason),
                _ => self.remove(env, id),
            }
        }
        self.settle(env);
    }

    /// Removes a package's activities, with no callbacks.
    pub(crate) fn force_stop(&mut self, env: &mut Env, package: &str, user: UserId) {
        self.stored.forget_package(env, package, user);
        let of_package = |record: &Record| record.user == user && record.class.package() == package;
        let records = self.records.iter().filter(|(_, record)| of_package(record));
        let mut ids: Vec<ActivityId> = records.map(|(id, _)| id).collect();
        ids.sort_unstable();
        for id in ids {
            self.waiters.fail(env, id, "its package was stopped");
            self.remove(env, id);
        }
        self.note_loss(package, "it was stopped", true);
        self.settle(env);
    }

    /// Has the activities in view outlast their process, also if they have saved no state.
    pub(crate) fn keep_for_restart(&mut self, process: ProcId) {
        for id in self.in_view() {
            if let Some(record) = self.records.get_mut(id).filter(|it| it.process == Some(process))
            {
                record.restorable = true;
            }
        }
    }

    /// That of the activity that the user is looking at.
    pub(crate) fn front_process(&self) -> Option<ProcId> {
        self.records.get(self.top().filter(|_| !self.is_asleep)?)?.instance_process()
    }

    /// Removes an activity that did not ask for it.
    pub(super) fn give_up(&mut self, env: &mut Env, id: ActivityId, reason: &str) {
        let Some(record) = self.records.get(id) else { return };
        let name = record.class.short();
        env.log_about(record.uid, Level::Warn, format!("Force removing {name}: {reason}"));
        self.note_loss(record.class.clone().package(), reason, false);
        self.waiters.fail(env, id, reason);
        self.remove(env, id);
    }

    /// Leaves the activity in its task, to be created again when it is shown.
    fn keep_without_instance(&mut self, env: &mut Env, id: ActivityId) {
        self.enter(env, id, State::Absent);
        self.records.set_process(id, None);
        let Some(record) = self.records.get_mut(id) else { return };
        record.unanswered = Unanswered::default();
        record.mailbox.resend();
    }
}

fn reason_to_drop(env: &Env, record: &Record, cause: DeathCause) -> Option<&'static str> {
    let (launches, last_launch) = record.launches;
    match cause {
        DeathCause::FailedToStart => Some("its process could not be started"),
        DeathCause::CrashedAgain => Some("its process keeps crashing"),
        DeathCause::Crashed if record.state != State::Stopped => Some("its process crashed"),
        _ if !record.restorable && !record.info.state_not_needed => {
            Some("app died, no saved state")
        }
        _ if launches >= MAX_LAUNCHES && env.now - last_launch < env.deadlines.crash_interval => {
            Some("its process keeps dying")
        }
        _ => None,
    }
}
