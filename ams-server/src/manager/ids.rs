//! The names by which the manager and its shell speak of things. None is ever used twice.

use std::fmt;

use bindery_proto::app::ActivityManagerProxy;

/// An Android user: 0 for the device's owner.
pub(crate) type UserId = i32;

pub(crate) const USER_ALL: UserId = ActivityManagerProxy::USER_ALL;
pub(crate) const USER_CURRENT: UserId = ActivityManagerProxy::USER_CURRENT;

/// One run of an app process. The same name started again has a new id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ProcId(pub(crate) u64);

impl fmt::Display for ProcId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A caller that waits. Every ticket must get exactly one answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Ticket(pub(crate) u64);

/// Who an app is: its user times 100,000, plus its app id.
pub(crate) type Uid = i32;
