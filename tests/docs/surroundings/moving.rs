use std::sync::Arc;

use bindery_binder::{
    Error, Exception, Interface, ProcessState, Result, Versioned, calling_identity,
};

include!(concat!(env!("OUT_DIR"), "/moving.rs"));
use depot::i_locker::Mode;
use depot::{ILocker, ILockerDefault, LockerProxy};

// A sample of items goes here.
