//! The widgets under a finger, and along which axes each of them moves.

use egui::{Context, Id, Pos2, Rect, Vec2b, WidgetRect};

/// In dp: what can be dragged and is no thicker than this, such as a slider, moves only lengthwise.
const THICKEST_TRACK: f32 = 64.0;

#[derive(Clone, Debug)]
pub(super) struct Targets {
    /// Of the widget that a tap would click.
    pub(super) clickable: Option<Rect>,
    /// The innermost first.
    movers: Vec<Mover>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mover {
    pub(super) id: Id,
    /// Whether it is the one that egui would drag by itself.
    pub(super) is_innermost: bool,
    axes: Vec2b,
    is_scroll_area: bool,
}

impl Targets {
    /// The last pass must have had the pointer at `place`.
    pub(super) fn under(egui: &Context, place: Pos2) -> Self {
        let field = crate::field::focused_text(egui);
        egui.viewport(|viewport| {
            let (hits, mut movers) = (&viewport.hits, Vec::new());
            if let Some(innermost) = hits.drag {
                let layer: Vec<_> =
                    viewport.prev_pass.widgets.get_layer(innermost.layer_id).collect();
                let end = layer.iter().position(|it| it.id == innermost.id).map_or(0, |it| it + 1);
                for (index, widget) in layer[..end].iter().enumerate().rev() {
                    let before = index.checked_sub(1).map(|index| layer[index]);
                    let mut mover = Mover::new(widget, before, widget.id == innermost.id);
                    // However tall a text field is, a drag up or down scrolls the page.
                    if Some(widget.id) == field {
                        mover.axes = Vec2b::new(true, false);
                    }
                    let is_around = mover.is_scroll_area && widget.interact_rect.contains(place);
                    movers.extend((mover.is_innermost || is_around).then_some(mover));
                }
            }
            Self { clickable: hits.click.map(|it| it.interact_rect), movers }
        })
    }

    /// The innermost one that moves along this axis.
    pub(super) fn mover_along(&self, axis: usize) -> Option<Mover> {
        self.movers.iter().find(|mover| mover.axes[axis]).copied()
    }

    /// Whether the finger is on something to drag, other than a scroll area.
    pub(super) fn has_draggable_child(&self) -> bool {
        self.movers.first().is_some_and(|mover| !mover.is_scroll_area)
    }

    /// Whether some direction would scroll.
    pub(super) fn may_scroll(&self) -> bool {
        (0..2).flat_map(|axis| self.mover_along(axis)).any(|mover| mover.is_scroll_area)
    }
}

impl Mover {
    /// egui does not say what a widget is. A scroll area is one that can only be dragged, and comes
    /// right after its content, which begins no later than it does and is larger.
    fn new(widget: &WidgetRect, before: Option<&WidgetRect>, is_innermost: bool) -> Self {
        let (rect, sense) = (widget.rect, widget.sense);
        let is_its_content = |it: &&WidgetRect| {
            let is_clipped_to_it = |axis: usize| {
                it.rect.size()[axis] > rect.size()[axis] + 1.0
                    && it.interact_rect.size()[axis] <= rect.size()[axis] + 1.0
                    && it.rect.min[axis] <= rect.min[axis] + 1.0
            };
            !it.sense.interactive() && it.rect.intersects(rect) && (0..2).any(is_clipped_to_it)
        };
        let content = before.filter(|_| sense.senses_drag() && !sense.senses_click());
        let content = content.filter(is_its_content);
        let axes = match content {
            Some(it) => Vec2b::new(
                it.rect.width() > rect.width() + 1.0,
                it.rect.height() > rect.height() + 1.0,
            ),
            None => {
                let is_track = |length: f32, thickness: f32| {
                    thickness <= THICKEST_TRACK && length >= 2.0 * thickness
                };
                let (width, height) = (rect.width(), rect.height());
                Vec2b::new(!is_track(height, width), !is_track(width, height))
            }
        };
        Self { id: widget.id, is_innermost, axes, is_scroll_area: content.is_some() }
    }
}
