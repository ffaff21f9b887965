use super::devices::{KEY_BACK, KEY_POWER, keyboard};
use super::rig::*;
use crate::input::codes::*;
use crate::input::evdev::DeviceId;
use crate::input::keyboard::layout::Layout;
use crate::input::keyboard::{REPEAT_DELAY, REPEAT_PERIOD};

const KEY_EQUAL: u16 = 13;
const KEY_E: u16 = 18;
const KEY_Y: u16 = 21;
const KEY_ENTER: u16 = 28;
const KEY_SEMICOLON: u16 = 39;
const KEY_APOSTROPHE: u16 = 40;
const KEY_KP8: u16 = 72;

/// Presses the keys in their order, and lets them go in the opposite one.
fn chord(rig: &mut Rig, id: DeviceId, keys: &[u16]) -> Vec<String> {
    keys.iter().for_each(|&code| rig.send(id, &[key(code, 1)]));
    keys.iter().rev().for_each(|&code| rig.send(id, &[key(code, 0)]));
    rig.lines()
}

fn typed(rig: &mut Rig, id: DeviceId, chords: &[&[u16]]) -> String {
    let lines: Vec<_> = chords.iter().flat_map(|keys| chord(rig, id, keys)).collect();
    lines.iter().filter_map(|line| line.strip_prefix("text ")).collect()
}

/// `None` after a skip.
fn with_layout(name: &str) -> Option<(Rig, DeviceId)> {
    if let Err(error) = Layout::load("us(basic)") {
        bindery_skip::skip(error.to_string());
        return None;
    }
    let mut rig = Rig::with(IDENTITY, Layout::load(name).unwrap());
    let keys = rig.plug(&keyboard());
    Some((rig, keys))
}

#[test]
fn text_follows_its_key_but_not_for_a_control_key_or_a_shortcut() {
    let mut rig = Rig::new();
    let keys = rig.plug(&keyboard());
    let capital =
        ["DOWN SHIFT_LEFT meta 0x1", "DOWN A meta 0x1", "text A", "UP A meta 0x1", "UP SHIFT_LEFT"];
    assert_eq!(chord(&mut rig, keys, &[KEY_LEFTSHIFT, KEY_A]), capital);
    assert_eq!(chord(&mut rig, keys, &[KEY_ENTER]), ["DOWN ENTER", "UP ENTER"]);
    let shortcuts: [&[u16]; 3] =
        [&[KEY_RIGHTCTRL, KEY_A], &[KEY_LEFTALT, KEY_A], &[KEY_LEFTMETA, KEY_A]];
    assert_eq!(typed(&mut rig, keys, &shortcuts), "");
    assert_eq!(typed(&mut rig, keys, &[&[KEY_NUMERIC_0 + 7], &[KEY_NUMERIC_0 + 11]]), "7#");
}

#[test]
fn a_devices_buttons_have_androids_codes_and_only_the_volume_repeats() {
    let mut rig = Rig::new();
    let keys = rig.plug(&keyboard());
    let buttons = [
        (KEY_POWER, "POWER"),
        (142, "SLEEP"),
        (143, "WAKEUP"),
        (172, "HOME"),
        (KEY_BACK, "BACK"),
        (139, "MENU"),
        (114, "VOLUME_DOWN"),
        (115, "VOLUME_UP"),
    ];
    for (code, name) in buttons {
        assert_eq!(rig.report(keys, &[key(code, 1)]), [format!("DOWN {name}")]);
        assert_eq!(rig.seat.deadline().is_some(), name.starts_with("VOLUME"), "{name}");
        assert_eq!(rig.report(keys, &[key(code, 0)]), [format!("UP {name}")]);
    }
}

#[test]
fn the_last_key_repeats_until_it_is_let_go() {
    let mut rig = Rig::new();
    let keys = rig.plug(&keyboard());
    rig.report(keys, &[key(KEY_Q, 1)]);
    rig.report(keys, &[key(KEY_A, 1)]);
    assert_eq!(rig.seat.deadline(), Some(rig.now + REPEAT_DELAY));
    assert_eq!(rig.report(keys, &[key(KEY_A, 2)]), NOTHING);
    assert_eq!(rig.wait_for_the_deadline(), ["DOWN A repeat 1", "text a"]);
    assert_eq!(rig.seat.deadline(), Some(rig.now + REPEAT_PERIOD));
    assert_eq!(rig.report(keys, &[key(KEY_Q, 0)]), ["UP Q"]);
    assert_eq!(rig.wait_for_the_deadline(), ["DOWN A repeat 2", "text a"]);
    assert_eq!(rig.unplug(keys), ["UP A"]);
    assert_eq!(rig.seat.deadline(), None);
}

