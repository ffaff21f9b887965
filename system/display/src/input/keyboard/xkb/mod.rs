//! The machine's keyboard layouts, through libxkbcommon, which is opened only if one is asked for.

mod sys;

use std::ffi::{CStr, CString};

use anyhow::{Context as _, Result, anyhow};
use bindery_proto::view::KeyEvent;

use self::sys::{Composed, Composer};
use super::layout::{Locks, Typist};
use crate::TAG;

/// Its table of accents covers all languages, and the machine need not have the locale itself.
const COMPOSE_LOCALE: &CStr = c"en_US.UTF-8";

const MODIFIERS: [(&CStr, i32); 4] = [
    (c"Shift", KeyEvent::META_SHIFT_ON),
    (c"Mod1", KeyEvent::META_ALT_ON),
    (c"Control", KeyEvent::META_CTRL_ON),
    (c"Mod4", KeyEvent::META_META_ON),
];

pub(super) struct Keymap {
    keys: sys::Keymap,
    accents: Option<sys::ComposeTable>,
}

impl Keymap {
    pub(super) fn load(name: &str) -> Result<Self> {
        let (layout, variant) = split(name).with_context(|| {
            format!("{name:?} is no name of a keyboard layout, such as de or us(intl)")
        })?;
        let library = sys::Library::open().with_context(|| {
            format!(
                "the keyboard layout {name:?} needs libxkbcommon.so.0: install the packages \
                 libxkbcommon0, xkb-data and libx11-data"
            )
        })?;
        let unknown = || {
            anyhow!(
                "there is no keyboard layout {name:?} in /usr/share/X11/xkb/symbols: check the \
                 name, or install the package xkb-data"
            )
        };
        let context = library.new_context().ok_or_else(unknown)?;
        let keys = context.keymap(&layout, &variant).ok_or_else(unknown)?;
        let accents = context.compose_table(COMPOSE_LOCALE);
        if accents.is_none() {
            log::warn!(target: TAG,
                "Dead keys type nothing, since /usr/share/X11/locale has no table of accents: \
                 install the package libx11-data"
            );
        }
        Ok(Self { keys, accents })
    }

    /// `None` if there is no memory.
    pub(super) fn new_typist(&self) -> Option<XkbTypist> {
        let composer = self.accents.as_ref().and_then(sys::ComposeTable::new_composer);
        Some(XkbTypist { state: self.keys.new_state()?, composer })
    }
}

/// `us(intl)` is the layout `us` in its variant `intl`.
fn split(name: &str) -> Option<(CString, CString)> {
    let (layout, variant) = match name.split_once('(') {
        Some((layout, rest)) => (layout, rest.strip_suffix(')')?),
        None => (name, ""),
    };
    let is_word =
        |text: &str| text.chars().all(|it| it.is_ascii_alphanumeric() || "-_".contains(it));
    if layout.is_empty() || !is_word(layout) || !is_word(variant) {
        return None;
    }
    CString::new(layout).ok().zip(CString::new(variant).ok())
}

pub(super) struct XkbTypist {
    state: sys::State,
    composer: Option<Composer>,
}

impl Typist for XkbTypist {
    fn update(&mut self, key: u16, is_down: bool) {
        self.state.update(key, is_down);
    }

    fn type_key(&mut self, key: u16) -> String {
        let symbol = self.state.symbol(key);
        match self.composer.as_mut().map(|composer| composer.feed(symbol)) {
            Some(Composed::Pending) => String::new(),
            Some(Composed::Text(text)) => text,
            Some(Composed::Nothing) | None => self.state.text(key),
        }
    }

    fn plain_character(&self, key: u16) -> Option<char> {
        self.state.plain_character(key)
    }

    fn meta_state(&self) -> i32 {
        let active = MODIFIERS.iter().filter(|(name, _)| self.state.is_active(name));
        active.map(|(_, bit)| bit).sum()
    }

    fn locks(&self) -> Locks {
        Locks { caps: self.state.is_active(c"Lock"), num: self.state.is_active(c"Mod2") }
    }
}
