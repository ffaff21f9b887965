//! The conversation between the daemon and a zygote.
//!
//! A zygote starts with its control socket as standard input. The first packet on it holds its
//! [`ZygoteOrders`] and the zygote's own log socket; then come [`ForkRequest`]s.
//! The zygote runs an app's code, so the daemon believes no [`ZygoteReport`] that it can check.
//!
//! # How it grows
//!
//! Apps are built apart from the system, so the daemon serves each of [`SERVED_VERSIONS`]. The
//! messages are bincode, which has no field names, and the daemon sends its first ones before it
//! knows the app's version. That leaves two kinds of change, to the log's records too:
//!
//! - To tell a zygote more, add a field at the end of [`ZygoteOrders`] or [`ForkRequest`]. An
//!   older zygote ignores it, so it must be able to do without. It refuses a new [`ZygoteTask`].
//! - To tell the daemon more, add a variant at the end of [`ZygoteReport`] or
//!   [`RecordBody`](super::RecordBody). An older app never sends it.
//!
//! Either needs a higher [`PROTOCOL_VERSION`], and its bytes in `protocol_tests.rs`.

use std::fmt;
use std::ops::RangeInclusive;
use std::os::fd::OwnedFd;

use nix::sys::signal::Signal;
use serde::{Deserialize, Serialize};

/// The version of the zygote's messages and of the log records.
pub const PROTOCOL_VERSION: u32 = 1;

/// The versions of the apps that the daemon runs: all that there have been.
pub const SERVED_VERSIONS: RangeInclusive<u32> = 1..=PROTOCOL_VERSION;

/// Set to the package for an executable that is started as a zygote.
pub const ZYGOTE_VARIABLE: &str = "BINDERY_ZYGOTE";

/// Set as well if that executable is the system's own and is to play a stand-in.
pub const STAND_IN_VARIABLE: &str = "BINDERY_STAND_IN";

/// What the classes of one survey may take, so that it fits in a packet.
pub const MAX_SURVEY_BYTES: usize = 60_000;

/// The daemon's first message. Its last descriptor is the zygote's log socket.
#[derive(Debug, Serialize, Deserialize)]
pub struct ZygoteOrders {
    /// The daemon's [`PROTOCOL_VERSION`].
    pub version: u32,
    /// What the executable was started for.
    pub task: ZygoteTask,
}

/// What an executable is started for.
#[derive(Debug, Serialize, Deserialize)]
pub enum ZygoteTask {
    /// To preload and fork.
    Serve,
    /// To say which of these classes it lacks.
    Survey(Vec<ClassName>),
}

/// A class of a manifest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ClassName {
    /// The method of `App` that registers it, such as `activity`.
    pub method: String,
    /// Its full name.
    pub class: String,
}

impl ClassName {
    /// What to tell the author of an app that lacks it.
    pub fn advice(&self) -> String {
        let Self { method, class } = self;
        format!("Didn't find class {class:?}; add .{method}::<YourType>({class:?}) to the App")
    }
}

/// Asks for one process. Its descriptors are the [`LogFds`] and then the broker's socket.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ForkRequest {
    /// What the reports call this process.
    pub id: u64,
    /// Nobody waits for it yet.
    pub spare: bool,
}

/// What a zygote tells the daemon.
#[derive(Debug, Serialize, Deserialize)]
pub enum ZygoteReport {
    /// The executable is a Bindery app. This variant stays the first, and never changes.
    Hello {
        /// Its [`PROTOCOL_VERSION`].
        version: u32,
    },
    /// The zygote cannot serve, and is about to exit.
    Refused {
        /// For people.
        reason: String,
    },
    /// Sent by the new process itself, so that it is there before anything else the process does.
    Forked {
        /// The request.
        id: u64,
        /// The process.
        pid: i32,
    },
    /// This one request failed.
    ForkFailed {
        /// The request.
        id: u64,
        /// For people.
        reason: String,
    },
    /// A process has ended and was reaped.
    Exited {
        /// The request that made it.
        id: u64,
        /// How it ended.
        exit: Exit,
    },
    /// The answer to a survey.
    Lacks {
        /// Of the missing classes, in the survey's list.
        places: Vec<usize>,
    },
}

/// How a process ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Exit {
    /// By itself, with this status.
    Code(i32),
    /// By this signal.
    Signal(i32),
    /// Its parent did not say.
    Unknown,
}

impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Code(code) => write!(f, "exit status {code}"),
            Self::Signal(number) => match Signal::try_from(number) {
                Ok(signal) => write!(f, "signal {number} ({signal})"),
                Err(_) => write!(f, "signal {number}"),
            },
            Self::Unknown => f.write_str("unknown status"),
        }
    }
}

/// One side's ends of a process's log.
#[derive(Debug)]
pub struct LogFds {
    /// A packet socket for [`Record`](super::Record)s.
    pub records: OwnedFd,
    /// A pipe.
    pub stdout: OwnedFd,
    /// A pipe.
    pub stderr: OwnedFd,
}

impl LogFds {
    /// The descriptors in the order in which they travel.
    pub fn into_fds(self) -> Vec<OwnedFd> {
        vec![self.records, self.stdout, self.stderr]
    }

    /// Takes the first three of a packet's descriptors.
    pub fn take(fds: &mut impl Iterator<Item = OwnedFd>) -> Option<Self> {
        Some(Self { records: fds.next()?, stdout: fds.next()?, stderr: fds.next()? })
    }
}
