//! Source files: reading them as people save them, and finding lines in them.
//!
//! This is the one place that decodes text. Everything after it sees UTF-8 with `\n` line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// A range of bytes in one source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub(crate) file: usize,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.end), ..self }
    }

    /// The empty span just behind this one.
    pub(crate) fn after(self) -> Span {
        Span { start: self.end, ..self }
    }
}

/// One decoded file.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) text: String,
    /// Some bytes were not text, and stand as U+FFFD.
    pub(crate) lossy: bool,
    line_starts: Vec<usize>,
}

impl Source {
    pub(crate) fn new(path: PathBuf, bytes: &[u8]) -> Source {
        // A byte order mark overrides the encoding.
        let (text, _, lossy) = encoding_rs::UTF_8.decode(bytes);
        let mut text = text.into_owned();
        if text.contains('\r') {
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        }
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(at, _)| at + 1));
        Source { path, text, lossy, line_starts }
    }

    /// The number, from 1, of the line that holds `offset`, and where that line starts.
    pub(crate) fn line_of(&self, offset: usize) -> (usize, usize) {
        let number = self.line_starts.partition_point(|start| *start <= offset);
        (number, self.line_starts[number - 1])
    }
}

/// Reads a whole file, unless it is longer than `limit` bytes.
pub(crate) fn read_limited(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let mut size = file.metadata()?.len();
    let mut bytes = Vec::new();
    if size <= limit {
        // A pipe or a device has no size until it is read.
        size = file.take(limit.saturating_add(1)).read_to_end(&mut bytes)? as u64;
    }
    if size > limit {
        let message = format!("it has {size} bytes, and the limit is {limit}");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

/// Whether a character can move a cursor or reorder the text around it.
pub(crate) fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}')
        || matches!(character, '\u{2060}'..='\u{2069}' | '\u{FEFF}')
}

/// `text` with its invisible characters spelled out.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_invisible(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}
