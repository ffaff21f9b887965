//! IActivityTaskManager.

use bindery_binder::{Binder, InlineExecutor, Interface, Result};
use bindery_proto::app::i_activity_task_manager::ActivityPlace;
use bindery_proto::app::{ActivityTaskManagerProxy, IActivityTaskManagerAsync, RecentTaskInfo};
use bindery_proto::{Intent, PersistableBundle};

use super::Published;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate) -> Published {
    let proxy =
        ActivityTaskManagerProxy::new_async(ActivityTaskManagerService(gate), InlineExecutor);
    (ActivityTaskManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct ActivityTaskManagerService(Gate);

impl IActivityTaskManagerAsync for ActivityTaskManagerService {
    async fn get_recent_tasks(&self, max_num: i32) -> Result<Vec<RecentTaskInfo>> {
        let limit = max_num.try_into().unwrap_or(0);
        let tasks = self.0.call(move |manager, env, caller| {
            Ok(manager.activities.recent_tasks(env, caller, limit))
        });
        tasks.await
    }

    async fn move_task_to_front(&self, task: i32) -> Result<bool> {
        let moved = self.0.call(move |manager, env, caller| {
            manager.activities.move_task_to_front(env, caller, task)
        });
        moved.await
    }

    async fn get_activity_place(&self, token: Binder) -> Result<Option<ActivityPlace>> {
        let place = self.0.app("getActivityPlace", move |manager, _, caller, _| {
            manager.activities.activity_place(caller, &token)
        });
        place.await
    }

    async fn save_persistent_state(&self, token: Binder, state: PersistableBundle) -> Result<()> {
        self.0.check_persistable("an activity's persistent state", &state)?;
        let saved = self.0.call(move |manager, env, caller| {
            manager.activities.save_persistent_state(env, caller, &token, state)
        });
        saved.await
    }

    async fn on_back_pressed(&self, token: Binder) -> Result<bool> {
        let handled = self.0.app("onBackPressed", move |manager, env, caller, _| {
            manager.activities.on_back_pressed(env, caller, &token)
        });
        handled.await
    }

    async fn finish_activity_affinity(&self, token: Binder) -> Result<()> {
        let done = self.0.app("finishActivityAffinity", move |manager, env, caller, _| {
            manager.activities.finish_affinity(env, caller, &token);
        });
        done.await
    }

    async fn finish_sub_activity(&self, token: Binder, request_code: i32) -> Result<()> {
        let done = self.0.app("finishSubActivity", move |manager, env, caller, _| {
            manager.activities.finish_sub_activity(env, caller, &token, request_code);
        });
        done.await
    }

    async fn finish_and_remove_task(
        &self,
        token: Binder,
        code: i32,
        mut data: Option<Intent>,
    ) -> Result<()> {
        data.iter_mut().try_for_each(|data| self.0.take_intent("result", data))?;
        let done = self.0.app("finishAndRemoveTask", move |manager, env, caller, _| {
            manager.activities.grant_result(env, caller, &token, data.as_ref())?;
            manager.activities.finish_and_remove_task(env, caller, &token, code, data);
            Ok(())
        });
        done.await?
    }

    async fn navigate_up_to(&self, token: Binder, mut intent: Intent) -> Result<bool> {
        self.0.take_intent("intent", &mut intent)?;
        let found = self
            .0
            .call(move |manager, env, caller| manager.navigate_up_to(env, caller, token, intent));
        found.await
    }
}
