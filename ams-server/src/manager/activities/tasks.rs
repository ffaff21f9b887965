//! The tasks, their order, and the indexes by which a start finds one.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Index;

use bindery_proto::{ComponentName, Intent};

use super::record::ActivityId;
use crate::manager::{UserId, index};

/// The number by which `dumpsys` and `removeTask` name a task.
pub(super) type TaskId = i32;

/// How a task began. It keeps this after its first activity has finished.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub(super) user: UserId,
    pub(super) class: ComponentName,
    pub(super) affinity: Option<String>,
    /// With no extras, and naming `class` even if an alias was started.
    pub(super) intent: Intent,
    /// Whether it belongs to a singleInstance activity.
    pub(super) exclusive: bool,
}

impl Origin {
    fn keys(&self) -> impl Iterator<Item = Key> + use<> {
        let affinity = self.affinity.clone().filter(|_| !self.exclusive);
        let affinity = affinity.map(|affinity| Key::Affinity(self.user, affinity));
        [Key::Class(self.user, self.class.clone())].into_iter().chain(affinity)
    }
}

/// What a task can be found by.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Class(UserId, ComponentName),
    Affinity(UserId, String),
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
}

impl Tasks {
    /// Makes a task in front, which must be given an activity at once.
    pub(super) fn create(&mut self, origin: Origin) -> TaskId {
        let id = self.unused_id();
        self.moves += 1;
        self.by_rank.insert(self.moves, id);
        self.index_origin(id, &origin);
        self.by_id.insert(id, Task { id, origin, activities: Vec::new(), rank: self.moves });
        id
    }

    pub(super) fn get(&self, id: TaskId) -> Option<&Task> {
        self.by_id.get(&id)
    }

    pub(super) fn front_to_back(&self) -> impl Iterator<Item = &Task> {
        self.by_rank.values().rev().map(|id| &self.by_id[id])
    }

    /// The frontmost task with this key that `accept` takes.
    pub(super) fn find(&self, key: &Key, accept: impl Fn(&Task) -> bool) -> Option<&Task> {
        let tasks = self.by_key.get(key)?.iter().map(|id| &self.by_id[id]);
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
        let Some(task) = self.by_id.get_mut(&id) else { return };
        let former = std::mem::replace(&mut task.origin, origin.clone());
        self.forget_origin(id, &former);
        self.index_origin(id, &origin);
    }

    /// Adds the activity, or moves it up.
    pub(super) fn put_on_top(&mut self, id: TaskId, activity: ActivityId) {
        if let Some(task) = self.by_id.get_mut(&id) {
            task.activities.retain(|other| *other != activity);
            task.activities.push(activity);
        }
    }

    pub(super) fn remove_activity(&mut self, id: TaskId, activity: ActivityId) {
        let Some(task) = self.by_id.get_mut(&id) else { return };
        task.activities.retain(|other| *other != activity);
        if task.activities.is_empty()
            && let Some(task) = self.by_id.remove(&id)
        {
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

impl Index<TaskId> for Tasks {
    type Output = Task;

    fn index(&self, id: TaskId) -> &Task {
        &self.by_id[&id]
    }
}
