//! What the daemon and its display driver say, on a packet socket that is the driver's standard
//! input. Both run the same executable, so there are no versions.

use std::ffi::OsString;

use bindery_proto::host::Level;
use serde::{Deserialize, Serialize};

pub use crate::settings::DisplayMode;

/// The only argument of the daemon's executable that makes it the driver.
pub const ARGUMENT: &str = "display-driver";

/// The daemon's one message. When it shuts the socket after that, the driver is to end.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Orders {
    /// The last [`Report::Taking`] of the drivers before.
    pub taken: Option<String>,
    /// With none, it only gives back what was taken.
    pub task: Option<Task>,
}

/// The system to show, and its settings of the same names.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the settings explain them")]
pub struct Task {
    pub socket: OsString,
    pub device: Option<OsString>,
    pub output: Option<String>,
    pub mode: Option<DisplayMode>,
    pub backlight: Option<OsString>,
    pub calibration: [f32; 6],
    pub layout: String,
}

/// What a driver says.
#[derive(Debug, Serialize, Deserialize)]
pub enum Report {
    /// A line for the system's log.
    Log(Level, String),
    /// How the console and the backlight were, in words that only a driver reads.
    Taking(String),
    /// They are so again.
    Released,
    /// It has a card, and shows the screen or waits for a monitor.
    Ready,
    /// Why it cannot show the screen.
    Trouble(String),
}
