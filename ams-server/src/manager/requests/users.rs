//! Requests about users.

use bindery_proto::os::UserInfo;

use super::Checked;
use crate::manager::access::{self, INTERACT_ACROSS_USERS_FULL, MANAGE_USERS};
use crate::manager::{Caller, Env, Manager, Ticket, UserId};

fn describe(env: &Env, id: UserId) -> UserInfo {
    UserInfo {
        id,
        name: env.packages.user_name(id).unwrap_or_default().to_owned(),
        running: env.users.is_running(id),
        current: env.users.current() == id,
        ..UserInfo::default()
    }
}

/// The user that the caller means to start, switch to or stop.
fn user_to_run(env: &Env, caller: &Caller, method: &str, user: UserId) -> Checked<UserId> {
    access::enforce(env, caller, method, INTERACT_ACROSS_USERS_FULL)?;
    access::existing_user(env, user)
}

impl Manager {
    pub(crate) fn list_users(env: &Env, caller: &Caller) -> Checked<Vec<UserInfo>> {
        access::enforce(env, caller, "getUsers", MANAGE_USERS)?;
        Ok(env.packages.users().into_iter().map(|user| describe(env, user)).collect())
    }

    pub(crate) fn user_info(env: &Env, caller: &Caller, user: UserId) -> Checked<UserInfo> {
        let user = if access::holds(env, caller.uid, MANAGE_USERS) {
            access::existing_user(env, user)?
        } else {
            access::user_to_ask(env, caller, user)?
        };
        Ok(describe(env, user))
    }

    /// Gives the number of users that there may be.
    pub(crate) fn may_create_user(env: &Env, caller: &Caller) -> Checked<usize> {
        access::enforce(env, caller, "createUser", MANAGE_USERS)?;
        Ok(env.limits.users)
    }

    /// Gives the user that the caller means.
    pub(crate) fn may_remove_user(env: &Env, caller: &Caller, user: UserId) -> Checked<UserId> {
        access::enforce(env, caller, "removeUser", MANAGE_USERS)?;
        access::existing_user(env, user)
    }

    pub(crate) fn remove_user_for(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        user: UserId,
        ticket: Ticket,
    ) -> Checked<()> {
        let user = Self::may_remove_user(env, caller, user)?;
        self.begin_user_removal(env, user, ticket)
    }

    pub(crate) fn start_user_for(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        user: UserId,
    ) -> Checked<()> {
        self.start_user(env, user_to_run(env, caller, "startUser", user)?)
    }

    pub(crate) fn switch_user_for(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        user: UserId,
    ) -> Checked<()> {
        self.switch_user(env, user_to_run(env, caller, "switchUser", user)?)
    }

    pub(crate) fn stop_user_for(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        user: UserId,
        ticket: Ticket,
    ) -> Checked<()> {
        self.stop_user(env, user_to_run(env, caller, "stopUser", user)?, ticket)
    }
}
