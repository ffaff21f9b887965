//! Shows the screen on one output, for as long as that is the one to use.
//!
//! A frame is asked for only when the one before is on the panel. So the system composes at most
//! once for each refresh, and on a still screen everybody sleeps.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use bindery_proto::view::Frame;
use bindery_proto::view::i_display::Panel;

use crate::card::Card;
use crate::choice::{self, Output};
use crate::cursor::Cursor;
use crate::driver::{Driver, Next};
use crate::frames::Frames;
use crate::picture::Picture;
use crate::scanout::{self, Scanout};

/// The panel's clock and the system's drift apart only slowly.
const REFRESH_REPORTS: Duration = Duration::from_secs(1);

pub(crate) fn show(driver: &mut Driver<'_>, card: &Card, output: &Output) -> Result<Next> {
    let failed = || format!("cannot show the screen on {output} of {:?}", card.path);
    let mut memory = scanout::allocate(card, output).with_context(failed)?;
    let scanout = Scanout::new(card, output, &mut memory).with_context(failed)?;
    driver.take_backlight(output);
    // Before the first call, which waits for the end of the boot.
    driver.report_ready();

    let (name, (width, height)) = (output.connector.to_string(), output.size());
    let refresh_nanos = output.refresh().as_nanos().try_into()?;
    let panel = Panel { name, width, height, refresh_nanos, ..Panel::default() };
    driver.display.set_panel(&panel).with_context(failed)?;
    let frames = Frames::watch(&driver.display, driver.waiting.waker()).with_context(failed)?;
    let mut session = Session {
        driver,
        card,
        output,
        scanout,
        frames,
        picture: None,
        light: None,
        wanted_light: Light::Off,
        last_report: None,
    };
    session.run().with_context(failed)
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Light {
    Off,
    Percent(i32),
}

struct Session<'a, 'b> {
    driver: &'a mut Driver<'b>,
    card: &'a Card,
    output: &'a Output,
    scanout: Scanout<'a>,
    frames: Frames,
    picture: Option<Picture>,
    /// As last set.
    light: Option<Light>,
    wanted_light: Light,
    last_report: Option<Instant>,
}

impl Session<'_, '_> {
    fn run(&mut self) -> Result<Next> {
        loop {
            while self.scanout.is_free()? && self.step()? {}
            let limit = self.scanout.time_to_look();
            let woken = self.driver.waiting.wait(Some(self.card), limit)?;
            if woken.must_stop {
                return Ok(Next::Stop);
            }
            if woken.card_has_events
                && let Some(time) = self.scanout.hear_flip()?
            {
                self.report_refresh(time)?;
            }
            if woken.hardware_changed && !self.follow_hardware() {
                return Ok(Next::LookAgain);
            }
        }
    }

    /// Shows what is new. True if that was a frame, so that the next is yet to be asked for.
    fn step(&mut self) -> Result<bool> {
        let frame = self.frames.poll()?;
        if let Some(frame) = &frame {
            self.take_in(frame)?;
        }
        let Some(picture) = &self.picture else { return Ok(false) };
        if self.wanted_light == Light::Off {
            // Black first, for the panels that keep their last picture.
            if self.scanout.is_on() && self.scanout.show(picture, None)? {
                return Ok(true);
            }
            self.set_light();
            self.scanout.switch_off()?;
        } else {
            let cursor = self.driver.cursor().map(|place| Cursor::at(place, picture.geometry()));
            self.scanout.show(picture, cursor)?;
            self.set_light();
        }
        Ok(frame.is_some())
    }

    fn take_in(&mut self, frame: &Frame) -> Result<()> {
        let geometry = Picture::geometry_of(frame, self.output.size());
        let damage = match &mut self.picture {
            Some(picture) if picture.geometry() == geometry => picture.update(frame)?,
            other => {
                if let Some(input) = &self.driver.input {
                    input.set_geometry(geometry);
                }
                other.insert(Picture::new(frame, geometry)?).panel_bounds()
            }
        };
        self.scanout.add_damage(damage);
        self.wanted_light = if frame.awake { Light::Percent(frame.brightness) } else { Light::Off };
        Ok(())
    }

    fn set_light(&mut self) {
        if self.light.replace(self.wanted_light) == Some(self.wanted_light) {
            return;
        }
        match (&self.driver.taken.backlight, self.wanted_light) {
            (Some(backlight), Light::Percent(percent)) => backlight.set(percent),
            (Some(backlight), Light::Off) => backlight.switch_off(),
            (None, _) => {}
        }
    }

    fn report_refresh(&mut self, time: Duration) -> Result<()> {
        if self.last_report.is_none_or(|last| last.elapsed() >= REFRESH_REPORTS) {
            self.last_report = Some(Instant::now());
            self.driver.display.report_refresh(time.as_nanos().try_into()?)?;
        }
        Ok(())
    }

    /// False if this output in this mode is no longer the choice.
    fn follow_hardware(&mut self) -> bool {
        let choice = choice::output_of(self.card, self.driver.options);
        if !matches!(choice, Ok(Some(output)) if output == *self.output) {
            return false;
        }
        // The monitor may have been away for a moment, and its link must then be trained again.
        self.scanout.set_mode_again();
        self.driver.take_backlight(self.output);
        self.light = None;
        true
    }
}
