//! Hearing of changes to a provider's data.

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bindery_proto::Uri;
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::{ContentObserverProxy, IContentObserver};

use super::ProviderHost;
use crate::os::lock;

/// How many changes may wait for a busy main thread before they are merged into one.
const MAX_WAITING_CHANGES: usize = 1_024;

/// What an observer is told.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// What was passed to `notify_change`. If the observer has fallen far behind, it is the
    /// observed URI, and stands for any number of changes.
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
        observed: Uri,
        mut on_change: impl FnMut(Change) + Send + 'static,
    ) -> Self {
        let registered = Arc::new(AtomicBool::new(true));
        let still_registered = Arc::clone(&registered);
        let deliver = Mutex::new(Box::new(move |change| {
            if still_registered.load(Ordering::Acquire) {
                on_change(change);
            }
        }) as Callback);
        let inbox = Arc::new(Inbox { observed, waiting: Mutex::default(), deliver });
        let proxy = ContentObserverProxy::new(Transport { host, inbox });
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

type Callback = Box<dyn FnMut(Change) + Send>;

struct Inbox {
    observed: Uri,
    waiting: Mutex<Vec<Change>>,
    /// Deliveries come one at a time, so nothing ever waits for this lock.
    deliver: Mutex<Callback>,
}

impl Inbox {
    /// Returns true if nothing was waiting, so that a delivery has to be arranged.
    fn add(&self, change: Change) -> bool {
        let mut waiting = lock(&self.waiting);
        let was_empty = waiting.is_empty();
        if waiting.len() < MAX_WAITING_CHANGES {
            waiting.push(change);
        } else {
            *waiting = vec![Change { uri: self.observed.clone(), self_change: false }];
        }
        was_empty
    }

    fn deliver_all(&self) {
        let changes = mem::take(&mut *lock(&self.waiting));
        let mut deliver = lock(&self.deliver);
        changes.into_iter().for_each(&mut *deliver);
    }
}

struct Transport {
    host: Option<Arc<dyn ProviderHost>>,
    inbox: Arc<Inbox>,
}

impl IContentObserver for Transport {
    fn on_change(&self, self_change: bool, uri: &Uri) -> bindery_binder::Result<()> {
        if self.inbox.add(Change { uri: uri.clone(), self_change }) {
            let inbox = Arc::clone(&self.inbox);
            match &self.host {
                Some(host) => host.post(Duration::ZERO, Box::new(move || inbox.deliver_all())),
                None => inbox.deliver_all(),
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn a_flood_is_merged_into_a_change_of_the_observed_uri() {
        let observed = Uri::parse("content://notes");
        let (sender, heard) = mpsc::channel();
        let deliver: Callback = Box::new(move |change| sender.send(change.uri).unwrap());
        let inbox = Inbox {
            observed: observed.clone(),
            waiting: Mutex::default(),
            deliver: Mutex::new(deliver),
        };
        let add = |id| inbox.add(Change { uri: observed.with_appended_id(id), self_change: false });
        assert_eq!((0..1_026).filter(|id| add(*id)).count(), 1, "one delivery is arranged");
        inbox.deliver_all();
        let last = observed.with_appended_id(1_025);
        assert_eq!(heard.try_iter().collect::<Vec<_>>(), [observed.clone(), last]);
    }
}
