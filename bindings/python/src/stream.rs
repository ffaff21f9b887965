//! The two ends of a stream.

use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll};

use bindery_binder::internal::RawValue;
use bindery_binder::{Parcel, StreamError, StreamReceiver, StreamSender};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::closable::Closable;
use crate::codec::{self, Fault};
use crate::errors::{raise, raise_from_stream, to_exception};
use crate::pending::Pending;
use crate::schema::ValueType;

/// The type of a stream's or a topic's items. If none is given, the first call that it is sent in
/// settles it.
#[derive(Clone, Default)]
pub(crate) struct ItemType(Arc<OnceLock<ValueType>>);

impl From<ValueType> for ItemType {
    fn from(ty: ValueType) -> Self {
        Self(Arc::new(ty.into()))
    }
}

impl ItemType {
    pub(crate) fn given(ty: Option<&Bound<'_, ValueType>>) -> Self {
        let copy = |ty: &Bound<'_, ValueType>| {
            ValueType::of(ty.get().schema.bind(ty.py()), ty.get().ty.clone()).into()
        };
        ty.map(copy).unwrap_or_default()
    }

    pub(crate) fn require(&self, wanted: ValueType) -> codec::Result<()> {
        let name = wanted.name.clone();
        let present = &self.0.get_or_init(|| wanted).name;
        if *present != name {
            return Err(Fault::wrong_type(format!("expected items of {name}, not of {present}")));
        }
        Ok(())
    }

    fn get(&self) -> PyResult<&ValueType> {
        let message = "the items have no type yet: name it, or first send this in a call";
        self.0.get().ok_or_else(|| PyTypeError::new_err(message))
    }

    pub(crate) fn write(&self, item: &Bound<'_, PyAny>) -> PyResult<RawValue> {
        let (ty, mut written) = (self.get()?, Ok(()));
        let raw = RawValue::new(|parcel| written = ty.write(item, parcel));
        written.and(raw.map_err(raise))
    }

    /// Waits for an item. The end is `StreamClosedError`, since an item can be `None`.
    pub(crate) fn receive(
        &self,
        next: impl Future<Output = Option<Result<Option<RawValue>, StreamError>>> + Send + 'static,
    ) -> Pending {
        let ty = self.clone();
        Pending::then(next, move |py, next| {
            let raw = next
                .unwrap_or(Ok(None))
                .and_then(|raw| raw.ok_or(StreamError::Closed))
                .map_err(raise_from_stream)?;
            ty.get()?.read(py, &mut raw.reader())
        })
    }
}

pub(crate) fn outcome(
    work: impl Future<Output = Result<(), StreamError>> + Send + 'static,
) -> Pending {
    Pending::then(work, |_, outcome| outcome.map_err(raise_from_stream))
}

#[pyfunction]
pub(crate) fn new_stream(
    item: Option<&Bound<'_, ValueType>>,
    capacity: usize,
) -> (Sender, Receiver) {
    let ((sender, receiver), ty) = (bindery_binder::stream(capacity), ItemType::given(item));
    (Sender::new(sender, ty.clone()), Receiver::new(receiver, ty))
}

#[pyclass(frozen)]
pub(crate) struct Sender {
    sender: Closable<StreamSender<RawValue>>,
    ty: ItemType,
}

impl Sender {
    pub(crate) fn new(sender: StreamSender<RawValue>, ty: impl Into<ItemType>) -> Self {
        Self { sender: Closable::new("the sender", sender), ty: ty.into() }
    }

    pub(crate) fn write(&self, parcel: &mut Parcel, ty: ValueType) -> codec::Result<()> {
        self.ty.require(ty)?;
        parcel.write(&self.sender.get()?);
        Ok(())
    }
}

#[pymethods]
impl Sender {
    /// Its result is whether the item is still on its way, and would be lost with this process.
    fn send(&self, item: &Bound<'_, PyAny>) -> PyResult<Pending> {
        let mut sender = self.sender.get()?;
        let sent = sender.send_async(&self.ty.write(item)?);
        let is_on_its_way = async move {
            sent.await?;
            let is_unsettled = |cx: &mut Context<'_>| match sender.poll_flush(cx) {
                Poll::Ready(flushed) => Poll::Ready(flushed.map(|()| false)),
                Poll::Pending => Poll::Ready(Ok(true)),
            };
            std::future::poll_fn(is_unsettled).await
        };
        Ok(Pending::then(is_on_its_way, |_, outcome| outcome.map_err(raise_from_stream)))
    }

    fn flush(&self) -> PyResult<Pending> {
        Ok(outcome(self.sender.get()?.flush_async()))
    }

    fn finish(&self) -> PyResult<Pending> {
        Ok(outcome(self.sender.get()?.finish_async()))
    }

    fn fail(&self, error: &Bound<'_, PyAny>) -> PyResult<Pending> {
        Ok(outcome(self.sender.get()?.fail_async(to_exception(error, None))))
    }

    fn close(&self, py: Python<'_>) {
        self.sender.close(py);
    }
}

#[pyclass(frozen)]
pub(crate) struct Receiver {
    receiver: Closable<StreamReceiver<RawValue>>,
    ty: ItemType,
}

impl Receiver {
    pub(crate) fn new(receiver: StreamReceiver<RawValue>, ty: impl Into<ItemType>) -> Self {
        Self { receiver: Closable::new("the receiver", receiver), ty: ty.into() }
    }

    pub(crate) fn write(&self, parcel: &mut Parcel, ty: ValueType) -> codec::Result<()> {
        self.ty.require(ty)?;
        parcel.write(&self.receiver.get()?);
        Ok(())
    }
}

#[pymethods]
impl Receiver {
    fn recv(&self) -> PyResult<Pending> {
        Ok(self.ty.receive(self.receiver.until_closed(|receiver| receiver.recv_async())?))
    }

    fn close(&self, py: Python<'_>) {
        self.receiver.close(py);
    }
}
