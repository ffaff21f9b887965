//! What the user does to a notification, through the owner or an app that may listen.

use bindery_binder::Exception;
use bindery_proto::app::{Notification, NotificationManagerProxy, RemovalReason, SendRequest};

use super::Key;
use crate::manager::{Caller, Env, Manager, access};

impl Manager {
    /// False if the notification is gone.
    pub(crate) fn click_notification(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        key: &Key,
    ) -> Result<bool, Exception> {
        let found = self.notification_for(env, caller, "clickNotification", key)?;
        let Some(notification) = found else { return Ok(false) };
        let intent = notification.content_intent.clone();
        if notification.has_flag(Notification::FLAG_AUTO_CANCEL) {
            self.notifications.remove_unless_pinned(env, key, RemovalReason::CLICK);
        }
        if let Some(intent) = intent {
            self.send_unattended(env, None, &intent, SendRequest::default());
        }
        Ok(true)
    }

    /// False if the notification is gone, or stays.
    pub(crate) fn dismiss_notification(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        key: &Key,
    ) -> Result<bool, Exception> {
        let stays = Notification::FLAG_ONGOING_EVENT | Notification::FLAG_FOREGROUND_SERVICE;
        let found = self.notification_for(env, caller, "dismissNotification", key)?;
        let Some(notification) = found.filter(|it| !it.has_flag(stays)) else { return Ok(false) };
        let intent = notification.delete_intent.clone();
        self.notifications.remove(env, key, RemovalReason::LISTENER_CANCEL);
        if let Some(intent) = intent {
            self.send_unattended(env, None, &intent, SendRequest::default());
        }
        Ok(true)
    }

    fn notification_for(
        &self,
        env: &Env,
        caller: &Caller,
        method: &str,
        key: &Key,
    ) -> Result<Option<&Notification>, Exception> {
        access::enforce(env, caller, method, NotificationManagerProxy::ACCESS_NOTIFICATIONS)?;
        access::one_user(env, caller, key.poster.user)?;
        Ok(self.notifications.records.get(key).map(|record| &record.shown.notification))
    }
}
