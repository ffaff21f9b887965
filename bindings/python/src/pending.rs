//! A future of Rust's, which a thread or an asyncio task of Python's waits for.

use std::os::fd::{AsFd, AsRawFd};
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};
use std::time::{Duration, Instant};

use bindery_binder::BoxFuture;
use nix::sys::eventfd::{EfdFlags, EventFd};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::{duration, exception, raise};
use crate::fork::Owned;
use crate::{interpreter, lock, support, sys};

/// A signal does not end a sleep if it comes just before, or goes to another thread.
const MAIN_THREAD_ROUND: Duration = Duration::from_millis(50);
/// No other thread runs signal handlers.
const OTHER_THREAD_ROUND: Duration = Duration::from_secs(24 * 60 * 60);

/// Makes the result, once the GIL is held.
type Finish = Box<dyn FnOnce(Python<'_>) -> PyResult<Py<PyAny>> + Send>;

#[pyclass(frozen, generic)]
pub(crate) struct Pending(Owned<Mutex<Option<BoxFuture<Finish>>>>);

impl Pending {
    /// The future is polled without the GIL, and `finish` runs with it.
    pub(crate) fn then<T: Send + 'static, R: for<'py> IntoPyObject<'py>>(
        future: impl Future<Output = T> + Send + 'static,
        finish: impl FnOnce(Python<'_>, T) -> PyResult<R> + Send + 'static,
    ) -> Self {
        let future: BoxFuture<Finish> = Box::pin(async move {
            let output = future.await;
            Box::new(|py: Python<'_>| finish(py, output)?.into_py_any(py)) as Finish
        });
        Self(Owned::new(Mutex::new(Some(future))))
    }

    pub(crate) fn new<T: for<'py> IntoPyObject<'py> + Send + 'static>(
        future: impl Future<Output = bindery_binder::Result<T>> + Send + 'static,
    ) -> Self {
        Self::then(future, |_, result| result.map_err(raise))
    }

    pub(crate) fn into_coroutine(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        support(py, "wait")?.call1((self,))
    }

    /// Polls the future until it is done, or `sleep` returns false.
    fn drive(
        &self,
        py: Python<'_>,
        waker: &Waker,
        mut sleep: impl FnMut() -> bool + Send,
    ) -> PyResult<Option<Py<PyAny>>> {
        let slot = self.0.get()?;
        let taken = lock(slot).take();
        let mut future = taken.ok_or_else(|| PyRuntimeError::new_err("this wait is over"))?;
        let finish = interpreter::detach(py, || {
            loop {
                if let Poll::Ready(finish) = future.as_mut().poll(&mut Context::from_waker(waker)) {
                    return Some(finish);
                }
                if !sleep() {
                    *lock(slot) = Some(future);
                    return None;
                }
            }
        });
        finish?.map(|finish| finish(py)).transpose()
    }

    fn block(&self, py: Python<'_>, timeout: Duration) -> PyResult<Py<PyAny>> {
        let (began, sleeper) = (Instant::now(), Arc::new(Sleeper::default()));
        let waker = Waker::from(Arc::clone(&sleeper));
        let round = if interpreter::is_main() { MAIN_THREAD_ROUND } else { OTHER_THREAD_ROUND };
        loop {
            let round_end = timeout.min(began.elapsed() + round);
            let sleep = || {
                let left = round_end.saturating_sub(began.elapsed());
                !left.is_zero() && sleeper.sleep(left)
            };
            if let Some(result) = self.drive(py, &waker, sleep)? {
                return Ok(result);
            }
            py.check_signals()?;
            if began.elapsed() >= timeout {
                return Err(exception("TimedOutError", format!("timed out after {timeout:?}")));
            }
        }
    }
}

#[pymethods]
impl Pending {
    /// Blocks this thread for the result.
    #[pyo3(signature = (timeout = None))]
    pub(crate) fn wait(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<Py<PyAny>> {
        let result = self.block(py, duration(timeout)?);
        self.cancel(py);
        result
    }

    /// The result in a tuple. Without one, `bell` will ring with `key`.
    fn poll(&self, py: Python<'_>, bell: &Bell, key: usize) -> PyResult<Option<(Py<PyAny>,)>> {
        let waker = Waker::from(Arc::new(Ringer { bell: Arc::clone(&bell.0), key }));
        Ok(self.drive(py, &waker, || false)?.map(|result| (result,)))
    }

    fn cancel(&self, py: Python<'_>) {
        if let Some(future) = self.0.get().ok().and_then(|slot| lock(slot).take()) {
            py.detach(|| drop(future));
        }
    }
}

#[derive(Default)]
struct Sleeper(AtomicU32);

impl Sleeper {
    /// Whether the waker ended the sleep, and not the time or a signal.
    fn sleep(&self, timeout: Duration) -> bool {
        sys::futex_wait(&self.0, timeout);
        self.0.swap(0, SeqCst) != 0
    }
}

impl Wake for Sleeper {
    fn wake(self: Arc<Self>) {
        if self.0.swap(1, SeqCst) == 0 {
            sys::futex_wake(&self.0);
        }
    }
}

/// Tells an event loop which of its waits to poll again.
#[pyclass(frozen)]
pub(crate) struct Bell(Arc<Rings>);

struct Rings {
    event: EventFd,
    keys: Mutex<Vec<usize>>,
}

#[pymethods]
impl Bell {
    #[new]
    fn new() -> PyResult<Self> {
        let event = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK);
        let event = event.map_err(std::io::Error::from)?;
        Ok(Self(Arc::new(Rings { event, keys: Mutex::default() })))
    }

    fn fileno(&self) -> i32 {
        self.0.event.as_fd().as_raw_fd()
    }

    fn take_keys(&self) -> Vec<usize> {
        let _ = self.0.event.read();
        std::mem::take(&mut lock(&self.0.keys))
    }
}

struct Ringer {
    bell: Arc<Rings>,
    key: usize,
}

impl Wake for Ringer {
    fn wake(self: Arc<Self>) {
        let mut keys = lock(&self.bell.keys);
        keys.push(self.key);
        let is_first = keys.len() == 1;
        drop(keys);
        if is_first {
            let _ = self.bell.event.write(1);
        }
    }
}
