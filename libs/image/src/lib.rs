//! An app's PNG, JPEG and WebP files and Android's drawables, as pixels.
//!
//! A [`Drawable`] is an image that has been read and checked. It renders to a [`Bitmap`] of any
//! size, which a view draws on its canvas. With `bindery-ui`, its `Image` widget does all that.
//!
//! ```
//! use bindery_app::prelude::*;
//! use bindery_app::res::FileId;
//! use bindery_image::{Drawable, Limits};
//!
//! fn draw_logo(cx: &dyn Context, canvas: &mut Canvas<'_>) -> Result<()> {
//!     let logo = Drawable::load(cx, FileId::of_type("drawable", "logo"), Limits::DEFAULT)?;
//!     let (width, height) = logo.size().unwrap_or((48, 48));
//!     logo.render(width, height)?.draw(canvas, 16, 16);
//!     Ok(())
//! }
//! ```

mod bitmap;
mod brush;
mod containers;
mod drawable;
mod effects;
mod element;
mod limits;
mod loader;
mod path;
mod picture;
mod raster;
mod shape;
#[cfg(test)]
mod tests;
mod vector;

pub use bitmap::Bitmap;
pub use drawable::Drawable;
pub use limits::Limits;
