//! Where async handlers run. Binder needs no runtime of its own.

use crate::calling::CallContext;
use crate::lock;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Wake, Waker};

/// A future that can be spawned.
pub type BoxFuture<T> = Pin<Box<dyn Future<Output = T> + Send>>;

/// Runs the futures of an async service. A closure will do:
/// `move |task| drop(tokio_handle.spawn(task))`.
pub trait Executor: Send + Sync + 'static {
    /// Polls `task` until it is done. If it is dropped earlier, the caller gets an error.
    fn spawn(&self, task: BoxFuture<()>);
}

impl<F: Fn(BoxFuture<()>) + Send + Sync + 'static> Executor for F {
    fn spawn(&self, task: BoxFuture<()>) {
        self(task);
    }
}

/// Polls a future at once, and later on whichever thread wakes it. That saves a hand-over between
/// threads, and suits handlers that only wait for something: after its first `.await`, a future
/// on it must never block.
#[derive(Clone, Copy, Debug, Default)]
pub struct InlineExecutor;

impl Executor for InlineExecutor {
    fn spawn(&self, task: BoxFuture<()>) {
        Arc::new(InlineTask(Mutex::new(State::Idle(task)))).wake();
    }
}

struct InlineTask(Mutex<State>);

enum State {
    Idle(BoxFuture<()>),
    Polling,
    /// Woken while it was being polled.
    PollAgain,
    Done,
}

impl InlineTask {
    /// The future, if it is this thread's turn to poll it.
    fn claim(&self) -> Option<BoxFuture<()>> {
        let mut state = lock(&self.0);
        match std::mem::replace(&mut *state, State::Polling) {
            State::Idle(future) => return Some(future),
            State::Polling | State::PollAgain => *state = State::PollAgain,
            State::Done => *state = State::Done,
        }
        None
    }
}

impl Wake for InlineTask {
    fn wake(self: Arc<Self>) {
        let Some(mut future) = self.claim() else { return };
        let waker = Waker::from(Arc::clone(&self));
        let mut poll = || future.as_mut().poll(&mut Context::from_waker(&waker));
        while CallContext::without_deadline(&mut poll).is_pending() {
            let mut state = lock(&self.0);
            if matches!(*state, State::Polling) {
                *state = State::Idle(future);
                return;
            }
            *state = State::Polling;
        }
        *lock(&self.0) = State::Done;
    }
}
