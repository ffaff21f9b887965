//! Who a process is. Only the broker says so; nothing that a peer says of itself counts.

use crate::uncompared::Uncompared;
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
    /// Another user's program, which the broker's [policy](crate::BrokerPolicy) has let in. It may
    /// use the names that the policy gives it, and holds no permission.
    Guest,
}

/// A process, as the broker vouches for it.
///
/// Its serde form is that of the first release, which has no groups and no label, and in which a
/// guest is an isolated process. Equality goes by that form too.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Identity {
    pub(crate) process: ProcessId,
    pub(crate) pid: u32,
    uid: u32,
    role: Role,
    package: Option<Arc<str>>,
    #[serde(skip)]
    pub(crate) details: Uncompared<Option<Arc<Details>>>,
}

/// What the first release does not know of an identity. It travels after a message's other fields.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Details {
    /// Only a guest has one.
    pub(crate) guest_uid: Option<u32>,
    pub(crate) credentials: Option<Credentials>,
}

/// What the kernel said of a process when it connected.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Credentials {
    pub(crate) gid: u32,
    pub(crate) groups: Vec<u32>,
    pub(crate) label: Option<String>,
}

impl Identity {
    /// An identity to admit a process with. The broker fills in the pid and the process id.
    pub fn new(role: Role, uid: u32, package: Option<&str>) -> Self {
        let guest =
            (role == Role::Guest).then_some(Details { guest_uid: Some(uid), credentials: None });
        Self {
            process: ProcessId::NONE,
            pid: 0,
            uid,
            role: if guest.is_some() { Role::Isolated } else { role },
            package: package.map(Arc::from),
            details: Uncompared(guest.map(Arc::new)),
        }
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

    /// The uid to check permissions by: an app's own, or else the effective uid of the process.
    /// In a system with apps a guest's has 2³¹ added, so that it is neither an app's nor the system's.
    pub fn uid(&self) -> u32 {
        self.uid
    }

    /// For a guest, its user's uid on the machine; for any other, [`uid`](Self::uid). An app can
    /// have the same number, so look at the [role](Self::role) too.
    pub fn machine_uid(&self) -> u32 {
        self.guest_uid().unwrap_or(self.uid)
    }

    /// What it may do.
    pub fn role(&self) -> Role {
        if self.guest_uid().is_some() { Role::Guest } else { self.role }
    }

    /// The package that the process was started for.
    pub fn package(&self) -> Option<&str> {
        self.package.as_deref()
    }

    /// The effective gid that it had when it connected. A process that was
    /// [admitted](crate::Broker::admit), as apps are, has none.
    pub fn gid(&self) -> Option<u32> {
        Some(self.credentials()?.gid)
    }

    /// That gid and the supplementary groups, sorted. Beyond 1,024 they are left out.
    pub fn groups(&self) -> &[u32] {
        self.credentials().map_or(&[], |credentials| &credentials.groups)
    }

    /// Its label in SELinux, AppArmor or Smack when it connected, if the kernel gives one.
    pub fn security_label(&self) -> Option<&str> {
        self.credentials()?.label.as_deref()
    }

    fn guest_uid(&self) -> Option<u32> {
        self.details.0.as_ref()?.guest_uid
    }

    fn credentials(&self) -> Option<&Credentials> {
        self.details.0.as_ref()?.credentials.as_ref()
    }

    pub(crate) fn set_credentials(&mut self, credentials: Credentials) {
        Arc::make_mut(self.details.0.get_or_insert_default()).credentials = Some(credentials);
    }

    /// Permissions are checked by the uid alone, and a user's could be the system's or an app's.
    /// So a guest gets one that is neither.
    pub(crate) fn set_guest_apart(&mut self) {
        if self.role() == Role::Guest {
            self.uid |= 1 << 31;
        }
    }

    /// The uid and the role that the first release is told.
    pub(crate) fn as_first_released(&self) -> (u32, Role) {
        (self.uid, self.role)
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.package().unwrap_or("program");
        write!(f, "{} (pid={}, uid={})", name.escape_debug(), self.pid, self.machine_uid())
    }
}
