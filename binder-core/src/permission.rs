//! Checking the caller's permissions.

use crate::calling::CallContext;
use crate::{Exception, Result, Role, ServiceManager};

/// Whether the caller holds a permission, as the system's
/// [`PermissionController`](crate::PermissionController) sees it. A process passes its own checks.
///
/// # Errors
/// A security exception if the system has no controller, so that an unchecked call never runs.
pub fn check_calling_permission(permission: &str) -> Result<bool> {
    let Some(caller) = CallContext::current().effective_caller().cloned() else {
        return Ok(true);
    };
    let identity = caller.identity();
    let manager = ServiceManager::of(caller.core());
    match manager.check_permission(permission, identity)? {
        Some(granted) => Ok(granted && identity.role() != Role::Isolated),
        None => {
            let message = format!("cannot check {permission}: this system has no permissions");
            Err(Exception::security(message).into())
        }
    }
}

/// Raises a security exception unless the caller holds every one of the permissions.
pub fn enforce_all_permissions(permissions: &[&str]) -> Result<()> {
    permissions.iter().try_for_each(|permission| enforce_any_permission(&[permission]))
}

/// Raises a security exception unless the caller holds at least one of the permissions.
pub fn enforce_any_permission(permissions: &[&str]) -> Result<()> {
    for permission in permissions {
        if check_calling_permission(permission)? {
            return Ok(());
        }
    }
    Err(Exception::security(format!("Access denied, requires: {}", permissions.join(" or ")))
        .into())
}
