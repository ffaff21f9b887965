//! `xdg_positioner`: the rules by which a popup is placed.

use std::sync::{Mutex, PoisonError};

use bindery_proto::view::Rect;
use wayland_protocols::xdg::shell::server::xdg_positioner::{
    ConstraintAdjustment as Adjust, Error, Request, XdgPositioner,
};
use wayland_server::{Resource, WEnum};

use crate::objects::{Init, Object, Outcome, Violation};
use crate::state::State;

/// Along x and y for each anchor or gravity: -1 is toward the left or the top.
const DIRECTIONS: [(i64, i64); 9] =
    [(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)];

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rules {
    x: Axis,
    y: Axis,
    has_anchor: bool,
    pub(super) is_reactive: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Axis {
    size: i64,
    anchor_start: i64,
    anchor_size: i64,
    anchor: i64,
    gravity: i64,
    offset: i64,
    may_flip: bool,
    may_slide: bool,
    may_resize: bool,
}

impl Rules {
    /// `None` if they lack a size or an anchor.
    pub(super) fn of(positioner: &XdgPositioner) -> Option<Self> {
        let rules =
            *positioner.data::<Mutex<Self>>()?.lock().unwrap_or_else(PoisonError::into_inner);
        (rules.has_anchor && rules.x.size > 0).then_some(rules)
    }

    /// Both rectangles count from the corner of the parent's window geometry.
    pub(super) fn place_within(&self, room: Rect) -> Rect {
        let (left, right) = self.x.place_within(room.left.into(), room.right.into());
        let (top, bottom) = self.y.place_within(room.top.into(), room.bottom.into());
        let edge = |it: i64| i32::try_from(it).unwrap_or(if it < 0 { i32::MIN } else { i32::MAX });
        Rect::new(edge(left), edge(top), edge(right), edge(bottom))
    }
}

impl Axis {
    fn start(&self) -> i64 {
        let anchor = self.anchor_start + self.anchor_size * (self.anchor + 1) / 2;
        anchor + self.offset - self.size * (1 - self.gravity) / 2
    }

    fn place_within(&self, low: i64, high: i64) -> (i64, i64) {
        let fits = |start: i64| start >= low && start + self.size <= high;
        let mut start = self.start();
        let flipped = Self { anchor: -self.anchor, gravity: -self.gravity, ..*self }.start();
        if self.may_flip && !fits(start) && fits(flipped) {
            start = flipped;
        }
        if self.may_slide {
            // It slides until the edge that is out is in, or the other one would go out.
            let (before, after) = (start - low, high - start - self.size);
            start += (-before).clamp(0, after.max(0)) - (-after).clamp(0, before.max(0));
        }
        let (end, cut) = (start + self.size, (start.max(low), (start + self.size).min(high)));
        if self.may_resize && cut.0 < cut.1 { cut } else { (start, end) }
    }
}

impl Object for XdgPositioner {
    type Data = Mutex<Rules>;

    fn on_request(
        &self,
        _: &mut State,
        rules: &Mutex<Rules>,
        request: Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        let Rules { x: across, y: down, has_anchor, is_reactive } =
            &mut *rules.lock().unwrap_or_else(PoisonError::into_inner);
        let refuse = |message: String| Violation::new(self, Error::InvalidInput, message);
        let direction = |number: u32| {
            let known = DIRECTIONS.get(number as usize).copied();
            known.ok_or_else(|| refuse(format!("there is no anchor or gravity {number}")))
        };
        match request {
            Request::SetSize { width, height } if width < 1 || height < 1 => {
                return Err(refuse(format!("a size of {width}x{height}")));
            }
            Request::SetAnchorRect { width, height, .. } if width < 0 || height < 0 => {
                return Err(refuse(format!("an anchor of {width}x{height}")));
            }
            Request::SetSize { width, height } => {
                (across.size, down.size) = (width.into(), height.into())
            }
            Request::SetAnchorRect { x, y, width, height } => {
                (across.anchor_start, across.anchor_size) = (x.into(), width.into());
                (down.anchor_start, down.anchor_size) = (y.into(), height.into());
                *has_anchor = true;
            }
            Request::SetAnchor { anchor } => {
                (across.anchor, down.anchor) = direction(anchor.into())?
            }
            Request::SetGravity { gravity } => {
                (across.gravity, down.gravity) = direction(gravity.into())?;
            }
            Request::SetConstraintAdjustment { constraint_adjustment } => {
                let allowed = match constraint_adjustment {
                    WEnum::Value(known) => known,
                    WEnum::Unknown(bits) => Adjust::from_bits_truncate(bits),
                };
                across.may_flip = allowed.contains(Adjust::FlipX);
                across.may_slide = allowed.contains(Adjust::SlideX);
                across.may_resize = allowed.contains(Adjust::ResizeX);
                down.may_flip = allowed.contains(Adjust::FlipY);
                down.may_slide = allowed.contains(Adjust::SlideY);
                down.may_resize = allowed.contains(Adjust::ResizeY);
            }
            Request::SetOffset { x, y } => (across.offset, down.offset) = (x.into(), y.into()),
            Request::SetReactive => *is_reactive = true,
            _ => {}
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_popup_flips_then_slides_then_shrinks() {
        // A menu of 30 below a button from 80 to 90.
        let menu = Axis {
            size: 30,
            anchor_start: 80,
            anchor_size: 10,
            anchor: 1,
            gravity: 1,
            ..Axis::default()
        };
        let free = Axis { may_flip: true, may_slide: true, may_resize: true, ..menu };
        assert_eq!(free.place_within(0, 200), (90, 120));
        assert_eq!(menu.place_within(0, 100), (90, 120));
        assert_eq!(free.place_within(0, 100), (50, 80));
        assert_eq!(free.place_within(60, 100), (70, 100));
        assert_eq!(free.place_within(80, 100), (80, 100));
        assert_eq!(Axis { may_resize: true, ..menu }.place_within(0, 100), (90, 100));
        assert_eq!(
            Axis { anchor: 0, gravity: 0, offset: 2, ..menu }.place_within(0, 200),
            (72, 102)
        );
    }
}
