//! The connection that a process keeps to one socket, through restarts of the broker.
//!
//! While there is a broker its thread sleeps. While there is none it tries less and less often,
//! and logs once.

use super::{LONGEST_PAUSE, pauses, within};
use crate::blocking::{Deadline, block_on, first};
use crate::changing::Changing;
use crate::process::Core;
use crate::{Error, Exception, ProcessOptions, ProcessState, Result, TransportError, lock};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

/// With the pid that made each, since a forked child has none of their threads.
static OPEN: Mutex<Vec<(u32, Weak<Handle>)>> = Mutex::new(Vec::new());

/// The connection that all of this process's [clients](crate::ReconnectingClient) and
/// [services](crate::ReconnectingService) for one socket share. It is made anew when the broker
/// restarts. You need it only to choose its options, or to use it yourself.
///
/// Proxies that came by an earlier connection keep working, and it ends with the last of them.
/// When the last of these handles, clients and services is dropped, all its connections end.
#[derive(Clone)]
pub struct ReconnectingProcess(Arc<Handle>);

/// Stops the thread when the last clone goes.
struct Handle(Arc<Connection>);

pub(super) struct Connection {
    pub(super) path: PathBuf,
    pub(super) options: ProcessOptions,
    state: Changing<State>,
}

#[derive(Default)]
struct State {
    current: Option<ProcessState>,
    /// Those that may still carry references.
    earlier: Vec<Weak<Core>>,
    /// What the broker said, if it refused the last attempt.
    refusal: Option<Error>,
    is_stopped: bool,
}

impl State {
    fn is_current(&self, process: &ProcessState) -> bool {
        self.current.as_ref().is_some_and(|current| Arc::ptr_eq(current.core(), process.core()))
    }

    fn replace(&mut self, new: Option<ProcessState>) -> Option<ProcessState> {
        let old = std::mem::replace(&mut self.current, new);
        self.earlier.retain(|core| core.strong_count() > 0);
        self.earlier.extend(old.as_ref().map(|old| Arc::downgrade(old.core())));
        old
    }
}

impl ReconnectingProcess {
    /// The connection to the broker at `path`, which need not be there yet.
    pub fn new(path: impl Into<PathBuf>) -> Result<Self> {
        Self::find_or_start(path.into(), ProcessOptions::new())
    }

    /// The same with options. Keep the result, and make the clients and services afterwards.
    ///
    /// # Errors
    /// An exception if there is such a connection with other options already, or if `max_threads`
    /// is 0: an event loop's descriptor belongs to one connection.
    pub fn with_options(path: impl Into<PathBuf>, options: ProcessOptions) -> Result<Self> {
        if !options.has_pool() {
            let message = "max_threads is 0, and a connection that is made anew needs at least 1";
            return Err(Exception::illegal_argument(message).into());
        }
        let process = Self::find_or_start(path.into(), options.clone())?;
        let Connection { path, options: present, .. } = &**process.connection();
        if *present != options {
            let message = format!("this process reconnects to {path:?} with other options already");
            return Err(Exception::illegal_state(message).into());
        }
        Ok(process)
    }

    fn find_or_start(path: PathBuf, options: ProcessOptions) -> Result<Self> {
        let (path, pid) = (std::path::absolute(&path).unwrap_or(path), std::process::id());
        // Declared first, so that a last handle among them is dropped after the lock.
        let handles: Vec<Arc<Handle>>;
        let mut open = lock(&OPEN);
        open.retain(|(maker, handle)| *maker == pid && handle.strong_count() > 0);
        handles = open.iter().filter_map(|(_, handle)| handle.upgrade()).collect();
        let wanted = without_links(&path);
        if let Some(handle) = handles.iter().find(|it| without_links(&it.0.path) == wanted) {
            return Ok(Self(Arc::clone(handle)));
        }
        let connection = Arc::new(Connection { path, options, state: Changing::default() });
        let handle = Arc::new(Handle(Arc::clone(&connection)));
        std::thread::Builder::new()
            .name("binder-client".to_owned())
            .spawn(move || connection.keep())
            .map_err(|error| TransportError::os("start a thread", error))?;
        open.push((pid, Arc::downgrade(&handle)));
        Ok(Self(handle))
    }

