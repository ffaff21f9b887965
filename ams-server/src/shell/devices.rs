//! Between the keeper of devices, the installed packages and the manager.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use bindery_proto::user;

use super::{End, Mailbox};
use crate::manager::Uid;
use crate::packages::{PackageManager, Packages};
use crate::sandbox::{DeviceKeeper, DeviceListener, Entitlement, Inventory};

/// From now on each app has the devices that the settings give it. An install or a grant returns
/// only once that is so.
pub(crate) fn follow_devices(
    keeper: &DeviceKeeper,
    packages: &PackageManager,
    mailbox: &Mailbox,
) -> io::Result<()> {
    if keeper.is_idle() {
        return Ok(());
    }
    let (told, mapped) = (keeper.clone(), keeper.permissions());
    packages.define_permissions(&mapped);
    packages.observe(move |installed| told.set_apps(all_apps(installed, &mapped)));
    keeper.follow(mailbox.clone())
}

/// `mapped` are the permissions that give devices.
pub(super) fn entitlement(
    installed: &Packages,
    mapped: &BTreeSet<String>,
    uid: Uid,
) -> Entitlement {
    let has_data = |package: &String| installed.uid(package, user::user_id(uid)).is_some();
    let is_held = |permission: &&String| installed.check_permission(permission, uid);
    Entitlement {
        packages: installed.packages_for_uid(uid).into_iter().filter(has_data).collect(),
        permissions: mapped.iter().filter(is_held).cloned().collect(),
    }
}

fn all_apps(installed: &Packages, mapped: &BTreeSet<String>) -> BTreeMap<Uid, Entitlement> {
    let uids = installed.users().into_iter().flat_map(|user| installed.uids(user));
    let apps = uids.filter(|(_, uid)| user::app_id(*uid) >= user::FIRST_APPLICATION_UID);
    apps.map(|(_, uid)| (uid, entitlement(installed, mapped, uid))).collect()
}

impl DeviceListener for Mailbox {
    fn devices_changed(&self, inventory: Inventory) {
        self.post(|shell| shell.event(|manager, env| manager.on_devices_changed(env, inventory)));
    }

    fn mounter_died(&self) {
        self.post(|shell| shell.end = Some(End::MounterDied));
    }
}
