//! `bindery doctor`: the isolation that a system could have here, and that the running one has.

mod fonts;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use bindery_display::{Survey, survey};
use bindery_proto::Printable;
use bindery_proto::host::Home;
use bindery_server::Settings;
use bindery_server::internal::{IsolationMode, IsolationReport};
use serde::Serialize;

use crate::output;
use crate::system::System;

/// Say which isolation this kernel and user allow, and what is in force
///
/// It tries each layer of the sandbox, changes nothing, and needs no running system. A missing
/// protection is no error here; `boot --set isolation=required` makes it one.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery doctor\n  bindery doctor --json")]
pub(crate) struct Command {
    /// Print one JSON object, with the fields `allowed`, `display`, `fonts` and `running`
    #[arg(long)]
    json: bool,
}

#[derive(Debug, Serialize)]
struct Findings {
    /// With the default settings.
    allowed: IsolationReport,
    display: Survey,
    fonts: [fonts::Finding; 2],
    running: Option<IsolationReport>,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let home = Home::from_env()?;
        // First, since it forks, and a connection has threads.
        let allowed = IsolationReport::probe(&home, &Settings::default())
            .context("cannot try the layers of the sandbox")?;
        let system = home.daemon_pid()?.map(|_| System::connect_to(&home)).transpose()?;
        let running = system.as_ref().map(isolation_of).transpose()?;
        let fonts = fonts::survey(&home, system.as_ref())?;
        let findings = Findings { allowed, display: survey(), fonts, running };

        let mut out = io::stdout().lock();
        if self.json {
            writeln!(out, "{}", output::json(&serde_json::to_string_pretty(&findings)?))?;
        } else {
            print(&mut out, &findings, &home)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

pub(crate) fn isolation_of(system: &System) -> Result<IsolationReport> {
    let json = system.activity_manager()?.dump("isolation")?;
    serde_json::from_str(&json).context("cannot understand the running system's report")
}

fn print(out: &mut impl Write, findings: &Findings, home: &Home) -> io::Result<()> {
    writeln!(out, "This kernel allows uid {}:", nix::unistd::geteuid())?;
    print_report(out, &findings.allowed)?;
    let Survey { usable, detail } = &findings.display;
    // No capitals: most systems need no display, and no font.
    let mark = if *usable { "yes" } else { "no" };
    writeln!(out, "  For display=drm\n    {mark:3}  {:15}  {}", "display", Printable(detail))?;
    writeln!(out, "  For text")?;
    for font in &findings.fonts {
        let mark = if font.in_force { "yes" } else { "no" };
        writeln!(out, "    {mark:3}  {:15}  {}", font.name, Printable(&font.detail))?;
    }

    let (allowed, home) = (&findings.allowed, Printable(home.root().display()));
    let Some(running) = &findings.running else {
        return writeln!(out, "\nNo system is running in {home}.");
    };
    write!(out, "\nThe system that runs in {home} ")?;
    if running.mode == IsolationMode::Off {
        writeln!(out, "has isolation=off: its apps have all of the owner's rights.")?;
    } else if running.layers == allowed.layers && running.protections == allowed.protections {
        writeln!(out, "has the same in force.")?;
    } else {
        writeln!(out, "has in force:")?;
        print_report(out, running)?;
    }
    writeln!(out, "  Its apps are bounded by")?;
    for bound in &running.bounds {
        writeln!(out, "{}", row(bound.in_force, &bound.name, &bound.detail))?;
    }
    Ok(())
}

fn row(in_force: bool, name: &str, text: &str) -> String {
    let mark = if in_force { "yes" } else { "NO" };
    format!("    {mark:3}  {name:15}  {}", Printable(text))
}

fn print_report(out: &mut impl Write, report: &IsolationReport) -> io::Result<()> {
    writeln!(out, "  Layers")?;
    for layer in &report.layers {
        writeln!(out, "{}", row(layer.in_force, &layer.name, &layer.detail))?;
    }
    writeln!(out, "  Apps are kept from")?;
    for protection in &report.protections {
        let mut text = protection.covers.clone();
        if !protection.in_force {
            text += &format!(" (needs {})", protection.needs);
        }
        writeln!(out, "{}", row(protection.in_force, &protection.name, &text))?;
    }
    writeln!(out, "  Wrapped programs get")?;
    for allowance in &report.programs {
        writeln!(out, "{}", row(allowance.in_force, &allowance.name, &allowance.detail))?;
    }
    Ok(())
}