    /// The present connection, whenever there is one. Ask for it at each use, and do not
    /// disconnect it. It fails while the broker refuses this process.
    pub fn get(&self) -> Result<ProcessState> {
        self.get_timeout(Duration::MAX)
    }

    /// Like [`get`](Self::get), and fails with `TimedOut` after `timeout`, which may be zero.
    pub fn get_timeout(&self, timeout: Duration) -> Result<ProcessState> {
        within(timeout, self.get_async())
    }

    /// Like [`get`](Self::get), on any executor.
    pub fn get_async(&self) -> impl Future<Output = Result<ProcessState>> + Send + use<> {
        let process = self.clone();
        async move {
            let connection = process.connection();
            connection.unless_refused(async { Ok(connection.current().await) }).await
        }
    }

    pub(super) fn connection(&self) -> &Arc<Connection> {
        &self.0.0
    }
}

/// The socket comes and goes with its broker, so only its folder is resolved.
fn without_links(path: &Path) -> PathBuf {
    let resolved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    resolved().unwrap_or_else(|| path.to_owned())
}

impl Connection {
    pub(super) async fn current(&self) -> ProcessState {
        self.state.find(|state| state.current.clone().filter(ProcessState::is_connected)).await
    }

    pub(super) async fn unless_refused<T>(
        &self,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        first(work, async { Err(self.state.find(|state| state.refusal.clone()).await) }).await
    }

    /// Resolves when `process` is no longer the present connection.
    pub(super) async fn outlast(&self, process: &ProcessState) {
        self.state.until(|state| !state.is_current(process)).await;
    }

    /// Makes `process` the present connection.
    pub(super) fn adopt(&self, process: ProcessState) {
        let adopted = self.state.update(|state| {
            state.refusal = None;
            if state.is_stopped { Err(process) } else { Ok(state.replace(Some(process))) }
        });
        match adopted {
            Ok(old) => old.iter().for_each(|old| old.core().retire()),
            Err(unwanted) => unwanted.disconnect(),
        }
    }

    fn keep(&self) {
        let (mut coming_pauses, mut has_logged) = (pauses(), false);
        loop {
            let cause = match self.options.clone().connect(&self.path) {
                Ok(process) => {
                    let began = Instant::now();
                    self.adopt(process);
                    self.wait_until_lost();
                    if began.elapsed() >= LONGEST_PAUSE {
                        (coming_pauses, has_logged) = (pauses(), false);
                    }
                    "the broker is gone".to_owned()
                }
                Err(error) => {
                    let refusal = Some(error.clone()).filter(crate::process::is_refusal);
                    self.state.update(|state| state.refusal = refusal);
                    error.to_string()
                }
            };
            let is_stopped = self.state.read(|state| state.is_stopped);
            if !is_stopped && !std::mem::replace(&mut has_logged, true) {
                log::info!(target: "Binder", "still looking for a broker at {:?}: {cause}", self.path);
            }
            let pause = Deadline::after(coming_pauses.next().unwrap_or(LONGEST_PAUSE));
            if pause.block_on(self.state.until(|state| state.is_stopped)).is_some() {
                return;
            }
        }
    }

    /// Returns once there is no connection. A client may put another in its place meanwhile.
    fn wait_until_lost(&self) {
        while let Some(process) = self.state.read(|state| state.current.clone()) {
            block_on(first(self.outlast(&process), process.service_manager().gone()));
            self.state.update(|state| state.is_current(&process).then(|| state.replace(None)));
            process.core().retire();
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let (_current, all) = self.0.state.update(|state| {
            state.is_stopped = true;
            (state.replace(None), std::mem::take(&mut state.earlier))
        });
        all.iter().filter_map(Weak::upgrade).for_each(|core| core.disconnect());
    }
}

impl fmt::Debug for ReconnectingProcess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReconnectingProcess").field("path", &self.connection().path).finish()
    }
}
