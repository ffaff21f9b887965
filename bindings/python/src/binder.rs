//! A reference to an object, and what every object can be asked.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io;

use bindery_binder::internal::{InterfaceInfo, Remote};
use bindery_binder::{CallOptions, CancelToken, Interface, WeakBinder, WhenFull};
use futures_channel::oneshot;
use pyo3::prelude::*;

use crate::errors::{duration, raise};
use crate::fork::Owned;
use crate::interpreter::{self, Held};
use crate::pending::Pending;
use crate::{codec, service};

#[pyclass(frozen)]
pub(crate) struct Binder(pub(crate) Owned<bindery_binder::Binder>);

impl From<bindery_binder::Binder> for Binder {
    fn from(binder: bindery_binder::Binder) -> Self {
        Self(Owned::new(binder))
    }
}

impl Binder {
    pub(crate) fn wrap(
        py: Python<'_>,
        binder: bindery_binder::Binder,
    ) -> PyResult<Bound<'_, PyAny>> {
        codec::wrap(py, "Binder", Self::from(binder))
    }

    pub(crate) fn remote(&self, options: &Options) -> PyResult<Remote> {
        Ok(Remote::new(self.0.get()?.clone()).with_options(options.0.clone()))
    }

    fn ask<T: Send>(
        &self,
        py: Python<'_>,
        options: &Options,
        question: fn(&AnyInterface) -> bindery_binder::Result<T>,
    ) -> PyResult<T> {
        let object = AnyInterface(self.remote(options)?);
        interpreter::detach(py, || question(&object))?.map_err(raise)
    }
}

fn describe(object: &AnyInterface) -> bindery_binder::Result<(String, String)> {
    Ok((object.0.descriptor()?, object.0.description()?))
}

#[pymethods]
impl Binder {
    #[new]
    fn token() -> Self {
        bindery_binder::Binder::token().into()
    }

    fn equals(&self, other: &Self) -> PyResult<bool> {
        Ok(self.0.get()? == other.0.get()?)
    }

    fn hash(&self) -> PyResult<u64> {
        Ok(BuildHasherDefault::<DefaultHasher>::new().hash_one(self.0.get()?))
    }

    fn is_local(&self) -> PyResult<bool> {
        Ok(self.0.get()?.is_local())
    }

    fn is_alive(&self) -> PyResult<bool> {
        Ok(self.0.get()?.is_alive())
    }

    fn ping(&self, py: Python<'_>, options: &Options) -> PyResult<()> {
        self.ask(py, options, AnyInterface::ping_binder)
    }

    fn interface_version(&self, py: Python<'_>, options: &Options) -> PyResult<i32> {
        self.ask(py, options, AnyInterface::interface_version)
    }

    fn interface_hash(&self, py: Python<'_>, options: &Options) -> PyResult<String> {
        self.ask(py, options, AnyInterface::interface_hash)
    }

    fn descriptor(&self, py: Python<'_>, options: &Options) -> PyResult<String> {
        self.ask(py, options, |object| object.0.descriptor())
    }

    fn extension(&self, py: Python<'_>) -> PyResult<Option<Self>> {
        let binder = self.0.get()?;
        Ok(interpreter::detach(py, || binder.get_extension())?.map_err(raise)?.map(Self::from))
    }

