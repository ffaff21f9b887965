//! Decides who holds a permission, and who may reach a component.
//!
//! Nothing is settled at install: each check looks at the permission's definition of the moment.
//! So the order of installs does not matter, and a permission goes with the package that defined it.

use bindery_proto::content::pm::permission_info::Protection;
use bindery_proto::content::pm::{ComponentInfo, PermissionInfo};
use bindery_proto::user;

use super::framework::is_development_permission;
use super::package::Package;
use super::table::Packages;

/// Why a caller may not reach a component. Displays as the end of Android's "Permission Denial".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Denial {
    #[error("is not allowed for an isolated process")]
    Isolated,
    #[error("not exported from uid {owner_uid}")]
    NotExported { owner_uid: i32 },
    #[error("requires {0}")]
    Requires(String),
}

impl Packages {
    /// Whether the uid holds the permission. Packages that share a uid share their permissions.
    pub(crate) fn check_permission(&self, permission: &str, uid: i32) -> bool {
        if user::is_privileged(uid) {
            return true;
        }
        let Some((definer, definition)) = self.definition(permission) else { return false };
        let is_granted = |package: &Package| {
            package.record.user(user::user_id(uid)).granted.contains(permission)
        };
        let qualifies = |package: &Package| match definition.protection {
            Protection::NORMAL => true,
            Protection::DANGEROUS => is_granted(package),
            _ if is_development_permission(permission) => is_granted(package),
            _ => package.record.signer == definer.record.signer,
        };
        let requests =
            |package: &Package| package.manifest.requested_permissions.contains(permission);
        self.with_uid(uid).any(|package| requests(package) && qualifies(package))
    }

    /// Checks a caller against a component's `exported` and `permission`.
    pub(crate) fn check_component_access(
        &self,
        caller_uid: i32,
        component: &ComponentInfo,
        user: i32,
    ) -> Result<(), Denial> {
        let owner_uid = self.uid(component.name.package(), user).unwrap_or(user::SYSTEM_UID);
        self.check_access(
            caller_uid,
            owner_uid,
            component.exported,
            component.permission.as_deref(),
        )
    }

    /// Checks a caller against anything that has an owner, and may be exported and guarded.
    pub(crate) fn check_access(
        &self,
        caller_uid: i32,
        owner_uid: i32,
        exported: bool,
        permission: Option<&str>,
    ) -> Result<(), Denial> {
        if user::is_privileged(caller_uid) {
            return Ok(());
        }
        if user::is_isolated(caller_uid) {
            return Err(Denial::Isolated);
        }
        if user::app_id(caller_uid) == user::app_id(owner_uid) {
            return Ok(());
        }
        if !exported {
            return Err(Denial::NotExported { owner_uid });
        }
        match permission {
            Some(permission) if !self.check_permission(permission, caller_uid) => {
                Err(Denial::Requires(permission.to_owned()))
            }
            _ => Ok(()),
        }
    }

    /// The definition that counts, which is the earliest installed, and its package.
    pub(super) fn definition(&self, permission: &str) -> Option<(&Package, &PermissionInfo)> {
        let place = self.permissions.get(permission)?.first()?;
        let package = self.get(&place.package)?;
        Some((package, package.manifest.permissions.get(place.index)?))
    }
}
