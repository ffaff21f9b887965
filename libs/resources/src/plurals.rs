//! The forms that plurals can have.

use bindery_locale::Locale;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Zero,
    One,
    Two,
    Few,
    Many,
    Other,
}

impl Quantity {
    /// In the order of their numbers in a table.
    pub(crate) const ALL: [(Self, &str); 6] = [
        (Self::Zero, "zero"),
        (Self::One, "one"),
        (Self::Two, "two"),
        (Self::Few, "few"),
        (Self::Many, "many"),
        (Self::Other, "other"),
    ];

    pub(crate) fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|(_, name)| *name == word).map(|(quantity, _)| quantity)
    }

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub(crate) fn of(count: u64, locale: &Locale) -> Self {
        Self::named(locale.plural_form(count)).unwrap_or(Self::Other)
    }
}
