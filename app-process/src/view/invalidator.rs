//! Asking for a draw, from any thread.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fmt, mem};

use bindery_binder::Binder;

use super::WindowEvent;
use crate::activity_thread::Message;
use crate::os::lock;
use crate::{ActivityThread, MessageId};

/// Asks for a draw of a window, from any thread. It does not keep its component alive.
#[derive(Clone)]
pub struct Invalidator(Arc<Inner>);

struct Inner {
    thread: Arc<ActivityThread>,
    token: Binder,
    requests: Mutex<Requests>,
}

#[derive(Default)]
struct Requests {
    is_invalid: bool,
    /// Whether a traversal is on its way or running, and so will see `is_invalid`.
    is_expected: bool,
    /// The earliest of those for later. The draw that it causes can ask again.
    delayed: Option<(Instant, MessageId)>,
}

impl Invalidator {
    pub(super) fn new(thread: Arc<ActivityThread>, token: Binder) -> Self {
        Self(Arc::new(Inner { thread, token, requests: Mutex::default() }))
    }

    /// Has the views drawn soon, once for any number of calls. Asking from within each draw makes
    /// an animation, with a frame at each refresh of the display.
    pub fn invalidate(&self) {
        let mut requests = lock(&self.0.requests);
        requests.is_invalid = true;
        let is_expected = mem::replace(&mut requests.is_expected, true);
        drop(requests);
        if !is_expected {
            let token = self.0.token.clone();
            self.0.thread.send(Message::Window { token, event: WindowEvent::Traverse });
        }
    }

    /// Has the views drawn once `delay` has passed. Of several such requests only the earliest
    /// stands.
    pub fn invalidate_after(&self, delay: Duration) {
        let Some(due) = Instant::now().checked_add(delay) else { return };
        let mut requests = lock(&self.0.requests);
        if requests.delayed.is_some_and(|(earlier, _)| earlier <= due) {
            return;
        }
        let (handler, this) = (self.0.thread.handler(), self.clone());
        let posted = handler.post_delayed(delay, move || {
            lock(&this.0.requests).delayed.take_if(|(known, _)| *known == due);
            this.invalidate();
        });
        let replaced = mem::replace(&mut requests.delayed, posted.map(|message| (due, message)));
        drop(requests);
        if let Some((_, message)) = replaced {
            handler.remove(message);
        }
    }

    /// Notes a request with no message: the caller will traverse, or a later event will.
    pub(super) fn mark(&self) {
        lock(&self.0.requests).is_invalid = true;
    }

    pub(super) fn is_invalid(&self) -> bool {
        lock(&self.0.requests).is_invalid
    }

    /// Takes the request. Later ones send no message until [`end_traversal`](Self::end_traversal).
    pub(super) fn begin_traversal(&self) -> bool {
        let mut requests = lock(&self.0.requests);
        requests.is_expected = true;
        mem::take(&mut requests.is_invalid)
    }

    /// Takes a request that has come meanwhile, which is then the caller's to serve.
    pub(super) fn end_traversal(&self) -> bool {
        let mut requests = lock(&self.0.requests);
        requests.is_expected = false;
        mem::take(&mut requests.is_invalid)
    }

    pub(super) fn cancel_delayed(&self) {
        let delayed = lock(&self.0.requests).delayed.take();
        if let Some((_, message)) = delayed {
            self.0.thread.handler().remove(message);
        }
    }
}

impl fmt::Debug for Invalidator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Invalidator").finish_non_exhaustive()
    }
}
