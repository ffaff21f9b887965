//! One font, ready to shape with.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use epaint_default_fonts::{EMOJI_ICON, HACK_REGULAR, NOTO_EMOJI_REGULAR, UBUNTU_LIGHT};
use harfrust::font::{Blob, Font, Kind};
use harfrust::unicode::Decomposed;
use harfrust::{Buffer, ShapeOptions, ShapePlan, ShaperFont};

use crate::unicode::{is_blank, is_invisible};

pub(crate) const REGULAR_WEIGHT: f32 = 400.0;
/// A plan is for one script, direction and language.
const MAX_PLANS: usize = 16;

/// The symbols are drawn larger than the letters, so they are scaled as egui scales them.
pub(crate) static BUILT_IN: LazyLock<Arc<[Face]>> = LazyLock::new(|| {
    let all = [(UBUNTU_LIGHT, 1.0), (NOTO_EMOJI_REGULAR, 0.81), (EMOJI_ICON, 0.9)];
    all.into_iter().filter_map(|(bytes, scale)| Face::load(bytes.into(), 0, scale)).collect()
});

/// All letters have one width in it, but it has many that the others lack.
pub(crate) static LAST_RESORT: LazyLock<Option<Face>> =
    LazyLock::new(|| Face::load(HACK_REGULAR.into(), 0, 1.0));

/// A TrueType or OpenType font. Clones are cheap, and only they are equal.
#[derive(Clone)]
pub struct Face(Arc<Inner>);

struct Inner {
    id: u64,
    font: Font,
    scale: f32,
    is_color: bool,
    origin: Origin,
    plans: Mutex<Vec<ShapePlan>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    BuiltInText,
    BuiltInSymbols,
    Other,
}

impl Face {
    /// `index` picks a font of a collection, and `scale` multiplies its size. None if there is none.
    pub fn new(bytes: Arc<dyn AsRef<[u8]> + Send + Sync>, index: u32, scale: f32) -> Option<Self> {
        Self::load(bytes.into(), index, scale)
    }

    pub(crate) fn load(bytes: Blob, index: u32, scale: f32) -> Option<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        // By its start, which has the checksums of its tables.
        let is = |known: &[u8]| bytes.get(..256) == known.get(..256);
        let origin = match (is(UBUNTU_LIGHT), is(NOTO_EMOJI_REGULAR) || is(EMOJI_ICON)) {
            (true, _) => Origin::BuiltInText,
            (_, true) => Origin::BuiltInSymbols,
            _ => Origin::Other,
        };
        let mut font = Font::new(bytes, index).filter(|it| matches!(it.kind(), Kind::Sfnt(..)))?;
        if !font.axes().is_empty() {
            // A variable font may begin at its thinnest.
            font = font.instance_builder().variations([("wght", REGULAR_WEIGHT)]).build();
        }
        let (id, is_color) = (NEXT_ID.fetch_add(1, Ordering::Relaxed), has_colors(&font));
        let plans = Mutex::default();
        Some(Self(Arc::new(Inner { id, font, scale, is_color, origin, plans })))
    }

    /// Whether it has the glyphs for all of `text`.
    pub fn covers(&self, text: &str) -> bool {
        let charmap = self.0.font.charmap();
        let has = |it: char| is_blank(it) || is_invisible(it) || charmap.map_unicode(it).is_some();
        text.chars().all(has) || composed(text).is_some_and(has)
    }

    /// The same, if an accented letter may be put together from its parts.
    pub(crate) fn can_assemble(&self, text: &str) -> bool {
        text.chars().all(|character| self.has_parts(character.into()))
    }

    fn has_parts(&self, character: u32) -> bool {
        let has_all = |parts| match parts {
            Decomposed::Singleton(other) => self.has_parts(other),
            Decomposed::Pair(base, mark) => self.has_parts(base) && self.has_parts(mark),
        };
        self.0.font.charmap().map_unicode(character).is_some()
            || harfrust::unicode::decompose(character).is_some_and(has_all)
    }

    pub(crate) fn id(&self) -> u64 {
        self.0.id
    }

    pub(crate) fn font(&self) -> &Font {
        &self.0.font
    }

    pub(crate) fn is_color(&self) -> bool {
        self.0.is_color
    }

    pub(crate) fn is_built_in_text(&self) -> bool {
        self.0.origin == Origin::BuiltInText
    }

    pub(crate) fn is_built_in_symbols(&self) -> bool {
        self.0.origin == Origin::BuiltInSymbols
    }

    /// The pixels in one of the font's own units.
    pub(crate) fn unit(&self, size: f32) -> f32 {
        size * self.0.scale / f32::from(self.0.font.units_per_em().max(1))
    }

    /// The room that a line wants above its baseline, and below.
    pub(crate) fn extents(&self, size: f32) -> (f32, f32) {
        let Some(line) = self.0.font.metrics().h_line() else { return (size, size / 4.0) };
        let below = line.line_gap.to_f32() - line.descender.to_f32();
        (line.ascender.to_f32() * self.unit(size), below * self.unit(size))
    }

    /// Turns the buffer's characters into glyphs, in the font's own units.
    pub(crate) fn shape(&self, buffer: &mut Buffer) {
        let (direction, script) = (buffer.direction(), buffer.script());
        let mut plans = self.0.plans.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = |plan: &ShapePlan| {
            (plan.direction(), plan.script(), plan.language())
                == (direction, script, buffer.language())
        };
        let plan = match plans.iter().position(fits) {
            Some(index) => plans.remove(index),
            None => ShapePlan::new(self.font(), direction, script, buffer.language(), &[]),
        };
        let options = ShapeOptions::new().plan(Some(&plan));
        if harfrust::shape(&ShaperFont::new(self.font()), buffer, options).is_err() {
            buffer.clear();
        }
        plans.insert(0, plan);
        plans.truncate(MAX_PLANS);
    }
}

pub(crate) fn has_colors(font: &Font) -> bool {
    use harfrust::font::glyph::bitmap::BitmapSource::{Cbdt, Sbix};
    !font.color_glyphs().is_empty() || matches!(font.bitmap_strikes().source(), Some(Cbdt | Sbix))
}

/// The one character that a letter and its accents make, if they do.
fn composed(text: &str) -> Option<char> {
    let mut all = text.chars().map(u32::from);
    let first = all.next()?;
    char::from_u32(all.try_fold(first, harfrust::unicode::compose)?)
}

impl PartialEq for Face {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Face {}

impl Hash for Face {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id().hash(state);
    }
}

impl fmt::Debug for Face {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Face").field(&crate::catalog::family_name(self.font())).finish()
    }
}
