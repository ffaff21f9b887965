//! What touches a panel, whichever protocol the panel speaks.

use bindery_proto::view::ToolType;

use crate::input::evdev::{Raw, Snapshot};

pub(in crate::input) use super::anonymous::Anonymous;
pub(in crate::input) use super::single::Single;
pub(in crate::input) use super::slots::Slots;

/// Tells a contact from the others of its device, for as long as it lasts.
pub(in crate::input) type ContactKey = (usize, i32);

/// Something that touches. `Place` is normalised as it comes from a panel, and then in pixels.
#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct Contact<Place = (f64, f64)> {
    pub(in crate::input) key: ContactKey,
    pub(in crate::input) place: Place,
    pub(in crate::input) tool: ToolType,
    pub(in crate::input) is_palm: bool,
}

impl<Place> Contact<Place> {
    pub(in crate::input) fn new(key: ContactKey, place: Place, tool: ToolType) -> Self {
        Self { key, place, tool, is_palm: false }
    }

    pub(in crate::input) fn at<Other>(&self, place: Other) -> Contact<Other> {
        Contact { key: self.key, place, tool: self.tool, is_palm: self.is_palm }
    }
}

pub(in crate::input) trait Panel {
    fn feed(&mut self, event: Raw);

    fn restore(&mut self, snapshot: &Snapshot);

    /// As of the last `SYN_REPORT` or snapshot.
    fn contacts(&self) -> Vec<Contact>;

    /// Where a pen is that is near, and does not touch.
    fn hovering(&self) -> Option<(f64, f64)> {
        None
    }
}
