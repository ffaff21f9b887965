//! The caller of a call, as a value that can leave the handler's thread.

use crate::calling::{CallContext, Rights};
use crate::transport::Peer;
use crate::{Identity, Result, lock, permission};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Who made a call. Take it in the handler, and move it to the task or thread that does the work.
///
/// [`calling_identity`](crate::calling_identity) and its kin answer for the thread that asks, and
/// a spawned task or thread is in no call. A `Caller` answers for the call that it was taken in,
/// on any thread, even after that call has ended. It never answers for the service itself.
///
/// ```
/// # use bindery_binder::{Caller, Result};
/// fn take_picture() -> Result<()> {
///     let caller = Caller::current();
///     let worker = std::thread::spawn(move || caller.enforce_permission("org.example.CAMERA"));
///     worker.join().expect("it does not panic")
/// }
/// assert!(take_picture().is_err(), "nobody has called");
/// ```
#[derive(Clone, Debug)]
pub struct Caller(CallContext);

impl Caller {
    /// The caller of the call that this thread or async handler is serving. Outside a call from
    /// another process, and while the identity is [cleared](crate::clear_calling_identity), it is
    /// nobody: it has no identity and no permission.
    pub fn current() -> Self {
        let mut context = CallContext::current();
        if context.effective_caller().is_none() {
            context.rights = Rights::Nobody;
        }
        Self(context)
    }

    /// Who it is, unless it is nobody. The pid is 0 for a oneway call.
    pub fn identity(&self) -> Option<Identity> {
        self.0.remote_identity()
    }

    /// Whether it holds a permission now.
    ///
    /// # Errors
    /// As for [`check_calling_permission`](crate::check_calling_permission).
    pub fn check_permission(&self, permission: &str) -> Result<bool> {
        self.0.effective_caller().map_or(Ok(false), |peer| permission::holds(peer, permission))
    }

    /// [`check_permission`](Self::check_permission), without blocking the thread.
    pub async fn check_permission_async(&self, permission: &str) -> Result<bool> {
        let Some(peer) = self.0.effective_caller() else { return Ok(false) };
        permission::holds_async(peer, permission).await
    }

    /// Raises a security exception unless it holds a permission.
    pub fn enforce_permission(&self, permission: &str) -> Result<()> {
        self.check_permission(permission)?
            .then_some(())
            .ok_or_else(|| permission::denied(permission))
    }

    /// [`enforce_permission`](Self::enforce_permission), without blocking the thread.
    pub async fn enforce_permission_async(&self, permission: &str) -> Result<()> {
        let is_held = self.check_permission_async(permission).await?;
        is_held.then_some(()).ok_or_else(|| permission::denied(permission))
    }

    /// Whether it has stopped waiting for its call: it timed out, cancelled or died. Once the call
    /// has ended, the answer no longer changes. It is false for a oneway call.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }

    /// [`call_time_left`](crate::call_time_left) for its call, until that has ended.
    pub fn time_left(&self) -> Option<Duration> {
        self.0.time_left()
    }

    /// Runs `work` as if in the handler. So `calling_identity`, `@EnforcePermission` on this
    /// process's own objects, and all else that asks who calls, see this caller. They see nobody as
    /// an isolated process with the uid `u32::MAX`.
    pub fn scope<T>(&self, work: impl FnOnce() -> T) -> T {
        let mut context = self.0.clone();
        run_in(&mut context, work)
    }

    /// [`scope`](Self::scope) for a future, on whichever threads poll it.
    pub async fn scope_async<F: Future>(mut self, work: F) -> F::Output {
        let mut work = std::pin::pin!(work);
        std::future::poll_fn(|cx| run_in(&mut self.0, || work.as_mut().poll(cx))).await
    }
}

pub(crate) fn run_in<T>(context: &mut CallContext, work: impl FnOnce() -> T) -> T {
    // Calls that come back must find the threads that wait for this one, not for the handler.
    context.chain = CallContext::current_chain();
    context.enter(|| catch_unwind(AssertUnwindSafe(work))).unwrap_or_else(|it| resume_unwind(it))
}

/// Tells whether a two-way call was cancelled, also once its number belongs to another call. The
/// original is dropped before the call is answered, and its clones keep what was true then.
#[derive(Debug)]
pub(crate) struct CallWatch {
    fate: Arc<Mutex<Fate>>,
    is_original: bool,
}

#[derive(Debug)]
enum Fate {
    Open { peer: Arc<Peer>, call: u32 },
    Ended { was_cancelled: bool },
}

impl CallWatch {
    pub(crate) fn new(peer: Arc<Peer>, call: u32) -> Self {
        Self { fate: Arc::new(Mutex::new(Fate::Open { peer, call })), is_original: true }
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        match &*lock(&self.fate) {
            Fate::Open { peer, call } => peer.deadline_of(*call),
            Fate::Ended { .. } => None,
        }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        match &*lock(&self.fate) {
            Fate::Open { peer, call } => peer.is_cancelled(*call),
            Fate::Ended { was_cancelled } => *was_cancelled,
        }
    }
}

impl Clone for CallWatch {
    fn clone(&self) -> Self {
        Self { fate: Arc::clone(&self.fate), is_original: false }
    }
}

impl Drop for CallWatch {
    #[cold]
    fn drop(&mut self) {
        if self.is_original {
            let ended = Fate::Ended { was_cancelled: self.is_cancelled() };
            let _peer_outlives_the_lock = std::mem::replace(&mut *lock(&self.fate), ended);
        }
    }
}
