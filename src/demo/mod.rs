//! `bindery demo`: runs the apps of `system/demo` in a throw-away system and tells what happens.
//!
//! The demo is an ordinary client. Each line that it prints about an app is an entry that it has
//! waited for in the system's logs, with that entry's time and pid.

mod hands;
mod stage;
mod story;
mod witness;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};

use self::stage::Stage;
use self::witness::Witness;
use crate::system::System;
use crate::view::Desktop;

/// So that the line fits the screen.
const MAX_NAMED_PROTECTIONS: usize = 5;

/// Watch two apps work together in a throw-away system
///
/// It checks each step, and leaves no process or file behind. BINDERY_HOME is not touched.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  bindery demo\n  bindery demo --view")]
pub(crate) struct Command {
    /// Then show the screen in a desktop window, to play with until you close it
    #[arg(long)]
    view: bool,
    /// Wait for Enter after the title of each part
    #[arg(long)]
    step: bool,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        // A desktop's libraries may start threads, which must not get the signals.
        let signals = Stage::block_signals()?;
        let desktop = self.view.then(Desktop::connect).transpose()?;
        let began_ns = bindery_proto::host::monotonic_nanos();
        let stage = Stage::set_up(signals).context("the demo could not start")?;
        let system = System::connect_to(&stage.home)?;
        let mut witness = Witness::new(&system, began_ns, self.step)?;

        if let Err(error) = story::tell(&stage, &system, &mut witness) {
            stage.yield_to_interruption();
            if !error.is::<io::Error>() {
                witness.print_logs();
            }
            return Err(error.context("THE DEMO FAILED"));
        }
        name_missing_protections(&system)?;
        if let Some(desktop) = desktop {
            writeln!(io::stdout(), "Now it is your turn. Close the window to end the demo.")?;
            let shown = desktop.show(&system.display()?);
            stage.yield_to_interruption();
            shown?;
        }
        stage.strike(&witness.pids()).context("THE DEMO FAILED to clean up")?;
        writeln!(
            io::stdout(),
            "All {} checks passed. The system has ended, and left no process or file.\n\
             The apps' code is in system/demo; `bindery --help` leads on from here.",
            witness.checks()
        )?;
        Ok(ExitCode::SUCCESS)
    }
}

fn name_missing_protections(system: &System) -> Result<()> {
    let report = crate::doctor::isolation_of(system)?;
    let mut names: Vec<_> = report.missing().map(|protection| protection.name.as_str()).collect();
    if names.len() > MAX_NAMED_PROTECTIONS {
        names.truncate(MAX_NAMED_PROTECTIONS);
        names.push("and more");
    }
    if !names.is_empty() {
        let heading = "The sandbox lacks these protections here; `bindery doctor` says why:";
        writeln!(io::stdout(), "{heading}\n  {}", names.join(", "))?;
    }
    Ok(())
}
