//! What the threads, peers and proxies of one connection share.

use super::broker_link::BrokerLink;
use super::chains::{ChainIds, Waiter};
use super::dump::SlowestCalls;
use super::ledger::Ledger;
use super::peers::Peers;
use super::queue::{Job, JobQueue};
use super::retirement::Retirement;
use super::timers::Timers;
use super::worker;
use crate::account::{Accounts, AppLimits, Cause};
use crate::broker::protocol::Welcome;
use crate::object::LocalObject;
use crate::observe::Observers;
use crate::observe::protocol::Request;
use crate::service_manager::LocalManager;
use crate::sys::Doorbell;
use crate::transport::{Crowd, InFlight};
use crate::{Identity, Limits, ProcessId, lock};
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags};
use std::os::fd::{BorrowedFd, OwnedFd};
use std::sync::{Arc, Mutex};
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
    pub(crate) accounts: Accounts,
    pub(crate) ledger: Mutex<Ledger<Arc<LocalObject>>>,
    pub(crate) timers: Timers,
    pub(crate) slowest: SlowestCalls,
    pub(crate) observers: Observers,
    pub(crate) crowd: Crowd,
    pub(crate) in_flight: InFlight,
    pub(super) broker: BrokerLink,
    pub(super) jobs: JobQueue,
    pub(super) epoll: Epoll,
    pub(super) peers: Mutex<Peers>,
    /// The threads that wait in a call, by its chain; innermost last.
    pub(super) chains: Mutex<Vec<Waiter>>,
    pub(super) chain_ids: ChainIds,
    pub(super) retirement: Retirement,
    service_manager: Mutex<Option<LocalManager>>,
}

impl Core {
    pub(super) fn start(
        broker: BrokerLink,
        welcome: Welcome,
        max_threads: usize,
        spins: bool,
        app_limits: Option<AppLimits>,
    ) -> io::Result<Arc<Self>> {
        let core = Arc::new(Self {
            identity: welcome.identity,
            limits: welcome.limits,
            host: welcome.host,
            spins,
            accounts: Accounts::new(welcome.host, welcome.limits, app_limits),
            ledger: Mutex::new(Ledger::new(welcome.limits.references)),
            timers: Timers::new()?,
            slowest: SlowestCalls::default(),
            observers: Observers::default(),
            crowd: Crowd::new(),
            in_flight: InFlight::default(),
            broker,
            jobs: JobQueue::new(max_threads)?,
            epoll: Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?,
            peers: Mutex::default(),
            chains: Mutex::default(),
            chain_ids: ChainIds::new(),
            retirement: Retirement::default(),
            service_manager: Mutex::default(),
        });
        let readable = EpollFlags::EPOLLIN | EpollFlags::EPOLLET;
        core.epoll.add(core.jobs.wake_fd(), EpollEvent::new(readable, WAKE_TOKEN))?;
        core.epoll.add(core.broker.socket(), EpollEvent::new(readable, BROKER_TOKEN))?;
        core.epoll.add(core.timers.fd(), EpollEvent::new(readable, TIMER_TOKEN))?;
        worker::spawn(&core)?;
        Ok(core)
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

    pub(crate) fn ask_to_observe(&self, request: Request) -> io::Result<()> {
        self.broker.ask_to_observe(request)
    }

    pub(crate) fn broker_version(&self) -> u32 {
        self.broker.version
    }

    pub(crate) fn has_broker(&self) -> bool {
        self.broker.is_open()
    }

    pub(crate) async fn broker_gone(&self) {
        self.broker.closed().await;
    }

    pub(crate) fn disconnect(&self) {
        self.broker.close();
        for peer in self.open_peers() {
            peer.close();
        }
        let manager = lock(&self.service_manager).take();
        drop(manager);
        self.stop_if_alone();
    }

    pub(crate) fn service_manager(&self) -> Option<Arc<LocalObject>> {
        self.local_manager().map(|manager| manager.object)
    }

    pub(crate) fn local_manager(&self) -> Option<LocalManager> {
        lock(&self.service_manager).clone()
    }

    pub(crate) fn set_service_manager(&self, manager: LocalManager) {
        *lock(&self.service_manager) = Some(manager);
    }

    /// Hands a job to the pool, in the turn of the process that caused it.
    #[inline]
    pub(crate) fn queue(self: &Arc<Self>, cause: Cause, job: Job) {
        if self.jobs.push(cause, job) {
            worker::spawn_or_log(self);
        }
    }

    /// Stops attending an object's mailbox, and leaves the calls in it to the pool.
    #[inline]
    pub(crate) fn leave_mailbox(self: &Arc<Self>, object: &Arc<LocalObject>) {
        for cause in object.mailbox.leave() {
            self.queue(cause, Job::Mailbox(Arc::clone(object)));
        }
    }

    /// Runs users' code on the pool, where no lock is held and it may block.
    pub(crate) fn run_later(self: &Arc<Self>, what: &'static str, work: Box<dyn FnOnce() + Send>) {
        self.queue(Cause::OWN, Job::Callback(what, work));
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
}

impl fmt::Debug for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Core").field("identity", &self.identity).finish_non_exhaustive()
    }
}
