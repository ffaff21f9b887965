//! Activities and their tasks.
//!
//! An event changes only what is *wanted*: the order of the tasks, and which activities are
//! finishing. One function, [`Activities::settle`], then takes whichever lifecycle steps are
//! possible toward that, and every answer, timeout and death runs it again. So no event has to
//! know what else is under way.
//!
//! The cost of an event does not grow with the number of stopped activities: settling looks only
//! at those that are visible or still on their way down.

mod deaths;
mod dump;
mod fallback;
mod finishing;
mod home;
mod importance;
mod launch_flags;
mod lock_task;
mod mail;
mod navigation;
mod permissions;
mod placement;
mod recents;
mod record;
mod replies;
mod reset;
mod resolver;
mod result_grants;
mod saved_state;
mod screen;
mod settle;
mod starter;
mod steps;
mod stored;
mod tasks;
#[cfg(test)]
mod tests;
mod waiters;

use std::collections::BTreeSet;

use bindery_binder::Binder;
use bindery_proto::ComponentName;

use self::fallback::Fallback;
pub(crate) use self::fallback::Outage;
use self::lock_task::Lock;
pub(crate) use self::lock_task::Locked;
use self::record::{ActivityId, Record, Records, State};
pub(crate) use self::saved_state::OfferedState;
use self::tasks::{Task, TaskId, Tasks};
use self::waiters::Waiters;
use super::{Caller, Env, ProcId, UserId};

/// The deadline of the step that an activity is taking. It takes one at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Timer(ActivityId);

/// All activities.
#[derive(Debug, Default)]
pub(crate) struct Activities {
    records: Records,
    tasks: Tasks,
    /// The activity that is resumed or pausing. No other is resumed until it has paused.
    front: Option<ActivityId>,
    /// Every activity that is visible, or that has steps to take before it can be left alone.
    awake: BTreeSet<ActivityId>,
    /// The process of the activity that was stopped last.
    previous: Option<ProcId>,
    /// The user whose activities are shown.
    current_user: UserId,
    /// Whether the screen is off.
    is_asleep: bool,
    lock: Option<Lock>,
    fallback: Fallback,
    waiters: Waiters,
    stored: stored::StoredTasks,
}

impl Activities {
    /// Relaunches or tells the visible activities. The others find out when they are next shown.
    pub(crate) fn on_configuration_changed(&mut self, env: &mut Env) {
        self.settle(env);
    }

    /// Shows another user's tasks. The former user's are stopped, keep their order, and lose their lock.
    pub(crate) fn switch_user(&mut self, env: &mut Env, user: UserId) {
        (self.current_user, self.lock) = (user, None);
        let own = self.tasks.front_to_back().filter(|task| task.origin.user == user);
        for task in own.map(|task| task.id).collect::<Vec<_>>().into_iter().rev() {
            self.tasks.move_to_front(task);
        }
        if let Some(task) = self.front_task() {
            self.on_task_raised(env, task);
        }
        self.find_home(env);
        self.fallback.is_due = true;
        self.settle(env);
    }

    /// Launches what was waiting for the process.
    pub(crate) fn on_process_attached(&mut self, env: &mut Env, process: ProcId) {
        if self.records.of_process(process).next().is_some() {
            self.settle(env);
        }
    }

    /// Sends the activity in front the new intents for which its process had no room.
    pub(crate) fn on_caught_up(&mut self, env: &mut Env, process: ProcId) {
        let is_resumed_there = |record: &Record| {
            record.process == Some(process)
                && matches!(record.state, State::Resuming | State::Resumed)
        };
        if let Some(front) = self.front.filter(|&id| self.records.is(id, is_resumed_there)) {
            self.deliver_mail(env, front);
        }
    }

    pub(crate) fn has_token(&self, token: &Binder) -> bool {
        self.records.find(token).is_some()
    }

    /// Where the activity runs.
    pub(crate) fn process_of(&self, token: &Binder) -> Option<ProcId> {
        self.records.get(self.records.find(token)?)?.instance_process()
    }

    /// The process and token of the newest live activity with this name or alias.
    pub(crate) fn newest_instance(
        &self,
        name: &ComponentName,
        user: UserId,
    ) -> Option<(ProcId, Binder)> {
        let (_, record) = self
            .records
            .iter()
            .filter(|(_, record)| record.class == *name || record.info.component.name == *name)
            .filter(|(_, record)| record.user == user)
            .filter(|(_, record)| !matches!(record.state, State::Absent | State::Destroying))
            .max_by_key(|(id, record)| (!record.finishing, *id))?;
        Some((record.instance_process()?, record.token.clone()))
    }

    /// The activity that should be resumed.
    fn top(&self) -> Option<ActivityId> {
        self.front_to_back().next()
    }

    fn front_task(&self) -> Option<TaskId> {
        self.records.task(self.top()?)
    }

    /// The activities that are not finishing, across the tasks that the current user may see.
    fn front_to_back(&self) -> impl Iterator<Item = ActivityId> {
        let shown = self.tasks.front_to_back().filter(|task| {
            task.origin.user == self.current_user
                && self.lock.as_ref().is_none_or(|lock| lock.shows(task.id))
        });
        let all = shown.flat_map(|task| task.activities.iter().rev());
        all.copied().filter(|&id| self.is_live(id))
    }

    /// Whether it is there, and not finishing.
    fn is_live(&self, id: ActivityId) -> bool {
        self.records.is(id, |record| !record.finishing)
    }

    fn task_of(&self, id: ActivityId) -> Option<&Task> {
        self.tasks.get(self.records.task(id)?)
    }

    /// A token counts only in the process that has the instance. One from a process that has
    /// since been replaced is as good as unknown.
    fn own_activity(&self, caller: &Caller, token: &Binder) -> Option<ActivityId> {
        let id = self.records.find(token)?;
        (self.records.get(id)?.instance_process()? == caller.process?).then_some(id)
    }

    fn own_record(&self, caller: &Caller, token: &Binder) -> Option<(ActivityId, &Record)> {
        let id = self.own_activity(caller, token)?;
        Some((id, self.records.get(id)?))
    }

    #[cfg(test)]
    pub(crate) fn is_empty(&self) -> bool {
        self.records.is_empty()
            && self.tasks.is_empty()
            && self.front.is_none()
            && self.awake.is_empty()
            && self.waiters.is_empty()
    }
}
