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

use crate::compose::Composer;

const WORDS: &str = "name, locales, row, shifted, punctuation, letters, composer";
const ROWS: RangeInclusive<usize> = 2..=4;
const KEYS_IN_A_ROW: RangeInclusive<usize> = 1..=14;
const CHARS_OF_A_KEY: RangeInclusive<usize> = 1..=4;
const ALTERNATES: RangeInclusive<usize> = 1..=9;
const CHARS_OF_LETTERS: RangeInclusive<usize> = 1..=6;
const CHARS_OF_A_NAME: RangeInclusive<usize> = 1..=24;

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// Its file's name, without the ending.
    pub(crate) id: String,
    pub(crate) name: String,
    /// Language tags, such as `de` or `de-CH`.
    pub(crate) locales: Vec<String>,
    pub(crate) rows: Vec<Vec<Letter>>,
    /// The rows while shift is on. With none, shift makes capitals.
    pub(crate) shifted: Vec<Vec<Letter>>,
    /// The keys at the left and at the right of the space bar.
    pub(crate) punctuation: Option<[Letter; 2]>,
    /// The label of the key that leads back from the symbols.
    pub(crate) letters: Option<String>,
    pub(crate) composer: Option<Composer>,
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
        let (rows, shifted) = (layout.rows.len(), layout.shifted.len());
        if shifted != 0 && shifted != rows {
            faults.push(format!("it has {shifted} shifted rows, and must have {rows} or none"));
        }
        if faults.is_empty() { Ok(layout) } else { Err(LayoutError(faults)) }
    }

    /// Whether it can type an address or a usual password.
    pub(crate) fn is_latin(&self) -> bool {
        self.composer.is_none() && self.rows.iter().flatten().any(|letter| letter.text == "a")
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
            "row" => add_row(&mut self.rows, value),
            "shifted" => add_row(&mut self.shifted, value),
            "punctuation" => {
                let two = parse_keys(value)?.try_into().map_err(|keys: Vec<_>| {
                    format!("the punctuation has {} keys, and must have 2", keys.len())
                });
                self.punctuation = Some(two?);
                Ok(())
            }
            "letters" => {
                let count = self.letters.insert(value.trim().to_owned()).chars().count();
                check_count("the label", count, "characters", CHARS_OF_LETTERS)
            }
            "composer" => {
                self.composer = Some(Composer::parse(value.trim())?);
                Ok(())
            }
            _ => Err(format!("{line:?} must begin with one of these, and a colon: {WORDS}")),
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

fn parse_keys(words: &str) -> Result<Vec<Letter>, String> {
    words.split_whitespace().map(Letter::parse).collect()
}

fn add_row(rows: &mut Vec<Vec<Letter>>, words: &str) -> Result<(), String> {
    let row = parse_keys(words);
    // A faulty row still counts, or it would be reported as missing too.
    rows.push(row.clone().unwrap_or_default());
    check_count("the row", row?.len(), "keys", KEYS_IN_A_ROW)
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
