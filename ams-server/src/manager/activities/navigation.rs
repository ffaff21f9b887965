//! What an activity asks about its own task, and the ways in which it leaves more than itself.
//!
//! A token that is not the caller's does nothing, like one of an activity that has gone.

use bindery_binder::{Binder, Exception};
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult};
use bindery_proto::app::i_activity_task_manager::ActivityPlace;
use bindery_proto::{Intent, IntentFlags};

use super::Activities;
use super::record::{ActivityId, Record, class_of};
use crate::manager::{Caller, Env};

impl Activities {
    pub(crate) fn activity_place(&self, caller: &Caller, token: &Binder) -> Option<ActivityPlace> {
        let (id, record) = self.own_record(caller, token)?;
        let asker = record.result_to.and_then(|target| self.records.get(target.activity));
        Some(ActivityPlace {
            task_id: record.task,
            is_task_root: self.is_root(id),
            calling_activity: asker.map(|asker| asker.class.clone()),
            ..ActivityPlace::default()
        })
    }

    /// Puts the activity's task behind all others. False if there is none, or it is locked.
    pub(crate) fn move_task_to_back(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
    ) -> bool {
        let Some((_, &Record { task, .. })) = self.own_record(caller, token) else { return false };
        if self.is_locked_task(task) {
            return false;
        }
        self.tasks.move_to_back(task);
        if self.front_task() == Some(task) {
            self.raise_home(env);
        }
        self.settle(env);
        true
    }

    /// Deals with "back" for the activities that it does not finish: home and a locked task stay,
    /// and an app that was opened from home goes behind it. False if the activity should finish.
    pub(crate) fn on_back_pressed(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
    ) -> bool {
        let root = self.own_record(caller, token).filter(|(id, _)| self.is_root(*id));
        let Some((_, record)) = root else { return false };
        if self.home_task(env) == Some(record.task) || self.is_locked_task(record.task) {
            return true;
        }
        let is_front_door = record.intent.get_action() == Some(Intent::ACTION_MAIN)
            && record.intent.has_category(Intent::CATEGORY_LAUNCHER);
        let is_from_home =
            record.referrer.as_ref().is_some_and(|package| self.is_home_package(env, package));
        is_front_door && is_from_home && self.move_task_to_back(env, caller, token)
    }

    /// Finishes the activity, and those right below it that have its affinity.
    pub(crate) fn finish_affinity(&mut self, env: &mut Env, caller: &Caller, token: &Binder) {
        let Some((id, own)) = self.own_record(caller, token) else { return };
        let Some(task) = self.tasks.get(own.task) else { return };
        let is_alike = |other: &Record| {
            (other.uid, &other.info.task_affinity) == (own.uid, &own.info.task_affinity)
        };
        let from_own = self.live_activities(task).rev().skip_while(|&other| other != id);
        let alike = from_own.take_while(|&other| self.records.is(other, is_alike));
        self.finish_all(env, alike.collect());
    }

    /// Finishes the activities that this one has started for a result, under this code.
    pub(crate) fn finish_sub_activity(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        request_code: i32,
    ) {
        let Some(id) = self.own_activity(caller, token) else { return };
        let mut owing: Vec<ActivityId> = Vec::new();
        for (other, record) in self.records.iter() {
            let target = record.result_to.map(|target| (target.activity, target.request_code));
            owing.extend((target == Some((id, request_code))).then_some(other));
        }
        owing.sort_unstable();
        self.finish_all(env, owing);
    }

    /// Finishes the activity, and if it is the root removes its task.
    pub(crate) fn finish_and_remove_task(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        result_code: i32,
        data: Option<Intent>,
    ) {
        let Some(id) = self.own_activity(caller, token) else { return };
        self.return_result(env, id, result_code, data);
        if let Some(task) = self.records.task(id).filter(|_| self.is_root(id)) {
            self.finish_task(env, task);
        } else {
            self.finish(env, id);
        }
        self.settle(env);
    }

    /// Goes back to the activity that the intent names, finishing all above it. If that is not
    /// below the caller in its task, only the caller finishes, and this is false.
    pub(crate) fn navigate_up_to(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        mut request: StartRequest,
    ) -> Result<bool, Exception> {
        let source = request.source.as_ref().and_then(|token| self.own_record(caller, token));
        let Some((id, record)) = source.filter(|(_, it)| !it.finishing) else { return Ok(false) };
        let (Some(task), user) = (self.tasks.get(record.task), record.user) else {
            return Ok(false);
        };
        let parent = request.intent.get_component().and_then(|it| env.packages.activity(it, user));
        let parent = parent.map(class_of);
        let is_below = self
            .live_activities(task)
            .take_while(|&other| other != id)
            .any(|other| self.records.is(other, |it| Some(&it.class) == parent.as_ref()));
        if !is_below {
            self.finish_all(env, vec![id]);
            return Ok(false);
        }

        // Here CLEAR_TOP asks to keep the parent's instance. Without it a standard one is replaced.
        let keeps = request.intent.has_flags(IntentFlags::ACTIVITY_CLEAR_TOP);
        let mut flags = IntentFlags::ACTIVITY_CLEAR_TOP;
        flags.set(IntentFlags::ACTIVITY_SINGLE_TOP, keeps);
        request.intent.set_flags(flags);
        request.request_code = -1;
        Ok(self.start_activity(env, caller, request, user)? >= StartResult::SUCCESS)
    }

    pub(super) fn is_root(&self, id: ActivityId) -> bool {
        self.task_of(id).is_some_and(|task| self.live_activities(task).next() == Some(id))
    }
}
