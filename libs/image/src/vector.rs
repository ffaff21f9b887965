//! `<vector>`: paths in groups, on a viewport of its own.

use bindery_app::Result;
use tiny_skia::{
    FillRule, LineCap, LineJoin, Mask, Paint, Path, Pixmap, Rect, Size, Stroke, Transform,
};

use crate::element::Element;
use crate::picture::{Picture, paint_with, stretch};
use crate::{brush, path};

struct Vector {
    size: Size,
    viewport: (f32, f32),
    parts: Vec<Part>,
}

enum Part {
    Group(Transform, Vec<Part>),
    /// It holds for the parts that follow it in its group.
    Clip(Path, FillRule),
    Fill(Path, Paint<'static>, FillRule),
    /// The line, and the area that it covers.
    Stroke(Path, Option<Path>, Paint<'static>, Stroke),
}

pub(crate) fn read(element: Element<'_>) -> Result<Box<dyn Picture>> {
    let positive = |name| {
        let number = element.pixels(name)?.filter(|number| *number > 0.0 && number.is_finite());
        number.ok_or_else(|| element.mismatch(name, "above 0"))
    };
    let size = Size::from_wh(positive("width")?, positive("height")?);
    Ok(Box::new(Vector {
        size: size.ok_or_else(|| element.fault("it has no size"))?,
        viewport: (positive("viewportWidth")?, positive("viewportHeight")?),
        parts: read_parts(element)?,
    }))
}

/// As Android does, it passes over elements that it does not know.
fn read_parts(group: Element<'_>) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for child in group.children() {
        match child.name() {
            "group" => parts.push(Part::Group(read_transform(child)?, read_parts(child)?)),
            "clip-path" => {
                let rule = fill_rule(child)?;
                parts.extend(outline(child)?.map(|path| Part::Clip(path, rule)));
            }
            "path" => read_path(child, &mut parts)?,
            _ => {}
        }
    }
    Ok(parts)
}

fn read_transform(group: Element<'_>) -> Result<Transform> {
    let (x, y) = (group.number("pivotX", 0.0)?, group.number("pivotY", 0.0)?);
    Ok(Transform::from_translate(-x, -y)
        .post_scale(group.number("scaleX", 1.0)?, group.number("scaleY", 1.0)?)
        .post_rotate(group.number("rotation", 0.0)?)
        .post_translate(x + group.number("translateX", 0.0)?, y + group.number("translateY", 0.0)?))
}

fn read_path(element: Element<'_>, parts: &mut Vec<Part>) -> Result<()> {
    let start = element.number("trimPathStart", 0.0)?;
    let (end, offset) =
        (element.number("trimPathEnd", 1.0)?, element.number("trimPathOffset", 0.0)?);
    let Some(path) = outline(element)?.and_then(|whole| path::trim(whole, start, end, offset))
    else {
        return Ok(());
    };
    if let Some(paint) = read_paint(element, "fillColor", "fillAlpha")? {
        parts.push(Part::Fill(path.clone(), paint, fill_rule(element)?));
    }
    if let Some(paint) = read_paint(element, "strokeColor", "strokeAlpha")? {
        let stroke = read_stroke(element)?;
        let area = path::stroke(&path, &stroke);
        let taken = element.loader.segments.borrow_mut().take(area.as_ref().map_or(0, Path::len));
        taken.map_err(|cause| element.fault(cause))?;
        parts.push(Part::Stroke(path, area, paint, stroke));
    }
    Ok(())
}

fn read_paint(element: Element<'_>, color: &str, alpha: &str) -> Result<Option<Paint<'static>>> {
    let Some(mut shader) = brush::shader(element, color)? else { return Ok(None) };
    shader.apply_opacity(element.number(alpha, 1.0)?);
    Ok(Some(paint_with(shader)))
}

fn read_stroke(element: Element<'_>) -> Result<Stroke> {
    let caps = [("butt", LineCap::Butt), ("round", LineCap::Round), ("square", LineCap::Square)];
    let joins =
        [("miter", LineJoin::Miter), ("round", LineJoin::Round), ("bevel", LineJoin::Bevel)];
    Ok(Stroke {
        width: element.number("strokeWidth", 0.0)?,
        miter_limit: element.number("strokeMiterLimit", 4.0)?,
        line_cap: element.choice("strokeLineCap", &caps)?,
        line_join: element.choice("strokeLineJoin", &joins)?,
        dash: None,
    })
}

fn outline(element: Element<'_>) -> Result<Option<Path>> {
    let data = element.text("pathData")?;
    path::parse(&data, &mut element.loader.segments.borrow_mut()).map_err(|it| element.fault(it))
}

fn fill_rule(element: Element<'_>) -> Result<FillRule> {
    element.choice("fillType", &[("nonZero", FillRule::Winding), ("evenOdd", FillRule::EvenOdd)])
}

impl Picture for Vector {
    fn size(&self) -> Option<Size> {
        Some(self.size)
    }

    fn paint(&self, target: &mut Pixmap, bounds: Rect, transform: Transform) -> Result<()> {
        // Nothing shows beyond the viewport.
        let mut clip = Mask::new(target.width(), target.height());
        if let Some(clip) = &mut clip {
            let edge = tiny_skia::PathBuilder::from_rect(bounds);
            clip.fill_path(&edge, FillRule::Winding, true, transform);
            paint_parts(&self.parts, target, stretch(self.viewport, bounds, transform), clip);
        }
        Ok(())
    }
}

fn paint_parts(parts: &[Part], target: &mut Pixmap, transform: Transform, outer: &Mask) {
    let mut narrowed: Option<Mask> = None;
    for part in parts {
        let clip = narrowed.as_ref().unwrap_or(outer);
        match part {
            Part::Group(own, parts) => paint_parts(parts, target, transform.pre_concat(*own), clip),
            Part::Clip(path, rule) => {
                let clip = narrowed.get_or_insert_with(|| outer.clone());
                clip.intersect_path(path, *rule, true, transform);
            }
            Part::Fill(path, paint, rule) => {
                target.fill_path(path, paint, *rule, transform, Some(clip))
            }
            Part::Stroke(line, area, paint, stroke) => {
                // What is thinner than a pixel looks better as a faint line than as an area.
                let Transform { sx, ky, kx, sy, .. } = transform;
                if stroke.width * sx.hypot(ky).max(kx.hypot(sy)) < 0.9 {
                    target.stroke_path(line, paint, stroke, transform, Some(clip));
                } else if let Some(area) = area {
                    target.fill_path(area, paint, FillRule::Winding, transform, Some(clip));
                }
            }
        }
    }
}
