//! Matches the patterns of intent filters and path permissions.
//!
//! Globs look like regular expressions but never go back on a choice, as on Android: `.*x` stops
//! at the first `x`. That also keeps a match linear in its text.

use std::iter::Peekable;
use std::ops::RangeInclusive;
use std::str::Chars;

use crate::Uri;
use crate::content::pm::PatternMatcher;
use crate::content::pm::pattern_matcher::Kind;

impl PatternMatcher {
    /// Matches exactly this text.
    pub fn literal(text: impl Into<String>) -> Self {
        Self { pattern: text.into(), kind: Kind::LITERAL, ..Self::default() }
    }

    /// Matches what starts with this text.
    pub fn prefix(text: impl Into<String>) -> Self {
        Self { pattern: text.into(), kind: Kind::PREFIX, ..Self::default() }
    }

    /// Matches what ends with this text.
    pub fn suffix(text: impl Into<String>) -> Self {
        Self { pattern: text.into(), kind: Kind::SUFFIX, ..Self::default() }
    }

    /// `.` is any character, `*` repeats the one before, and `\` escapes.
    pub fn glob(pattern: impl Into<String>) -> Self {
        Self { pattern: pattern.into(), kind: Kind::SIMPLE_GLOB, ..Self::default() }
    }

    /// A glob with sets such as `[^a-z]`, `+`, and counts such as `{2,4}`.
    pub fn advanced_glob(pattern: impl Into<String>) -> Self {
        Self { pattern: pattern.into(), kind: Kind::ADVANCED_GLOB, ..Self::default() }
    }

    /// Whether the text fits. A malformed pattern, or one of an unknown kind, fits nothing.
    pub fn matches(&self, text: &str) -> bool {
        match self.kind {
            Kind::LITERAL => text == self.pattern,
            Kind::PREFIX => text.starts_with(&self.pattern),
            Kind::SUFFIX => text.ends_with(&self.pattern),
            Kind::SIMPLE_GLOB => simple_glob_rest(&self.pattern, text) == Some(""),
            Kind::ADVANCED_GLOB => advanced_glob_rest(&self.pattern, text) == Some(""),
            _ => false,
        }
    }

    /// Whether a URI's path fits, as it is written or as a provider reads it: to one that goes by
    /// segments, `//secret/` is `/secret`.
    pub fn matches_path_of(&self, uri: &Uri) -> bool {
        self.matches(&uri.path()) || self.matches(&format!("/{}", uri.path_segments().join("/")))
    }
}

type Pattern<'a> = Peekable<Chars<'a>>;

/// The character that `first` stands for: the next one, if it is a backslash.
fn unescape(first: char, pattern: &mut Pattern<'_>) -> Option<char> {
    if first == '\\' { pattern.next() } else { Some(first) }
}

/// What is left of the text after the whole pattern, if that fits its beginning.
fn simple_glob_rest<'t>(pattern: &str, mut text: &'t str) -> Option<&'t str> {
    let mut pattern = pattern.chars().peekable();
    while let Some(first) = pattern.next() {
        let is_wildcard = first == '.';
        let wanted = unescape(first, &mut pattern)?;
        let repeats = pattern.next_if_eq(&'*').is_some();
        if is_wildcard && repeats && pattern.peek().is_none() {
            return Some("");
        }
        if text.is_empty() {
            return None;
        }
        text = match (is_wildcard, repeats) {
            (true, true) => text.split_once(unescape(pattern.next()?, &mut pattern)?)?.1,
            (true, false) => text.strip_prefix(|_| true)?,
            (false, true) => text.trim_start_matches(wanted),
            (false, false) => text.strip_prefix(wanted)?,
        };
    }
    Some(text)
}

fn advanced_glob_rest<'t>(pattern: &str, mut text: &'t str) -> Option<&'t str> {
    let mut pattern = pattern.chars().peekable();
    while let Some(first) = pattern.next() {
        let class = CharClass::read(first, &mut pattern)?;
        let repetitions = read_repetitions(&mut pattern)?;
        let mut count = 0;
        while count < *repetitions.end()
            && let Some(rest) = text.strip_prefix(|character| class.contains(character))
        {
            text = rest;
            count += 1;
        }
        if !repetitions.contains(&count) {
            return None;
        }
    }
    Some(text)
}

struct CharClass {
    ranges: Vec<RangeInclusive<char>>,
    negated: bool,
}

impl CharClass {
    fn read(first: char, pattern: &mut Pattern<'_>) -> Option<Self> {
        match first {
            '.' => Some(Self { ranges: Vec::new(), negated: true }),
            '[' => Self::read_set(pattern),
            '*' | '+' | '{' => None,
            _ => {
                let only = unescape(first, pattern)?;
                Some(Self { ranges: vec![only..=only], negated: false })
            }
        }
    }

    fn read_set(pattern: &mut Pattern<'_>) -> Option<Self> {
        let negated = pattern.next_if_eq(&'^').is_some();
        let mut ranges = Vec::new();
        while pattern.next_if_eq(&']').is_none() {
            let low = unescape(pattern.next()?, pattern)?;
            let mut ahead = pattern.clone();
            let is_range = ahead.next() == Some('-') && ahead.next() != Some(']');
            let high = if is_range { unescape(pattern.nth(1)?, pattern)? } else { low };
            ranges.push(low..=high);
        }
        Some(Self { ranges, negated })
    }

    fn contains(&self, character: char) -> bool {
        self.ranges.iter().any(|range| range.contains(&character)) != self.negated
    }
}

fn read_repetitions(pattern: &mut Pattern<'_>) -> Option<RangeInclusive<usize>> {
    match pattern.next_if(|next| matches!(next, '*' | '+' | '{')) {
        None => Some(1..=1),
        Some('*') => Some(0..=usize::MAX),
        Some('+') => Some(1..=usize::MAX),
        Some(_) => {
            let counts: String = std::iter::from_fn(|| pattern.next_if(|c| *c != '}')).collect();
            pattern.next()?;
            let (least, most) = counts.split_once(',').unwrap_or((&counts, &counts));
            let most = if most.is_empty() { usize::MAX } else { most.parse().ok()? };
            Some(least.parse().ok()?..=most)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simple_globs_never_go_back() {
        let cases = [
            ("", "", true),
            ("/a.c", "/aéc", true),
            ("/a*b", "/b", true),
            ("/a*b", "/aaab", true),
            ("/a*a", "/aa", false),
            (".*\\.pdf", "/x.pdf", true),
            (".*\\.pdf", "/x.y.pdf", false),
            (".*\\..*\\.pdf", "/x.y.pdf", true),
            ("/a\\*", "/a*", true),
            ("/a\\.", "/ab", false),
            ("/a.*", "/a", true),
            ("/ab*", "/a", false),
            ("/a\\", "/a", false),
        ];
        for (pattern, text, expected) in cases {
            assert_eq!(PatternMatcher::glob(pattern).matches(text), expected, "{pattern} {text}");
        }
    }

    #[test]
    fn advanced_globs_have_sets_and_counts() {
        let cases = [
            ("/[a-z]+/[0-9]{2,3}", "/ab/123", true),
            ("/[a-z]+/[0-9]{2,3}", "/ab/1234", false),
            ("/[^/]*/.{2}", "//ab", true),
            ("[a-]{2,}", "a-a", true),
            ("a{2}", "a", false),
            ("[a", "a", false),
            ("a{1", "a", false),
        ];
        for (pattern, text, expected) in cases {
            let matcher = PatternMatcher::advanced_glob(pattern);
            assert_eq!(matcher.matches(text), expected, "{pattern} {text}");
        }
    }
}
