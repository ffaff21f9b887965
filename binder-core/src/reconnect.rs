//! A client that finds its service again after the service or the broker has restarted.
//!
//! One thread keeps a connection and a watch on the name. While there is a broker it sleeps;
//! while there is none it tries less and less often, and logs once.

use crate::blocking::Deadline;
use crate::wakers::WakerSet;
use crate::{Binder, Error, Interface, ProcessState, Result, TransportError, lock};
use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex};
use std::task::Poll;
use std::time::{Duration, Instant};

const FIRST_PAUSE: Duration = Duration::from_millis(10);
/// A connection that has lasted this long also starts the back-off anew.
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// Hands out a live proxy for the service of one name, through restarts of the service and of the
/// broker. Ask it for each call, or again after `DeadObject`. It repeats no call: only you know
/// whether that is safe.
///
/// It has connections of its own. Dropping its last clone ends them, and the proxies with them.
pub struct ReconnectingClient<I> {
    handle: Arc<Handle>,
    interface: PhantomData<fn() -> I>,
}

/// Stops the thread when the last clone goes.
struct Handle(Arc<Shared>);

struct Shared {
    path: PathBuf,
    name: String,
    state: Mutex<State>,
    stopping: Condvar,
    changed: Arc<WakerSet>,
}

#[derive(Default)]
struct State {
    service: Option<Binder>,
    /// What trying again will not mend, such as an invalid name.
    refusal: Option<Error>,
    /// The newest last. An older one stays while it has a peer, whose proxies work without a broker.
    connections: Vec<ProcessState>,
    is_stopped: bool,
}

impl<I: Interface> ReconnectingClient<I> {
    /// Starts to look for `name` at the broker on `path`. Neither need be there yet.
    pub fn new(path: impl Into<PathBuf>, name: &str) -> Result<Self> {
        let (state, stopping, changed) = Default::default();
        let shared = Shared { path: path.into(), name: name.to_owned(), state, stopping, changed };
        let handle = Handle(Arc::new(shared));
        let shared = Arc::clone(&handle.0);
        std::thread::Builder::new()
            .name("binder-client".to_owned())
            .spawn(move || shared.keep_connected())
            .map_err(|error| TransportError::os("start a thread", error))?;
        Ok(Self { handle: Arc::new(handle), interface: PhantomData })
    }

    /// The service, whenever it comes. It fails only if the name can never be one.
    pub fn get(&self) -> Result<I> {
        self.get_timeout(Duration::MAX)
    }

    /// Like [`get`](Self::get), and fails with `TimedOut` after `timeout`, which may be zero.
    pub fn get_timeout(&self, timeout: Duration) -> Result<I> {
        let found = Deadline::after(timeout).block_on(self.get_async());
        found.ok_or(TransportError::TimedOut { after: timeout })?
    }

    /// Like [`get`](Self::get), on any executor.
    pub fn get_async(&self) -> impl Future<Output = Result<I>> + Send + use<I> {
        let (handle, mut waiting) = (Arc::clone(&self.handle), None);
        std::future::poll_fn(move |cx| {
            waiting.replace(handle.0.changed.register(cx.waker()));
            handle.0.poll_service().map_ok(I::from_binder)
        })
    }
}

impl Shared {
    fn poll_service(&self) -> Poll<Result<Binder>> {
        let state = lock(&self.state);
        match (&state.service, &state.refusal) {
            (Some(service), _) if service.is_alive() => Poll::Ready(Ok(service.clone())),
            (_, Some(refusal)) => Poll::Ready(Err(refusal.clone())),
            _ => Poll::Pending,
        }
    }

    fn keep_connected(self: Arc<Self>) {
        let mut pause = FIRST_PAUSE;
        let mut has_logged = false;
        loop {
            let began = Instant::now();
            let cause = match self.follow_broker() {
                Ok(()) => {
                    if began.elapsed() >= LONGEST_PAUSE {
                        (pause, has_logged) = (FIRST_PAUSE, false);
                    }
                    "the broker is gone".to_owned()
                }
                Err(refusal @ Error::Exception(_)) => {
                    lock(&self.state).refusal = Some(refusal);
                    return self.changed.wake_all();
                }
                Err(error) => error.to_string(),
            };
            if !lock(&self.state).is_stopped && !std::mem::replace(&mut has_logged, true) {
                let Self { name, path, .. } = &*self;
                log::info!(target: "Binder", "still looking for {name:?} at {path:?}: {cause}");
            }
            let is_running = |state: &mut State| !state.is_stopped;
            match self.stopping.wait_timeout_while(lock(&self.state), pause, is_running) {
                Ok((_, waited)) if waited.timed_out() => pause = LONGEST_PAUSE.min(pause * 2),
                _ => return,
            }
        }
    }

    /// Connects, and follows the name until that broker is gone.
    fn follow_broker(self: &Arc<Self>) -> Result<()> {
        let process = ProcessState::connect(&self.path)?;
        let mut state = lock(&self.state);
        if state.is_stopped {
            drop(state);
            process.disconnect();
            return Ok(());
        }
        state.connections.retain(|old| !old.dump().peers.is_empty());
        state.connections.push(process.clone());
        drop(state);

        let (shared, connection) = (Arc::downgrade(self), process.clone());
        let watch = process.service_manager().watch(&self.name, move |service| {
            // A late notice of an old broker must not undo what the new one has said.
            if let Some(shared) = shared.upgrade() {
                let mut state = lock(&shared.state);
                let old = connection
                    .is_connected()
                    .then(|| std::mem::replace(&mut state.service, service));
                drop(state);
                drop(old);
                shared.changed.wake_all();
            }
        });
        let _watch = watch.inspect_err(|_| process.disconnect())?;
        process.join();
        Ok(())
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let stopped = State { is_stopped: true, ..State::default() };
        let old = std::mem::replace(&mut *lock(&self.0.state), stopped);
        self.0.stopping.notify_all();
        old.connections.iter().for_each(ProcessState::disconnect);
    }
}

impl<I> Clone for ReconnectingClient<I> {
    fn clone(&self) -> Self {
        Self { handle: Arc::clone(&self.handle), interface: PhantomData }
    }
}

impl<I> fmt::Debug for ReconnectingClient<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Shared { path, name, .. } = &*self.handle.0;
        f.debug_struct("ReconnectingClient").field("path", path).field("name", name).finish()
    }
}
