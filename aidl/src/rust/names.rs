//! Turns AIDL's names into Rust's.
//!
//! Two names can become one when their case changes. The first keeps it and later ones get a
//! number, so that appending a member never renames an older one.

use std::collections::{HashMap, HashSet};

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// Keywords that have no raw form.
const PATH_KEYWORDS: [&str; 4] = ["crate", "self", "Self", "super"];

/// One namespace.
#[derive(Debug, Default)]
pub(super) struct Namespace {
    taken: HashSet<String>,
    /// The last number that each name was given.
    numbers: HashMap<String, usize>,
    reserved: &'static [&'static str],
}

impl Namespace {
    /// A namespace in which generated code needs these names for itself.
    pub(super) fn reserving(reserved: &'static [&'static str]) -> Namespace {
        Namespace { reserved, ..Namespace::default() }
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// For modules, methods, fields and arguments.
    pub(super) fn snake(&mut self, name: &str) -> String {
        self.claim(snake_case(name), "_")
    }

    /// For constants.
    pub(super) fn screaming(&mut self, name: &str) -> String {
        self.claim(snake_case(name).to_ascii_uppercase(), "_")
    }

    /// For types and variants.
    pub(super) fn camel(&mut self, name: &str) -> String {
        self.claim(camel_case(name), "")
    }

    fn claim(&mut self, mut wanted: String, separator: &str) -> String {
        if PATH_KEYWORDS.contains(&wanted.as_str()) || self.reserved.contains(&wanted.as_str()) {
            wanted.push('_');
        }
        let mut name = wanted.clone();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(wanted.clone()).or_insert(1);
            *number += 1;
            name = format!("{}{separator}{number}", wanted.trim_end_matches('_'));
        }
        if is_keyword(&name) { format!("r#{name}") } else { name }
    }
}

fn is_keyword(name: &str) -> bool {
    name.len() <= 8 && KEYWORDS.contains(name) && KEYWORDS.split(' ').any(|word| word == name)
}

/// Splits `getHTTPStatus_2` into `get`, `HTTP`, `Status` and `2`.
fn words(name: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for part in name.split('_').filter(|part| !part.is_empty()) {
        let bytes = part.as_bytes();
        let has_lowercase = bytes.iter().any(u8::is_ascii_lowercase);
        let mut start = 0;
        for at in (1..bytes.len()).filter(|at| has_lowercase && bytes[*at].is_ascii_uppercase()) {
            let follows_capital = bytes[at - 1].is_ascii_uppercase();
            if !follows_capital || bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase) {
                words.push(&part[start..at]);
                start = at;
            }
        }
        words.push(&part[start..]);
    }
    if words.is_empty() { vec!["unnamed"] } else { words }
}

pub(super) fn snake_case(name: &str) -> String {
    let joined = words(name).join("_").to_ascii_lowercase();
    if joined.starts_with(|first: char| first.is_ascii_digit()) {
        format!("_{joined}")
    } else {
        joined
    }
}

pub(super) fn camel_case(name: &str) -> String {
    if name.starts_with(|first: char| first.is_ascii_uppercase()) && !name.contains('_') {
        return name.to_owned();
    }
    let mut joined = String::with_capacity(name.len());
    for word in words(name) {
        let (first, rest) = word.split_at(1);
        joined += &first.to_ascii_uppercase();
        joined += &rest.to_ascii_lowercase();
    }
    if joined.starts_with(|first: char| first.is_ascii_digit()) {
        format!("N{joined}")
    } else {
        joined
    }
}
