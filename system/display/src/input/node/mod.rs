//! One open file of `/dev/input`.

mod sys;

use std::collections::BTreeSet;
use std::ffi::{CStr, c_long, c_ulong};
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use self::sys::Query;
use super::codes::*;
use super::evdev::{Axis, Capabilities, MAX_SLOTS, Nanos, Raw, SECOND, Snapshot};
use super::keyboard::layout::Locks;
use crate::TAG;

const WORD: usize = size_of::<c_ulong>();
/// An `input_event` is a word each of seconds and microseconds, the type, the code and the value.
const EVENT_BYTES: usize = 2 * WORD + 8;
const EVENTS_PER_READ: usize = 256;
/// How often a snapshot is taken again because the device has changed meanwhile.
const SNAPSHOT_TRIES: usize = 8;
const SLOT_AXES: [u16; 5] =
    [ABS_MT_TRACKING_ID, ABS_MT_POSITION_X, ABS_MT_POSITION_Y, ABS_MT_TOOL_TYPE, ABS_MT_DISTANCE];

#[derive(Debug)]
pub(super) struct Node {
    file: File,
    pub(super) name: String,
    pub(super) capabilities: Capabilities,
}

impl Node {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let open = |may_write| {
            File::options().read(true).write(may_write).custom_flags(libc::O_NONBLOCK).open(path)
        };
        // Only the lamps need writing.
        let file = open(true).or_else(|_| open(false))?;
        let mut capabilities = Capabilities {
            properties: bits(&file, Query::Properties)?,
            keys: bits(&file, Query::Codes(EV_KEY))?,
            relative: bits(&file, Query::Codes(EV_REL))?,
            ..Capabilities::default()
        };
        for code in bits(&file, Query::Codes(EV_ABS))? {
            capabilities.absolute.insert(code, axis(&file, code)?.1);
        }
        Ok(Self { name: name(&file), file, capabilities })
    }

    /// Takes the device from the console and from other programs.
    pub(super) fn claim(&self) -> io::Result<()> {
        sys::use_monotonic_clock(&self.file)?;
        sys::grab(&self.file)
    }

    /// Some of the events that wait, or none. Fails once the device has gone.
    pub(super) fn read(&self) -> io::Result<Vec<Raw>> {
        let mut bytes = [0; EVENTS_PER_READ * EVENT_BYTES];
        match (&self.file).read(&mut bytes) {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            Ok(length) => Ok(bytes[..length].as_chunks().0.iter().map(decode).collect()),
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
            {
                Ok(Vec::new())
            }
            Err(error) => Err(error),
        }
    }

    /// Discards the events that wait, since they are older than the answer.
    pub(super) fn snapshot(&self) -> io::Result<Snapshot> {
        let mut snapshot = self.state()?;
        for _ in 0..SNAPSHOT_TRIES {
            if self.read()?.is_empty() {
                break;
            }
            snapshot = self.state()?;
        }
        Ok(snapshot)
    }

    /// The kernel passes over a lamp that the device lacks.
    pub(super) fn set_lamps(&self, locks: Locks) {
        let events = [
            encode(EV_LED, LED_NUML, locks.num.into()),
            encode(EV_LED, LED_CAPSL, locks.caps.into()),
            encode(EV_SYN, SYN_REPORT, 0),
        ];
        if let Err(error) = (&self.file).write_all(&events.concat()) {
            log::debug!(target: TAG, "Cannot set the lamps of {:?}: {error}", self.name);
        }
    }

    fn state(&self) -> io::Result<Snapshot> {
        let has = |code: &u16| self.capabilities.absolute.contains_key(code);
        let mut axes = self.slots()?;
        // The current slot comes last, as the next events take it for granted.
        for code in [ABS_X, ABS_Y, ABS_MT_SLOT].into_iter().filter(has) {
            axes.push((code, axis(&self.file, code)?.0));
        }
        Ok(Snapshot { keys: bits(&self.file, Query::KeysDown)?, axes })
    }

    fn slots(&self) -> io::Result<Vec<(u16, i32)>> {
        let axes = &self.capabilities.absolute;
        let Some(slots) = axes.get(&ABS_MT_SLOT) else { return Ok(Vec::new()) };
        let count = usize::try_from(slots.max).map_or(0, |last| MAX_SLOTS.min(last + 1));
        let mut events = Vec::new();
        for code in SLOT_AXES.into_iter().filter(|code| axes.contains_key(code)) {
            let mut buffer = u32::from(code).to_ne_bytes().to_vec();
            buffer.resize(4 + 4 * count, 0);
            sys::query(&self.file, Query::Slots, &mut buffer)?;
            for (slot, value) in (0..).zip(buffer[4..].as_chunks().0) {
                events.extend([(ABS_MT_SLOT, slot), (code, i32::from_ne_bytes(*value))]);
            }
        }
        Ok(events)
    }
}

impl AsFd for Node {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

fn name(file: &File) -> String {
    let mut buffer = [0; 128];
    // A device need not have a name. The last byte stays zero.
    let _ = sys::query(file, Query::Name, &mut buffer[..127]);
    CStr::from_bytes_until_nul(&buffer).unwrap_or_default().to_string_lossy().into_owned()
}

fn bits(file: &File, query: Query) -> io::Result<BTreeSet<u16>> {
    let mut buffer = [0; KEY_CNT as usize / 8];
    sys::query(file, query, &mut buffer)?;
    let words = buffer.as_chunks::<WORD>().0;
    let is_set = |&bit: &u16| {
        let (word, place) = (usize::from(bit) / (8 * WORD), usize::from(bit) % (8 * WORD));
        c_ulong::from_ne_bytes(words[word]) >> place & 1 == 1
    };
    Ok((0..KEY_CNT).filter(is_set).collect())
}

/// Its value, and its range.
fn axis(file: &File, code: u16) -> io::Result<(i32, Axis)> {
    let mut fields = [[0; 4]; 6];
    sys::query(file, Query::Axis(code), fields.as_flattened_mut())?;
    let [value, min, max, ..] = fields.map(i32::from_ne_bytes);
    Ok((value, Axis { min, max }))
}

fn decode(bytes: &[u8; EVENT_BYTES]) -> Raw {
    let words = bytes.as_chunks::<WORD>().0;
    #[allow(clippy::useless_conversion, reason = "a word may have 32 bits")]
    let [seconds, micros] = [words[0], words[1]].map(|it| Nanos::from(c_long::from_ne_bytes(it)));
    let [.., kind_0, kind_1, code_0, code_1, value_0, value_1, value_2, value_3] = *bytes;
    Raw {
        time: seconds.saturating_mul(SECOND).saturating_add(micros.saturating_mul(1_000)),
        kind: u16::from_ne_bytes([kind_0, kind_1]),
        code: u16::from_ne_bytes([code_0, code_1]),
        value: i32::from_ne_bytes([value_0, value_1, value_2, value_3]),
    }
}

fn encode(kind: u16, code: u16, value: i32) -> Vec<u8> {
    [&[0; 2 * WORD][..], &kind.to_ne_bytes(), &code.to_ne_bytes(), &value.to_ne_bytes()].concat()
}
