//! Posting notifications, and acting on those of others.

use bindery_proto::app::{
    Notification, NotificationChannel, NotificationKey, NotificationManagerProxy,
    StatusBarNotification,
};

use super::{NotificationEvent, NotificationListener};
use crate::{CallbackResult, Context, Handler, Result};

/// One package's way to the notification manager. It keeps no context, so it may outlive the
/// component that it came from.
#[derive(Clone, Debug)]
pub struct NotificationManager {
    service: NotificationManagerProxy,
    package: String,
    main: Handler,
}

impl dyn Context {
    /// The system service "notification".
    pub fn notification_manager(&self) -> Result<NotificationManager> {
        Ok(NotificationManager {
            service: self.required_service(NotificationManagerProxy::SERVICE_NAME)?,
            package: self.package_name().to_owned(),
            main: self.activity_thread().handler().clone(),
        })
    }
}

impl NotificationManager {
    /// Makes a channel. Of one that exists, it changes the texts and may lower the importance, so
    /// an app calls this each time that it starts.
    pub fn create_notification_channel(&self, channel: &NotificationChannel) -> Result<()> {
        Ok(self.service.create_notification_channel(self.package(), channel)?)
    }

    /// Removes a channel and its notifications.
    pub fn delete_notification_channel(&self, channel_id: &str) -> Result<()> {
        Ok(self.service.delete_notification_channel(self.package(), channel_id)?)
    }

    /// The package's channels, with the importance that the user has left them.
    pub fn notification_channels(&self) -> Result<Vec<NotificationChannel>> {
        Ok(self.service.get_notification_channels(self.package())?)
    }

    /// Whether the app has `POST_NOTIFICATIONS`, or does not need it.
    pub fn are_notifications_enabled(&self) -> Result<bool> {
        Ok(self.service.are_notifications_enabled(self.package())?)
    }

    /// Posts a notification, in place of any with this id. False if the user does not want it.
    pub fn notify(&self, id: i32, notification: &Notification) -> Result<bool> {
        Ok(self.service.enqueue_notification(self.package(), None, id, notification)?)
    }

    /// Like [`notify`](Self::notify). Each tag has ids of its own.
    pub fn notify_tagged(&self, tag: &str, id: i32, notification: &Notification) -> Result<bool> {
        Ok(self.service.enqueue_notification(self.package(), Some(tag), id, notification)?)
    }

    /// Removes a notification, unless a foreground service shows it.
    pub fn cancel(&self, id: i32) -> Result<()> {
        Ok(self.service.cancel_notification(self.package(), None, id)?)
    }

    /// Undoes [`notify_tagged`](Self::notify_tagged).
    pub fn cancel_tagged(&self, tag: &str, id: i32) -> Result<()> {
        Ok(self.service.cancel_notification(self.package(), Some(tag), id)?)
    }

    /// Removes all of the package's notifications but those of foreground services.
    pub fn cancel_all(&self) -> Result<()> {
        Ok(self.service.cancel_all_notifications(self.package())?)
    }

    /// The package's notifications that are shown.
    pub fn active_notifications(&self) -> Result<Vec<StatusBarNotification>> {
        Ok(self.service.get_active_notifications(self.package())?)
    }

    /// Tells `callback`, on the main thread, of every app's notifications: first of those that are
    /// shown, then of each change. Needs `android.permission.ACCESS_NOTIFICATIONS`.
    pub fn register_listener<R: CallbackResult>(
        &self,
        callback: impl FnMut(NotificationEvent) -> R + Send + 'static,
    ) -> Result<NotificationListener> {
        NotificationListener::register(&self.service, &self.main, callback)
    }

    /// Clicks a notification for the user. False if it is gone. Needs the listener's permission.
    pub fn click(&self, key: &NotificationKey) -> Result<bool> {
        Ok(self.service.click_notification(key)?)
    }

    /// Dismisses a notification for the user. False if it is gone or ongoing. Needs the
    /// listener's permission.
    pub fn dismiss(&self, key: &NotificationKey) -> Result<bool> {
        Ok(self.service.dismiss_notification(key)?)
    }

    fn package(&self) -> Option<&str> {
        Some(&self.package)
    }
}
