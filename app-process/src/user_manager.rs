//! An app's side of the system service "user".

use bindery_proto::os::{UserInfo, UserManagerProxy};

use crate::{Context, Result, UserHandle};

/// Tells of the system's users, and manages them. It keeps no context.
#[derive(Clone, Debug)]
pub struct UserManager {
    service: UserManagerProxy,
    user: UserHandle,
}

impl dyn Context {
    /// The system service "user".
    pub fn user_manager(&self) -> Result<UserManager> {
        let service = self.required_service(UserManagerProxy::SERVICE_NAME)?;
        Ok(UserManager { service, user: self.user() })
    }
}

impl UserManager {
    /// The user of the context that this came from.
    pub fn own_user(&self) -> Result<UserInfo> {
        self.user_info(self.user)
    }

    /// Any user but the app's own needs `INTERACT_ACROSS_USERS` or `MANAGE_USERS`.
    pub fn user_info(&self, user: UserHandle) -> Result<UserInfo> {
        Ok(self.service.get_user_info(user.id())?)
    }

    /// All users. Needs `MANAGE_USERS`.
    pub fn users(&self) -> Result<Vec<UserInfo>> {
        Ok(self.service.get_users()?)
    }

    /// Adds a user, who is not running yet. Needs `MANAGE_USERS`.
    pub fn create_user(&self, name: &str) -> Result<UserHandle> {
        Ok(UserHandle::new(self.service.create_user(name)?.id))
    }

    /// Stops a user, and deletes its data. Needs `MANAGE_USERS`.
    pub fn remove_user(&self, user: UserHandle) -> Result<()> {
        Ok(self.service.remove_user(user.id())?)
    }

    /// Lets a user's apps run in the background. Needs `INTERACT_ACROSS_USERS_FULL`.
    pub fn start_user(&self, user: UserHandle) -> Result<()> {
        Ok(self.service.start_user(user.id())?)
    }

    /// Brings a user to the front. Needs `INTERACT_ACROSS_USERS_FULL`.
    pub fn switch_user(&self, user: UserHandle) -> Result<()> {
        Ok(self.service.switch_user(user.id())?)
    }

    /// Returns once the user's processes are gone. Needs `INTERACT_ACROSS_USERS_FULL`.
    pub fn stop_user(&self, user: UserHandle) -> Result<()> {
        Ok(self.service.stop_user(user.id())?)
    }
}
