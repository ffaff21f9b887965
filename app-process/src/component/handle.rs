//! The way back to a component from another thread, or from later.

use std::cell::RefCell;
use std::fmt;
use std::time::Duration;

use super::{ComponentContext, Instance};
use crate::os::Key;
use crate::{CallbackResult, Handler, MessageId, Result};

/// Posts work to one instance of a component, from any thread. It does not keep the component
/// alive: work for one that has been destroyed is dropped.
pub struct ComponentHandle<C, S> {
    key: Key<RefCell<Instance<C, S>>>,
    handler: Handler,
}

impl<C: 'static, S: 'static> ComponentHandle<C, S> {
    pub(super) fn new(key: Key<RefCell<Instance<C, S>>>, handler: &Handler) -> Self {
        Self { key, handler: handler.clone() }
    }

    /// Runs `work` on the main thread, after all that is due.
    pub fn post<R: CallbackResult>(
        &self,
        work: impl FnOnce(&mut C, &mut ComponentContext<C, S>) -> R + Send + 'static,
    ) -> Option<MessageId> {
        self.post_delayed(Duration::ZERO, work)
    }

    /// Runs `work` on the main thread once `delay` has passed.
    pub fn post_delayed<R: CallbackResult>(
        &self,
        delay: Duration,
        work: impl FnOnce(&mut C, &mut ComponentContext<C, S>) -> R + Send + 'static,
    ) -> Option<MessageId> {
        let handle = self.clone();
        self.handler.post_delayed(delay, move || handle.call_if_alive(work))
    }

    /// Takes posted work back. False if it has already begun, or was removed before.
    pub fn remove(&self, message: MessageId) -> bool {
        self.handler.remove(message)
    }

    pub(super) fn handler(&self) -> &Handler {
        &self.handler
    }

    /// Main thread only.
    pub(crate) fn call_if_alive<R: CallbackResult>(
        &self,
        work: impl FnOnce(&mut C, &mut ComponentContext<C, S>) -> R,
    ) -> Result<()> {
        let Some(instance) = self.key.get() else { return Ok(()) };
        Instance::call(&instance, |component, cx| work(component, cx).into_result())
    }
}

impl<C, S> Clone for ComponentHandle<C, S> {
    fn clone(&self) -> Self {
        Self { key: self.key, handler: self.handler.clone() }
    }
}

impl<C, S> fmt::Debug for ComponentHandle<C, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ComponentHandle").finish_non_exhaustive()
    }
}
