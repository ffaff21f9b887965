//! Lock task mode: only the locked task, and those that were let in after it, can be seen.
//!
//! The lock is on an activity rather than on one task of it. When that task is gone, by a crash, an
//! update or a boot, `fallback` starts the activity again, and the new task is the locked one.

use std::collections::BTreeSet;

use bindery_binder::{Binder, Exception};
use bindery_proto::content::pm::{ActivityInfo, LockTaskMode};
use bindery_proto::user::{USER_SYSTEM, user_id};
use bindery_proto::{ComponentName, Intent, LockTaskFeatures};

use super::Activities;
use super::home::main_intent;
use super::permissions::{asks_for_permissions, may_ask_the_user};
use super::record::{ActivityId, class_of};
use super::tasks::{Origin, Task, TaskId};
use crate::manager::{Caller, Env, Uid};

/// What is locked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Locked {
    /// The activity that begins the task.
    pub(crate) activity: ComponentName,
    pub(crate) uid: Uid,
    /// Whether the system's owner has locked it, and so it needs no place on the allow-list.
    pub(crate) is_pinned: bool,
}

#[derive(Debug)]
pub(super) struct Lock {
    pub(super) locked: Locked,
    /// It may have ended.
    root: Option<TaskId>,
    /// All that may be seen, with the root.
    tasks: BTreeSet<TaskId>,
}

/// What the policy makes of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Barred,
    Unlisted,
    Listed,
    LocksAtOnce,
}

fn standing(env: &Env, package: &str, uid: Uid, mode: LockTaskMode) -> Standing {
    let is_listed = env.packages.lock_task_packages().contains(package);
    match mode {
        LockTaskMode::NEVER if env.packages.is_device_owner(uid) => Standing::Barred,
        LockTaskMode::ALWAYS if env.packages.is_device_owner(uid) => Standing::LocksAtOnce,
        LockTaskMode::IF_ALLOWLISTED if is_listed => Standing::LocksAtOnce,
        _ if is_listed => Standing::Listed,
        _ => Standing::Unlisted,
    }
}

impl Origin {
    fn standing(&self, env: &Env) -> Standing {
        standing(env, self.class.package(), self.uid, self.lock_task_mode)
    }
}

impl Lock {
    pub(super) fn shows(&self, task: TaskId) -> bool {
        self.tasks.contains(&task)
    }

    fn lets_in(&self, env: &Env, origin: &Origin) -> bool {
        match origin.standing(env) {
            Standing::Barred => false,
            Standing::Unlisted => origin.uid == self.locked.uid,
            Standing::Listed | Standing::LocksAtOnce => true,
        }
    }
}

impl Activities {
    pub(crate) fn locked(&self) -> Option<&Locked> {
        self.lock.as_ref().map(|lock| &lock.locked)
    }

    pub(crate) fn start_lock_task(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
    ) -> Result<(), Exception> {
        let own = self.own_activity(caller, token).filter(|&id| self.is_live(id));
        let Some(task) = own.and_then(|id| self.task_of(id)) else { return Ok(()) };
        if task.origin.uid != caller.uid || task.origin.standing(env) < Standing::Listed {
            let name = task.origin.class.short();
            return Err(Exception::security(format!(
                "Permission Denial: {caller} cannot lock the task of {name}; that must be its own, \
                 and on the allow-list that `bindery dpm set-lock-task-packages` sets"
            )));
        }
        let is_new = self.locked().is_none_or(|it| it.is_pinned && it.uid == caller.uid);
        if is_new && task.origin.user == self.current_user {
            self.lock_task(task.id, false);
            self.settle(env);
        }
        Ok(())
    }

    pub(crate) fn pin_task(&mut self, env: &mut Env, id: TaskId) -> Result<(), Exception> {
        let is_there = |task: &&Task| task.origin.user == self.current_user && self.has_own(task);
        let Some(task) = self.tasks.get(id).filter(is_there) else {
            return Err(Exception::illegal_argument(format!("There is no task {id}")));
        };
        if task.origin.standing(env) == Standing::Barred {
            let message = format!("{} has lockTaskMode=\"never\"", task.origin.class.short());
            return Err(Exception::illegal_argument(message));
        }
        self.lock_task(id, true);
        self.settle(env);
        Ok(())
    }

    pub(crate) fn stop_lock_task(
        &mut self,
        env: &mut Env,
        caller: &Caller,
    ) -> Result<(), Exception> {
        let Some(locked) = self.locked() else { return Ok(()) };
        let uid = caller.uid;
        if !(caller.is_owner() || uid == locked.uid || env.packages.is_device_owner(uid)) {
            let name = locked.activity.short();
            let message = format!("Permission Denial: {caller} cannot unlock the task of {name}");
            return Err(Exception::security(message));
        }
        self.lock = None;
        self.settle(env);
        Ok(())
    }

    /// Finishes the tasks that have lost their place on the allow-list, and locks the one in front
    /// if it has waited for its place.
    pub(crate) fn on_policy_changed(&mut self, env: &mut Env) {
        if let Some(lock) = self.lock.take() {
            let is_kept = lock.locked.is_pinned || self.may_stay_locked(env, &lock.locked);
            let is_lost = |task: &&Task| match lock.root == Some(task.id) {
                true => !is_kept,
                false => !lock.lets_in(env, &task.origin),
            };
            let lost = lock.tasks.iter().filter_map(|&id| self.tasks.get(id)).filter(is_lost);
            for id in lost.map(|task| task.id).collect::<Vec<_>>() {
                self.finish_task(env, id);
            }
            self.lock = is_kept.then_some(lock);
        } else if let Some(task) = self.front_task() {
            self.on_task_raised(env, task);
        }
        self.settle(env);
    }

