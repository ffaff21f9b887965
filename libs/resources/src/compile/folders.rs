//! Reads a folder's name, such as `values-de-rAT-night`.

use std::iter::Peekable;

use bindery_locale::{Locale, checked_tag};

use crate::qualifiers::{ANY_DENSITY, Qualifiers};
use crate::screen::Size;
use crate::value::TYPES;

const SIZES: [(&str, Size); 4] = [
    ("small", Size::Small),
    ("normal", Size::Normal),
    ("large", Size::Large),
    ("xlarge", Size::ExtraLarge),
];

/// What holds for every device here, from what counts least to what counts most. A table has their
/// places in these lists.
const PANEL: [&str; 3] = ["lowdr", "nowidecg", "notround"];
const INPUT: [&str; 6] = ["nonav", "nokeys", "navhidden", "keysexposed", "keyssoft", "finger"];

const DENSITIES: [(&str, u32); 9] = [
    ("ldpi", 120),
    ("mdpi", 160),
    ("tvdpi", 213),
    ("hdpi", 240),
    ("xhdpi", 320),
    ("xxhdpi", 480),
    ("xxxhdpi", 640),
    ("anydpi", ANY_DENSITY),
    ("nodpi", 0xffff),
];

/// Android's words for what a configuration here does not have. `#` is a number.
const UNSUPPORTED: &str = "mcc# mnc# feminine masculine neuter round widecg highdr square car desk \
    television appliance watch vrheadset notouch stylus keyshidden qwerty #key navexposed dpad \
    trackball wheel v#.#";

pub(super) struct Folder {
    pub(super) name: String,
    pub(super) type_name: &'static str,
    pub(super) qualifiers: Qualifiers,
    /// With any of these it is never chosen.
    pub(super) unsupported: Vec<String>,
}

impl Folder {
    /// The qualifiers may come in any order.
    pub(super) fn parse(name: &str) -> Result<Self, String> {
        let lower = name.to_ascii_lowercase();
        let mut words = lower.split('-').peekable();
        let first = words.next().unwrap_or_default();
        let mut types = TYPES.split(' ').chain(["values"]);
        let Some(type_name) = types.find(|known| known.eq_ignore_ascii_case(first)) else {
            return Err(format!("{first:?} is not \"values\" or a type of resource: {TYPES}"));
        };
        let (mut qualifiers, mut unsupported) = (Qualifiers::default(), Vec::new());
        while let Some(word) = words.next() {
            if let Some(is_repeated) = read_word(word, &mut qualifiers) {
                if is_repeated {
                    return Err(format!("{word:?} is the second qualifier of its kind"));
                }
            } else if is_unsupported(word) {
                unsupported.push(word.to_owned());
            } else if let Some(locale) = read_locale(word, &mut words) {
                if !qualifiers.locale.language().is_empty() {
                    return Err("there are two languages; a region takes an r, as in pt-rBR".into());
                }
                qualifiers.locale = locale;
                // Private use, as in b+be+x+old, would otherwise pass for the plain language.
                unsupported.extend(word.contains("+x+").then(|| word.to_owned()));
            } else {
                return Err(format!("{word:?} is not a qualifier"));
            }
        }
        Ok(Self { name: name.to_owned(), type_name, qualifiers, unsupported })
    }

    /// By the words too, since those that are never chosen leave no other trace.
    pub(super) fn has_qualifiers_of(&self, other: &Self) -> bool {
        let words = |folder: &Self| {
            let mut words: Vec<_> =
                folder.name.split('-').skip(1).map(str::to_ascii_lowercase).collect();
            words.sort();
            words
        };
        self.qualifiers == other.qualifiers && words(self) == words(other)
    }
}

/// Notes what a word asks for, and says whether one of its kind came before. `None` if it is not of
/// these kinds.
fn read_word(word: &str, qualifiers: &mut Qualifiers) -> Option<bool> {
    let screen = &mut qualifiers.screen;
    let number = |before, after| -> Option<u32> {
        let digits: &str = word.strip_prefix::<&str>(before)?.strip_suffix::<&str>(after)?;
        digits.parse().ok()
    };
    let bit = |words: &[&str]| words.iter().position(|known| *known == word).map(|at| 1 << at);
    Some(if word == "any" {
        false
    } else if let "ldrtl" | "ldltr" = word {
        set(&mut screen.right_to_left, Some(word == "ldrtl"))
    } else if let Some(least) = number("sw", "dp") {
        set(&mut screen.smallest_width, least)
    } else if let Some(least) = number("w", "dp") {
        set(&mut screen.width, least)
    } else if let Some(least) = number("h", "dp") {
        set(&mut screen.height, least)
    } else if let Some((_, size)) = SIZES.into_iter().find(|(name, _)| *name == word) {
        set(&mut screen.size, Some(size))
    } else if let "long" | "notlong" = word {
        set(&mut screen.long, Some(word == "long"))
    } else if let Some(bit) = bit(&PANEL) {
        screen.panel |= bit;
        false
    } else if let "land" | "port" = word {
        set(&mut qualifiers.landscape, Some(word == "land"))
    } else if let "night" | "notnight" = word {
        set(&mut qualifiers.night, Some(word == "night"))
    } else if let Some(density) = density(word) {
        set(&mut qualifiers.density, Some(density))
    } else if let Some(bit) = bit(&INPUT) {
        screen.input |= bit;
        false
    } else if let Some(level) = number("v", "") {
        set(&mut qualifiers.version, level)
    } else {
        let (long, short) = word.split_once('x')?;
        set(&mut screen.pixels, (long.parse().ok()?, short.parse().ok()?))
    })
}

/// Whether it had been set before.
fn set<T: Default + PartialEq>(field: &mut T, value: T) -> bool {
    std::mem::replace(field, value) != T::default()
}

fn density(word: &str) -> Option<u32> {
    let named = DENSITIES.into_iter().find(|(name, _)| *name == word).map(|(_, dots)| dots);
    named.or_else(|| word.strip_suffix("dpi")?.parse().ok().filter(|dots| *dots > 0))
}

fn is_unsupported(word: &str) -> bool {
    let mut shape: Vec<_> =
        word.chars().map(|each| if each.is_ascii_digit() { '#' } else { each }).collect();
    shape.dedup_by(|one, other| (*one, *other) == ('#', '#'));
    UNSUPPORTED.split(' ').any(|known| known.chars().eq(shape.iter().copied()))
}

/// `de`, `de-rAT` or `b+sr+Latn`.
fn read_locale<'a>(
    word: &str,
    words: &mut Peekable<impl Iterator<Item = &'a str>>,
) -> Option<Locale> {
    let is_language = |word: &str| word.len() <= 3 && checked_tag(word).is_some();
    if let Some(tag) = word.strip_prefix("b+") {
        return is_language(tag.split('+').next()?).then(|| Locale::parse(tag));
    }
    if !is_language(word) {
        return None;
    }
    let is_region =
        |region: &str| region.len() <= 3 && checked_tag(&format!("{word}-{region}")).is_some();
    let region = words.next_if(|next| next.strip_prefix('r').is_some_and(is_region));
    Some(Locale::parse(&format!("{word}-{}", region.map_or("", |region| &region[1..]))))
}
