//! The receiving end of a [`Messenger`] whose messages are handled on a looper.

use bindery_proto::{Message, Messenger};

use super::{Backlog, Handler, Inbox};
use crate::CallbackResult;

/// How many messages may wait on the looper. More wait in Binder's queue, which counts bytes.
const BACKLOG: usize = 16;

impl Handler {
    /// A messenger whose messages go to `callback` on this handler's looper. An error from the
    /// callback crashes the app, so do not pass on with `?` what a sender can cause.
    ///
    /// To reach a component's `&mut self`, use its own
    /// [`new_messenger`](crate::ComponentContext::new_messenger).
    pub fn new_messenger<R: CallbackResult>(
        &self,
        callback: impl FnMut(Message) -> R + Send + 'static,
    ) -> Messenger {
        let inbox = Inbox::new(self, Backlog::with_limit(BACKLOG), callback);
        Messenger::new(move |message| inbox.deliver(message))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::HandlerThread;

    #[test]
    fn a_looper_can_send_itself_more_than_its_backlog() {
        let thread = HandlerThread::spawn("worker").unwrap();
        let (sender, arrived) = mpsc::channel();
        let callback = move |message: Message| sender.send(message.what).unwrap();
        let messenger = thread.handler().new_messenger(callback);
        let send_all =
            move || (0..100).for_each(|what| messenger.send(&Message::new(what)).unwrap());
        thread.handler().post(send_all);
        assert!(arrived.iter().eq(0..100));
    }
}
