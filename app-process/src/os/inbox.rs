//! Hands what arrives on Binder threads to one callback on a looper, in order.
//!
//! While too much waits, so does the Binder thread that brings more. That fills Binder's own
//! queue, which the sender sees.

use std::sync::{Arc, Mutex, mpsc};

use bindery_binder::internal::is_oneway_sender_heavy;

use super::{Backlog, Handler, lock};
use crate::{CallbackResult, Result};

type Callback<T> = dyn FnMut(T) -> Result<()> + Send;

pub(crate) struct Inbox<T> {
    handler: Handler,
    backlog: Arc<Backlog>,
    /// Only the looper's thread takes this lock.
    callback: Arc<Mutex<Callback<T>>>,
}

impl<T: Send + 'static> Inbox<T> {
    pub(crate) fn new<R: CallbackResult>(
        handler: &Handler,
        backlog: Backlog,
        mut callback: impl FnMut(T) -> R + Send + 'static,
    ) -> Self {
        let callback = Arc::new(Mutex::new(move |item| callback(item).into_result()));
        Self { handler: handler.clone(), backlog: Arc::new(backlog), callback }
    }

    /// The item is dropped if the looper has quit.
    pub(crate) fn deliver(&self, item: T) {
        // The looper would wait for itself.
        let may_wait = !self.handler.looper().is_current_thread();
        if may_wait {
            self.backlog.wait_for_room();
        }
        let (entry, callback) = (self.backlog.enter(), self.callback.clone());
        // Binder charges an item to its sender only until this thread returns.
        let (taken, waiting) =
            (may_wait && is_oneway_sender_heavy()).then(mpsc::channel::<()>).unzip();
        self.handler.post(move || {
            drop((entry, taken));
            lock(&callback)(item)
        });
        if let Some(waiting) = waiting {
            let _dropped = waiting.recv();
        }
    }
}
