//! Hands what arrives on Binder threads to one callback on a looper, in order.
//!
//! While too much waits, so does the Binder thread that brings more. That fills Binder's own
//! queue, which the sender sees.

use std::sync::{Arc, Mutex};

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
        if !self.handler.looper().is_current_thread() {
            self.backlog.wait_for_room();
        }
        let (entry, callback) = (self.backlog.enter(), self.callback.clone());
        self.handler.post(move || {
            drop(entry);
            lock(&callback)(item)
        });
    }
}
