//! The XKB keymap: a US keyboard, and spare keys that get whatever other characters are typed.
//!
//! Keys are known by Linux's codes. The keymap includes no file, so a client needs no XKB data.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Write as _};
use std::sync::LazyLock;

use bindery_proto::view::KeyCode as Code;
use rustix::fs::{MemfdFlags, memfd_create};

/// The bits of `wl_keyboard.modifiers`.
pub(super) const SHIFT: u32 = 1;
pub(super) const CONTROL: u32 = 4;
pub(super) const ALT: u32 = 8;
pub(super) const SUPER: u32 = 64;

/// Codes that mean nothing to a program which goes by the code and not by the keymap.
const FIRST_SPARE: u32 = 768;
pub(super) const SPARES: usize = 128;
/// What XKB adds to Linux's codes.
const XKB_OFFSET: u32 = 8;

/// The code of a row's first key, and what its keys type without and with shift.
const ROWS: [(u32, &str, &str); 5] = [
    (2, "1234567890-=", "!@#$%^&*()_+"),
    (16, "qwertyuiop[]", "QWERTYUIOP{}"),
    (30, "asdfghjkl;'`", "ASDFGHJKL:\"~"),
    (43, "\\zxcvbnm,./", "|ZXCVBNM<>?"),
    (57, " ", " "),
];

/// From Android's code 144 on, with what each types.
const NUMBER_PAD: [(u32, &str, char); 15] = [
    (82, "KP_0", '0'),
    (79, "KP_1", '1'),
    (80, "KP_2", '2'),
    (81, "KP_3", '3'),
    (75, "KP_4", '4'),
    (76, "KP_5", '5'),
    (77, "KP_6", '6'),
    (71, "KP_7", '7'),
    (72, "KP_8", '8'),
    (73, "KP_9", '9'),
    (98, "KP_Divide", '/'),
    (55, "KP_Multiply", '*'),
    (74, "KP_Subtract", '-'),
    (78, "KP_Add", '+'),
    (83, "KP_Decimal", '.'),
];

const MODIFIERS: [(Code, u32, &str, &str); 8] = [
    (Code::SHIFT_LEFT, 42, "Shift_L", "Shift"),
    (Code::SHIFT_RIGHT, 54, "Shift_R", "Shift"),
    (Code::CTRL_LEFT, 29, "Control_L", "Control"),
    (Code::CTRL_RIGHT, 97, "Control_R", "Control"),
    (Code::ALT_LEFT, 56, "Alt_L", "Mod1"),
    (Code::ALT_RIGHT, 100, "Alt_R", "Mod1"),
    (Code::META_LEFT, 125, "Super_L", "Mod4"),
    (Code::META_RIGHT, 126, "Super_R", "Mod4"),
];

