//! The tasks, their order, and the indexes by which a start finds one.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use bindery_proto::content::pm::{ActivityInfo, LockTaskMode};
use bindery_proto::user::user_id;
use bindery_proto::{ComponentName, Intent, IntentFlags, Uri};

use super::record::{ActivityId, class_of};
use crate::manager::{Charge, Uid, UserId, index};

/// The number by which `dumpsys` and `removeTask` name a task.
pub(super) type TaskId = i32;

/// How a task began. It keeps this after its first activity has finished or been cleared.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub(super) user: UserId,
    pub(super) uid: Uid,
    pub(super) class: ComponentName,
    pub(super) affinity: Option<String>,
    /// With no extras, and naming `class` even if an alias was started.
    pub(super) intent: Intent,
    /// Whether the app's next activity in the task takes over, all but the affinity.
    pub(super) relinquishes: bool,
    pub(super) lock_task_mode: LockTaskMode,
    /// Whether a reset made the task, so that the first start to find it takes over.
    pub(super) is_provisional: bool,
    /// For the intent, to whoever made the start.
    pub(super) _content: Arc<Charge>,
}

impl Origin {
    pub(super) fn new(
        info: &ActivityInfo,
        uid: Uid,
        intent: &Intent,
        content: &Arc<Charge>,
    ) -> Self {
        let class = class_of(info);
        Self {
            user: user_id(uid),
            uid,
            affinity: info.task_affinity.clone(),
            intent: intent.clone_filter().class(class.clone()).flags(intent.get_flags()),
            class,
            relinquishes: info.relinquish_task_identity,
            lock_task_mode: info.lock_task_mode,
            is_provisional: false,
            _content: Arc::clone(content),
        }
    }

    /// What tells the tasks of one activity's documents apart.
    pub(super) fn document(&self) -> Option<&Uri> {
        self.intent.get_data().filter(|_| self.is_document())
    }

    pub(super) fn class_key(&self) -> Key {
        Key::Class(self.user, self.class.clone())
    }

    /// A document or home neither joins a task by affinity, nor lets others join its own.
    pub(super) fn affinity_key(&self) -> Option<Key> {
        let is_apart = self.is_document() || self.intent.has_category(Intent::CATEGORY_HOME);
        Some(Key::Affinity(self.uid, self.affinity.clone().filter(|_| !is_apart)?))
    }

    fn is_document(&self) -> bool {
        self.intent.has_flags(IntentFlags::ACTIVITY_NEW_DOCUMENT)
    }

    fn keys(&self) -> impl Iterator<Item = Key> + use<> {
        [self.class_key()].into_iter().chain(self.affinity_key())
    }
}

/// What a task or an activity can be found by.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Class(UserId, ComponentName),
    /// An affinity counts within one uid, or any app could slip into another's task.
    Affinity(Uid, String),
}

#[derive(Debug)]
pub(super) struct Task {
    pub(super) id: TaskId,
    pub(super) origin: Origin,
    /// Bottom to top, with those that are finishing. A task ends with its last activity.
    pub(super) activities: Vec<ActivityId>,
    /// Higher is further in front.
    rank: i64,
}

#[derive(Debug, Default)]
pub(super) struct Tasks {
    by_id: HashMap<TaskId, Task>,
    by_rank: BTreeMap<i64, TaskId>,
    by_key: HashMap<Key, BTreeSet<TaskId>>,
    last_id: TaskId,
    /// Counts moves: a task that goes to the front takes this as its rank, or else its negative.
    moves: i64,
    /// Those whose origin or activities have changed in this event, or that have ended in it.
    changed: BTreeSet<TaskId>,
}

impl Tasks {
    /// Makes a task in front, which must be given an activity at once.
    pub(super) fn create(&mut self, origin: Origin) -> TaskId {
        let id = self.unused_id();
        self.create_with_id(id, origin);
        id
    }

    /// Keeps the number of a task of an earlier boot for it.
    pub(super) fn reserve_id(&mut self, id: TaskId) {
        self.last_id = self.last_id.max(id);
    }

