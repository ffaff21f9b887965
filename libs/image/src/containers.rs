//! The drawables that hold others: lists of layers, insets, adaptive icons and the like.

use bindery_app::Result;
use tiny_skia::{Color, FillRule, Mask, Pixmap, Rect, Size, Transform};

use crate::effects::paint_apart;
use crate::element::{Element, Length};
use crate::path;
use crate::picture::{Picture, stretch};

/// In dp: of an adaptive icon's layers only a middle square shows, with this margin around it.
const ICON_SIDE: f32 = 72.0;
const ICON_MARGIN: f32 = 18.0;
/// Of its side.
const ICON_RADIUS: f32 = 0.3;

pub(crate) fn read(element: Element<'_>) -> Result<Box<dyn Picture>> {
    let nothing = || Ok(Box::new(Color::TRANSPARENT) as _);
    match element.name() {
        "adaptive-icon" => read_adaptive_icon(element),
        "bitmap" => {
            let axes = gravity(element).map(|pull| match (pull, element.word("gravity")) {
                (None, Some(_)) => Axis { pull: Some(Pull::Middle), ..Axis::default() },
                _ => Axis { pull, ..Axis::default() },
            });
            Ok(Box::new(Placed { inner: element.drawable("src")?, axes }))
        }
        "inset" => read_inset(element),
        "layer-list" => {
            let layers = element.named("item").map(read_layer).collect::<Result<_>>()?;
            Ok(Box::new(Layers(layers)))
        }
        "selector" => element.resting_item().map_or_else(nothing, |it| it.drawable("drawable")),
        // These stand still.
        "animated-vector" => element.drawable("drawable"),
        "animation-list" => {
            element.children().next().map_or_else(nothing, |it| it.drawable("drawable"))
        }
        other => Err(element.fault(format_args!("<{other}> is not supported as a drawable"))),
    }
}

/// Bottom first.
struct Layers(Vec<Box<dyn Picture>>);

impl Picture for Layers {
    fn size(&self) -> Option<Size> {
        let sizes = self.0.iter().filter_map(|layer| layer.size());
        let (width, height) = sizes.fold((0.0, 0.0), |(width, height), it| {
            (it.width().max(width), it.height().max(height))
        });
        Size::from_wh(width, height)
    }

    fn paint(&self, target: &mut Pixmap, bounds: Rect, transform: Transform) -> Result<()> {
        self.0.iter().try_for_each(|layer| layer.paint(target, bounds, transform))
    }
}

/// A picture in a part of its bounds.
struct Placed {
    inner: Box<dyn Picture>,
    /// Across, and down.
    axes: [Axis; 2],
}

#[derive(Default)]
struct Axis {
    margins: [Length; 2],
    length: Option<f32>,
    pull: Option<Pull>,
}

#[derive(Clone, Copy)]
enum Pull {
    Start,
    Middle,
    End,
    Fill,
}

fn read_inset(element: Element<'_>) -> Result<Box<dyn Picture>> {
    let all = element.length("inset")?;
    let margin = |name| element.length(name).map(|own| own.or(all).unwrap_or_default());
    let axis = |near, far| -> Result<_> {
        Ok(Axis { margins: [margin(near)?, margin(far)?], ..Axis::default() })
    };
    let axes = [axis("insetLeft", "insetRight")?, axis("insetTop", "insetBottom")?];
    Ok(Box::new(Placed { inner: element.drawable("drawable")?, axes }))
}

fn read_layer(item: Element<'_>) -> Result<Box<dyn Picture>> {
    let [left, right] =
        sides(item).map(|(relative, fixed)| item.word(relative).map_or(fixed, |_| relative));
    let margin = |name| item.length(name).map(Option::unwrap_or_default);
    let axis = |[near, far]: [_; 2], length, pull| -> Result<_> {
        Ok(Axis { margins: [margin(near)?, margin(far)?], length: item.pixels(length)?, pull })
    };
    let [across, down] = gravity(item);
    let axes = [axis([left, right], "width", across)?, axis(["top", "bottom"], "height", down)?];
    Ok(Box::new(Placed { inner: item.drawable("drawable")?, axes }))
}

/// The two words for the left, and those for the right.
fn sides(element: Element<'_>) -> [(&'static str, &'static str); 2] {
    match element.loader.source.configuration().is_right_to_left() {
        true => [("end", "left"), ("start", "right")],
        false => [("start", "left"), ("end", "right")],
    }
}