    /// Locks what was locked when the system last ran.
    pub(super) fn restore_lock(&mut self, env: &Env) {
        let Some(stored) = env.packages.stored_lock().clone() else { return };
        let Some(uid) = env.packages.uid(&stored.package, USER_SYSTEM) else { return };
        let activity = ComponentName::new(stored.package, stored.class);
        let locked = Locked { activity, uid, is_pinned: stored.pinned };
        if locked.is_pinned || self.may_stay_locked(env, &locked) {
            self.lock = Some(Lock { locked, root: None, tasks: BTreeSet::new() });
        }
    }

    /// The lock outlasts all but the removal of its app.
    pub(super) fn unlock_if_uninstalled(&mut self, env: &Env) {
        self.lock.take_if(|Lock { locked, .. }| {
            env.packages.uid(locked.activity.package(), user_id(locked.uid)).is_none()
        });
    }

    /// Whether a task with this origin may come to the front.
    pub(super) fn may_raise(&self, env: &Env, origin: &Origin) -> bool {
        self.lock.as_ref().is_none_or(|lock| lock.lets_in(env, origin))
    }

    /// Whether an activity may start in a task that is let in. `own` is as if it began one.
    pub(super) fn may_join(&self, env: &Env, own: &Origin) -> bool {
        let features = env.packages.lock_task_features();
        !features.contains(LockTaskFeatures::BLOCK_ACTIVITY_START_IN_TASK)
            || asks_for_permissions(&own.intent) && may_ask_the_user(env, own.uid)
            || self.may_raise(env, own)
    }

    pub(super) fn may_go_home(&self, env: &Env) -> bool {
        self.lock.is_none() || env.packages.lock_task_features().contains(LockTaskFeatures::HOME)
    }

    /// A task that [may](Self::may_raise) has come to the front.
    pub(super) fn on_task_raised(&mut self, env: &Env, id: TaskId) {
        let needs_root = self.lacks_locked_task();
        let Some(task) = self.tasks.get(id) else { return };
        match &mut self.lock {
            None if task.origin.standing(env) == Standing::LocksAtOnce => self.lock_task(id, false),
            None => {}
            Some(lock) => {
                lock.tasks.retain(|&other| self.tasks.get(other).is_some());
                lock.tasks.insert(id);
                if needs_root && task.origin.class == lock.locked.activity {
                    lock.root = Some(id);
                }
            }
        }
    }

    pub(super) fn is_locked_task(&self, id: TaskId) -> bool {
        self.lock.as_ref().is_some_and(|lock| lock.root == Some(id))
    }

    /// Whether there is a lock, and its app has nothing left in its task.
    pub(super) fn lacks_locked_task(&self) -> bool {
        let Some(lock) = &self.lock else { return false };
        !lock.root.and_then(|id| self.tasks.get(id)).is_some_and(|task| self.has_own(task))
    }

    /// False at boot, when the task may yet wake from what was stored of it.
    pub(super) fn has_lost_locked_task(&self) -> bool {
        self.lock.as_ref().is_some_and(|lock| lock.root.is_some())
    }

    /// Whether it is all that is left of the locked task.
    pub(super) fn is_last_locked(&self, id: ActivityId) -> bool {
        let task = self.task_of(id).filter(|task| self.is_locked_task(task.id));
        task.is_some_and(|task| self.has_own(task) && self.live_activities(task).eq([id]))
    }

    /// The locked activity, or if an update has taken that away, its app's front door.
    pub(super) fn activity_to_lock<'a>(&mut self, env: &Env<'a>) -> Option<&'a ActivityInfo> {
        let Lock { locked, .. } = self.lock.as_mut()?;
        let user = user_id(locked.uid);
        let front_door = |category: &str| {
            let intent = main_intent(category).package(locked.activity.package());
            env.packages.activities_for(&intent, user).pop()
        };
        let info = env.packages.activity(&locked.activity, user);
        let info = info.or_else(|| front_door(Intent::CATEGORY_HOME));
        let info = info.or_else(|| front_door(Intent::CATEGORY_LAUNCHER))?;
        locked.activity = class_of(info);
        Some(info)
    }

    fn lock_task(&mut self, id: TaskId, is_pinned: bool) {
        let Some(Task { origin, .. }) = self.tasks.get(id) else { return };
        let locked = Locked { activity: origin.class.clone(), uid: origin.uid, is_pinned };
        self.lock = Some(Lock { locked, root: Some(id), tasks: [id].into() });
        self.tasks.move_to_front(id);
    }

    fn may_stay_locked(&self, env: &Env, Locked { activity, uid, .. }: &Locked) -> bool {
        // An app that is being updated shows no activity, and only its manifest could say ALWAYS.
        let mode = match env.packages.activity(activity, user_id(*uid)) {
            Some(info) => info.lock_task_mode,
            None => LockTaskMode::ALWAYS,
        };
        standing(env, activity.package(), *uid, mode) >= Standing::Listed
    }

    /// Whether the app that began the task has an activity in it.
    fn has_own(&self, task: &Task) -> bool {
        self.live_activities(task).any(|id| self.records.is(id, |it| it.uid == task.origin.uid))
    }
}
