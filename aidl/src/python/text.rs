//! Writes users' text as Python's literals, in which it stays text.

use std::fmt::Write;

use crate::generate::Writer;
use crate::source::printable;

/// A string literal in ASCII. Python's strings can hold half of a surrogate pair.
pub(super) fn literal(code_points: impl IntoIterator<Item = u32>) -> String {
    let mut text = String::from('"');
    for point in code_points {
        let written = match u8::try_from(point).map(char::from) {
            Ok(special @ ('"' | '\\')) => write!(text, "\\{special}"),
            Ok('\n') => write!(text, "\\n"),
            Ok(plain @ ' '..='~') => write!(text, "{plain}"),
            _ if point <= 0xffff => write!(text, "\\u{point:04x}"),
            _ => write!(text, "\\U{point:08x}"),
        };
        written.expect("a String takes any text");
    }
    text + "\""
}

pub(super) fn string(text: &str) -> String {
    literal(text.chars().map(u32::from))
}

/// A literal of several lines, for AIDL that the compiler has written.
pub(super) fn block(aidl: &str) -> String {
    format!("\"\"\"\\\n{}\"\"\"", escape(aidl))
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}

/// Writes a docstring, unless the comment is empty, and says whether it did.
pub(super) fn docstring(out: &mut Writer, comment: &str) -> bool {
    let is_marker = |line: &&str| matches!(line.trim(), "@hide" | "{@hide}");
    let lines = comment.lines().filter(|line| !is_marker(line));
    let lines: Vec<_> = lines.map(|line| printable(&line.replace('\t', "    "))).collect();
    // doctest would run a line that starts with its prompt.
    let text = escape(lines.join("\n").trim()).replace(">>>", "> > >");
    let Some((first, rest)) = text.split_once('\n') else {
        if !text.is_empty() {
            out.line(format!("\"\"\"{text}\"\"\""));
        }
        return !text.is_empty();
    };
    out.line(format!("\"\"\"{}", first.trim_end()));
    for line in rest.lines().map(str::trim_end) {
        if line.is_empty() { out.gap() } else { out.line(line) }
    }
    out.line("\"\"\"");
    true
}
