//! The checks on a caller that many methods share.

use bindery_binder::Exception;
use bindery_proto::user::{ROOT_UID, USER_SYSTEM};

use super::{Caller, Env, USER_ALL, USER_CURRENT, Uid, UserId};

/// The users whose apps can run.
pub(super) const RUNNING_USERS: &[UserId] = &[USER_SYSTEM];

const INTERACT_ACROSS_USERS: &str = "android.permission.INTERACT_ACROSS_USERS";
const INTERACT_ACROSS_USERS_FULL: &str = "android.permission.INTERACT_ACROSS_USERS_FULL";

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

pub(crate) fn enforce_owner(caller: &Caller, method: &str) -> Result<(), Exception> {
    if caller.is_owner() {
        return Ok(());
    }
    let message = format!("Permission Denial: {method} from {caller} is for the system's owner");
    Err(Exception::security(message))
}

/// The one user that the caller means, and may act as.
pub(crate) fn one_user(env: &Env, caller: &Caller, user: UserId) -> Result<UserId, Exception> {
    if user == USER_ALL {
        return Err(Exception::illegal_argument("This call is for one user, not for all"));
    }
    any_user(env, caller, user)
}

/// Like [`one_user`], for a method that also takes all users.
pub(crate) fn any_user(env: &Env, caller: &Caller, user: UserId) -> Result<UserId, Exception> {
    let user = if user == USER_CURRENT { USER_SYSTEM } else { user };
    if user != caller.user() && !holds(env, caller.uid, INTERACT_ACROSS_USERS_FULL) {
        enforce(env, caller, &format!("acting as user {user}"), INTERACT_ACROSS_USERS)?;
    }
    if user != USER_ALL && !env.packages.has_user(user) {
        return Err(Exception::illegal_argument(format!("There is no user {user}")));
    }
    Ok(user)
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
