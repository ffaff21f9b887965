//! Hearing of changes to a provider's data.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bindery_proto::Uri;
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::{ContentObserverProxy, IContentObserver};

use super::ProviderHost;

/// What an observer is told.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// What was passed to `notify_change`.
    pub uri: Uri,
    /// Whether this observer was named as the cause.
    pub self_change: bool,
}

/// A registered observer. Dropping it unregisters it.
#[derive(Debug)]
#[must_use = "dropping an observer unregisters it"]
pub struct ContentObserver {
    pub(super) proxy: ContentObserverProxy,
    pub(super) wants_self_notifications: bool,
    registered: Arc<AtomicBool>,
    manager: ActivityManagerProxy,
}

impl ContentObserver {
    pub(super) fn new(
        manager: ActivityManagerProxy,
        host: Option<Arc<dyn ProviderHost>>,
        mut on_change: impl FnMut(Change) + Send + 'static,
    ) -> Self {
        let registered = Arc::new(AtomicBool::new(true));
        let still_registered = Arc::clone(&registered);
        let deliver = Arc::new(Mutex::new(move |change| {
            if still_registered.load(Ordering::Acquire) {
                on_change(change);
            }
        }));
        let proxy = ContentObserverProxy::new(Transport { host, deliver });
        ContentObserver { proxy, wants_self_notifications: false, registered, manager }
    }

    /// Has it hear also of the changes for which it is named as the cause.
    pub fn deliver_self_notifications(mut self) -> Self {
        self.wants_self_notifications = true;
        self
    }
}

impl Drop for ContentObserver {
    fn drop(&mut self) {
        self.registered.store(false, Ordering::Release);
        // This fails only if the activity manager is gone, and its records with it.
        let _ = self.manager.unregister_content_observer(&self.proxy);
    }
}

struct Transport {
    host: Option<Arc<dyn ProviderHost>>,
    /// Changes come one at a time, so nothing ever waits for this lock.
    deliver: Arc<Mutex<dyn FnMut(Change) + Send>>,
}

impl IContentObserver for Transport {
    fn on_change(&self, self_change: bool, uri: &Uri) -> bindery_binder::Result<()> {
        let change = Change { uri: uri.clone(), self_change };
        let deliver = Arc::clone(&self.deliver);
        let work = move || deliver.lock().unwrap_or_else(PoisonError::into_inner)(change);
        match &self.host {
            Some(host) => host.post(Duration::ZERO, Box::new(work)),
            None => work(),
        }
        Ok(())
    }
}
