//! Android's rules for the text of a string, which apply after XML's.

use std::str::Chars;

use crate::format::{Index, Specifier};

/// Resolves escapes and quotes. Outside quotes, a run of white space is one space, or at either end
/// none.
pub(super) fn unescape(written: &str) -> Result<String, String> {
    // In UTF-16, since two escapes can make one character.
    let mut units = Vec::new();
    let (mut is_quoted, mut space_is_due, mut has_begun) = (false, false, false);
    let mut characters = written.chars();
    while let Some(character) = characters.next() {
        if character.is_ascii_whitespace() && !is_quoted {
            space_is_due = has_begun;
            continue;
        }
        if space_is_due {
            units.push(u16::from(b' '));
        }
        (space_is_due, has_begun) = (false, true);
        let plain = match character {
            '"' => {
                is_quoted = !is_quoted;
                continue;
            }
            '\'' if !is_quoted => {
                return Err(r#"an apostrophe needs a backslash, as in don\'t, or "quotes""#.into());
            }
            '\\' => match characters.next() {
                Some('u') => {
                    units.push(code_unit(&mut characters)?);
                    continue;
                }
                Some('n') => '\n',
                Some('t') => '\t',
                Some(other) => other,
                None => break,
            },
            other => other,
        };
        units.extend_from_slice(plain.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16(&units).map_err(|_| r"a \u escape is half of a surrogate pair".into())
}

fn code_unit(characters: &mut Chars<'_>) -> Result<u16, String> {
    let digits: String = characters.take(4).collect();
    let is_sound = digits.len() == 4 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let unit = u16::from_str_radix(&digits, 16).ok().filter(|_| is_sound);
    unit.ok_or_else(|| format!(r"\u needs four hexadecimal digits, not {digits:?}"))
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
