//! Which users run, and which of them is in the foreground.
//!
//! A user stops in two steps: its apps are told, and once they have heard or the time is up, all
//! that it runs is ended. It counts as running until then. Which users *exist* is in `Packages`.

mod announcements;
mod single_user;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use bindery_binder::Exception;
use bindery_proto::Intent;
use bindery_proto::user::{USER_SYSTEM, user_id};
use log::Level;

pub(crate) use self::announcements::Announcement;
pub(crate) use self::single_user::{host_of_authority, host_of_component, host_of_service};
use super::access::{INTERACT_ACROSS_USERS, MANAGE_USERS};
use super::{Env, Manager, Poster, Ticket, Timer, UserId};

/// Names one stop of a user, so that a late answer cannot end a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StopId {
    user: UserId,
    serial: u64,
}

#[derive(Debug)]
struct Stop {
    id: StopId,
    waiters: Vec<Ticket>,
}

/// The users whose apps can run.
#[derive(Debug)]
pub(crate) struct RunningUsers {
    current: UserId,
    /// Sorted.
    running: Vec<UserId>,
    stopping: BTreeMap<UserId, Stop>,
    /// Those that must not start again, since their files are about to go.
    leaving: BTreeSet<UserId>,
    last_stop: u64,
}

impl Default for RunningUsers {
    fn default() -> Self {
        Self {
            current: USER_SYSTEM,
            running: vec![USER_SYSTEM],
            stopping: BTreeMap::new(),
            leaving: BTreeSet::new(),
            last_stop: 0,
        }
    }
}

impl RunningUsers {
    /// The user in the foreground.
    pub(crate) fn current(&self) -> UserId {
        self.current
    }

    pub(crate) fn running(&self) -> &[UserId] {
        &self.running
    }

    pub(crate) fn is_running(&self, user: UserId) -> bool {
        self.running.binary_search(&user).is_ok()
    }

    pub(super) fn under_way(&self, what: &mut Vec<String>) {
        what.extend(self.stopping.keys().map(|user| format!("user {user} is stopping")));
    }

    fn check_is_staying(&self, user: UserId) -> Result<(), Exception> {
        if self.leaving.contains(&user) {
            return Err(Exception::illegal_state(format!("User {user} is being removed")));
        }
        Ok(())
    }
}

impl Manager {
    /// Lets the user's apps run. It does nothing to a user who runs already.
    pub(crate) fn start_user(&mut self, env: &mut Env, user: UserId) -> Result<(), Exception> {
        self.bring_up_user(env, user, false)
    }

    /// Brings a user to the front. The former one goes on running.
    pub(crate) fn switch_user(&mut self, env: &mut Env, user: UserId) -> Result<(), Exception> {
        self.bring_up_user(env, user, true)
    }

    fn bring_up_user(&mut self, env: &mut Env, user: UserId, front: bool) -> Result<(), Exception> {
        env.users.check_is_staying(user)?;
        if env.users.stopping.contains_key(&user) {
            return Err(Exception::illegal_state(format!("User {user} is still stopping")));
        }
        let is_new = !env.users.is_running(user);
        if is_new {
            env.users.running.push(user);
            env.users.running.sort_unstable();
            env.log(Level::Info, format!("Starting user {user}"));
            self.send_announcement(
                env,
                Announcement::about(user, Intent::ACTION_USER_STARTED).to(user),
            );
        }
        if front && env.users.current != user {
            self.bring_user_to_front(env, user);
        }
        if is_new {
            let starting = Announcement::about(user, Intent::ACTION_USER_STARTING);
            self.send_announcement(env, starting.needing(INTERACT_ACROSS_USERS));
            self.announce_boot(env, user);
            self.jobs.ask_for_review();
        }
        Ok(())
    }

    fn bring_user_to_front(&mut self, env: &mut Env, user: UserId) {
        let former = std::mem::replace(&mut env.users.current, user);
        env.log(Level::Info, format!("Switching from user {former} to user {user}"));
        env.emit(super::Effect::SetCurrentUser(user));
        self.activities.switch_user(env, user);
        self.send_announcement(
            env,
            Announcement::about(former, Intent::ACTION_USER_BACKGROUND).to(former),
        );
        self.send_announcement(
            env,
            Announcement::about(user, Intent::ACTION_USER_FOREGROUND).to(user),
        );
        self.send_announcement(
            env,
            Announcement::about(user, Intent::ACTION_USER_SWITCHED).needing(MANAGE_USERS),
        );
    }

