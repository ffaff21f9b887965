//! Events for many subscribers.

use std::sync::Arc;

use bindery_binder::internal::RawValue;
use bindery_binder::{Overflow, Parcel};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::closable::Closable;
use crate::codec;
use crate::fork::Owned;
use crate::pending::Pending;
use crate::schema::ValueType;
use crate::stream::{ItemType, outcome};

#[pyclass(frozen)]
pub(crate) struct Publisher {
    publisher: Closable<bindery_binder::Publisher<RawValue>>,
    ty: ItemType,
}

#[pymethods]
impl Publisher {
    #[new]
    fn new(event: &Bound<'_, ValueType>, may_wait: bool) -> Self {
        let publisher = if may_wait {
            bindery_binder::Publisher::waiting()
        } else {
            bindery_binder::Publisher::new()
        };
        Self {
            publisher: Closable::new("the publisher", publisher),
            ty: ItemType::given(Some(event)),
        }
    }

    fn topic(&self) -> PyResult<Topic> {
        Ok(Topic::new(self.publisher.get()?.topic(), self.ty.clone()))
    }

    fn publish(&self, event: &Bound<'_, PyAny>) -> PyResult<Pending> {
        Ok(outcome(self.publisher.get()?.publish_async(&self.ty.write(event)?)))
    }

    fn subscriber_count(&self) -> PyResult<usize> {
        Ok(self.publisher.get()?.subscriber_count())
    }

    fn close(&self, py: Python<'_>) {
        self.publisher.close(py);
    }
}

#[pyclass(frozen)]
pub(crate) struct Topic {
    topic: Owned<bindery_binder::Topic<RawValue>>,
    ty: ItemType,
}

impl Topic {
    pub(crate) fn new(topic: bindery_binder::Topic<RawValue>, ty: impl Into<ItemType>) -> Self {
        Self { topic: Owned::new(topic), ty: ty.into() }
    }

    pub(crate) fn write(&self, parcel: &mut Parcel, ty: ValueType) -> codec::Result<()> {
        self.ty.require(ty)?;
        parcel.write(self.topic.get()?);
        Ok(())
    }
}

#[pymethods]
impl Topic {
    fn subscribe(&self, capacity: usize, overflow: &str) -> PyResult<Pending> {
        let overflow = match overflow {
            "drop-oldest" => Overflow::DropOldest,
            "keep-latest" => Overflow::KeepLatest,
            "wait" => Overflow::Wait,
            other => {
                let known = "\"drop-oldest\", \"keep-latest\" or \"wait\"";
                return Err(PyValueError::new_err(format!("overflow is {other:?}, not {known}")));
            }
        };
        let (topic, ty) = (self.topic.get()?.clone(), self.ty.clone());
        Ok(Pending::new(async move {
            let events = topic.subscribe_async(capacity, overflow).await?;
            Ok(Subscription { events: Closable::new("the subscription", Arc::new(events)), ty })
        }))
    }
}

#[pyclass(frozen)]
pub(crate) struct Subscription {
    events: Closable<Arc<bindery_binder::Subscription<RawValue>>>,
    ty: ItemType,
}

#[pymethods]
impl Subscription {
    fn recv(&self) -> PyResult<Pending> {
        let next = self.events.until_closed(|events| async move { events.recv_async().await })?;
        Ok(self.ty.receive(next))
    }

    fn missed(&self) -> PyResult<u64> {
        Ok(self.events.get()?.missed())
    }

    fn close(&self, py: Python<'_>) {
        self.events.close(py);
    }
}
