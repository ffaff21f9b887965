//! Receivers: the component that a manifest names, and the closure that is registered in code.

use std::fmt;
use std::sync::{Arc, Mutex, Weak};

use bindery_proto::content::{BroadcastDelivery, IIntentReceiver, IntentReceiverProxy};

use crate::activity_thread::Message;
use crate::os::{lock, unique_id};
use crate::{ActivityThread, Broadcast, CallbackResult, Context, ContextImpl, Result};

/// A `<receiver>` of the manifest. Each broadcast gets a new instance, in a process that is started
/// if need be.
#[allow(unused_variables)]
pub trait BroadcastReceiver: 'static {
    /// Runs on the main thread. `context` can neither bind nor register, since the receiver is
    /// gone when this returns; its `application_context` can.
    fn on_receive(&mut self, context: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        Ok(())
    }
}

type Callback = dyn FnMut(&dyn Context, &mut Broadcast) -> Result<()> + Send;

/// A receiver to register in code. A clone is the same receiver. Dropping it does not unregister:
/// [`unregister_receiver`](Context::unregister_receiver) does.
#[derive(Clone)]
pub struct IntentReceiver {
    id: u64,
    /// Only the main thread locks it.
    callback: Arc<Mutex<Callback>>,
}

impl IntentReceiver {
    /// A receiver that calls `callback` on the main thread, with the context it was registered on.
    pub fn new<R: CallbackResult>(
        mut callback: impl FnMut(&dyn Context, &mut Broadcast) -> R + Send + 'static,
    ) -> Self {
        let callback = move |context: &dyn Context, broadcast: &mut Broadcast| {
            callback(context, broadcast).into_result()
        };
        Self { id: unique_id(), callback: Arc::new(Mutex::new(callback)) }
    }

    pub(crate) fn id(&self) -> u64 {
        self.id
    }
}

/// Its number, as in errors and leak reports.
impl fmt::Display for IntentReceiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.id)
    }
}

impl fmt::Debug for IntentReceiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("IntentReceiver").field(&self.id).finish()
    }
}

/// One receiver in one context. Broadcasts reach the app only while this exists.
#[derive(Clone)]
pub(crate) struct ReceiverLink {
    dispatcher: Arc<ReceiverDispatcher>,
    pub(crate) proxy: IntentReceiverProxy,
}

impl ReceiverLink {
    pub(crate) fn new(
        thread: &Arc<ActivityThread>,
        context: &Weak<ContextImpl>,
        receiver: &IntentReceiver,
    ) -> Self {
        let dispatcher = ReceiverDispatcher::new(context, receiver.clone());
        let target = ReceiverTarget::Registered(Arc::downgrade(&dispatcher));
        let proxy = IntentReceiverProxy::new(InnerReceiver { thread: thread.clone(), target });
        Self { dispatcher, proxy }
    }
}

impl fmt::Display for ReceiverLink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.dispatcher.receiver.fmt(f)
    }
}

/// The last receiver of an ordered broadcast. It lives until the activity manager lets go of it.
pub(crate) fn result_receiver(
    thread: &Arc<ActivityThread>,
    context: &Weak<ContextImpl>,
    receiver: IntentReceiver,
) -> IntentReceiverProxy {
    let target = ReceiverTarget::Result(ReceiverDispatcher::new(context, receiver));
    IntentReceiverProxy::new(InnerReceiver { thread: thread.clone(), target })
}

struct InnerReceiver {
    thread: Arc<ActivityThread>,
    target: ReceiverTarget,
}

impl IIntentReceiver for InnerReceiver {
    fn perform_receive(&self, delivery: &BroadcastDelivery) -> bindery_binder::Result<()> {
        let broadcast = Broadcast::new(&self.thread, delivery.clone());
        self.thread.send(Message::RegisteredReceiver { target: self.target.clone(), broadcast });
        Ok(())
    }
}

#[derive(Clone)]
pub(crate) enum ReceiverTarget {
    Registered(Weak<ReceiverDispatcher>),
    Result(Arc<ReceiverDispatcher>),
}

impl ReceiverTarget {
    /// Main thread only.
    pub(crate) fn dispatch(self, broadcast: &mut Broadcast) {
        let dispatcher = match self {
            Self::Registered(dispatcher) => dispatcher.upgrade(),
            Self::Result(dispatcher) => Some(dispatcher),
        };
        if let Some(dispatcher) = dispatcher {
            dispatcher.dispatch(broadcast);
        }
    }
}

pub(crate) struct ReceiverDispatcher {
    receiver: IntentReceiver,
    context: Weak<ContextImpl>,
}

impl ReceiverDispatcher {
    fn new(context: &Weak<ContextImpl>, receiver: IntentReceiver) -> Arc<Self> {
        Arc::new(Self { receiver, context: context.clone() })
    }

    fn dispatch(&self, broadcast: &mut Broadcast) {
        let Some(base) = self.context.upgrade().filter(|base| base.check_alive().is_ok()) else {
            return;
        };
        let Some(context) = base.outer_context() else { return };
        base.owner().trace("onReceive");
        let (name, intent) = (&base.owner().name, broadcast.intent().clone_filter());
        let failure = format_args!("Error receiving broadcast {intent} in {name}");
        base.activity_thread()
            .guard(name, failure, || lock(&self.receiver.callback)(&*context, broadcast));
    }
}
