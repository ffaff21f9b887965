//! Objects and references to them.

mod dump;
mod local;
mod mailbox;
mod proxy;
mod task;

pub(crate) use local::{LocalObject, Outcome, Query, Started, log_oneway_failure};
pub use proxy::DeathLink;
pub(crate) use proxy::Proxy;
pub(crate) use task::HandlerTask;

use crate::interface::{AsyncStub, InterfaceInfo, Stub};
use crate::remote::Remote;
use crate::transport::Peer;
use crate::{
    Error, Exception, Executor, Parcel, ParcelReader, ProcessId, Result, TransportError, lock,
};
use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Weak};

/// Names an object within its process. It is random, so knowing it is the right to call it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ObjectId(pub(crate) [u64; 2]);

impl ObjectId {
    /// The service manager, in the process that runs the broker. Anyone may call it.
    pub(crate) const SERVICE_MANAGER: Self = Self([0, 0]);
    /// What tells of a process's state. Only an owner may call it.
    pub(crate) const INSPECTOR: Self = Self([0, 1]);

    fn random() -> Self {
        let [tag, rest]: [u64; 2] = bytemuck::cast(crate::sys::random_bytes::<16>());
        Self([tag.max(1), rest])
    }

    /// Whether it names an object that is always there, and whose holders are not counted.
    #[inline]
    pub(crate) fn is_well_known(self) -> bool {
        self.0[0] == 0
    }

    /// Enough of the id to tell objects apart in one word.
    #[inline]
    pub(crate) fn tag(self) -> u64 {
        self.0[0]
    }
}

/// What a caller asks of an object.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub(crate) info: &'static InterfaceInfo,
    pub(crate) code: u32,
    pub(crate) oneway: bool,
}

impl Request {
    pub(crate) fn unknown_transaction(&self) -> TransportError {
        let method = self.info.method_name(self.code).unwrap_or("?");
        TransportError::UnknownTransaction {
            interface: self.info.descriptor,
            method,
            code: self.code,
        }
    }
}

/// A strong reference to an object, in this process or in another. The object lives as long as
/// any process, or any parcel on its way, holds one.
///
/// Two references to one object are equal, by whatever route they came.
#[derive(Clone)]
pub struct Binder(Kind);

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Local(Arc<LocalObject>),
    Proxy(Arc<Proxy>),
}

/// The process that an object is in. None if that is this one.
pub fn owner_of(object: &Binder) -> Option<ProcessId> {
    match &object.0 {
        Kind::Local(_) => None,
        Kind::Proxy(proxy) => Some(proxy.peer().id()),
    }
}

impl Binder {
    /// An object whose calls run on the threads of the pool.
    #[doc(hidden)]
    pub fn new(stub: impl Stub) -> Self {
        Self(Kind::Local(Arc::new(LocalObject::blocking(stub))))
    }

    /// An object whose calls run on `executor`.
    #[doc(hidden)]
    pub fn new_async(stub: impl AsyncStub, executor: impl Executor) -> Self {
        Self(Kind::Local(Arc::new(LocalObject::asynchronous(stub, executor))))
    }

    /// An object with no methods: a name that cannot be forged, and whose owner can be watched.
    pub fn token() -> Self {
        Self::new(Token(()))
    }

    /// A token that drops `guard` once no process holds it.
    #[doc(hidden)]
    pub fn token_with(guard: impl Send + Sync + 'static) -> Self {
        Self::new(Token(guard))
    }

    pub(crate) fn from_kind(kind: Kind) -> Self {
        Self(kind)
    }

    #[inline]
    pub(crate) fn kind(&self) -> &Kind {
        &self.0
    }

    /// Whether the object is in this process.
    pub fn is_local(&self) -> bool {
        matches!(self.0, Kind::Local(_))
    }

    /// False once this process has noticed that the owner is gone. It makes no call.
    pub fn is_alive(&self) -> bool {
        match &self.0 {
            Kind::Local(_) => true,
            Kind::Proxy(proxy) => !proxy.peer().is_closed(),
        }
    }

    /// How many of this process's oneway calls have come to nothing in the object's process, to any of
    /// its objects: it had no room for them or no such method, or the handler gave an error. It makes
    /// no call. A process of the first release counts none.
    pub fn refused_oneway_calls(&self) -> u64 {
        match &self.0 {
            Kind::Local(_) => 0,
            Kind::Proxy(proxy) => proxy.peer().refused_oneway_calls(),
        }
    }

    /// Makes a call that does nothing.
    pub fn ping(&self) -> Result<()> {
        Remote::new(self.clone()).ping()
    }

    /// Asks the object for its interface's name.
    pub fn descriptor(&self) -> Result<String> {
        Remote::new(self.clone()).descriptor()
    }

    /// Asks the object for its interface's full definition. Empty if it has none.
    pub fn description(&self) -> Result<String> {
        Remote::new(self.clone()).description()
    }

