//! A handle that Python can close, also while another thread waits on it.

use std::pin::pin;
use std::sync::Mutex;
use std::task::Poll;

use futures_channel::oneshot;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::fork::Owned;
use crate::lock;

pub(crate) struct Closable<T> {
    /// Names it in errors.
    what: &'static str,
    open: Mutex<Option<Owned<Open<T>>>>,
}

struct Open<T> {
    value: T,
    /// Dropping one ends a wait.
    waits: Mutex<Vec<oneshot::Sender<()>>>,
}

impl<T: Clone + Send> Closable<T> {
    pub(crate) fn new(what: &'static str, value: T) -> Self {
        Self { what, open: Some(Owned::new(Open { value, waits: Mutex::default() })).into() }
    }

    pub(crate) fn get(&self) -> PyResult<T> {
        let open = lock(&self.open);
        Ok(open.as_ref().ok_or_else(|| closed(self.what))?.get()?.value.clone())
    }

    /// The output of the future that `start` makes, or `None` once this is closed.
    pub(crate) fn until_closed<F: Future, S: FnOnce(T) -> F>(
        &self,
        start: S,
    ) -> PyResult<impl Future<Output = Option<F::Output>> + use<T, F, S>> {
        let (wait, mut closed) = oneshot::channel();
        let mut value = None;
        if let Some(open) = &*lock(&self.open) {
            let open = open.get()?;
            let mut waits = lock(&open.waits);
            waits.retain(|wait| !wait.is_canceled());
            waits.push(wait);
            value = Some(open.value.clone());
        }
        let work = value.map(start);
        Ok(async move {
            let mut work = pin!(work?);
            std::future::poll_fn(|cx| match pin!(&mut closed).poll(cx) {
                Poll::Ready(_) => Poll::Ready(None),
                Poll::Pending => work.as_mut().poll(cx).map(Some),
            })
            .await
        })
    }

    pub(crate) fn close(&self, py: Python<'_>) {
        let open = lock(&self.open).take();
        py.detach(|| drop(open));
    }
}

pub(crate) fn closed(what: &str) -> PyErr {
    PyValueError::new_err(format!("{what} is closed"))
}
