//! What a process tells whoever records.

use crate::ProcessId;
use crate::interface::InterfaceInfo;
use crate::object::Query;
use serde::{Deserialize, Serialize};

/// One packet. The kernel adds the sender's pid.
#[derive(Debug, Serialize, Deserialize)]
pub struct Event {
    /// `CLOCK_MONOTONIC`.
    pub time_ns: u64,
    /// The thread's id.
    pub tid: u32,
    /// The thread's name.
    pub thread: String,
    /// How many of this process's events were lost before this one.
    pub lost: u64,
    /// What happened.
    pub what: What,
}

/// The kinds of events.
#[derive(Debug, Serialize, Deserialize)]
pub enum What {
    /// This connection of the process is traced from here on.
    Joined(ProcessId),
    /// A span of this name begins.
    Begin(String, Link),
    /// The thread's innermost span ends.
    End,
    /// A moment of this name.
    Mark(String),
    /// The thread hands work of this number to another.
    HandsOver(u64),
    /// The process asks, under this number, for a process of this name, in this way.
    Starts(u64, String, String),
    /// The process that was asked for under this number has this pid.
    Started(u64, u32),
}

/// What joins a span to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Link {
    /// Nothing.
    None,
    /// It does the work that was handed over under this number.
    TakesOver(u64),
    /// It makes a call.
    Calls(Call),
    /// It serves one.
    Serves(Call),
}

/// A call, as one of its two sides sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Call {
    /// The other side.
    pub peer: ProcessId,
    /// The transaction code.
    pub code: u32,
    /// Whether nobody waits for a reply.
    pub oneway: bool,
}

impl Call {
    /// `IEcho.echo`.
    pub(crate) fn name(&self, info: &InterfaceInfo) -> String {
        let interface = info.descriptor.rsplit('.').next().unwrap_or_default();
        match (info.method_name(self.code), Query::of(self.code)) {
            (Some(method), _) => format!("{interface}.{method}"),
            (None, Some(query)) => format!("IBinder.{query:?}"),
            (None, None) => format!("{interface}.{}", self.code),
        }
    }
}
