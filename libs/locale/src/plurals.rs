//! Which form a language uses for a count: CLDR's cardinal rules, for whole numbers.

use crate::{Locale, cldr};

impl Locale {
    /// `zero`, `one`, `two`, `few`, `many` or `other`. An unknown language has only `other`.
    pub fn plural_form(&self, count: u64) -> &'static str {
        let rules = cldr::PLURALS.get_nearest(&self.language, &self.region).unwrap_or_default();
        let mut rules = rules.split(';').filter_map(|rule| rule.split_once(':'));
        rules.find(|(_, condition)| holds(condition, count)).map_or("other", |(form, _)| form)
    }
}

/// A condition is such as `n in 1 or i mod 10 in 2..4,9 and v not in 0`.
fn holds(condition: &str, count: u64) -> bool {
    let is_true = |relation| evaluate(relation, count) == Some(true);
    condition.split(" or ").any(|relations| relations.split(" and ").all(is_true))
}

fn evaluate(relation: &str, count: u64) -> Option<bool> {
    let mut words = relation.split(' ').peekable();
    // The other operands are about a fraction or an exponent, which a count does not have.
    let mut value = if matches!(words.next()?, "n" | "i") { count } else { 0 };
    if words.next_if_eq(&"mod").is_some() {
        value = value.checked_rem(words.next()?.parse().ok()?)?;
    }
    let is_negated = words.next_if_eq(&"not").is_some();
    let mut is_listed = false;
    for range in words.next_back()?.split(',') {
        let (first, last) = range.split_once("..").unwrap_or((range, range));
        is_listed |= (first.parse().ok()?..=last.parse().ok()?).contains(&value);
    }
    Some(is_listed != is_negated)
}
