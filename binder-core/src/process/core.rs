//! What the threads, peers and proxies of one connection share.

use super::broker_link::BrokerLink;
use super::dump::SlowestCalls;
use super::ledger::Ledger;
use super::queue::{Job, JobQueue};
use super::timers::Timers;
use super::worker;
use crate::broker::protocol::{ToProcess, Welcome};
use crate::object::{LocalObject, Request};
use crate::packet::Packet;
use crate::sys::Doorbell;
use crate::trace::sink;
use crate::transport::{Crowd, IncomingCall, LinkFds, Parker, Peer};
use crate::{Identity, Limits, ProcessId, lock};
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags};
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::os::fd::{BorrowedFd, OwnedFd};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::{fmt, io};

// What epoll reports. Any other token is a peer's id.
pub(super) const WAKE_TOKEN: u64 = 1;
pub(super) const BROKER_TOKEN: u64 = 2;
pub(super) const TIMER_TOKEN: u64 = 3;

pub(crate) struct Core {
    pub(crate) identity: Identity,
    pub(crate) limits: Limits,
    /// The process that has the service manager.
    pub(crate) host: ProcessId,
    pub(crate) spins: bool,
    pub(crate) ledger: Mutex<Ledger<Arc<LocalObject>>>,
    pub(crate) timers: Timers,
    pub(crate) slowest: SlowestCalls,
    pub(crate) crowd: Crowd,
    pub(super) broker: BrokerLink,
    pub(super) jobs: JobQueue,
    pub(super) epoll: Epoll,
    peers: Mutex<Peers>,
    /// The threads that wait in a call, by its chain; innermost last.
    pub(super) chains: Mutex<Vec<Waiter>>,
    chain_ids: ChainIds,
    service_manager: Mutex<Option<Arc<LocalObject>>>,
}

#[derive(Default)]
struct Peers {
    open: HashMap<ProcessId, Arc<Peer>>,
    /// Closed peers that proxies still refer to, so that a dead object too has one proxy.
    closed: HashMap<ProcessId, Weak<Peer>>,
    /// Whom the broker has yet to answer for, and the count of the peer that named each.
    asked: HashMap<ProcessId, Arc<AtomicUsize>>,
}

/// A peer that could guess a chain could put its own call on a thread that waits in it.
struct ChainIds {
    hasher: RandomState,
    /// The hasher's own keys are inherited by every child of a zygote.
    secret: u128,
    next: AtomicU64,
}

/// A thread that waits in a call, and what the call is.
pub(super) struct Waiter {
    pub(super) chain: u64,
    pub(super) parker: Arc<Parker>,
    pub(super) callee: ProcessId,
    pub(super) request: Request,
}

/// A thread's place in a chain, for as long as it waits there.
pub(crate) struct ChainMembership<'a> {
    core: &'a Arc<Core>,
    parker: &'a Arc<Parker>,
    /// The thread waits in an outer call too.
    pub(crate) is_nested: bool,
}

impl Core {
    pub(super) fn start(
        broker: BrokerLink,
        welcome: Welcome,
        max_threads: usize,
        spins: bool,
    ) -> io::Result<Arc<Self>> {
        let secret = u128::from_ne_bytes(crate::sys::random_bytes());
        let core = Arc::new(Self {
            identity: welcome.identity,
            limits: welcome.limits,
            host: welcome.host,
            spins,
            ledger: Mutex::new(Ledger::new(welcome.limits.references)),
            timers: Timers::new()?,
            slowest: SlowestCalls::default(),
            crowd: Crowd::new(),
            broker,
            jobs: JobQueue::new(max_threads)?,
            epoll: Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?,
            peers: Mutex::default(),
            chains: Mutex::default(),
            chain_ids: ChainIds { hasher: RandomState::new(), secret, next: AtomicU64::new(0) },
            service_manager: Mutex::default(),
        });
        let readable = EpollFlags::EPOLLIN | EpollFlags::EPOLLET;
        core.epoll.add(core.jobs.wake_fd(), EpollEvent::new(readable, WAKE_TOKEN))?;
        core.epoll.add(core.broker.socket(), EpollEvent::new(readable, BROKER_TOKEN))?;
        core.epoll.add(core.timers.fd(), EpollEvent::new(readable, TIMER_TOKEN))?;
        worker::spawn(&core)?;
        Ok(core)
    }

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
    fn stop_if_alone(&self) {
        if !self.broker.is_open() && lock(&self.peers).open.is_empty() {
            self.jobs.stop();
        }
    }

    pub(crate) fn watch_link(
        &self,
        id: ProcessId,
        socket: &OwnedFd,
        bell: &Doorbell,
    ) -> io::Result<()> {
        let edge = EpollFlags::EPOLLET;
        self.epoll.add(bell, EpollEvent::new(EpollFlags::EPOLLOUT | edge, id.0))?;
        Ok(self.epoll.add(socket, EpollEvent::new(EpollFlags::EPOLLRDHUP | edge, id.0))?)
    }

