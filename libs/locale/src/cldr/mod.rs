//! CLDR's tables, which the script `generate` writes. Do not edit them.
//!
//! A line has a value, a tab, and all the keys that have that value, with spaces between them.

#[derive(Clone, Copy)]
pub(crate) struct Table(&'static str);

/// `rtl`, by script.
pub(crate) const DIRECTIONS: Table = Table(include_str!("directions.txt"));
/// The region that a language is taken to be of, by `zh` or `zh-Hant`.
pub(crate) const MAIN_REGIONS: Table = Table(include_str!("main_regions.txt"));
/// The name of a locale's digits, unless it is `latn`.
pub(crate) const NUMBERING: Table = Table(include_str!("numbering.txt"));
/// The region whose usage another one follows, by `es-MX`.
pub(crate) const PARENTS: Table = Table(include_str!("parents.txt"));
/// `form:condition` for each form but `other`, with `;` between them, by `pt` or `pt-PT`.
pub(crate) const PLURALS: Table = Table(include_str!("plurals.txt"));
/// The script that a language is taken to be in, by `zh` or `zh-TW`.
pub(crate) const SCRIPTS: Table = Table(include_str!("scripts.txt"));
/// Four characters: the decimal separator, the group separator, the size of the last group and that
/// of the others. The key is a locale, with `/` and the name of the digits unless that is `latn`.
pub(crate) const SYMBOLS: Table = Table(include_str!("symbols.txt"));
/// The digit 0, by the name of the digits.
pub(crate) const ZEROS: Table = Table(include_str!("zeros.txt"));

impl Table {
    pub(crate) fn get(self, key: &str) -> Option<&'static str> {
        if key.is_empty() {
            return None;
        }
        self.0.lines().find_map(|line| {
            let (value, keys) = line.split_once('\t')?;
            // The first test is only there for speed.
            (keys.contains(key) && keys.split(' ').any(|each| each == key)).then_some(value)
        })
    }

    /// By `key-subtag`, or else by `key`.
    pub(crate) fn get_nearest(self, key: &str, subtag: &str) -> Option<&'static str> {
        self.get(&[key, "-", subtag].concat()).or_else(|| self.get(key))
    }
}
