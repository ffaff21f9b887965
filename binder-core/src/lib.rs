//! Binder between Linux processes, with no kernel driver.
//!
//! A [`Broker`] says who each process is and introduces those that want to talk. From then on
//! their calls go direct, through shared memory. A [`Binder`] is a reference to an object, which
//! can be called, passed on to any other process, and watched for its owner's death.
//!
//! Interfaces are written in AIDL, and `bindery-aidl` generates their proxies and stubs.
//!
//! serde is the only other crate whose traits or types are part of this API.

extern crate self as bindery_binder;

mod account;
mod blocking;
mod broker;
mod callback;
mod callback_list;
mod caller;
mod calling;
mod changing;
mod channel;
mod codec;
mod default_impl;
mod descriptor_reserve;
mod error;
mod executor;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod identity;
mod interface;
mod interned;
mod interrupt;
mod limits;
mod object;
mod observe;
mod oneshot;
mod options;
mod packet;
mod parcel;
mod permission;
mod process;
mod reconnect;
mod remote;
mod service_manager;
mod shared_buffer;
mod stream;
mod sys;
mod topic;
pub mod trace;
mod transport;
mod turns;
mod uncompared;
mod wakers;

mod generated {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
    pub(crate) use self::bindery::os::*;
}

pub use broker::{Admission, Broker, BrokerBuilder, BrokerPolicy};
pub use callback_list::RemoteCallbackList;
pub use caller::Caller;
pub use calling::{
    IdentityToken, call_time_left, calling_identity, clear_calling_identity, is_call_cancelled,
    is_remote_call, restore_calling_identity,
};
pub use error::{Error, Exception, ExceptionKind, ParcelError, Result, TransportError};
pub use executor::{BoxFuture, Executor, InlineExecutor};
pub use identity::{Identity, ProcessId, Role};
pub use interface::{Interface, Versioned};
pub use limits::{Limit, Limits};
pub use object::{Binder, DeathLink, WeakBinder};
pub use observe::MethodStatistics;
pub use options::{CallOptions, CancelToken, WhenFull};
pub use parcel::{
    Decode, Encode, Nullable, OpaqueParcelable, Parcel, ParcelFileDescriptor, ParcelReader,
    Parcelable, ParcelableHolder, Serde, Stability,
};
pub use permission::check_calling_permission;
pub use process::{
    CallerDump, ObjectDump, PeerDump, ProcessDump, ProcessOptions, ProcessState, SlowCall,
    WaitingCall,
};
pub use reconnect::{ReconnectingClient, ReconnectingProcess, ReconnectingService};
pub use service_manager::{PermissionController, ServiceManager, ServiceWatch};
pub use shared_buffer::{SharedBuffer, SharedBufferWriter};
pub use stream::{
    StreamError, StreamIter, StreamReceiver, StreamSender, stream, stream_with_bytes,
};
pub use topic::{Overflow, Publisher, Subscription, Topic};

/// For Bindery's own crates, and the code that `bindery-aidl` of the same release generates. It is
/// no part of the API, and any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::broker::watched::{admit_watched, on_broker_end};
    pub use crate::callback::is_in_callback;
    pub use crate::calling::is_oneway_sender_heavy;
    pub use crate::default_impl::DefaultImpl;
    pub use crate::interface::{AsyncStub, InterfaceInfo, LAST_CALL_TRANSACTION, Stub};
    pub use crate::interned::InterfaceParts;
    pub use crate::interrupt::interruptible;
    pub use crate::object::owner_of;
    pub use crate::packet::{MAX_PACKET_BYTES, Packet, PacketSocket};
    pub use crate::parcel::RawValue;
    pub use crate::permission::{enforce_all_permissions, enforce_any_permission};
    pub use crate::process::{caller_usage, limit_apps, set_dump_note, shrink_pool, tripwire};
    pub use crate::remote::Remote;

    /// What `bindery monitor` and `dumpsys binder --stats` stand on.
    pub mod observe {
        pub use crate::observe::monitor::{Monitor, Seen, set_counting};
        pub use crate::observe::protocol::{
            CallReport, Contents, Counting, News, Report, address_of,
        };
    }

    /// Both ends of a recording.
    pub mod trace {
        pub use crate::trace::event::{Call, Event, Link, What};
        pub use crate::trace::handoff::Handoff;
        pub use crate::trace::recording::Recording;
        pub use crate::trace::sink::{emit, is_on};
    }
}

/// No lock here guards anything that a panic could leave half done, so poison is ignored.
#[inline]
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Gives back the memory that a burst took, at a constant cost for each removal.
fn shrink_if_sparse<K: Eq + std::hash::Hash, V>(table: &mut std::collections::HashMap<K, V>) {
    if table.capacity() > 64.max(table.len() * 8) {
        table.shrink_to(table.len() * 2);
    }
}
