//! The machine's fonts, and which of them is best for some characters. Only the daemon reads them
//! all. Apps ask it, and map the one file that it names.

use std::collections::HashSet;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use harfrust::font::attribute::Style;
use harfrust::font::name::NameId;
use harfrust::font::{Blob, Font};
use harfrust::{Script, Tag};
use read_fonts::TableProvider;
use walkdir::WalkDir;

use crate::face::{BUILT_IN, REGULAR_WEIGHT, has_colors};
use crate::fallback::VIETNAMESE_SAMPLE;
use crate::unicode::{is_east_asian, script};
use crate::{FontFile, FontQuery, sys};

const EXTENSIONS: [&str; 4] = ["ttf", "otf", "ttc", "otc"];
const MAX_FONTS: usize = 8192;
const MAX_FONTS_IN_A_FILE: u32 = 64;
/// How far from regular a font of one weight may be.
const WEIGHT_TOLERANCE: f32 = 100.0;
/// Characters that lie this close together are mostly of one script.
const BLOCK: u32 = 128;

/// Those who write Han characters, each in forms of their own.
struct Tradition {
    /// How fonts' names say that they are for it.
    tags: [&'static str; 2],
    /// The bit of its code page in a font's OS/2 table.
    code_page: u32,
}

const JAPAN: Tradition = Tradition { tags: ["JP", "J"], code_page: 17 };
const CHINA: Tradition = Tradition { tags: ["SC", "CN"], code_page: 18 };
const KOREA: Tradition = Tradition { tags: ["KR", "K"], code_page: 19 };
const TAIWAN: Tradition = Tradition { tags: ["TC", "TW"], code_page: 20 };
const HONG_KONG: Tradition = Tradition { tags: ["HK", "HC"], code_page: 20 };

/// The first and the last character of each stretch that a font has, in order.
type Coverage = Arc<[(u32, u32)]>;

/// The upright fonts of regular weight in some folders.
#[derive(Debug, Default)]
pub struct Catalog(Vec<Entry>);

#[derive(Debug)]
struct Entry {
    file: FontFile,
    family: String,
    coverage: Coverage,
    code_pages: u32,
    is_color: bool,
    /// Whether it has the rules that join and reorder letters.
    shapes: bool,
    /// How far its weight and its width are from regular.
    oddness: f32,
}

impl Catalog {
    /// What is not there, or is no font, is left out.
    pub fn scan(folders: &[PathBuf]) -> Self {
        let walk = |folder| WalkDir::new(folder).follow_links(true).sort_by_file_name();
        let found = folders.iter().flat_map(walk).flatten();
        let files = found.filter(|it| it.file_type().is_file() && is_named_as_font(it.path()));
        let mut entries: Vec<_> = files.flat_map(|it| read(it.path())).take(MAX_FONTS).collect();
        // The fonts of an East Asian collection have the same thousands of stretches.
        let mut distinct = HashSet::<Coverage>::new();
        for entry in &mut entries {
            entry.coverage = distinct.get(&entry.coverage).unwrap_or(&entry.coverage).clone();
            distinct.insert(entry.coverage.clone());
        }
        Self(entries)
    }

    /// The best font, and the name of its family.
    pub fn find(&self, query: &FontQuery) -> Option<(&FontFile, &str)> {
        // A dotted circle only carries the mark that decides.
        let telling = query.characters.chars().find(|it| *it != '◌');
        let first = telling.or(query.characters.chars().next())?;
        let is_fit = |entry: &&Entry| {
            (entry.is_color || !query.emoji)
                && query.characters.chars().all(|it| entry.count(it.into(), it.into()) == 1)
        };
        let start = u32::from(first) / BLOCK * BLOCK;
        let neighbours = |entry: &Entry| entry.count(start, start + BLOCK - 1);
        let fit: Vec<_> = self.0.iter().filter(is_fit).collect();
        let most = fit.iter().map(|entry| neighbours(entry)).max()?;
        let tradition = is_east_asian(first).then(|| tradition_of(&query.locale));
        let demerits = |entry: &Entry| {
            (
                entry.is_color != query.emoji,
                tradition.map(|it| entry.distance_from(it)),
                script(first).is_some() && !entry.shapes,
                // A font for mathematics has a few letters of many scripts.
                2 * neighbours(entry) < most,
                entry.design_rank(),
                entry.oddness,
                // "Noto Sans Thai" before "Noto Sans Thai Looped".
                entry.family.len(),
            )
        };
        let ranked = fit.into_iter().map(|entry| (demerits(entry), entry));
        let (_, best) = ranked.reduce(|best, next| if next.0 < best.0 { next } else { best })?;
        Some((&best.file, &best.family))
    }
}

impl Entry {
    /// How many characters it has from `first` to `last`.
    fn count(&self, first: u32, last: u32) -> u32 {
        let from = &self.coverage[self.coverage.partition_point(|it| it.1 < first)..];
        let stretches = from.iter().take_while(|it| it.0 <= last);
        stretches.map(|it| it.1.min(last) - it.0.max(first) + 1).sum()
    }

