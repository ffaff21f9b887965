//! Whole tasks, as a launcher sees and moves them. An app needs no permission for those that it
//! began.

use bindery_binder::Exception;
use bindery_proto::app::RecentTaskInfo;
use bindery_proto::{Intent, IntentFlags};

use super::Activities;
use super::tasks::{Origin, Task, TaskId};
use crate::manager::{Caller, Env, Notice, access};

const REAL_GET_TASKS: &str = "android.permission.REAL_GET_TASKS";
const REMOVE_TASKS: &str = "android.permission.REMOVE_TASKS";
const REORDER_TASKS: &str = "android.permission.REORDER_TASKS";

impl Activities {
    /// Front to back, without home and the tasks that ask to be left out. Those of an earlier
    /// boot come last.
    pub(crate) fn recent_tasks(
        &self,
        env: &Env,
        caller: &Caller,
        limit: usize,
    ) -> Vec<RecentTaskInfo> {
        let sees_all = access::holds(env, caller.uid, REAL_GET_TASKS);
        let (user, home) = (self.user_of(caller), self.home_task(env));
        let is_listed = |origin: &Origin| {
            !origin.intent.has_category(Intent::CATEGORY_HOME)
                && !origin.intent.has_flags(IntentFlags::ACTIVITY_EXCLUDE_FROM_RECENTS)
                && origin.user == user
                && (sees_all || origin.uid == caller.uid)
        };
        let tasks = self.tasks.front_to_back();
        let tasks = tasks.filter(|task| Some(task.id) != home && is_listed(&task.origin));
        let dormant = self.stored.recent(env, is_listed);
        tasks.filter_map(|task| self.describe(task)).chain(dormant).take(limit).collect()
    }

    /// False if the caller's user has no such task.
    pub(crate) fn move_task_to_front(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        id: TaskId,
    ) -> Result<bool, Exception> {
        if !self.may_handle(env, caller, id, "moveTaskToFront", REORDER_TASKS)?
            || !self.wake(env, id)?
        {
            return Ok(false);
        }
        if self.tasks.get(id).is_some_and(|task| !self.may_raise(env, &task.origin)) {
            return Self::refuse_for_lock(caller, id, "come to the front");
        }
        let is_on_home = |it: &Task| it.origin.intent.has_flags(IntentFlags::ACTIVITY_TASK_ON_HOME);
        if self.tasks.get(id).is_some_and(is_on_home) {
            self.raise_home(env);
        }
        self.tasks.move_to_front(id);
        self.on_task_raised(env, id);
        self.pause_unless_on_top(env, true);
        self.settle(env);
        Ok(true)
    }

    /// Finishes all activities of a task. False if the caller's user has no such task.
    pub(crate) fn remove_task(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        id: TaskId,
    ) -> Result<bool, Exception> {
        let exists = self.may_handle(env, caller, id, "removeTask", REMOVE_TASKS)?;
        if self.is_locked_task(id) {
            return Self::refuse_for_lock(caller, id, "be removed");
        }
        if exists {
            self.stored.forget(env, id);
            self.finish_task(env, id);
            self.settle(env);
        }
        Ok(exists)
    }

    /// Finishes all of a task, and has its app's services told.
    pub(super) fn finish_task(&mut self, env: &mut Env, id: TaskId) {
        let Some(task) = self.tasks.get(id) else { return };
        env.notify(Notice::TaskRemoved {
            package: task.origin.class.package().to_owned(),
            user: task.origin.user,
            intent: task.origin.intent.clone(),
        });
        for id in task.activities.clone() {
            self.finish(env, id);
        }
    }

    /// An error would crash an app that has never heard of locks.
    fn refuse_for_lock(caller: &Caller, id: TaskId, what: &str) -> Result<bool, Exception> {
        if caller.is_owner() {
            let message = format!("Task {id} cannot {what} in lock task mode");
            return Err(Exception::illegal_state(message));
        }
        Ok(false)
    }

    /// The owner means the user in front.
    fn user_of(&self, caller: &Caller) -> i32 {
        if caller.is_owner() { self.current_user } else { caller.user() }
    }

    /// False if there is no such task for this caller, and an error if it lacks the permission.
    fn may_handle(
        &self,
        env: &Env,
        caller: &Caller,
        id: TaskId,
        method: &str,
        permission: &str,
    ) -> Result<bool, Exception> {
        let task = self.tasks.get(id).filter(|task| self.live_activities(task).next().is_some());
        let origin = task.map(|task| &task.origin).or_else(|| self.stored.dormant_origin(id));
        if origin.is_none_or(|origin| origin.uid != caller.uid) {
            access::enforce(env, caller, method, permission)?;
        }
        Ok(origin.is_some_and(|origin| caller.is_owner() || origin.user == caller.user()))
    }

    /// None if all of its activities are finishing.
    fn describe(&self, task: &Task) -> Option<RecentTaskInfo> {
        let top = self.live_activities(task).next_back()?;
        let root = self.live_activities(task).next()?;
        Some(RecentTaskInfo {
            task_id: task.id,
            base_intent: task.origin.intent.clone(),
            base_activity: self.records.get(root)?.class.clone(),
            top_activity: self.records.get(top)?.class.clone(),
            num_activities: self.live_activities(task).count().try_into().unwrap_or(i32::MAX),
            ..RecentTaskInfo::default()
        })
    }
}
