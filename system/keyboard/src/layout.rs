//! Reads a layout's file: the keys that type, row by row. The keyboard adds all other keys.
//!
//! ```text
//! # A comment.
//! name: Deutsch
//! locales: de de-AT
//! row: q w e=éè r t
//! ```

use std::fmt;
use std::ops::RangeInclusive;

const ROWS: RangeInclusive<usize> = 2..=4;
const KEYS_IN_A_ROW: RangeInclusive<usize> = 1..=14;
const CHARS_OF_A_KEY: RangeInclusive<usize> = 1..=4;
const ALTERNATES: RangeInclusive<usize> = 1..=9;
const CHARS_OF_A_NAME: RangeInclusive<usize> = 1..=24;

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// Its file's name, without the ending.
    pub(crate) id: String,
    pub(crate) name: String,
    /// Language tags, such as `de` or `de-CH`.
    pub(crate) locales: Vec<String>,
    pub(crate) rows: Vec<Vec<Letter>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Letter {
    pub(crate) text: String,
    /// What a long press offers.
    pub(crate) alternates: Vec<char>,
}

/// All that is wrong with a layout's file, one fault on each line.
#[derive(Debug)]
pub struct LayoutError(Vec<String>);

impl fmt::Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("\n"))
    }
}

impl std::error::Error for LayoutError {}

impl Layout {
    pub(crate) fn parse(id: &str, text: &str) -> Result<Self, LayoutError> {
        let mut layout = Self { id: id.to_owned(), ..Self::default() };
        let mut faults = Vec::new();
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim);
        for (index, line) in lines.enumerate() {
            if let Err(fault) = layout.read_line(line) {
                faults.push(format!("line {}: {fault}", index + 1));
            }
        }
        if layout.name.is_empty() {
            faults.push("it needs a name, such as \"name: English\"".to_owned());
        }
        faults.extend(check_count("it", layout.rows.len(), "rows", ROWS).err());
        if faults.is_empty() { Ok(layout) } else { Err(LayoutError(faults)) }
    }

    /// Whether it can type an address or a usual password.
    pub(crate) fn is_latin(&self) -> bool {
        self.rows.iter().flatten().any(|letter| letter.text == "a")
    }

    fn read_line(&mut self, line: &str) -> Result<(), String> {
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        let (word, value) = line.split_once(':').unwrap_or_default();
        match word.trim_end() {
            "name" => {
                self.name = value.trim().to_owned();
                check_count("the name", self.name.chars().count(), "characters", CHARS_OF_A_NAME)
            }
            "locales" => value.split_whitespace().try_for_each(|tag| self.add_locale(tag)),
            "row" => {
                let row: Result<Vec<_>, _> = value.split_whitespace().map(Letter::parse).collect();
                // A faulty row still counts, or it would be reported as missing too.
                self.rows.push(row.clone().unwrap_or_default());
                check_count("the row", row?.len(), "keys", KEYS_IN_A_ROW)
            }
            _ => Err(format!("{line:?} must begin with \"name:\", \"locales:\" or \"row:\"")),
        }
    }

    fn add_locale(&mut self, tag: &str) -> Result<(), String> {
        let is_subtag =
            |part: &str| !part.is_empty() && part.chars().all(|it| it.is_ascii_alphanumeric());
        if !tag.split('-').all(is_subtag) {
            return Err(format!("{tag:?} is no language tag, such as de or de-CH"));
        }
        self.locales.push(tag.to_owned());
        Ok(())
    }
}

impl Letter {
    /// Reads `e` or `e=éè`.
    fn parse(word: &str) -> Result<Self, String> {
        let subject = format!("the key {word:?}");
        if word.contains(char::is_control) {
            return Err(format!("{subject} has a control character"));
        }
        // The first character is the key's own, even if it is an equals sign.
        let sign = word.char_indices().skip(1).find(|(_, it)| *it == '=').map(|(index, _)| index);
        let text = &word[..sign.unwrap_or(word.len())];
        check_count(&subject, text.chars().count(), "characters", CHARS_OF_A_KEY)?;
        let mut alternates = Vec::new();
        if let Some(sign) = sign {
            alternates.extend(word[sign + 1..].chars());
            check_count(&subject, alternates.len(), "characters after its \"=\"", ALTERNATES)?;
        }
        Ok(Self { text: text.to_owned(), alternates })
    }
}

fn check_count(
    subject: &str,
    count: usize,
    things: &str,
    allowed: RangeInclusive<usize>,
) -> Result<(), String> {
    if allowed.contains(&count) {
        return Ok(());
    }
    let (least, most) = allowed.into_inner();
    Err(format!("{subject} has {count} {things}, and must have from {least} to {most}"))
}
