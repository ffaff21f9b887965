//! `wl_keyboard`.
//!
//! In Bindery a key types nothing, and its text follows as an event of its own. In Wayland the key
//! types. So a key that can type waits for the next event. If that is the text which the keymap has
//! on this key, the key goes down and stays down, as games need. Any other text is typed without it.

use std::mem;
use std::os::fd::AsFd;

use bindery_proto::view::{KeyAction, KeyEvent};
use wayland_server::Resource;
use wayland_server::protocol::wl_keyboard::{KeyState, KeymapFormat, WlKeyboard};
use wayland_server::protocol::wl_surface::WlSurface;

use super::keymap::{ALT, CONTROL, Key, Keymap, SHIFT, SPARES, SUPER};
use crate::limits::Charge;
use crate::objects::{Object, is_beside};
use crate::state::{Serials, State, millis};

/// Clients repeat a held key themselves, at the rate of the system's own repeats.
const REPEATS_IN_A_SECOND: i32 = 20;
const REPEAT_DELAY_MILLIS: i32 = 400;

#[derive(Debug, Default)]
pub(super) struct Keyboard {
    /// Each with the version of the keymap that it has.
    objects: Vec<(WlKeyboard, u64)>,
    pub(super) focus: Option<WlSurface>,
    keymap: Keymap,
    modifiers: u32,
    held: Vec<u32>,
    expects: Expects,
}

#[derive(Debug, Default)]
enum Expects {
    #[default]
    Nothing,
    TextOf(&'static Key),
    /// The text of a key that the client holds, and so repeats itself.
    RepeatedText,
}

impl Keyboard {
    pub(super) fn add(&mut self, object: WlKeyboard, serials: &mut Serials) {
        send_keymap(&self.keymap, &object);
        if object.version() >= 4 {
            object.repeat_info(REPEATS_IN_A_SECOND, REPEAT_DELAY_MILLIS);
        }
        if let Some(surface) = self.focus.as_ref().filter(|it| is_beside(*it, &object)) {
            let held = self.held.iter().flat_map(|key| key.to_ne_bytes()).collect();
            object.enter(serials.next(), surface, held);
            object.modifiers(serials.next(), self.modifiers, 0, 0, 0);
        }
        self.objects.push((object, self.keymap.version));
    }

    pub(super) fn set_focus(&mut self, focus: Option<WlSurface>, serials: &mut Serials) {
        let serial = serials.next();
        self.tell(|object, surface| object.leave(serial, surface));
        self.focus = focus;
        self.held.clear();
        self.expects = Expects::Nothing;
        if self.focus.is_none() {
            self.modifiers = 0;
        }
        let serial = serials.next();
        self.tell(|object, surface| object.enter(serial, surface, Vec::new()));
        self.send_modifiers(serials);
    }

    pub(super) fn on_key(&mut self, event: &KeyEvent, serials: &mut Serials) {
        let time = millis(event.event_time_nanos);
        // No text has come. A layout's dead keys lie where ours has punctuation.
        if let Expects::TextOf(key) = mem::take(&mut self.expects)
            && key.types.is_some_and(|[plain, _]| !plain.is_ascii_punctuation())
        {
            self.set_key(key.number, true, time, serials);
        }
        let key = Key::with_code(event.code);
        if event.action != KeyAction::DOWN {
            if let Some(key) = key {
                self.set_key(key.number, false, time, serials);
            }
            return self.set_meta_state(event.meta_state, serials);
        }
        self.set_meta_state(event.meta_state, serials);
        let Some(key) = key else { return };
        if key.types.is_none() || self.modifiers & !SHIFT != 0 {
            self.set_key(key.number, true, time, serials);
        } else if self.held.contains(&key.number) {
            self.expects = Expects::RepeatedText;
        } else {
            self.expects = Expects::TextOf(key);
        }
    }

