//! Frames and their attachments. Any value can be put in any field.

#![expect(missing_docs, reason = "the fields and kinds have the protocol's names")]

/// The kinds of frame.
pub mod kind {
    pub const CALL: u8 = 1;
    pub const ONEWAY: u8 = 2;
    pub const REPLY: u8 = 3;
    pub const CANCEL: u8 = 4;
    pub const RELEASE: u8 = 5;
    pub const LEND: u8 = 6;
    pub const UNLEND: u8 = 7;
    pub const CLAIM: u8 = 8;
    pub const SETTLE: u8 = 9;
    pub const SETTLED: u8 = 10;
    pub const SEGMENT: u8 = 11;
    pub const FORGET_SEGMENT: u8 = 12;
    pub const FORGET_BUFFER: u8 = 13;
    pub const RESEND: u8 = 14;
}

pub type ObjectId = [u8; 16];

/// What a call to an interface carries.
pub fn interface_token(descriptor: &str) -> u32 {
    let step = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    descriptor.bytes().fold(0x811c_9dc5, step)
}

/// A string or a byte array in a parcel.
pub fn sized_bytes(bytes: &[u8]) -> Vec<u8> {
    [&count(bytes.len()).to_ne_bytes(), bytes].concat()
}

fn count(len: usize) -> u32 {
    len.try_into().expect("a count fits its field")
}

fn field<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    bytes[offset..offset + N].try_into().expect("the range is N long")
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub kind: u32,
    pub slot: u32,
    pub owner: u64,
    pub object: ObjectId,
}

impl Entry {
    pub fn binder(owner: u64, object: ObjectId) -> Self {
        Self { kind: 1, slot: 0, owner, object }
    }

    pub fn fd() -> Self {
        Self { kind: 2, ..Self::default() }
    }

    pub fn new_buffer(slot: u32) -> Self {
        Self { kind: 3, slot, ..Self::default() }
    }

    pub fn known_buffer(slot: u32) -> Self {
        Self { kind: 4, slot, ..Self::default() }
    }

    fn encode(&self) -> Vec<u8> {
        let (kind, slot) = (self.kind.to_ne_bytes(), self.slot.to_ne_bytes());
        [&kind[..], &slot, &self.owner.to_ne_bytes(), &self.object].concat()
    }

    fn decode(bytes: &[u8]) -> Self {
        Self {
            kind: u32::from_ne_bytes(field(bytes, 0)),
            slot: u32::from_ne_bytes(field(bytes, 4)),
            owner: u64::from_ne_bytes(field(bytes, 8)),
            object: field(bytes, 16),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub kind: u8,
    /// The slot plus one, or 0.
    pub segment: u8,
    pub fds: u8,
    /// The size that the header states, if not that of `parcel`.
    pub stated_bytes: Option<u32>,
    pub number: u32,
    pub code: u32,
    pub token: u32,
    pub object: ObjectId,
    pub value: u64,
    pub entries: Vec<Entry>,
    pub parcel: Vec<u8>,
}

impl Frame {
    pub fn new(kind: u8, object: ObjectId, value: u64) -> Self {
        Self { kind, object, value, ..Self::default() }
    }

    /// A two-way call with the number 0, in a chain of its own.
    pub fn call(object: ObjectId, descriptor: &str, code: u32, parcel: Vec<u8>) -> Self {
        Self {
            code,
            token: interface_token(descriptor),
            parcel,
            ..Self::new(kind::CALL, object, 1)
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        let size = self.stated_bytes.unwrap_or(count(self.parcel.len()));
        let words = [count(self.entries.len()), size, self.number, self.code, self.token];
        let mut bytes = vec![self.kind, self.segment, self.fds, 0];
        bytes.extend(words.into_iter().flat_map(u32::to_ne_bytes));
        bytes.extend(self.object);
        bytes.extend(self.value.to_ne_bytes());
        bytes.extend(self.entries.iter().flat_map(Entry::encode));
        bytes.extend(&self.parcel);
        bytes
    }

    /// `read` gives so many of the ring's next bytes.
    pub(crate) fn decode(mut read: impl FnMut(usize) -> Vec<u8>) -> Self {
        let header = read(48);
        let word = |offset| u32::from_ne_bytes(field(&header, offset));
        let entries = (0..word(4)).map(|_| Entry::decode(&read(32))).collect();
        let is_inline = header[1] == 0;
        Self {
            kind: header[0],
            segment: header[1],
            fds: header[2],
            stated_bytes: Some(word(8)),
            number: word(12),
            code: word(16),
            token: word(20),
            object: field(&header, 24),
            value: u64::from_ne_bytes(field(&header, 40)),
            entries,
            parcel: if is_inline { read(word(8) as usize) } else { Vec::new() },
        }
    }
}
