//! A field that edits text in any script.

use std::hash::Hash;

use bindery_app::view::InputType;
use bindery_text::Direction;
use egui::accesskit::Role;
use egui::output::IMEOutput;
use egui::response::Flags;
use egui::{Align2, Event, EventFilter, Id, Key, PointerButton, Rect, Response, Sense, Stroke};
use egui::{StrokeKind, SurrenderFocusOn, TextStyle, Ui, Vec2, Widget, vec2};

use super::editor::Editor;
use super::keys::Session;
use super::shown::Shown;
use super::tools::{self, Placement};
use super::{declare, focus};
use crate::look::GUTTER;
use crate::render::Words;
use crate::text::Setter;
use crate::{Text, Widgets};

/// In dp: around the text.
const PADDING: Vec2 = vec2(GUTTER as f32, 15.0);
const RADIUS: u8 = 12;

/// A field to type in, as wide as there is room. [`Widgets::text_field`] and its like are short forms.
///
/// ```
/// # use bindery_ui::{TextField, Ui};
/// # fn show(ui: &mut Ui, address: &mut String) {
/// ui.add(TextField::new(address).id("address").hint("Where to?").rows(3));
/// # }
/// ```
#[derive(Debug)]
#[must_use = "give it to `ui.add`"]
pub struct TextField<'a> {
    text: &'a mut String,
    hint: &'a str,
    id: Option<Id>,
    input_type: InputType,
    rows: Option<usize>,
}

impl<'a> TextField<'a> {
    /// One line of plain text. ENTER takes the focus from it.
    pub fn new(text: &'a mut String) -> Self {
        Self { text, hint: "", id: None, input_type: InputType::TEXT, rows: None }
    }

    /// What it shows while it is empty.
    pub fn hint(self, hint: &'a str) -> Self {
        Self { hint, ..self }
    }

    /// A name that no other field of the view has. With one, the field keeps the focus and its cursor
    /// wherever it moves. Without, it is known by its place, and loses them if a widget appears above.
    pub fn id(self, name: impl Hash) -> Self {
        Self { id: Some(Id::new(("text field", name))), ..self }
    }

    /// Picks the keys on the screen, and hides a password. It does not check the text.
    pub fn input_type(self, input_type: InputType) -> Self {
        Self { input_type, ..self }
    }

    /// Lets it have several lines, and makes it at least this many high.
    pub fn rows(self, rows: usize) -> Self {
        Self { rows: Some(rows), ..self }
    }
}

impl Widget for TextField<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        let Self { text, hint, id, input_type, rows } = self;
        let (egui, scale) = (ui.ctx().clone(), ui.pixels_per_point());
        let id = id.unwrap_or_else(|| ui.next_auto_id().with("text field"));
        let width = ui.available_width().min(egui.content_rect().width()).max(3.0 * PADDING.x);
        let room = (width - 2.0 * PADDING.x) * scale;
        let before = text.clone();
        let mut session = begin(ui, id, text, input_type, rows.map(|_| room));

        let had_focus = ui.is_enabled() && ui.memory(|memory| memory.has_focus(id));
        let old_cursor = session.editor.cursor;
        if had_focus {
            take_events(ui, id, &mut session);
        }
        let shown = session.shown();
        let line_height = session.setter.lay_out("", &session.style).height();
        let height = shown.layout.height().max(rows.unwrap_or(1) as f32 * line_height);
        let (_, rect) = ui.allocate_space(vec2(width, height / scale + 2.0 * PADDING.y));
        // A drag that begins on a field without the focus scrolls the page.
        let sense = if had_focus { Sense::click_and_drag() } else { Sense::click() };
        if session.editor.has_tools && tools::are_touched(ui, id) {
            egui.options_mut(|it| it.input_options.surrender_focus_on = SurrenderFocusOn::Never);
        }
        let mut response = ui.interact(rect, id, sense);
        // Space and Enter type, and are no click.
        response.flags -= Flags::FAKE_PRIMARY_CLICKED;

        let inside = rect.shrink2(PADDING);
        let left = scroll(&mut session.editor, &shown, room, had_focus);
        let sight = rect.shrink2(vec2(PADDING.x - 2.0, 1.0)).intersect(ui.clip_rect());
        let corner = inside.min + vec2(left / scale, 0.0);
        let placement = Placement { field: id, shown: &shown, corner, scale, sight };
        follow_pointer(ui, &response, &mut session, &placement);

        paint_frame(ui, &response);
        if session.text.is_empty() {
            let (place, anchor) = match ui.is_right_to_left() {
                true => (inside.right_top(), Align2::RIGHT_TOP),
                false => (inside.left_top(), Align2::LEFT_TOP),
            };
            Text::new(hint).weak().max_lines(rows.unwrap_or(1)).paint(
                ui,
                place,
                anchor,
                inside.width(),
            );
        }
        paint_text(ui, &session.editor, &placement, response.has_focus());

        if response.has_focus() {
            session.editor.has_cursor = true;
            let cursor = placement.to_points(shown.cursor(session.editor.cursor));
            if session.editor.cursor != old_cursor || *session.text != before {
                ui.scroll_to_rect(cursor.expand2(vec2(0.0, PADDING.y)), None);
            }
            announce(ui, &response, &session, cursor, input_type);
            if session.editor.has_tools {
                tools::show(ui, &mut session, &placement);
            }
        } else {
            session.editor.finish_composing();
            session.editor.has_tools = false;
        }
        if *session.text != before {
            response.mark_changed();
        }
        session.editor.store(&egui, id, session.text);
        response
    }
}

