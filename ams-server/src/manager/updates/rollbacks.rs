//! Who may see and commit rollbacks, and who hears of one.

use std::collections::BTreeSet;

use bindery_binder::Exception;
use bindery_proto::Intent;
use bindery_proto::content::pm::{RollbackInfo, RollbackManagerProxy};
use bindery_proto::user::{ROOT_UID, USER_SYSTEM};
use log::Level;

use super::{Audience, INSTALL_PACKAGES, MANAGE_ROLLBACKS, Work, check_name, may};
use crate::manager::{
    Announcement, Answer, Caller, Env, IncidentTag, Manager, Ticket, Uid, access,
};
use crate::packages::{Failure, RollbackCause};

/// They are stored with the rollback.
const MAX_CAUSES: usize = 8;

impl Manager {
    pub(crate) fn may_see_rollbacks(env: &Env, caller: &Caller) -> Result<(), Exception> {
        if may(env, caller.uid, INSTALL_PACKAGES) {
            return Ok(());
        }
        access::enforce_unless_device_owner(env, caller, "Reading rollbacks", MANAGE_ROLLBACKS)
    }

    pub(crate) fn commit_rollback(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        (id, packages): (i32, Vec<String>),
        audience: Audience,
    ) -> Result<(), Exception> {
        may_change(env, caller, "commitRollback", env.packages.available_rollback(id))?;
        self.check_audience(&audience)?;
        if packages.len() > MAX_CAUSES {
            let count = packages.len();
            let message =
                format!("There are {count} cause packages, and the limit is {MAX_CAUSES}");
            return Err(Exception::illegal_argument(message));
        }
        packages.iter().try_for_each(|package| check_name(package))?;
        let who = access::calling_package(env, caller, None)?;
        let reason = format!("{} asked for it", who.as_deref().unwrap_or("the system's owner"));
        let work = Work::RollBack { id, cause: RollbackCause { packages, reason } };
        self.updates.jobs.start_charged(env, caller, work, audience)
    }

    pub(crate) fn expire_rollback(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        package: String,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        check_name(&package)?;
        let rollback = env.packages.rollback_of(&package);
        let is_there = rollback.is_some();
        may_change(env, caller, "expireRollbackForPackage", rollback)?;
        if !is_there {
            env.answer(ticket, Answer::Done);
            return Ok(());
        }
        let work = Work::ExpireRollback(package);
        self.updates.jobs.start_charged(env, caller, work, Audience::Caller(ticket))
    }

    pub(super) fn on_rolled_back(&mut self, env: &mut Env, info: &RollbackInfo) {
        for part in &info.packages {
            let package = &part.package_name;
            let (from, to) = (part.version_rolled_back_from, part.version_rolled_back_to);
            let text =
                format!("Rolled {package} back from version {from} to {to}: {}", info.reason);
            env.log(Level::Warn, &text);
            env.record_incident(IncidentTag::Rollback, package, text);
        }
        let intent = Intent::new().action(RollbackManagerProxy::ACTION_ROLLBACK_COMMITTED);
        self.send_announcement(env, Announcement::new(intent.clone()).needing(MANAGE_ROLLBACKS));
        let named = [info.installer_package_name.as_deref(), env.packages.device_owner()];
        for package in named.into_iter().flatten().collect::<BTreeSet<_>>() {
            let uid = env.packages.uid(package, USER_SYSTEM);
            if !uid.is_some_and(|uid| access::holds(env, uid, MANAGE_ROLLBACKS)) {
                self.send_announcement(env, Announcement::new(intent.clone().package(package)));
            }
        }
    }
}

/// Nobody else hears that the system's own attempt has failed, so that is put on the record.
pub(super) fn on_failed(
    env: &mut Env,
    uid: Uid,
    (id, cause): (i32, &RollbackCause),
    why: &Failure,
) {
    let text = format!("Rollback {id} has failed, after {}: {why}", cause.reason);
    env.log_about(uid, Level::Error, &text);
    if let Some(package) = cause.packages.first().filter(|_| uid == ROOT_UID) {
        env.record_incident(IncidentTag::Rollback, package, text);
    }
}

/// A rollback loses data, so an installer may decide only about its own updates.
fn may_change(
    env: &Env,
    caller: &Caller,
    method: &str,
    rollback: Option<RollbackInfo>,
) -> Result<(), Exception> {
    let is_own = rollback.is_none_or(|info| {
        let installer = info.installer_package_name;
        installer.and_then(|name| env.packages.uid(&name, caller.user())) == Some(caller.uid)
    });
    if is_own && may(env, caller.uid, INSTALL_PACKAGES) {
        return Ok(());
    }
    access::enforce_unless_device_owner(env, caller, method, MANAGE_ROLLBACKS)
}
