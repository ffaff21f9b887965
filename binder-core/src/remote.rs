//! Making calls: what a generated proxy wraps.

use crate::interface::{FIRST_CALL_TRANSACTION, InterfaceInfo, LAST_CALL_TRANSACTION};
use crate::object::{Kind, Query, Request};
use crate::transport::{self, Body, OutgoingCall};
use crate::{Binder, CallOptions, Decode, Limit, Parcel, ParcelReader, Result, TransportError};
use std::hash::{Hash, Hasher};

/// Any interface's token will do for Binder's own queries.
pub(crate) static ANY: InterfaceInfo = InterfaceInfo::new("object");

/// A binder, with the options for calls to it. Two are equal if their binders are.
#[derive(Clone, Debug)]
pub struct Remote {
    binder: Binder,
    options: CallOptions,
}

impl Remote {
    /// With the default options.
    pub fn new(binder: Binder) -> Self {
        Self { binder, options: CallOptions::new() }
    }

    /// The same binder with other options.
    #[must_use]
    pub fn with_options(&self, options: CallOptions) -> Self {
        Self { binder: self.binder.clone(), options }
    }

    pub(crate) fn options(&self) -> &CallOptions {
        &self.options
    }

    /// The object that calls go to.
    pub fn binder(&self) -> &Binder {
        &self.binder
    }

    /// Makes a two-way call. While it waits, the thread serves the calls that it causes to come
    /// back to this process.
    #[inline]
    pub fn call<T>(
        &self,
        info: &'static InterfaceInfo,
        code: u32,
        write: impl FnOnce(&mut Parcel),
        read: impl FnOnce(&mut ParcelReader<'_>) -> Result<T>,
    ) -> Result<T> {
        check_code(info, code)?;
        self.transact(Request { info, code, oneway: false }, write, read)
    }

    /// Makes a oneway call, and returns once it is queued.
    #[inline]
    pub fn call_oneway(
        &self,
        info: &'static InterfaceInfo,
        code: u32,
        write: impl FnOnce(&mut Parcel),
    ) -> Result<()> {
        check_code(info, code)?;
        let (request, mut parcel) = (Request { info, code, oneway: true }, self.new_parcel());
        write(&mut parcel);
        match self.binder.kind() {
            Kind::Local(object) => object.call(request, &parcel).wait().map(drop),
            Kind::Proxy(proxy) => {
                transport::call_oneway(proxy, request, &mut parcel, &self.options)
            }
        }
    }

    /// Writes a two-way call now, and sends it when the future is first polled. It works on any
    /// executor and takes no thread while it waits. Dropping the future cancels the call.
    ///
    /// A handler that blocks should use [`call`](Self::call): while it blocks on a future, its
    /// thread cannot serve the calls that come back to it.
    pub fn call_async<T, W, R>(
        &self,
        info: &'static InterfaceInfo,
        code: u32,
        write: W,
        read: R,
    ) -> impl Future<Output = Result<T>> + Send + use<T, W, R>
    where
        W: FnOnce(&mut Parcel),
        R: FnOnce(&mut ParcelReader<'_>) -> Result<T> + Send,
    {
        self.clone().transact_async(
            Request { info, code, oneway: false },
            self.marshal(write),
            read,
        )
    }

    /// Writes a oneway call now. The future sends it, and resolves once it is queued.
    pub fn call_oneway_async<W: FnOnce(&mut Parcel)>(
        &self,
        info: &'static InterfaceInfo,
        code: u32,
        write: W,
    ) -> impl Future<Output = Result<()>> + Send + use<W> {
        let request = Request { info, code, oneway: true };
        self.clone().transact_async(request, self.marshal(write), |_| Ok(()))
    }

    /// [`Binder::ping`], with the options.
    pub fn ping(&self) -> Result<()> {
        self.query::<bool>(Query::Ping).map(drop)
    }

    /// [`Binder::descriptor`], with the options.
    pub fn descriptor(&self) -> Result<String> {
        self.query(Query::Descriptor)
    }

    /// [`Binder::description`], with the options.
    pub fn description(&self) -> Result<String> {
        self.query(Query::Description)
    }

    pub(crate) fn query<T: Decode>(&self, query: Query) -> Result<T> {
        let request = Request { info: &ANY, code: query as u32, oneway: false };
        self.transact(request, |_| {}, |reply| reply.read())
    }

    #[inline(always)]
    fn new_parcel(&self) -> Parcel {
        match self.binder.kind() {
            Kind::Local(_) => Parcel::new(),
            Kind::Proxy(proxy) => Parcel::for_peer(proxy.peer()),
        }
    }

    /// Blocking calls write in place instead: moving a parcel that has just been written is slow.
    fn marshal(&self, write: impl FnOnce(&mut Parcel)) -> Parcel {
        let mut parcel = self.new_parcel();
        write(&mut parcel);
        parcel
    }

    #[inline]
    pub(crate) fn transact<T>(
        &self,
        request: Request,
        write: impl FnOnce(&mut Parcel),
        read: impl FnOnce(&mut ParcelReader<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut parcel = self.new_parcel();
        write(&mut parcel);
        match self.binder.kind() {
            Kind::Local(object) => read(&mut object.call(request, &parcel).wait()?.reader()?),
            Kind::Proxy(proxy) => {
                let mut reply = Body::default();
                transport::call(proxy, request, (&mut parcel, &mut reply), &self.options)?;
                read(&mut reply.reader(proxy.peer().limits()))
            }
        }
    }

    async fn transact_async<T>(
        self,
        request: Request,
        parcel: Parcel,
        read: impl FnOnce(&mut ParcelReader<'_>) -> Result<T>,
    ) -> Result<T> {
        check_code(request.info, request.code)?;
        match self.binder.kind() {
            Kind::Local(object) => {
                read(&mut object.call(request, &parcel).finish().await?.reader()?)
            }
            Kind::Proxy(proxy) => {
                let reply =
                    OutgoingCall::new(proxy, request, parcel, &self.options).finish().await?;
                read(&mut reply.reader(proxy.peer().limits()))
            }
        }
    }
}

#[inline]
fn check_code(info: &'static InterfaceInfo, code: u32) -> Result<(), TransportError> {
    if code < FIRST_CALL_TRANSACTION {
        return Err(Request { info, code, oneway: false }.unknown_transaction());
    }
    Limit::TransactionCode.check(code as usize, LAST_CALL_TRANSACTION as usize)
}

impl PartialEq for Remote {
    fn eq(&self, other: &Self) -> bool {
        self.binder == other.binder
    }
}

impl Eq for Remote {}

impl Hash for Remote {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.binder.hash(state);
    }
}
