//! `bindery view`. Its window needs winit, so it is there only in a build that asks for it.

use std::process::ExitCode;

use anyhow::Result;
#[cfg(feature = "view")]
pub(crate) use bindery_viewer::Desktop;

#[cfg(not(feature = "view"))]
pub(crate) use self::absent::Desktop;
use crate::system::System;

/// Show the screen in a desktop window, and pass on the mouse and the keys
///
/// Needs a build with `--features view`.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Keys:
  Esc, right button   BACK
  F1, middle button   HOME
  F2                  MENU
  F3                  rotate the screen
  F4                  POWER

Example:
  bindery pm install --launcher
  bindery view")]
pub(crate) struct Command {}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let desktop = Desktop::connect()?;
        let system = System::connect()?;
        desktop.show(&system.display()?)?;
        Ok(ExitCode::SUCCESS)
    }
}

#[cfg(not(feature = "view"))]
mod absent {
    use anyhow::{Result, bail};
    use bindery_proto::view::DisplayProxy;

    pub(crate) enum Desktop {}

    impl Desktop {
        pub(crate) fn connect() -> Result<Self> {
            bail!(
                "this build has no desktop window. In the checkout, run\n  \
                 cargo build --release --features view\n\
                 `bindery screencap FILE.png` shows the screen without one."
            )
        }

        pub(crate) fn show(self, _: &DisplayProxy) -> Result<()> {
            match self {}
        }
    }
}