    /// True if the key that has just gone down types this text.
    pub(super) fn take_as_text_of_key(&mut self, text: &str, serials: &mut Serials) -> bool {
        let key = match mem::take(&mut self.expects) {
            Expects::Nothing => return false,
            Expects::RepeatedText => return true,
            Expects::TextOf(key) => key,
        };
        let Some(types) = key.types else { return false };
        // Caps Lock turns the usual level around.
        let modifiers = match types.map(|character| text.chars().eq([character])) {
            [true, true] => self.modifiers,
            [true, false] => 0,
            [false, true] => SHIFT,
            [false, false] => return false,
        };
        self.set_modifiers(modifiers, serials);
        self.set_key(key.number, true, millis(0), serials);
        true
    }

    pub(super) fn type_text(&mut self, text: &str, serials: &mut Serials) {
        let (modifiers, time) = (self.modifiers, millis(0));
        for part in text.chars().collect::<Vec<_>>().chunks(SPARES) {
            self.keymap.make_room_for(part);
            self.update_keymaps(serials);
            for character in part {
                let Some((key, modifiers)) = self.keymap.stroke_for(*character) else { continue };
                self.set_modifiers(modifiers, serials);
                for is_down in [false, true, false] {
                    self.set_key(key, is_down, time, serials);
                }
            }
        }
        self.set_modifiers(modifiers, serials);
    }

    pub(super) fn set_meta_state(&mut self, meta_state: i32, serials: &mut Serials) {
        let bits = [
            (KeyEvent::META_SHIFT_ON, SHIFT),
            (KeyEvent::META_CTRL_ON, CONTROL),
            (KeyEvent::META_ALT_ON, ALT),
            (KeyEvent::META_META_ON, SUPER),
        ];
        let held = bits.into_iter().filter(|(bit, _)| meta_state & bit != 0);
        self.set_modifiers(held.map(|(_, modifier)| modifier).sum(), serials);
    }

    fn set_modifiers(&mut self, modifiers: u32, serials: &mut Serials) {
        if mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.send_modifiers(serials);
        }
    }

    fn send_modifiers(&self, serials: &mut Serials) {
        let serial = serials.next();
        self.tell(|object, _| object.modifiers(serial, self.modifiers, 0, 0, 0));
    }

    fn set_key(&mut self, key: u32, is_down: bool, time: u32, serials: &mut Serials) {
        if self.held.contains(&key) == is_down {
            return;
        }
        self.held.retain(|held| *held != key);
        self.held.extend(is_down.then_some(key));
        let (serial, state) =
            (serials.next(), if is_down { KeyState::Pressed } else { KeyState::Released });
        self.tell(|object, _| object.key(serial, time, key, state));
    }

    fn update_keymaps(&mut self, serials: &mut Serials) {
        let Some(surface) = &self.focus else { return };
        for (object, version) in self.objects.iter_mut().filter(|it| is_beside(&it.0, surface)) {
            if mem::replace(version, self.keymap.version) != self.keymap.version {
                send_keymap(&self.keymap, object);
                object.modifiers(serials.next(), self.modifiers, 0, 0, 0);
            }
        }
    }

    fn tell(&self, send: impl Fn(&WlKeyboard, &WlSurface)) {
        let Some(surface) = &self.focus else { return };
        for (object, _) in self.objects.iter().filter(|(object, _)| is_beside(object, surface)) {
            send(object, surface);
        }
    }
}

fn send_keymap(keymap: &Keymap, object: &WlKeyboard) {
    match keymap.to_file() {
        Ok((file, length)) => object.keymap(KeymapFormat::XkbV1, file.as_fd(), length),
        Err(error) => log::error!(target: crate::TAG, "Unable to make a keymap: {error}"),
    }
}

impl Object for WlKeyboard {
    type Data = Charge;

    fn on_destroyed(&self, state: &mut State, _: &Charge) {
        state.seat.keyboard.objects.retain(|(object, _)| object != self);
    }
}
