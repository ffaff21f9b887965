//! The layouts that the app has, and which of them suits a locale.

use std::io;

use bindery_app::prelude::*;

use crate::layout::Layout;

const FOLDER: &str = "layouts";
const FALLBACK_LOCALE: &str = "en";

#[derive(Debug)]
pub(crate) struct Layouts {
    /// Never empty.
    pub(crate) letters: Vec<Layout>,
    pub(crate) common_symbols: Layout,
    pub(crate) rare_symbols: Layout,
}

impl Default for Layouts {
    fn default() -> Self {
        Self::of(Vec::new())
    }
}

impl Layouts {
    /// A faulty file is logged and left out, since a device needs some keyboard.
    pub(crate) fn load(cx: &dyn Context) -> Result<Self> {
        let assets = cx.assets();
        let mut letters = Vec::new();
        for name in assets.list(FOLDER)? {
            let path = format!("{FOLDER}/{name}");
            let id = name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem);
            let text = assets.open(&path).and_then(|file| Ok(io::read_to_string(file)?));
            match text.map(|text| Layout::parse(id, &text)) {
                Ok(Ok(layout)) => letters.push(layout),
                Ok(Err(faults)) => log::error!("assets/{path} is no layout: {faults}"),
                Err(error) => log::error!("Cannot read assets/{path}: {error}"),
            }
        }
        Ok(Self::of(letters))
    }

    pub(crate) fn of(mut letters: Vec<Layout>) -> Self {
        let built_in = |id, text| Layout::parse(id, text).expect("a layout that the tests read");
        if letters.is_empty() {
            letters.push(built_in("en", include_str!("../assets/layouts/en.txt")));
        }
        Self {
            letters,
            common_symbols: built_in("common", include_str!("../symbols/common.txt")),
            rare_symbols: built_in("rare", include_str!("../symbols/rare.txt")),
        }
    }

    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        self.letters.iter().position(|layout| layout.id == id)
    }

    /// The one that names the most of the tag: `de-CH` comes before `de`.
    pub(crate) fn for_locale(&self, locale: &str) -> usize {
        let shorter_tags = std::iter::successors(Some(locale), |tag| Some(tag.rsplit_once('-')?.0));
        let naming = |tag: &str| {
            let names = |it: &Layout| it.locales.iter().any(|own| own.eq_ignore_ascii_case(tag));
            self.letters.iter().position(names)
        };
        shorter_tags.chain([FALLBACK_LOCALE]).find_map(naming).unwrap_or(0)
    }

    /// That one if it has Latin letters, and otherwise the English one.
    pub(crate) fn latin_for(&self, index: usize) -> usize {
        if self.letters[index].is_latin() { index } else { self.for_locale(FALLBACK_LOCALE) }
    }
}
