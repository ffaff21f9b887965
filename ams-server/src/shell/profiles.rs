//! Says what each zygote's sandbox lets in, and replaces the sandboxes that a change has outdated.

use bindery_proto::user;

use super::devices::entitlement;
use super::mailbox::Reply;
use super::{Mailbox, Shell};
use crate::manager::Uid;
use crate::packages::{ChangeKind, PackageChange};
use crate::sandbox::{Change, Profile};

const INTERNET: &str = "android.permission.INTERNET";

impl Mailbox {
    /// One of the machine's files that apps read has been replaced.
    pub(crate) fn tell_of_change(&self, change: Change) {
        self.post(|shell| match change {
            Change::Resolver { needs_new_zygotes: true } => shell.renew_zygotes(Some(INTERNET)),
            Change::Resolver { needs_new_zygotes: false } => {}
            Change::TimeZone { needs_new_zygotes, name } => {
                if needs_new_zygotes {
                    shell.renew_zygotes(None);
                }
                shell.event(|manager, env| manager.on_time_zone_changed(env, name));
            }
        });
    }
}

impl Shell {
    /// Of the apps that hold the permission, or of all. Their processes run on.
    fn renew_zygotes(&mut self, permission: Option<&str>) {
        let installed = self.outside.packages.snapshot();
        for (package, uid) in installed.users().into_iter().flat_map(|user| installed.uids(user)) {
            if permission.is_none_or(|permission| installed.check_permission(permission, uid)) {
                self.outside.spawner.drop_zygote(&package);
            }
        }
    }

    pub(super) fn profile(&self, uid: Uid) -> Profile {
        if user::is_isolated(uid) {
            return Profile { uid, ..Profile::default() };
        }
        let installed = self.outside.packages.snapshot();
        Profile {
            uid,
            app: entitlement(&installed, &self.outside.devices.permissions(), uid),
            network: installed.check_permission(INTERNET, uid),
            ..Profile::default()
        }
    }

    /// A sandbox holds the data folders and permissions of all packages of its uid, and cannot
    /// change. So a change to one package stops the others that share its uid.
    pub(super) fn renew_sandboxes(&mut self, change: &PackageChange) {
        if matches!(change.kind, ChangeKind::Changed | ChangeKind::ComponentChanged) {
            return;
        }
        let sharing = self.profile(change.uid).app.packages;
        for package in sharing.iter().filter(|package| **package != change.package) {
            let (unheard, _) = Reply::for_the_system();
            self.event_with_ticket(unheard, |manager, env, ticket| {
                manager.stop_package(env, package, user::user_id(change.uid), ticket);
                Ok(())
            });
        }
    }
}
