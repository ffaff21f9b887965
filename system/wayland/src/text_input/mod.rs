//! Text fields, which bring up the keyboard on the screen and take its text.

mod v1;
mod v2;
mod v3;

use bindery_proto::view::{EditorInfo, InputType, Rect};
use wayland_protocols::wp::text_input::zv1::server::zwp_text_input_v1::ZwpTextInputV1;
use wayland_protocols::wp::text_input::zv3::server::zwp_text_input_v3::{
    ContentHint, ContentPurpose, ZwpTextInputV3,
};
use wayland_protocols_plasma::text_input::v2::server::zwp_text_input_v2::ZwpTextInputV2;
use wayland_server::Resource;
use wayland_server::backend::ObjectId;
use wayland_server::protocol::wl_surface::WlSurface;

use crate::geometry::{Point, grown, whole};
use crate::state::{Serials, State};

/// A string must leave room in its message.
const MAX_COMPOSING_BYTES: usize = 4000;
/// In units: how far a tap may move, and how far above or below the cursor it may be.
const TAP_SLOP: f64 = 16.0;

#[derive(Debug, Default)]
pub(crate) struct TextInputs {
    inputs: Vec<TextInput>,
    focus: Option<WlSurface>,
    /// Rises whenever a field wants the keyboard, also if the user has hidden that.
    pub(crate) keyboard_requests: u64,
    /// Until it has brought the keyboard, or the picture has changed its size.
    pub(crate) last_tap: Option<Point>,
    /// Rises whenever what was being composed is lost.
    generation: i32,
    composing: String,
}

#[derive(Debug)]
struct TextInput {
    object: Protocol,
    pending: Field,
    current: Field,
}

