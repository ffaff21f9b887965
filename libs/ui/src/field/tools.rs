//! What a finger edits a selection with: a handle at each end, and a toolbar for the clipboard.

use egui::{
    Align2, Area, CornerRadius, Event, Frame, Id, Order, Pos2, Rect, Sense, Stroke, Ui, Vec2, pos2,
    vec2,
};

use super::keys::Session;
use super::shown::Shown;
use crate::Widgets;
use crate::look::FINGER;

/// In dp, as all lengths here.
const HANDLE_RADIUS: u8 = 10;
const HANDLE_REACH: f32 = 32.0;
const GAP: f32 = 8.0;

const PARTS: [&str; 3] = ["anchor", "cursor", "toolbar"];

/// Where a field's text is.
pub(super) struct Placement<'a> {
    pub(super) field: Id,
    pub(super) shown: &'a Shown,
    /// Of the layout, in points.
    pub(super) corner: Pos2,
    pub(super) scale: f32,
    /// The part of the field that can be seen.
    pub(super) sight: Rect,
}

impl Placement<'_> {
    pub(super) fn to_points(&self, rect: Rect) -> Rect {
        (rect / self.scale).translate(self.corner.to_vec2())
    }

    pub(super) fn offset_at(&self, place: Pos2) -> usize {
        self.shown.offset_at((place - self.corner) * self.scale)
    }
}

/// Whether the pointer is on one of a field's tools, and so has not left the field.
pub(super) fn are_touched(ui: &Ui, field: Id) -> bool {
    let layer = ui.input(|it| it.pointer.interact_pos()).and_then(|it| ui.ctx().layer_id_at(it));
    layer.is_some_and(|layer| PARTS.iter().any(|part| layer.id == field.with(part)))
}

pub(super) fn show(ui: &Ui, session: &mut Session<'_>, placement: &Placement<'_>) {
    let (anchor, cursor) = (session.editor.anchor, session.editor.cursor);
    if anchor != cursor {
        let is_anchor_left =
            (anchor < cursor) != placement.shown.line_of(anchor).is_right_to_left();
        let new_anchor =
            handle(ui, placement, PARTS[0], anchor, is_anchor_left).filter(|it| *it != cursor);
        let new_cursor =
            handle(ui, placement, PARTS[1], cursor, !is_anchor_left).filter(|it| *it != anchor);
        if new_anchor.or(new_cursor).is_some() {
            session.editor.select(new_anchor.unwrap_or(anchor), new_cursor.unwrap_or(cursor));
            // The toolbar would only be in the way.
            return;
        }
    }
    let ends = [anchor, cursor].map(|offset| placement.to_points(placement.shown.cursor(offset)));
    let bounds = ends[0].union(ends[1]);
    if bounds.intersects(placement.sight) {
        toolbar(ui, session, placement.field, bounds.intersect(placement.sight));
    }
}

/// A drop that points at `offset` from outside the selection. Gives where it is being dragged to.
fn handle(
    ui: &Ui,
    placement: &Placement<'_>,
    part: &str,
    offset: usize,
    is_left: bool,
) -> Option<usize> {
    let (id, cursor) =
        (placement.field.with(part), placement.to_points(placement.shown.cursor(offset)));
    let grip = id.with("grip");
    if !placement.sight.intersects(cursor) && !ui.ctx().is_being_dragged(grip) {
        return None;
    }
    let (pivot, outwards) =
        if is_left { (Align2::RIGHT_TOP, -1.0) } else { (Align2::LEFT_TOP, 1.0) };
    let tip = cursor.center_bottom();
    let response = floating(id, tip, pivot).constrain(false).show(ui.ctx(), |ui| {
        let (_, rect) = ui.allocate_space(Vec2::splat(HANDLE_REACH));
        let drop = pivot.anchor_size(tip, Vec2::splat(2.0 * f32::from(HANDLE_RADIUS)));
        let (nw, ne) = if is_left { (HANDLE_RADIUS, 0) } else { (0, HANDLE_RADIUS) };
        let corners = CornerRadius { nw, ne, ..CornerRadius::same(HANDLE_RADIUS) };
        ui.painter().rect_filled(drop, corners, ui.palette().accent);
        ui.interact(rect, grip, Sense::DRAG)
    });
    // The finger is beside and below the place that it means.
    let finger = response.inner.interact_pointer_pos().filter(|_| response.inner.dragged())?;
    let reach = vec2(outwards * f32::from(HANDLE_RADIUS), (HANDLE_REACH + cursor.height()) / 2.0);
    Some(placement.offset_at(finger - reach))
}

/// Above the selection, or else below its handles.
fn toolbar(ui: &Ui, session: &mut Session<'_>, field: Id, selection: Rect) {
    let device = session.setter.device.clone();
    let items = [
        ("cut", session.can_copy()),
        ("copy", session.can_copy()),
        ("paste", device.can_paste()),
        ("selectAll", session.editor.selection().len() < session.text.len()),
    ];
    let names: Vec<_> = items.into_iter().filter(|item| item.1).map(|item| item.0).collect();
    if names.is_empty() {
        return;
    }
    let x = selection.center().x;
    let area = match selection.top() - GAP - FINGER >= ui.ctx().content_rect().top() {
        true => {
            floating(field.with(PARTS[2]), pos2(x, selection.top() - GAP), Align2::CENTER_BOTTOM)
        }
        false => floating(
            field.with(PARTS[2]),
            pos2(x, selection.bottom() + HANDLE_REACH),
            Align2::CENTER_TOP,
        ),
    };
    let palette = ui.palette();
    let frame = Frame::new().fill(palette.surface).stroke(Stroke::new(1.0, palette.outline));
    let mut chosen = None;
    area.show(ui.ctx(), |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.spacing_mut().button_padding.x = 12.0;
        let mut names = names;
        if ui.is_right_to_left() {
            names.reverse();
        }
        frame.corner_radius(FINGER / 2.0).show(ui, |ui| {
            ui.horizontal(|ui| {
                for name in names {
                    chosen =
                        ui.text_button(&device.string(name)).clicked().then_some(name).or(chosen);
                }
            })
        });
    });
    match chosen {
        Some("cut") => session.on_event(&Event::Cut),
        Some("copy") => {
            session.on_event(&Event::Copy);
            session.editor.move_to(session.editor.selection().end, false);
        }
        Some("paste") => session
            .on_event(&Event::Paste(crate::input::printable(&device.paste().unwrap_or_default()))),
        Some(_) => session.editor.select(0, session.text.len()),
        None => {}
    }
}

fn floating(id: Id, place: Pos2, pivot: Align2) -> Area {
    Area::new(id).order(Order::Foreground).fixed_pos(place).pivot(pivot).fade_in(false)
}
