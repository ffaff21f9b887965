//! Colours, lists of colours by state, and gradients.

use bindery_app::Result;
use bindery_resources::internal::Value;
use tiny_skia::{Color, GradientStop, LinearGradient, Point, RadialGradient, Shader};
use tiny_skia::{SpreadMode, SweepGradient, Transform};

use crate::element::Element;

pub(crate) fn unpack(color: u32) -> Color {
    let [alpha, red, green, blue] = color.to_be_bytes();
    Color::from_rgba8(red, green, blue, alpha)
}

/// An attribute that is a colour or a gradient.
pub(crate) fn shader(element: Element<'_>, name: &str) -> Result<Option<Shader<'static>>> {
    if let Some(inline) = element.inline(name) {
        return of_root(inline);
    }
    match element.value(name)? {
        None => Ok(None),
        Some(Value::Color(color)) => Ok(Some(Shader::SolidColor(unpack(color)))),
        Some(Value::File(path)) => element.loader.read_xml(&path, of_root),
        Some(_) => Err(element.mismatch(name, "a colour")),
    }
}

pub(crate) fn color(element: Element<'_>, name: &str) -> Result<Option<Color>> {
    match shader(element, name)? {
        None => Ok(None),
        Some(Shader::SolidColor(color)) => Ok(Some(color)),
        Some(_) => Err(element.mismatch(name, "a plain colour")),
    }
}

/// One that is not given is transparent.
pub(crate) fn required_color(element: Element<'_>, name: &str) -> Result<Color> {
    Ok(color(element, name)?.unwrap_or(Color::TRANSPARENT))
}

fn of_root(root: Element<'_>) -> Result<Option<Shader<'static>>> {
    match root.name() {
        "selector" => {
            let Some(item) = root.resting_item().or(root.children().next()) else {
                return Ok(None);
            };
            let mut color = required_color(item, "color")?;
            color.apply_opacity(item.number("alpha", 1.0)?);
            Ok(Some(Shader::SolidColor(color)))
        }
        "gradient" => {
            let point = |x, y| -> Result<_> {
                Ok(Point::from_xy(root.number(x, 0.0)?, root.number(y, 0.0)?))
            };
            let line = (point("startX", "startY")?, point("endX", "endY")?);
            let circle = (point("centerX", "centerY")?, root.number("gradientRadius", 0.0)?);
            Ok(Gradient::read(root)?.shader(line, circle))
        }
        other => Err(root.fault(format_args!("<{other}> is not a colour or a gradient"))),
    }
}

/// A `<gradient>` but for its place, which a vector's and a shape's give in different ways.
pub(crate) struct Gradient {
    kind: Kind,
    stops: Vec<GradientStop>,
    spread: SpreadMode,
}

#[derive(Clone, Copy)]
enum Kind {
    Linear,
    Radial,
    Sweep,
}

impl Gradient {
    pub(crate) fn read(element: Element<'_>) -> Result<Self> {
        let mut stops = Vec::new();
        for item in element.named("item") {
            stops.push(GradientStop::new(
                item.number("offset", 0.0)?,
                required_color(item, "color")?,
            ));
        }
        if stops.is_empty() {
            stops.push(GradientStop::new(0.0, required_color(element, "startColor")?));
            stops.extend(color(element, "centerColor")?.map(|color| GradientStop::new(0.5, color)));
            stops.push(GradientStop::new(1.0, required_color(element, "endColor")?));
        }
        let kinds = [("linear", Kind::Linear), ("radial", Kind::Radial), ("sweep", Kind::Sweep)];
        let spreads = [
            ("clamp", SpreadMode::Pad),
            ("disabled", SpreadMode::Pad),
            ("repeat", SpreadMode::Repeat),
            ("mirror", SpreadMode::Reflect),
        ];
        let (kind, spread) =
            (element.choice("type", &kinds)?, element.choice("tileMode", &spreads)?);
        Ok(Self { kind, stops, spread })
    }

    /// A linear one runs along the line, and the others around the circle's middle.
    pub(crate) fn shader(
        &self,
        (start, end): (Point, Point),
        (middle, radius): (Point, f32),
    ) -> Option<Shader<'static>> {
        let (stops, spread, same) = (self.stops.clone(), self.spread, Transform::identity());
        match self.kind {
            Kind::Linear => LinearGradient::new(start, end, stops, spread, same),
            Kind::Radial => RadialGradient::new(middle, 0.0, middle, radius, stops, spread, same),
            Kind::Sweep => SweepGradient::new(middle, 0.0, 360.0, stops, spread, same),
        }
    }
}