/// `wrap_at` is in pixels, and only a field of several lines has it.
fn begin<'a>(
    ui: &Ui,
    id: Id,
    text: &'a mut String,
    input_type: InputType,
    wrap_at: Option<f32>,
) -> Session<'a> {
    let setter = Setter::of(ui.ctx());
    let mut style = setter.style(ui.ctx(), &TextStyle::Body.resolve(ui.style()));
    match wrap_at {
        Some(width) => (style.width, style.fills_width) = (width, true),
        None => style.max_lines = 1,
    }
    let is_secret = [InputType::PASSWORD, InputType::NUMBER_PASSWORD].contains(&input_type);
    // The groups of a phone number would change places.
    if input_type != InputType::TEXT && !is_secret {
        style.direction = Direction::LeftToRight;
    }
    let editor = Editor::load(ui.ctx(), id, text);
    Session { text, editor, setter, style, is_secret, is_multiline: wrap_at.is_some() }
}

fn take_events(ui: &Ui, id: Id, session: &mut Session<'_>) {
    let vertical_arrows = session.is_multiline;
    let filter = EventFilter { horizontal_arrows: true, vertical_arrows, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(id, filter));
    let (events, time) = ui.input(|input| (input.filtered_events(&filter), input.time));
    for event in &events {
        if matches!(event, Event::Key { key: Key::Enter, pressed: true, .. }) && !vertical_arrows {
            return ui.memory_mut(|memory| memory.surrender_focus(id));
        }
        session.remember(time);
        session.on_event(event);
        session.remember(time);
    }
}

/// Keeps the cursor of a single line in sight. Gives the layout's left edge in the room, in pixels.
fn scroll(editor: &mut Editor, shown: &Shown, room: f32, has_focus: bool) -> f32 {
    let width = shown.layout.width();
    let is_rtl = shown.line_of(editor.cursor).is_right_to_left();
    let x = shown.cursor(editor.cursor).left();
    let from_start = if is_rtl { width - x } else { x };
    editor.scroll = editor.scroll.max(from_start - room).min(from_start).min(width - room).max(0.0);
    if !has_focus {
        editor.scroll = 0.0;
    }
    if is_rtl { room - width + editor.scroll } else { -editor.scroll }
}

fn follow_pointer(ui: &Ui, response: &Response, session: &mut Session<'_>, at: &Placement<'_>) {
    let (place, origin, shift) =
        ui.input(|it| (it.pointer.interact_pos(), it.pointer.press_origin(), it.modifiers.shift));
    let Some(place) = place else { return };
    let offset = at.offset_at(place);
    // egui counts any two quick taps as a double one, however far apart they are.
    let is_second_tap =
        response.double_clicked() && response.has_focus() && offset == session.editor.cursor;
    if ui.long_pressed(response) || is_second_tap {
        session.select_word(offset);
        session.editor.has_tools = true;
    } else if response.clicked_by(PointerButton::Primary) {
        session.move_near(at.shown, (place - at.corner) * at.scale, shift);
    } else if response.dragged() {
        let start = origin.filter(|_| response.drag_started()).map(|place| at.offset_at(place));
        session.editor.select(start.unwrap_or(session.editor.anchor), offset);
        session.editor.has_tools = false;
    } else if response.drag_stopped() {
        session.editor.has_tools = !session.editor.selection().is_empty();
    } else {
        return;
    }
    response.request_focus();
}

fn paint_frame(ui: &Ui, response: &Response) {
    let visuals = ui.visuals();
    let usual = Stroke::new(1.0, ui.palette().outline);
    let border = if response.has_focus() { visuals.selection.stroke } else { usual };
    ui.painter().rect(
        response.rect,
        RADIUS,
        visuals.text_edit_bg_color(),
        border,
        StrokeKind::Inside,
    );
}

fn paint_text(ui: &Ui, editor: &Editor, placement: &Placement<'_>, has_focus: bool) {
    let (painter, visuals) = (ui.painter_at(placement.sight), ui.visuals());
    let (shown, color) = (placement.shown, visuals.widgets.inactive.text_color());
    let boxes = |part| shown.boxes(part).into_iter().map(|rect| placement.to_points(rect));
    for rect in boxes(editor.selection()).filter(|_| has_focus) {
        painter.rect_filled(rect, 0, visuals.selection.bg_fill);
    }
    let color = visuals.override_text_color.unwrap_or(color);
    Words::paint(&painter, placement.corner, shown.layout.clone(), color, &shown.text);
    for rect in editor.composing().into_iter().flat_map(boxes) {
        painter.rect_filled(
            rect.with_min_y(rect.bottom() + 1.0).with_max_y(rect.bottom() + 2.5),
            0,
            color,
        );
    }
    if has_focus && editor.selection().is_empty() {
        let (cursor, stroke) =
            (placement.to_points(shown.cursor(editor.cursor)), visuals.text_cursor.stroke);
        painter.rect_filled(cursor.expand2(vec2(stroke.width / 2.0, 1.0)), 0, stroke.color);
    }
}

/// Says what the keyboard on the screen must know, in the ways that egui's own fields do.
fn announce(
    ui: &Ui,
    field: &Response,
    session: &Session<'_>,
    cursor_rect: Rect,
    input_type: InputType,
) {
    ui.output_mut(|output| output.ime = Some(IMEOutput { rect: field.rect, cursor_rect }));
    let role = match (session.is_secret, session.is_multiline) {
        (true, _) => Role::PasswordInput,
        (_, true) => Role::MultilineTextInput,
        _ => Role::TextInput,
    };
    ui.ctx().accesskit_node_builder(field.id, |node| node.set_role(role));
    declare(field, input_type);
    if !session.is_secret {
        focus::take_composing(field, session.editor.restarts);
    }
}
