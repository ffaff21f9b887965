//! Picks the font for each grapheme: one of the style's, or else one of the machine's.

use std::collections::HashMap;
use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use harfrust::Script;

use crate::Face;
use crate::face::LAST_RESORT;
use crate::sys::map_for_good;
use crate::unicode::{
    is_alphabet_of_built_in, is_blank, is_east_asian, is_emoji, is_invisible, script,
};

/// Of the answers that are remembered. At this many, all are forgotten.
const MAX_ANSWERS: usize = 4096;
/// A letter that Vietnamese has, and the built-in font lacks.
pub(crate) const VIETNAMESE_SAMPLE: &str = "ế";

/// Asks for one of the machine's fonts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FontQuery {
    /// The font must have all of these. They are at most [`Self::MAX_CHARACTERS`].
    pub characters: String,
    /// Whether it must draw them in colour.
    pub emoji: bool,
    /// A language tag, which decides among Chinese, Japanese and Korean fonts.
    pub locale: String,
}

impl FontQuery {
    /// No grapheme of any language has more.
    pub const MAX_CHARACTERS: usize = 16;

    /// Joiners and the like are left out, since no font needs them.
    pub fn new(grapheme: &str, emoji: bool, locale: &str) -> Self {
        let visible = grapheme.chars().filter(|&it| !is_invisible(it) && !is_blank(it));
        let characters = visible.take(Self::MAX_CHARACTERS).collect();
        Self { characters, emoji, locale: locale.to_owned() }
    }
}

/// Where a font is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FontFile {
    /// The file.
    pub path: PathBuf,
    /// Which font of a collection it is, or else 0.
    pub index: u32,
}

impl FontFile {
    /// From its fields.
    pub fn new(path: impl Into<PathBuf>, index: u32) -> Self {
        Self { path: path.into(), index }
    }
}

pub(crate) type Finder = dyn Fn(&FontQuery) -> Option<FontFile> + Send + Sync;

pub(crate) struct Fallback {
    find: Box<Finder>,
    answers: HashMap<FontQuery, Option<Face>>,
    /// The first font that was found for a script and a locale. It spares a query for each letter.
    usual: HashMap<(Option<Script>, bool, String), Face>,
    loaded: HashMap<FontFile, Option<Face>>,
    /// The bytes and the index of each font in one colour that has been loaded.
    pub(crate) mapped: Vec<(&'static [u8], u32)>,
}

/// What holds for all graphemes of a paragraph.
pub(crate) struct Preference {
    faces: Vec<Face>,
    pub(crate) locale: Arc<str>,
}

impl Fallback {
    pub(crate) fn new(find: Box<Finder>) -> Self {
        let (answers, usual, loaded, mapped) = Default::default();
        Self { find, answers, usual, loaded, mapped }
    }

    pub(crate) fn prefer(&mut self, text: &str, faces: &[Face], locale: &Arc<str>) -> Preference {
        let language = locale.split(['-', '_']).next().unwrap_or_default();
        let mut faces = faces.to_vec();
        // Letters of two fonts in one word look like a fault, so one font takes over all of them.
        if let Some(place) = faces.iter().position(Face::is_built_in_text) {
            let sample = if language == "vi" { VIETNAMESE_SAMPLE } else { "" };
            let all = crate::boundaries::graphemes(if text.is_ascii() { "" } else { text });
            let is_lacking = |grapheme: &&str| {
                grapheme.chars().next().and_then(script).is_some_and(is_alphabet_of_built_in)
                    && !faces[..=place].iter().any(|face| face.covers(grapheme))
            };
            let lacking = [sample].into_iter().chain(all.map(|it| &text[it])).find(is_lacking);
            let of_app = lacking.and_then(|it| faces.iter().find(|face| face.covers(it)).cloned());
            let whole = of_app.or_else(|| self.of_machine(lacking?, false, locale));
            let spare = || lacking.and_then(last_resort);
            faces.splice(place..place, whole.or_else(spare));
        }
        // Kana or Hangul tell whose forms the Han characters beside them should have.
        let written = text.chars().filter(|it| !it.is_ascii()).find_map(|it| match script(it)? {
            Script::HIRAGANA | Script::KATAKANA => Some("ja"),
            Script::HANGUL => Some("ko"),
            _ => None,
        });
        let locale = written.filter(|it| *it != language).map_or_else(|| locale.clone(), Arc::from);
        Preference { faces, locale }
    }

    /// None if no font has any of it.
    pub(crate) fn choose(
        &mut self,
        grapheme: &str,
        previous: Option<&Face>,
        Preference { faces, locale }: &Preference,
    ) -> Option<Face> {
        if is_emoji(grapheme) {
            let of_app = faces.iter().find(|face| face.is_color() && face.covers(grapheme));
            if let Some(face) = of_app.cloned().or_else(|| self.of_machine(grapheme, true, locale))
            {
                return Some(face);
            }
        }
        let first = grapheme.chars().next()?;
        let previous = previous.filter(|face| !face.is_color() && script(first).is_none());
        // A space or a joiner between two letters must not end their run. In a font of symbols, a
        // space is too wide.
        let is_between = grapheme.chars().all(|it| is_blank(it) || is_invisible(it));
        if let Some(face) = previous.filter(|face| is_between && !face.is_built_in_symbols()) {
            return Some(face.clone());
        }
        for wanted in [grapheme, &grapheme[..first.len_utf8()]] {
            let having = || faces.iter().chain(previous).filter(|face| face.covers(wanted));
            // The fonts of symbols have a few East Asian brackets, which do not match the letters.
            let fitting =
                having().find(|face| !(face.is_built_in_symbols() && is_east_asian(first)));
            let found = fitting.cloned().or_else(|| self.of_machine(wanted, false, locale));
            let found = found.or_else(|| having().next().cloned());
            if let Some(face) = found.or_else(|| last_resort(wanted)) {
                return Some(face);
            }
        }
        None
    }

    fn of_machine(&mut self, grapheme: &str, emoji: bool, locale: &str) -> Option<Face> {
        let kind = (grapheme.chars().find_map(script), emoji, locale.to_owned());
        if let Some(face) = self.usual.get(&kind).filter(|face| face.covers(grapheme)) {
            return Some(face.clone());
        }
        let query = FontQuery::new(grapheme, emoji, locale);
        if let Some(answer) = self.answers.get(&query) {
            return answer.clone();
        }
        let face = (self.find)(&query).and_then(|file| self.load(file));
        if self.answers.len() >= MAX_ANSWERS {
            self.answers.clear();
            self.usual.clear();
        }
        self.answers.insert(query, face.clone());
        // Symbols belong to no script, and each has its own best font.
        if let Some(face) = face.as_ref().filter(|_| kind.0.is_some() || emoji) {
            self.usual.entry(kind).or_insert_with(|| face.clone());
        }
        face
    }

    fn load(&mut self, file: FontFile) -> Option<Face> {
        let load = |FontFile { path, index }: &FontFile| {
            let bytes = File::open(path).and_then(|file| map_for_good(&file));
            let bytes =
                bytes.inspect_err(|it| log::warn!("Cannot read the font {path:?}: {it}")).ok()?;
            let face = Face::load(bytes.into(), *index, 1.0)?;
            self.mapped.extend((!face.is_color()).then_some((bytes, *index)));
            Some(face)
        };
        self.loaded.entry(file).or_insert_with_key(load).clone()
    }
}

fn last_resort(grapheme: &str) -> Option<Face> {
    LAST_RESORT.clone().filter(|face| face.can_assemble(grapheme))
}
