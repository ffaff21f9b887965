//! Resistive panels and pens: one place, and a button that says whether it is touched.

use std::collections::BTreeSet;

use bindery_proto::view::ToolType;

use super::panel::{Contact, Panel};
use crate::input::codes::*;
use crate::input::evdev::{Plane, Raw, Snapshot};

const TOUCHING: [u16; 2] = [BTN_TOUCH, BTN_LEFT];
const NEAR: [u16; 2] = [BTN_TOOL_PEN, BTN_TOOL_RUBBER];

#[derive(Debug)]
pub(in crate::input) struct Single {
    plane: Plane,
    place: (i32, i32),
    buttons: BTreeSet<u16>,
}

impl Single {
    pub(in crate::input) fn new(plane: Plane) -> Self {
        Self { plane, place: (0, 0), buttons: BTreeSet::new() }
    }

    fn set(&mut self, code: u16, value: i32) {
        match code {
            ABS_X => self.place.0 = value,
            ABS_Y => self.place.1 = value,
            _ => {}
        }
    }

    fn is_any_down(&self, buttons: [u16; 2]) -> bool {
        buttons.iter().any(|button| self.buttons.contains(button))
    }
}

impl Panel for Single {
    fn feed(&mut self, event: Raw) {
        match event.kind {
            EV_ABS => self.set(event.code, event.value),
            EV_KEY if event.value == 0 => _ = self.buttons.remove(&event.code),
            EV_KEY => _ = self.buttons.insert(event.code),
            _ => {}
        }
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        self.buttons.clone_from(&snapshot.keys);
        for &(code, value) in &snapshot.axes {
            self.set(code, value);
        }
    }

    fn contacts(&self) -> Vec<Contact> {
        let tool = if self.is_any_down(NEAR) { ToolType::STYLUS } else { ToolType::FINGER };
        let contact = Contact::new((0, 0), self.plane.normalise(self.place), tool);
        self.is_any_down(TOUCHING).then_some(contact).into_iter().collect()
    }

    fn hovering(&self) -> Option<(f64, f64)> {
        let hovers = self.is_any_down(NEAR) && !self.is_any_down(TOUCHING);
        hovers.then(|| self.plane.normalise(self.place))
    }
}
