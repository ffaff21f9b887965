//! A system on the virtual machine's card, seen and touched through QEMU.

use std::cell::Cell;
use std::fs;
use std::ops::Deref;

use super::qemu::{Image, Qemu};
use crate::harness::{Descendant, System, descendants, eventually};

pub(super) const PANEL: (usize, usize) = (640, 480);
pub(super) const OUTPUT: &str = "/sys/class/drm/card0-Virtual-1";

/// An emulated core misses the usual deadlines.
const PATIENT: [&str; 4] = [
    "deadline.activity-pause=60s",
    "deadline.activity-idle=60s",
    "deadline.attach=60s",
    "deadline.zygote=60s",
];

pub(super) struct Device {
    pub(super) system: System,
    pub(super) qemu: Qemu,
    /// Where the tablet's cursor was last put.
    pointer: Cell<Option<(usize, usize)>>,
}

impl Deref for Device {
    type Target = System;

    fn deref(&self) -> &System {
        &self.system
    }
}

impl Device {
    pub(super) fn unbooted() -> Self {
        Self { system: System::unbooted(), qemu: Qemu::connect(), pointer: Cell::new(None) }
    }

    pub(super) fn boot(&mut self, settings: &[&str]) {
        let all = ["display=drm"].iter().chain(&PATIENT).chain(settings);
        self.system.reboot_with(|boot| boot.args(all.map(|setting| format!("--set={setting}"))));
        self.pointer.set(None);
    }

    /// A pixel of the panel, which is the screen's too unless that is turned.
    pub(super) fn tap(&self, place: (usize, usize)) {
        self.qemu.tap(place, PANEL);
        self.pointer.set(Some(place));
    }

    /// Waits until QEMU shows what `screencap` saves, but for the cursor. Gives QEMU's picture.
    #[track_caller]
    pub(super) fn check_picture(&self) -> Image {
        let file = self.scratch().join("screen.png");
        let is_near = |tip: (usize, usize), (x, y): (usize, usize)| {
            tip.0.abs_diff(x) < 20 && tip.1.abs_diff(y) < 20
        };
        eventually(|| {
            self.ok(&["screencap", file.to_str().unwrap()]);
            let (saved, shown) = (Image::from_png(&file), self.qemu.screendump());
            if saved.size != shown.size {
                return Err(format!("the screen is {:?}, the panel {:?}", saved.size, shown.size));
            }
            let mut wrong = saved.differences(&shown, 200);
            wrong.retain(|place| !self.pointer.get().is_some_and(|tip| is_near(tip, *place)));
            if wrong.is_empty() {
                Ok(shown)
            } else {
                Err(format!("these pixels differ: {wrong:?}"))
            }
        })
    }

    #[track_caller]
    pub(super) fn wait_for_panel(&self, what: &str, holds: impl Fn(&Image) -> bool) {
        eventually(|| {
            holds(&self.qemu.screendump()).then_some(()).ok_or(format!("not so: {what}"))
        });
    }

    pub(super) fn driver(&self) -> Descendant {
        let is_driver = |it: &Descendant| {
            let name = fs::read_to_string(format!("/proc/{}/comm", it.pid));
            name.is_ok_and(|name| name == "bindery-display\n") && !it.has_ended()
        };
        let find = || descendants(self.daemon_pid()).into_iter().find(is_driver);
        eventually(|| find().ok_or("there is no driver".to_owned()))
    }
}

#[track_caller]
pub(super) fn wait_for_file(path: &str, expected: &str) {
    eventually(|| match fs::read_to_string(path).unwrap().trim() {
        text if text == expected => Ok(()),
        text => Err(format!("{path} has {text:?}, not {expected:?}")),
    });
}
