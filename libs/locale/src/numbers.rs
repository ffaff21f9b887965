//! How a locale writes numbers.

use crate::{Locale, cldr};

/// A locale's digits and separators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberSymbols {
    /// The other digits follow it in Unicode.
    pub zero: char,
    /// Before the fraction.
    pub decimal: char,
    /// Between groups of digits.
    pub group: char,
    last_group_size: usize,
    other_groups_size: usize,
}

impl Locale {
    /// A tag can ask for other digits than its usual ones, as `ar-EG-u-nu-latn` does.
    pub fn number_symbols(&self) -> NumberSymbols {
        let language = self.written_language();
        let digits = match cldr::ZEROS.get(&self.numbering) {
            Some(_) => &self.numbering,
            None => cldr::NUMBERING.get_nearest(&language, &self.region).unwrap_or("latn"),
        };
        let for_these_digits = [&format!("{language}-{}", self.region), &language, "und"]
            .into_iter()
            .find_map(|locale| cldr::SYMBOLS.get(&format!("{locale}/{digits}")));
        let symbols =
            for_these_digits.or_else(|| cldr::SYMBOLS.get_nearest(&language, &self.region));
        let symbol = |index| symbols?.chars().nth(index);
        let size = |index| symbol(index).and_then(|it| it.to_digit(10)).unwrap_or(3) as usize;
        NumberSymbols {
            zero: cldr::ZEROS.get(digits).and_then(|zero| zero.chars().next()).unwrap_or('0'),
            decimal: symbol(0).unwrap_or('.'),
            group: symbol(1).unwrap_or(','),
            last_group_size: size(2),
            other_groups_size: size(3),
        }
    }
}

impl NumberSymbols {
    /// Whether a group separator stands before the last `count` digits of a whole number.
    pub fn groups_at(&self, count: usize) -> bool {
        let before_last = count.checked_sub(self.last_group_size);
        before_last.is_some_and(|digits| digits.is_multiple_of(self.other_groups_size))
    }

    /// Puts the locale's digits in the place of ASCII's.
    pub fn with_own_digits(&self, text: &str) -> String {
        let own = |ascii: char| char::from_u32(u32::from(self.zero) + ascii.to_digit(10)?);
        text.chars().map(|character| own(character).unwrap_or(character)).collect()
    }
}