const NAMED: [(Code, u32, &str); 46] = [
    (Code::ESCAPE, 1, "Escape"),
    (Code::DEL, 14, "BackSpace"),
    (Code::TAB, 15, "Tab, ISO_Left_Tab"),
    (Code::ENTER, 28, "Return"),
    (Code::F1, 59, "F1"),
    (Code::F2, 60, "F2"),
    (Code::F3, 61, "F3"),
    (Code::F4, 62, "F4"),
    (Code::F5, 63, "F5"),
    (Code::F6, 64, "F6"),
    (Code::F7, 65, "F7"),
    (Code::F8, 66, "F8"),
    (Code::F9, 67, "F9"),
    (Code::F10, 68, "F10"),
    (Code::F11, 87, "F11"),
    (Code::F12, 88, "F12"),
    (Code::NUMPAD_ENTER, 96, "KP_Enter"),
    (Code::SYSRQ, 99, "Print"),
    (Code::MOVE_HOME, 102, "Home"),
    (Code::DPAD_UP, 103, "Up"),
    (Code::PAGE_UP, 104, "Prior"),
    (Code::DPAD_LEFT, 105, "Left"),
    (Code::DPAD_RIGHT, 106, "Right"),
    (Code::MOVE_END, 107, "End"),
    (Code::DPAD_DOWN, 108, "Down"),
    (Code::PAGE_DOWN, 109, "Next"),
    (Code::INSERT, 110, "Insert"),
    (Code::FORWARD_DEL, 111, "Delete"),
    (Code::VOLUME_MUTE, 113, "XF86AudioMute"),
    (Code::VOLUME_DOWN, 114, "XF86AudioLowerVolume"),
    (Code::VOLUME_UP, 115, "XF86AudioRaiseVolume"),
    (Code::BREAK, 119, "Pause"),
    (Code::MENU, 127, "Menu"),
    (Code::COPY, 133, "XF86Copy"),
    (Code::PASTE, 135, "XF86Paste"),
    (Code::CUT, 137, "XF86Cut"),
    (Code::BACK, 158, "XF86Back"),
    (Code::FORWARD, 159, "XF86Forward"),
    (Code::MEDIA_NEXT, 163, "XF86AudioNext"),
    (Code::MEDIA_PLAY_PAUSE, 164, "XF86AudioPlay"),
    (Code::MEDIA_PREVIOUS, 165, "XF86AudioPrev"),
    (Code::MEDIA_STOP, 166, "XF86AudioStop"),
    (Code::MEDIA_REWIND, 168, "XF86AudioRewind"),
    (Code::MEDIA_PAUSE, 201, "XF86AudioPause"),
    (Code::MEDIA_FAST_FORWARD, 208, "XF86AudioForward"),
    (Code::SEARCH, 217, "XF86Search"),
];

const TYPES_AND_RULES: &str = r#"xkb_types "bindery" {
  type "ONE_LEVEL" { modifiers = none; };
  type "TWO_LEVEL" { modifiers = Shift; map[Shift] = Level2; };
  type "ALPHABETIC" { modifiers = Shift + Lock; map[Shift] = Level2; map[Lock] = Level2; };
  type "KEYPAD" { modifiers = none; };
};
xkb_compat "bindery" {
  virtual_modifiers Alt, Super;
  interpret Alt_L { virtualModifier = Alt; action = SetMods(modifiers = modMapMods); };
  interpret Super_L { virtualModifier = Super; action = SetMods(modifiers = modMapMods); };
  interpret Any + AnyOf(all) { action = SetMods(modifiers = modMapMods); };
};
"#;

static KEYS: LazyLock<Vec<Key>> = LazyLock::new(fixed_keys);

#[derive(Debug)]
pub(super) struct Key {
    /// Android's.
    code: Code,
    /// Linux's.
    pub(super) number: u32,
    symbols: String,
    /// Without and with shift.
    pub(super) types: Option<[char; 2]>,
}

#[derive(Debug, Default)]
pub(super) struct Keymap {
    /// What the spare keys type.
    spares: Vec<char>,
    /// Changes whenever they do.
    pub(super) version: u64,
}

impl Key {
    pub(super) fn with_code(code: Code) -> Option<&'static Self> {
        let code = match code {
            Code::DPAD_CENTER => Code::ENTER,
            Code::MEDIA_PLAY => Code::MEDIA_PLAY_PAUSE,
            other => other,
        };
        KEYS.iter().find(|key| key.code == code)
    }

    fn typing(character: char) -> Option<&'static Self> {
        match character {
            '\n' => Self::with_code(Code::ENTER),
            '\t' => Self::with_code(Code::TAB),
            _ => KEYS.iter().find(|key| key.types.is_some_and(|it| it.contains(&character))),
        }
    }
}

impl Keymap {
    /// Sees to it that each of up to [`SPARES`] characters has a key.
    pub(super) fn make_room_for(&mut self, text: &[char]) {
        let mut needed: Vec<char> = text.to_vec();
        needed.retain(|it| !it.is_control() && Key::typing(*it).is_none());
        needed.sort_unstable();
        needed.dedup();
        let missing: Vec<char> =
            needed.iter().copied().filter(|it| !self.spares.contains(it)).collect();
        if missing.is_empty() {
            return;
        }
        if self.spares.len() + missing.len() <= SPARES {
            self.spares.extend(missing);
        } else {
            self.spares = needed;
        }
        self.version += 1;
    }

