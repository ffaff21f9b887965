//! Waiting for a future on this thread, up to a deadline.

use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

/// A time to give up at. One that is too far off to name never comes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    pub(crate) fn after(timeout: Duration) -> Self {
        Self(Instant::now().checked_add(timeout))
    }

    pub(crate) fn time_left(self) -> Duration {
        self.0.map_or(Duration::MAX, |time| time.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn has_passed(self) -> bool {
        self.time_left().is_zero()
    }

    /// Polls `future` at least once. `None` if the deadline comes first.
    pub(crate) fn block_on<F: Future>(self, future: F) -> Option<F::Output> {
        let mut future = pin!(future);
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        loop {
            if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
                return Some(output);
            }
            match self.0 {
                Some(time) => thread::park_timeout(time.checked_duration_since(Instant::now())?),
                None => thread::park(),
            }
        }
    }
}

/// Runs a future on this thread, however long it takes.
pub(crate) fn block_on<F: Future>(future: F) -> F::Output {
    Deadline(None).block_on(future).expect("there is no deadline")
}

/// The output of whichever ends first, and `preferred` if both can. The other is dropped.
pub(crate) async fn first<T>(
    preferred: impl Future<Output = T>,
    other: impl Future<Output = T>,
) -> T {
    let (mut preferred, mut other) = (pin!(preferred), pin!(other));
    std::future::poll_fn(|cx| match preferred.as_mut().poll(cx) {
        Poll::Pending => other.as_mut().poll(cx),
        ready => ready,
    })
    .await
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}
