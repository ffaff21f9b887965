//! Turns AIDL's names into Rust's.
//!
//! Two names can become one when their case changes. The first keeps it and later ones get a
//! number, so that appending a member never renames an older one.

use std::collections::{HashMap, HashSet};

use crate::generate::{camel_case, snake_case};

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
