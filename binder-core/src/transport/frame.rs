//! The frames that travel through a ring, and their encoding.
//!
//! A frame is a header, then one entry for each attachment, then the parcel's bytes unless those
//! are in a segment. Only calls and replies have more than the header.

use crate::ProcessId;
use crate::channel::{Corrupt, SEGMENT_SLOTS};
use crate::limits::{MAX_ATTACHMENTS, MAX_FDS};
use crate::object::ObjectId;

pub(super) const HEADER_BYTES: usize = 48;
pub(super) const ENTRY_BYTES: usize = 32;
/// The largest parcel that goes through the ring itself.
pub(crate) const INLINE_BYTES: usize = 32 << 10;
pub(super) const BUFFER_SLOTS: usize = 16;
/// A deadline travels as the Cancel of this number, which the first release ignores.
const NO_CALL: u32 = u32::MAX;
/// What a queued call counts besides its bytes: its bookkeeping.
pub(super) const CALL_CHARGE: usize = 256;
pub(super) const DESCRIPTOR_CHARGE: usize = 16 << 10;
/// The most that one call can count.
pub(super) const MAX_CHARGE: usize =
    CALL_CHARGE + INLINE_BYTES + MAX_ATTACHMENTS * ENTRY_BYTES + MAX_FDS * DESCRIPTOR_CHARGE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Frame {
    Call {
        call: u32,
        target: ObjectId,
        code: u32,
        token: u32,
        chain: u64,
        /// The caller does not ring for a listener that serves this number.
        knows_tags: bool,
    },
    /// The next frame is a call whose caller will wait for this long.
    Deadline {
        nanos: u64,
    },
    Oneway {
        target: ObjectId,
        code: u32,
        token: u32,
    },
    Reply {
        call: u32,
        status: u32,
    },
    /// The caller no longer waits. A reply still comes.
    Cancel {
        call: u32,
    },
    /// The sender gives back `count` of the references that it was counted for.
    Release {
        object: ObjectId,
        count: u64,
    },
    /// The sender is about to pass a reference on.
    Lend {
        object: ObjectId,
        borrower: ProcessId,
    },
    /// It did not after all.
    Unlend {
        object: ObjectId,
        borrower: ProcessId,
    },
    /// The sender has been passed a reference, and is a holder now.
    Claim {
        object: ObjectId,
        lender: ProcessId,
    },
    /// The lender is gone: claim all that it sent you, then say so.
    Settle {
        lender: ProcessId,
    },
    Settled {
        lender: ProcessId,
    },
    /// Its one descriptor is the segment for this slot.
    Segment {
        slot: u32,
    },
    ForgetSegment {
        slot: u32,
    },
    ForgetBuffer {
        slot: u32,
    },
    /// The sender has lost descriptors: take no segment or buffer as known to it.
    Resend,
}

/// What follows a header.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Contents {
    pub(super) bytes: usize,
    pub(super) attachments: usize,
    /// How many descriptors wait in the socket, in one message.
    pub(super) fds: usize,
    pub(super) segment: Option<usize>,
}

impl Contents {
    /// Whether all of it is in the ring, and is only bytes.
    #[inline]
    pub(super) fn is_short(&self) -> bool {
        self.attachments == 0 && self.segment.is_none()
    }

    #[inline]
    pub(super) fn inline_bytes(&self) -> usize {
        if self.segment.is_some() { 0 } else { self.bytes }
    }

    #[inline]
    pub(super) fn ring_bytes(&self) -> usize {
        HEADER_BYTES + self.attachments * ENTRY_BYTES + self.inline_bytes()
    }

    /// What a call counts against its sender's queue. `descriptors` are its fds and buffers.
    #[inline]
    pub(super) fn charge(&self, descriptors: usize) -> usize {
        let entries = self.attachments * ENTRY_BYTES;
        CALL_CHARGE + self.inline_bytes() + entries + descriptors * DESCRIPTOR_CHARGE
    }
}

