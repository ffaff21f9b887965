//! Devices as their drivers describe them, and what is made of each.

use crate::input::classify::Class;
use crate::input::codes::*;
use crate::input::evdev::{Axis, Capabilities};

pub(super) const KEY_POWER: u16 = 116;
pub(super) const KEY_BACK: u16 = 158;
pub(super) const BTN_RIGHT: u16 = 0x111;
const BTN_GAMEPAD: u16 = 0x130;

fn device(properties: &[u16], keys: &[u16], axes: &[(u16, i32)]) -> Capabilities {
    Capabilities {
        properties: properties.iter().copied().collect(),
        keys: keys.iter().copied().collect(),
        absolute: axes.iter().map(|&(code, max)| (code, Axis { min: 0, max })).collect(),
        ..Capabilities::default()
    }
}

/// One unit is one pixel of the rig's panel, here and below.
const PLANE: [(u16, i32); 2] = [(ABS_X, 799), (ABS_Y, 479)];
const MT_PLANE: [(u16, i32); 2] = [(ABS_MT_POSITION_X, 799), (ABS_MT_POSITION_Y, 479)];
const SLOTS: [(u16, i32); 2] = [(ABS_MT_SLOT, 15), (ABS_MT_TRACKING_ID, 65535)];

pub(super) fn capacitive() -> Capabilities {
    device(&[INPUT_PROP_DIRECT], &[BTN_TOUCH], &[PLANE, MT_PLANE, SLOTS].concat())
}

pub(super) fn protocol_a() -> Capabilities {
    device(&[], &[BTN_TOUCH], &MT_PLANE)
}

/// It has a converter of 12 bits, and does not say that it lies on a screen.
pub(super) fn resistive() -> Capabilities {
    device(&[], &[BTN_TOUCH], &[(ABS_X, 4095), (ABS_Y, 4095)])
}

pub(super) fn pen() -> Capabilities {
    device(&[INPUT_PROP_DIRECT], &[BTN_TOOL_PEN, BTN_TOOL_RUBBER, BTN_TOUCH], &PLANE)
}

pub(super) fn mouse() -> Capabilities {
    let relative = [REL_X, REL_Y, REL_WHEEL, REL_HWHEEL].into();
    Capabilities { relative, ..device(&[], &[BTN_LEFT, BTN_RIGHT], &[]) }
}

pub(super) fn qemu_tablet() -> Capabilities {
    let axes = [(ABS_X, 32767), (ABS_Y, 32767)];
    let relative = [REL_WHEEL].into();
    Capabilities { relative, ..device(&[], &[BTN_LEFT, BTN_RIGHT, BTN_TOUCH], &axes) }
}

pub(super) fn touchpad() -> Capabilities {
    let keys = [BTN_LEFT, BTN_TOUCH, BTN_TOOL_FINGER, BTN_TOOL_DOUBLETAP];
    let plane = [(ABS_X, 1199), (ABS_Y, 699)];
    device(&[INPUT_PROP_POINTER], &keys, &[plane, MT_PLANE, SLOTS].concat())
}

pub(super) fn keyboard() -> Capabilities {
    Capabilities { keys: (1..=248).collect(), ..Capabilities::default() }
}

fn with_keys(mut device: Capabilities, keys: &[u16]) -> Capabilities {
    device.keys.extend(keys);
    device
}

#[test]
fn each_device_is_taken_for_what_it_is() {
    let cases = [
        (capacitive(), "a multi-touch panel"),
        (with_keys(capacitive(), &[BTN_LEFT, BTN_TOOL_FINGER]), "a multi-touch panel"),
        (protocol_a(), "a multi-touch panel"),
        (resistive(), "a single-touch panel"),
        (device(&[INPUT_PROP_DIRECT], &[BTN_LEFT], &PLANE), "a single-touch panel"),
        (pen(), "a pen"),
        (mouse(), "a mouse"),
        (qemu_tablet(), "an absolute mouse"),
        (touchpad(), "a touchpad"),
        (keyboard(), "a keyboard"),
        (with_keys(keyboard(), &[BTN_JOYSTICK]), "a keyboard"),
        (device(&[], &[KEY_POWER], &[]), "a keyboard"),
    ];
    for (device, expected) in cases {
        assert_eq!(Class::of(&device).unwrap().to_string(), expected, "{device:?}");
    }
    assert!(Class::of(&with_keys(capacitive(), &[KEY_BACK])).unwrap().has_keys);
}

#[test]
fn other_devices_are_left_alone() {
    let brightness_keys = device(&[], &[224, 225], &[]);
    let others = [
        device(&[INPUT_PROP_ACCELEROMETER], &[], &PLANE),
        device(&[], &[], &PLANE),
        device(&[], &[BTN_JOYSTICK], &PLANE),
        device(&[], &[BTN_GAMEPAD, KEY_BACK], &[PLANE, MT_PLANE].concat()),
        device(&[], &[BTN_TOUCH], &[(ABS_X, 0), (ABS_Y, 0)]),
        brightness_keys,
        Capabilities::default(),
    ];
    for device in others {
        assert!(Class::of(&device).is_none(), "{device:?}");
    }
}
