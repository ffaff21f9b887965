//! Another process, from the moment that it is first named until the last proxy into it is gone.

use super::calls::Calls;
use super::crowd::Activity;
use super::link::{Link, LinkFds};
use super::open_calls::OpenCalls;
use super::outgoing::Outgoing;
use super::receive::Incoming;
use super::segments::SegmentPool;
use crate::account::{Account, Cause};
use crate::object::{ObjectId, Proxy};
use crate::process::{Core, PeerDump};
use crate::wakers::WakerSet;
use crate::{Identity, Limits, ProcessId, lock};
use nix::sys::socket::{Shutdown, shutdown};
use std::collections::HashMap;
use std::os::fd::AsRawFd;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, fence};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::task::Wake;
use std::time::{Duration, Instant};
use std::{fmt, io};

/// Memory that has not been used for between one and two of these is given back.
const TRIM_PERIOD: Duration = Duration::from_secs(1);

pub(crate) struct Peer {
    id: ProcessId,
    core: Arc<Core>,
    /// Empty until the broker has answered.
    link: OnceLock<Link>,
    closed: AtomicBool,
    pub(super) cut_off: AtomicBool,

    pub(super) incoming: Mutex<Incoming>,
    /// The reader's position, for those who watch the ring without the lock.
    pub(super) read_position: AtomicU64,
    pub(super) read_offset: AtomicUsize,
    /// The peer's two-way calls that have not been answered.
    pub(super) open_calls: Mutex<OpenCalls>,
    /// What the peer's oneway calls that have not been served were charged.
    pub(super) oneway_backlog: AtomicUsize,
    /// The size of the replies that wait for room.
    pub(super) delayed_replies: AtomicUsize,
    pub(super) activity: Activity,

    pub(super) outgoing: Mutex<Outgoing>,
    /// The size of the last short frame, until the ring has been made ready for another.
    pub(super) last_sent_bytes: AtomicUsize,
    pub(super) segments: Mutex<SegmentPool>,
    pub(super) calls: Mutex<Calls>,
    /// Those who wait for the link, or for room in it.
    pub(super) senders: Arc<WakerSet>,
    /// Those who wait for the link, or for other two-way calls to end.
    pub(super) credit_waiters: Arc<WakerSet>,
    /// Those who must hear of its end without the help of the pool.
    pub(crate) closing: Arc<WakerSet>,
    trim_scheduled: AtomicBool,

    pub(super) proxies: Mutex<HashMap<ObjectId, Weak<Proxy>>>,
}

impl Peer {
    pub(crate) fn new(core: &Arc<Core>, id: ProcessId) -> Self {
        let own = core.identity.process;
        Self {
            id,
            core: Arc::clone(core),
            link: OnceLock::new(),
            closed: AtomicBool::new(false),
            cut_off: AtomicBool::new(false),
            incoming: Mutex::new(Incoming::new(id, own)),
            read_position: AtomicU64::new(0),
            read_offset: AtomicUsize::new(0),
            open_calls: Mutex::default(),
            oneway_backlog: AtomicUsize::new(0),
            delayed_replies: AtomicUsize::new(0),
            activity: Activity::default(),
            outgoing: Mutex::new(Outgoing::new(own, id)),
            last_sent_bytes: AtomicUsize::new(0),
            segments: Mutex::default(),
            calls: Mutex::default(),
            senders: Arc::default(),
            credit_waiters: Arc::default(),
            closing: Arc::default(),
            trim_scheduled: AtomicBool::new(false),
            proxies: Mutex::default(),
        }
    }

    /// A process that is known to be out of reach.
    pub(crate) fn unreachable(core: &Arc<Core>, id: ProcessId) -> Self {
        let peer = Self::new(core, id);
        peer.closed.store(true, Relaxed);
        peer
    }

    #[inline]
    pub(crate) fn id(&self) -> ProcessId {
        self.id
    }

