//! All that a text's layout depends on, besides the text.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::Face;
use crate::face::BUILT_IN;

/// Which way a paragraph runs. Words of the other direction keep theirs within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// That of its first letter. With no letter, from right to left if `or_rtl`.
    FirstLetter {
        /// Whether the locale is written from right to left.
        or_rtl: bool,
    },
    /// From left to right, as a phone number does in any language.
    LeftToRight,
    /// From right to left.
    RightToLeft,
}

/// How a text is set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Style {
    /// The fonts to try, in order, before the machine's. The first gives the height of a line.
    pub faces: Arc<[Face]>,
    /// The size of an em.
    pub size: f32,
    /// A language tag. It picks among fonts, and among a font's forms of a character.
    pub locale: Arc<str>,
    /// The direction of each paragraph.
    pub direction: Direction,
    /// No line is longer, unless one grapheme is.
    pub width: f32,
    /// If the text needs more lines, the last ends in an ellipsis. With 1, a line feed is a space.
    pub max_lines: usize,
    /// More room between lines.
    pub line_gap: f32,
    /// Centres the lines. Otherwise each keeps to the side at which its paragraph starts.
    pub is_centered: bool,
    /// Makes the layout as wide as `width`. Otherwise it is as wide as its longest line.
    pub fills_width: bool,
}

impl Style {
    /// In the built-in fonts, with no limits.
    pub fn new(size: f32, locale: impl Into<Arc<str>>) -> Self {
        Self {
            faces: BUILT_IN.clone(),
            size,
            locale: locale.into(),
            direction: Direction::FirstLetter { or_rtl: false },
            width: f32::INFINITY,
            max_lines: usize::MAX,
            line_gap: 0.0,
            is_centered: false,
            fills_width: false,
        }
    }

    /// What the lines of one paragraph depend on.
    fn key(&self) -> impl Hash + Eq {
        let lengths = [self.size, self.width].map(f32::to_bits);
        (&self.faces, &self.locale, self.direction, self.max_lines, lengths)
    }
}

/// A paragraph and its style, as the key of its lines.
#[derive(Debug)]
pub(crate) struct Order {
    pub(crate) text: String,
    pub(crate) style: Style,
    /// Whether paragraphs follow for which there is no room.
    pub(crate) has_more: bool,
}

impl PartialEq for Order {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, self.has_more) == (&other.text, other.has_more)
            && self.style.key() == other.style.key()
    }
}

impl Eq for Order {}

impl Hash for Order {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.text, self.has_more, self.style.key()).hash(state);
    }
}
