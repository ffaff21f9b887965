//! Comments, literals and lists. Whatever a user has written stays text.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::names::is_reserved;
use crate::generate::{Writer, deprecation_note};
use crate::source::printable;

pub(super) trait CppText {
    fn doc(&mut self, comment: &str);

    /// Items with commas between them: on one line if that is short, and otherwise one a line.
    fn commas(&mut self, before: &str, items: &[String], after: &str);

    /// An expression for a `std::string` with ASCII text of any length.
    fn long_text(&mut self, before: &str, text: &str, after: &str);
}

impl CppText for Writer {
    fn doc(&mut self, comment: &str) {
        let lines = comment.lines().map(|line| printable(&line.replace('\t', "    ")));
        let mut lines =
            Vec::from_iter(lines.filter(|it| !matches!(it.trim(), "@hide" | "{@hide}")));
        while lines.pop_if(|line| line.trim().is_empty()).is_some() {}
        for line in lines.iter().map(|line| line.trim_end()).skip_while(|line| line.is_empty()) {
            // Either would join the next line to the comment.
            let continues = line.ends_with('\\') || line.ends_with("??/");
            self.line(format!("/// {line}{}", if continues { " //" } else { "" }).trim_end());
        }
    }

    fn commas(&mut self, before: &str, items: &[String], after: &str) {
        const SHORT: usize = 92;
        let joined = [before, &items.join(", "), after].concat();
        let Some((last, others)) = items.split_last().filter(|_| joined.len() > SHORT) else {
            return self.line(joined);
        };
        self.open(before);
        others.iter().for_each(|item| self.line(format!("{item},")));
        self.line(format!("{last}{after}"));
        self.outdent();
    }

    fn long_text(&mut self, before: &str, text: &str, after: &str) {
        /// Two of these are less than the 65,536 bytes that a literal may have.
        const PIECE_BYTES: usize = 16 << 10;
        self.open(format!("{before}::bindery::detail::join({{"));
        let mut piece_bytes = 0;
        for line in text.split_inclusive('\n').flat_map(|it| it.as_bytes().chunks(PIECE_BYTES)) {
            piece_bytes += line.len();
            let is_full = piece_bytes >= PIECE_BYTES;
            self.line(string_literal(line) + if is_full { "," } else { "" });
            piece_bytes = if is_full { 0 } else { piece_bytes };
        }
        self.close(format!("}}){after}"));
    }
}

/// It is ASCII, so that it means the same bytes whatever the compiler takes the file for.
pub(super) fn string_literal(text: impl AsRef<[u8]>) -> String {
    let mut literal = String::from('"');
    for &byte in text.as_ref() {
        match byte {
            b'\n' => literal += "\\n",
            b'"' | b'\\' => literal.extend(['\\', byte.into()]),
            // Two would start a trigraph.
            b'?' if literal.ends_with('?') => literal += "\\?",
            b' '..=b'~' => literal.push(byte.into()),
            _ => write!(literal, "\\{byte:03o}").expect("a string can grow"),
        }
    }
    literal + "\""
}

/// The attribute for a comment's `@deprecated`, with a space behind it; or nothing.
pub(super) fn deprecation(comment: &str) -> String {
    /// The rest is in the comment.
    const MAX_BYTES: usize = 1000;
    match deprecation_note(comment).map(|note| printable(&note)) {
        None => String::new(),
        Some(note) if note.is_empty() => "[[deprecated]] ".to_owned(),
        Some(note) => {
            let start = &note[..note.floor_char_boundary(MAX_BYTES)];
            format!("[[deprecated({})]] ", string_literal(start))
        }
    }
}

/// The words of generated code, outside comments and strings, that some header could have as macros.
pub(super) fn identifiers(code: &str) -> BTreeSet<&str> {
    let mut words = BTreeSet::new();
    for line in code.lines().filter(|line| !line.trim_start().starts_with(['/', '#'])) {
        let (mut is_quoted, mut is_escaped) = (false, false);
        let ends_word = |character: char| {
            is_quoted ^= character == '"' && !is_escaped;
            is_escaped = character == '\\' && !is_escaped;
            is_quoted || !(character.is_ascii_alphanumeric() || character == '_')
        };
        let is_name = |word: &&str| word.starts_with(|first: char| !first.is_ascii_digit());
        words.extend(line.split(ends_word).filter(is_name).filter(|word| !is_reserved(word)));
    }
    words
}
