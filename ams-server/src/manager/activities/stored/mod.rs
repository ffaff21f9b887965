//! The tasks that outlast a boot, and the persistent state of their activities.
//!
//! Each such task has a row, which follows it at the end of every event that has changed it. After
//! a boot the rows are *dormant* tasks: they are among the recent ones, and nowhere else, so nothing
//! is shown or started just because it once was.

mod dormant;
mod row;

use std::collections::BTreeMap;

use bindery_binder::{Binder, Exception};
use bindery_proto::content::pm::PersistableMode;
use bindery_proto::{Intent, IntentFlags, PersistableBundle};
use log::Level;
use serde_json::json;

use self::dormant::Dormant;
use self::row::{StoredActivity, StoredTask};
use super::Activities;
use super::record::Record;
use super::tasks::{Task, TaskId};
use crate::manager::kept::{self, Table};
use crate::manager::{Caller, Charge, Cost, Env, Kind, Uid, Weigh, weigh_filter};

/// Of a deeper task, the lowest are stored.
const MAX_ACTIVITIES: usize = 32;
/// An activity with a larger intent is not stored. Another app may have chosen that.
const MAX_INTENT_BYTES: usize = 8 << 10;

/// What an activity has last saved for the next boot.
#[derive(Debug)]
pub(super) struct PersistentState {
    pub(super) bundle: PersistableBundle,
    charge: Charge,
}

/// A task that has a row.
#[derive(Debug)]
struct Entry {
    /// Higher for one that was in front later.
    last_use: u64,
    charge: Charge,
}

#[derive(Debug, Default)]
pub(super) struct StoredTasks {
    entries: BTreeMap<TaskId, Entry>,
    dormant: BTreeMap<TaskId, Dormant>,
    last_use: u64,
}

impl StoredTasks {
    pub(super) fn forget(&mut self, env: &mut Env, id: TaskId) {
        self.dormant.remove(&id);
        if self.entries.remove(&id).is_some() {
            kept::put(env, Table::Tasks, id.to_string(), None);
        }
    }

    fn keep(&mut self, env: &mut Env, id: TaskId, task: &StoredTask, is_in_front: bool) {
        let former_use = self.entries.get(&id).map(|entry| entry.last_use);
        if former_use.is_none() {
            self.make_room(env, task.uid);
        }
        let last_use = match former_use {
            Some(last_use) if !is_in_front || last_use == self.last_use => last_use,
            _ => self.last_use.saturating_add(1),
        };
        let replaced = self.entries.get(&id).map(|entry| &entry.charge);
        match env.charge_instead(task.cost(), replaced) {
            Ok(charge) => {
                self.last_use = self.last_use.max(last_use);
                self.entries.insert(id, Entry { last_use, charge });
                kept::put(env, Table::Tasks, id.to_string(), Some(json!(task.to_row(last_use))));
            }
            Err(why) => {
                let message = format!("Task {id} will not outlast a boot: {}", why.message());
                env.log_about(task.uid, Level::Warn, message);
                self.forget(env, id);
            }
        }
    }

    /// For one more task of the app's, at the cost of those that were in front longest ago.
    fn make_room(&mut self, env: &mut Env, app: Uid) {
        let own = self.entries.iter().filter(|(_, entry)| entry.charge.payer() == app);
        let mut own: Vec<_> = own.map(|(id, entry)| (entry.last_use, *id)).collect();
        own.sort_unstable();
        own.truncate((own.len() + 1).saturating_sub(env.limits.stored_tasks));
        own.into_iter().for_each(|(_, id)| self.forget(env, id));
    }
}

impl Activities {
    /// A token that is not the caller's does nothing, like one of an activity that has gone.
    pub(crate) fn save_persistent_state(
        &mut self,
        env: &Env,
        caller: &Caller,
        token: &Binder,
        bundle: PersistableBundle,
    ) -> Result<(), Exception> {
        let record = self.own_activity(caller, token).and_then(|id| self.records.get_mut(id));
        let Some(record) = record else { return Ok(()) };
        if record.info.persistable_mode != PersistableMode::ACROSS_REBOOTS {
            let message = format!("{} is not persistAcrossReboots", record.class.short());
            return Err(Exception::illegal_state(message));
        }
        let cost = Cost::new(record.uid, Kind::SavedState, bundle.weigh());
        let charge =
            env.charge_instead(cost, record.persistent_state.as_ref().map(|it| &it.charge))?;
        record.persistent_state = Some(PersistentState { bundle, charge });
        self.tasks.mark_changed(record.task);
        Ok(())
    }

    /// Ends an event: brings the rows up to date.
    pub(crate) fn store_changed_tasks(&mut self, env: &mut Env) {
        let front = self.front_task();
        let mut changed = self.tasks.take_changed();
        let stored = &self.stored;
        let has_risen =
            |id: &_| stored.entries.get(id).is_some_and(|it| it.last_use < stored.last_use);
        let was_changed = front.is_some_and(|front| changed.remove(&front));
        let front = front.filter(|front| was_changed || has_risen(front));
        for id in changed.into_iter().chain(front) {
            match self.tasks.get(id).and_then(|task| self.what_lasts_of(task)) {
                Some(task) => self.stored.keep(env, id, &task, Some(id) == front),
                None => self.stored.forget(env, id),
            }
        }
    }

    fn what_lasts_of(&self, task: &Task) -> Option<StoredTask> {
        let origin = &task.origin;
        // Another app's activity was let in by checks that a later boot would not repeat.
        let may_last = |record: &&Record| {
            record.uid == origin.uid
                && record.info.persistable_mode != PersistableMode::NEVER
                && record.choice.is_none()
                && is_storable(&record.intent)
        };
        let records = self.live_activities(task).filter_map(|id| self.records.get(id));
        let mut records = records.take_while(may_last).peekable();
        records.peek().filter(|_| is_storable(&origin.intent))?;

        let is_persistable = |record: &&Record| {
            record.info.persistable_mode == PersistableMode::ACROSS_REBOOTS
                && !record.is_no_history()
        };
        let activities = records.take_while(is_persistable).take(MAX_ACTIVITIES);
        let activities: Vec<_> = activities.map(stored_activity).collect();
        // Home is not among the recent tasks, and every boot starts it.
        if activities.is_empty() && origin.intent.has_category(Intent::CATEGORY_HOME) {
            return None;
        }
        Some(StoredTask { uid: origin.uid, intent: origin.intent.clone(), activities })
    }
}

fn is_storable(intent: &Intent) -> bool {
    !intent.has_flags(IntentFlags::ACTIVITY_EXCLUDE_FROM_RECENTS)
        && weigh_filter(intent) <= MAX_INTENT_BYTES
}

fn stored_activity(record: &Record) -> StoredActivity {
    StoredActivity {
        intent: record.intent.clone_filter().flags(record.intent.get_flags()),
        referrer: record.referrer.clone(),
        state: record.persistent_state.as_ref().map(|state| state.bundle.clone()),
    }
}
