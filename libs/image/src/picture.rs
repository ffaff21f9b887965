//! What every kind of drawable can do.

use bindery_app::Result;
use tiny_skia::{FillRule, Paint, PathBuilder, Pixmap, Rect, Shader, Size, Transform};

/// A drawable, or a part of one. Its lengths are pixels at the configuration's density.
pub(crate) trait Picture: Send + Sync {
    /// `None` if it has no size of its own.
    fn size(&self) -> Option<Size>;

    /// Fills `bounds`. `transform` takes those to the target's pixels, and does not turn them.
    fn paint(&self, target: &mut Pixmap, bounds: Rect, transform: Transform) -> Result<()>;
}

/// One colour all over.
impl Picture for tiny_skia::Color {
    fn size(&self) -> Option<Size> {
        None
    }

    fn paint(&self, target: &mut Pixmap, bounds: Rect, transform: Transform) -> Result<()> {
        fill(target, bounds, &paint_with(Shader::SolidColor(*self)), transform);
        Ok(())
    }
}

pub(crate) fn paint_with(shader: Shader<'_>) -> Paint<'_> {
    Paint { shader, ..Paint::default() }
}

pub(crate) fn fill(target: &mut Pixmap, area: Rect, paint: &Paint<'_>, transform: Transform) {
    target.fill_path(&PathBuilder::from_rect(area), paint, FillRule::Winding, transform, None);
}

/// Takes a rectangle of this size at 0, 0 to `bounds`, and on to where `outer` takes those.
pub(crate) fn stretch(size: (f32, f32), bounds: Rect, outer: Transform) -> Transform {
    let moved = outer.pre_translate(bounds.x(), bounds.y());
    moved.pre_scale(bounds.width() / size.0, bounds.height() / size.1)
}
