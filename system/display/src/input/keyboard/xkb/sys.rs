//! Owners for libxkbcommon's objects.
//!
//! Each holds one counted reference to a live object, from its making until its drop. An object
//! holds references of its own to those that it was made from. None of them is `Send`.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::ptr::{self, NonNull};

use xkbcommon_dl::xkb_compose_compile_flags::XKB_COMPOSE_COMPILE_NO_FLAGS;
use xkbcommon_dl::xkb_compose_state_flags::XKB_COMPOSE_STATE_NO_FLAGS;
use xkbcommon_dl::xkb_context_flags::XKB_CONTEXT_NO_ENVIRONMENT_NAMES;
use xkbcommon_dl::xkb_key_direction::{XKB_KEY_DOWN, XKB_KEY_UP};
use xkbcommon_dl::xkb_keymap_compile_flags::XKB_KEYMAP_COMPILE_NO_FLAGS;
use xkbcommon_dl::xkb_log_level::XKB_LOG_LEVEL_CRITICAL;
use xkbcommon_dl::{
    XkbCommon, XkbCommonCompose, xkb_compose_state, xkb_compose_status, xkb_compose_table,
    xkb_context, xkb_keymap, xkb_rule_names, xkb_state, xkb_state_component,
};

#[derive(Clone, Copy)]
pub(super) struct Library {
    keys: &'static XkbCommon,
    compose: &'static XkbCommonCompose,
}

impl Library {
    pub(super) fn open() -> Option<Self> {
        let keys = xkbcommon_dl::xkbcommon_option()?;
        Some(Self { keys, compose: xkbcommon_dl::xkbcommon_compose_option()? })
    }

    /// `None` if the machine has no folder of layouts.
    pub(super) fn new_context(self) -> Option<Context> {
        // SAFETY: it takes no pointer.
        let context = unsafe { (self.keys.xkb_context_new)(XKB_CONTEXT_NO_ENVIRONMENT_NAMES) };
        let context = NonNull::new(context)?;
        // SAFETY: the context is live.
        unsafe { (self.keys.xkb_context_set_log_level)(context.as_ptr(), XKB_LOG_LEVEL_CRITICAL) };
        Some(Context(self, context))
    }
}

pub(super) struct Context(Library, NonNull<xkb_context>);

impl Context {
    pub(super) fn keymap(&self, layout: &CStr, variant: &CStr) -> Option<Keymap> {
        let names = xkb_rule_names {
            rules: c"evdev".as_ptr(),
            model: c"pc105".as_ptr(),
            layout: layout.as_ptr(),
            variant: variant.as_ptr(),
            options: c"".as_ptr(),
        };
        let compile = *self.0.keys.xkb_keymap_new_from_names;
        // SAFETY: the context is live, and the names are C strings that outlast the call.
        let keymap = unsafe { compile(self.1.as_ptr(), &names, XKB_KEYMAP_COMPILE_NO_FLAGS) };
        Some(Keymap(self.0, NonNull::new(keymap)?))
    }

    pub(super) fn compose_table(&self, locale: &CStr) -> Option<ComposeTable> {
        let load = *self.0.compose.xkb_compose_table_new_from_locale;
        // SAFETY: the context is live, and the locale is a C string.
        let table = unsafe { load(self.1.as_ptr(), locale.as_ptr(), XKB_COMPOSE_COMPILE_NO_FLAGS) };
        Some(ComposeTable(self.0, NonNull::new(table)?))
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: this gives up the reference that `self` holds.
        unsafe { (self.0.keys.xkb_context_unref)(self.1.as_ptr()) }
    }
}

pub(super) struct Keymap(Library, NonNull<xkb_keymap>);

impl Keymap {
    pub(super) fn new_state(&self) -> Option<State> {
        // SAFETY: the keymap is live.
        let state = NonNull::new(unsafe { (self.0.keys.xkb_state_new)(self.1.as_ptr()) })?;
        Some(State { library: self.0, state, keymap: self.1 })
    }
}

impl Drop for Keymap {
    fn drop(&mut self) {
        // SAFETY: this gives up the reference that `self` holds.
        unsafe { (self.0.keys.xkb_keymap_unref)(self.1.as_ptr()) }
    }
}

/// Its methods take Linux's code of a key. The library accepts any number.
pub(super) struct State {
    library: Library,
    state: NonNull<xkb_state>,
    /// The state keeps it alive.
    keymap: NonNull<xkb_keymap>,
}

impl State {
    pub(super) fn update(&mut self, key: u16, is_down: bool) {
        let direction = if is_down { XKB_KEY_DOWN } else { XKB_KEY_UP };
        let update = *self.library.keys.xkb_state_update_key;
        // SAFETY: the state is live.
        unsafe { update(self.state.as_ptr(), xkb_code(key), direction) };
    }

