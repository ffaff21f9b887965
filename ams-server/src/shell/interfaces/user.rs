//! IUserManager. Which users exist is stored by the package manager, and which run is decided by
//! the activity manager, so its methods wait for both, on a Binder thread.

use bindery_binder::Result;
use bindery_proto::os::{IUserManager, UserInfo};
use futures_executor::block_on;

use crate::manager::access::{self, INTERACT_ACROSS_USERS_FULL, MANAGE_USERS};
use crate::manager::{Env, UserId};
use crate::packages::PackageManager;
use crate::shell::gate::Gate;

/// The object behind the name "user".
#[derive(Debug)]
pub(super) struct UserManagerService {
    pub(super) gate: Gate,
    pub(super) packages: PackageManager,
}

fn describe(env: &Env, id: UserId) -> UserInfo {
    UserInfo {
        id,
        name: env.packages.user_name(id).unwrap_or_default().to_owned(),
        running: env.users.is_running(id),
        current: env.users.current() == id,
        ..UserInfo::default()
    }
}

impl IUserManager for UserManagerService {
    fn get_users(&self) -> Result<Vec<UserInfo>> {
        block_on(self.gate.call(|_, env, caller| {
            access::enforce(env, caller, "getUsers", MANAGE_USERS)?;
            Ok(env.packages.users().into_iter().map(|user| describe(env, user)).collect())
        }))
    }

    fn get_user_info(&self, user: i32) -> Result<UserInfo> {
        block_on(self.gate.call(move |_, env, caller| {
            let user = if access::holds(env, caller.uid, MANAGE_USERS) {
                access::existing_user(env, user)?
            } else {
                access::user_to_ask(env, caller, user)?
            };
            Ok(describe(env, user))
        }))
    }

    fn create_user(&self, name: &str) -> Result<UserInfo> {
        let limit = block_on(self.gate.call(|_, env, caller| {
            access::enforce(env, caller, "createUser", MANAGE_USERS)?;
            Ok(env.limits.users)
        }))?;
        let id = self.packages.create_user(name, limit)?;
        self.gate
            .mailbox()
            .post(move |shell| shell.event(|manager, env| manager.on_user_added(env, id)));
        Ok(UserInfo { id, name: name.to_owned(), ..UserInfo::default() })
    }

    fn remove_user(&self, user: i32) -> Result<()> {
        let user = block_on(self.gate.call(move |_, env, caller| {
            access::enforce(env, caller, "removeUser", MANAGE_USERS)?;
            access::existing_user(env, user)
        }))?;
        block_on(self.gate.wait(move |manager, env, _, ticket| {
            manager.begin_user_removal(env, access::existing_user(env, user)?, ticket)
        }))?;
        let removed = self.packages.remove_user(user);
        // Not through the gate: the caller may have been one of that user's apps.
        self.gate.mailbox().post(move |shell| {
            shell.event(|manager, env| manager.end_user_removal(env, user));
        });
        Ok(removed?)
    }

    fn start_user(&self, user: i32) -> Result<()> {
        block_on(self.gate.call(move |manager, env, caller| {
            access::enforce(env, caller, "startUser", INTERACT_ACROSS_USERS_FULL)?;
            manager.start_user(env, access::existing_user(env, user)?)
        }))
    }

    fn switch_user(&self, user: i32) -> Result<()> {
        block_on(self.gate.call(move |manager, env, caller| {
            access::enforce(env, caller, "switchUser", INTERACT_ACROSS_USERS_FULL)?;
            manager.switch_user(env, access::existing_user(env, user)?)
        }))
    }

    fn stop_user(&self, user: i32) -> Result<()> {
        let stopped = self.gate.wait(move |manager, env, caller, ticket| {
            access::enforce(env, caller, "stopUser", INTERACT_ACROSS_USERS_FULL)?;
            manager.stop_user(env, access::existing_user(env, user)?, ticket)
        });
        block_on(stopped).map(drop)
    }
}
