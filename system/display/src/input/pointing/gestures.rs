//! Makes Android's gestures of the contacts of all devices.
//!
//! There is one gesture at a time, of one device. A touch on another device cancels it, so that
//! something which rests on a panel locks nobody out. Only a pen's stroke is not interrupted: the
//! other touch is probably the hand that holds it.

use std::collections::BTreeSet;

use bindery_proto::view::{MotionAction, MotionEvent, Pointer, ToolType};

use super::panel::{Contact, ContactKey};
use super::placing::Place;
use crate::input::evdev::DeviceId;

const MAX_POINTERS: usize = MotionEvent::MAX_POINTERS as usize;

#[derive(Debug, Default)]
pub(in crate::input) struct Gestures {
    current: Option<Gesture>,
    /// Contacts that count for nothing until they are lifted.
    ignored: BTreeSet<(DeviceId, ContactKey)>,
    events: Vec<MotionEvent>,
}

#[derive(Debug)]
struct Gesture {
    device: DeviceId,
    tool: ToolType,
    /// In the order of their ids.
    fingers: Vec<(ContactKey, Pointer)>,
}

impl Gesture {
    fn event(&self, action: MotionAction, index: usize) -> MotionEvent {
        let action_index = i32::try_from(index).unwrap_or_default();
        MotionEvent { action, action_index, tool_type: self.tool, ..MotionEvent::default() }
            .with_pointers(self.fingers.iter().map(|(_, pointer)| *pointer))
    }

    fn has(&self, key: ContactKey) -> bool {
        self.fingers.iter().any(|(own, _)| *own == key)
    }

    /// The index of a finger that is not among `contacts`.
    fn lifted(&self, contacts: &[Contact<Place>]) -> Option<usize> {
        self.fingers.iter().position(|(key, _)| contacts.iter().all(|it| it.key != *key))
    }
}

impl Gestures {
    /// The events since the last call. They lack their time and their meta state.
    pub(in crate::input) fn take_events(&mut self) -> Vec<MotionEvent> {
        std::mem::take(&mut self.events)
    }

    /// The device whose gesture is under way.
    pub(in crate::input) fn owner(&self) -> Option<DeviceId> {
        self.current.as_ref().map(|gesture| gesture.device)
    }

    /// `contacts` are all that touch the device now. As on Android, the fingers that have gone
    /// come first, then one move, and then the new fingers.
    pub(in crate::input) fn update(&mut self, device: DeviceId, contacts: &[Contact<Place>]) {
        let is_down = |key| contacts.iter().any(|contact| contact.key == key);
        self.ignored.retain(|&(owner, key)| owner != device || is_down(key));
        for palm in contacts.iter().filter(|contact| contact.is_palm) {
            if self.of(device).is_some_and(|gesture| gesture.has(palm.key)) {
                self.cancel();
            }
            self.ignored.insert((device, palm.key));
        }
        if self.owner() == Some(device) {
            self.lift_and_move(contacts);
        }
        for contact in contacts {
            let is_known = self.of(device).is_some_and(|gesture| gesture.has(contact.key));
            if !is_known && !self.ignored.contains(&(device, contact.key)) {
                self.press(device, contact);
            }
        }
    }

    /// After events were lost. Nobody knows where a finger was lifted then, so that is no click.
    pub(in crate::input) fn resume(&mut self, device: DeviceId, contacts: &[Contact<Place>]) {
        if self.of(device).is_some_and(|gesture| gesture.lifted(contacts).is_some()) {
            self.cancel();
        }
        self.update(device, contacts);
    }

    /// Has these contacts, and no others of the device, count for nothing.
    pub(in crate::input) fn ignore<Any>(&mut self, device: DeviceId, contacts: &[Contact<Any>]) {
        self.forget(device);
        self.ignored.extend(contacts.iter().map(|contact| (device, contact.key)));
    }

    pub(in crate::input) fn forget(&mut self, device: DeviceId) {
        if self.owner() == Some(device) {
            self.cancel();
        }
        self.ignored.retain(|&(owner, _)| owner != device);
    }

    pub(in crate::input) fn cancel(&mut self) {
        let Some(gesture) = self.current.take() else { return };
        self.events.push(gesture.event(MotionAction::CANCEL, 0));
        self.ignored.extend(gesture.fingers.iter().map(|(key, _)| (gesture.device, *key)));
    }

    fn of(&self, device: DeviceId) -> Option<&Gesture> {
        self.current.as_ref().filter(|gesture| gesture.device == device)
    }

    fn lift_and_move(&mut self, contacts: &[Contact<Place>]) {
        let Some(gesture) = &mut self.current else { return };
        while let Some(index) = gesture.lifted(contacts) {
            let is_last = gesture.fingers.len() == 1;
            let action = if is_last { MotionAction::UP } else { MotionAction::POINTER_UP };
            self.events.push(gesture.event(action, index));
            gesture.fingers.remove(index);
        }
        let mut has_moved = false;
        for (key, pointer) in &mut gesture.fingers {
            let Some(contact) = contacts.iter().find(|it| it.key == *key) else { continue };
            has_moved |= (pointer.x, pointer.y) != contact.place;
            (pointer.x, pointer.y) = contact.place;
        }
        if has_moved {
            self.events.push(gesture.event(MotionAction::MOVE, 0));
        }
        self.current.take_if(|gesture| gesture.fingers.is_empty());
    }

    fn press(&mut self, device: DeviceId, contact: &Contact<Place>) {
        if let Some(gesture) = &self.current {
            let joins = gesture.device == device && gesture.tool == contact.tool;
            let is_full = gesture.fingers.len() == MAX_POINTERS;
            if (joins && is_full) || (!joins && gesture.tool == ToolType::STYLUS) {
                self.ignored.insert((device, contact.key));
                return;
            }
            if !joins {
                self.cancel();
            }
        }
        let new = Gesture { device, tool: contact.tool, fingers: Vec::new() };
        let gesture = self.current.get_or_insert(new);
        // The lowest free id is the first place where an index and an id differ.
        let taken = gesture.fingers.iter().zip(0..).take_while(|((_, it), id)| it.id == *id);
        let index = taken.count();
        let (id, (x, y)) = (i32::try_from(index).unwrap_or_default(), contact.place);
        gesture.fingers.insert(index, (contact.key, Pointer::new(id, x, y)));
        let is_first = gesture.fingers.len() == 1;
        let action = if is_first { MotionAction::DOWN } else { MotionAction::POINTER_DOWN };
        self.events.push(gesture.event(action, index));
    }
}
