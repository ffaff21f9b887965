//! Connecting to a system, and the choices that come with it.

use super::broker_link::BrokerLink;
use super::{Core, ProcessState, worker};
use crate::account::AppLimits;
use crate::blocking::Deadline;
use crate::broker::{key, socket_path};
use crate::{Result, TransportError, oneshot};
use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;
use std::time::Duration;

/// How a process serves and waits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcessOptions {
    min_threads: usize,
    max_threads: usize,
    spins: bool,
    connect_timeout: Duration,
    app_limits: Option<AppLimits>,
}

/// Bounds the heap and the descriptors that each app's calls may take in this process, more tightly
/// than the system's limits do.
pub fn limit_apps(options: ProcessOptions, bytes: usize, descriptors: usize) -> ProcessOptions {
    ProcessOptions { app_limits: Some(AppLimits { bytes, descriptors }), ..options }
}

impl Default for ProcessOptions {
    fn default() -> Self {
        Self {
            min_threads: 1,
            max_threads: 16,
            spins: true,
            connect_timeout: Duration::from_secs(30),
            app_limits: None,
        }
    }
}

impl ProcessOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many handlers can run at once; 16 by default. Threads start on demand, and one more,
    /// which runs no handler, keeps replies and death notices coming.
    ///
    /// While that many run, callers that have few of them get reserved threads, at most 28 in all,
    /// so that no caller can shut the others out. With 1 there are none: handlers run one at a time.
    ///
    /// With 0, handlers run only in [`ProcessState::handle_polled_calls`], on your own event loop.
    #[must_use]
    pub fn max_threads(self, max_threads: usize) -> Self {
        Self { max_threads, ..self }
    }

    /// How many threads start with the connection; 1 by default. With 2, the first call that
    /// arrives does not wait for a thread to be started.
    #[must_use]
    pub fn min_threads(self, min_threads: usize) -> Self {
        Self { min_threads, ..self }
    }

    /// Whether a waiting thread may spin, for at most 10 µs a call, 0.1 ms for each MiB that it
    /// sends, and 4% of a core. On by default; a device on a battery may prefer slower calls. The
    /// broker can turn it off for all.
    #[must_use]
    pub fn spin(self, spins: bool) -> Self {
        Self { spins, ..self }
    }

    /// How long the broker may take to answer a new connection; 30 s by default.
    #[must_use]
    pub fn connect_timeout(self, connect_timeout: Duration) -> Self {
        Self { connect_timeout, ..self }
    }

    /// [`ProcessState::connect`] with these options.
    pub fn connect(self, path: impl AsRef<Path>) -> Result<ProcessState> {
        let (path, deadline) = (path.as_ref(), Deadline::after(self.connect_timeout));
        let socket =
            socket_path::connect(path, self.connect_timeout).map_err(|error| {
                match error.kind() {
                    ErrorKind::TimedOut => TransportError::TimedOut { after: self.connect_timeout },
                    _ => TransportError::os(format!("connect to {}", path.display()), error),
                }
            })?;
        self.join(socket, key::open(path).as_ref().map(AsFd::as_fd), deadline)
    }

    /// [`ProcessState::connect_async`] with these options. A thread of its own does the waiting.
    /// If the future is dropped, that thread ends the connection as soon as it has one.
    pub fn connect_async<P: AsRef<Path>>(
        self,
        path: P,
    ) -> impl Future<Output = Result<ProcessState>> + Send + use<P> {
        let path = path.as_ref().to_owned();
        async move {
            let (sender, connected) = oneshot::channel();
            std::thread::Builder::new()
                .name("binder-connect".to_owned())
                .spawn(move || sender.send(self.connect(path).map(|it| Unclaimed(Some(it)))))
                .map_err(|error| TransportError::os("start a thread", error))?;
            let process = connected.await.transpose()?.and_then(|mut it| it.0.take());
            Ok(process.ok_or(TransportError::Cancelled)?)
        }
    }

    /// [`ProcessState::connect_socket`] with these options.
    pub fn connect_socket(self, socket: OwnedFd) -> Result<ProcessState> {
        let deadline = Deadline::after(self.connect_timeout);
        self.join(socket, None, deadline)
    }

    pub(crate) fn has_pool(&self) -> bool {
        self.max_threads > 0
    }

    fn join(
        self,
        socket: OwnedFd,
        key: Option<BorrowedFd<'_>>,
        deadline: Deadline,
    ) -> Result<ProcessState> {
        let (broker, welcome) =
            BrokerLink::open(socket.into(), key, self.connect_timeout, deadline)?;
        crate::calling::set_own_identity(welcome.identity.clone());
        let spins = self.spins && welcome.spins;
        let core = Core::start(broker, welcome, self.max_threads, spins, self.app_limits)
            .map_err(|error| TransportError::os("start the thread pool", error))?;
        for _ in 1..self.min_threads.min(self.max_threads.saturating_add(1)) {
            core.jobs.count_thread();
            worker::spawn_or_log(&core);
        }
        Ok(ProcessState(core))
    }
}

/// A connection that ends unless it is taken out, as when the task that wanted it is dropped.
pub(crate) struct Unclaimed(pub(crate) Option<ProcessState>);

impl Drop for Unclaimed {
    fn drop(&mut self) {
        self.0.iter().for_each(ProcessState::disconnect);
    }
}
