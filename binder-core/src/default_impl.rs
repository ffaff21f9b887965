//! What answers in the caller's process for the methods that a service lacks.

use crate::{Error, Result, TransportError, lock};
use std::sync::{Arc, Mutex};

/// This process's default implementation of one interface.
#[derive(Debug)]
pub struct DefaultImpl<T: ?Sized>(Mutex<Option<Arc<T>>>);

impl<T: ?Sized> DefaultImpl<T> {
    /// With none set.
    #[expect(clippy::new_without_default, reason = "it is only ever a static")]
    pub const fn new() -> Self {
        Self(Mutex::new(None))
    }

    /// Sets it, and gives the earlier one.
    pub fn replace(&self, implementation: Option<Arc<T>>) -> Option<Arc<T>> {
        std::mem::replace(&mut lock(&self.0), implementation)
    }

    /// The result of `method`, if the service has `returned` that it lacks that method and the
    /// default implementation has it.
    #[inline]
    pub fn answer<R, A>(
        &self,
        returned: &Result<R>,
        method: impl FnOnce(&T) -> Result<A>,
    ) -> Option<Result<A>> {
        let Err(Error::Transport(TransportError::UnknownTransaction { .. })) = returned else {
            return None;
        };
        let implementation = lock(&self.0).clone()?;
        match method(&implementation) {
            Err(Error::Unimplemented) => None,
            answer => Some(answer),
        }
    }
}
