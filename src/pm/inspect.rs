//! `pm inspect`: reads a manifest in this process.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use bindery_proto::Printable;
use bindery_server::internal::{ComponentOutline, inspect};

use crate::output;

#[derive(Debug, clap::Args)]
pub(super) struct Inspect {
    /// The package's name, if the manifest has none
    #[arg(long, value_name = "ID")]
    package: Option<String>,
    /// Print JSON, for scripts
    #[arg(long)]
    json: bool,
    /// An AndroidManifest.xml, or an app's folder or zip
    file: PathBuf,
}

impl Inspect {
    pub(super) fn run(self) -> Result<ExitCode> {
        let inspection = inspect(&self.file, self.package.as_deref())?;
        inspection.warnings.iter().for_each(output::warn);
        let mut out = io::stdout().lock();
        if self.json {
            writeln!(out, "{}", output::json(&serde_json::to_string_pretty(&inspection)?))?;
            return Ok(ExitCode::SUCCESS);
        }
        writeln!(out, "package {}", inspection.package)?;
        if let Some(signer) = &inspection.signer {
            writeln!(out, "signer {signer}")?;
        }
        for component in &inspection.components {
            for line in describe(component) {
                writeln!(out, "{}", Printable(line))?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn describe(component: &ComponentOutline) -> Vec<String> {
    let exported = if component.exported == Some(true) { " (exported)" } else { "" };
    let disabled = if component.enabled { "" } else { " (disabled)" };
    let mut lines = vec![
        format!("{} {}{exported}{disabled}", component.kind, component.name),
        format!("  process {}", component.process),
    ];
    lines.extend(component.permission.iter().map(|name| format!("  permission {name}")));
    lines.extend(component.authorities.iter().map(|name| format!("  authority {name}")));
    lines.extend(component.actions.iter().map(|name| format!("  action {name}")));
    lines
}
