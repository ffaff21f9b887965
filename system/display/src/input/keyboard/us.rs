//! The US layout, built in, so that a scanner types on a machine with no keyboard data.

use std::collections::BTreeSet;

use bindery_proto::view::KeyEvent;

use super::keycodes;
use super::layout::{Locks, Typist};
use crate::input::codes::*;

/// Runs of keys: the first one's code, what they type, and what they type with Shift.
const RUNS: [(u16, &str, &str); 10] = [
    (KEY_1, "1234567890-=", "!@#$%^&*()_+"),
    (KEY_Q, "qwertyuiop[]", "QWERTYUIOP{}"),
    (KEY_A, "asdfghjkl;'`", "ASDFGHJKL:\"~"),
    (KEY_BACKSLASH, "\\zxcvbnm,./", "|ZXCVBNM<>?"),
    (KEY_SPACE, " ", " "),
    (KEY_102ND, "<", ">"),
    (KEY_KP7, "789-456+1230.", "789-456+1230."),
    (KEY_KPASTERISK, "*", "*"),
    (KEY_KPSLASH, "/", "/"),
    (KEY_KPEQUAL, "=", "="),
];

const MODIFIERS: [(u16, u16, i32); 4] = [
    (KEY_LEFTSHIFT, KEY_RIGHTSHIFT, KeyEvent::META_SHIFT_ON),
    (KEY_LEFTALT, KEY_RIGHTALT, KeyEvent::META_ALT_ON),
    (KEY_LEFTCTRL, KEY_RIGHTCTRL, KeyEvent::META_CTRL_ON),
    (KEY_LEFTMETA, KEY_RIGHTMETA, KeyEvent::META_META_ON),
];

/// Without Shift, and with it.
fn characters(key: u16) -> Option<(char, char)> {
    RUNS.iter().find_map(|(first, plain, shifted)| {
        plain.chars().zip(shifted.chars()).nth(key.checked_sub(*first)?.into())
    })
}

pub(super) fn plain_character(key: u16) -> Option<char> {
    characters(key).map(|(plain, _)| plain)
}

#[derive(Debug, Default)]
pub(super) struct UsTypist {
    held: BTreeSet<u16>,
    locks: Locks,
}

impl Typist for UsTypist {
    fn update(&mut self, key: u16, is_down: bool) {
        if !is_down {
            self.held.remove(&key);
            return;
        }
        self.held.insert(key);
        self.locks.caps ^= key == KEY_CAPSLOCK;
        self.locks.num ^= key == KEY_NUMLOCK;
    }

    fn type_key(&mut self, key: u16) -> String {
        let Some((plain, shifted)) = characters(key) else { return String::new() };
        let has_shift = self.meta_state() & KeyEvent::META_SHIFT_ON != 0;
        let needs_num_lock = key == KEY_KP5 || keycodes::without_num_lock(key).is_some();
        if needs_num_lock && (has_shift || !self.locks.num) {
            return String::new();
        }
        let is_shifted = has_shift != (self.locks.caps && plain.is_ascii_alphabetic());
        String::from(if is_shifted { shifted } else { plain })
    }

    fn plain_character(&self, key: u16) -> Option<char> {
        plain_character(key)
    }

    fn meta_state(&self) -> i32 {
        let is_held = |key| self.held.contains(&key);
        let held = MODIFIERS.iter().filter(|(left, right, _)| is_held(*left) || is_held(*right));
        held.map(|(_, _, bit)| bit).sum()
    }

    fn locks(&self) -> Locks {
        self.locks
    }
}
