//! Foreground services: those that show a notification, and whose process counts as perceptible.
//!
//! Being in the foreground neither starts a service nor keeps it alive, and it ends with the
//! instance: one that is restarted has to enter again.

use bindery_binder::{Binder, Exception};
use bindery_proto::ComponentName;
use log::Level;

use super::{ServiceId, ServiceIntent, Services, State, Timer};
use crate::manager::deliveries::is_stranger;
use crate::manager::notifications::{Key, Poster, Posting};
use crate::manager::{self, Caller, Env, Manager, Notice, ProcId, Uid, access};

const FOREGROUND_SERVICE: &str = "android.permission.FOREGROUND_SERVICE";
/// From this target version on, an app needs that permission.
const PERMISSION_SDK: i32 = 28;

/// Where a service stands toward the foreground.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) enum Standing {
    #[default]
    Background,
    /// This app has said that it will enter in time, counted from when it runs.
    Promised(Uid),
    /// It has pinned this notification.
    Foreground(Key),
}

impl Standing {
    pub(super) fn is_foreground(&self) -> bool {
        matches!(self, Self::Foreground(_))
    }

    /// Follows a change of the service's state.
    pub(super) fn follow(&mut self, env: &mut Env, id: ServiceId, old: State) {
        if matches!(old, State::Running(_)) {
            env.cancel_timer(timer(id));
            if let Self::Foreground(key) = std::mem::take(self) {
                env.notify(Notice::LeftForeground(key));
            }
        }
    }

    /// The service has been sent the start that came with the promise, if there is one.
    pub(super) fn await_promise(&self, env: &mut Env, id: ServiceId, host: ProcId) {
        if matches!(self, Self::Promised(_)) {
            env.set_deadline(timer(id), host, env.deadlines.start_foreground);
        }
    }
}

fn timer(id: ServiceId) -> manager::Timer {
    manager::Timer::Services(Timer::Promise(id))
}

impl Services {
    /// `foreground` is whether the caller is.
    pub(crate) fn start_foreground_service(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        target: ServiceIntent,
        foreground: bool,
    ) -> Result<Option<ComponentName>, Exception> {
        let user = target.user;
        let Some(name) = self.start_service(env, caller, target, foreground)? else {
            return Ok(None);
        };
        if let Some(&id) = self.by_name.get(&(name.clone(), user))
            && let Some(record) = self.records.get_mut(&id)
            && record.standing == Standing::Background
        {
            record.standing = Standing::Promised(caller.payer);
            if let State::Running(host) = record.state {
                record.standing.await_promise(env, id, host);
            }
        }
        Ok(Some(name))
    }

    /// A service that is stopped has nothing left to promise.
    pub(super) fn release_promise(&mut self, env: &mut Env, id: ServiceId) {
        if let Some(record) = self.records.get_mut(&id)
            && matches!(record.standing, Standing::Promised(_))
        {
            record.standing = Standing::Background;
            env.cancel_timer(timer(id));
        }
    }

    pub(super) fn promise_broken(&mut self, env: &mut Env, id: ServiceId) {
        let Some(record) = self.records.get(&id) else { return };
        let app = record.application.uid;
        if let (State::Running(host), &Standing::Promised(by)) = (record.state, &record.standing) {
            let name = record.name().short();
            let reason = format!(
                "Context.startForegroundService() did not then call Service.startForeground(): \
                 {name}"
            );
            // Or any app could have another killed, by making promises for it.
            if is_stranger(by, app) {
                env.log_about(by, Level::Warn, format!("{reason}, which uid {by} had started"));
            } else {
                env.app_not_responding(host, reason);
            }
        }
        self.stop(env, id, app);
    }
}

impl Manager {
    /// Does nothing for a service that is on its way down.
    pub(crate) fn start_foreground(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        notification_id: i32,
        posting: Posting,
    ) -> Result<(), Exception> {
        caller.app_process("startForeground")?;
        if notification_id == 0 {
            let message = "The notification of a foreground service cannot have the id 0";
            return Err(Exception::illegal_argument(message));
        }
        let Some(id) = self.services.hosted_by(caller, token) else { return Ok(()) };
        let Some(record) = self.services.records.get_mut(&id) else { return Ok(()) };
        let package = &record.application.package_name;
        if record.application.target_sdk_version >= PERMISSION_SDK {
            access::enforce(env, caller, "startForeground", FOREGROUND_SERVICE)?;
        }
        let key = Poster::new(package, record.user).key(None, notification_id);
        self.notifications.pin(env, key.clone(), posting)?;
        env.cancel_timer(timer(id));
        let old = std::mem::replace(&mut record.standing, Standing::Foreground(key));
        if let Standing::Foreground(key) = old {
            self.notifications.unpin(env, &key, true);
        }
        self.services.touch_host(env, id);
        Ok(())
    }

    pub(crate) fn stop_foreground(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        remove_notification: bool,
    ) {
        let id = self.services.hosted_by(caller, token);
        let Some(record) = id.and_then(|id| self.services.records.get_mut(&id)) else { return };
        if let Standing::Foreground(key) = &record.standing {
            self.notifications.unpin(env, key, remove_notification);
            record.standing = Standing::Background;
            caller.process.into_iter().for_each(|host| env.processes.touch(host));
        }
    }
}
