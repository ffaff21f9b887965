//! What generated code implements: the description of an interface, its stub and its proxy.

use crate::object::Query;
use crate::remote::Remote;
use crate::{Binder, BoxFuture, CallOptions, Parcel, ParcelReader, Result};
use std::any::Any;
use std::sync::Arc;

/// The code of an interface's first method.
pub(crate) const FIRST_CALL_TRANSACTION: u32 = 1;
/// The highest code that a method can have. Those above are Binder's own.
pub const LAST_CALL_TRANSACTION: u32 = 0x00ff_ffff;

/// What Binder knows of an interface.
#[derive(Debug)]
pub struct InterfaceInfo {
    pub(crate) descriptor: &'static str,
    /// Travels with each call, so that a call meant for another interface is refused.
    pub(crate) token: u32,
    methods: &'static [(u32, &'static str)],
    pub(crate) version: i32,
    pub(crate) hash: &'static str,
    pub(crate) description: &'static str,
}

impl InterfaceInfo {
    /// An interface called `package.Name`.
    pub const fn new(descriptor: &'static str) -> Self {
        let token = fnv1a(descriptor.as_bytes());
        Self { descriptor, token, methods: &[], version: 0, hash: "", description: "" }
    }

    /// Names the transaction codes, for errors and dumps.
    pub const fn methods(self, methods: &'static [(u32, &'static str)]) -> Self {
        Self { methods, ..self }
    }

    /// Sets what [`Interface::interface_version`] gives.
    pub const fn version(self, version: i32) -> Self {
        Self { version, ..self }
    }

    /// Sets what [`Interface::interface_hash`] gives.
    pub const fn hash(self, hash: &'static str) -> Self {
        Self { hash, ..self }
    }

    /// Sets what [`Binder::description`] gives.
    pub const fn description(self, description: &'static str) -> Self {
        Self { description, ..self }
    }

    /// `package.Name`.
    pub const fn descriptor(&self) -> &'static str {
        self.descriptor
    }

    /// The name of the method with this code.
    pub fn method_name(&self, code: u32) -> Option<&'static str> {
        self.methods.iter().find(|method| method.0 == code).map(|method| method.1)
    }
}

const fn fnv1a(mut bytes: &[u8]) -> u32 {
    let mut hash = 0x811c_9dc5_u32;
    while let [first, rest @ ..] = bytes {
        hash = (hash ^ *first as u32).wrapping_mul(0x0100_0193);
        bytes = rest;
    }
    hash
}

/// The serving side of an interface. Calls arrive on many threads at once.
pub trait Stub: Send + Sync + 'static {
    /// The interface.
    fn info(&self) -> &'static InterfaceInfo;

    /// What [`Binder::downcast_ref`] finds.
    fn service(&self) -> Option<&dyn Any> {
        None
    }

    /// Serves one call. Returns false if there is no method with this code.
    fn on_transact(
        &self,
        code: u32,
        data: &mut ParcelReader<'_>,
        reply: &mut Parcel,
    ) -> Result<bool>;
}

/// The serving side of an interface whose methods are futures.
pub trait AsyncStub: Send + Sync + 'static {
    /// The interface.
    fn info(&self) -> &'static InterfaceInfo;

    /// What [`Binder::downcast_ref`] finds.
    fn service(&self) -> Option<&dyn Any> {
        None
    }

    /// Reads the arguments, and returns the future of the reply, or `None` if there is no method
    /// with this code. The future is dropped if the caller of a two-way call stops waiting.
    fn on_transact(
        self: Arc<Self>,
        code: u32,
        data: &mut ParcelReader<'_>,
    ) -> Result<Option<BoxFuture<Result<Parcel>>>>;
}

/// The calling side of an interface. Generated proxies implement it, and your own types cannot.
pub trait Interface: Sized {
    /// The interface.
    #[doc(hidden)]
    fn info() -> &'static InterfaceInfo;

    /// Wraps a binder and its options.
    #[doc(hidden)]
    fn from_remote(remote: Remote) -> Self;

    /// The binder and its options.
    #[doc(hidden)]
    fn remote(&self) -> &Remote;

    /// Treats a binder as this interface. If it is not, calls fail with a security exception.
    fn from_binder(binder: Binder) -> Self {
        Self::from_remote(Remote::new(binder))
    }

    /// The object itself.
    fn as_binder(&self) -> &Binder {
        self.remote().binder()
    }

    /// A proxy for the same object whose calls have these options.
    #[must_use]
    fn with_options(&self, options: CallOptions) -> Self {
        Self::from_remote(self.remote().with_options(options))
    }

    /// [`Binder::ping`], with this proxy's options.
    fn ping_binder(&self) -> Result<()> {
        self.remote().ping()
    }

    /// The version of the interface that the object was built with; 0 if it has none.
    fn interface_version(&self) -> Result<i32> {
        self.remote().query(Query::Version)
    }

    /// The hash of the interface that the object was built with.
    fn interface_hash(&self) -> Result<String> {
        self.remote().query(Query::Hash)
    }
}

/// What a generated proxy was built with. [`Interface::interface_version`] and
/// [`Interface::interface_hash`] ask the same of the service.
///
/// Where the AIDL has a constant of the same name, write `<FooProxy as Versioned>::VERSION`.
pub trait Versioned: Interface {
    /// The interface's name on the wire: `package.Name`, unless it has `@Descriptor`.
    const DESCRIPTOR: &'static str;
    /// The interface's version; 0 if it has none.
    const VERSION: i32;
    /// The interface's hash.
    const HASH: &'static str;
}