    fn local_service<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(self.0.get()?.downcast_ref::<Held>().map(|service| service.bind(py).clone()))
    }

    /// The descriptor and the description.
    fn describe(&self, py: Python<'_>, options: &Options) -> PyResult<(String, String)> {
        self.ask(py, options, describe)
    }

    /// Binder has no async form of these questions, so a thread asks them.
    fn describe_async(&self, options: &Options) -> PyResult<Pending> {
        let abandoned = CancelOnDrop(CancelToken::new());
        let object =
            AnyInterface(self.remote(&Options(options.0.clone().cancel_on(&abandoned.0)))?);
        let (sender, answer) = oneshot::channel();
        std::thread::Builder::new().spawn(move || sender.send(describe(&object)))?;
        Ok(Pending::new(async move {
            let _abandoned = abandoned;
            answer.await.expect("a call does not panic")
        }))
    }

    fn set_extension(&self, extension: &Self) -> PyResult<()> {
        self.0.get()?.set_extension(extension.0.get()?).map_err(raise)
    }

    fn set_dump(&self, dump: Bound<'_, PyAny>) -> PyResult<()> {
        let dump = Held::new(dump);
        let write = move |out: &mut dyn io::Write, arguments: &[String]| {
            let text = interpreter::attach(|py| {
                let text = dump.bind(py).call1((arguments,)).and_then(|it| it.extract::<String>());
                text.map_err(|error| io::Error::other(service::failure(py, error, "a dump")))
            });
            out.write_all(text.ok_or(io::ErrorKind::Interrupted)??.as_bytes())
        };
        self.0.get()?.set_dump(write).map_err(raise)
    }

    fn link_to_death(&self, recipient: Bound<'_, PyAny>) -> PyResult<DeathLink> {
        let recipient = Held::new(recipient);
        let tell = move || {
            interpreter::attach(|py| {
                if let Err(error) = recipient.bind(py).call0() {
                    service::failure(py, error, "a death recipient");
                }
            });
        };
        let binder = self.0.get()?;
        let link = binder.link_to_death(tell).map_err(raise)?;
        Ok(DeathLink(Owned::new((binder.downgrade(), link))))
    }

    fn death(&self) -> PyResult<Pending> {
        let binder = self.0.get()?.clone();
        Ok(Pending::new(async move {
            let (sender, died) = oneshot::channel::<()>();
            if binder.is_local() {
                std::future::pending::<()>().await;
            }
            if let Ok(link) = binder.link_to_death(|| drop(sender)) {
                let _link = UnlinkOnDrop(binder, link);
                let _ = died.await;
            }
            Ok(())
        }))
    }
}

struct CancelOnDrop(CancelToken);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

struct UnlinkOnDrop(bindery_binder::Binder, bindery_binder::DeathLink);

impl Drop for UnlinkOnDrop {
    fn drop(&mut self) {
        let _ = self.0.unlink_to_death(self.1);
    }
}

#[pyclass(frozen)]
pub(crate) struct DeathLink(Owned<(WeakBinder, bindery_binder::DeathLink)>);

#[pymethods]
impl DeathLink {
    fn unlink(&self) -> PyResult<bool> {
        let (binder, link) = self.0.get()?;
        Ok(binder.upgrade().is_some_and(|binder| binder.unlink_to_death(*link).is_ok()))
    }
}

#[pyclass(frozen)]
pub(crate) struct Options(CallOptions);

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (timeout = None, cancel = None, wait_when_full = true))]
    fn new(timeout: Option<f64>, cancel: Option<&Token>, wait_when_full: bool) -> PyResult<Self> {
        let when_full = if wait_when_full { WhenFull::Wait } else { WhenFull::Fail };
        let mut options = CallOptions::new().when_full(when_full);
        if timeout.is_some() {
            options = options.timeout(duration(timeout)?);
        }
        Ok(Self(cancel.into_iter().fold(options, |options, token| options.cancel_on(&token.0))))
    }
}

#[pyclass(frozen)]
pub(crate) struct Token(CancelToken);

#[pymethods]
impl Token {
    #[new]
    fn new() -> Self {
        Self(CancelToken::new())
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// For what Binder offers only to typed proxies.
pub(crate) struct AnyInterface(Remote);

impl Interface for AnyInterface {
    fn info() -> &'static InterfaceInfo {
        static INFO: InterfaceInfo = InterfaceInfo::new("");
        &INFO
    }

    fn from_remote(remote: Remote) -> Self {
        Self(remote)
    }

    fn remote(&self) -> &Remote {
        &self.0
    }
}
