//! IUserManager. Which users exist is stored by the package manager, and which run is decided by
//! the activity manager, so its methods wait for both, on a Binder thread.

use bindery_binder::{Interface, Result};
use bindery_proto::os::{IUserManager, UserInfo, UserManagerProxy};
use futures_executor::block_on;

use super::Published;
use crate::manager::Manager;
use crate::packages::PackageManager;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate, packages: PackageManager) -> Published {
    let proxy = UserManagerProxy::new(UserManagerService { gate, packages });
    (UserManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct UserManagerService {
    gate: Gate,
    packages: PackageManager,
}

impl IUserManager for UserManagerService {
    fn get_users(&self) -> Result<Vec<UserInfo>> {
        block_on(self.gate.call(|_, env, caller| Manager::list_users(env, caller)))
    }

    fn get_user_info(&self, user: i32) -> Result<UserInfo> {
        block_on(self.gate.call(move |_, env, caller| Manager::user_info(env, caller, user)))
    }

    fn create_user(&self, name: &str) -> Result<UserInfo> {
        let limit =
            block_on(self.gate.call(|_, env, caller| Manager::may_create_user(env, caller)))?;
        let id = self.packages.create_user(name, limit)?;
        self.gate
            .mailbox()
            .post(move |shell| shell.event(|manager, env| manager.on_user_added(env, id)));
        Ok(UserInfo { id, name: name.to_owned(), ..UserInfo::default() })
    }

    fn remove_user(&self, user: i32) -> Result<()> {
        let user =
            self.gate.call(move |_, env, caller| Manager::may_remove_user(env, caller, user));
        let user = block_on(user)?;
        block_on(self.gate.wait(move |manager, env, caller, ticket| {
            manager.remove_user_for(env, caller, user, ticket)
        }))?;
        let removed = self.packages.remove_user(user);
        // Not through the gate: the caller may have been one of that user's apps.
        self.gate.mailbox().post(move |shell| {
            shell.event(|manager, env| manager.end_user_removal(env, user));
        });
        Ok(removed?)
    }

    fn start_user(&self, user: i32) -> Result<()> {
        block_on(
            self.gate.call(move |manager, env, caller| manager.start_user_for(env, caller, user)),
        )
    }

    fn switch_user(&self, user: i32) -> Result<()> {
        block_on(
            self.gate.call(move |manager, env, caller| manager.switch_user_for(env, caller, user)),
        )
    }

    fn stop_user(&self, user: i32) -> Result<()> {
        let stopped = self.gate.wait(move |manager, env, caller, ticket| {
            manager.stop_user_for(env, caller, user, ticket)
        });
        block_on(stopped).map(drop)
    }
}
