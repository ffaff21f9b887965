//! How long a call may take, and how to give it up.

use crate::transport::Peer;
use crate::wakers::WakerSet;
use crate::{TransportError, call_time_left};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Options for calls to other processes. A call to a local object ignores them.
#[derive(Clone, Debug, Default)]
pub struct CallOptions {
    pub(crate) timeout: Option<Duration>,
    pub(crate) cancel: Option<CancelToken>,
    pub(crate) when_full: WhenFull,
    outlives_caller: bool,
}

impl CallOptions {
    /// No timeout and no token; a full queue is waited for.
    pub const fn new() -> Self {
        Self { timeout: None, cancel: None, when_full: WhenFull::Wait, outlives_caller: false }
    }

    /// Each call fails once it has waited this long, for room in the queue and for the reply.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Two-way calls that a handler makes do not end when its [time](crate::call_time_left) does. For
    /// work that must be done though the caller has given up, such as undoing a step.
    #[must_use]
    pub fn outlive_caller(self) -> Self {
        Self { outlives_caller: true, ..self }
    }

    /// Each call fails once the token is cancelled.
    #[must_use]
    pub fn cancel_on(self, token: &CancelToken) -> Self {
        Self { cancel: Some(token.clone()), ..self }
    }

    /// What a call does when the receiver's queue for this process is full.
    #[must_use]
    pub fn when_full(self, when_full: WhenFull) -> Self {
        Self { when_full, ..self }
    }
}

/// When a call gives up, and how long after its start that is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timeout {
    pub(crate) deadline: Instant,
    pub(crate) after: Duration,
}

impl Timeout {
    /// `None` if that is too far off to name.
    pub(crate) fn after(after: Duration) -> Option<Self> {
        Instant::now().checked_add(after).map(|deadline| Self { deadline, after })
    }

    /// The shorter of the call's own and what is left of its handler's. If none is, nobody wants the
    /// reply, and the call is not made.
    #[inline]
    pub(crate) fn of_two_way_call(
        options: &CallOptions,
        callee: &Peer,
    ) -> Result<Option<Self>, TransportError> {
        // Or one app's impatience could leave another's dealings with the system half done.
        let core = callee.core();
        let asks_system = || callee.id() == core.host && core.identity.package().is_some();
        let inherited = call_time_left().filter(|_| !options.outlives_caller && !asks_system());
        match (options.timeout, inherited) {
            (None, None) => Ok(None),
            (_, Some(Duration::ZERO)) => Err(TransportError::TimedOut { after: Duration::ZERO }),
            (own, inherited) => Ok(own.into_iter().chain(inherited).min().and_then(Self::after)),
        }
    }
}

/// What a call does when the receiver has not kept up. It is never dropped in silence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WhenFull {
    /// Waits until there is room: for oneway calls, until up to half of the queue has been served.
    #[default]
    Wait,
    /// Fails with [`TransportError::QueueFull`](crate::TransportError::QueueFull).
    Fail,
}

/// Gives up calls from another thread or task. The service learns of it through
/// [`is_call_cancelled`](crate::is_call_cancelled), and an async handler is dropped.
#[derive(Clone, Debug, Default)]
pub struct CancelToken {
    cancelled: Arc<AtomicBool>,
    pub(crate) waiters: Arc<WakerSet>,
}

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the calls that wait with this token, and refuses later ones.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::SeqCst);
        self.waiters.wake_all();
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::SeqCst)
    }
}