    /// Answers the ticket once the user's processes are gone.
    pub(crate) fn stop_user(
        &mut self,
        env: &mut Env,
        user: UserId,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        if user == USER_SYSTEM {
            return Err(Exception::illegal_argument("User 0 is the system's, and always runs"));
        }
        if user == env.users.current {
            let message = format!("User {user} is in the foreground; switch to another one first");
            return Err(Exception::illegal_state(message));
        }
        if let Some(stop) = env.users.stopping.get_mut(&user) {
            stop.waiters.push(ticket);
        } else if env.users.is_running(user) {
            self.begin_stop(env, user, ticket);
        } else {
            self.wait_for_user(env, user, ticket);
        }
        Ok(())
    }

    fn begin_stop(&mut self, env: &mut Env, user: UserId, ticket: Ticket) {
        env.users.last_stop += 1;
        let id = StopId { user, serial: env.users.last_stop };
        env.users.stopping.insert(user, Stop { id, waiters: vec![ticket] });
        env.set_timer(Timer::StopUser(id), env.deadlines.user_stop);
        let stopping = Announcement::about(user, Intent::ACTION_USER_STOPPING);
        self.send_announcement(env, stopping.needing(INTERACT_ACROSS_USERS));
        let shutdown = Announcement::about(user, Intent::ACTION_SHUTDOWN).to(user);
        self.send_announcement(env, Announcement { ends: Some(id), ..shutdown });
    }

    /// The user's apps have heard of the stop, or have had their time.
    pub(crate) fn finish_user_stop(&mut self, env: &mut Env, id: StopId) {
        let user = id.user;
        let stopped = env.users.stopping.extract_if(user..=user, |_, stop| stop.id == id).next();
        let Some((_, stop)) = stopped else { return };
        env.cancel_timer(Timer::StopUser(id));
        env.users.running.retain(|other| *other != user);
        env.log(Level::Info, format!("Stopping user {user}"));
        self.end_all_of(env, user);
        self.send_announcement(env, Announcement::about(user, Intent::ACTION_USER_STOPPED));
        for ticket in stop.waiters {
            self.wait_for_user(env, user, ticket);
        }
    }

    fn end_all_of(&mut self, env: &mut Env, user: UserId) {
        for (package, uid) in env.packages.uids(user) {
            self.cancel_what_is_pending(env, &package, uid);
            self.end_package(env, &package, user);
        }
        self.broadcasts.forget_user(user);
        self.clipboards.forget_user(user);
    }

    fn wait_for_user(&mut self, env: &Env, user: UserId, ticket: Ticket) {
        let dying = env.processes.dying().filter(|process| user_id(process.uid) == user);
        self.answer_after_exits(ticket, dying.map(|process| process.id).collect());
    }

    /// Stops a user for good. [`end_user_removal`](Self::end_user_removal) must follow.
    pub(crate) fn begin_user_removal(
        &mut self,
        env: &mut Env,
        user: UserId,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        env.users.check_is_staying(user)?;
        self.stop_user(env, user, ticket)?;
        env.users.leaving.insert(user);
        Ok(())
    }

    /// If the user still exists, its removal has failed, and it may start again.
    pub(crate) fn end_user_removal(&mut self, env: &mut Env, user: UserId) {
        env.users.leaving.remove(&user);
        if env.packages.has_user(user) {
            return;
        }
        // Others may have left a binding or a sticky broadcast with it since it stopped.
        self.end_all_of(env, user);
        self.jobs.cancel_user(env, user);
        for (package, _) in env.packages.uids(user) {
            self.notifications.forget_package(env, &Poster::new(&package, user));
            super::grants::forget_package(env, &package, user);
        }
        let removed = Announcement::about(user, Intent::ACTION_USER_REMOVED);
        self.send_announcement(env, removed.also_to_manifests().needing(MANAGE_USERS));
    }

    pub(crate) fn on_user_added(&mut self, env: &mut Env, user: UserId) {
        let added = Announcement::about(user, Intent::ACTION_USER_ADDED);
        self.send_announcement(env, added.also_to_manifests().needing(MANAGE_USERS));
    }

    /// What a user's apps hear once it has started.
    pub(super) fn announce_boot(&mut self, env: &mut Env, user: UserId) {
        let booted = Announcement::about(user, Intent::ACTION_BOOT_COMPLETED)
            .needing("android.permission.RECEIVE_BOOT_COMPLETED");
        self.send_announcement(env, booted.also_to_manifests().to(user));
    }
}
