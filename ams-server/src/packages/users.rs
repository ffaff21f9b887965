//! Which users exist, and which packages each of them has.
//!
//! A package's code is installed once. A user either has it, with data and settings of its own, or
//! does not see it at all. Which users *run* is the activity manager's business.

use bindery_binder::{Exception, Result};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::user::{self, LAST_USER, USER_SYSTEM};

use super::change::ChangeKind;
use super::failure::Failure;
use super::framework;
use super::manager::{Editor, PackageManager};
use super::package::{Record, UserState};
use super::settings::unknown_package;
use super::store::{Extent, StoreError, StoredUser, UserList};
use super::table::Packages;

const MAX_NAME_CHARS: usize = 100;

impl Packages {
    /// The users that exist, by id.
    pub(crate) fn users(&self) -> Vec<i32> {
        self.user_list.users.keys().copied().filter(|user| self.has_user(*user)).collect()
    }

    pub(crate) fn has_user(&self, user: i32) -> bool {
        self.user_name(user).is_some()
    }

    pub(crate) fn user_name(&self, user: i32) -> Option<&str> {
        let stored = self.user_list.users.get(&user)?;
        (!stored.partial).then_some(&stored.name)
    }

    /// Every package with the uid that it has, or would have, for the user.
    pub(crate) fn uids(&self, user: i32) -> Vec<(String, i32)> {
        let all = self.sorted().into_iter();
        all.map(|package| (package.name().to_owned(), package.uid(user))).collect()
    }

    /// The users who have the package, or for whom its data is kept.
    pub(super) fn users_with(&self, record: &Record) -> Vec<i32> {
        self.users().into_iter().filter(|user| !record.user(*user).uninstalled).collect()
    }

    /// Gives a package that is being installed to one user or to all. An update takes it from none.
    pub(super) fn assign(&self, name: &str, record: &mut Record, to: i32) -> Result<(), Failure> {
        let is_for_all = to == ActivityManagerProxy::USER_ALL;
        if !is_for_all && !self.has_user(to) {
            let detail = format!("there is no user {to}");
            return Err(Failure::new("INSTALL_FAILED_USER_RESTRICTED", detail));
        }
        for user in self.users() {
            let state = record.users.entry(user).or_default();
            let keeps_it = self.get(name).is_some() && !state.uninstalled;
            state.uninstalled = !(is_for_all || user == to || keeps_it);
        }
        Ok(())
    }
}

impl PackageManager {
    /// Takes a package and its data from one user, or from all.
    pub(crate) fn uninstall(&self, name: &str, user: i32) -> Result<(), Failure> {
        match user {
            ActivityManagerProxy::USER_ALL => self.edit().uninstall(name, false),
            one => self.edit().uninstall_for(name, false, one),
        }
    }

    /// Gives the new user's id. `limit` counts user 0 too.
    pub(crate) fn create_user(&self, name: &str, limit: usize) -> Result<i32> {
        self.edit().create_user(name, limit)
    }

    /// Deletes all that is stored for a user, of whom nothing may be running.
    pub(crate) fn remove_user(&self, user: i32) -> Result<(), StoreError> {
        self.edit().remove_user(user)
    }
}