    /// Attaches a second object to this one, in place of any earlier one. Every holder of this
    /// object can then get it, so an interface can gain methods without being changed.
    ///
    /// This object keeps the extension alive, so an extension that needs to refer back must hold
    /// a [`WeakBinder`].
    ///
    /// # Errors
    /// An illegal-state exception if this is a proxy.
    pub fn set_extension(&self, extension: &Binder) -> Result<()> {
        let Kind::Local(object) = &self.0 else {
            return Err(
                Exception::illegal_state("only a local object can be given an extension").into()
            );
        };
        let replaced = lock(&object.extension).replace(extension.clone());
        // It may be the last reference to a user's object, which must not end under the lock.
        drop(replaced);
        Ok(())
    }

    /// Asks the object for its [extension](Self::set_extension).
    pub fn get_extension(&self) -> Result<Option<Binder>> {
        match Remote::new(self.clone()).query(Query::Extension) {
            // Its process was built with a release that has no extensions.
            Err(Error::Transport(TransportError::UnknownTransaction { .. })) => Ok(None),
            answer => answer,
        }
    }

    /// The service that this object was made from, if that is a `T` in this process. It tells a
    /// service whether a reference that a caller hands back is one of its own. A proxy's `from_arc` is
    /// not told the type, so its objects give `None`.
    pub fn downcast_ref<T: Any>(&self) -> Option<&T> {
        match &self.0 {
            Kind::Local(object) => object.service()?.downcast_ref(),
            Kind::Proxy(_) => None,
        }
    }

    /// Has `recipient` run once, on a pool thread, when the owner dies. The link ends with the
    /// last reference to the proxy. On a local object it does nothing.
    ///
    /// # Errors
    /// `DeadObject` if this proxy's death has been reported already; `recipient` then never runs.
    pub fn link_to_death(&self, recipient: impl FnOnce() + Send + 'static) -> Result<DeathLink> {
        match &self.0 {
            Kind::Local(_) => Ok(DeathLink::unique()),
            Kind::Proxy(proxy) => Ok(proxy.link_to_death(Box::new(recipient))?),
        }
    }

    /// Ends a link. If it succeeds, the recipient never runs.
    ///
    /// # Errors
    /// `DeadObject` if the death has been reported; `UnknownDeathLink` if there is no such link.
    pub fn unlink_to_death(&self, link: DeathLink) -> Result<()> {
        match &self.0 {
            Kind::Local(_) => Ok(()),
            Kind::Proxy(proxy) => Ok(proxy.unlink_to_death(link)?),
        }
    }

    /// A reference that does not keep the object alive.
    pub fn downgrade(&self) -> WeakBinder {
        WeakBinder(match &self.0 {
            Kind::Local(object) => WeakKind::Local(Arc::downgrade(object)),
            Kind::Proxy(proxy) => WeakKind::Proxy(Arc::downgrade(proxy.peer()), proxy.id()),
        })
    }

    fn address(&self) -> *const () {
        match &self.0 {
            Kind::Local(object) => Arc::as_ptr(object).cast(),
            Kind::Proxy(proxy) => Arc::as_ptr(proxy).cast(),
        }
    }
}

impl PartialEq for Binder {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

impl Eq for Binder {}

impl Hash for Binder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

/// It prints an address of this process: the object's id is a capability, and stays out of logs.
impl fmt::Debug for Binder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = if self.is_local() { "Binder" } else { "BinderProxy" };
        write!(f, "{name}@{:x}", self.address().addr())
    }
}

/// A reference that does not keep its object alive.
///
/// Two that refer to one object are equal, also after its end, so they can be a table's keys.
#[derive(Clone)]
pub struct WeakBinder(WeakKind);

#[derive(Clone)]
enum WeakKind {
    Local(Weak<LocalObject>),
    Proxy(Weak<Peer>, ObjectId),
}

impl WeakBinder {
    /// A strong reference: to a local object while it lives, and to another process's while this
    /// process holds one, even if that came later than the weak one.
    pub fn upgrade(&self) -> Option<Binder> {
        match &self.0 {
            WeakKind::Local(object) => object.upgrade().map(Kind::Local),
            WeakKind::Proxy(peer, id) => peer.upgrade()?.existing_proxy(*id).map(Kind::Proxy),
        }
        .map(Binder)
    }

    /// A `Weak` keeps its address from being used again.
    fn key(&self) -> (*const (), Option<ObjectId>) {
        match &self.0 {
            WeakKind::Local(object) => (object.as_ptr().cast(), None),
            WeakKind::Proxy(peer, id) => (peer.as_ptr().cast(), Some(*id)),
        }
    }
}

impl PartialEq for WeakBinder {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for WeakBinder {}

impl Hash for WeakBinder {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Any hasher can be given, and an object's whole id is the right to call it.
        let (address, id) = self.key();
        (address, id.map(ObjectId::tag)).hash(state);
    }
}

impl fmt::Debug for WeakBinder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("WeakBinder")
    }
}

struct Token<T>(T);

impl<T: Send + Sync + 'static> Stub for Token<T> {
    fn info(&self) -> &'static InterfaceInfo {
        static INFO: InterfaceInfo = InterfaceInfo::new("");
        &INFO
    }

    fn on_transact(&self, _: u32, _: &mut ParcelReader<'_>, _: &mut Parcel) -> Result<bool> {
        Ok(false)
    }
}
