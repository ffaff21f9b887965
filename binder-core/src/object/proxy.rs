//! This process's one handle on an object of another.

use super::ObjectId;
use crate::transport::Peer;
use crate::{TransportError, lock};
use std::fmt;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

pub(crate) type Recipient = Box<dyn FnOnce() + Send>;

/// Names one [`Binder::link_to_death`](crate::Binder::link_to_death). Dropping it unlinks nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DeathLink(u64);

impl DeathLink {
    pub(super) fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

pub(crate) struct Proxy {
    peer: Arc<Peer>,
    id: ObjectId,
    /// How often the owner has counted this process as a holder. All of it is given back at once.
    received: AtomicU64,
    /// The count of proxies of the app that first sent this one.
    charged_to: Arc<AtomicUsize>,
    obituary: Mutex<Obituary>,
}

#[derive(Default)]
struct Obituary {
    recipients: Vec<(DeathLink, Recipient)>,
    /// A death has been reported to a recipient.
    sent: bool,
}

impl Proxy {
    pub(crate) fn new(peer: Arc<Peer>, id: ObjectId, charged_to: Arc<AtomicUsize>) -> Self {
        charged_to.fetch_add(1, Relaxed);
        Self { peer, id, received: AtomicU64::new(0), charged_to, obituary: Mutex::default() }
    }

    #[inline]
    pub(crate) fn peer(&self) -> &Arc<Peer> {
        &self.peer
    }

    #[inline]
    pub(crate) fn id(&self) -> ObjectId {
        self.id
    }

    pub(crate) fn count_receipt(&self) {
        self.received.fetch_add(1, Relaxed);
    }

    pub(super) fn link_to_death(&self, recipient: Recipient) -> Result<DeathLink, TransportError> {
        let link = DeathLink::unique();
        let mut obituary = lock(&self.obituary);
        if obituary.sent {
            return Err(TransportError::DeadObject);
        }
        obituary.recipients.push((link, recipient));
        drop(obituary);
        // The death may have come when there was nobody to tell.
        if self.peer.is_closed() {
            self.report_death();
        }
        Ok(link)
    }

    pub(super) fn unlink_to_death(&self, link: DeathLink) -> Result<(), TransportError> {
        let mut obituary = lock(&self.obituary);
        if obituary.sent {
            return Err(TransportError::DeadObject);
        }
        let place = obituary.recipients.iter().position(|(other, _)| *other == link);
        let removed = obituary.recipients.remove(place.ok_or(TransportError::UnknownDeathLink)?);
        drop(obituary);
        drop(removed);
        Ok(())
    }

    pub(crate) fn report_death(&self) {
        let mut obituary = lock(&self.obituary);
        let recipients = std::mem::take(&mut obituary.recipients);
        obituary.sent |= !recipients.is_empty();
        drop(obituary);
        for (_, recipient) in recipients {
            self.peer.core().run_later("a death recipient", recipient);
        }
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.charged_to.fetch_sub(1, Relaxed);
        self.peer.forget_proxy(self.id, *self.received.get_mut());
        // They are users' closures, and the transport drops proxies under its locks.
        let recipients = std::mem::take(&mut lock(&self.obituary).recipients);
        self.peer.core().drop_later(recipients);
        self.peer.core().reference_ended();
    }
}

impl fmt::Debug for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proxy").field("peer", &self.peer).finish_non_exhaustive()
    }
}