impl Editor<'_> {
    fn create_user(&self, name: &str, limit: usize) -> Result<i32> {
        let length = name.chars().count();
        if !(1..=MAX_NAME_CHARS).contains(&length) {
            let message =
                format!("A user's name has 1 to {MAX_NAME_CHARS} characters, not {length}");
            return Err(Exception::illegal_argument(message).into());
        }
        if self.packages().users().len() >= limit {
            let message = format!("There can be no more users: limit.users is {limit}");
            return Err(Exception::illegal_state(message).into());
        }
        let user = self.unused_id()?;
        self.change_list(|list| {
            list.next_id = user + 1;
            list.users.insert(user, StoredUser { name: name.to_owned(), partial: true });
        })?;
        if let Err(error) = self.equip(user) {
            self.finish_partial_users();
            return Err(error.into());
        }
        Ok(user)
    }

    /// It also avoids the ids of a list that was lost, as far as anything still bears them.
    fn unused_id(&self) -> Result<i32> {
        let packages = self.packages();
        let in_records = packages.records().flat_map(|(_, record)| record.users.keys().copied());
        let highest = in_records.fold(self.store.highest_user_with_files()?, i32::max);
        let user = packages.user_list.next_id.max(highest.saturating_add(1));
        if user > LAST_USER {
            let message = format!("Every user id up to {LAST_USER} has been used");
            return Err(Exception::illegal_state(message).into());
        }
        Ok(user)
    }

    /// Gives a partial user the packages of user 0, and makes it whole.
    fn equip(&self, user: i32) -> Result<(), StoreError> {
        let packages = self.packages();
        for (name, record) in packages.records().filter(|(name, _)| *name != framework::NAME) {
            let state = if record.user(USER_SYSTEM).uninstalled {
                UserState { uninstalled: true, ..UserState::default() }
            } else {
                self.first_state(name)
            };
            if record.code.is_some() {
                self.store.create_data(name, user)?;
            }
            if state != UserState::default() {
                self.change_record(name, |record| _ = record.users.insert(user, state))?;
            }
        }
        self.set_partial(user, false)
    }

    /// An old app cannot ask for its permissions, so it starts out with them.
    pub(super) fn first_state(&self, name: &str) -> UserState {
        let mut state = UserState::default();
        if let Some(package) = self.package(name)
            && package.manifest.predates_runtime_permissions
        {
            state.granted.clone_from(&package.manifest.requested_permissions);
            state.granted.retain(|name| !framework::is_development_permission(name));
        }
        state
    }

    fn remove_user(&self, user: i32) -> Result<(), StoreError> {
        self.set_partial(user, true)?;
        self.finish_partial_users();
        Ok(())
    }

    /// A failure leaves the user partial, and so out of sight, for the next boot to try again.
    pub(super) fn finish_partial_users(&self) {
        let list = self.packages().user_list.clone();
        for (&user, _) in list.users.iter().filter(|(_, stored)| stored.partial) {
            if let Err(error) = self.erase(user) {
                log::warn!(target: "UserManager", "files of user {user} stay until boot: {error}");
            }
        }
    }

    fn erase(&self, user: i32) -> Result<(), StoreError> {
        self.store.delete_user_files(user)?;
        let packages = self.packages();
        for (name, record) in packages.records() {
            let was_launched = record.launched().remove(&user);
            if was_launched || record.users.contains_key(&user) {
                self.change_record(name, |record| _ = record.users.remove(&user))?;
            }
        }
        self.change_list(|list| _ = list.users.remove(&user))
    }

    /// Takes the package from one user. With the last user its code goes too.
    pub(super) fn uninstall_for(
        &self,
        name: &str,
        keep_data: bool,
        user: i32,
    ) -> Result<(), Failure> {
        let package = self.packages().for_user(name, user).cloned();
        let Some(package) = package else {
            let detail = format!("{name} is not installed for user {user}");
            return Err(Failure::new("DELETE_FAILED_INTERNAL_ERROR", detail));
        };
        if name == framework::NAME || self.packages().users_with(&package.record) == [user] {
            return self.uninstall(name, keep_data);
        }
        self.check_unprotected(name, user)?;
        let _frozen = self.freeze(&package, user);
        if keep_data {
            self.change_record(name, |record| {
                record.users.entry(user).or_default().uninstalled = true;
            })?;
            self.mark_stopped(name, user);
        } else {
            self.clear(name, user, Extent::Uninstall)?;
        }
        let kind = if keep_data { ChangeKind::RemovedKeepingData } else { ChangeKind::Removed };
        self.announce(name, package.uid(user), kind);
        Ok(())
    }

    /// Gives a user a package that another user has.
    pub(super) fn install_existing(&self, name: &str, user: i32) -> Result<()> {
        let package = self.package(name).ok_or_else(|| unknown_package(name))?;
        if package.record.user(user).uninstalled {
            let mut state = package.record.user(user).clone();
            state.uninstalled = false;
            self.change_record(name, |record| _ = record.users.insert(user, state))?;
            self.announce(name, user::uid(user, package.record.app_id), ChangeKind::Added);
        }
        Ok(())
    }

    fn set_partial(&self, user: i32, partial: bool) -> Result<(), StoreError> {
        self.change_list(|list| {
            list.users.entry(user).and_modify(|stored| stored.partial = partial);
        })
    }

    fn change_list(&self, change: impl FnOnce(&mut UserList)) -> Result<(), StoreError> {
        let mut list = self.packages().user_list.clone();
        change(&mut list);
        self.commit(|store| store.save_users(&list), |packages| packages.user_list = list.clone())
    }

    /// For an installed package or a retained one.
    pub(super) fn change_record(
        &self,
        name: &str,
        change: impl FnOnce(&mut Record),
    ) -> Result<(), StoreError> {
        let Some(mut record) = self.packages().record(name).cloned() else { return Ok(()) };
        change(&mut record);
        self.commit(
            |store| store.save(name, &record),
            |packages| packages.set_record(name, record.clone()),
        )
    }
}

#[cfg(test)]
impl Packages {
    pub(crate) fn add_user(&mut self, user: i32) {
        self.user_list.users.insert(user, StoredUser { name: user.to_string(), partial: false });
    }

    pub(crate) fn drop_user(&mut self, user: i32) {
        self.user_list.users.remove(&user);
    }
}
