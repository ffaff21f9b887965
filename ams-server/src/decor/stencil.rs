//! Shapes as masks, which take a byte for each pixel and any colour.

use std::sync::Arc;

use bindery_proto::view::Rect;

use super::recent::Recent;
use super::shapes;
use crate::compositor::RoundRect;
use crate::compositor::pixel::amount;

/// A figure's coverage of an area, row by row.
#[derive(Clone, Debug)]
pub(super) struct Stencil {
    pub(super) area: Rect,
    pub(super) coverage: Arc<[u8]>,
}

/// All that a stencil depends on. Each `room` has its corner at 0, 0.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Figure {
    /// The part within `area` of the shadow around `outline`.
    Shadow {
        outline: RoundRect,
        unit: Length,
        area: Rect,
    },
    MenuButton {
        unit: Length,
        room: Rect,
    },
    Tick {
        unit: Length,
        room: Rect,
    },
}

/// A number of pixels that need not be whole, and yet can be a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Length(u32);

#[derive(Debug, Default)]
pub(super) struct Stencils {
    recent: Recent<Figure, Stencil>,
}

impl Stencil {
    /// `coverage` is asked about the centre of each pixel, and is cut to the range from 0 to 1.
    pub(super) fn from_fn(area: Rect, coverage: &dyn Fn(f32, f32) -> f32) -> Self {
        let mut amounts = Vec::with_capacity(area.area());
        for y in area.top..area.bottom {
            for x in area.left..area.right {
                amounts.push(amount(coverage(x as f32 + 0.5, y as f32 + 0.5)));
            }
        }
        Self { area, coverage: amounts.into() }
    }
}

impl From<f32> for Length {
    fn from(pixels: f32) -> Self {
        Self(pixels.to_bits())
    }
}

impl Length {
    pub(super) fn get(self) -> f32 {
        f32::from_bits(self.0)
    }
}

impl Stencils {
    pub(super) fn get(&mut self, figure: Figure) -> Stencil {
        self.recent.get(figure, |figure| match *figure {
            Figure::Shadow { outline, unit, area } => shapes::shadow(outline, unit.get(), area),
            Figure::MenuButton { unit, room } => shapes::menu_button(unit.get(), room),
            Figure::Tick { unit, room } => shapes::tick(unit.get(), room),
        })
    }

    pub(super) fn end_frame(&mut self) {
        self.recent.end_frame();
    }
}