#[derive(Debug)]
enum Protocol {
    V1(ZwpTextInputV1, v1::Activation),
    /// With the surface that it is enabled for, which need not have the focus.
    V2(ZwpTextInputV2, Option<WlSurface>),
    V3(ZwpTextInputV3, v3::Commits),
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Field {
    is_enabled: bool,
    purpose: Purpose,
    is_hidden: bool,
    is_multiline: bool,
    cursor: Rect,
    /// The text around the cursor, and the cursor's place in it.
    surroundings: (String, i32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Purpose {
    #[default]
    Text,
    Terminal,
    Other(InputType),
}

impl Field {
    fn set_content_type(&mut self, hint: u32, purpose: u32) {
        let hint = ContentHint::from_bits_truncate(hint);
        self.is_hidden = hint.contains(ContentHint::HiddenText);
        self.is_multiline = hint.contains(ContentHint::Multiline);
        self.purpose = match ContentPurpose::try_from(purpose) {
            Ok(ContentPurpose::Digits | ContentPurpose::Number) => {
                Purpose::Other(InputType::NUMBER)
            }
            Ok(ContentPurpose::Phone) => Purpose::Other(InputType::PHONE),
            Ok(ContentPurpose::Url) => Purpose::Other(InputType::URI),
            Ok(ContentPurpose::Email) => Purpose::Other(InputType::EMAIL),
            Ok(ContentPurpose::Password) => Purpose::Other(InputType::PASSWORD),
            Ok(ContentPurpose::Pin) => Purpose::Other(InputType::NUMBER_PASSWORD),
            Ok(ContentPurpose::Terminal) => Purpose::Terminal,
            _ => Purpose::Text,
        };
    }

    /// Versions 1 and 2 have the same numbers, but for a PIN, which 3 has put in between.
    fn set_older_content_type(&mut self, hint: u32, purpose: u32) {
        let is_moved = purpose >= ContentPurpose::Pin.into();
        self.set_content_type(hint, purpose.saturating_add(is_moved.into()));
    }
}

impl TextInput {
    fn id(&self) -> ObjectId {
        match &self.object {
            Protocol::V1(object, _) => object.id(),
            Protocol::V2(object, _) => object.id(),
            Protocol::V3(object, _) => object.id(),
        }
    }

    fn enter(&self, surface: &WlSurface, serials: &mut Serials) {
        match &self.object {
            // It enters when it is activated.
            Protocol::V1(..) => {}
            Protocol::V2(object, _) => object.enter(serials.next(), surface),
            Protocol::V3(object, _) => object.enter(surface),
        }
    }

    fn leave(&mut self, surface: &WlSurface, serials: &mut Serials) {
        match &self.object {
            Protocol::V1(..) => {}
            Protocol::V2(object, _) => object.leave(serials.next(), surface),
            Protocol::V3(object, _) => {
                object.leave(surface);
                (self.pending, self.current) = Default::default();
            }
        }
    }

    fn is_active_in(&self, focus: &WlSurface) -> bool {
        match &self.object {
            Protocol::V1(_, v1::Activation { surface, .. }) | Protocol::V2(_, surface) => {
                surface.as_ref() == Some(focus)
            }
            Protocol::V3(object, _) => {
                self.current.is_enabled && object.id().same_client_as(&focus.id())
            }
        }
    }

    /// Replaces what is being composed with text that is final, and after it text that is not.
    fn send(&self, typed: &str, composing: &str) {
        match &self.object {
            Protocol::V1(object, activation) => v1::send(object, activation, typed, composing),
            Protocol::V2(object, _) => v2::send(object, typed, composing),
            Protocol::V3(object, commits) => v3::send(object, commits, typed, composing),
        }
    }
}

impl TextInputs {
    pub(crate) fn set_focus(&mut self, focus: Option<WlSurface>, serials: &mut Serials) {
        for input in &mut self.inputs {
            let id = input.id();
            let is_own = |surface: &&WlSurface| surface.id().same_client_as(&id);
            if let Some(surface) = self.focus.as_ref().filter(is_own) {
                input.leave(surface, serials);
            }
            if let Some(surface) = focus.as_ref().filter(is_own) {
                input.enter(surface, serials);
            }
        }
        self.focus = focus;
        self.start_afresh();
    }

    /// False if no field takes it.
    pub(crate) fn commit(&mut self, text: &str) -> bool {
        self.composing.clear();
        // A line's end and a tab do more than their characters would.
        let Some(input) = self.active().filter(|_| !text.contains(char::is_control)) else {
            return false;
        };
        input.send(text, "");
        true
    }

    pub(crate) fn compose(&mut self, text: &str) {
        self.composing = text[..text.floor_char_boundary(MAX_COMPOSING_BYTES)].replace('\0', "");
        if let Some(input) = self.active() {
            input.send("", &self.composing);
        }
    }

    fn active(&self) -> Option<&TextInput> {
        let focus = self.focus.as_ref()?;
        self.inputs.iter().find(|input| input.is_active_in(focus))
    }

    fn start_afresh(&mut self) {
        self.composing.clear();
        self.generation = self.generation.wrapping_add(1);
    }

    fn add(&mut self, object: Protocol, serials: &mut Serials) {
        let input = TextInput { object, pending: Field::default(), current: Field::default() };
        if let Some(surface) = self.focus.as_ref().filter(|it| it.id().same_client_as(&input.id()))
        {
            input.enter(surface, serials);
        }
        self.inputs.push(input);
    }

    fn get_mut(&mut self, object: &impl Resource) -> Option<&mut TextInput> {
        self.inputs.iter_mut().find(|input| input.id() == object.id())
    }

    fn remove(&mut self, object: &impl Resource) {
        self.inputs.retain(|input| input.id() != object.id());
    }
}

impl State {
    /// The field that has the focus. Its bounds are in pixels.
    pub(crate) fn editor(&self) -> Option<EditorInfo> {
        let field = &self.text_inputs.active()?.current;
        let placed = self.scene.find(&self.text_inputs.focus.as_ref()?.id())?;
        let input_type = match (field.purpose, field.is_hidden) {
            (Purpose::Other(InputType::NUMBER), true) => InputType::NUMBER_PASSWORD,
            (Purpose::Other(input_type), _) => input_type,
            (_, true) => InputType::PASSWORD,
            (_, false) => InputType::TEXT,
        };
        // A cursor may have no width.
        let cursor = Rect { right: field.cursor.right.saturating_add(1), ..field.cursor };
        Some(EditorInfo {
            input_type,
            multiline: field.is_multiline || field.purpose == Purpose::Terminal,
            bounds: placed.to_pixels().map(cursor).intersect(self.screen.bounds()),
            composing: true,
            generation: self.text_inputs.generation,
            ..EditorInfo::default()
        })
    }

    pub(crate) fn note_gesture(&mut self, start: Point, end: Point) {
        let is_tap = (end.0 - start.0).hypot(end.1 - start.1) <= self.tap_slop();
        self.text_inputs.last_tap = is_tap.then_some(end);
    }

    /// The protocols do not say where a field is. So a tap counts as on it if the cursor is on that
    /// line, or comes there.
    pub(crate) fn ask_for_keyboard_if_tapped(&mut self) {
        let Some((_, y)) = self.text_inputs.last_tap else { return };
        let (Some(editor), Some(input)) = (self.editor(), self.text_inputs.active()) else {
            return;
        };
        let line = grown(editor.bounds, whole(self.tap_slop()));
        if input.current.purpose == Purpose::Terminal || (line.top..line.bottom).contains(&whole(y))
        {
            self.text_inputs.last_tap = None;
            self.text_inputs.keyboard_requests += 1;
        }
    }

    fn tap_slop(&self) -> f64 {
        TAP_SLOP * self.screen.exact_scale()
    }
}
