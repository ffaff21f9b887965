//! Android's rules for the text of a string, which apply after XML's.

use std::mem;
use std::str::Chars;

use roxmltree::Node;

use crate::format::{Index, Specifier};

/// What an element holds, cut at each tag.
pub(super) struct Content(Vec<Piece>);

enum Piece {
    Text(String),
    /// The start or the end of markup such as `<b>`.
    Style,
    /// That of markup in a namespace, such as `<xliff:g>`, which is only for translators.
    Note,
}

impl Content {
    pub(super) fn of(element: Node<'_, '_>) -> Self {
        let mut content = Self(Vec::new());
        content.add_children(element);
        content
    }

    pub(super) fn of_text(text: &str) -> Self {
        Self(vec![Piece::Text(text.to_owned())])
    }

    /// The parser has bounded the depth.
    fn add_children(&mut self, element: Node<'_, '_>) {
        for child in element.children() {
            if child.is_element() {
                let has_namespace = child.tag_name().namespace().is_some_and(|it| !it.is_empty());
                let tag = || if has_namespace { Piece::Note } else { Piece::Style };
                self.0.push(tag());
                self.add_children(child);
                self.0.push(tag());
            } else if let Some(text) = child.text().filter(|_| child.is_text()) {
                match self.0.last_mut() {
                    Some(Piece::Text(before_comment)) => before_comment.push_str(text),
                    _ => self.0.push(Piece::Text(text.to_owned())),
                }
            }
        }
    }

    pub(super) fn is_styled(&self) -> bool {
        self.0.iter().any(|piece| matches!(piece, Piece::Style))
    }

    /// With nothing resolved.
    pub(super) fn written(&self) -> String {
        self.0.iter().filter_map(Piece::text).collect()
    }

    /// Resolves escapes and quotes. Outside quotes, a run of white space is one space. Each styling
    /// tag ends both a quote and such a run. Only a text without styling is trimmed.
    pub(super) fn unescape(&self) -> Result<String, String> {
        let is_text = |piece: &Piece| piece.text().is_some();
        let (first, last) = match self.is_styled() {
            true => (None, None),
            false => (self.0.iter().position(is_text), self.0.iter().rposition(is_text)),
        };
        let mut output = Output::default();
        for (index, piece) in self.0.iter().enumerate() {
            match piece {
                Piece::Text(text) => {
                    let text = if first == Some(index) { text.trim_ascii_start() } else { text };
                    output.add(if last == Some(index) { text.trim_ascii_end() } else { text })?;
                }
                Piece::Style => (output.is_quoted, output.is_after_space) = (false, false),
                Piece::Note => {}
            }
        }
        // As aapt2 does, this drops half of a surrogate pair.
        Ok(char::decode_utf16(output.units).flatten().collect())
    }
}

impl Piece {
    fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

#[derive(Default)]
struct Output {
    /// In UTF-16, since two escapes can make one character.
    units: Vec<u16>,
    is_quoted: bool,
    /// Release 0.1.0 took an apostrophe anywhere between two quotes, also after a tag.
    has_odd_quotes: bool,
    is_after_space: bool,
}

impl Output {
    fn add(&mut self, text: &str) -> Result<(), String> {
        let mut characters = text.chars();
        while let Some(character) = characters.next() {
            let is_space = character.is_ascii_whitespace() && !self.is_quoted;
            let is_after_space = mem::replace(&mut self.is_after_space, is_space);
            match character {
                _ if is_space && is_after_space => {}
                _ if is_space => self.push(' '),
                '"' => {
                    (self.is_quoted, self.has_odd_quotes) = (!self.is_quoted, !self.has_odd_quotes)
                }
                '\'' if !self.is_quoted && !self.has_odd_quotes => {
                    return Err(
                        r#"an apostrophe needs a backslash, as in don\'t, or "quotes""#.into()
                    );
                }
                '\\' => match characters.next() {
                    Some('u') => self.units.push(code_unit(&mut characters)?),
                    Some('n') => self.push('\n'),
                    Some('t') => self.push('\t'),
                    Some(other) => self.push(other),
                    None => {}
                },
                other => self.push(other),
            }
        }
        Ok(())
    }

    fn push(&mut self, character: char) {
        self.units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
}

/// At the end of a text, fewer than four digits will do.
fn code_unit(characters: &mut Chars<'_>) -> Result<u16, String> {
    let digits: String = characters.take(4).collect();
    u16::from_str_radix(&format!("0{digits}"), 16)
        .map_err(|_| format!(r"\u needs four hexadecimal digits, not {digits:?}"))
}

/// Whether a translator could not change the order of its arguments.
pub(super) fn has_unnumbered_arguments(text: &str) -> bool {
    let (mut rest, mut indexes) = (text, Vec::new());
    while let Some(start) = rest.find('%') {
        // A text with a stray percent sign is no format at all.
        let Ok(specifier) = Specifier::parse(&rest[start..]) else { return false };
        indexes.push(specifier.index);
        rest = &rest[start + specifier.text.len()..];
    }
    indexes.retain(|index| !matches!(index, Index::None | Index::Previous));
    indexes.len() > 1 && indexes.contains(&Index::Next)
}
