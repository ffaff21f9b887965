//! An app's side of tasks: the recent ones, and what an activity can do with its own.

use bindery_binder::Binder;
use bindery_proto::app::i_activity_task_manager::ActivityPlace;
use bindery_proto::app::{ActivityManagerProxy, ActivityTaskManagerProxy, RecentTaskInfo};
use bindery_proto::{ComponentName, Intent};

use crate::{Activity, ActivityContext, Context, Error, RESULT_CANCELED, Result};

/// The tasks, as a launcher needs them. An app needs no permission for those that it began.
#[derive(Clone, Debug)]
pub struct ActivityTaskManager {
    tasks: ActivityTaskManagerProxy,
    activities: ActivityManagerProxy,
}

impl dyn Context {
    /// The system service "activity_task".
    pub fn activity_task_manager(&self) -> Result<ActivityTaskManager> {
        let activities = self.activity_thread().activity_manager()?.clone();
        Ok(ActivityTaskManager { tasks: task_service(self)?, activities })
    }
}

fn task_service(context: &dyn Context) -> Result<ActivityTaskManagerProxy> {
    context.required_service(ActivityTaskManagerProxy::SERVICE_NAME)
}

impl ActivityTaskManager {
    /// At most `limit` tasks, front to back. Other apps' are listed only with
    /// `android.permission.REAL_GET_TASKS`.
    pub fn recent_tasks(&self, limit: usize) -> Result<Vec<RecentTaskInfo>> {
        Ok(self.tasks.get_recent_tasks(limit.try_into().unwrap_or(i32::MAX))?)
    }

    /// False if there is no such task. Another app's takes `android.permission.REORDER_TASKS`.
    pub fn move_task_to_front(&self, task_id: i32) -> Result<bool> {
        Ok(self.tasks.move_task_to_front(task_id)?)
    }

    /// Finishes all of a task. False if there is none. Another app's takes
    /// `android.permission.REMOVE_TASKS`.
    pub fn remove_task(&self, task_id: i32) -> Result<bool> {
        Ok(self.activities.remove_task(task_id)?)
    }
}

impl<A: Activity> ActivityContext<A> {
    /// The number of the activity's task.
    pub fn task_id(&self) -> Result<i32> {
        Ok(self.place()?.task_id)
    }

    /// Whether no activity is below this one in its task.
    pub fn is_task_root(&self) -> Result<bool> {
        Ok(self.place()?.is_task_root)
    }

    /// The activity that will get this one's result. The system vouches for it.
    pub fn calling_activity(&self) -> Result<Option<ComponentName>> {
        Ok(self.place()?.calling_activity)
    }

    /// What the back key does by default: finishes the activity. But home stays, and an app that
    /// was opened from home goes behind it when its root is left.
    pub fn go_back(&self) -> Result<()> {
        let (tasks, token) = self.tasks()?;
        if tasks.on_back_pressed(token)? { Ok(()) } else { self.finish() }
    }

    /// Finishes this activity, and those right below it that have its affinity. It cannot return
    /// a result.
    pub fn finish_affinity(&self) -> Result<()> {
        if *self.scope.0.result.borrow() != (RESULT_CANCELED, None) {
            return Err(Error::IllegalState("Can not be called to deliver a result".into()));
        }
        let (tasks, token) = self.tasks()?;
        tasks.finish_activity_affinity(token)?;
        self.scope.0.finishing.set(true);
        Ok(())
    }

    /// Finishes the activities that this one has started with `request_code`.
    pub fn finish_activity(&self, request_code: i32) -> Result<()> {
        let (tasks, token) = self.tasks()?;
        Ok(tasks.finish_sub_activity(token, request_code)?)
    }

    /// Finishes this activity, and if it is the root, its whole task.
    pub fn finish_and_remove_task(&self) -> Result<()> {
        let (result_code, data) = self.scope.0.result.borrow().clone();
        let (tasks, token) = self.tasks()?;
        tasks.finish_and_remove_task(token, result_code, data.as_ref())?;
        self.scope.0.finishing.set(true);
        Ok(())
    }

    /// Goes back to the activity that `parent` names, and finishes all above it. A `standard`
    /// parent is replaced unless the intent has `ACTIVITY_CLEAR_TOP`. If it is not below in this
    /// task, only this activity finishes, and the answer is false.
    pub fn navigate_up_to(&self, parent: &Intent) -> Result<bool> {
        let (tasks, token) = self.tasks()?;
        Ok(tasks.navigate_up_to(token, parent)?)
    }

    /// Keeps the user in this activity's task, across crashes, updates and boots, until
    /// [`stop_lock_task`](Self::stop_lock_task). The app must be on the
    /// [allow-list](crate::DevicePolicyManager::set_lock_task_packages).
    pub fn start_lock_task(&self) -> Result<()> {
        let policy = self.as_context().device_policy_manager()?;
        Ok(policy.service.start_lock_task(&self.scope.0.outer.token)?)
    }

    /// Ends lock task mode. It is for the app whose task is locked, and for the device owner.
    pub fn stop_lock_task(&self) -> Result<()> {
        Ok(self.as_context().device_policy_manager()?.service.stop_lock_task()?)
    }

    fn place(&self) -> Result<ActivityPlace> {
        let (tasks, token) = self.tasks()?;
        let gone = || Error::IllegalState(format!("{} is in no task", self.component_name()));
        tasks.get_activity_place(token)?.ok_or_else(gone)
    }

    fn tasks(&self) -> Result<(ActivityTaskManagerProxy, &Binder)> {
        let outer = &self.scope.0.outer;
        Ok((task_service(&*outer.base)?, &outer.token))
    }
}
