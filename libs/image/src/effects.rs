//! The attributes that any drawable may have: `tint`, `alpha` and `autoMirrored`.

use bindery_app::Result;
use tiny_skia::{BlendMode, Color, Paint, Pixmap, PixmapPaint, Rect, Shader, Size, Transform};

use crate::brush;
use crate::element::Element;
use crate::picture::{Picture, paint_with};

const TINT_MODES: [(&str, BlendMode); 6] = [
    ("src_in", BlendMode::SourceIn),
    ("src_atop", BlendMode::SourceAtop),
    ("src_over", BlendMode::SourceOver),
    ("multiply", BlendMode::Modulate),
    ("screen", BlendMode::Screen),
    ("add", BlendMode::Plus),
];

struct Effects {
    inner: Box<dyn Picture>,
    tint: Option<Color>,
    tint_mode: BlendMode,
    alpha: f32,
    is_mirrored: bool,
}

pub(crate) fn apply(element: Element<'_>, inner: Box<dyn Picture>) -> Result<Box<dyn Picture>> {
    let (tint, alpha) = (brush::color(element, "tint")?, element.number("alpha", 1.0)?);
    let is_mirrored =
        element.flag("autoMirrored")? && element.loader.source.configuration().is_right_to_left();
    if tint.is_none() && alpha == 1.0 && !is_mirrored {
        return Ok(inner);
    }
    let tint_mode = element.choice("tintMode", &TINT_MODES)?;
    Ok(Box::new(Effects { inner, tint, tint_mode, alpha, is_mirrored }))
}

impl Picture for Effects {
    fn size(&self) -> Option<Size> {
        self.inner.size()
    }

    fn paint(&self, target: &mut Pixmap, bounds: Rect, mut transform: Transform) -> Result<()> {
        if self.is_mirrored {
            transform =
                transform.pre_translate(bounds.left() + bounds.right(), 0.0).pre_scale(-1.0, 1.0);
        }
        paint_apart(target, self.alpha, |sheet| {
            self.inner.paint(sheet, bounds, transform)?;
            // Whole pixels, or a smooth edge would keep some of its own colour.
            let area = bounds.transform(transform).and_then(|it| it.round_out());
            if let Some((color, area)) = self.tint.zip(area) {
                let paint = Paint {
                    blend_mode: self.tint_mode,
                    anti_alias: false,
                    ..paint_with(Shader::SolidColor(color))
                };
                sheet.fill_rect(area.to_rect(), &paint, Transform::identity(), None);
            }
            Ok(())
        })
    }
}

/// Has `paint` work on an empty sheet, and lays that over the target.
pub(crate) fn paint_apart(
    target: &mut Pixmap,
    opacity: f32,
    paint: impl FnOnce(&mut Pixmap) -> Result<()>,
) -> Result<()> {
    let Some(mut sheet) = Pixmap::new(target.width(), target.height()) else { return Ok(()) };
    paint(&mut sheet)?;
    let how = PixmapPaint { opacity, ..PixmapPaint::default() };
    target.draw_pixmap(0, 0, sheet.as_ref(), &how, Transform::identity(), None);
    Ok(())
}
