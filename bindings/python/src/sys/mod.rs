//! All that is unsafe: CPython's thread states, the C library's thread exit, and system calls.
#![allow(unsafe_code)]

pub(crate) mod buffer;

use std::ffi::{c_int, c_void};
use std::os::fd::{FromRawFd, OwnedFd};
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::AtomicU32;
use std::time::Duration;

use pyo3::ffi;

/// The Python state of a thread that Python did not start. It is not attached meanwhile.
pub(crate) struct ThreadState {
    state: *mut ffi::PyThreadState,
    gil: ffi::PyGILState_STATE,
}

impl ThreadState {
    /// `None` if the thread has one. The pass shows that the interpreter runs.
    pub(crate) fn create(_pass: &crate::interpreter::Pass) -> Option<Self> {
        // SAFETY: the first two calls need only a running interpreter, and the last needs the GIL
        // that the second has taken.
        unsafe {
            ffi::PyGILState_GetThisThreadState().is_null().then(|| {
                let gil = ffi::PyGILState_Ensure();
                Self { gil, state: ffi::PyEval_SaveThread() }
            })
        }
    }

    /// For the end of the thread, when it has left Python.
    pub(crate) fn destroy(self, _pass: &crate::interpreter::Pass) {
        // SAFETY: this undoes `create`, on its thread, since the type is not `Send`.
        unsafe {
            ffi::PyEval_RestoreThread(self.state);
            ffi::PyGILState_Release(self.gil);
        }
    }
}

/// glibc's `_pthread_cleanup_buffer` has four words, and musl's `__ptcb` three.
type CleanupBuffer = [usize; 4];

unsafe extern "C" {
    fn _pthread_cleanup_push(
        buffer: *mut CleanupBuffer,
        routine: extern "C" fn(*mut c_void),
        argument: *mut c_void,
    );
    fn _pthread_cleanup_pop(buffer: *mut CleanupBuffer, execute: c_int);
}

/// Has `pthread_exit` on this thread call a routine before it unwinds any frame.
///
/// glibc runs a handler once the unwinding has passed its buffer, and counts one that is not on the
/// stack as passed. musl does not unwind.
pub(crate) struct ExitHandler(NonNull<CleanupBuffer>);

impl ExitHandler {
    pub(crate) fn new(routine: extern "C" fn(*mut c_void)) -> Self {
        let buffer = NonNull::from(Box::leak(Box::new(CleanupBuffer::default())));
        // SAFETY: the buffer is large enough, and stays where it is until it has been popped.
        unsafe { _pthread_cleanup_push(buffer.as_ptr(), routine, null_mut()) };
        Self(buffer)
    }
}

impl Drop for ExitHandler {
    fn drop(&mut self) {
        // SAFETY: this thread pushed the buffer, since the type is not `Send`, and a box made it.
        unsafe {
            _pthread_cleanup_pop(self.0.as_ptr(), 0);
            drop(Box::from_raw(self.0.as_ptr()));
        }
    }
}

/// Sleeps while `word` is 0, or until a signal has been handled. The standard library's waits would
/// sleep on after a signal.
pub(crate) fn futex_wait(word: &AtomicU32, timeout: Duration) {
    let timeout = nix::sys::time::TimeSpec::from_duration(timeout);
    let (operation, timeout) = (libc::FUTEX_WAIT | libc::FUTEX_PRIVATE_FLAG, timeout.as_ref());
    // SAFETY: both pointers are valid for the length of the call.
    unsafe {
        libc::syscall(libc::SYS_futex, word.as_ptr(), operation, 0, std::ptr::from_ref(timeout))
    };
}

pub(crate) fn futex_wake(word: &AtomicU32) {
    let operation = libc::FUTEX_WAKE | libc::FUTEX_PRIVATE_FLAG;
    // SAFETY: the pointer is valid for the length of the call.
    unsafe { libc::syscall(libc::SYS_futex, word.as_ptr(), operation, 1) };
}

/// Duplicates a descriptor that Python has given as a number, which may be no descriptor at all.
pub(crate) fn duplicate(number: c_int) -> std::io::Result<OwnedFd> {
    // SAFETY: the kernel checks the number, and nobody else has the one that it returns.
    unsafe {
        match libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3) {
            -1 => Err(std::io::Error::last_os_error()),
            duplicate => Ok(OwnedFd::from_raw_fd(duplicate)),
        }
    }
}

/// `handler` may do no more than a signal handler.
pub(crate) fn call_in_forked_children(handler: extern "C" fn()) -> std::io::Result<()> {
    // SAFETY: the function lasts, since Python never unloads an extension module.
    match unsafe { libc::pthread_atfork(None, None, Some(handler)) } {
        0 => Ok(()),
        errno => Err(std::io::Error::from_raw_os_error(errno)),
    }
}
