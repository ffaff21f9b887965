//! The functions that C calls, in the order of the header.

mod boundary;

mod handle;

mod error;

mod connection;

mod services;

mod reconnect;

mod binder;

mod object;

mod caller;

mod write;

mod read;

mod buffer;

mod parcelable;

mod stream;

mod topic;

mod value;

mod bundle;

mod intent;

mod app;

mod binding;

mod provider;

pub(crate) use error::bindery_status;
