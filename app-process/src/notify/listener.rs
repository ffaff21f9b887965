//! Hearing of every app's notifications.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bindery_proto::app::{
    INotificationListener, NotificationKey, NotificationListenerProxy, NotificationManagerProxy,
    RemovalReason, StatusBarNotification,
};

use crate::os::{Backlog, Inbox};
use crate::{CallbackResult, Handler, Result};

/// What a listener is told.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum NotificationEvent {
    /// It is new, has changed, or was there when the listener registered.
    Posted(Box<StatusBarNotification>),
    /// It is no longer shown.
    Removed(NotificationKey, RemovalReason),
}

/// A registered listener. Dropping it unregisters it.
#[derive(Debug)]
#[must_use = "dropping a listener unregisters it"]
pub struct NotificationListener {
    proxy: NotificationListenerProxy,
    registered: Arc<AtomicBool>,
    service: NotificationManagerProxy,
}

impl NotificationListener {
    pub(super) fn register<R: CallbackResult>(
        service: &NotificationManagerProxy,
        main: &Handler,
        mut callback: impl FnMut(NotificationEvent) -> R + Send + 'static,
    ) -> Result<Self> {
        let registered = Arc::new(AtomicBool::new(true));
        let still_registered = registered.clone();
        let inbox = Inbox::new(main, Backlog::default(), move |event| -> Result<()> {
            if still_registered.load(Ordering::Acquire) {
                callback(event).into_result()?;
            }
            Ok(())
        });
        let proxy = NotificationListenerProxy::new(Transport(inbox));
        service.register_listener(&proxy)?;
        Ok(Self { proxy, registered, service: service.clone() })
    }
}

impl Drop for NotificationListener {
    fn drop(&mut self) {
        self.registered.store(false, Ordering::Release);
        // This fails only if the system is gone, and its records with it.
        let _ = self.service.unregister_listener(&self.proxy);
    }
}

struct Transport(Inbox<NotificationEvent>);

impl INotificationListener for Transport {
    fn on_notification_posted(&self, shown: &StatusBarNotification) -> bindery_binder::Result<()> {
        self.0.deliver(NotificationEvent::Posted(Box::new(shown.clone())));
        Ok(())
    }

    fn on_notification_removed(
        &self,
        key: &NotificationKey,
        reason: RemovalReason,
    ) -> bindery_binder::Result<()> {
        self.0.deliver(NotificationEvent::Removed(key.clone(), reason));
        Ok(())
    }
}
