//! `bindery wm`: the window manager's settings.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use bindery_proto::content::Configuration;

use crate::system::System;

/// Show or change the screen's settings
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery wm size 800x480")]
pub(crate) struct Command {
    #[command(subcommand)]
    setting: Setting,
}

#[derive(Debug, clap::Subcommand)]
enum Setting {
    /// Change the screen's size, or with no argument print it
    #[command(after_help = "Example:\n  bindery wm size 720x1280\n  bindery wm size reset")]
    Size {
        /// Pixels, or `reset`. The orientation follows
        #[arg(value_name = "WxH", value_parser = parse_size)]
        size: Option<(i32, i32)>,
    },
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let system = System::connect()?;
        let display = system.display()?;
        match self.setting {
            Setting::Size { size: Some((width, height)) } => display.set_size(width, height)?,
            Setting::Size { size: None } => {
                let (info, (width, height)) = (display.get_info()?, default_size());
                writeln!(io::stdout(), "Physical size: {width}x{height}")?;
                if (info.width, info.height) != (width, height) {
                    writeln!(io::stdout(), "Override size: {}x{}", info.width, info.height)?;
                }
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn default_size() -> (i32, i32) {
    let screen = Configuration::default().screen_bounds();
    (screen.width(), screen.height())
}

fn parse_size(text: &str) -> Result<(i32, i32), &'static str> {
    if text == "reset" {
        return Ok(default_size());
    }
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or_default();
    let size = width.parse().ok().zip(height.parse().ok());
    size.ok_or("expected WxH in pixels, such as 1280x720, or `reset`")
}
