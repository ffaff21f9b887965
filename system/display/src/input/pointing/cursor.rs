//! The one cursor that all mice share. It shows only while a mouse is in use.

use super::mouse::Motion;
use super::placing::{Place, Placing, narrow};
use crate::input::evdev::{DeviceId, Nanos, SECOND};

/// How long the cursor stays after a mouse was last used.
pub(in crate::input) const LINGER: Nanos = 3 * SECOND;

#[derive(Debug, Default)]
pub(in crate::input) struct Cursor {
    /// `None` stands for the middle of the screen.
    place: Option<Place>,
    /// While it shows: the mouse that was used last, and when.
    last_use: Option<(DeviceId, Nanos)>,
}

impl Cursor {
    /// Shows the cursor, and gives its new place.
    pub(in crate::input) fn use_with(
        &mut self,
        mouse: DeviceId,
        motion: Option<Motion>,
        placing: &Placing,
        time: Nanos,
    ) -> Place {
        let (x, y) = self.place.unwrap_or(placing.centre());
        let place = match motion {
            Some(Motion::By(dx, dy)) => placing.clamp((x + narrow(dx), y + narrow(dy))),
            Some(Motion::To(x, y)) => placing.place((x, y)),
            None => (x, y),
        };
        (self.place, self.last_use) = (Some(place), Some((mouse, time)));
        place
    }

    pub(in crate::input) fn shown_at(&self) -> Option<Place> {
        self.last_use.and(self.place)
    }

    pub(in crate::input) fn user(&self) -> Option<DeviceId> {
        self.last_use.map(|(mouse, _)| mouse)
    }

    pub(in crate::input) fn idle_at(&self) -> Option<Nanos> {
        self.last_use.map(|(_, time)| time.saturating_add(LINGER))
    }

    pub(in crate::input) fn hide(&mut self) {
        self.last_use = None;
    }
}
