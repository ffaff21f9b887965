//! Android's code for each of Linux's keys.

use bindery_proto::view::KeyCode;

use super::us;
use crate::input::codes::*;

/// Android's codes that [`KeyCode`] has no names for.
const NUM_LOCK: KeyCode = KeyCode(143);
const NUMPAD_0: i32 = 144;
const NUMPAD_DIVIDE: KeyCode = KeyCode(154);
const NUMPAD_MULTIPLY: KeyCode = KeyCode(155);
const NUMPAD_SUBTRACT: KeyCode = KeyCode(156);
const NUMPAD_ADD: KeyCode = KeyCode(157);
const NUMPAD_DOT: KeyCode = KeyCode(158);
const NUMPAD_COMMA: KeyCode = KeyCode(159);
const NUMPAD_EQUALS: KeyCode = KeyCode(161);

/// By where the key lies on a US keyboard.
pub(in crate::input) fn of_key(key: u16) -> Option<KeyCode> {
    let printed = || of_character(us::plain_character(key).or(of_phone_pad(key))?);
    of_number_pad(key).or_else(|| of_named_key(key)).or_else(printed)
}

/// The key that has this on it.
pub(super) fn of_character(character: char) -> Option<KeyCode> {
    let after = |first: KeyCode, start: char| KeyCode(first.0 + (character as i32 - start as i32));
    Some(match character {
        'a'..='z' => after(KeyCode::A, 'a'),
        '0'..='9' => after(KeyCode::DIGIT_0, '0'),
        ' ' => KeyCode::SPACE,
        '#' => KeyCode::POUND,
        '\'' => KeyCode::APOSTROPHE,
        '*' => KeyCode::STAR,
        '+' => KeyCode::PLUS,
        ',' => KeyCode::COMMA,
        '-' => KeyCode::MINUS,
        '.' => KeyCode::PERIOD,
        '/' => KeyCode::SLASH,
        ';' => KeyCode::SEMICOLON,
        '=' => KeyCode::EQUALS,
        '@' => KeyCode::AT,
        '[' => KeyCode::LEFT_BRACKET,
        '\\' => KeyCode::BACKSLASH,
        ']' => KeyCode::RIGHT_BRACKET,
        '`' => KeyCode::GRAVE,
        _ => return None,
    })
}

/// Whether layouts put other things on the key. The digits keep their codes in all of them.
pub(super) fn follows_the_layout(key: u16) -> bool {
    (KEY_0 + 1..KEY_RIGHTSHIFT).contains(&key) && of_named_key(key).is_none()
}

/// What a key of a pad like a telephone's types, in every layout.
pub(super) fn of_phone_pad(key: u16) -> Option<char> {
    "0123456789*#".chars().nth(key.checked_sub(KEY_NUMERIC_0)?.into())
}

/// What a key of the number pad does while it types nothing.
pub(super) fn without_num_lock(key: u16) -> Option<KeyCode> {
    Some(match key {
        71 => KeyCode::MOVE_HOME,
        72 => KeyCode::DPAD_UP,
        73 => KeyCode::PAGE_UP,
        75 => KeyCode::DPAD_LEFT,
        77 => KeyCode::DPAD_RIGHT,
        79 => KeyCode::MOVE_END,
        80 => KeyCode::DPAD_DOWN,
        81 => KeyCode::PAGE_DOWN,
        82 => KeyCode::INSERT,
        83 => KeyCode::FORWARD_DEL,
        _ => return None,
    })
}

pub(super) fn is_modifier(key: u16) -> bool {
    let left = [KEY_LEFTSHIFT, KEY_LEFTCTRL, KEY_LEFTALT, KEY_LEFTMETA];
    let right = [KEY_RIGHTSHIFT, KEY_RIGHTCTRL, KEY_RIGHTALT, KEY_RIGHTMETA];
    left.contains(&key) || right.contains(&key)
}

/// The keys that the system keeps for itself.
pub(in crate::input) fn is_for_the_system(code: KeyCode) -> bool {
    [KeyCode::HOME, KeyCode::POWER, KeyCode::SLEEP, KeyCode::WAKEUP].contains(&code)
}

pub(super) fn repeats(key: u16, code: KeyCode) -> bool {
    let locks = [KeyCode::CAPS_LOCK, KeyCode::SCROLL_LOCK, NUM_LOCK];
    let acts_once = [KeyCode::BACK, KeyCode::FORWARD, KeyCode::MENU].contains(&code);
    !(is_modifier(key) || locks.contains(&code) || acts_once || is_for_the_system(code))
}

