//! The stored list of users, and each user's folders.
//!
//! A user is *partial* while it is being made or removed. Nobody sees a partial user, and the next
//! boot removes it.

use std::collections::BTreeMap;
use std::fs;
use std::io;

use bindery_proto::user::{LAST_USER, USER_SYSTEM};
use serde::{Deserialize, Serialize};

use super::files::{self, At};
use super::{Result, Store, StoreError};
use crate::disk::SNAPSHOTS;
use crate::durable;
use crate::versioned::{self, Unreadable};

const FORMAT: u32 = 1;
const FIRST_ADDED_USER: i32 = 10;
const FIRST_USERS_NAME: &str = "Owner";

/// The content of `users.json`. The field names are a stored format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::packages) struct UserList {
    format: u32,
    /// It only rises, so that nothing that a removed user left behind can pass to a new one.
    pub(in crate::packages) next_id: i32,
    pub(in crate::packages) users: BTreeMap<i32, StoredUser>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::packages) struct StoredUser {
    pub(in crate::packages) name: String,
    pub(in crate::packages) partial: bool,
}

impl Default for UserList {
    fn default() -> Self {
        let first = StoredUser { name: FIRST_USERS_NAME.to_owned(), partial: false };
        Self { format: FORMAT, next_id: FIRST_ADDED_USER, users: [(USER_SYSTEM, first)].into() }
    }
}

impl UserList {
    fn checked(mut self) -> Result<Self, String> {
        if self.users.get(&USER_SYSTEM).is_none_or(|first| first.partial) {
            return Err("it lacks user 0".to_owned());
        }
        self.next_id = self.next_id.max(FIRST_ADDED_USER);
        for &id in self.users.keys() {
            if !(USER_SYSTEM..=LAST_USER).contains(&id) {
                return Err(format!("{id} is not from 0 to {LAST_USER}"));
            }
            self.next_id = self.next_id.max(id + 1);
        }
        Ok(self)
    }
}

impl Store {
    pub(super) fn load_users(&self) -> Result<UserList> {
        let path = self.home.users_file();
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(UserList::default()),
            bytes => bytes.at(&path)?,
        };
        let damaged = |cause: String| {
            let advice = "restore the file, or move it away to keep only user 0";
            let cause = io::Error::other(format!("it is damaged: {cause}; {advice}"));
            StoreError::Io { path: path.clone(), cause }
        };
        match versioned::parse::<UserList>(&bytes, FORMAT) {
            Ok(list) => list.checked().map_err(damaged),
            Err(Unreadable::Damaged(cause)) => Err(damaged(cause)),
            Err(Unreadable::Newer(newer)) => Err(StoreError::Newer { path, newer }),
        }
    }

    pub(in crate::packages) fn save_users(&self, list: &UserList) -> Result<()> {
        let path = self.home.users_file();
        let bytes = serde_json::to_vec_pretty(list).map_err(io::Error::from).at(&path)?;
        durable::replace(&path, &path.with_extension("new"), &[&bytes]).at(&path)
    }

    /// The highest user that has a folder, whether or not it is in the list.
    pub(in crate::packages) fn highest_user_with_files(&self) -> Result<i32> {
        let mut folders = files::list(&self.data_root)?;
        folders.extend(files::list(&self.home.backups_dir())?);
        let users = folders.iter().filter_map(|folder| files::name(folder).parse().ok());
        Ok(users.filter(|user| *user <= LAST_USER).max().unwrap_or(USER_SYSTEM))
    }

    pub(in crate::packages) fn delete_user_files(&self, user: i32) -> Result<()> {
        let name = user.to_string();
        self.discard_data(&self.data_root.join(&name))?;
        self.discard_data(&self.data_root.join(SNAPSHOTS).join(&name))?;
        files::delete(&self.home.backups_dir().join(name));
        Ok(())
    }
}