    /// Closing is not enough: the peer has the same bell open, which keeps it in the set.
    pub(crate) fn unwatch_link(&self, socket: &OwnedFd, bell: &Doorbell) {
        let _ = self.epoll.delete(bell);
        let _ = self.epoll.delete(socket);
    }

    pub(crate) fn ask_for_trace(&self, socket: BorrowedFd<'_>) -> io::Result<()> {
        self.broker.ask_for_trace(socket)
    }

    pub(super) fn read_broker(self: &Arc<Self>) {
        if !self.broker.read(|packet| self.on_broker_message(packet)) {
            for peer in self.open_peers().iter().filter(|peer| !peer.is_linked()) {
                peer.close();
            }
            self.stop_if_alone();
        }
    }

    fn on_broker_message(self: &Arc<Self>, packet: Packet<ToProcess>) {
        match packet.message {
            ToProcess::Link { identity, .. } => self.link(identity, packet.fds),
            ToProcess::Trace => sink::join(self.identity.process, packet.fds),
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
        let name = identity.to_string();
        let fds = fds.try_into().map_err(|_| io::Error::from_raw_os_error(libc::EMFILE));
        if let Err(error) = fds.and_then(|fds| peer.establish(identity, LinkFds(fds))) {
            log::error!(target: "Binder", "cannot connect to {name}: {error}");
            peer.close();
        }
    }

    pub(super) fn disconnect(&self) {
        self.broker.close();
        for peer in self.open_peers() {
            peer.close();
        }
        let manager = lock(&self.service_manager).take();
        drop(manager);
        self.stop_if_alone();
    }

    pub(crate) fn service_manager(&self) -> Option<Arc<LocalObject>> {
        lock(&self.service_manager).clone()
    }

    pub(crate) fn set_service_manager(&self, object: Arc<LocalObject>) {
        *lock(&self.service_manager) = Some(object);
    }

    /// Hands a job to the pool, in the turn of the process that caused it.
    #[inline]
    pub(crate) fn queue(self: &Arc<Self>, cause: ProcessId, job: Job) {
        if self.jobs.push(cause, job) {
            worker::spawn_or_log(self);
        }
    }

    /// Runs users' code on the pool, where no lock is held and it may block.
    pub(crate) fn run_later(self: &Arc<Self>, what: &'static str, work: Box<dyn FnOnce() + Send>) {
        self.queue(ProcessId::NONE, Job::Callback(what, work));
    }

    /// Drops values that may hold the last reference to a user's object.
    pub(crate) fn drop_later<T: Send + 'static>(
        self: &Arc<Self>,
        values: impl IntoIterator<Item = T>,
    ) {
        let values: Vec<T> = values.into_iter().collect();
        if !values.is_empty() {
            self.run_later("dropping an object", Box::new(|| drop(values)));
        }
    }

    #[inline]
    pub(crate) fn new_chain(&self) -> u64 {
        let ChainIds { hasher, secret, next } = &self.chain_ids;
        hasher.hash_one((secret, next.fetch_add(1, Relaxed))).max(1)
    }

    #[inline]
    pub(crate) fn join_chain<'a>(
        self: &'a Arc<Self>,
        chain: u64,
        parker: &'a Arc<Parker>,
        callee: ProcessId,
        request: Request,
    ) -> ChainMembership<'a> {
        let mut chains = lock(&self.chains);
        let is_nested = chains.iter().any(|waiter| Arc::ptr_eq(&waiter.parker, parker));
        chains.push(Waiter { chain, parker: Arc::clone(parker), callee, request });
        ChainMembership { core: self, parker, is_nested }
    }

    /// Gives a two-way call to the thread that waits in its chain, or else to the pool.
    #[inline]
    pub(crate) fn route_call(self: &Arc<Self>, chain: u64, call: IncomingCall) {
        let chains = lock(&self.chains);
        if let Some(waiter) = chains.iter().rfind(|waiter| waiter.chain == chain) {
            return waiter.parker.push_nested(call);
        }
        drop(chains);
        self.queue(call.peer.id(), Job::Call(call));
    }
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

impl Drop for ChainMembership<'_> {
    #[inline]
    fn drop(&mut self) {
        let mut chains = lock(&self.core.chains);
        if let Some(place) =
            chains.iter().rposition(|waiter| Arc::ptr_eq(&waiter.parker, self.parker))
        {
            chains.remove(place);
        }
        drop(chains);
        // What came too late for this thread is served like any other call.
        while let Some(call) = self.parker.take_nested() {
            Arc::clone(call.peer.core()).queue(call.peer.id(), Job::Call(call));
        }
    }
}

impl fmt::Debug for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Core").field("identity", &self.identity).finish_non_exhaustive()
    }
}
