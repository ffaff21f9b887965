//! Reads a folder's name, such as `values-de-rAT-night`.

use std::iter::Peekable;

use crate::locale::{Locale, is_alphabetic, is_region};
use crate::qualifiers::{ANY_DENSITY, Qualifiers};

pub(super) const TYPES: [&str; 14] = [
    "anim",
    "animator",
    "color",
    "drawable",
    "font",
    "interpolator",
    "layout",
    "menu",
    "mipmap",
    "navigation",
    "raw",
    "transition",
    "values",
    "xml",
];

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
const UNSUPPORTED: &str = "mcc# mnc# feminine masculine neuter ldrtl ldltr sw#dp w#dp h#dp small \
    normal large xlarge long notlong round notround widecg nowidecg highdr lowdr square car desk \
    television appliance watch vrheadset notouch stylus finger keysexposed keyshidden keyssoft \
    nokeys qwerty #key navexposed navhidden nonav dpad trackball wheel #x#";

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
        let Some(type_name) = TYPES.into_iter().find(|known| *known == first) else {
            return Err(format!("{first:?} is not a type of resource: {}", TYPES.join(", ")));
        };
        let (mut locale, mut version, mut unsupported) = (None, None, Vec::new());
        let mut qualifiers = Qualifiers::default();
        while let Some(word) = words.next() {
            let is_repeated = if let "land" | "port" = word {
                qualifiers.landscape.replace(word == "land").is_some()
            } else if let "night" | "notnight" = word {
                qualifiers.night.replace(word == "night").is_some()
            } else if let Some(density) = density(word) {
                qualifiers.density.replace(density).is_some()
            } else if let Some(level) = word.strip_prefix('v').and_then(|it| it.parse().ok()) {
                version.replace(level).is_some()
            } else if is_unsupported(word) {
                unsupported.push(word.to_owned());
                false
            } else if let Some(new) = read_locale(word, &mut words) {
                if locale.replace(new).is_some() {
                    return Err("there are two languages; a region takes an r, as in pt-rBR".into());
                }
                false
            } else {
                return Err(format!("{word:?} is not a qualifier"));
            };
            if is_repeated {
                return Err(format!("{word:?} is the second qualifier of its kind"));
            }
        }
        qualifiers.locale = locale.unwrap_or_default();
        qualifiers.version = version.unwrap_or(0);
        Ok(Self { name: name.to_owned(), type_name, qualifiers, unsupported })
    }

    /// Apps ship both `values-iw` and `values-he`, which are one language here, and no clash.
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
    let is_language = |word: &str| matches!(word.len(), 2 | 3) && is_alphabetic(word);
    if let Some(tag) = word.strip_prefix("b+") {
        return is_language(tag.split('+').next()?).then(|| Locale::parse(tag));
    }
    if !is_language(word) {
        return None;
    }
    let region = words.next_if(|next| next.strip_prefix('r').is_some_and(is_region));
    Some(Locale::parse(&format!("{word}-{}", region.map_or("", |region| &region[1..]))))
}
