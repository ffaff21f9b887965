//! Mice and touchpads: what each report asks of the cursor.

use std::mem;

use crate::input::codes::*;
use crate::input::evdev::{Plane, Raw, Snapshot};

/// How far the cursor goes for a finger that crosses a touchpad.
const PIXELS_ACROSS_A_PAD: f64 = 1200.0;
/// How much of that two fingers go for one notch of a wheel.
const PIXELS_PER_NOTCH: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::input) enum Motion {
    /// In pixels of the screen.
    By(f64, f64),
    /// To a normalised place on the panel.
    To(f64, f64),
}

#[derive(Debug, Default)]
pub(in crate::input) struct Report {
    pub(in crate::input) motion: Option<Motion>,
    /// In notches, to the right and away from the user.
    pub(in crate::input) scroll: (f64, f64),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::input) enum Sensor {
    Relative,
    Absolute(Plane),
    Pad(Plane),
}

#[derive(Debug)]
pub(in crate::input) struct Mouse {
    sensor: Sensor,
    is_pressed: bool,
    moved: (f64, f64),
    scrolled: (f64, f64),
    place: (i32, i32),
    is_touched: bool,
    has_two_fingers: bool,
    /// The place in the last report. A pad forgets it when its fingers change.
    last_place: Option<(i32, i32)>,
}

impl Mouse {
    pub(in crate::input) fn new(sensor: Sensor) -> Self {
        Self {
            sensor,
            is_pressed: false,
            moved: (0.0, 0.0),
            scrolled: (0.0, 0.0),
            place: (0, 0),
            is_touched: false,
            has_two_fingers: false,
            last_place: None,
        }
    }

    pub(in crate::input) fn is_pressed(&self) -> bool {
        self.is_pressed
    }

    pub(in crate::input) fn feed(&mut self, event: Raw) {
        let (amount, is_down) = (f64::from(event.value), event.value != 0);
        match (event.kind, event.code) {
            (EV_REL, REL_X) => self.moved.0 += amount,
            (EV_REL, REL_Y) => self.moved.1 += amount,
            (EV_REL, REL_HWHEEL) => self.scrolled.0 += amount,
            (EV_REL, REL_WHEEL) => self.scrolled.1 += amount,
            (EV_ABS, code) => self.set(code, event.value),
            (EV_KEY, BTN_LEFT) => self.is_pressed = is_down,
            (EV_KEY, BTN_TOUCH) if matches!(self.sensor, Sensor::Absolute(_)) => {
                self.is_pressed = is_down;
            }
            (EV_KEY, BTN_TOUCH) => (self.is_touched, self.last_place) = (is_down, None),
            (EV_KEY, BTN_TOOL_DOUBLETAP) => {
                (self.has_two_fingers, self.last_place) = (is_down, None);
            }
            _ => {}
        }
    }

    /// A press that was missed stays missed: nobody knows where it was.
    pub(in crate::input) fn restore(&mut self, snapshot: &Snapshot) {
        *self = Self {
            is_pressed: self.is_pressed && snapshot.keys.contains(&BTN_LEFT),
            is_touched: snapshot.keys.contains(&BTN_TOUCH),
            has_two_fingers: snapshot.keys.contains(&BTN_TOOL_DOUBLETAP),
            ..Self::new(self.sensor)
        };
        for &(code, value) in &snapshot.axes {
            self.set(code, value);
        }
    }

    /// At a `SYN_REPORT`.
    pub(in crate::input) fn finish_report(&mut self) -> Report {
        let (mut moved, mut scroll) = (mem::take(&mut self.moved), mem::take(&mut self.scrolled));
        let last_place = self.last_place.replace(self.place);
        match (self.sensor, last_place) {
            (Sensor::Absolute(plane), _) if moved == (0.0, 0.0) => {
                // Another mouse may have taken the cursor away since.
                let counts = last_place != Some(self.place) || self.is_pressed;
                let (x, y) = plane.normalise(self.place);
                return Report { motion: counts.then_some(Motion::To(x, y)), scroll };
            }
            (Sensor::Pad(plane), Some((last_x, last_y))) if self.is_touched => {
                let scale = PIXELS_ACROSS_A_PAD / plane.x.length();
                let dx = (f64::from(self.place.0) - f64::from(last_x)) * scale;
                let dy = (f64::from(self.place.1) - f64::from(last_y)) * scale;
                if self.has_two_fingers {
                    // What is shown follows the fingers, as on a touch panel.
                    scroll = (-dx / PIXELS_PER_NOTCH, dy / PIXELS_PER_NOTCH);
                } else {
                    moved = (dx, dy);
                }
            }
            _ => {}
        }
        Report { motion: (moved != (0.0, 0.0)).then_some(Motion::By(moved.0, moved.1)), scroll }
    }

    fn set(&mut self, code: u16, value: i32) {
        match code {
            ABS_X => self.place.0 = value,
            ABS_Y => self.place.1 = value,
            _ => {}
        }
    }
}
