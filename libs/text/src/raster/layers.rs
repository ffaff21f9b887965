//! Emoji that a font holds as layers of coloured shapes, in its COLR table of either version.

use harfrust::GlyphId;
use harfrust::font::glyph::color::{Brush, ColorStop, CompositeMode, Extend, PaintSink};
use harfrust::font::glyph::outline::PathElement;
use read_fonts::types::{BoundingBox, Matrix};
use tiny_skia::{BlendMode, Color, FillRule, GradientStop, LinearGradient, Mask, Paint, Path};
use tiny_skia::{PathBuilder, Pixmap, PixmapPaint, Point, RadialGradient, Rect, Shader};
use tiny_skia::{SpreadMode, SweepGradient, Transform};

use super::{Frame, Ink, Picture, outline};
use crate::Face;

/// Each list is a stack that is never empty while the font keeps its pushes and pops in pairs.
struct Canvas<'a> {
    face: &'a Face,
    blank: Pixmap,
    /// From the font's units to pixels.
    transforms: Vec<Transform>,
    clips: Vec<Mask>,
    layers: Vec<Pixmap>,
}

pub(super) fn draw(face: &Face, glyph: GlyphId, unit: f32) -> Option<Picture> {
    let glyph = face.font().color_glyphs().get(glyph)?;
    let ink = glyph.extents().ok()?;
    let (left, top) = (ink.x_bearing * unit, -ink.y_bearing * unit);
    let frame = Frame::around(left, top, left + ink.width * unit, top + ink.height * unit)?;
    let blank = Pixmap::new(frame.width, frame.height)?;
    let mut all = Mask::new(frame.width, frame.height)?;
    all.invert();
    let to_pixels =
        Transform::from_row(unit, 0.0, 0.0, -unit, -frame.left as f32, -frame.top as f32);
    let layers = vec![blank.clone()];
    let mut canvas = Canvas { face, blank, transforms: vec![to_pixels], clips: vec![all], layers };
    glyph.paint(&mut canvas).ok()?;

    let pixels = canvas.layers.first()?.pixels().iter();
    let colors = pixels.map(|it| u32::from_be_bytes([it.alpha(), it.red(), it.green(), it.blue()]));
    Some(Picture { frame, ink: Ink::Colors(colors.collect()) })
}

impl Canvas<'_> {
    fn transform(&self) -> Transform {
        self.transforms.last().copied().unwrap_or_default()
    }

    fn push_clip(&mut self, path: Option<Path>) {
        let Some(mut clip) = self.clips.last().cloned() else { return };
        match path {
            Some(path) => clip.intersect_path(&path, FillRule::Winding, true, self.transform()),
            None => clip.clear(),
        }
        self.clips.push(clip);
    }

    /// What asks for the text's colour gets a grey that shows by day and by night.
    fn color(&self, index: u16, alpha: f32) -> Color {
        let palette = self.face.font().palettes().get(0);
        let mut color = match palette.and_then(|it| it.colors().get(usize::from(index))) {
            Some(it) => Color::from_rgba8(it.red, it.green, it.blue, it.alpha),
            None => Color::from_rgba8(128, 128, 128, 255),
        };
        color.apply_opacity(alpha);
        color
    }

    fn shader(&self, brush: Brush<'_>) -> Option<Shader<'static>> {
        let stop =
            |it: &ColorStop| GradientStop::new(it.offset, self.color(it.palette_index, it.alpha));
        let stops = |all: &[ColorStop]| all.iter().map(stop).collect();
        let at = |it: read_fonts::types::Point<f32>| Point::from_xy(it.x, it.y);
        let spread = |extend| match extend {
            Extend::Repeat => SpreadMode::Repeat,
            Extend::Reflect => SpreadMode::Reflect,
            _ => SpreadMode::Pad,
        };
        let to_pixels = self.transform();
        match brush {
            Brush::Solid { palette_index, alpha } => {
                Some(Shader::SolidColor(self.color(palette_index, alpha)))
            }
            Brush::LinearGradient { p0, p1, color_stops, extend } => {
                LinearGradient::new(at(p0), at(p1), stops(color_stops), spread(extend), to_pixels)
            }
            Brush::RadialGradient { c0, r0, c1, r1, color_stops, extend } => {
                let (r0, r1, stops) = (r0.max(0.0), r1.max(0.0), stops(color_stops));
                RadialGradient::new(at(c0), r0, at(c1), r1, stops, spread(extend), to_pixels)
            }
            Brush::SweepGradient { c0, start_angle, end_angle, color_stops, extend } => {
                // The angles run clockwise, but the font's y runs upwards.
                let flipped = to_pixels.pre_translate(c0.x, c0.y).pre_scale(1.0, -1.0);
                let (stops, spread) = (stops(color_stops), spread(extend));
                SweepGradient::new(Point::zero(), start_angle, end_angle, stops, spread, flipped)
            }
        }
    }
}