    fn is_named(&self, words: &[&str]) -> bool {
        self.family.split_whitespace().any(|word| words.contains(&word))
    }

    fn distance_from(&self, tradition: &Tradition) -> u8 {
        let has_code_page = self.code_pages >> tradition.code_page & 1 == 1;
        if self.is_named(&tradition.tags) { 0 } else { 2 - u8::from(has_code_page) }
    }

    /// A plain design without serifs goes best with the built-in font. Noto's match each other.
    fn design_rank(&self) -> u8 {
        if self.is_named(&["Mono", "Math", "Display", "Unifont"]) {
            3
        } else if self.is_named(&["Sans", "Gothic", "Hei"]) {
            u8::from(!self.is_named(&["Noto"]))
        } else {
            2
        }
    }
}

fn tradition_of(locale: &str) -> &'static Tradition {
    let has = |wanted: &str| locale.split(['-', '_']).any(|it| it.eq_ignore_ascii_case(wanted));
    match locale.split(['-', '_']).next() {
        Some("ja") => &JAPAN,
        Some("ko") => &KOREA,
        _ if has("Hans") => &CHINA,
        Some("yue") => &HONG_KONG,
        _ if has("HK") || has("MO") => &HONG_KONG,
        _ if has("Hant") || has("TW") => &TAIWAN,
        _ => &CHINA,
    }
}

fn is_named_as_font(path: &Path) -> bool {
    path.extension().is_some_and(|it| EXTENSIONS.iter().any(|known| it.eq_ignore_ascii_case(known)))
}

fn read(path: &Path) -> Vec<Entry> {
    // An app's sandbox has no link that leads out of it.
    let Ok(path) = path.canonicalize() else { return Vec::new() };
    let Ok(bytes) = File::open(&path).and_then(|it| sys::map(&it)) else { return Vec::new() };
    let bytes = Blob::Shared(Arc::new(bytes));
    let fonts = (0..MAX_FONTS_IN_A_FILE).map_while(|it| Some((it, Font::new(bytes.clone(), it)?)));
    fonts.filter_map(|(index, font)| describe(FontFile::new(&path, index), &font)).collect()
}

fn describe(file: FontFile, font: &Font) -> Option<Entry> {
    let attributes = font.default_attributes();
    let is_variable = !font.axes().is_empty();
    let weight = if is_variable { 0.0 } else { (attributes.weight.value() - REGULAR_WEIGHT).abs() };
    let (is_color, has_outlines) = (has_colors(font), !font.outline_glyphs().is_empty());
    if attributes.style != Style::Normal || weight > WEIGHT_TOLERANCE || !(is_color || has_outlines)
    {
        return None;
    }
    let mut coverage: Vec<(u32, u32)> = Vec::new();
    for (character, _) in font.charmap().unicodes() {
        match coverage.last_mut() {
            Some(last) if character <= last.1 => {}
            Some(last) if character == last.1 + 1 => last.1 = character,
            _ => coverage.push((character, character)),
        }
    }
    let tables = font.tables();
    Some(Entry {
        file,
        family: family_name(font),
        coverage: coverage.into(),
        code_pages: tables.os2().ok().and_then(|it| it.ul_code_page_range_1()).unwrap_or(0),
        is_color,
        shapes: tables.gsub().is_ok(),
        oddness: weight / WEIGHT_TOLERANCE + (attributes.width.ratio() - 1.0).abs(),
    })
}

pub(crate) fn family_name(font: &Font) -> String {
    let name = font.names().get(NameId::FAMILY_NAME).and_then(|name| name.english_or_first());
    name.map(|it| it.name().to_string()).unwrap_or_default()
}

/// A letter of a language in a script, named as in ISO 15924. None if the built-in font serves it.
pub fn sample_of(language: &str, script_name: &str) -> Option<String> {
    let sample = match (language, script_name) {
        ("vi", "Latn") => VIETNAMESE_SAMPLE.to_owned(),
        (_, "Hans" | "Hani") => "汉".to_owned(),
        (_, "Hant") => "漢".to_owned(),
        (_, "Jpan") => "あ".to_owned(),
        (_, "Kore") => "한".to_owned(),
        _ => {
            let wanted = Script::from_iso15924_tag(Tag::new_checked(script_name.as_bytes()).ok()?)?;
            let is_letter = |it: &char| script(*it) == Some(wanted) && it.is_alphabetic();
            // A script's first few letters are often rare ones.
            ('A'..'\u{1ffff}').filter(is_letter).nth(20)?.to_string()
        }
    };
    let is_served = matches!(script_name, "Grek" | "Cyrl") || BUILT_IN.first()?.covers(&sample);
    (!is_served).then_some(sample)
}
