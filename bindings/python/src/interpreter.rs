//! How threads enter and leave the interpreter, also while it gets a signal or exits.
//!
//! Once CPython finalizes, a thread that asks for the GIL may crash if it has no state yet. So
//! `before_exit` lets no more threads in. One that is inside, like any daemon thread, gets
//! `pthread_exit` before Python 3.14, whose unwinding would abort the process at the first frame of
//! Rust. pyo3 guards only its own requests for the GIL, not those of Python code that it has called.
//! So each thread that comes here sleeps instead, as it does from 3.14 on.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use bindery_binder::internal::interruptible;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::sys::{ExitHandler, ThreadState};

/// How long an exit waits for running handlers. One that is cut off may hold the lock of `stdout`.
const GRACE: Duration = Duration::from_secs(1);

static IS_EXITING: AtomicBool = AtomicBool::new(false);
static PASSES: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static EXIT_HANDLER: ExitHandler = ExitHandler::new(sleep_if_exiting);
    static KEPT_STATE: KeptState = const { KeptState(RefCell::new(None)) };
    static IS_MAIN: Cell<bool> = Cell::new(nix::unistd::gettid() == nix::unistd::getpid());
    /// What is to be raised from the wait that this thread is in.
    static INTERRUPT: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Shows that the interpreter has not begun to exit, and holds its exit up.
pub(crate) struct Pass(());

impl Pass {
    fn take() -> Option<Self> {
        PASSES.fetch_add(1, SeqCst);
        let pass = Self(());
        (!IS_EXITING.load(SeqCst)).then_some(pass)
    }
}

impl Drop for Pass {
    fn drop(&mut self) {
        // A fork has reset the count.
        let _ = PASSES.fetch_update(SeqCst, SeqCst, |count| count.checked_sub(1));
    }
}

/// Spares each call a new state, and lets `threading.local` last from one call to the next.
struct KeptState(RefCell<Option<ThreadState>>);

impl Drop for KeptState {
    fn drop(&mut self) {
        if let (Some(state), Some(pass)) = (self.0.take(), Pass::take()) {
            state.destroy(&pass);
        }
    }
}

pub(crate) fn is_main() -> bool {
    IS_MAIN.get()
}

/// Must come before Rust runs Python code on a thread of Python's.
pub(crate) fn guard_thread() {
    let _ = EXIT_HANDLER.try_with(|_| {});
}

extern "C" fn sleep_if_exiting(_: *mut c_void) {
    while IS_EXITING.load(SeqCst) {
        std::thread::sleep(Duration::MAX);
    }
}

/// Runs `work` with the GIL, from any thread, unless the interpreter exits.
pub(crate) fn attach<T>(work: impl FnOnce(Python<'_>) -> T) -> Option<T> {
    if IS_MAIN.get() {
        return Python::try_attach(work);
    }
    let pass = Pass::take()?;
    guard_thread();
    let _ = KEPT_STATE.try_with(|kept| {
        if let Some(state) = ThreadState::create(&pass) {
            kept.0.replace(Some(state));
        }
    });
    Python::try_attach(work)
}

/// For a thread without the GIL that has a call which Python will never serve. Its caller should
/// see the process die.
pub(crate) fn wait_for_exit() {
    if !IS_MAIN.get() {
        sleep_if_exiting(std::ptr::null_mut());
    }
}

/// Runs `work` without the GIL. While it waits in a call, the main thread runs signal handlers,
/// and gives up if one raises.
pub(crate) fn detach<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    guard_thread();
    if !IS_MAIN.get() {
        return Ok(py.detach(work));
    }
    let result = py.detach(|| interruptible(is_interrupted, work));
    INTERRUPT.take().map_or(Ok(result), Err)
}

fn is_interrupted() -> bool {
    let interrupt = INTERRUPT.take().or_else(|| attach(|py| py.check_signals())?.err());
    let is_interrupted = interrupt.is_some();
    INTERRUPT.set(interrupt);
    is_interrupted
}

/// A handler on the main thread runs inside a wait, which Ctrl-C and `sys.exit` must end too.
pub(crate) fn pass_on_interrupt(py: Python<'_>, error: &PyErr) -> bool {
    let is_interrupt = IS_MAIN.get() && !error.is_instance_of::<PyException>(py);
    if is_interrupt {
        INTERRUPT.set(Some(error.clone_ref(py)));
    }
    is_interrupt
}

#[pyfunction]
pub(crate) fn before_exit(py: Python<'_>) {
    IS_EXITING.store(true, SeqCst);
    let began = Instant::now();
    py.detach(|| {
        while PASSES.load(SeqCst) > 0 && began.elapsed() < GRACE {
            std::thread::sleep(Duration::from_millis(1));
        }
    });
}

pub(crate) fn after_fork() {
    PASSES.store(0, SeqCst);
    IS_MAIN.set(true);
}

/// A Python object that Binder's threads hold. pyo3 would free it only when Python next calls in.
pub(crate) struct Held(Option<Py<PyAny>>);

impl Held {
    pub(crate) fn new(object: Bound<'_, PyAny>) -> Self {
        Self(Some(object.unbind()))
    }

    pub(crate) fn bind<'py>(&self, py: Python<'py>) -> &Bound<'py, PyAny> {
        self.0.as_ref().expect("only dropping takes it").bind(py)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        attach(|_| drop(self.0.take()));
    }
}