    /// The key and the modifiers that type a character.
    pub(super) fn stroke_for(&self, character: char) -> Option<(u32, u32)> {
        if let Some(key) = Key::typing(character) {
            let is_plain = key.types.is_none_or(|[plain, _]| plain == character);
            return Some((key.number, if is_plain { 0 } else { SHIFT }));
        }
        let spare = (FIRST_SPARE..).zip(&self.spares).find(|(_, it)| **it == character);
        spare.map(|(number, _)| (number, 0))
    }

    /// A file for one client, which may write to it, and its length.
    pub(super) fn to_file(&self) -> io::Result<(File, u32)> {
        let text = self.text() + "\0";
        let mut file = File::from(memfd_create("keymap", MemfdFlags::CLOEXEC)?);
        file.write_all(text.as_bytes())?;
        Ok((file, text.len().try_into().map_err(io::Error::other)?))
    }

    fn text(&self) -> String {
        let fixed = KEYS.iter().map(|key| (key.number, key.symbols.clone()));
        let spares = (FIRST_SPARE..).zip(self.spares.iter().copied().map(symbol));
        let (mut codes, mut symbols) = (String::new(), String::new());
        for (number, names) in fixed.chain(spares) {
            let _ = writeln!(codes, "  <K{number}> = {};", number + XKB_OFFSET);
            let _ = writeln!(symbols, "  key <K{number}> {{ [ {names} ] }};");
        }
        for (_, number, _, modifier) in MODIFIERS {
            let _ = writeln!(symbols, "  modifier_map {modifier} {{ <K{number}> }};");
        }
        format!(
            "xkb_keymap {{\nxkb_keycodes \"bindery\" {{\n{codes}}};\n{TYPES_AND_RULES}\
             xkb_symbols \"bindery\" {{\n  name[Group1] = \"English (US)\";\n{symbols}}};\n}};\n"
        )
    }
}

fn symbol(character: char) -> String {
    format!("U{:04X}", u32::from(character))
}

fn fixed_keys() -> Vec<Key> {
    let mut keys = Vec::new();
    for (first, plain, shifted) in ROWS {
        for (number, (plain, shifted)) in (first..).zip(plain.chars().zip(shifted.chars())) {
            let symbols = format!("{}, {}", symbol(plain), symbol(shifted));
            keys.push(Key { code: code_of(plain), number, symbols, types: Some([plain, shifted]) });
        }
    }
    for (code, (number, name, typed)) in (144..).zip(NUMBER_PAD) {
        keys.push(Key { code: Code(code), number, symbols: name.into(), types: Some([typed; 2]) });
    }
    let modifiers = MODIFIERS.map(|(code, number, name, _)| (code, number, name));
    for (code, number, name) in NAMED.into_iter().chain(modifiers) {
        keys.push(Key { code, number, symbols: name.into(), types: None });
    }
    keys
}

fn code_of(character: char) -> Code {
    let after = |first: Code, start: char| Code(first.0 + (character as i32 - start as i32));
    match character {
        'a'..='z' => after(Code::A, 'a'),
        '0'..='9' => after(Code::DIGIT_0, '0'),
        '\'' => Code::APOSTROPHE,
        ',' => Code::COMMA,
        '-' => Code::MINUS,
        '.' => Code::PERIOD,
        '/' => Code::SLASH,
        ';' => Code::SEMICOLON,
        '=' => Code::EQUALS,
        '[' => Code::LEFT_BRACKET,
        '\\' => Code::BACKSLASH,
        ']' => Code::RIGHT_BRACKET,
        '`' => Code::GRAVE,
        _ => Code::SPACE,
    }
}
