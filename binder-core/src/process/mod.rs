//! A process's connection to a system: its peers, its exported objects and its thread pool.

mod broker_link;
mod chains;
mod core;
mod dump;
mod ledger;
mod options;
mod peers;
mod placement;
mod queue;
mod retirement;
mod seats;
mod timers;
mod tripwire;
mod worker;

pub(crate) use self::core::Core;
pub(crate) use broker_link::is_refusal;
pub use dump::{
    CallerDump, ObjectDump, PeerDump, ProcessDump, SlowCall, WaitingCall, caller_usage,
    set_dump_note,
};
pub(crate) use ledger::Ledger;
pub(crate) use options::Unclaimed;
pub use options::{ProcessOptions, limit_apps};
pub(crate) use queue::Job;
pub(crate) use seats::Seat;
pub(crate) use timers::TimerKey;
pub use tripwire::tripwire;
pub use worker::shrink_pool;

use crate::object::{ObjectId, Query};
use crate::remote::Remote;
use crate::{CallOptions, Identity, Limits, ProcessId, Result, ServiceManager};
use std::os::fd::{BorrowedFd, OwnedFd};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// This process's connection to one system. Clones share it, and a process can have several.
///
/// It starts threads, so connect after any `fork`. Like Android's, it lasts until the process
/// ends, whether or not a handle is kept, unless it is [disconnected](Self::disconnect).
#[derive(Clone, Debug)]
pub struct ProcessState(Arc<Core>);

impl ProcessState {
    /// Joins the system whose broker listens at `path`, which may be of any length.
    pub fn connect(path: impl AsRef<Path>) -> Result<Self> {
        ProcessOptions::new().connect(path)
    }

    /// Like [`connect`](Self::connect), on any executor.
    pub async fn connect_async(path: impl AsRef<Path>) -> Result<Self> {
        ProcessOptions::new().connect_async(path).await
    }

    /// Joins a system through the socket of an [`Admission`](crate::Admission).
    pub fn connect_socket(socket: OwnedFd) -> Result<Self> {
        ProcessOptions::new().connect_socket(socket)
    }

    pub(crate) fn core(&self) -> &Arc<Core> {
        &self.0
    }

    /// Who others see when this process calls them.
    pub fn identity(&self) -> &Identity {
        &self.0.identity
    }

    /// The system's limits.
    pub fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// Where services are published and found.
    pub fn service_manager(&self) -> ServiceManager {
        ServiceManager::of(&self.0)
    }

    /// Whether the broker is still there. Without it, processes that have met go on calling each
    /// other, but no others can meet.
    pub fn is_connected(&self) -> bool {
        self.0.has_broker()
    }

    /// Waits until the broker is gone, or this process has disconnected. No new client can find
    /// its services then; a [`ReconnectingService`](crate::ReconnectingService) mends that.
    pub fn join(&self) {
        crate::blocking::block_on(self.join_async());
    }

    /// Like [`join`](Self::join), on any executor.
    pub async fn join_async(&self) {
        self.0.broker_gone().await;
    }

    /// Leaves the system as if the process had died: its proxies and its objects are dead to each
    /// other side, and its threads end. Oneway calls that it has made still arrive.
    pub fn disconnect(&self) {
        self.0.disconnect();
    }

    /// With [`max_threads(0)`](ProcessOptions::max_threads), a descriptor that is readable when
    /// [`handle_polled_calls`](Self::handle_polled_calls) has something to do.
    pub fn poll_fd(&self) -> Option<BorrowedFd<'_>> {
        self.0.jobs.poll_fd()
    }

    /// Runs the handlers and death recipients that wait, on this thread, and returns how many
    /// turns that took. It does not wait for more. If many come, it leaves some for the next time,
    /// and the descriptor signals again.
    pub fn handle_polled_calls(&self) -> usize {
        worker::handle_polled(&self.0)
    }

    /// Runs `work` where handlers run: on the pool, or in the user's own event loop.
    #[doc(hidden)]
    pub fn run_later(&self, work: impl FnOnce() + Send + 'static) {
        self.0.run_later("a listener", Box::new(work));
    }

    /// This process's objects, references, queues and slowest calls.
    pub fn dump(&self) -> ProcessDump {
        self.0.dump()
    }

    /// The same of another process, from [`ServiceManager::list_processes`]. Only an owner may
    /// ask. It is answered even while all of that process's handlers are stuck.
    pub fn dump_process(&self, process: ProcessId, timeout: Duration) -> Result<ProcessDump> {
        if process == self.identity().process {
            return Ok(self.dump());
        }
        let inspector = Remote::new(self.0.peer(process, None).well_known(ObjectId::INSPECTOR));
        let inspector = inspector.with_options(CallOptions::new().timeout(timeout));
        dump::read(&mut inspector.query::<crate::OpaqueParcelable>(Query::Ping)?.fields())
    }
}
