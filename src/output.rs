//! Printing that more than one subcommand needs. Text from apps gets here before a terminal.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};
use std::os::fd::AsFd;

use bindery_proto::Printable;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

/// A longer line is read in pieces.
const LINE_BYTES: u64 = 1 << 20;

/// Text from elsewhere, on one line and with nothing in it that a terminal would obey.
pub(crate) fn printable(text: &str) -> String {
    Printable(text).to_string()
}

/// The same, but it keeps its lines and tabs.
pub(crate) fn printable_lines(text: &str) -> String {
    let mut shown = String::new();
    for piece in text.split_inclusive(['\n', '\t']) {
        let words = piece.trim_end_matches(['\n', '\t']);
        shown += &printable(words);
        shown += &piece[words.len()..];
    }
    shown
}

/// The start of a text that is too long, with a mark for the rest.
pub(crate) fn shortened(text: &str, max_bytes: usize) -> String {
    let end = text.floor_char_boundary(max_bytes);
    if end == text.len() { text.to_owned() } else { format!("{}…", &text[..end]) }
}

/// JSON with the same meaning, and with the control characters escaped that JSON lets through.
pub(crate) fn json(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        if character.is_control() && character != '\n' {
            shown += &format!("\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Says what is about to be done. It is done all the same if nobody is listening.
pub(crate) fn announce(line: impl Display) {
    let _ = writeln!(io::stdout(), "{}", Printable(line));
}

/// Says what has gone wrong, in any number of lines. The exit status says it to one who has stopped
/// listening.
pub(crate) fn complain(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable_lines(&text.to_string()));
}

pub(crate) fn warn(warning: impl Display) {
    complain(format_args!("Warning: {}", Printable(warning)));
}

/// A file's bytes go to a pipe as they are, and to a terminal as text.
pub(crate) fn show_file(mut file: impl Read) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if out.is_terminal() {
        copy_as_text(file, &mut out)?;
    } else {
        io::copy(&mut file, &mut out)?;
    }
    out.flush()
}

fn copy_as_text(file: impl Read, out: &mut impl Write) -> io::Result<()> {
    let (mut file, mut line) = (BufReader::new(file), Vec::new());
    while file.by_ref().take(LINE_BYTES).read_until(b'\n', &mut line)? > 0 {
        let text = String::from_utf8_lossy(&line).replace("\r\n", "\n");
        out.write_all(printable_lines(&text).as_bytes())?;
        line.clear();
    }
    Ok(())
}

/// Whether the reader of standard output has gone, or goes within `timeout`.
pub(crate) fn reader_has_gone(timeout: PollTimeout) -> bool {
    // Errors and hang-ups are reported without being asked for.
    poll(&mut [PollFd::new(io::stdout().as_fd(), PollFlags::empty())], timeout) == Ok(1)
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    #[test]
    fn json_keeps_its_meaning_and_loses_its_control_characters() {
        let value = json!({"a\u{7f}": ["\u{1b}[2J\u{9b}2J\n"]});
        let shown = super::json(&format!("{value:#}"));
        assert!(!shown.replace('\n', "").contains(char::is_control), "{shown:?}");
        assert_eq!(serde_json::from_str::<Value>(&shown).unwrap(), value);
    }

    #[test]
    fn a_file_keeps_only_its_lines_and_tabs_as_text() {
        let mut shown = Vec::new();
        super::copy_as_text(&b"a\tb\r\n\x1b[2J\r\xff"[..], &mut shown).unwrap();
        assert_eq!(String::from_utf8(shown).unwrap(), "a\tb\n\\u{1b}[2J\\r\u{fffd}");
    }
}
