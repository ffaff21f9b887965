//! The messages between a process and the broker.
//!
//! `Hello` and `Greeting::Refused` never change. All the rest may differ by the agreed version.

use crate::identity::Details;
use crate::observe::protocol::{Notice, Request};
use crate::{Identity, Limits, ProcessId};
use serde::{Deserialize, Deserializer, Serialize};
use std::sync::Arc;

// A refusal is only text. Those with these words pass, so the words must stay as they are.
pub(crate) const NO_DESCRIPTORS: &str = "would take the broker's last file descriptors";
pub(crate) const TOO_MANY_PROCESSES: &str = "processes; the limit is";

const MAGIC: [u8; 8] = *b"bindery\0";
const OLDEST_VERSION: u32 = 1;
const NEWEST_VERSION: u32 = 2;

/// A process's first message.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Hello {
    magic: [u8; 8],
    oldest_version: u32,
    newest_version: u32,
}

impl Hello {
    pub(crate) fn ours() -> Self {
        Self { magic: MAGIC, oldest_version: OLDEST_VERSION, newest_version: NEWEST_VERSION }
    }

    /// The newest version that both sides speak.
    pub(super) fn agree(&self) -> Result<u32, String> {
        let Self { magic, oldest_version: oldest, newest_version: newest } = *self;
        let version = newest.min(NEWEST_VERSION);
        if magic != MAGIC {
            return Err("this is a Bindery broker, and that was not its greeting".to_owned());
        }
        if version < oldest.max(OLDEST_VERSION) {
            return Err(format!(
                "the process speaks wire versions {oldest} to {newest}, \
                 and the broker {OLDEST_VERSION} to {NEWEST_VERSION}"
            ));
        }
        Ok(version)
    }
}

/// The broker's first message.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Greeting {
    Refused(String),
    /// Comes with the socket of the recording, if one is under way.
    Welcome(Welcome),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Welcome {
    pub(crate) version: u32,
    pub(crate) identity: Identity,
    /// The process that has the service manager.
    pub(crate) host: ProcessId,
    pub(crate) limits: Limits,
    pub(crate) spins: bool,
    pub(crate) trailer: Trailer,
}

/// The rest of the identity that a message holds. It must be the message's last field: the first
/// release ignores it there, and sends none.
#[derive(Debug, Serialize)]
pub(crate) struct Trailer(Option<Arc<Details>>);

impl Trailer {
    pub(super) fn of(identity: &Identity) -> Self {
        Self(identity.details.0.clone())
    }

    pub(crate) fn complete(&self, identity: &mut Identity) {
        identity.details.0.clone_from(&self.0);
    }
}

impl<'de> Deserialize<'de> for Trailer {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(Option::deserialize(deserializer).unwrap_or(None)))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum ToBroker {
    /// Answered by `Link` or `Unreachable`.
    Introduce(ProcessId),
    /// From an owner, with the socket that every other process is to send its events to.
    Trace,
    /// From version 2 on.
    Observe(Request),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum ToProcess {
    /// Comes with the descriptors of one end, and the version that the two are to speak.
    Link { version: u32, identity: Identity, trailer: Trailer },
    /// There will be no new link: the process is gone, or the two have had one.
    Unreachable(ProcessId),
    /// Comes with the socket of a recording.
    Trace,
    /// From version 2 on.
    Observe(Notice),
}
