//! `<shape>`: a rectangle, an oval or a line, as large as its bounds.

use bindery_app::Result;
use tiny_skia::{
    Color, FillRule, Path, PathBuilder, Pixmap, Point, Rect, Shader, Size, Stroke, Transform,
};

use crate::brush::{self, Gradient};
use crate::element::{Element, Length};
use crate::path;
use crate::picture::{Picture, paint_with};

const CORNERS: [&str; 4] =
    ["topLeftRadius", "topRightRadius", "bottomRightRadius", "bottomLeftRadius"];

#[derive(Default)]
struct Shape {
    form: Form,
    size: Option<Size>,
    radii: [f32; 4],
    fill: Option<Fill>,
    stroke: Option<(Color, f32)>,
}

#[derive(Clone, Copy, Default)]
enum Form {
    #[default]
    Rectangle,
    Oval,
    Line,
}

enum Fill {
    Solid(Color),
    /// Its middle is in shares of the bounds, and its angle in degrees against the clock.
    Gradient {
        colors: Gradient,
        angle: f32,
        middle: (f32, f32),
        radius: Length,
    },
}

pub(crate) fn read(element: Element<'_>) -> Result<Box<dyn Picture>> {
    let forms = [("rectangle", Form::Rectangle), ("oval", Form::Oval), ("line", Form::Line)];
    let mut shape = Shape { form: element.choice("shape", &forms)?, ..Shape::default() };
    for child in element.children() {
        let pixels = |name| child.pixels(name).map(Option::unwrap_or_default);
        match child.name() {
            "size" => shape.size = Size::from_wh(pixels("width")?, pixels("height")?),
            "solid" => shape.fill = Some(Fill::Solid(brush::required_color(child, "color")?)),
            "gradient" => shape.fill = Some(read_gradient(child)?),
            "stroke" => {
                let stroke = (brush::required_color(child, "color")?, pixels("width")?);
                shape.stroke = Some(stroke).filter(|(_, width)| *width > 0.0);
            }
            "corners" => {
                for (radius, name) in shape.radii.iter_mut().zip(CORNERS) {
                    *radius = child.pixels(name)?.unwrap_or(pixels("radius")?);
                }
            }
            _ => {}
        }
    }
    Ok(Box::new(shape))
}

fn read_gradient(element: Element<'_>) -> Result<Fill> {
    Ok(Fill::Gradient {
        colors: Gradient::read(element)?,
        // With none, it runs from the top down.
        angle: element.number("angle", 270.0)?,
        middle: (element.number("centerX", 0.5)?, element.number("centerY", 0.5)?),
        radius: element.length("gradientRadius")?.unwrap_or_default(),
    })
}

impl Fill {
    fn shader(&self, area: Rect) -> Option<Shader<'static>> {
        let at = |x: f32, y: f32| {
            Point::from_xy(area.x() + x * area.width(), area.y() + y * area.height())
        };
        match self {
            Self::Solid(color) => Some(Shader::SolidColor(*color)),
            Self::Gradient { colors, angle, middle, radius } => {
                // From edge to edge, or from corner to corner.
                let (up, right) = angle.to_radians().sin_cos();
                let (dx, dy) = (right.round() / 2.0, -up.round() / 2.0);
                let line = (at(0.5 - dx, 0.5 - dy), at(0.5 + dx, 0.5 + dy));
                let radius = radius.of(area.width().min(area.height()));
                colors.shader(line, (at(middle.0, middle.1), radius))
            }
        }
    }
}

impl Shape {
    fn outline(&self, area: Rect) -> Option<Path> {
        match self.form {
            Form::Rectangle => path::rounded(area, self.radii),
            Form::Oval => PathBuilder::from_oval(area),
            Form::Line => {
                let (mut line, y) = (PathBuilder::new(), area.top().midpoint(area.bottom()));
                line.move_to(area.left(), y);
                line.line_to(area.right(), y);
                line.finish()
            }
        }
    }
}

impl Picture for Shape {
    fn size(&self) -> Option<Size> {
        self.size
    }

    fn paint(&self, target: &mut Pixmap, bounds: Rect, transform: Transform) -> Result<()> {
        // The stroke stays within the bounds.
        let margin = self.stroke.map_or(0.0, |(_, width)| width / 2.0);
        let Some(area) = bounds.inset(margin, margin) else { return Ok(()) };
        let Some(outline) = self.outline(area) else { return Ok(()) };
        if let Some(shader) = self.fill.as_ref().and_then(|fill| fill.shader(area)) {
            target.fill_path(&outline, &paint_with(shader), FillRule::Winding, transform, None);
        }
        if let Some((color, width)) = self.stroke
            && let Some(line) = path::stroke(&outline, &Stroke { width, ..Stroke::default() })
        {
            let paint = paint_with(Shader::SolidColor(color));
            target.fill_path(&line, &paint, FillRule::Winding, transform, None);
        }
        Ok(())
    }
}
