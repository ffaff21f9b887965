//! A thread's message queue, and the loop that empties it.
//!
//! Messages and idle handlers are the app's code, and so are their destructors: none of them runs
//! with the queue locked.

use std::cell::{Cell, OnceCell};
use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};
use std::{fmt, mem};

use bindery_binder::internal::trace::Handoff;

use super::{lock, unique_id};
use crate::{Error, Result};

/// Longer delays are cut to this, because an `Instant` can overflow.
const LONGEST_DELAY: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);

type Work = Box<dyn FnOnce() + Send>;
type Message = (Handoff, Work);
type IdleHandler = Box<dyn FnMut() -> bool + Send>;

static MAIN_LOOPER: OnceLock<Looper> = OnceLock::new();

thread_local! {
    static MY_LOOPER: OnceCell<Looper> = const { OnceCell::new() };
    static LOOPING: Cell<bool> = const { Cell::new(false) };
}

/// The message queue of one thread. A [`Handler`](crate::Handler) posts to it from any thread.
#[derive(Clone)]
pub struct Looper(Arc<MessageQueue>);

/// Names a posted message, for [`Handler::remove`](crate::Handler::remove).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageId {
    due: Instant,
    sequence: u64,
}

struct MessageQueue {
    thread: ThreadId,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    messages: BTreeMap<MessageId, Message>,
    idle_handlers: Vec<IdleHandler>,
    /// Idle handlers run once each time that the thread runs out of work.
    idle_due: bool,
    sleeping: bool,
    quitting: bool,
}

enum Next {
    Message(Message),
    Idle(Vec<IdleHandler>),
    Quit,
}

impl Looper {
    /// Gives this thread a looper. It is an error if it has one.
    pub fn prepare() -> Result<Self> {
        let looper = Self(Arc::new(MessageQueue {
            thread: thread::current().id(),
            state: Mutex::default(),
            changed: Condvar::new(),
        }));
        MY_LOOPER
            .with(|mine| mine.set(looper.clone()))
            .map_err(|_| Error::IllegalState("Only one Looper may be created per thread".into()))?;
        Ok(looper)
    }

    pub(crate) fn prepare_main_looper() -> Result<Self> {
        let looper = Self::prepare()?;
        MAIN_LOOPER
            .set(looper.clone())
            .map_err(|_| Error::IllegalState("The main Looper has already been prepared".into()))?;
        Ok(looper)
    }

    /// This thread's looper, if it has one.
    pub fn my_looper() -> Option<Self> {
        MY_LOOPER.with(|mine| mine.get().cloned())
    }

    /// The looper of the app's main thread. `None` outside an app process, as in `preload`.
    pub fn main_looper() -> Option<Self> {
        MAIN_LOOPER.get().cloned()
    }

    /// Whether the caller is on this looper's thread.
    pub fn is_current_thread(&self) -> bool {
        self.0.thread == thread::current().id()
    }

    /// Runs messages until the looper quits: Android's `loop`. It is an error to call this on
    /// another thread, or from within a message.
    pub fn run(&self) -> Result<()> {
        if !self.is_current_thread() {
            return Err(Error::IllegalState("A Looper runs on the thread that prepared it".into()));
        }
        let _looping = Looping::begin()?;
        loop {
            match self.next() {
                Next::Message((handoff, work)) => {
                    let _span = handoff.span("Looper");
                    work();
                }
                Next::Idle(handlers) => self.run_idle_handlers(handlers),
                Next::Quit => return Ok(()),
            }
            crate::crash::main_callback::leave();
        }
    }

    /// Calls `handler` on the looper's thread whenever that runs out of messages that are due,
    /// until it returns false.
    pub fn add_idle_handler(&self, handler: impl FnMut() -> bool + Send + 'static) {
        let mut state = lock(&self.0.state);
        state.idle_handlers.push(Box::new(handler));
        state.idle_due = true;
        self.wake(state);
    }

    /// Ends the loop and drops the waiting messages. It is an error for the main looper.
    pub fn quit(&self) -> Result<()> {
        self.stop(mem::take)
    }

    /// Ends the loop once the messages that are due have run, and drops the later ones.
    pub fn quit_safely(&self) -> Result<()> {
        self.stop(|messages| {
            messages.split_off(&MessageId { due: Instant::now(), sequence: u64::MAX })
        })
    }

    fn stop(
        &self,
        take_unwanted: impl FnOnce(&mut BTreeMap<MessageId, Message>) -> BTreeMap<MessageId, Message>,
    ) -> Result<()> {
        if MAIN_LOOPER.get() == Some(self) {
            return Err(Error::IllegalState("Main thread not allowed to quit".into()));
        }
        let mut state = lock(&self.0.state);
        state.quitting = true;
        let unwanted = take_unwanted(&mut state.messages);
        self.wake(state);
        drop(unwanted);
        Ok(())
    }

    pub(super) fn enqueue(&self, delay: Duration, work: Work) -> Option<MessageId> {
        let handoff = Handoff::here();
        let mut state = lock(&self.0.state);
        if state.quitting {
            drop(state);
            return None;
        }
        let id =
            MessageId { due: Instant::now() + delay.min(LONGEST_DELAY), sequence: unique_id() };
        state.messages.insert(id, (handoff, work));
        self.wake(state);
        Some(id)
    }

    pub(super) fn remove(&self, id: MessageId) -> bool {
        let removed = lock(&self.0.state).messages.remove(&id);
        removed.is_some()
    }

    fn wake(&self, mut state: MutexGuard<'_, State>) {
        let sleeping = mem::take(&mut state.sleeping);
        drop(state);
        if sleeping {
            self.0.changed.notify_one();
        }
    }

    fn next(&self) -> Next {
        let changed = &self.0.changed;
        let mut state = lock(&self.0.state);
        loop {
            let now = Instant::now();
            if let Some(first) = state.messages.first_entry()
                && first.key().due <= now
            {
                let message = first.remove();
                state.idle_due = true;
                return Next::Message(message);
            }
            if state.quitting {
                return Next::Quit;
            }
            if mem::take(&mut state.idle_due) && !state.idle_handlers.is_empty() {
                return Next::Idle(mem::take(&mut state.idle_handlers));
            }
            state.sleeping = true;
            state = match state.messages.keys().next().map(|id| id.due - now) {
                Some(time) => {
                    changed.wait_timeout(state, time).unwrap_or_else(PoisonError::into_inner).0
                }
                None => changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
            state.sleeping = false;
        }
    }

    fn run_idle_handlers(&self, mut handlers: Vec<IdleHandler>) {
        handlers.retain_mut(|handler| handler());
        let mut state = lock(&self.0.state);
        handlers.append(&mut state.idle_handlers);
        state.idle_handlers = handlers;
    }
}

impl PartialEq for Looper {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Looper {}

impl fmt::Debug for Looper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Looper").field(&self.0.thread).finish()
    }
}

/// Rules out a loop within a loop, which would call a component while it is borrowed.
struct Looping;

impl Looping {
    fn begin() -> Result<Self> {
        if LOOPING.replace(true) {
            return Err(Error::IllegalState("This thread's Looper is already running".into()));
        }
        Ok(Self)
    }
}

impl Drop for Looping {
    fn drop(&mut self) {
        LOOPING.set(false);
    }
}
