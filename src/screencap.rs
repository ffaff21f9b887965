//! `bindery screencap`: the screen as a PNG.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use bindery_proto::view::Frame;

use crate::system::System;
use crate::usage_error;

/// Save a picture of the screen
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery screencap screen.png")]
pub(crate) struct Command {
    /// Android's option for PNG, which is the only format here
    #[arg(short = 'p')]
    _png: bool,
    /// Where to save it; standard output by default
    #[arg(value_name = "FILE.png")]
    file: Option<PathBuf>,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        if self.file.is_none() && io::stdout().is_terminal() {
            return Err(usage_error("a picture is not for a terminal; give a FILE.png"));
        }
        let system = System::connect()?;
        let display = system.display()?;
        let picture = encode(&display.watch()?.next_frame(0)?)?;
        match &self.file {
            Some(file) => {
                fs::write(file, picture).with_context(|| format!("cannot write {file:?}"))?
            }
            None => {
                io::stdout().write_all(&picture)?;
                io::stdout().flush()?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn encode(frame: &Frame) -> Result<Vec<u8>> {
    let mut bytes = vec![0; frame.pixels.len()];
    frame.pixels.read_at(0, &mut bytes)?;
    let mut rgb = Vec::with_capacity(bytes.len());
    for pixel in bytes.as_chunks().0 {
        rgb.extend_from_slice(&u32::from_ne_bytes(*pixel).to_be_bytes()[1..]);
    }
    let mut picture = Vec::new();
    let mut encoder =
        png::Encoder::new(&mut picture, frame.width.try_into()?, frame.height.try_into()?);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    writer.finish()?;
    Ok(picture)
}
