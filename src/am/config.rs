//! `bindery am config`.

use std::io::{self, Write};

use anyhow::Result;
use bindery_locale::checked_tag;
use bindery_proto::content::Configuration;
use bindery_proto::content::configuration::{Orientation, UiMode};

use crate::output::printable;
use crate::system::System;

/// Change the system's configuration, or with no argument print it
#[derive(Debug, clap::Args)]
#[command(after_help = "Keys:
  locale       a language tag, such as de or pt-BR
  orientation  portrait or landscape
  uiMode       day or night
  fontScale    from 0.1 to 10
  density      dots per inch, from 1 to 10000

Changes outlast a boot.

Example:
  bindery am config locale=de-DE uiMode=night
  bindery am config --reset")]
pub(super) struct Command {
    /// What to change. All of it takes effect in one step
    #[arg(value_name = "KEY=VALUE", value_parser = Change::parse)]
    changes: Vec<Change>,
    /// Go back to what bindery.conf says, also in the size, the rotation and the brightness
    #[arg(long, conflicts_with = "changes")]
    reset: bool,
}

#[derive(Clone, Debug, PartialEq)]
enum Change {
    Locale(String),
    Orientation(Orientation),
    UiMode(UiMode),
    FontScale(f32),
    Density(i32),
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        let system = System::connect()?;
        if self.reset {
            return Ok(system.display()?.reset_configuration()?);
        }
        let manager = system.activity_manager()?;
        let mut configuration = manager.get_configuration()?;
        if self.changes.is_empty() {
            return Ok(print(&configuration)?);
        }
        for change in self.changes {
            match change {
                Change::Locale(locale) => configuration.locale = locale,
                Change::Orientation(orientation) => configuration.orientation = orientation,
                Change::UiMode(ui_mode) => configuration.ui_mode = ui_mode,
                Change::FontScale(font_scale) => configuration.font_scale = font_scale,
                Change::Density(density) => configuration.density = density,
            }
        }
        Ok(manager.update_configuration(&configuration)?)
    }
}

impl Change {
    fn parse(text: &str) -> Result<Self, &'static str> {
        match text.split_once('=').ok_or("expected KEY=VALUE")? {
            ("locale", tag) => {
                checked_tag(tag).map(Self::Locale).ok_or("expected a language tag, such as pt-BR")
            }
            ("orientation", "portrait" | "port") => Ok(Self::Orientation(Orientation::PORTRAIT)),
            ("orientation", "landscape" | "land") => Ok(Self::Orientation(Orientation::LANDSCAPE)),
            ("orientation", _) => Err("expected portrait or landscape"),
            ("uiMode", "day" | "notnight") => Ok(Self::UiMode(UiMode::DAY)),
            ("uiMode", "night") => Ok(Self::UiMode(UiMode::NIGHT)),
            ("uiMode", _) => Err("expected day or night"),
            ("fontScale", scale) => match scale.parse() {
                Ok(scale @ 0.1..=10.0) => Ok(Self::FontScale(scale)),
                _ => Err("expected a number from 0.1 to 10"),
            },
            ("density", density) => match density.parse() {
                Ok(density @ 1..=10_000) => Ok(Self::Density(density)),
                _ => Err("expected a whole number from 1 to 10000"),
            },
            _ => Err("the keys are locale, orientation, uiMode, fontScale and density"),
        }
    }
}

fn print(configuration: &Configuration) -> io::Result<()> {
    let landscape = configuration.orientation == Orientation::LANDSCAPE;
    let night = configuration.ui_mode == UiMode::NIGHT;
    let mut out = io::stdout().lock();
    writeln!(out, "locale={}", printable(&configuration.locale))?;
    writeln!(out, "orientation={}", if landscape { "landscape" } else { "portrait" })?;
    writeln!(out, "uiMode={}", if night { "night" } else { "day" })?;
    writeln!(out, "fontScale={}", configuration.font_scale)?;
    writeln!(out, "density={}", configuration.density)
}
