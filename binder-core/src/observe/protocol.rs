//! What the broker, the processes and the monitors tell each other about watching calls.
//!
//! A **tap** is a socket from one process to one monitor. The broker makes it and says whose it is,
//! so a process can neither report for another nor spoil another's reports.

use crate::object::Kind;
use crate::parcel::Attachment;
use crate::{
    Binder, Identity, Parcel, ParcelFileDescriptor, ParcelReader, ProcessId, Result, SharedBuffer,
    TransportError,
};
use serde::{Deserialize, Serialize};

/// The oldest wire version that knows these messages.
pub(crate) const VERSION: u32 = 2;
/// So that the arguments and the reply fit one packet together.
const MAX_CONTENT_BYTES: usize = 16 << 10;
const MAX_ATTACHMENTS: usize = 1024;

/// From an owner to the broker, which answers with `Done` or `Refused`.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Request {
    /// Makes the connection a monitor, for as long as it lasts.
    Monitor {
        wants_contents: bool,
    },
    Count(Counting),
}

/// What to do about the statistics of a whole system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Counting {
    /// Stop, and forget the figures.
    Off,
    /// Begin, or go on.
    On,
    /// Forget the figures.
    Reset,
}

/// From the broker.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Notice {
    /// To every process. It forgets its figures if `resets` has changed.
    Count {
        is_on: bool,
        resets: u64,
    },
    /// To every process, with its end of a tap.
    Report {
        wants_contents: bool,
    },
    Done,
    Refused(String),
    /// To a monitor, with its end of this process's tap.
    Tap(Identity),
    /// To a monitor: this process knows nothing of taps.
    TooOld(Identity),
    /// To a monitor: there was no room for the taps of this many processes.
    Untapped(u64),
}

/// One packet on a tap. It is the word of the process, and may be false.
#[derive(Debug, Serialize, Deserialize)]
pub struct Report<C = CallReport> {
    /// How many calls found the tap full since the last packet.
    pub missed: u64,
    /// What else it says.
    pub news: News<C>,
}

/// The kinds of reports.
#[derive(Debug, Serialize, Deserialize)]
pub enum News<C = CallReport> {
    /// Nothing. A process begins with this, once it reports.
    Nothing,
    /// A piece of an interface's description. All come before the first call with contents.
    Description {
        /// The descriptor.
        interface: String,
        /// What follows the earlier pieces.
        piece: String,
    },
    /// A call has ended.
    Call(C),
}

/// A call, as the process that served it saw it.
#[derive(Debug, Serialize, Deserialize)]
pub struct CallReport {
    /// When its handler began, by `CLOCK_MONOTONIC`.
    pub time_ns: u64,
    /// How long the handler took.
    pub duration_ns: u64,
    /// Who called.
    pub caller: Identity,
    /// Tells the objects of one process apart; see [`address_of`].
    pub object: u64,
    /// The descriptor.
    pub interface: String,
    /// The method's name, or its code.
    pub method: String,
    /// The transaction code.
    pub code: u32,
    /// Whether nobody waited for a reply.
    pub oneway: bool,
    /// `ok`, or the kind of failure.
    pub status: String,
    /// For a monitor that wants contents.
    pub arguments: Option<Contents>,
    /// The same, if the call succeeded and its reply is not large.
    pub reply: Option<Contents>,
    /// The same: the message of an exception.
    pub message: Option<String>,
}

/// The process that a proxy's object is in, and its [`CallReport::object`].
pub fn address_of(object: &Binder) -> Option<(ProcessId, u64)> {
    match object.kind() {
        Kind::Local(_) => None,
        Kind::Proxy(proxy) => Some((proxy.peer().id(), proxy.id().tag())),
    }
}

/// The start of a parcel. Of its attachments there are only the kinds, so a monitor gets no rights.
#[derive(Debug, Serialize, Deserialize)]
pub struct Contents {
    bytes: Vec<u8>,
    attachments: Vec<u8>,
}

const BINDER: u8 = 0;
const DESCRIPTOR: u8 = 1;
const BUFFER: u8 = 2;

impl Contents {
    pub(super) fn of(mut parcel: ParcelReader<'_>) -> Self {
        let kind = |attachment: &Attachment| match attachment {
            Attachment::Binder(_) => BINDER,
            Attachment::Fd(_) => DESCRIPTOR,
            Attachment::Buffer(_) => BUFFER,
        };
        let len = parcel.remaining().min(MAX_CONTENT_BYTES);
        let attachments = parcel.read_remaining_attachments().iter().take(MAX_ATTACHMENTS);
        Self {
            attachments: attachments.map(kind).collect(),
            bytes: parcel.read_plain_vec(len).unwrap_or_default(),
        }
    }

    /// A parcel that reads as the original did, with an empty stand-in for each attachment.
    pub fn to_parcel(&self) -> Result<Parcel> {
        let mut parcel = Parcel::new();
        parcel.put(&self.bytes);
        let mut stand_ins = [const { None }; 3];
        for kind in self.attachments.iter().take(MAX_ATTACHMENTS).map(|kind| BUFFER.min(*kind)) {
            let place = &mut stand_ins[usize::from(kind)];
            let made = place.take().map_or_else(|| stand_in(kind), Ok)?;
            parcel.attach(place.insert(made).clone());
        }
        Ok(parcel)
    }
}

fn stand_in(kind: u8) -> Result<Attachment> {
    Ok(match kind {
        BINDER => Attachment::Binder(Binder::token()),
        DESCRIPTOR => {
            let pipe = std::io::pipe().map_err(|error| TransportError::os("make a pipe", error))?;
            Attachment::Fd(ParcelFileDescriptor::new(pipe.0))
        }
        _ => Attachment::Buffer(SharedBuffer::new(1)?),
    })
}
