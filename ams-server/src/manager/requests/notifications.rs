//! Requests about notifications.

use bindery_proto::app::notification_channel::Importance;

use super::Checked;
use crate::manager::{Caller, Env, Manager, Notifications, Poster, UserId, access};

impl Manager {
    /// The notifications, and the package that the caller may act for among them.
    pub(crate) fn own_notifications(
        &mut self,
        env: &Env,
        caller: &Caller,
        package: Option<String>,
    ) -> Checked<(&mut Notifications, Poster)> {
        Ok((&mut self.notifications, Poster::of_caller(env, caller, package)?))
    }

    pub(crate) fn set_channel_importance(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        (package, user): (&str, UserId),
        id: &str,
        importance: Importance,
    ) -> Checked<()> {
        let poster = Poster::new(package, access::one_user(env, caller, user)?);
        self.notifications.set_channel_importance(env, caller, &poster, id, importance)
    }
}
