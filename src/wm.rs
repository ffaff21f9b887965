//! `bindery wm`: the window manager's settings.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use bindery_proto::content::Configuration;
use bindery_proto::view::Rotation;
use bindery_proto::view::i_display::Info;

use crate::system::System;

const DENSITY_OF_ONE_DP: i32 = 160;

/// Show or change the screen's settings
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery wm size 800x480")]
pub(crate) struct Command {
    /// The display; there is only one
    #[arg(short, global = true, value_name = "ID", value_parser = ["0"])]
    display: Option<String>,
    #[command(subcommand)]
    setting: Setting,
}

#[derive(Debug, clap::Subcommand)]
enum Setting {
    /// Change the screen's size, or with no argument print it
    #[command(after_help = "Example:\n  bindery wm size 720x1280\n  bindery wm size reset")]
    Size {
        /// Pixels, or with dp after a number density-independent ones, or `reset`. The orientation follows
        #[arg(value_name = "WxH", value_parser = parse_size)]
        size: Option<Size>,
    },
    /// Change the screen's density, or with no argument print it
    #[command(after_help = "Example:\n  bindery wm density 240")]
    Density {
        /// Dots per inch. `am config --reset` undoes it
        #[arg(value_parser = clap::value_parser!(i32).range(72..=10_000))]
        dpi: Option<i32>,
    },
    /// Turn the picture on the panel, or with no argument print how it is turned
    #[command(after_help = "Example:\n  bindery wm user-rotation lock 1")]
    UserRotation {
        /// There is no sensor, so it is always locked
        #[arg(value_parser = ["lock"])]
        mode: Option<String>,
        /// Quarter turns clockwise, from 0 to 3
        #[arg(value_parser = clap::value_parser!(i32).range(0..=3))]
        rotation: Option<i32>,
    },
    /// Set the backlight, or with no argument print it
    #[command(after_help = "Example:\n  bindery wm brightness 60")]
    Brightness {
        /// From 1 to 100
        #[arg(value_parser = clap::value_parser!(i32).range(1..=100))]
        percent: Option<i32>,
    },
}

#[derive(Clone, Copy, Debug)]
enum Size {
    Given(Length, Length),
    Reset,
}

#[derive(Clone, Copy, Debug)]
enum Length {
    Pixels(i32),
    Dp(i32),
}

impl Length {
    fn parse(text: &str) -> Option<Self> {
        match text.strip_suffix("dp") {
            Some(number) => number.parse().ok().map(Self::Dp),
            None => text.strip_suffix("px").unwrap_or(text).parse().ok().map(Self::Pixels),
        }
    }

    fn pixels(self, density: i32) -> i32 {
        match self {
            Self::Pixels(pixels) => pixels,
            Self::Dp(dp) => dp.saturating_mul(density) / DENSITY_OF_ONE_DP,
        }
    }
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let system = System::connect()?;
        let display = system.display()?;
        let (info, mut out) = (display.get_info()?, io::stdout());
        match self.setting {
            Setting::Size { size: Some(Size::Given(width, height)) } => {
                let density = system.activity_manager()?.get_configuration()?.density;
                display.set_size(width.pixels(density), height.pixels(density))?;
            }
            Setting::Size { size: Some(Size::Reset) } => display.reset_size()?,
            Setting::Size { size: None } => {
                let (width, height) = physical_size(&info);
                writeln!(out, "Physical size: {width}x{height}")?;
                if (info.width, info.height) != full_size(&info) {
                    writeln!(out, "Override size: {}x{}", info.width, info.height)?;
                }
            }
            Setting::Density { dpi } => {
                let manager = system.activity_manager()?;
                let now = manager.get_configuration()?;
                match dpi {
                    Some(density) => {
                        manager.update_configuration(&Configuration { density, ..now })?
                    }
                    None => writeln!(out, "Physical density: {}", now.density)?,
                }
            }
            Setting::UserRotation { rotation: Some(turns), .. } => {
                display.set_rotation(Rotation(turns))?;
            }
            Setting::UserRotation { .. } => writeln!(out, "lock {}", info.rotation.0)?,
            Setting::Brightness { percent: Some(percent) } => display.set_brightness(percent)?,
            Setting::Brightness { percent: None } => writeln!(out, "{}", info.brightness)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// The panel's, unturned. With none, that of a new system.
fn physical_size(info: &Info) -> (i32, i32) {
    let screen = Configuration::default().screen_bounds();
    info.panel.as_ref().map_or((screen.width(), screen.height()), |it| (it.width, it.height))
}

/// The size that fills the panel as it is turned.
fn full_size(info: &Info) -> (i32, i32) {
    let (width, height) = physical_size(info);
    if info.rotation.0 % 2 == 1 { (height, width) } else { (width, height) }
}

fn parse_size(text: &str) -> Result<Size, &'static str> {
    if text == "reset" {
        return Ok(Size::Reset);
    }
    // The unit `px` has an x too.
    let size = text.match_indices(['x', 'X', '×']).find_map(|(at, cross)| {
        Some(Size::Given(Length::parse(&text[..at])?, Length::parse(&text[at + cross.len()..])?))
    });
    size.ok_or("expected WxH in pixels, such as 1280x720, or `reset`")
}