    #[inline]
    pub(crate) fn core(&self) -> &Arc<Core> {
        &self.core
    }

    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        &self.core.limits
    }

    #[inline]
    pub(super) fn link(&self) -> Option<&Link> {
        self.link.get()
    }

    pub(crate) fn is_linked(&self) -> bool {
        self.link().is_some()
    }

    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.closed.load(SeqCst)
    }

    #[inline]
    fn senders_link(&self) -> &Link {
        self.link().expect("frames only arrive over a link")
    }

    /// Who a peer that has sent something is.
    pub(crate) fn identity(&self) -> &Identity {
        &self.senders_link().identity
    }

    /// What a peer that has sent something is charged to.
    #[inline]
    pub(crate) fn account(&self) -> &Account {
        &self.senders_link().account
    }

    #[inline]
    pub(crate) fn cause(&self) -> Cause {
        self.senders_link().cause
    }

    /// Logs what a peer has done, unless its app has caused too many warnings of late.
    #[cold]
    pub(crate) fn warn(&self, message: fmt::Arguments<'_>) {
        if let Some(link) = self.link() {
            link.account.warnings.warn(message);
        }
    }

    /// Takes the broker's introduction.
    pub(crate) fn establish(self: &Arc<Self>, identity: Identity, fds: LinkFds) -> io::Result<()> {
        let account = self.core.accounts.of(&identity);
        let link = Link::new(self.core.identity.process, identity, account, fds)?;
        let handles = link.handles().expect("a new link is open");
        // Under the lock, so that `close` either comes first or finds the link.
        let incoming = lock(&self.incoming);
        if self.is_closed() || self.link.set(link).is_err() {
            return Ok(());
        }
        lock(&self.account().processes).push(self.id);
        self.core.watch_link(self.id, &handles.socket, &handles.own_bell)?;
        drop(incoming);
        // Setting the link only releases it, which is too weak for those who wait for it.
        fence(SeqCst);
        self.resume_sending();
        self.credit_waiters.wake_all();
        Ok(())
    }

    /// Ends the link to a peer that has broken the protocol. It takes no lock that the caller may
    /// hold: the pool sees the socket close, and does the rest.
    #[cold]
    pub(super) fn cut_off(&self, reason: &str) {
        let Some(link) = self.link() else { return };
        if !self.cut_off.swap(true, SeqCst) {
            log::warn!(target: "Binder", "cutting off {}: {reason}", link.identity);
            if let Some(handles) = link.handles() {
                let _ = shutdown(handles.socket.as_raw_fd(), Shutdown::Both);
            }
        }
    }

    /// The other end of the socket has closed. What the peer sent before still counts.
    pub(crate) fn hang_up(self: &Arc<Self>) {
        self.drain();
        self.close();
        if let Some(link) = self.link() {
            link.discard_rings();
        }
    }

    /// Ends the link, fails what waits on it, and frees all that the peer held here.
    pub(crate) fn close(self: &Arc<Self>) {
        let mut incoming = lock(&self.incoming);
        if self.closed.swap(true, SeqCst) {
            return;
        }
        let caches = incoming.take_caches();
        drop(incoming);
        drop(caches);
        if let Some(handles) = self.link().and_then(Link::take_handles) {
            self.core.unwatch_link(&handles.socket, &handles.own_bell);
            let _ = shutdown(handles.socket.as_raw_fd(), Shutdown::Both);
        }
        lock(&self.outgoing).clear(self.link());
        lock(&self.segments).clear();
        self.core.forget_peer(self);
        self.release_references();
        if let Some(link) = self.link() {
            lock(&link.account.processes).retain(|process| *process != self.id);
        }

        let callers = lock(&self.calls).take_wakers();
        let handlers = lock(&self.open_calls).take_wakers();
        callers.into_iter().chain(handlers).for_each(crate::callback::wake);
        self.senders.wake_all();
        self.credit_waiters.wake_all();
        self.closing.wake_all();
        let proxies: Vec<Arc<Proxy>> =
            lock(&self.proxies).values().filter_map(Weak::upgrade).collect();
        for proxy in &proxies {
            proxy.report_death();
        }
        self.core.drop_later(proxies);
    }

    /// Sees to it that memory which is in use now is given back once it is not, and that
    /// those who wait for room try again.
    #[inline]
    pub(super) fn schedule_trim(self: &Arc<Self>) {
        if !self.trim_scheduled.load(Relaxed) && !self.trim_scheduled.swap(true, SeqCst) {
            let trim = Arc::new(Trim(Arc::downgrade(self)));
            self.core.timers.set(Instant::now() + TRIM_PERIOD, trim.into());
        }
    }

    pub(crate) fn dump(&self, objects_held: usize) -> Option<PeerDump> {
        let identity = self.link()?.identity.clone();
        let (calls_to, _) = lock(&self.calls).load();
        let calls_from = lock(&self.open_calls).count();
        let proxies = lock(&self.proxies).len();
        Some(PeerDump {
            identity,
            objects_held,
            proxies,
            calls_to,
            calls_from,
            oneway_bytes_to: self.oneway_bytes_waiting(),
            oneway_bytes_from: self.oneway_backlog.load(Relaxed),
            segment_bytes: lock(&self.segments).mapped_bytes(),
        })
    }
}

struct Trim(Weak<Peer>);

impl Wake for Trim {
    fn wake(self: Arc<Self>) {
        let Some(peer) = self.0.upgrade() else { return };
        peer.trim_scheduled.store(false, SeqCst);
        if peer.trim() {
            peer.schedule_trim();
        }
        peer.senders.wake_all();
    }
}

impl fmt::Debug for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let identity = self.link().map(|link| link.identity.to_string());
        f.debug_struct("Peer").field("identity", &identity).field("closed", &self.closed).finish()
    }
}

#[cfg(test)]
mod tests;