fn gravity(element: Element<'_>) -> [Option<Pull>; 2] {
    let words: Vec<_> =
        element.word("gravity").unwrap_or_default().split('|').map(str::trim).collect();
    let has = |(one, other)| words.contains(&one) || words.contains(&other);
    let pull = |[near, far]: [_; 2], fill, middle| match (has(near), has(far)) {
        _ if has(("fill", fill)) => Some(Pull::Fill),
        (true, true) => Some(Pull::Fill),
        (true, false) => Some(Pull::Start),
        (false, true) => Some(Pull::End),
        (false, false) => has(("center", middle)).then_some(Pull::Middle),
    };
    [
        pull(sides(element), "fill_horizontal", "center_horizontal"),
        pull([("top", "top"), ("bottom", "bottom")], "fill_vertical", "center_vertical"),
    ]
}

impl Axis {
    /// With the margins, around a picture of this length.
    fn whole(&self, natural: Option<f32>) -> Option<f32> {
        let [near, far] = self.margins;
        Some((self.length.or(natural)? + near.pixels + far.pixels) / (1.0 - near.share - far.share))
    }

    /// Where the picture begins and ends.
    fn span(&self, start: f32, end: f32, natural: Option<f32>) -> (f32, f32) {
        let [near, far] = self.margins.map(|margin| margin.of(end - start));
        let (start, end) = (start + near, end - far);
        let pull = self.pull.or(self.length.map(|_| Pull::Start));
        match pull.zip(self.length.or(natural)) {
            Some((Pull::Start, length)) => (start, start + length),
            Some((Pull::Middle, length)) => {
                ((start + end - length) / 2.0, (start + end + length) / 2.0)
            }
            Some((Pull::End, length)) => (end - length, end),
            Some((Pull::Fill, _)) | None => (start, end),
        }
    }
}

impl Picture for Placed {
    fn size(&self) -> Option<Size> {
        let (width, height) = self.inner.size().map(|it| (it.width(), it.height())).unzip();
        Size::from_wh(self.axes[0].whole(width)?, self.axes[1].whole(height)?)
    }

    fn paint(&self, target: &mut Pixmap, bounds: Rect, transform: Transform) -> Result<()> {
        let (width, height) = self.inner.size().map(|it| (it.width(), it.height())).unzip();
        let (left, right) = self.axes[0].span(bounds.left(), bounds.right(), width);
        let (top, bottom) = self.axes[1].span(bounds.top(), bounds.bottom(), height);
        let place = Rect::from_ltrb(left, top, right, bottom);
        place.map_or(Ok(()), |place| self.inner.paint(target, place, transform))
    }
}

struct AdaptiveIcon {
    layers: Layers,
    dp: f32,
}

fn read_adaptive_icon(element: Element<'_>) -> Result<Box<dyn Picture>> {
    // On Android too, what neither layer covers is black.
    let mut layers: Vec<Box<dyn Picture>> = vec![Box::new(Color::BLACK)];
    for layer in element.named("background").chain(element.named("foreground")) {
        layers.push(layer.drawable("drawable")?);
    }
    Ok(Box::new(AdaptiveIcon { layers: Layers(layers), dp: element.loader.dp() }))
}

impl Picture for AdaptiveIcon {
    fn size(&self) -> Option<Size> {
        Size::from_wh(ICON_SIDE * self.dp, ICON_SIDE * self.dp)
    }

    fn paint(&self, target: &mut Pixmap, bounds: Rect, transform: Transform) -> Result<()> {
        let (side, margin) = (ICON_SIDE * self.dp, ICON_MARGIN * self.dp);
        let transform = stretch((side, side), bounds, transform);
        let shown = Rect::from_xywh(0.0, 0.0, side, side);
        let outline = shown.and_then(|shown| path::rounded(shown, [ICON_RADIUS * side; 4]));
        let whole = shown.and_then(|shown| shown.outset(margin, margin));
        let mask = Mask::new(target.width(), target.height());
        let (Some(outline), Some(whole), Some(mut mask)) = (outline, whole, mask) else {
            return Ok(());
        };
        mask.fill_path(&outline, FillRule::Winding, true, transform);
        paint_apart(target, 1.0, |sheet| {
            self.layers.paint(sheet, whole, transform)?;
            sheet.apply_mask(&mask);
            Ok(())
        })
    }
}
