//! How well the locale of a resource suits a reader, by the rules of Android 7 and later.
//!
//! The regions of a language form a tree: `en-AT` is below `en-150`, that is below `en-001`, and that
//! below plain `en`. A resource is better the nearer it is to the reader in that tree.

use std::cmp::Reverse;

use crate::{Locale, cldr};

/// Codes that a reader falls back on, in either direction. Android's folders still use the first.
const OTHER_CODES: [[&str; 2]; 4] = [["iw", "he"], ["in", "id"], ["ji", "yi"], ["no", "nb"]];
/// Android takes these for one language.
const FILIPINO: [&str; 2] = ["tl", "fil"];
/// Android's, beside CLDR's. They stand for `en-001`, `es-419` and `sr-Latn`.
const MORE_MAIN_REGIONS: [(&str, &str); 4] =
    [("en", "GB"), ("es", "MX"), ("es", "US"), ("sr", "RS")];

/// Greater is better. The first field that differs decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    language: LanguageFit,
    stands_for: RegionFit,
    region: RegionFit,
    has_same_variant: bool,
    has_same_digits: bool,
    has_same_code: bool,
    is_plain: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum LanguageFit {
    /// The default folder is taken to be American English, so for a reader of that it beats this.
    OtherEnglish,
    #[default]
    None,
    OtherCode,
    Same,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct RegionFit {
    is_ancestor: bool,
    steps: Reverse<usize>,
    is_main: bool,
    /// Among equals, countries come before continents, and then the alphabet decides.
    name: Reverse<[u8; 3]>,
}

impl Locale {
    /// How well a resource of this locale suits the reader. `None` if it must not be shown.
    pub fn fit(&self, reader: &Self) -> Option<Fit> {
        if self.language.is_empty() {
            return Some(Fit::default());
        }
        let are_both = |codes: &[&str; 2]| {
            codes.contains(&&*self.language) && codes.contains(&&*reader.language)
        };
        let mut language = if self.language == reader.language || are_both(&FILIPINO) {
            LanguageFit::Same
        } else {
            OTHER_CODES.iter().any(are_both).then_some(LanguageFit::OtherCode)?
        };
        if !self.is_legible_for(reader) {
            return None;
        }
        if reader.language == "en" && !self.is_english_enough_for(reader) {
            language = LanguageFit::OtherEnglish;
        }
        // Apps have long kept their Latin American Spanish in these two.
        let stands_for = match (&*self.language, &*self.region) {
            ("es", "MX" | "US") if self.region != reader.region => "419",
            (_, region) => region,
        };
        Some(Fit {
            language,
            stands_for: reader.region_fit(stands_for),
            region: reader.region_fit(&self.region),
            has_same_variant: self.variant == reader.variant,
            has_same_digits: self.numbering == reader.numbering,
            has_same_code: self.language == reader.language,
            is_plain: self.script.is_empty() && self.variant.is_empty(),
        })
    }

    /// Where a script is unknown, another region might use another one.
    fn is_legible_for(&self, reader: &Self) -> bool {
        match (self.script_to_match(), reader.script_to_match()) {
            ("", _) | (_, "") => self.region.is_empty() || self.region == reader.region,
            (own, readers) => own == readers,
        }
    }

    /// The pseudo-locales, with which layouts are tested, are for no other reader.
    fn script_to_match(&self) -> &str {
        match (&*self.language, &*self.script, &*self.region) {
            ("en", "", "XA") | ("ar", "", "XB") => "pseudo",
            _ => self.script(),
        }
    }

    /// Whether it beats the default folder.
    fn is_english_enough_for(&self, reader: &Self) -> bool {
        let is_international = |region| reader.ancestors(region).contains(&"001");
        match &*reader.region {
            "US" => matches!(&*self.region, "" | "US"),
            region => is_international(region) || !is_international(&self.region),
        }
    }

    fn region_fit(&self, region: &str) -> RegionFit {
        let (own, others) = (self.ancestors(&self.region), self.ancestors(region));
        let shared = own.iter().filter(|ancestor| others.contains(ancestor)).count();
        RegionFit {
            is_ancestor: own.contains(&region),
            steps: Reverse(own.len() + others.len() - 2 * shared),
            is_main: MORE_MAIN_REGIONS.contains(&(&*self.language, region))
                || cldr::MAIN_REGIONS.get(&self.written_language()) == Some(region),
            name: Reverse(match *region.as_bytes() {
                [first, second] => [0, first, second],
                [first, second, third] => [first, second, third],
                _ => [0; 3],
            }),
        }
    }

    /// From a region of this language up to the language itself, whose region is empty.
    fn ancestors<'a>(&self, mut region: &'a str) -> Vec<&'a str> {
        let mut ancestors = vec![region];
        while !region.is_empty() {
            let key = [&self.language, "-", region].concat();
            // A parent holds only for the usual script: zh-Hans-MO does not follow Hong Kong.
            let is_usual = |_: &_| Self::parse(&key).usual_script() == self.script();
            region = cldr::PARENTS.get(&key).filter(is_usual).unwrap_or_default();
            ancestors.push(region);
        }
        ancestors
    }
}
