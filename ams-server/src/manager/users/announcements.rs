//! The system's own broadcasts, and whom each is for.

use bindery_proto::{Intent, IntentFlags};

use super::StopId;
use crate::manager::{Effect, Env, Manager, USER_ALL, UserId};

/// A broadcast for the system context to send.
#[derive(Debug)]
pub(crate) struct Announcement {
    pub(crate) intent: Intent,
    /// One user, or all that run.
    pub(crate) user: UserId,
    /// What a receiver must hold.
    pub(crate) permission: Option<&'static str>,
    /// The stop of a user that goes on once every receiver has had this.
    pub(crate) ends: Option<StopId>,
}

impl Announcement {
    /// To all users.
    pub(crate) fn new(intent: Intent) -> Self {
        Self { intent, user: USER_ALL, permission: None, ends: None }
    }

    /// News of a user, for the receivers that are registered in code.
    pub(super) fn about(user: UserId, action: &str) -> Self {
        let flags = IntentFlags::RECEIVER_REGISTERED_ONLY | IntentFlags::RECEIVER_FOREGROUND;
        Self::new(Intent::new().action(action).flags(flags).extra(Intent::EXTRA_USER_HANDLE, user))
    }

    pub(super) fn also_to_manifests(mut self) -> Self {
        self.intent
            .remove_flags(IntentFlags::RECEIVER_REGISTERED_ONLY | IntentFlags::RECEIVER_FOREGROUND);
        self
    }

    pub(crate) fn to(self, user: UserId) -> Self {
        Self { user, ..self }
    }

    pub(crate) fn needing(self, permission: &'static str) -> Self {
        Self { permission: Some(permission), ..self }
    }
}

impl Manager {
    /// Sends one of the system's broadcasts to one user.
    pub(in crate::manager) fn announce_to(&mut self, env: &mut Env, intent: Intent, user: UserId) {
        if env.users.is_running(user) {
            self.send_announcement(env, Announcement::new(intent).to(user));
        }
    }

    pub(in crate::manager) fn send_announcement(
        &mut self,
        env: &mut Env,
        announcement: Announcement,
    ) {
        self.announcements += 1;
        env.emit(Effect::Announce(Box::new(announcement)));
    }
}
