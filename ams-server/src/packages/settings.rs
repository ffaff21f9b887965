//! Changes what a user has decided about a package: its grants, what is enabled, and its data.

use bindery_binder::{Exception, Result};
use bindery_proto::ComponentName;
use bindery_proto::content::pm::permission_info::Protection;

use super::change::ChangeKind;
use super::framework;
use super::manager::Editor;
use super::package::{Package, UserState};
use super::store::{Extent, StoreError};

pub(super) fn unknown_package(name: &str) -> Exception {
    Exception::illegal_argument(format!("Unknown package: {name}"))
}

pub(super) fn check_declared(package: &Package, name: &ComponentName) -> Result<(), Exception> {
    if package.manifest.declares(name.class()) {
        return Ok(());
    }
    let message = format!("Component class {} does not exist in {}", name.class(), name.package());
    Err(Exception::illegal_argument(message))
}

impl Editor<'_> {
    pub(super) fn grant(&self, name: &str, permission: &str, user: i32) -> Result<()> {
        let package = self.requester(name, permission, user)?;
        self.change_user(&package, user, |state| {
            state.granted.insert(permission.to_owned());
            state.denials.remove(permission);
        })?;
        Ok(())
    }

    /// Takes it from all packages that share the uid, since any of them would keep it for the rest.
    pub(super) fn revoke(&self, name: &str, permission: &str, user: i32) -> Result<()> {
        let uid = self.requester(name, permission, user)?.uid(user);
        if !self.packages().check_permission(permission, uid) {
            return Ok(());
        }
        let sharers: Vec<_> = self.packages().with_uid(uid).cloned().collect();
        let _frozen: Vec<_> = sharers.iter().map(|package| self.freeze(package, user)).collect();
        let without = |package: &Package| {
            let mut record = package.record.clone();
            let had_it = record.users.entry(user).or_default().granted.remove(permission);
            had_it.then(|| (package.name().to_owned(), record))
        };
        let records: Vec<_> = sharers.iter().filter_map(without).collect();
        self.commit(
            |store| store.save_all(&records),
            |packages| {
                for (name, record) in &records {
                    packages.set_record(name, record.clone());
                }
            },
        )?;
        Ok(())
    }

    /// None goes back to what the manifest says.
    pub(super) fn set_enabled(&self, name: &str, enabled: Option<bool>, user: i32) -> Result<()> {
        let package = self.changeable(name, user)?;
        let will_be_enabled = enabled.unwrap_or(package.manifest.application.enabled);
        if let Some(why) = self.packages().protection(name, user).filter(|_| !will_be_enabled) {
            return Err(Exception::security(why).into());
        }
        let frozen =
            (package.is_enabled(user) && !will_be_enabled).then(|| self.freeze(&package, user));
        let changed = self.change_user(&package, user, |state| state.enabled = enabled)?;
        drop(frozen);
        if changed {
            self.announce(name, package.uid(user), ChangeKind::Changed);
        }
        Ok(())
    }

    pub(super) fn set_component_enabled(
        &self,
        name: &ComponentName,
        enabled: Option<bool>,
        user: i32,
    ) -> Result<()> {
        let package = self.changeable(name.package(), user)?;
        check_declared(&package, name)?;
        let changed = self.change_user(&package, user, |state| {
            state.components.remove(name.class());
            state.components.extend(enabled.map(|enabled| (name.class().to_owned(), enabled)));
        })?;
        if changed {
            self.announce(name.package(), package.uid(user), ChangeKind::ComponentChanged);
        }
        Ok(())
    }

    pub(super) fn clear_data(&self, name: &str, user: i32) -> Result<()> {
        let package = self.changeable(name, user)?;
        let frozen = self.freeze(&package, user);
        self.clear(name, user, Extent::Clear)?;
        drop(frozen);
        self.announce(name, package.uid(user), ChangeKind::DataCleared);
        Ok(())
    }

    fn changeable(&self, name: &str, user: i32) -> Result<Package, Exception> {
        if name == framework::NAME {
            let message = format!("{name} is the system's own package and cannot be changed");
            return Err(Exception::illegal_argument(message));
        }
        self.packages().for_user(name, user).cloned().ok_or_else(|| unknown_package(name))
    }

    /// The package, if the permission is one that can be granted to it at run time.
    pub(super) fn requester(
        &self,
        name: &str,
        permission: &str,
        user: i32,
    ) -> Result<Package, Exception> {
        let package = self.changeable(name, user)?;
        let protection = self.packages().definition(permission).map(|(_, info)| info.protection);
        match protection {
            None => Err(Exception::illegal_argument(format!("Unknown permission: {permission}"))),
            Some(_) if !package.manifest.requested_permissions.contains(permission) => {
                Err(Exception::security(format!(
                    "Package {name} has not requested permission {permission}"
                )))
            }
            Some(Protection::DANGEROUS) => Ok(package),
            Some(_) if super::framework::is_development_permission(permission) => Ok(package),
            Some(_) => Err(Exception::security(format!(
                "Permission {permission} is not a changeable permission type"
            ))),
        }
    }

    /// False if that changed nothing, and so nothing was written.
    pub(super) fn change_user(
        &self,
        package: &Package,
        user: i32,
        change: impl FnOnce(&mut UserState),
    ) -> Result<bool, StoreError> {
        let mut record = package.record.clone();
        change(record.users.entry(user).or_default());
        if record.user(user) == package.record.user(user) {
            return Ok(false);
        }
        self.commit(
            |store| store.save(package.name(), &record),
            |packages| packages.set_record(package.name(), record.clone()),
        )?;
        Ok(true)
    }
}
