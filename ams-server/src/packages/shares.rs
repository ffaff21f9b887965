//! Keeps one package from spoiling a look-up that covers many.
//!
//! An answer that is too large fails as a whole, and the launcher would show no app at all. Filters
//! that take long to test hold up every start. So each package has a share of both.

use std::collections::HashMap;

use bindery_binder::{Encode, Parcel};
use bindery_proto::content::pm::pattern_matcher::Kind;
use bindery_proto::{Intent, IntentFilter, PatternMatcher};

/// Thousands of ordinary components.
const ANSWER_BYTES: usize = 1 << 20;
/// Two thousand globs on a URI of 16 KiB.
const MATCHING_STEPS: usize = 1 << 25;

/// What each package has taken in one look-up.
#[derive(Debug)]
pub(super) struct Shares<'a> {
    taken: HashMap<&'a str, usize>,
    share: usize,
}

impl<'a> Shares<'a> {
    /// In [bytes](bytes_in_a_parcel).
    pub(super) fn of_an_answer() -> Self {
        Self { taken: HashMap::new(), share: ANSWER_BYTES }
    }

    /// In [steps](steps_to_match).
    pub(super) fn of_matching() -> Self {
        Self { taken: HashMap::new(), share: MATCHING_STEPS }
    }

    /// False if the package has not that much left.
    pub(super) fn take(&mut self, package: &'a str, amount: usize) -> bool {
        if amount == 0 {
            return true;
        }
        let taken = self.taken.entry(package).or_default();
        let fits = amount <= self.share - *taken;
        if fits {
            *taken += amount;
        }
        fits
    }
}

/// The work that grows with the filter's size times the intent's, at worst.
pub(crate) fn steps_to_match(filter: &IntentFilter, intent: &Intent) -> usize {
    let categories = filter.get_categories().len();
    let category_steps = categories.saturating_mul(intent.get_categories().len().saturating_sub(1));
    let patterns = || filter.get_paths().iter().chain(filter.get_scheme_specific_parts());
    let looks_past_scheme =
        filter.get_authorities().next().is_some() || patterns().next().is_some();
    let has_scheme =
        || filter.get_schemes().iter().any(|it| it == intent.get_scheme().unwrap_or(""));
    let Some(data) = intent.get_data().filter(|_| looks_past_scheme && has_scheme()) else {
        return category_steps;
    };
    let passes_of = |matcher: &PatternMatcher| match matcher.kind {
        Kind::SIMPLE_GLOB => 1,
        Kind::ADVANCED_GLOB => matcher.pattern.len(),
        _ => 0,
    };
    // One pass decodes the URI.
    let passes = 1 + patterns().map(passes_of).sum::<usize>();
    passes.saturating_mul(data.as_str().len()).saturating_add(category_steps)
}

pub(super) fn bytes_in_a_parcel(value: &impl Encode) -> usize {
    let mut parcel = Parcel::new();
    parcel.write(value);
    parcel.len()
}
