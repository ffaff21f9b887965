//! The providers of other processes that this one is using.
//!
//! While a lease exists, the activity manager treats the provider's process as needed by this one.
//! A lease is shared by all threads, and an app keeps it a moment after it got it, so that a run of
//! calls asks the activity manager once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Duration;

use bindery_binder::{Interface, Result};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::ContentProviderProxy;

use super::ProviderHost;
use super::cancellation::Patience;
use crate::os::lock;

const RETAIN: Duration = Duration::from_secs(1);

/// The pauses with which a provider that has just died is asked for again, in milliseconds.
const RETRY_PAUSES: [u64; 7] = [1, 4, 16, 64, 250, 500, 1_000];

/// One acquired provider. Dropping it releases the provider.
#[derive(Debug)]
pub(super) struct Lease {
    pub(super) provider: ContentProviderProxy,
    manager: ActivityManagerProxy,
}

impl Drop for Lease {
    fn drop(&mut self) {
        // This fails only if the activity manager is gone, and its records with it.
        let _ = self.manager.release_content_provider(&self.provider);
    }
}

/// An authority and a user.
type Key = (String, i32);

#[derive(Debug, Default)]
pub(super) struct Leases {
    held: Mutex<HashMap<Key, Weak<Lease>>>,
}

impl Leases {
    /// Waits for the provider to start if need be. `None` if there is no such authority.
    pub(super) fn acquire(
        &self,
        manager: &ActivityManagerProxy,
        host: Option<&dyn ProviderHost>,
        authority: &str,
        user: i32,
        patience: &Patience,
    ) -> Result<Option<Arc<Lease>>> {
        let key = (authority.to_owned(), user);
        let held = lock(&self.held).get(&key).and_then(Weak::upgrade);
        if let Some(lease) = held.filter(|lease| lease.provider.as_binder().is_alive()) {
            return Ok(Some(lease));
        }
        let Some(lease) = request(manager, authority, user, patience)? else { return Ok(None) };
        let lease = Arc::new(lease);
        let mut held = lock(&self.held);
        held.retain(|_, lease| lease.strong_count() > 0);
        held.insert(key, Arc::downgrade(&lease));
        drop(held);
        if let Some(host) = host {
            let retained = Arc::clone(&lease);
            host.post(RETAIN, Box::new(move || drop(retained)));
        }
        Ok(Some(lease))
    }
}

/// A client can learn of a provider's death before the activity manager does, which until then
/// hands out the dead one.
fn request(
    manager: &ActivityManagerProxy,
    authority: &str,
    user: i32,
    patience: &Patience,
) -> Result<Option<Lease>> {
    let mut pauses = RETRY_PAUSES.into_iter().map(Duration::from_millis);
    loop {
        // To give up the call that acquires would leave it unknown whether to release.
        if !patience.is_endless() {
            patience.limit(manager).await_content_provider(authority, user)?;
        }
        let Some(holder) = manager.get_content_provider(authority, user)? else { return Ok(None) };
        let lease = Lease { provider: holder.provider, manager: manager.clone() };
        match (patience.limit(&lease.provider).ping_binder(), pauses.next()) {
            (Err(error), Some(pause)) if error.is_dead_object() => thread::sleep(pause),
            (outcome, _) => return outcome.map(|()| Some(lease)),
        }
    }
}
