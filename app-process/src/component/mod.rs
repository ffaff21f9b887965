//! The traits that an app implements, and the `cx` that their callbacks get.
//!
//! A component and its `cx` live together on the main thread. Whatever wants to reach them later,
//! a connection, a receiver or another thread, holds only a key and finds them if they still exist.
//! So nothing can keep a component alive, and no callback runs while another has it borrowed.

pub(crate) mod activity;
pub(crate) mod activity_context;
pub(crate) mod application;
pub(crate) mod backup_agent;
pub(crate) mod broadcast;
pub(crate) mod connection;
mod context;
mod handle;
pub(crate) mod id;
pub(crate) mod job_service;
mod permissions;
pub(crate) mod receiver;
pub(crate) mod service;
pub(crate) mod tasks;

use std::cell::RefCell;
use std::sync::Arc;

pub use context::ComponentContext;
pub use handle::ComponentHandle;

use crate::os::{Key, ThreadBound};
use crate::{Context, ContextImpl, ContextWrapper, Error, Result};

struct Instance<C, S> {
    component: C,
    cx: ComponentContext<C, S>,
}

impl<C, S> Instance<C, S> {
    fn call<R>(
        cell: &RefCell<Self>,
        callback: impl FnOnce(&mut C, &mut ComponentContext<C, S>) -> Result<R>,
    ) -> Result<R> {
        let mut instance = cell.try_borrow_mut().map_err(|_| {
            Error::IllegalState("The component is in the middle of another callback".into())
        })?;
        let Self { component, cx } = &mut *instance;
        callback(component, cx)
    }
}

/// Owns a component that has its context. `S` is what its kind adds to the `cx`.
struct Attached<C, S> {
    instance: ThreadBound<RefCell<Instance<C, S>>>,
}

/// The contexts of a component that is about to be attached.
struct Contexts<'a> {
    base: &'a Arc<ContextImpl>,
    /// Where the base goes, once the component has had its chance to wrap it.
    wrapper: &'a ContextWrapper,
    outer: Arc<dyn Context>,
}

type AttachBaseContext<C> = fn(&mut C, Arc<dyn Context>) -> Result<Arc<dyn Context>>;

impl<C: 'static, S: 'static> Attached<C, S> {
    fn attach(
        mut component: C,
        attach_base_context: AttachBaseContext<C>,
        contexts: Contexts<'_>,
        scope: S,
    ) -> Result<Self> {
        let Contexts { base, wrapper, outer } = contexts;
        base.owner().trace("attachBaseContext");
        wrapper.attach_base_context(attach_base_context(&mut component, base.clone())?)?;

        let key = Key::new();
        let handler = base.activity_thread().handler();
        let handle = ComponentHandle::new(key, handler);
        let cx = ComponentContext { outer, handle, scope };
        let instance = RefCell::new(Instance { component, cx });
        Ok(Self { instance: ThreadBound::new(key, handler, instance) })
    }

    fn call<R>(
        &self,
        callback: impl FnOnce(&mut C, &mut ComponentContext<C, S>) -> Result<R>,
    ) -> Result<R> {
        let instance = self.instance.get().ok_or_else(|| {
            Error::IllegalState("A component can be reached only on the main thread".into())
        })?;
        Instance::call(&instance, callback)
    }
}
