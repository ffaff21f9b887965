//! Dangerous permissions that an app asks for while it runs, and the answers that it has had.

use bindery_binder::{Exception, Result};
use bindery_proto::app::PermissionGrantState;
use bindery_proto::content::pm::permission_info::Protection;
use bindery_proto::host::truncate;
use bindery_proto::user::{USER_SYSTEM, user_id};

use super::manager::PackageManager;
use super::package::Package;
use super::table::Packages;

/// As on Android, a user who has said no twice is not asked again.
const FINAL_DENIAL: u8 = 2;

impl Packages {
    /// The package of this uid that may be granted the permission, if nobody has ruled that out.
    pub(crate) fn open_request(&self, permission: &str, uid: i32) -> Option<&str> {
        let is_open = self.is_dangerous(permission)
            && !self.check_permission(permission, uid)
            && self.denials(permission, uid) < FINAL_DENIAL
            && !self
                .with_uid(uid)
                .any(|it| it.record.user(user_id(uid)).fixed.contains(permission));
        let requests = |it: &&Package| it.manifest.requested_permissions.contains(permission);
        self.with_uid(uid).filter(|_| is_open).find(requests).map(Package::name)
    }

    pub(crate) fn needs_rationale(&self, permission: &str, uid: i32) -> bool {
        self.open_request(permission, uid).is_some() && self.denials(permission, uid) > 0
    }

    fn denials(&self, permission: &str, uid: i32) -> u8 {
        let count = |it: &Package| it.record.user(user_id(uid)).denials.get(permission).copied();
        self.with_uid(uid).filter_map(count).max().unwrap_or(0)
    }

    fn is_dangerous(&self, permission: &str) -> bool {
        self.definition(permission).is_some_and(|(_, it)| it.protection == Protection::DANGEROUS)
    }
}

impl PackageManager {
    /// Does nothing unless the request is still open.
    pub(crate) fn answer_request(&self, uid: i32, permission: &str, grants: bool) -> Result<()> {
        let editor = self.edit();
        let open = editor.packages().open_request(permission, uid).map(str::to_owned);
        let Some(name) = open else { return Ok(()) };
        if grants {
            return editor.grant(&name, permission, user_id(uid));
        }
        let count = editor.packages().denials(permission, uid) + 1;
        let package = editor.requester(&name, permission, user_id(uid))?;
        editor.change_user(&package, user_id(uid), |state| {
            state.denials.insert(permission.to_owned(), count);
        })?;
        Ok(())
    }

    pub(crate) fn set_grant_state(
        &self,
        name: &str,
        permission: &str,
        state: PermissionGrantState,
    ) -> Result<()> {
        let editor = self.edit();
        if !editor.packages().is_dangerous(permission) {
            let message = format!("{:?} is no dangerous permission", truncate(permission, 256));
            return Err(Exception::illegal_argument(message).into());
        }
        if state.name().is_none() {
            return Err(Exception::illegal_argument(format!("There is no state {state:?}")).into());
        }
        let package = editor.requester(name, permission, USER_SYSTEM)?;
        editor.change_user(&package, USER_SYSTEM, |user| {
            user.denials.remove(permission);
            user.fixed.remove(permission);
            user.fixed
                .extend((state != PermissionGrantState::DEFAULT).then(|| permission.to_owned()));
        })?;
        match state {
            PermissionGrantState::GRANTED => editor.grant(name, permission, USER_SYSTEM),
            PermissionGrantState::DENIED => editor.revoke(name, permission, USER_SYSTEM),
            _ => Ok(()),
        }
    }
}
