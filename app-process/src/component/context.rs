//! What Applications, activities and services have in common in their `cx`.

use std::cell::RefCell;
use std::ops::Deref;
use std::sync::Arc;
use std::{fmt, thread};

use bindery_binder::Interface;
use bindery_proto::{BindFlags, Intent, IntentFilter};

use super::ComponentHandle;
use crate::os::{Key, ThreadBound};
use crate::{
    Broadcast, BroadcastOptions, CallbackResult, Context, IntentReceiver, Message, Messenger,
    ReceiverOptions, Result, ServiceConnection, ServiceEvent,
};

/// The `cx` of a callback: an [`ActivityContext`](crate::ActivityContext), a
/// [`ServiceContext`](crate::ServiceContext) or an
/// [`ApplicationContext`](crate::ApplicationContext).
///
/// It derefs to the component's [`Context`], and adds the methods whose closures get the component
/// and this `cx` back. Those run on the main thread, and never once the component is destroyed.
pub struct ComponentContext<C, S> {
    pub(super) outer: Arc<dyn Context>,
    pub(super) handle: ComponentHandle<C, S>,
    pub(super) scope: S,
}

impl<C: 'static, S: 'static> ComponentContext<C, S> {
    /// The component's context, to hand to other code or another thread. Keeping it beyond the
    /// component's end is a leak, and is reported.
    pub fn context(&self) -> Arc<dyn Context> {
        self.outer.clone()
    }

    /// The component's context, for a function that takes `&dyn Context`.
    pub fn as_context(&self) -> &dyn Context {
        &*self.outer
    }

    /// The way back to the component from another thread, or after a delay.
    pub fn handle(&self) -> ComponentHandle<C, S> {
        self.handle.clone()
    }

    /// Runs `work` on a new thread, and gives its value to `then` if the component still exists.
    pub fn spawn<T: Send + 'static, R: CallbackResult>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut C, &mut Self, T) -> R + Send + 'static,
    ) -> Result<()> {
        let handle = self.handle();
        thread::Builder::new().name("background".into()).spawn(move || {
            let value = work();
            handle.post(move |component, cx| then(component, cx, value));
        })?;
        Ok(())
    }

    /// Binds to a service, and tells `callback` what becomes of the binding. It is an error if
    /// there is no such service. The binding lasts until
    /// [`unbind_service`](Context::unbind_service), whether or not the connection is kept.
    #[track_caller]
    pub fn bind_service<I: Interface, R: CallbackResult>(
        &self,
        intent: &Intent,
        flags: BindFlags,
        callback: impl FnMut(&mut C, &mut Self, ServiceEvent<I>) -> R + 'static,
    ) -> Result<ServiceConnection> {
        self.outer.bind_new_connection(intent, flags, self.new_connection(callback))
    }

    /// Passes each broadcast that matches `filter` to `callback`, until
    /// [`unregister_receiver`](Context::unregister_receiver).
    #[track_caller]
    pub fn register_receiver<R: CallbackResult>(
        &self,
        filter: &IntentFilter,
        options: ReceiverOptions,
        callback: impl FnMut(&mut C, &mut Self, &mut Broadcast) -> R + 'static,
    ) -> Result<IntentReceiver> {
        let receiver = self.new_receiver(callback);
        self.register_receiver_with(filter, options, Some(&receiver))?;
        Ok(receiver)
    }

    /// Sends a broadcast to one receiver after another, and gives the final result to `callback`.
    pub fn send_ordered_broadcast<R: CallbackResult>(
        &self,
        intent: &Intent,
        options: BroadcastOptions,
        callback: impl FnMut(&mut C, &mut Self, &mut Broadcast) -> R + 'static,
    ) -> Result<()> {
        self.send_broadcast_with(intent, options.result_to(self.new_receiver(callback)))
    }

    /// A connection that reaches the component, for
    /// [`bind_service_with`](Context::bind_service_with).
    pub fn new_connection<I: Interface, R: CallbackResult>(
        &self,
        callback: impl FnMut(&mut C, &mut Self, ServiceEvent<I>) -> R + 'static,
    ) -> ServiceConnection {
        let (handle, callback) = (self.handle(), self.keep_on_main_thread(callback));
        ServiceConnection::new(move |event| {
            let Some(callback) = callback.get() else { return Ok(()) };
            handle.call_if_alive(|component, cx| callback.borrow_mut()(component, cx, event))
        })
    }

    /// A receiver that reaches the component, for
    /// [`register_receiver_with`](Context::register_receiver_with).
    pub fn new_receiver<R: CallbackResult>(
        &self,
        callback: impl FnMut(&mut C, &mut Self, &mut Broadcast) -> R + 'static,
    ) -> IntentReceiver {
        let (handle, callback) = (self.handle(), self.keep_on_main_thread(callback));
        IntentReceiver::new(move |_, broadcast| {
            let Some(callback) = callback.get() else { return Ok(()) };
            handle.call_if_alive(|component, cx| callback.borrow_mut()(component, cx, broadcast))
        })
    }

    /// A messenger whose messages reach the component. Those that come after its end are dropped.
    pub fn new_messenger<R: CallbackResult>(
        &self,
        callback: impl FnMut(&mut C, &mut Self, Message) -> R + 'static,
    ) -> Messenger {
        let (handle, callback) = (self.handle(), self.keep_on_main_thread(callback));
        self.handle.handler().new_messenger(move |message| {
            let Some(callback) = callback.get() else { return Ok(()) };
            handle.call_if_alive(|component, cx| callback.borrow_mut()(component, cx, message))
        })
    }

    fn keep_on_main_thread<F: 'static>(&self, callback: F) -> ThreadBound<RefCell<F>> {
        ThreadBound::new(Key::new(), self.handle.handler(), RefCell::new(callback))
    }
}

impl<C, S> Deref for ComponentContext<C, S> {
    type Target = dyn Context;

    fn deref(&self) -> &dyn Context {
        &*self.outer
    }
}

impl<C, S> fmt::Debug for ComponentContext<C, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ComponentContext").field(&self.outer).finish()
    }
}
