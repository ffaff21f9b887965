//! Who a process is. Only the broker says so; nothing that a peer says of itself counts.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::sync::Arc;

/// Names one connection to the broker. Unlike a pid, it is never used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ProcessId(pub(crate) u64);

impl ProcessId {
    /// No process has this id.
    pub(crate) const NONE: Self = Self(0);

    /// A new id, which no other process can guess.
    pub(crate) fn random() -> Self {
        // Small numbers are left for other things that share a name space with these.
        Self(u64::from_ne_bytes(crate::sys::random_bytes()) | 1 << 63)
    }
}

/// What a process may do in its system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Role {
    /// The system itself, or a program of its owner. It may publish services.
    Owner,
    /// An app. It may look services up.
    App,
    /// A process without rights. It finds only the services that allow it.
    Isolated,
}

/// A process, as the broker vouches for it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Identity {
    pub(crate) process: ProcessId,
    pub(crate) pid: u32,
    uid: u32,
    role: Role,
    package: Option<Arc<str>>,
}

impl Identity {
    /// An identity to admit a process with. The broker fills in the pid and the process id.
    pub fn new(role: Role, uid: u32, package: Option<&str>) -> Self {
        Self { process: ProcessId::NONE, pid: 0, uid, role, package: package.map(Arc::from) }
    }

    /// An app's identity.
    pub fn app(uid: u32, package: &str) -> Self {
        Self::new(Role::App, uid, Some(package))
    }

    /// An owner's identity.
    pub fn owner(uid: u32) -> Self {
        Self::new(Role::Owner, uid, None)
    }

    /// The connection to the broker.
    pub fn process(&self) -> ProcessId {
        self.process
    }

    /// The pid as the broker sees it. It is 0 for the caller of a oneway call, and for a process
    /// outside the broker's pid namespace.
    pub fn pid(&self) -> u32 {
        self.pid
    }

    /// The uid: an app's own, or else the effective uid of the process.
    pub fn uid(&self) -> u32 {
        self.uid
    }

    /// What it may do.
    pub fn role(&self) -> Role {
        self.role
    }

    /// The package that the process was started for.
    pub fn package(&self) -> Option<&str> {
        self.package.as_deref()
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.package().unwrap_or("program");
        write!(f, "{} (pid={}, uid={})", name.escape_debug(), self.pid, self.uid)
    }
}
