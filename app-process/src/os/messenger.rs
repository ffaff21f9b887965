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

    use bindery_binder::{Broker, Identity, Interface, ParcelFileDescriptor, ProcessState};
    use bindery_proto::Value;

    use super::*;
    use crate::HandlerThread;

    #[test]
    fn a_flood_of_descriptors_stays_charged_to_its_sender_while_the_looper_is_stuck() {
        let thread = HandlerThread::spawn("worker").unwrap();
        let (release, stuck) = mpsc::channel::<()>();
        thread.handler().post(move || assert!(stuck.recv().is_err()));
        let (sender, arrived) = mpsc::channel();
        let callback = move |message: Message| sender.send(message.what).unwrap();
        let messenger = thread.handler().new_messenger(callback);
        let broker = Broker::builder().start().unwrap();
        broker.process().service_manager().add_service("inbox", messenger.as_binder()).unwrap();
        let admission = broker.admit(Identity::app(1, "flooder")).unwrap();
        let flooder = ProcessState::connect_socket(admission.socket).unwrap();
        let inbox =
            Messenger::from_binder(flooder.service_manager().wait_for_service("inbox").unwrap());

        let file = ParcelFileDescriptor::new(std::fs::File::open("/dev/null").unwrap());
        let files = Value::List(vec![Value::FileDescriptor(file); 50]);
        let send = |what| {
            // Its reply comes once the earlier messages have been read.
            inbox.ping_binder().unwrap();
            inbox.send(&Message::new(what).with("files", files.clone())).is_ok()
        };
        // The third takes the queue's 2 MiB, at 16 KiB for a descriptor.
        assert_eq!((0..10).take_while(|what| send(*what)).count(), 3);
        drop(release);
        assert!(arrived.iter().take(3).eq(0..3));
    }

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
