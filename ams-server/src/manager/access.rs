//! The checks on a caller that many methods share.

use bindery_binder::Exception;
use bindery_proto::user::ROOT_UID;

use super::{Caller, Env, USER_ALL, USER_CURRENT, Uid, UserId};

pub(crate) const MANAGE_USERS: &str = "android.permission.MANAGE_USERS";
pub(crate) const INTERACT_ACROSS_USERS: &str = "android.permission.INTERACT_ACROSS_USERS";
pub(crate) const INTERACT_ACROSS_USERS_FULL: &str = "android.permission.INTERACT_ACROSS_USERS_FULL";

pub(crate) fn holds(env: &Env, uid: Uid, permission: &str) -> bool {
    uid == ROOT_UID || env.packages.check_permission(permission, uid)
}

/// Whether a package was written for this version of Android or a later one.
pub(super) fn targets(env: &Env, package: &str, user: UserId, sdk: i32) -> bool {
    env.packages.application_info(package, user).is_some_and(|info| info.target_sdk_version >= sdk)
}

pub(crate) fn enforce(
    env: &Env,
    caller: &Caller,
    method: &str,
    permission: &str,
) -> Result<(), Exception> {
    if holds(env, caller.uid, permission) {
        return Ok(());
    }
    let message = format!("Permission Denial: {method} from {caller} requires {permission}");
    Err(Exception::security(message))
}

/// For a permission that the device owner does not need.
pub(super) fn enforce_unless_device_owner(
    env: &Env,
    caller: &Caller,
    method: &str,
    permission: &str,
) -> Result<(), Exception> {
    if env.packages.is_device_owner(caller.uid) {
        return Ok(());
    }
    enforce(env, caller, method, permission)
}

pub(crate) fn enforce_owner(caller: &Caller, method: &str) -> Result<(), Exception> {
    if caller.is_owner() {
        return Ok(());
    }
    let message = format!("Permission Denial: {method} from {caller} is for the system's owner");
    Err(Exception::security(message))
}

/// Whether it holds either of the two permissions to cross users.
pub(super) fn may_reach_other_users(env: &Env, uid: Uid) -> bool {
    holds(env, uid, INTERACT_ACROSS_USERS) || holds(env, uid, INTERACT_ACROSS_USERS_FULL)
}

/// The one user that the caller means, and may act as.
pub(crate) fn one_user(env: &Env, caller: &Caller, user: UserId) -> Result<UserId, Exception> {
    existing_user(env, any_user(env, caller, user)?)
}

/// Like [`one_user`], for a method that also takes all users.
pub(crate) fn any_user(env: &Env, caller: &Caller, user: UserId) -> Result<UserId, Exception> {
    let is_allowed = || holds(env, caller.uid, INTERACT_ACROSS_USERS_FULL);
    incoming_user(env, caller, user, is_allowed, &[INTERACT_ACROSS_USERS_FULL])
}

/// The user, or all, to whom the caller sends a broadcast. The lesser permission allows that.
pub(crate) fn user_to_tell(env: &Env, caller: &Caller, user: UserId) -> Result<UserId, Exception> {
    let either = [INTERACT_ACROSS_USERS_FULL, INTERACT_ACROSS_USERS];
    incoming_user(env, caller, user, || may_reach_other_users(env, caller.uid), &either)
}

/// The one user whose provider or state the caller wants. The lesser permission allows that.
pub(crate) fn user_to_ask(env: &Env, caller: &Caller, user: UserId) -> Result<UserId, Exception> {
    existing_user(env, user_to_tell(env, caller, user)?)
}

/// The one user that a number stands for, whoever asks.
pub(crate) fn existing_user(env: &Env, user: UserId) -> Result<UserId, Exception> {
    match user {
        USER_ALL => Err(Exception::illegal_argument("This call is for one user, not for all")),
        USER_CURRENT => Ok(env.users.current()),
        _ if env.packages.has_user(user) => Ok(user),
        _ => Err(Exception::illegal_argument(format!("There is no user {user}"))),
    }
}

/// Android's `handleIncomingUser`. The permission comes first, so a refusal tells of no user.
fn incoming_user(
    env: &Env,
    caller: &Caller,
    asked: UserId,
    is_allowed: impl FnOnce() -> bool,
    needed: &[&str],
) -> Result<UserId, Exception> {
    let user = if asked == USER_CURRENT { env.users.current() } else { asked };
    let own = caller.user();
    if user != own && !is_allowed() {
        return Err(Exception::security(format!(
            "Permission Denial: {caller} asks to run as user {asked} but is calling from user \
             {own}; this requires {}",
            needed.join(" or ")
        )));
    }
    if user == USER_ALL { Ok(user) } else { existing_user(env, user) }
}

/// The package that the caller acts for: the one it names, if that is of its uid, or else its
/// process's own. The owner acts for none.
pub(crate) fn calling_package(
    env: &Env,
    caller: &Caller,
    claimed: Option<String>,
) -> Result<Option<String>, Exception> {
    let Some(process) = caller.process.and_then(|id| env.processes.get(id)) else {
        return Ok(None);
    };
    match claimed {
        None => Ok(Some(process.application.package_name.clone())),
        Some(package) if env.packages.packages_for_uid(caller.uid).contains(&package) => {
            Ok(Some(package))
        }
        Some(package) => Err(Exception::security(format!(
            "Permission Denial: package {package} does not belong to {caller}"
        ))),
    }
}
