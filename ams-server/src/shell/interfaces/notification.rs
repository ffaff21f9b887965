//! INotificationManager.

use bindery_binder::{InlineExecutor, Interface, Result};
use bindery_proto::app::i_alarm_manager::Clock;
use bindery_proto::app::notification_channel::Importance;
use bindery_proto::app::{
    INotificationManagerAsync, Notification, NotificationChannel, NotificationKey,
    NotificationListenerProxy, NotificationManagerProxy, StatusBarNotification,
};

use super::Published;
use crate::manager::{Caller, Env, Manager, Notifications, Poster, Posting};
use crate::shell::alarm_clocks;
use crate::shell::gate::{Checked, Gate};

pub(super) fn service(gate: Gate) -> Published {
    let proxy =
        NotificationManagerProxy::new_async(NotificationManagerService(gate), InlineExecutor);
    (NotificationManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct NotificationManagerService(Gate);

impl NotificationManagerService {
    /// One event about the caller's own package.
    async fn own<T, F>(&self, package: Option<String>, handle: F) -> Result<T>
    where
        T: Send + 'static,
        F: FnOnce(&mut Notifications, &mut Env, &Caller, Poster) -> Checked<T>,
        F: Send + 'static,
    {
        let answer = self.0.call(move |manager, env, caller| {
            let (notifications, poster) = manager.own_notifications(env, caller, package)?;
            handle(notifications, env, caller, poster)
        });
        answer.await
    }
}

/// A notification that a caller posts now.
pub(super) fn posting(caller: &Caller, notification: Notification) -> Posting {
    Posting { uid: caller.uid, notification, time_millis: alarm_clocks::read(Clock::RTC) }
}

impl INotificationManagerAsync for NotificationManagerService {
    async fn create_notification_channel(
        &self,
        package: Option<String>,
        channel: NotificationChannel,
    ) -> Result<()> {
        self.0.check_payload("channel", &channel)?;
        self.own(package, move |all, env, caller, poster| {
            all.create_channel(env, caller.uid, &poster, channel)
        })
        .await
    }

    async fn delete_notification_channel(&self, package: Option<String>, id: String) -> Result<()> {
        self.own(package, move |all, env, _, poster| all.delete_channel(env, &poster, &id)).await
    }

    async fn get_notification_channels(
        &self,
        package: Option<String>,
    ) -> Result<Vec<NotificationChannel>> {
        self.own(package, |all, _, _, poster| Ok(all.channels(&poster))).await
    }

    async fn are_notifications_enabled(&self, package: Option<String>) -> Result<bool> {
        self.own(package, |_, env, caller, poster| Ok(poster.may_post(env, caller.uid))).await
    }

    async fn enqueue_notification(
        &self,
        package: Option<String>,
        tag: Option<String>,
        id: i32,
        mut notification: Notification,
    ) -> Result<bool> {
        self.0.check_payload("tag", &tag)?;
        self.0.check_payload("notification", &notification)?;
        self.0.pack(&mut notification.extras)?;
        self.own(package, move |all, env, caller, poster| {
            all.enqueue(env, poster.key(tag, id), posting(caller, notification))
        })
        .await
    }

    async fn cancel_notification(
        &self,
        package: Option<String>,
        tag: Option<String>,
        id: i32,
    ) -> Result<()> {
        self.own(package, move |all, env, _, poster| {
            all.cancel(env, &poster.key(tag, id));
            Ok(())
        })
        .await
    }

    async fn cancel_all_notifications(&self, package: Option<String>) -> Result<()> {
        self.own(package, |all, env, _, poster| {
            all.cancel_all(env, &poster);
            Ok(())
        })
        .await
    }

    async fn get_active_notifications(
        &self,
        package: Option<String>,
    ) -> Result<Vec<StatusBarNotification>> {
        self.own(package, |all, _, _, poster| Ok(all.active(&poster))).await
    }

    async fn register_listener(&self, listener: NotificationListenerProxy) -> Result<()> {
        let answer = self.0.call(move |manager, env, caller| {
            manager.notifications.register_listener(env, caller, listener.as_binder().clone())
        });
        answer.await
    }

    async fn unregister_listener(&self, listener: NotificationListenerProxy) -> Result<()> {
        let answer = self.0.call(move |manager, env, caller| {
            manager.notifications.unregister_listener(env, caller, listener.as_binder());
            Ok(())
        });
        answer.await
    }

    async fn click_notification(&self, key: NotificationKey) -> Result<bool> {
        let key = key.into();
        self.0.call(move |manager, env, caller| manager.click_notification(env, caller, &key)).await
    }

    async fn dismiss_notification(&self, key: NotificationKey) -> Result<bool> {
        let key = key.into();
        let answer = self
            .0
            .call(move |manager, env, caller| manager.dismiss_notification(env, caller, &key));
        answer.await
    }

    async fn set_channel_importance(
        &self,
        package: String,
        user: i32,
        id: String,
        importance: Importance,
    ) -> Result<()> {
        let answer = self.0.call(move |manager, env, caller| {
            manager.set_channel_importance(env, caller, (&package, user), &id, importance)
        });
        answer.await
    }

    async fn dump(&self) -> Result<String> {
        let answer = self.0.call(|manager, env, caller| {
            Manager::may_dump(env, caller)?;
            Ok(manager.notifications.dump(env.processes).to_string())
        });
        answer.await
    }
}
