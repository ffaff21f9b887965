//! Multi-touch protocol B: each contact has a slot, and only what changes is sent.

use bindery_proto::view::ToolType;

use super::panel::{Contact, Panel};
use crate::input::codes::*;
use crate::input::evdev::{MAX_SLOTS, Plane, Raw, Snapshot};

#[derive(Debug)]
pub(in crate::input) struct Slots {
    plane: Plane,
    slots: Vec<Slot>,
    /// `None` while the device talks of a slot that is not followed.
    current: Option<usize>,
}

/// Its values outlast its contact: the kernel does not repeat them for the next one.
#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    tracking_id: Option<i32>,
    place: (i32, i32),
    tool: i32,
    is_hovering: bool,
}

impl Slots {
    pub(in crate::input) fn new(plane: Plane) -> Self {
        Self { plane, slots: Vec::new(), current: Some(0) }
    }

    fn set(&mut self, code: u16, value: i32) {
        if code == ABS_MT_SLOT {
            self.current = usize::try_from(value).ok().filter(|&index| index < MAX_SLOTS);
        }
        let Some(index) = self.current else { return };
        if index >= self.slots.len() {
            self.slots.resize(index + 1, Slot::default());
        }
        let slot = &mut self.slots[index];
        match code {
            ABS_MT_TRACKING_ID => slot.tracking_id = (value >= 0).then_some(value),
            ABS_MT_POSITION_X => slot.place.0 = value,
            ABS_MT_POSITION_Y => slot.place.1 = value,
            ABS_MT_TOOL_TYPE => slot.tool = value,
            ABS_MT_DISTANCE => slot.is_hovering = value > 0,
            _ => {}
        }
    }

    fn contact(&self, index: usize, slot: &Slot) -> Option<Contact> {
        let tracking_id = slot.tracking_id.filter(|_| !slot.is_hovering)?;
        Some(Contact {
            key: (index, tracking_id),
            place: self.plane.normalise(slot.place),
            tool: if slot.tool == MT_TOOL_PEN { ToolType::STYLUS } else { ToolType::FINGER },
            is_palm: slot.tool == MT_TOOL_PALM,
        })
    }
}

impl Panel for Slots {
    fn feed(&mut self, event: Raw) {
        if event.kind == EV_ABS {
            self.set(event.code, event.value);
        }
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        *self = Self::new(self.plane);
        for &(code, value) in &snapshot.axes {
            self.set(code, value);
        }
    }

    fn contacts(&self) -> Vec<Contact> {
        let slots = self.slots.iter().enumerate();
        slots.filter_map(|(index, slot)| self.contact(index, slot)).collect()
    }
}
