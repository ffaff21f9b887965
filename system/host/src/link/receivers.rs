//! A program's receivers of broadcasts.
//!
//! Each has a queue of its own, so one that is slow or flooded holds up no other. An ordered broadcast
//! goes on when the program has returned from it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Weak};

use bindery_app::prelude::*;
use bindery_binder::{CallOptions, CancelToken, Executor, InlineExecutor, OpaqueParcelable};
use bindery_proto::app::{ProgramReceiverAsyncProxy, ProgramReceiverProxy};
use futures_channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};

use crate::TAG;

/// A receiver for which this much waits misses further broadcasts.
const QUEUE_BYTES: usize = 4 << 20;

/// Unregisters when it is dropped, and lets the broadcasts that wait go on.
pub(super) struct Receiver {
    context: Weak<dyn Context>,
    receiver: IntentReceiver,
    ended: CancelToken,
}

pub(super) fn register(
    context: &Arc<dyn Context>,
    filter: &IntentFilter,
    options: ReceiverOptions,
    program: &ProgramReceiverProxy,
) -> Result<Receiver> {
    let (sender, waiting) = unbounded();
    let mut queue = Queue { sender, bytes: Arc::default(), has_warned: false };
    let ended = CancelToken::new();
    let program = program.with_options(CallOptions::new().cancel_on(&ended)).to_async();
    let main_thread = context.activity_thread().handler().clone();
    InlineExecutor.spawn(Box::pin(deliver(waiting, program, main_thread)));
    let receiver = context.register_receiver(filter, options, move |_, it| queue.add(it))?;
    Ok(Receiver { context: Arc::downgrade(context), receiver, ended })
}

impl Drop for Receiver {
    fn drop(&mut self) {
        // A context that has ended has unregistered by itself.
        let _ = self.context.upgrade().map(|context| context.unregister_receiver(&self.receiver));
        self.ended.cancel();
    }
}

struct Queue {
    sender: UnboundedSender<Waiting>,
    bytes: Arc<AtomicUsize>,
    /// Since the queue was last empty.
    has_warned: bool,
}

struct Waiting {
    /// Encoded, so that its size is known.
    intent: OpaqueParcelable,
    pending: Option<PendingResult>,
    queued_bytes: Arc<AtomicUsize>,
}

impl Waiting {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.intent.size() + self.intent.attachment_count() * 2048
    }
}

impl Queue {
    fn add(&mut self, broadcast: &mut Broadcast) {
        let bytes = self.bytes.load(Relaxed);
        self.has_warned &= bytes > 0;
        if bytes < QUEUE_BYTES {
            let Ok(intent) = OpaqueParcelable::new(broadcast.intent()) else { return };
            let queued_bytes = Arc::clone(&self.bytes);
            let waiting = Waiting { intent, pending: broadcast.go_async(), queued_bytes };
            self.bytes.fetch_add(waiting.bytes(), Relaxed);
            let _ = self.sender.unbounded_send(waiting);
        } else if !std::mem::replace(&mut self.has_warned, true) {
            let first = broadcast.intent().clone_filter();
            log::warn!(
                target: TAG,
                "The program misses broadcasts, from {first} on: {bytes} bytes wait for its \
                 receiver, and the limit is {QUEUE_BYTES}"
            );
        }
    }
}

async fn deliver(
    mut queue: UnboundedReceiver<Waiting>,
    program: ProgramReceiverAsyncProxy,
    main_thread: Handler,
) {
    while let Ok(waiting) = queue.recv().await {
        // A broadcast goes on whatever becomes of it in the program.
        if let Ok(intent) = waiting.intent.get() {
            let _ = program.on_receive(&intent).await;
        }
        waiting.queued_bytes.fetch_sub(waiting.bytes(), Relaxed);
        // Finishing it waits for the system, which this future must not.
        main_thread.post(move || drop(waiting.pending));
    }
}
