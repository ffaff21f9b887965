//! Multi-touch protocol A: each report lists all contacts, in any order and often with no ids.

use std::mem;

use bindery_proto::view::ToolType;

use super::panel::{Contact, ContactKey, Panel};
use crate::input::codes::*;
use crate::input::evdev::{Plane, Raw, Snapshot};

/// Bounds the work of matching, which grows with the square.
const MAX_CONTACTS: usize = 32;

#[derive(Debug)]
pub(in crate::input) struct Anonymous {
    plane: Plane,
    unfinished: Unfinished,
    /// In the report that is under way.
    listed: Vec<Listed>,
    contacts: Vec<Contact>,
    last_serial: i32,
}

#[derive(Debug, Default)]
struct Unfinished {
    x: Option<i32>,
    y: Option<i32>,
    tracking_id: Option<i32>,
    has_no_pressure: bool,
}

#[derive(Debug)]
struct Listed {
    place: (f64, f64),
    key: Option<ContactKey>,
}

/// The first part of a key says who has numbered the contact.
const BY_DEVICE: usize = 0;
const BY_US: usize = 1;

impl Anonymous {
    pub(in crate::input) fn new(plane: Plane) -> Self {
        let (listed, contacts) = (Vec::new(), Vec::new());
        Self { plane, unfinished: Unfinished::default(), listed, contacts, last_serial: 0 }
    }

    fn finish_contact(&mut self) {
        let Unfinished { x, y, tracking_id, has_no_pressure } = mem::take(&mut self.unfinished);
        let Some(place) = x.zip(y) else { return };
        if has_no_pressure || self.listed.len() == MAX_CONTACTS {
            return;
        }
        let key = tracking_id.map(|id| (BY_DEVICE, id));
        let is_taken = self.listed.iter().any(|other| other.key == key);
        let key = key.filter(|_| !is_taken);
        self.listed.push(Listed { place: self.plane.normalise(place), key });
    }

    fn finish_report(&mut self) {
        self.finish_contact();
        self.inherit_keys();
        self.contacts.clear();
        for Listed { place, key } in self.listed.drain(..) {
            let key = key.unwrap_or_else(|| {
                self.last_serial = self.last_serial.wrapping_add(1);
                (BY_US, self.last_serial)
            });
            self.contacts.push(Contact::new(key, place, ToolType::FINGER));
        }
    }

    /// Pairs the contacts with those of the last report, the nearest first.
    fn inherit_keys(&mut self) {
        let mut pairs = Vec::new();
        for old in self.contacts.iter().filter(|old| old.key.0 == BY_US) {
            for (index, new) in self.listed.iter().enumerate() {
                let distance = (new.place.0 - old.place.0).hypot(new.place.1 - old.place.1);
                pairs.push((distance, old.key, index));
            }
        }
        pairs.sort_by(|one, other| one.0.total_cmp(&other.0));
        for (_, key, index) in pairs {
            if self.listed.iter().all(|new| new.key != Some(key)) {
                self.listed[index].key.get_or_insert(key);
            }
        }
    }
}

impl Panel for Anonymous {
    fn feed(&mut self, event: Raw) {
        match (event.kind, event.code) {
            (EV_ABS, ABS_MT_POSITION_X) => self.unfinished.x = Some(event.value),
            (EV_ABS, ABS_MT_POSITION_Y) => self.unfinished.y = Some(event.value),
            (EV_ABS, ABS_MT_TRACKING_ID) => self.unfinished.tracking_id = Some(event.value),
            (EV_ABS, ABS_MT_PRESSURE) => self.unfinished.has_no_pressure = event.value <= 0,
            (EV_SYN, SYN_MT_REPORT) => self.finish_contact(),
            (EV_SYN, SYN_REPORT) => self.finish_report(),
            _ => {}
        }
    }

    /// The kernel keeps no contacts for this protocol. The next report has them all.
    fn restore(&mut self, _: &Snapshot) {
        *self = Self { last_serial: self.last_serial, ..Self::new(self.plane) };
    }

    fn contacts(&self) -> Vec<Contact> {
        self.contacts.clone()
    }
}
