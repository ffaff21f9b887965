//! Tells from a device's capabilities what it is. One device can both point and have keys.

use std::fmt;

use super::codes::*;
use super::evdev::{Capabilities, Plane};
use super::keyboard::keycodes;

#[derive(Clone, Copy, Debug)]
pub(super) enum Pointing {
    /// Multi-touch protocol B.
    Slots(Plane),
    /// Multi-touch protocol A.
    Anonymous(Plane),
    SingleTouch(Plane),
    Pen(Plane),
    Mouse,
    AbsoluteMouse(Plane),
    Touchpad(Plane),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Class {
    pub(super) pointing: Option<Pointing>,
    pub(super) has_keys: bool,
}

impl Class {
    /// `None` for a device that is to be left to other programs.
    pub(super) fn of(device: &Capabilities) -> Option<Self> {
        if device.properties.contains(&INPUT_PROP_ACCELEROMETER) || is_joystick(device) {
            return None;
        }
        let pointing = pointing(device);
        let has_keys = device.keys.iter().any(|&key| keycodes::of_key(key).is_some());
        (pointing.is_some() || has_keys).then_some(Self { pointing, has_keys })
    }
}

/// Some keyboards and panels claim a joystick's buttons as well.
fn is_joystick(device: &Capabilities) -> bool {
    let has_its_buttons = device.keys.range(BTN_JOYSTICK..=BTN_THUMBR).next().is_some();
    let is_more = [KEY_A, BTN_TOUCH].iter().any(|key| device.keys.contains(key));
    has_its_buttons && !is_more && !is_relative_mouse(device)
}

fn is_relative_mouse(device: &Capabilities) -> bool {
    let moves = device.relative.contains(&REL_X) && device.relative.contains(&REL_Y);
    moves && device.keys.contains(&BTN_LEFT)
}

fn pointing(device: &Capabilities) -> Option<Pointing> {
    let has = |key| device.keys.contains(&key);
    let is_direct = device.properties.contains(&INPUT_PROP_DIRECT);
    let is_indirect = device.properties.contains(&INPUT_PROP_POINTER);
    let plane = device.plane(ABS_X, ABS_Y);

    let has_pad_keys = has(BTN_TOOL_FINGER) || (is_indirect && has(BTN_TOUCH));
    if has_pad_keys && !is_direct && !has(BTN_TOOL_PEN) {
        return plane.map(Pointing::Touchpad);
    }
    // Before the panels, since some mice have a surface that feels fingers.
    if is_relative_mouse(device) && !is_direct && plane.is_none() {
        return Some(Pointing::Mouse);
    }
    if let Some(plane) = device.plane(ABS_MT_POSITION_X, ABS_MT_POSITION_Y) {
        let has_slots = device.absolute.contains_key(&ABS_MT_SLOT);
        return Some(if has_slots { Pointing::Slots(plane) } else { Pointing::Anonymous(plane) });
    }
    match plane? {
        plane if has(BTN_TOOL_PEN) => Some(Pointing::Pen(plane)),
        // QEMU's tablet claims BTN_TOUCH too.
        plane if has(BTN_LEFT) && !is_direct => Some(Pointing::AbsoluteMouse(plane)),
        plane if has(BTN_TOUCH) || has(BTN_LEFT) => Some(Pointing::SingleTouch(plane)),
        _ => None,
    }
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self.pointing {
            Some(Pointing::Slots(_) | Pointing::Anonymous(_)) => "a multi-touch panel",
            Some(Pointing::SingleTouch(_)) => "a single-touch panel",
            Some(Pointing::Pen(_)) => "a pen",
            Some(Pointing::Mouse) => "a mouse",
            Some(Pointing::AbsoluteMouse(_)) => "an absolute mouse",
            Some(Pointing::Touchpad(_)) => "a touchpad",
            None => "a keyboard",
        })
    }
}
