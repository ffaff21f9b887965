//! Takes a program's frames to the window, and paces it by the display.
//!
//! Damage is copied into the canvas. Where most of the picture has changed and is one buffer, that
//! goes to the compositor as it is, and the program gets it back once another has taken its place.

use std::mem;
use std::time::Duration;

use bindery_app::internal::show_instead;
use bindery_app::prelude::*;
use bindery_app::view::{FrameTime, Rect};
use bindery_wayland::{Loan, Screen, Server};

/// Until the display has said.
pub(super) const USUAL_REFRESH_MILLIHERTZ: i32 = 60_000;
const OPAQUE: u32 = 0xff00_0000;

#[derive(Default)]
pub(super) struct Frames {
    refresh_millihertz: Option<i32>,
    shown: Option<Loan>,
    /// What the compositor may still be reading.
    replaced: Vec<Loan>,
    /// The time of a refresh of which the program is told once it has a buffer to draw in.
    untold_refresh: Option<i64>,
}

impl Frames {
    /// True if [`on_handed_over`](Self::on_handed_over) is to follow.
    pub(super) fn draw(&mut self, server: &mut Server, canvas: &mut Canvas<'_>) -> bool {
        let (place, background) = (canvas.screen_bounds(), canvas.style().background);
        let (width, height, scale) = (place.width(), place.height(), canvas.density());
        let refresh_millihertz = self.refresh_millihertz.unwrap_or(USUAL_REFRESH_MILLIHERTZ);
        server.set_screen(Screen { width, height, scale, refresh_millihertz });
        let (all, damage) = (Rect::of_size(width, height), server.take_damage());
        let damage = if canvas.is_blank() { all } else { damage };
        if damage.is_empty() {
            return false;
        }

        let is_opaque = background >= OPAQUE;
        let may_borrow = is_opaque && damage.area() >= all.area() / 2;
        let loan = may_borrow.then(|| server.borrow_picture()).flatten();
        if let Some(loan) = &loan {
            show_instead(canvas, loan.memory.clone(), loan.offset);
        } else if !server.status().has_windows {
            canvas.fill(background);
        } else {
            let area = if self.shown.is_some() || !is_opaque { all } else { damage };
            let pixels = canvas.pixels_to_replace(area);
            server.paint(pixels, area);
            // In a translucent window the pixels' top bytes count.
            if !is_opaque {
                pixels.iter_mut().for_each(|pixel| *pixel |= OPAQUE);
            }
        }
        self.replaced.extend(mem::replace(&mut self.shown, loan));
        !self.replaced.is_empty()
    }

    pub(super) fn on_refresh(&mut self, server: &mut Server, time: FrameTime) {
        let rate = Duration::from_secs(1000).as_nanos().checked_div(time.interval.as_nanos());
        self.refresh_millihertz = rate.and_then(|rate| rate.try_into().ok());
        let will_replace = self.shown.is_some() && server.status().is_damaged;
        if will_replace || !self.replaced.is_empty() {
            self.untold_refresh = Some(time.time_nanos);
        } else {
            server.finish_frame(time.time_nanos);
        }
    }

    pub(super) fn on_handed_over(&mut self, server: &mut Server) {
        server.give_back(mem::take(&mut self.replaced));
        let will_replace = self.shown.is_some() && server.status().is_damaged;
        if let Some(time) = self.untold_refresh.take_if(|_| !will_replace) {
            server.finish_frame(time);
        }
    }
}
