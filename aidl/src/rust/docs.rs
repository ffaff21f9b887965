//! Carries doc comments over.
//!
//! Rustdoc reads Markdown, in which an indented line or a fence is a test that gets compiled and
//! run, brackets are links and `<T>` is HTML. A comment must stay text, so all of that is escaped.

use super::types::string_literal;
use crate::generate::{Writer, deprecation_note};
use crate::source::printable;

pub(super) trait RustDocs {
    /// Writes a comment, and the attribute for its `@deprecated`.
    fn doc(&mut self, comment: &str);

    /// Writes that attribute alone.
    fn deprecation(&mut self, comment: &str);
}

impl RustDocs for Writer {
    fn doc(&mut self, comment: &str) {
        let mut preformatted = false;
        let mut lines = Vec::new();
        for line in comment.lines() {
            let line = printable(&line.replace('\t', "    "));
            let trimmed = line.trim();
            let opens = !preformatted && (trimmed == "<pre>" || trimmed.starts_with("```"));
            if opens || preformatted && (trimmed == "</pre>" || trimmed == "```") {
                preformatted = opens;
                lines.push(if opens { "```text" } else { "```" }.to_owned());
            } else if preformatted {
                lines.push(line.trim_end().replace("```", "'''"));
            } else if trimmed != "@hide" && trimmed != "{@hide}" {
                lines.push(prose(trimmed));
            }
        }
        if preformatted {
            lines.push("```".to_owned());
        }
        while lines.pop_if(|line| line.is_empty()).is_some() {}
        for line in lines.iter().skip_while(|line| line.is_empty()) {
            self.line(format!("/// {line}").trim_end());
        }
        self.deprecation(comment);
    }

    fn deprecation(&mut self, comment: &str) {
        let Some(note) = deprecation_note(comment) else { return };
        // Rustdoc reads the note as Markdown too.
        let note = prose(&note);
        if note.is_empty() {
            self.line("#[deprecated]");
        } else {
            self.line(format!("#[deprecated(note = {})]", string_literal(&note)));
        }
    }
}

/// One line as Markdown, with Javadoc's inline tags and the text between backticks as code.
fn prose(line: &str) -> String {
    let line = line.strip_prefix("<p>").unwrap_or(line).trim_start();
    let mut rest = line.strip_suffix("</p>").unwrap_or(line).trim_end();
    let mut text = String::with_capacity(rest.len());
    while let Some(character) = rest.chars().next() {
        if let Some((code, after)) = code_span(rest).filter(|_| !text.ends_with('`')) {
            text += &format!("`{code}`");
            rest = after;
            continue;
        }
        rest = &rest[character.len_utf8()..];
        match character {
            '\\' | '[' | ']' | '<' | '`' | '~' => text.extend(['\\', character]),
            '#' | '>' if text.is_empty() => text.extend(['\\', character]),
            // Several spaces behind a list's marker would start a block of code.
            ' ' if text.ends_with(' ') => {}
            _ => text.push(character),
        }
    }
    text
}

/// The code that `text` starts with, and what follows it.
fn code_span(text: &str) -> Option<(&str, &str)> {
    /// Keeps the search for a missing end short.
    const MAX_BYTES: usize = 200;
    let delimiters = [("`", "`"), ("{@link ", "}"), ("{@code ", "}"), ("<code>", "</code>")];
    let (inner, close) =
        delimiters.into_iter().find_map(|(open, close)| Some((text.strip_prefix(open)?, close)))?;
    let length = inner[..inner.floor_char_boundary(MAX_BYTES)].find(close)?;
    let code = inner[..length].trim().trim_start_matches('#');
    (!code.is_empty() && !code.contains('`')).then(|| (code, &inner[length + close.len()..]))
}