    pub(super) fn symbol(&self, key: u16) -> u32 {
        // SAFETY: the state is live.
        unsafe { (self.library.keys.xkb_state_key_get_one_sym)(self.state.as_ptr(), xkb_code(key)) }
    }

    pub(super) fn text(&self, key: u16) -> String {
        let get = *self.library.keys.xkb_state_key_get_utf8;
        // SAFETY: the state is live, and the buffer has that size.
        read_text(|buffer, size| unsafe { get(self.state.as_ptr(), xkb_code(key), buffer, size) })
    }

    pub(super) fn plain_character(&self, key: u16) -> Option<char> {
        let get = *self.library.keys.xkb_keymap_key_get_syms_by_level;
        let mut symbols = ptr::null();
        // SAFETY: the keymap is live, and the call writes one pointer.
        let count = unsafe { get(self.keymap.as_ptr(), xkb_code(key), 0, 0, &mut symbols) };
        if count != 1 {
            return None;
        }
        // SAFETY: `symbols` points to `count` symbols within the keymap.
        char::from_u32(unsafe { (self.library.keys.xkb_keysym_to_utf32)(*symbols) })
    }

    pub(super) fn is_active(&self, modifier: &CStr) -> bool {
        let ask = *self.library.keys.xkb_state_mod_name_is_active;
        let effective = xkb_state_component::XKB_STATE_MODS_EFFECTIVE;
        // SAFETY: the state is live, and the name is a C string.
        unsafe { ask(self.state.as_ptr(), modifier.as_ptr(), effective) > 0 }
    }
}

impl Drop for State {
    fn drop(&mut self) {
        // SAFETY: this gives up the reference that `self` holds.
        unsafe { (self.library.keys.xkb_state_unref)(self.state.as_ptr()) }
    }
}

pub(super) struct ComposeTable(Library, NonNull<xkb_compose_table>);

impl ComposeTable {
    pub(super) fn new_composer(&self) -> Option<Composer> {
        let new = *self.0.compose.xkb_compose_state_new;
        // SAFETY: the table is live.
        let state = unsafe { new(self.1.as_ptr(), XKB_COMPOSE_STATE_NO_FLAGS) };
        Some(Composer(self.0, NonNull::new(state)?))
    }
}

impl Drop for ComposeTable {
    fn drop(&mut self) {
        // SAFETY: this gives up the reference that `self` holds.
        unsafe { (self.0.compose.xkb_compose_table_unref)(self.1.as_ptr()) }
    }
}

pub(super) struct Composer(Library, NonNull<xkb_compose_state>);

pub(super) enum Composed {
    /// The symbol is no part of a sequence, or has broken one off.
    Nothing,
    Pending,
    Text(String),
}

impl Composer {
    pub(super) fn feed(&mut self, symbol: u32) -> Composed {
        let (library, state) = (self.0.compose, self.1.as_ptr());
        // SAFETY: the state is live.
        let status = unsafe {
            (library.xkb_compose_state_feed)(state, symbol);
            (library.xkb_compose_state_get_status)(state)
        };
        let composed = match status {
            xkb_compose_status::XKB_COMPOSE_COMPOSING => return Composed::Pending,
            xkb_compose_status::XKB_COMPOSE_COMPOSED => {
                let get = *library.xkb_compose_state_get_utf8;
                // SAFETY: the state is live, and the buffer has that size.
                Composed::Text(read_text(|buffer, size| unsafe { get(state, buffer, size) }))
            }
            _ => Composed::Nothing,
        };
        // A modifier leaves the status as it is, and would type the same text again.
        // SAFETY: the state is live.
        unsafe { (library.xkb_compose_state_reset)(state) };
        composed
    }
}

impl Drop for Composer {
    fn drop(&mut self) {
        // SAFETY: this gives up the reference that `self` holds.
        unsafe { (self.0.compose.xkb_compose_state_unref)(self.1.as_ptr()) }
    }
}

/// XKB numbers the keys as X11 does.
fn xkb_code(key: u16) -> u32 {
    u32::from(key) + 8
}

/// `fill` works as `snprintf` does.
fn read_text(fill: impl FnOnce(*mut c_char, usize) -> c_int) -> String {
    let mut buffer = [0_u8; 64];
    let length = fill(buffer.as_mut_ptr().cast(), buffer.len());
    let length = usize::try_from(length).ok().filter(|&length| length < buffer.len());
    String::from_utf8_lossy(&buffer[..length.unwrap_or(0)]).into_owned()
}