/// The fields of a header. Which of them count, and as what, depends on the kind.
#[derive(Default)]
struct Fields {
    kind: u8,
    flags: u8,
    number: u32,
    code: u32,
    token: u32,
    object: ObjectId,
    value: u64,
}

/// The tag of a two-way call. Those of objects are random, and so never this small.
#[inline]
pub(super) fn call_tag(call: u32) -> u64 {
    u64::from(call) + 1
}

impl Frame {
    /// What a listener that serves such frames has in its word.
    #[inline]
    pub(super) fn tag(self) -> Option<u64> {
        match self {
            Self::Call { call, .. } => Some(call_tag(call)),
            Self::Oneway { target, .. } => Some(target.tag()),
            _ => None,
        }
    }

    #[inline(always)]
    fn fields(self) -> Fields {
        let none = Fields::default();
        match self {
            Self::Call { call: number, target: object, code, token, chain: value, knows_tags } => {
                Fields { kind: 1, flags: knows_tags.into(), number, code, token, object, value }
            }
            Self::Deadline { nanos } => Fields { kind: 4, number: NO_CALL, value: nanos, ..none },
            Self::Oneway { target, code, token } => {
                Fields { kind: 2, code, token, object: target, ..none }
            }
            Self::Reply { call, status } => Fields { kind: 3, number: call, code: status, ..none },
            Self::Cancel { call } => Fields { kind: 4, number: call, ..none },
            Self::Release { object, count } => Fields { kind: 5, object, value: count, ..none },
            Self::Lend { object, borrower } => {
                Fields { kind: 6, object, value: borrower.0, ..none }
            }
            Self::Unlend { object, borrower } => {
                Fields { kind: 7, object, value: borrower.0, ..none }
            }
            Self::Claim { object, lender } => Fields { kind: 8, object, value: lender.0, ..none },
            Self::Settle { lender } => Fields { kind: 9, value: lender.0, ..none },
            Self::Settled { lender } => Fields { kind: 10, value: lender.0, ..none },
            Self::Segment { slot } => Fields { kind: 11, number: slot, ..none },
            Self::ForgetSegment { slot } => Fields { kind: 12, number: slot, ..none },
            Self::ForgetBuffer { slot } => Fields { kind: 13, number: slot, ..none },
            Self::Resend => Fields { kind: 14, ..none },
        }
    }

    #[inline(always)]
    fn from_fields(fields: Fields) -> Result<Self, Corrupt> {
        let Fields { kind, flags, number, code, token, object, value } = fields;
        let process = ProcessId(value);
        Ok(match kind {
            1 => {
                let knows_tags = flags & 1 != 0;
                Self::Call { call: number, target: object, code, token, chain: value, knows_tags }
            }
            2 => Self::Oneway { target: object, code, token },
            3 => Self::Reply { call: number, status: code },
            4 if number == NO_CALL => Self::Deadline { nanos: value },
            4 => Self::Cancel { call: number },
            5 => Self::Release { object, count: value },
            6 => Self::Lend { object, borrower: process },
            7 => Self::Unlend { object, borrower: process },
            8 => Self::Claim { object, lender: process },
            9 => Self::Settle { lender: process },
            10 => Self::Settled { lender: process },
            11 => Self::Segment { slot: check_slot(number, SEGMENT_SLOTS)? },
            12 => Self::ForgetSegment { slot: check_slot(number, SEGMENT_SLOTS)? },
            13 => Self::ForgetBuffer { slot: check_slot(number, BUFFER_SLOTS)? },
            14 => Self::Resend,
            _ => return Err(Corrupt("a frame is of no known kind")),
        })
    }

