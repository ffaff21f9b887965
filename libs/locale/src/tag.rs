//! Reads and checks language tags, as BCP 47 defines them.

use std::ops::RangeInclusive;

use crate::cldr;

const MAX_TAG_BYTES: usize = 128;

/// The parts of a language tag that choose resources and formats. What is not given is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Locale {
    /// As in `sr`.
    pub(crate) language: String,
    /// As in `Latn`.
    pub(crate) script: String,
    /// As in `RS` or `419`.
    pub(crate) region: String,
    /// As in `1901`.
    pub(crate) variant: String,
    /// The `arab` of `-u-nu-arab`.
    pub(crate) numbering: String,
}

impl Locale {
    /// Reads a tag such as `sr-Latn-RS`, as far as it makes sense.
    pub fn parse(tag: &str) -> Self {
        let tag = tag.to_ascii_lowercase();
        let mut parts = tag.split(['-', '_', '+']).peekable();
        let language = parts.next().unwrap_or_default().to_owned();
        let mut script = parts.next_if(|part| is_script(part)).unwrap_or_default().to_owned();
        if let Some(initial) = script.get_mut(..1) {
            initial.make_ascii_uppercase();
        }
        let region = parts.next_if(|part| is_region(part)).unwrap_or_default().to_ascii_uppercase();
        let variant = parts.next_if(|part| is_variant(part)).unwrap_or_default().to_owned();
        let mut unicode = parts.take_while(|part| *part != "x").skip_while(|part| *part != "u");
        let numbering = unicode.find(|part| *part == "nu").and_then(|_| unicode.next());
        Self { language, script, region, variant, numbering: numbering.unwrap_or_default().into() }
    }

    /// What [`parse`](Self::parse) reads back as this.
    pub fn tag(&self) -> String {
        let extension = if self.numbering.is_empty() { "" } else { "u-nu" };
        let Self { language, script, region, variant, numbering } = self;
        let parts = [language, script, region, variant, extension, numbering];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("-")
    }

    /// Empty for the locale that stands for any.
    pub fn language(&self) -> &str {
        &self.language
    }

    /// The script that the tag names, or else the usual one. Empty for an unknown language.
    pub fn script(&self) -> &str {
        if self.script.is_empty() { self.usual_script() } else { &self.script }
    }

    /// Whether its script runs from right to left.
    pub fn is_right_to_left(&self) -> bool {
        cldr::DIRECTIONS.get(self.script()).is_some()
    }

    /// That of the language in the region.
    pub(crate) fn usual_script(&self) -> &'static str {
        cldr::SCRIPTS.get_nearest(&self.language, &self.region).unwrap_or_default()
    }

    /// The language as CLDR's tables have it: with the script, unless that is the usual one.
    pub(crate) fn written_language(&self) -> String {
        match self.script() {
            script if script == cldr::SCRIPTS.get(&self.language).unwrap_or(script) => {
                self.language.clone()
            }
            script => [&self.language, "-", script].concat(),
        }
    }
}

/// The tag, if the text has the form of one. POSIX's `pt_BR` becomes `pt-BR`.
///
/// A language has two or three letters, so `german` is refused. So is an extended language, which
/// the `rTW` of a folder's name would pass for.
pub fn checked_tag(text: &str) -> Option<String> {
    let tag = text.replace('_', "-");
    (tag.len() <= MAX_TAG_BYTES && is_well_formed(&tag.to_ascii_lowercase())).then_some(tag)
}

fn is_well_formed(tag: &str) -> bool {
    let mut parts = tag.split('-').peekable();
    if parts.next_if(|part| is_letters(part, 2..=3)).is_none() {
        return false;
    }
    parts.next_if(|part| is_script(part));
    parts.next_if(|part| is_region(part));
    let mut seen = Vec::new();
    while let Some(variant) = parts.next_if(|part| is_variant(part) && !seen.contains(part)) {
        seen.push(variant);
    }
    while let Some(extension) = parts.next_if(|part| is_word(part, 1..=1) && !seen.contains(part)) {
        seen.push(extension);
        let shortest = if extension == "x" { 1 } else { 2 };
        let words = std::iter::from_fn(|| parts.next_if(|part| is_word(part, shortest..=8)));
        if words.count() == 0 {
            return false;
        }
    }
    parts.next().is_none()
}

fn is_script(part: &str) -> bool {
    is_letters(part, 4..=4)
}

fn is_region(part: &str) -> bool {
    is_letters(part, 2..=2) || (part.len() == 3 && part.bytes().all(|byte| byte.is_ascii_digit()))
}

fn is_variant(part: &str) -> bool {
    let shortest = if part.starts_with(|first: char| first.is_ascii_digit()) { 4 } else { 5 };
    is_word(part, shortest..=8)
}

fn is_letters(part: &str, lengths: RangeInclusive<usize>) -> bool {
    lengths.contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphabetic())
}

fn is_word(part: &str, lengths: RangeInclusive<usize>) -> bool {
    lengths.contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphanumeric())
}
