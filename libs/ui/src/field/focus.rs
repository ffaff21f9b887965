//! Follows the text field that has the focus, for the keyboard on the screen.
//!
//! Only egui's tree for screen readers tells an empty password field from any other. That tree is
//! built only for the frames in which a field has the focus.

use bindery_app::view::InputType;
use egui::accesskit::{Role, TreeUpdate};
use egui::{Context, Id, PlatformOutput, Pos2, Rect, Response, TextEdit, Vec2, pos2, vec2};

use crate::look::{FINGER, GUTTER};

/// In dp: of a field that is any taller, only the cursor's line is kept in sight.
const MAX_WHOLE_HEIGHT: f32 = 1.5 * FINGER;
/// In dp: between a field that has been scrolled into sight and the edge.
const CLEARANCE: f32 = 8.0;

/// What a pass knows of the text field with the focus. It must be read before the pass ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    id: Id,
    rect: Rect,
    /// Where its scroll area cuts it off, or else its own bottom.
    visible_bottom: f32,
    is_tapped: bool,
    declared: Option<InputType>,
    composer: Option<Composer>,
}

impl Sighting {
    pub(crate) fn take(egui: &Context) -> Option<Self> {
        let declared = egui.data_mut(|data| data.remove_temp::<Declared>(Id::NULL));
        let composer = egui.data_mut(|data| data.remove_temp::<Option<Composer>>(Id::NULL));
        let id = focused_text(egui)?;
        let response = egui.read_response(id)?;
        Some(Self {
            id,
            rect: response.rect,
            visible_bottom: response.interact_rect.bottom(),
            is_tapped: response.clicked(),
            declared: declared.and_then(|it| it.0).filter(|it| it.0 == id).map(|it| it.1),
            composer: composer.flatten().filter(|it| it.id == id),
        })
    }
}

/// What the app has said of the field with the focus.
#[derive(Clone, Copy, Default)]
struct Declared(Option<(Id, InputType)>);

pub(crate) fn declare(field: &Response, input_type: InputType) {
    if field.has_focus() {
        let declared = Declared(Some((field.id, input_type)));
        field.ctx.data_mut(|data| data.insert_temp(Id::NULL, declared));
    }
}

/// A field that shows an input method's composing text.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Composer {
    id: Id,
    /// How often it has made that plain text.
    restarts: u32,
}

pub(super) fn take_composing(field: &Response, restarts: u32) {
    let composer = Some(Composer { id: field.id, restarts });
    field.ctx.data_mut(|data| data.insert_temp(Id::NULL, composer));
}

pub(crate) fn focused_text(egui: &Context) -> Option<Id> {
    let focused = egui.memory(|memory| memory.focused());
    focused.filter(|&id| TextEdit::load_state(egui, id).is_some())
}

/// A text field that has the focus and can be edited.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    seen: Sighting,
    /// Counted from the field's corner, since egui gives none while that is out of sight.
    cursor: Rect,
    role: Option<Role>,
}

impl Field {
    pub(crate) fn input_type(&self) -> InputType {
        match (self.role, self.seen.declared) {
            (Some(Role::PasswordInput), Some(InputType::NUMBER | InputType::NUMBER_PASSWORD)) => {
                InputType::NUMBER_PASSWORD
            }
            (Some(Role::PasswordInput), _) => InputType::PASSWORD,
            (_, Some(declared)) => declared,
            (Some(Role::SpinButton), None) => InputType::NUMBER,
            _ => InputType::TEXT,
        }
    }

    pub(crate) fn takes_composing(&self) -> bool {
        self.seen.composer.is_some()
    }

    pub(crate) fn is_multiline(&self) -> bool {
        self.role == Some(Role::MultilineTextInput)
    }

    /// Whether a pass has built the tree since it took the focus.
    pub(crate) fn has_role(&self) -> bool {
        self.role.is_some()
    }

    /// The part that the keyboard must not cover.
    pub(crate) fn essential(&self) -> Rect {
        let whole = self.seen.rect;
        if whole.height() <= MAX_WHOLE_HEIGHT {
            return whole;
        }
        let line = self.cursor.translate(whole.min.to_vec2()).y_range().expand(GUTTER.into());
        Rect::from_x_y_ranges(whole.x_range(), line).intersect(whole)
    }

    /// If that part is cut off below: a place in its scroll area, and how far to scroll there.
    pub(crate) fn scroll_into_sight(&self) -> Option<(Pos2, Vec2)> {
        let hidden = self.essential().bottom() - self.seen.visible_bottom;
        let place = pos2(self.seen.rect.center().x, self.seen.visible_bottom - 1.0);
        (hidden > 0.5).then(|| (place, vec2(0.0, -hidden - CLEARANCE)))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Editing {
    pub(crate) field: Option<Field>,
    /// Whether the user has tapped the field, or moved to it, since the last frame.
    pub(crate) wants_keyboard: bool,
    /// Changes whenever the input method must start afresh.
    pub(crate) generation: i32,
}

impl Editing {
    pub(crate) fn follow(&mut self, seen: Option<Sighting>, output: &PlatformOutput) {
        let before = self.field.take();
        let Some(seen) = seen else { return };
        let before = before.filter(|before| before.seen.id == seen.id);
        // A text that can only be selected never has a cursor here.
        let cursor = output.ime.map(|ime| ime.cursor_rect.translate(-seen.rect.min.to_vec2()));
        let Some(cursor) = cursor.or(before.map(|it| it.cursor)) else { return };
        let role = output.accesskit_update.as_ref().map(focused_role);
        self.field = Some(Field { seen, cursor, role: role.or(before.and_then(|it| it.role)) });
        self.wants_keyboard |= seen.is_tapped || before.is_none();
        if before.is_none_or(|before| before.seen.composer != seen.composer) {
            self.generation = self.generation.wrapping_add(1);
        }
    }
}

fn focused_role(tree: &TreeUpdate) -> Role {
    let focused = tree.nodes.iter().find(|(id, _)| *id == tree.focus);
    focused.map_or(Role::Unknown, |(_, node)| node.role())
}
