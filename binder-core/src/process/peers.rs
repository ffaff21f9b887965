//! The table of the other processes that this one knows, and the broker's answers about them.

use super::Core;
use super::broker_link::Read;
use crate::broker::protocol::ToProcess;
use crate::descriptor_reserve::open_files_limit;
use crate::packet::Packet;
use crate::trace::sink;
use crate::transport::{LinkFds, Peer};
use crate::{Identity, ProcessId, Role, lock};
use std::collections::HashMap;
use std::io;
use std::os::fd::OwnedFd;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Weak};
use std::task::Wake;

const DESCRIPTORS_PER_LINK: usize = 3;

#[derive(Default)]
pub(super) struct Peers {
    open: HashMap<ProcessId, Arc<Peer>>,
    /// Closed peers that proxies still refer to, so that a dead object too has one proxy.
    closed: HashMap<ProcessId, Weak<Peer>>,
    /// Whom the broker has yet to answer for, and the count of the peer that named each.
    asked: HashMap<ProcessId, Arc<AtomicUsize>>,
}

impl Peers {
    fn answered(&mut self, id: ProcessId) {
        if let Some(cause) = self.asked.remove(&id) {
            cause.fetch_sub(1, Relaxed);
        }
    }

    fn remember_closed(&mut self, peer: &Arc<Peer>) {
        // Sweeping only when the table would grow keeps the cost of each entry constant.
        if self.closed.len() == self.closed.capacity() {
            self.closed.retain(|_, peer| peer.strong_count() > 0);
            self.closed.reserve(self.closed.len());
        }
        self.closed.insert(peer.id(), Arc::downgrade(peer));
    }
}

impl Core {
    /// The peer with this id. For a new one the broker is asked, and `cause` counts that.
    pub(crate) fn peer(
        self: &Arc<Self>,
        id: ProcessId,
        cause: Option<&Arc<AtomicUsize>>,
    ) -> Arc<Peer> {
        let mut peers = lock(&self.peers);
        if let Some(peer) =
            peers.open.get(&id).cloned().or_else(|| peers.closed.get(&id)?.upgrade())
        {
            return peer;
        }
        // Asked under the lock, so that the broker's end finds every peer that waits for it.
        if id == ProcessId::NONE || id == self.identity.process || !self.broker.ask_for(id) {
            let peer = Arc::new(Peer::unreachable(self, id));
            peers.remember_closed(&peer);
            return peer;
        }
        if let Some(cause) = cause {
            cause.fetch_add(1, Relaxed);
            peers.asked.insert(id, Arc::clone(cause));
        }
        Arc::clone(peers.open.entry(id).or_insert_with(|| Arc::new(Peer::new(self, id))))
    }

    pub(super) fn open_peer(&self, id: ProcessId) -> Option<Arc<Peer>> {
        lock(&self.peers).open.get(&id).cloned()
    }

    pub(super) fn open_peers(&self) -> Vec<Arc<Peer>> {
        lock(&self.peers).open.values().cloned().collect()
    }

    pub(crate) fn forget_peer(&self, peer: &Arc<Peer>) {
        let mut peers = lock(&self.peers);
        peers.answered(peer.id());
        peers.open.remove(&peer.id());
        peers.remember_closed(peer);
        drop(peers);
        self.stop_if_alone();
    }

    /// With no broker and no peer, nothing can ever arrive again.
    pub(super) fn stop_if_alone(&self) {
        if !self.broker.is_open() && lock(&self.peers).open.is_empty() {
            self.jobs.stop();
        }
    }

    pub(super) fn read_broker(self: &Arc<Self>) {
        match self.broker.read(|packet| self.on_broker_message(packet)) {
            Read::All => {}
            Read::UntilLater(time) => {
                self.timers.set(time, Arc::new(ReadAgain(Arc::downgrade(self))).into());
            }
            Read::BrokerGone => {
                for peer in self.open_peers().iter().filter(|peer| !peer.is_linked()) {
                    peer.close();
                }
                self.stop_if_alone();
            }
        }
    }

    fn on_broker_message(self: &Arc<Self>, packet: Packet<ToProcess>) {
        match packet.message {
            ToProcess::Link { mut identity, trailer, .. } => {
                trailer.complete(&mut identity);
                self.link(identity, packet.fds);
            }
            ToProcess::Trace => sink::join(self.identity.process, packet.fds),
            ToProcess::Observe(notice) => {
                self.observers.on_notice(notice, packet.fds.into_iter().next());
            }
            ToProcess::Unreachable(id) => {
                // Both sides may have asked at once, and this is the answer to the second.
                if let Some(peer) = self.open_peer(id).filter(|peer| !peer.is_linked()) {
                    peer.close();
                }
            }
        }
    }

    fn link(self: &Arc<Self>, identity: Identity, fds: Vec<OwnedFd>) {
        let id = identity.process;
        let mut peers = lock(&self.peers);
        if !self.broker.is_open()
            || peers.closed.get(&id).is_some_and(|peer| peer.strong_count() > 0)
        {
            return;
        }
        peers.answered(id);
        let peer =
            Arc::clone(peers.open.entry(id).or_insert_with(|| Arc::new(Peer::new(self, id))));
        drop(peers);
        if !self.has_room_for(&identity) {
            return peer.close();
        }
        let name = identity.to_string();
        let fds = fds.try_into().map_err(|_| io::Error::from_raw_os_error(libc::EMFILE));
        if let Err(error) = fds.and_then(|fds| peer.establish(identity, LinkFds(fds))) {
            log::error!(target: "Binder", "cannot connect to {name}: {error}");
            peer.close();
        }
    }

    /// Links outlive connections, so the broker's bound on those does not bound a guest's links.
    fn has_room_for(&self, identity: &Identity) -> bool {
        if identity.role() != Role::Guest {
            return true;
        }
        let half_of_the_descriptors = open_files_limit() / 2 / DESCRIPTORS_PER_LINK;
        // Twice, since the links of processes that have just ended may still be open.
        let max = half_of_the_descriptors.min(self.limits.processes_per_app.saturating_mul(2));
        let account = self.accounts.of(identity);
        let has_room = lock(&account.processes).len() < max;
        if !has_room {
            account
                .warnings
                .warn(format_args!("refused {identity}: its user has {max} links, the limit"));
        }
        has_room
    }
}

struct ReadAgain(Weak<Core>);

impl Wake for ReadAgain {
    fn wake(self: Arc<Self>) {
        if let Some(core) = self.0.upgrade() {
            core.read_broker();
        }
    }
}