impl PaintSink for Canvas<'_> {
    fn push_transform(&mut self, Matrix { xx, yx, xy, yy, dx, dy }: Matrix<f32>) {
        self.transforms
            .push(self.transform().pre_concat(Transform::from_row(xx, yx, xy, yy, dx, dy)));
    }

    fn pop_transform(&mut self) {
        self.transforms.pop();
    }

    fn push_clip_glyph(&mut self, glyph: GlyphId) {
        let mut path = PathBuilder::new();
        for element in outline::path(self.face, glyph).unwrap_or_default() {
            match element {
                PathElement::MoveTo { x, y } => path.move_to(x, y),
                PathElement::LineTo { x, y } => path.line_to(x, y),
                PathElement::QuadTo { cx0, cy0, x, y } => path.quad_to(cx0, cy0, x, y),
                PathElement::CurveTo { cx0, cy0, cx1, cy1, x, y } => {
                    path.cubic_to(cx0, cy0, cx1, cy1, x, y);
                }
                PathElement::Close => path.close(),
            }
        }
        self.push_clip(path.finish());
    }

    fn push_clip_box(&mut self, BoundingBox { x_min, y_min, x_max, y_max }: BoundingBox<f32>) {
        self.push_clip(Rect::from_ltrb(x_min, y_min, x_max, y_max).map(PathBuilder::from_rect));
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn fill(&mut self, brush: Brush<'_>) {
        let all = Rect::from_xywh(0.0, 0.0, self.blank.width() as f32, self.blank.height() as f32);
        if let (Some(shader), Some(all), Some(layer)) =
            (self.shader(brush), all, self.layers.last_mut())
        {
            let paint = Paint { shader, anti_alias: false, ..Paint::default() };
            layer.fill_rect(all, &paint, Transform::identity(), self.clips.last());
        }
    }

    fn push_layer(&mut self, _: CompositeMode) {
        self.layers.push(self.blank.clone());
    }

    fn pop_layer_with_mode(&mut self, mode: CompositeMode) {
        if let (Some(top), Some(below)) = (self.layers.pop(), self.layers.last_mut()) {
            let paint = PixmapPaint { blend_mode: blend_mode(mode), ..PixmapPaint::default() };
            below.draw_pixmap(0, 0, top.as_ref(), &paint, Transform::identity(), None);
        }
    }
}

/// Those that emoji fonts use. The others paint over.
fn blend_mode(mode: CompositeMode) -> BlendMode {
    match mode {
        CompositeMode::DestOver => BlendMode::DestinationOver,
        CompositeMode::SrcIn => BlendMode::SourceIn,
        CompositeMode::DestIn => BlendMode::DestinationIn,
        CompositeMode::SrcOut => BlendMode::SourceOut,
        CompositeMode::DestOut => BlendMode::DestinationOut,
        CompositeMode::SrcAtop => BlendMode::SourceAtop,
        CompositeMode::Screen => BlendMode::Screen,
        CompositeMode::Overlay => BlendMode::Overlay,
        CompositeMode::SoftLight => BlendMode::SoftLight,
        CompositeMode::Multiply => BlendMode::Multiply,
        _ => BlendMode::SourceOver,
    }
}
