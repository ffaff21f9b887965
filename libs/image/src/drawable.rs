//! An image that has been read and checked, and is not yet pixels.

use std::fmt;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};

use bindery_app::res::FileId;
use bindery_app::{Context, Error, Result};
use bindery_resources::internal::parse_value;
use tiny_skia::{Pixmap, Rect, Transform};

use crate::loader::{Loader, Package, Source};
use crate::picture::Picture;
use crate::{Bitmap, Limits};

/// A PNG, JPEG or WebP file, one of Android's XML drawables, or a colour.
///
/// It is read for the configuration and the theme that its context has at that moment. An error
/// names the file, and the value and the limit if there is one.
pub struct Drawable {
    name: String,
    picture: Box<dyn Picture>,
    limits: Limits,
}

impl Drawable {
    /// A resource such as `R::drawable::logo`, from the folder that suits the configuration.
    pub fn load(cx: &dyn Context, id: FileId<'_>, limits: Limits) -> Result<Self> {
        Self::of_reference(&Package::of(cx), &id.to_string(), limits)
    }

    /// A file of `assets/`. As on Android, one of its pixels is one of the screen's.
    pub fn asset(cx: &dyn Context, path: &str, limits: Limits) -> Result<Self> {
        Self::read(cx, &format!("assets/{path}"), cx.assets().open(path)?, limits)
    }

    /// The same for any file or bytes. `name` is for errors, and `cx` for what an XML file refers to.
    pub fn read(cx: &dyn Context, name: &str, mut file: impl Read, limits: Limits) -> Result<Self> {
        Self::new(&Package::of(cx), name, limits, |loader| loader.read(name, &mut file, 1.0))
    }

    pub(crate) fn of_reference(source: &dyn Source, text: &str, limits: Limits) -> Result<Self> {
        Self::new(source, text, limits, |loader| {
            let reference = parse_value(text).map_err(Error::IllegalArgument)?;
            loader.picture(text, source.resolve(reference)?)
        })
    }

    fn new(
        source: &dyn Source,
        name: &str,
        limits: Limits,
        load: impl FnOnce(&Loader<'_>) -> Result<Box<dyn Picture>>,
    ) -> Result<Self> {
        let picture = contain(name, || load(&Loader::new(source, limits)))?;
        Ok(Self { name: name.to_owned(), picture, limits })
    }

    /// Its own width and height in pixels, at the configuration's density. A colour has none.
    #[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
    pub fn size(&self) -> Option<(u32, u32)> {
        let whole = |pixels: f32| (pixels.round() as u32).max(1);
        self.picture.size().map(|size| (whole(size.width()), whole(size.height())))
    }

    /// Stretches it to this many pixels. It decodes its files each time, so keep the result.
    pub fn render(&self, width: u32, height: u32) -> Result<Bitmap> {
        let (name, limit) = (&self.name, self.limits.pixels);
        let refuse = || {
            let cause = format!("cannot render {width}x{height} pixels; there may be 1 to {limit}");
            Error::IllegalArgument(format!("{name}: {cause}"))
        };
        let is_allowed = (width as usize).saturating_mul(height as usize) <= limit;
        let mut pixmap =
            is_allowed.then(|| Pixmap::new(width, height)).flatten().ok_or_else(refuse)?;
        let all = Rect::from_xywh(0.0, 0.0, width as f32, height as f32).ok_or_else(refuse)?;
        // Its margins and corners grow with it.
        let own = self.picture.size().and_then(|size| size.to_rect(0.0, 0.0)).unwrap_or(all);
        let scale = Transform::from_scale(all.width() / own.width(), all.height() / own.height());
        contain(name, || self.picture.paint(&mut pixmap, own, scale))?;
        Ok(Bitmap::new(&pixmap))
    }
}

/// The file may be another app's, and must not crash this one through a decoder's bug.
fn contain<T>(name: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let panicked = |_| Err(Error::IllegalArgument(format!("{name}: its decoder has panicked")));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked)
}

impl fmt::Debug for Drawable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Drawable").field("name", &self.name).finish_non_exhaustive()
    }
}
