//! Puts a Bindery system on a real screen: frames go out through DRM/KMS, and input comes in
//! through evdev.
//!
//! It is an ordinary client of `IDisplay`. With `display = drm` the daemon runs it as a process of
//! its own, and starts it again whenever it ends. So a fault that waiting cannot cure simply ends
//! the process. This crate is for the `bindery` command, and any release may change its API.

mod backlight;
mod card;
mod choice;
mod console;
mod cursor;
mod driver;
mod frames;
mod geometry;
mod input;
mod picture;
mod scanout;
mod session;
mod survey;
mod uevents;
mod waiting;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use crate::choice::WantedMode;
pub use crate::driver::run;
pub use crate::survey::{Survey, survey};

const TAG: &str = "Display";

/// What to drive. Whatever is `None` is found automatically.
#[derive(Clone, Debug)]
pub struct Options {
    /// The socket of the system's broker.
    pub socket: PathBuf,
    /// A card in `/dev/dri`.
    pub device: Option<PathBuf>,
    /// An output's name, such as `HDMI-A-1`.
    pub output: Option<String>,
    /// One of the monitor's modes.
    pub mode: Option<WantedMode>,
    /// A folder in `/sys/class/backlight`.
    pub backlight: Option<PathBuf>,
    /// The first two rows of the matrix that corrects a touch panel.
    pub calibration: [f32; 6],
    /// The keyboards' XKB layout.
    pub layout: String,
}

/// What a driver tells whoever has started it.
#[derive(Debug)]
pub enum Report {
    /// It is about to change this.
    Taking(Taken),
    /// It has a card, and shows the screen or waits for a monitor.
    Ready,
    /// It cannot show the screen for this reason, and keeps trying.
    Trouble(String),
}

/// How the machine was before a driver changed it. It outlives a driver that is killed, so that
/// the next one can carry on, and the last one can undo it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Taken {
    console: Option<console::Console>,
    backlight: Option<backlight::Backlight>,
}

impl Taken {
    /// Gives the console and the backlight back. The card must have been closed.
    pub fn release(self) {
        if let Some(backlight) = self.backlight {
            backlight.release();
        }
        if let Some(Err(error)) = self.console.map(console::Console::release) {
            log::warn!(target: TAG, "Cannot restore the console: {error}");
        }
    }
}
