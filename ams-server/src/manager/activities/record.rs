//! What is known of one activity. A record outlives its instances: it stays in its task through
//! relaunches, and through the death of its process if it has saved its state.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Instant;

use bindery_binder::Binder;

use bindery_proto::content::Configuration;
use bindery_proto::content::pm::{ActivityInfo, LaunchMode};
use bindery_proto::{ComponentName, Intent, IntentFlags};

use super::mail::Mailbox;
use super::resolver::Choice;
use super::saved_state::SavedState;
use super::stored::PersistentState;
use super::tasks::{Key, Origin, TaskId};
use crate::manager::{Charge, ProcId, Uid, UserId, index};

/// Later activities have higher ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ActivityId(u64);

/// Where an instance has been told to go, and whether it has got there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// There is no instance: not yet, or not since its process died.
    Absent,
    /// Resumed, and not yet idle.
    Resuming,
    Resumed,
    Pausing,
    Paused,
    /// Restarted behind a translucent activity.
    Started,
    Stopping,
    Stopped,
    Destroying,
}

/// Who wants an activity's result.
#[derive(Clone, Copy, Debug)]
pub(super) struct ResultTarget {
    pub(super) activity: ActivityId,
    pub(super) request_code: i32,
    /// Whether it answers a request for permissions.
    pub(super) is_for_permissions: bool,
}

/// Steps that the instance has not answered. After a timeout an answer may still come, and must
/// not be taken for that of a later step.
#[derive(Debug, Default)]
pub(super) struct Unanswered {
    pub(super) pauses: usize,
    pub(super) stops: usize,
}

#[derive(Debug)]
pub(super) struct Record {
    pub(super) token: Binder,
    pub(super) task: TaskId,
    pub(super) info: ActivityInfo,
    /// Its own name, or for an alias its target's.
    pub(super) class: ComponentName,
    pub(super) user: UserId,
    pub(super) uid: Uid,
    pub(super) intent: Intent,
    pub(super) referrer: Option<String>,
    /// What it costs the app that started it.
    pub(super) _charge: Charge,
    /// For its intent. A task that it begins keeps this too.
    pub(super) content: Arc<Charge>,
    pub(super) result_to: Option<ResultTarget>,
    /// For the chooser: the start that it asks about.
    pub(super) choice: Option<Box<Choice>>,
    pub(super) finishing: bool,

    pub(super) state: State,
    /// The process that has its instance, or that it waits for.
    pub(super) process: Option<ProcId>,
    /// The configuration that the instance knows.
    pub(super) configuration: Configuration,
    pub(super) unanswered: Unanswered,

    /// Whether a new instance would lose nothing: it has never been resumed, or not since it
    /// saved its state.
    pub(super) restorable: bool,
    pub(super) saved_state: Option<SavedState>,
    /// Unlike the saved state, it stays when the activity is resumed.
    pub(super) persistent_state: Option<PersistentState>,
    pub(super) mailbox: Mailbox,
    /// The processes that it was given since it last stopped, and when it got the last.
    pub(super) launches: (u32, Instant),
}

/// An activity's own name, or for an alias its target's.
pub(super) fn class_of(info: &ActivityInfo) -> ComponentName {
    let name = &info.component.name;
    ComponentName::new(name.package(), info.target_activity.as_deref().unwrap_or(name.class()))
}

impl Record {
    /// What a task would be if this activity had begun it.
    pub(super) fn origin(&self) -> Origin {
        Origin::new(&self.info, self.uid, &self.intent, &self.content)
    }

    pub(super) fn instance_process(&self) -> Option<ProcId> {
        self.process.filter(|_| self.state != State::Absent)
    }

    /// Whether it waits for its first instance.
    pub(super) fn is_new(&self) -> bool {
        self.state == State::Absent && self.restorable && self.saved_state.is_none()
    }

    pub(super) fn covers_what_is_below(&self) -> bool {
        !self.info.translucent && !self.info.no_display
    }

