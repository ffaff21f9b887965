//! Text in any script: shaping, both directions, line breaks, colour emoji and fallback fonts.
//!
//! `bindery-ui` and the system's title bars are set with it. Use it directly in a `View` of your own.
//! All lengths are pixels, and all places in a text are byte offsets.
//!
//! ```
//! use bindery_text::{Brush, Rasterizer, Style, Surface, Typesetter};
//!
//! // With no fonts but the built-in ones. The argument finds those of the machine.
//! let mut typesetter = Typesetter::new(|_| None);
//! let mut style = Style::new(20.0, "en-US");
//! style.width = 120.0;
//! let layout = typesetter.lay_out("Please take your receipt", &style);
//! assert_eq!(layout.lines().len(), 2);
//!
//! let mut pixels = vec![0xffff_ffff; 120 * 50];
//! let brush = Brush::new(0.0, 0.0, 0xff00_0000);
//! Rasterizer::default().paint(&layout, brush, &mut Surface::new(&mut pixels, 120));
//! assert!(pixels.contains(&0xff00_0000));
//! ```

pub mod boundaries;
mod caret;
mod catalog;
mod face;
mod fallback;
mod layout;
mod line;
mod paragraph;
mod raster;
mod style;
mod sys;
#[cfg(test)]
mod tests;
mod unicode;

pub use face::Face;
pub use fallback::{FontFile, FontQuery};
pub use layout::{Layout, PlacedLine, Typesetter};
pub use raster::{Brush, Rasterizer, Surface};
pub use style::{Direction, Style};

/// For the daemon and the toolkit. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::catalog::{Catalog, sample_of};
    pub use crate::sys::map_for_good;
    pub use crate::unicode::{is_plain, starts_right_to_left};
}