#[test]
fn each_device_has_its_own_locks_and_lamps() {
    let mut rig = Rig::new();
    let scanner = rig.plug(&keyboard());
    let keys = rig.plug_in_use(&keyboard(), &[]);
    assert_eq!(rig.lines(), ["caps false num true"]);
    assert_eq!(chord(&mut rig, keys, &[KEY_CAPSLOCK])[1], "caps true num true");
    assert_eq!(typed(&mut rig, keys, &[&[KEY_A], &[KEY_1], &[KEY_LEFTSHIFT, KEY_A]]), "A1a");
    assert_eq!(chord(&mut rig, keys, &[KEY_KP8]), ["DOWN 152", "text 8", "UP 152"]);
    assert_eq!(chord(&mut rig, keys, &[KEY_NUMLOCK])[1], "caps true num false");
    assert_eq!(chord(&mut rig, keys, &[KEY_KP8]), ["DOWN DPAD_UP", "UP DPAD_UP"]);
    assert_eq!(typed(&mut rig, scanner, &[&[KEY_A], &[KEY_KP8]]), "a8");
}

#[test]
fn keys_that_were_pressed_unseen_type_nothing_but_modifiers_count() {
    let mut rig = Rig::new();
    let keys = rig.plug_in_use(&keyboard(), &[key(KEY_ENTER, 1)]);
    rig.lines();
    assert_eq!(rig.report(keys, &[key(KEY_ENTER, 2), key(KEY_ENTER, 0)]), NOTHING);
    rig.report(keys, &[key(KEY_A, 1)]);
    let caught_up = rig.resynchronise(keys, &[key(KEY_LEFTSHIFT, 1), key(KEY_E, 1)]);
    assert_eq!(caught_up, ["UP A", "DOWN SHIFT_LEFT meta 0x1"]);
    assert_eq!(rig.seat.deadline(), None);
    assert_eq!(typed(&mut rig, keys, &[&[KEY_Q]]), "Q");
}

#[test]
fn the_built_in_layout_does_what_xkbs_does() {
    let Some((mut theirs, their_keys)) = with_layout("us(basic)") else { return };
    let mut ours = Rig::new();
    let our_keys = ours.plug(&keyboard());
    let locks = [KEY_CAPSLOCK, KEY_NUMLOCK];
    // The rest are keys of other countries, and of media.
    let usual = (1..=83).chain(86..=88).chain(96..=100).chain(102..=111).chain([KEY_KPEQUAL]);
    let usual: Vec<_> = usual.filter(|code| !locks.contains(code)).collect();
    for lock in [KEY_CAPSLOCK, KEY_NUMLOCK, KEY_CAPSLOCK, KEY_NUMLOCK] {
        for &code in &usual {
            for keys in [&[code][..], &[KEY_LEFTSHIFT, code], &[KEY_LEFTCTRL, code]] {
                let expected = chord(&mut theirs, their_keys, keys);
                assert_eq!(chord(&mut ours, our_keys, keys), expected, "{keys:?}");
            }
        }
        // xkb puts a light out when the key is released, and we when it is pressed.
        let mut both =
            [chord(&mut ours, our_keys, &[lock]), chord(&mut theirs, their_keys, &[lock])];
        both.iter_mut().for_each(|lines| lines.sort());
        assert_eq!(both[0], both[1]);
    }
}

#[test]
fn a_german_keyboard_has_its_letters_altgr_and_dead_keys() {
    let Some((mut rig, keys)) = with_layout("de") else { return };
    assert_eq!(chord(&mut rig, keys, &[KEY_Y]), ["DOWN Z", "text z", "UP Z"]);
    assert_eq!(typed(&mut rig, keys, &[&[KEY_LEFTSHIFT, KEY_SEMICOLON]]), "Ö");
    assert_eq!(typed(&mut rig, keys, &[&[KEY_RIGHTALT, KEY_Q], &[KEY_RIGHTALT, KEY_E]]), "@€");
    let acute: &[u16] = &[KEY_EQUAL];
    assert_eq!(typed(&mut rig, keys, &[acute]), "");
    assert_eq!(typed(&mut rig, keys, &[&[KEY_E], &[KEY_LEFTSHIFT], &[KEY_E]]), "ée");
    assert_eq!(typed(&mut rig, keys, &[acute, &[KEY_LEFTSHIFT, KEY_E]]), "É");
    assert_eq!(typed(&mut rig, keys, &[acute, &[KEY_Q]]), "q");
    assert_eq!(typed(&mut rig, keys, &[&[KEY_ENTER], &[KEY_LEFTCTRL, KEY_Y]]), "");
}

#[test]
fn a_variant_is_loaded_and_other_scripts_keep_the_latin_codes() {
    let Some((mut rig, keys)) = with_layout("us(intl)") else { return };
    assert_eq!(typed(&mut rig, keys, &[&[KEY_APOSTROPHE], &[KEY_A]]), "á");
    let Some((mut rig, keys)) = with_layout("ru") else { return };
    assert_eq!(chord(&mut rig, keys, &[KEY_A]), ["DOWN A", "text ф", "UP A"]);
}

#[test]
fn a_layout_that_cannot_be_had_is_named_with_the_remedy() {
    let error = |name| Layout::load(name).err().unwrap().to_string();
    for name in ["de(", "(intl)", "../de", "de,us", "de\0"] {
        assert!(error(name).contains("is no name of a keyboard layout"), "{name}");
    }
    for name in ["atlantis", "de(atlantis)"] {
        assert!(error(name).contains(name) && error(name).contains("xkb-data"), "{}", error(name));
    }
}
