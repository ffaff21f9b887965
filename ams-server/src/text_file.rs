//! Reads a small text file as people really save it.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

const MAX_BYTES: u64 = 1 << 20;

/// UTF-8, unless a byte order mark says UTF-16. Every line comes to end in `\n`, and bytes that are
/// not valid stand as U+FFFD. A file that is no such text, or too large, is `InvalidData`.
pub(crate) fn read(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    let invalid = |cause| io::Error::new(ErrorKind::InvalidData, cause);
    if bytes.len() as u64 > MAX_BYTES {
        return Err(invalid(format!("it has more than {MAX_BYTES} bytes, the limit")));
    }
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    if text.contains('\0') {
        let cause = "it is neither UTF-8 nor UTF-16 with a byte order mark; save it as UTF-8";
        return Err(invalid(cause.to_owned()));
    }
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}
