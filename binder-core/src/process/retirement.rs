//! Ending a connection that another has replaced, once nothing depends on it.
//!
//! Links outlive the broker. Two processes that have both connected anew would otherwise keep
//! their old link, and its threads and descriptors, for as long as they live.

use super::Core;
use crate::lock;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

#[derive(Debug, Default)]
pub(super) struct Retirement {
    is_due: AtomicBool,
    is_check_queued: AtomicBool,
}

impl Core {
    /// Disconnects as soon as no reference leads through this connection, in either direction.
    pub(crate) fn retire(self: &Arc<Self>) {
        self.retirement.is_due.store(true, SeqCst);
        self.reference_ended();
    }

    /// The caller may hold any lock, so the pool does the looking.
    #[inline]
    pub(crate) fn reference_ended(self: &Arc<Self>) {
        let Retirement { is_due, is_check_queued } = &self.retirement;
        if is_due.load(SeqCst) && !is_check_queued.swap(true, SeqCst) {
            let core = Arc::clone(self);
            self.run_later("ending a connection", Box::new(move || core.end_if_unused()));
        }
    }

    fn end_if_unused(&self) {
        self.retirement.is_check_queued.store(false, SeqCst);
        let has_objects = || lock(&self.ledger).objects().next().is_some();
        let has_proxies = || {
            let mut links = self.open_peers().into_iter().map(|peer| peer.dump(0));
            links.any(|link| link.is_none_or(|link| link.proxies > 0))
        };
        // Twice, since a last call through either kind of reference can bring the other kind.
        if !has_objects() && !has_proxies() && !has_objects() {
            self.retirement.is_due.store(false, SeqCst);
            self.disconnect();
        }
    }
}
