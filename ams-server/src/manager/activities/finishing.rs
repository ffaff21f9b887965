//! How an activity ends, and how its result gets back.
//!
//! Whichever way it ends, it passes through `finish` or `remove`, and the first of them to see it
//! sends the result. So whoever asked for one gets exactly one.

use bindery_binder::Binder;
use bindery_proto::Intent;
use bindery_proto::app::i_application_thread::ResultInfo;
use bindery_proto::permission::PermissionManagerProxy as Permissions;
use log::Level;

use super::Activities;
use super::mail::Letter;
use super::record::{ActivityId, ResultTarget, State};
use crate::manager::{Caller, Cost, Env, Kind, Notice, UserId, Weigh};

const RESULT_CANCELED: i32 = 0;

impl Activities {
    /// False if the activity is unknown, is finishing already, or is the last of a locked task.
    pub(crate) fn finish_activity(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        result_code: i32,
        data: Option<Intent>,
    ) -> bool {
        let Some(id) = self.own_activity(caller, token) else { return false };
        if !self.is_live(id) || self.is_last_locked(id) {
            return false;
        }
        self.return_result(env, id, result_code, data);
        self.finish(env, id);
        self.settle(env);
        true
    }

    /// Finishes those of a package's activities that have been disabled. One that was started
    /// through an alias stays as long as the alias or its target is enabled.
    pub(crate) fn finish_disabled(&mut self, env: &mut Env, package: &str, user: UserId) {
        let is_enabled = |name| env.packages.activity(name, user).is_some();
        let mut disabled = Vec::new();
        for (id, record) in self.records.iter() {
            let belongs = record.user == user && record.class.package() == package;
            if belongs && !is_enabled(&record.class) && !is_enabled(&record.info.component.name) {
                disabled.push(id);
            }
        }
        disabled.sort_unstable();
        self.finish_all(env, disabled);
    }

    pub(super) fn finish_all(&mut self, env: &mut Env, ids: Vec<ActivityId>) {
        for id in ids {
            self.finish(env, id);
        }
        self.settle(env);
    }

    pub(super) fn return_result(
        &mut self,
        env: &mut Env,
        id: ActivityId,
        result_code: i32,
        data: Option<Intent>,
    ) {
        if let Some(target) = self.records.get_mut(id).and_then(|it| it.result_to.take()) {
            self.send_result(env, target, result_code, data);
        }
    }

    /// Marks an activity for settling to destroy, or removes it if it has no instance.
    pub(super) fn finish(&mut self, env: &mut Env, id: ActivityId) {
        let Some(record) = self.records.get_mut(id) else { return };
        if record.state == State::Absent {
            return self.remove(env, id);
        }
        record.finishing = true;
        self.awake.insert(id);
        if let Some(target) = record.result_to.take() {
            self.cancel_result(env, target);
        }
    }

    /// Forgets an activity, without a word to its process.
    pub(super) fn remove(&mut self, env: &mut Env, id: ActivityId) {
        self.enter(env, id, State::Absent);
        let Some(record) = self.records.remove(id) else { return };
        self.tasks.remove_activity(record.task, id);
        self.awake.remove(&id);
        env.notify(Notice::ActivityGone(record.token));
        if let Some(target) = record.result_to {
            self.cancel_result(env, target);
        }
    }

    pub(super) fn cancel_result(&mut self, env: &mut Env, target: ResultTarget) {
        self.send_result(env, target, RESULT_CANCELED, None);
    }

    /// A resumed activity gets a result at once, any other before it next resumes.
    pub(super) fn send_result(
        &mut self,
        env: &mut Env,
        ResultTarget { activity, request_code, is_for_permissions }: ResultTarget,
        result_code: i32,
        mut data: Option<Intent>,
    ) {
        let Some(record) = self.records.get_mut(activity).filter(|it| !it.finishing) else {
            return;
        };
        data.iter_mut().for_each(|intent| intent.extras_mut().pack());
        let mut result = ResultInfo { request_code, result_code, data, ..ResultInfo::default() };
        result.result_who =
            is_for_permissions.then(|| Permissions::ACTION_REQUEST_PERMISSIONS.into());
        // The one who asked pays, or it could use up the account of any app that answers. Its
        // room for one more letter was checked when it asked.
        let content = env.charge(Cost::new(record.uid, Kind::Content, result.weigh()));
        if let Err(why) = &content {
            let message = format!("Canceling a result for {}: {why}", record.class.short());
            env.log_about(record.uid, Level::Error, message);
            (result.result_code, result.data) = (RESULT_CANCELED, None);
        }
        let charge = env.accounts.impose(Cost::new(record.uid, Kind::Mail, result.weigh()));
        record.mailbox.post(Letter::Result(Box::new(result)), charge);
        if matches!(record.state, State::Resuming | State::Resumed) {
            self.deliver_mail(env, activity);
        }
    }
}
