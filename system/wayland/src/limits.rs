//! What one client may have. Each limit is far above what real programs use.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use wayland_server::Resource;
use wayland_server::backend::{ClientData, ClientId, DisconnectReason};

use crate::objects::Violation;

pub(crate) const CLIENTS: usize = 32;
/// Ids are dense, so this bounds every table that has a row for each object.
pub(crate) const OBJECT_ID: u32 = 8192;
/// What libwayland allows too.
pub(crate) const MESSAGE_BYTES: usize = 4096;
/// Those that have come before their requests, or wait to be sent.
pub(crate) const DESCRIPTORS: usize = 128;
pub(crate) const UNREAD_BYTES: usize = 4 << 20;
pub(crate) const BUFFER_SIDE: i32 = 16_384;
pub(crate) const REGION_RECTANGLES: usize = 512;
pub(crate) const SUBSURFACE_DEPTH: usize = 16;
pub(crate) const UNACKNOWLEDGED_CONFIGURES: usize = 1024;
pub(crate) const MIME_TYPES: usize = 128;
pub(crate) const MIME_TYPE_BYTES: usize = 256;
pub(crate) const CLIPBOARD_BYTES: usize = 1 << 20;
pub(crate) const PASTES: usize = 8;
/// Those that wait, of all clients. Beyond these, the oldest is answered at once.
pub(crate) const FRAME_CALLBACKS: usize = 1024;
/// How many times its own area a frame may paint. Surfaces further down are left out.
pub(crate) const OVERDRAW: usize = 32;

/// Objects that cost more than a row, and so have a limit of their own.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Costly {
    Surface,
    Pool,
    /// A pool whose descriptor is kept.
    SharedPool,
    /// One that gets events all the time, as a keyboard or an output does.
    Listener,
    Source,
    Offer,
}

impl Costly {
    fn limit(self) -> (usize, &'static str) {
        match self {
            Self::Surface => (512, "surfaces"),
            Self::Pool => (1024, "pools"),
            Self::SharedPool => (8, "pools that can be lent"),
            Self::Listener => (128, "input devices and outputs"),
            Self::Source => (256, "data sources"),
            Self::Offer => (4096, "data offers"),
        }
    }
}

/// Counts one costly object for as long as it is kept.
#[derive(Debug)]
pub(crate) struct Charge {
    _count: Arc<()>,
}

/// What is known of a client beside its objects.
#[derive(Debug, Default)]
pub(crate) struct Account {
    counts: [Arc<()>; 6],
    ending: Mutex<Option<DisconnectReason>>,
    /// Whether descriptors wait for it to read. Other clients' requests must then add none.
    pub(crate) is_behind: AtomicBool,
}

impl Account {
    /// Why its connection has ended, if it has.
    pub(crate) fn take_ending(&self) -> Option<DisconnectReason> {
        self.ending.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

impl ClientData for Account {
    fn disconnected(&self, _: ClientId, reason: DisconnectReason) {
        self.ending.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(reason);
    }
}

/// Charges the client that has `object`.
pub(crate) fn charge(object: &impl Resource, kind: Costly) -> Result<Charge, Violation> {
    let (limit, name) = kind.limit();
    let client = object.client();
    let account = client.as_ref().and_then(|client| client.get_data::<Account>());
    let count = account.map(|account| &account.counts[kind as usize]);
    match count.filter(|count| Arc::strong_count(count) <= limit) {
        Some(count) => Ok(Charge { _count: count.clone() }),
        None => Err(Violation::over_limit(object, limit, name)),
    }
}