fn of_number_pad(key: u16) -> Option<KeyCode> {
    let digit = |first_key: u16, first: i32| KeyCode(NUMPAD_0 + first + i32::from(key - first_key));
    Some(match key {
        KEY_NUMLOCK => NUM_LOCK,
        71..=73 => digit(71, 7),
        75..=77 => digit(75, 4),
        79..=81 => digit(79, 1),
        82 => KeyCode(NUMPAD_0),
        74 => NUMPAD_SUBTRACT,
        78 => NUMPAD_ADD,
        83 => NUMPAD_DOT,
        96 => KeyCode::NUMPAD_ENTER,
        121 => NUMPAD_COMMA,
        KEY_KPASTERISK => NUMPAD_MULTIPLY,
        KEY_KPSLASH => NUMPAD_DIVIDE,
        KEY_KPEQUAL => NUMPAD_EQUALS,
        _ => return None,
    })
}

/// A comment has Linux's name where it differs from Android's.
fn of_named_key(key: u16) -> Option<KeyCode> {
    Some(match key {
        1 => KeyCode::ESCAPE,
        14 => KeyCode::DEL, // BACKSPACE
        15 => KeyCode::TAB,
        28 | 101 => KeyCode::ENTER, // and LINEFEED
        KEY_LEFTCTRL => KeyCode::CTRL_LEFT,
        KEY_RIGHTCTRL => KeyCode::CTRL_RIGHT,
        KEY_LEFTSHIFT => KeyCode::SHIFT_LEFT,
        KEY_RIGHTSHIFT => KeyCode::SHIFT_RIGHT,
        KEY_LEFTALT => KeyCode::ALT_LEFT,
        KEY_RIGHTALT => KeyCode::ALT_RIGHT,
        KEY_LEFTMETA => KeyCode::META_LEFT,
        KEY_RIGHTMETA => KeyCode::META_RIGHT,
        KEY_CAPSLOCK => KeyCode::CAPS_LOCK,
        KEY_102ND => KeyCode::BACKSLASH,
        59..=68 => KeyCode(KeyCode::F1.0 + i32::from(key - 59)),
        70 => KeyCode::SCROLL_LOCK,
        87 => KeyCode::F11,
        88 => KeyCode::F12,
        99 => KeyCode::SYSRQ,
        102 => KeyCode::MOVE_HOME, // HOME
        103 => KeyCode::DPAD_UP,
        104 => KeyCode::PAGE_UP,
        105 => KeyCode::DPAD_LEFT,
        106 => KeyCode::DPAD_RIGHT,
        107 => KeyCode::MOVE_END,
        108 => KeyCode::DPAD_DOWN,
        109 => KeyCode::PAGE_DOWN,
        110 => KeyCode::INSERT,
        111 => KeyCode::FORWARD_DEL, // DELETE
        113 => KeyCode::VOLUME_MUTE, // MUTE
        114 => KeyCode::VOLUME_DOWN,
        115 => KeyCode::VOLUME_UP,
        116 => KeyCode::POWER,
        119 => KeyCode::BREAK,              // PAUSE
        127 | 139 | 0x1b6 => KeyCode::MENU, // COMPOSE, MENU, CONTEXT_MENU
        128 | 166 => KeyCode::MEDIA_STOP,   // STOP, STOPCD
        133 => KeyCode::COPY,
        135 => KeyCode::PASTE,
        137 => KeyCode::CUT,
        142 | 205 => KeyCode::SLEEP, // and SUSPEND
        143 => KeyCode::WAKEUP,
        150 => KeyCode::EXPLORER,       // WWW
        155 | 215 => KeyCode::ENVELOPE, // MAIL, EMAIL
        158 | 174 => KeyCode::BACK,     // and EXIT
        159 => KeyCode::FORWARD,
        163 => KeyCode::MEDIA_NEXT,
        164 => KeyCode::MEDIA_PLAY_PAUSE,
        165 => KeyCode::MEDIA_PREVIOUS,
        168 => KeyCode::MEDIA_REWIND,
        169 => KeyCode::CALL, // PHONE
        172 => KeyCode::HOME, // HOMEPAGE
        200 | 207 => KeyCode::MEDIA_PLAY,
        201 => KeyCode::MEDIA_PAUSE,
        208 => KeyCode::MEDIA_FAST_FORWARD,
        212 => KeyCode::CAMERA,
        217 => KeyCode::SEARCH,
        226 => KeyCode::HEADSETHOOK,            // MEDIA
        248 => KeyCode::MUTE,                   // MICMUTE
        0x111 | 0x113 | 0x116 => KeyCode::BACK, // BTN_RIGHT, BTN_SIDE, BTN_BACK
        0x114 | 0x115 => KeyCode::FORWARD,      // BTN_EXTRA, BTN_FORWARD
        0x160 | 0x161 => KeyCode::DPAD_CENTER,  // OK, SELECT
        0x163 => KeyCode::CLEAR,
        0x244 => KeyCode::APP_SWITCH, // APPSELECT
        _ => return None,
    })
}
