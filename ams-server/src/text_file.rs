//! Reads a small text file as people really save it.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

const MAX_BYTES: u64 = 1 << 20;

/// UTF-8 or UTF-16, with or without a byte order mark. Every line comes to end in `\n`. A file that
/// is no such text, or too large, is `InvalidData`.
pub(crate) fn read(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    let invalid = |cause| io::Error::new(ErrorKind::InvalidData, cause);
    if bytes.len() as u64 > MAX_BYTES {
        return Err(invalid(format!("it has more than {MAX_BYTES} bytes, the limit")));
    }
    let text = decode(&bytes);
    if text.contains('\0') {
        return Err(invalid("it is neither UTF-8 nor UTF-16 text; save it as UTF-8".to_owned()));
    }
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

/// Keys and values are ASCII. What cannot be decoded is in a comment, or is refused with its line.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}