    pub(super) fn is_no_history(&self) -> bool {
        self.info.no_history || self.intent.has_flags(IntentFlags::ACTIVITY_NO_HISTORY)
    }

    /// Starts look for a singleInstance activity by its class, and for one that may change tasks
    /// by its affinity.
    fn keys(&self) -> impl Iterator<Item = Key> + use<> {
        let is_single = self.info.launch_mode == LaunchMode::SINGLE_INSTANCE;
        let class = is_single.then(|| Key::Class(self.user, self.class.clone()));
        let affinity =
            self.info.task_affinity.as_ref().filter(|_| self.info.allow_task_reparenting);
        class.into_iter().chain(affinity.map(|name| Key::Affinity(self.uid, name.clone())))
    }
}

/// The records, with their indexes.
#[derive(Debug, Default)]
pub(super) struct Records {
    by_id: HashMap<ActivityId, Record>,
    by_token: HashMap<Binder, ActivityId>,
    by_process: HashMap<ProcId, BTreeSet<ActivityId>>,
    by_key: HashMap<Key, BTreeSet<ActivityId>>,
    last_id: u64,
}

impl Records {
    /// Adds a record that has no process yet.
    pub(super) fn add(&mut self, record: Record) -> ActivityId {
        self.last_id += 1;
        let id = ActivityId(self.last_id);
        self.by_token.insert(record.token.clone(), id);
        for key in record.keys() {
            self.by_key.entry(key).or_default().insert(id);
        }
        self.by_id.insert(id, record);
        id
    }

    pub(super) fn remove(&mut self, id: ActivityId) -> Option<Record> {
        let record = self.by_id.remove(&id)?;
        self.by_token.remove(&record.token);
        index::shrink(&mut self.by_id);
        for key in record.keys() {
            index::remove(&mut self.by_key, &key, &id);
        }
        if let Some(process) = record.process {
            index::remove(&mut self.by_process, &process, &id);
        }
        Some(record)
    }

    pub(super) fn set_process(&mut self, id: ActivityId, process: Option<ProcId>) {
        let Some(record) = self.by_id.get_mut(&id) else { return };
        if let Some(former) = std::mem::replace(&mut record.process, process) {
            index::remove(&mut self.by_process, &former, &id);
        }
        if let Some(process) = process {
            self.by_process.entry(process).or_default().insert(id);
        }
    }

    pub(super) fn get(&self, id: ActivityId) -> Option<&Record> {
        self.by_id.get(&id)
    }

    pub(super) fn get_mut(&mut self, id: ActivityId) -> Option<&mut Record> {
        self.by_id.get_mut(&id)
    }

    /// Whether there is such an activity, and it is as described.
    pub(super) fn is(&self, id: ActivityId, test: impl FnOnce(&Record) -> bool) -> bool {
        self.get(id).is_some_and(test)
    }

    pub(super) fn state(&self, id: ActivityId) -> Option<State> {
        Some(self.get(id)?.state)
    }

    pub(super) fn task(&self, id: ActivityId) -> Option<TaskId> {
        Some(self.get(id)?.task)
    }

    pub(super) fn find(&self, token: &Binder) -> Option<ActivityId> {
        self.by_token.get(token).copied()
    }

    pub(super) fn of_process(&self, process: ProcId) -> impl Iterator<Item = ActivityId> {
        self.by_process.get(&process).into_iter().flatten().copied()
    }

    /// Oldest first.
    pub(super) fn with_key(&self, key: &Key) -> impl Iterator<Item = ActivityId> + use<'_> {
        self.by_key.get(key).into_iter().flatten().copied()
    }

    /// In no particular order.
    pub(super) fn iter(&self) -> impl Iterator<Item = (ActivityId, &Record)> {
        self.by_id.iter().map(|(id, record)| (*id, record))
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.by_id.is_empty()
            && self.by_token.is_empty()
            && self.by_process.is_empty()
            && self.by_key.is_empty()
    }
}
