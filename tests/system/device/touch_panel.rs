//! A multi-touch panel, made with the kernel's uinput since Debian's QEMU has none.

use std::fs::File;
use std::io::Write;

use super::rig::PANEL;
use super::sys;

const KEYS: u16 = 1;
const AXES: u16 = 3;
const BUTTON_TOUCH: u16 = 0x14a;
const DIRECT: u16 = 1;
const SLOT: u16 = 0x2f;
const X: u16 = 0x35;
const Y: u16 = 0x36;
const TRACKING_ID: u16 = 0x39;

pub(super) const NAME: &str = "Test panel";

/// It is unplugged by being dropped.
pub(super) struct TouchPanel(File);

impl TouchPanel {
    pub(super) fn plug() -> Self {
        let mut file = File::options().write(true).open("/dev/uinput").unwrap();
        for (request, bit) in [
            (sys::SET_EVENT, KEYS),
            (sys::SET_EVENT, AXES),
            (sys::SET_KEY, BUTTON_TOUCH),
            (sys::SET_PROPERTY, DIRECT),
        ] {
            sys::set_bit(&file, request, bit);
        }
        // A `uinput_user_dev`: the name, the ids, and the axes' maxima, minima, fuzz and flat.
        let mut description = vec![0; 92 + 4 * 4 * 64];
        description[..NAME.len()].copy_from_slice(NAME.as_bytes());
        for (axis, most) in [(SLOT, 9), (X, PANEL.0 - 1), (Y, PANEL.1 - 1), (TRACKING_ID, 65_535)] {
            sys::set_bit(&file, sys::SET_AXIS, axis);
            let most = i32::try_from(most).unwrap().to_ne_bytes();
            description[92 + 4 * usize::from(axis)..][..4].copy_from_slice(&most);
        }
        file.write_all(&description).unwrap();
        sys::create(&file);
        Self(file)
    }

    pub(super) fn press(&self, finger: i32, (x, y): (i32, i32)) {
        self.report(&[(SLOT, finger), (TRACKING_ID, 100 + finger), (X, x), (Y, y)]);
    }

    pub(super) fn lift(&self, finger: i32) {
        self.report(&[(SLOT, finger), (TRACKING_ID, -1)]);
    }

    fn report(&self, axes: &[(u16, i32)]) {
        let events = axes.iter().map(|&(axis, value)| (AXES, axis, value)).chain([(0, 0, 0)]);
        let mut bytes = Vec::new();
        for (kind, code, value) in events {
            // The kernel fills the time in.
            bytes.extend([0; size_of::<nix::libc::timeval>()]);
            bytes.extend([kind.to_ne_bytes(), code.to_ne_bytes()].concat());
            bytes.extend(value.to_ne_bytes());
        }
        (&self.0).write_all(&bytes).unwrap();
    }
}