    #[inline(always)]
    #[expect(clippy::cast_possible_truncation, reason = "the limits keep each count in its field")]
    pub(super) fn encode(self, contents: &Contents) -> [u8; HEADER_BYTES] {
        let fields = self.fields();
        let segment = contents.segment.map_or(0, |slot| slot as u8 + 1);
        let mut header = [0; HEADER_BYTES];
        header[..4].copy_from_slice(&[fields.kind, segment, contents.fds as u8, fields.flags]);
        let (attachments, bytes) = (contents.attachments as u32, contents.bytes as u32);
        let words = [attachments, bytes, fields.number, fields.code, fields.token];
        header[4..24].copy_from_slice(bytemuck::bytes_of(&words));
        let long_words = [fields.object.0[0], fields.object.0[1], fields.value];
        header[24..].copy_from_slice(bytemuck::bytes_of(&long_words));
        header
    }

    #[inline(always)]
    pub(super) fn decode(header: &[u8; HEADER_BYTES]) -> Result<(Self, Contents), Corrupt> {
        let [attachments, bytes, number, code, token]: [u32; 5] =
            bytemuck::pod_read_unaligned(&header[4..24]);
        let [tag, rest, value]: [u64; 3] = bytemuck::pod_read_unaligned(&header[24..]);
        let (kind, flags, object) = (header[0], header[3], ObjectId([tag, rest]));
        let frame = Self::from_fields(Fields { kind, flags, number, code, token, object, value })?;
        let contents = Contents {
            bytes: bytes as usize,
            attachments: attachments as usize,
            fds: header[2].into(),
            segment: usize::from(header[1]).checked_sub(1),
        };
        let fits = match frame {
            Self::Call { .. } | Self::Oneway { .. } | Self::Reply { .. } => {
                contents.attachments <= MAX_ATTACHMENTS
                    && contents.fds <= MAX_FDS.min(contents.attachments)
                    && contents.inline_bytes() <= INLINE_BYTES
                    && contents.segment.is_none_or(|slot| slot < SEGMENT_SLOTS)
            }
            Self::Segment { .. } => contents == Contents { fds: 1, ..Contents::default() },
            _ => contents == Contents::default(),
        };
        if !fits {
            return Err(Corrupt("a frame holds more than its kind may"));
        }
        Ok((frame, contents))
    }
}

fn check_slot(slot: u32, slots: usize) -> Result<u32, Corrupt> {
    if (slot as usize) < slots { Ok(slot) } else { Err(Corrupt("a slot does not exist")) }
}

/// An attachment on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entry {
    Binder {
        owner: ProcessId,
        object: ObjectId,
    },
    /// The frame's next descriptor.
    Fd,
    /// The frame's next descriptor, to be kept in this slot.
    NewBuffer {
        slot: u32,
    },
    KnownBuffer {
        slot: u32,
    },
}

impl Entry {
    pub(super) fn encode(self) -> [u8; ENTRY_BYTES] {
        let (kind, slot, owner, object) = match self {
            Self::Binder { owner, object } => (1, 0, owner.0, object.0),
            Self::Fd => (2, 0, 0, [0; 2]),
            Self::NewBuffer { slot } => (3, slot, 0, [0; 2]),
            Self::KnownBuffer { slot } => (4, slot, 0, [0; 2]),
        };
        bytemuck::cast([bytemuck::cast::<[u32; 2], u64>([kind, slot]), owner, object[0], object[1]])
    }

    pub(super) fn decode(entry: [u8; ENTRY_BYTES]) -> Result<Self, Corrupt> {
        let [first, owner, tag, rest]: [u64; 4] = bytemuck::cast(entry);
        let [kind, slot]: [u32; 2] = bytemuck::cast(first);
        match kind {
            1 => Ok(Self::Binder { owner: ProcessId(owner), object: ObjectId([tag, rest]) }),
            2 => Ok(Self::Fd),
            3 => Ok(Self::NewBuffer { slot: check_slot(slot, BUFFER_SLOTS)? }),
            4 => Ok(Self::KnownBuffer { slot: check_slot(slot, BUFFER_SLOTS)? }),
            _ => Err(Corrupt("an attachment is of no known kind")),
        }
    }
}
