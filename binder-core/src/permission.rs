//! Checking the caller's permissions.

use crate::calling::effective_caller;
use crate::transport::Peer;
use crate::{Error, Exception, Result, ServiceManager, is_remote_call};

/// Whether the caller holds a permission, as the system's
/// [`PermissionController`](crate::PermissionController) sees it.
///
/// As on Android, it is false unless this thread or async handler serves a call from another
/// process, and while the identity is [cleared](crate::clear_calling_identity). A task or a thread
/// that a handler has spawned serves none: give it a [`Caller`](crate::Caller).
///
/// # Errors
/// A security exception if the system has no controller, so that an unchecked call never runs.
pub fn check_calling_permission(permission: &str) -> Result<bool> {
    effective_caller().map_or(Ok(false), |caller| holds(&caller, permission))
}

pub(crate) fn holds(caller: &Peer, permission: &str) -> Result<bool> {
    let verdict = ServiceManager::of(caller.core()).check_permission(permission, caller.identity());
    verdict?.ok_or_else(|| uncheckable(permission))
}

pub(crate) async fn holds_async(caller: &Peer, permission: &str) -> Result<bool> {
    let manager = ServiceManager::of(caller.core());
    let verdict = manager.check_permission_async(permission, caller.identity()).await;
    verdict?.ok_or_else(|| uncheckable(permission))
}

fn uncheckable(permission: &str) -> Error {
    Exception::security(format!("cannot check {permission}: this system has no permissions")).into()
}

pub(crate) fn denied(required: &str) -> Error {
    Exception::security(format!("Access denied, requires: {required}")).into()
}

/// Raises a security exception unless the caller holds every one of the permissions.
pub fn enforce_all_permissions(permissions: &[&str]) -> Result<()> {
    permissions.iter().try_for_each(|permission| enforce_any_permission(&[permission]))
}

/// Raises a security exception unless the caller holds at least one of the permissions.
///
/// A stub calls this as a call arrives. So with no other process behind the call, it is this
/// process that calls its own object, which it may.
pub fn enforce_any_permission(permissions: &[&str]) -> Result<()> {
    if !is_remote_call() {
        return Ok(());
    }
    for permission in permissions {
        if check_calling_permission(permission)? {
            return Ok(());
        }
    }
    Err(denied(&permissions.join(" or ")))
}