    pub(super) fn create_with_id(&mut self, id: TaskId, origin: Origin) {
        self.moves += 1;
        self.by_rank.insert(self.moves, id);
        self.index_origin(id, &origin);
        self.by_id.insert(id, Task { id, origin, activities: Vec::new(), rank: self.moves });
    }

    pub(super) fn mark_changed(&mut self, id: TaskId) {
        self.changed.insert(id);
    }

    pub(super) fn take_changed(&mut self) -> BTreeSet<TaskId> {
        std::mem::take(&mut self.changed)
    }

    pub(super) fn get(&self, id: TaskId) -> Option<&Task> {
        self.by_id.get(&id)
    }

    pub(super) fn front_to_back(&self) -> impl DoubleEndedIterator<Item = &Task> {
        self.by_rank.values().rev().filter_map(|id| self.get(*id))
    }

    /// These tasks, each once.
    pub(super) fn back_to_front_among(&self, ids: impl Iterator<Item = TaskId>) -> Vec<&Task> {
        let by_rank: BTreeMap<_, _> =
            ids.filter_map(|id| self.get(id)).map(|task| (task.rank, task)).collect();
        by_rank.into_values().collect()
    }

    /// The frontmost task with this key that `accept` takes.
    pub(super) fn find(&self, key: &Key, accept: impl Fn(&Task) -> bool) -> Option<&Task> {
        let tasks = self.by_key.get(key)?.iter().filter_map(|id| self.get(*id));
        tasks.filter(|task| accept(task)).max_by_key(|task| task.rank)
    }

    pub(super) fn move_to_front(&mut self, id: TaskId) {
        self.moves += 1;
        self.set_rank(id, self.moves);
    }

    pub(super) fn move_to_back(&mut self, id: TaskId) {
        self.moves += 1;
        self.set_rank(id, -self.moves);
    }

    pub(super) fn set_origin(&mut self, id: TaskId, origin: Origin) {
        self.mark_changed(id);
        let Some(task) = self.by_id.get_mut(&id) else { return };
        let former = std::mem::replace(&mut task.origin, origin.clone());
        self.forget_origin(id, &former);
        self.index_origin(id, &origin);
    }

    /// Adds the activity, or moves it up.
    pub(super) fn put_on_top(&mut self, id: TaskId, activity: ActivityId) {
        self.mark_changed(id);
        if let Some(task) = self.by_id.get_mut(&id) {
            task.activities.retain(|other| *other != activity);
            task.activities.push(activity);
        }
    }

    pub(super) fn put_at_bottom(&mut self, id: TaskId, activity: ActivityId) {
        self.mark_changed(id);
        if let Some(task) = self.by_id.get_mut(&id) {
            task.activities.insert(0, activity);
        }
    }

    pub(super) fn remove_activity(&mut self, id: TaskId, activity: ActivityId) {
        self.mark_changed(id);
        let Some(task) = self.by_id.get_mut(&id) else { return };
        task.activities.retain(|other| *other != activity);
        if task.activities.is_empty()
            && let Some(task) = self.by_id.remove(&id)
        {
            index::shrink(&mut self.by_id);
            self.by_rank.remove(&task.rank);
            self.forget_origin(id, &task.origin);
        }
    }

    fn unused_id(&mut self) -> TaskId {
        loop {
            self.last_id = self.last_id.checked_add(1).unwrap_or(1);
            if !self.by_id.contains_key(&self.last_id) {
                return self.last_id;
            }
        }
    }

    fn set_rank(&mut self, id: TaskId, rank: i64) {
        if let Some(task) = self.by_id.get_mut(&id) {
            self.by_rank.remove(&std::mem::replace(&mut task.rank, rank));
            self.by_rank.insert(rank, id);
        }
    }

    fn index_origin(&mut self, id: TaskId, origin: &Origin) {
        for key in origin.keys() {
            self.by_key.entry(key).or_default().insert(id);
        }
    }

    fn forget_origin(&mut self, id: TaskId, origin: &Origin) {
        for key in origin.keys() {
            index::remove(&mut self.by_key, &key, &id);
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.by_id.is_empty() && self.by_rank.is_empty() && self.by_key.is_empty()
    }
}
