//! What two processes share once the broker has introduced them.

use crate::account::{Account, Cause};
use crate::channel::{Geometry, Signals};
use crate::sys::{Access, Doorbell, MemoryFile, SharedMemory};
use crate::{Identity, ProcessId, lock};
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Arc, Mutex};

const SIGNALS_BYTES: usize = 2048;
const HEADER_BYTES: usize = 2 * SIGNALS_BYTES;
const CHUNK_BYTES: usize = 8 << 10;
const CHUNKS: usize = 256;
const RING_BYTES: usize = CHUNKS * CHUNK_BYTES;
const LINK_BYTES: usize = HEADER_BYTES + 2 * RING_BYTES;

/// The signals and the ring of the direction from `writer` to `reader`.
pub(super) fn direction(writer: ProcessId, reader: ProcessId) -> (Geometry, Signals) {
    let side = usize::from(writer > reader);
    let start = HEADER_BYTES + side * RING_BYTES;
    (Geometry { start, chunk_bytes: CHUNK_BYTES, chunks: CHUNKS }, Signals(side * SIGNALS_BYTES))
}

/// One end of a link, as the broker sends it: the memory, the socket, the bell that this end
/// listens to, and the bell that it rings.
#[derive(Debug)]
pub(crate) struct LinkFds(pub(crate) [OwnedFd; 4]);

impl LinkFds {
    pub(crate) fn pair() -> io::Result<(Self, Self)> {
        let memory = MemoryFile::create("binder-link", LINK_BYTES)?;
        memory.seal(Access::Everyone)?;
        let (socket, other_socket) = crate::packet::PacketSocket::pair()?;
        let (bell, other_bell) = (Doorbell::new()?, Doorbell::new()?);
        let end = |socket: OwnedFd, listened: &Doorbell, rung: &Doorbell| {
            let memory = memory.as_fd().try_clone_to_owned()?;
            let bells = [listened, rung].map(|bell| bell.as_fd().try_clone_to_owned());
            let [listened, rung] = bells;
            io::Result::Ok(Self([memory, socket, listened?, rung?]))
        };
        Ok((end(socket.into(), &bell, &other_bell)?, end(other_socket.into(), &other_bell, &bell)?))
    }
}

/// The descriptors of a link. They close when it does, though dead proxies may keep the rest.
#[derive(Debug)]
pub(crate) struct Handles {
    pub(crate) socket: OwnedFd,
    pub(crate) own_bell: Doorbell,
    peer_bell: Doorbell,
}

#[derive(Debug)]
pub(super) struct Link {
    pub(super) identity: Identity,
    pub(super) account: Arc<Account>,
    pub(super) cause: Cause,
    pub(super) memory: SharedMemory,
    pub(super) inward: Signals,
    pub(super) outward: Signals,
    handles: Mutex<Option<Arc<Handles>>>,
}

impl Link {
    pub(super) fn new(
        own: ProcessId,
        identity: Identity,
        account: Arc<Account>,
        fds: LinkFds,
    ) -> io::Result<Self> {
        let [memory, socket, own_bell, peer_bell] = fds.0;
        let file = MemoryFile::adopt(memory)?;
        if file.len() != LINK_BYTES {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let handles = Handles { socket, own_bell: own_bell.into(), peer_bell: peer_bell.into() };
        Ok(Self {
            memory: file.map()?,
            inward: direction(identity.process, own).1,
            outward: direction(own, identity.process).1,
            handles: Mutex::new(Some(Arc::new(handles))),
            cause: account.cause(identity.process),
            account,
            identity,
        })
    }

    pub(super) fn handles(&self) -> Option<Arc<Handles>> {
        lock(&self.handles).clone()
    }

    pub(super) fn take_handles(&self) -> Option<Arc<Handles>> {
        lock(&self.handles).take()
    }

    /// Wakes a thread of the peer's pool.
    pub(super) fn ring(&self) {
        if let Some(handles) = self.handles() {
            handles.peer_bell.ring();
        }
    }

    /// Frees the memory of both rings, once the peer is gone.
    pub(super) fn discard_rings(&self) {
        self.memory.discard(HEADER_BYTES, 2 * RING_BYTES);
    }
}
