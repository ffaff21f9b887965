//! `dumpsys dropbox`: the reports of crashes, hangs and rollbacks, oldest first.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use bindery_proto::host::Home;
use bindery_proto::os::{DropBoxEntry, DropBoxManagerProxy};
use bindery_server::internal::read_dropbox;
use chrono::{DateTime, Local};
use serde_json::{Value, json};

use crate::output::{self, printable, printable_lines};
use crate::system::{self, System};

/// The reports of crashes, hangs, rollbacks and the system's own faults, also of earlier boots
///
/// It needs no running system.
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  bindery dumpsys dropbox\n  bindery dumpsys dropbox anr 2027-01-31"
)]
pub(super) struct Command {
    /// Accepted as on Android; the reports are always printed whole
    #[arg(short, long)]
    print: bool,
    /// Show only the entries that have all of these in their date, time, tag or package
    #[arg(value_name = "WORD")]
    words: Vec<String>,
}

impl Command {
    pub(super) fn run(&self, as_json: bool) -> Result<ExitCode> {
        let entries = self.entries()?;
        let text = if as_json { to_json(&entries) } else { to_text(&entries) };
        io::stdout().write_all(text.as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }

    fn entries(&self) -> Result<Vec<DropBoxEntry>> {
        let home = Home::from_env()?;
        let mut entries = match home.daemon_pid()? {
            Some(_) => fetch(&System::connect_to(&home)?)?,
            None if home.lock_file().exists() => read_stored(&home)?,
            None => return Err(system::not_running(&home)),
        };
        entries.retain(|entry| self.words.iter().all(|word| title(entry).contains(word)));
        Ok(entries)
    }
}

fn fetch(system: &System) -> Result<Vec<DropBoxEntry>> {
    let dropbox: DropBoxManagerProxy = system.service(DropBoxManagerProxy::SERVICE_NAME)?;
    let mut entries: Vec<DropBoxEntry> = Vec::new();
    while let Some(entry) = dropbox.get_next_entry(None, entries.last().map_or(0, |it| it.id))? {
        entries.push(entry);
    }
    Ok(entries)
}

pub(crate) fn read_stored(home: &Home) -> Result<Vec<DropBoxEntry>> {
    read_dropbox(home.root())
        .with_context(|| format!("cannot read the dropbox in {:?}", home.root()))
}

pub(crate) fn to_json(entries: &[DropBoxEntry]) -> String {
    let record = |entry: &DropBoxEntry| {
        json!({
            "id": entry.id,
            "time_ms": entry.time_millis,
            "tag": entry.tag,
            "package": entry.package_name,
            "dropped": entry.dropped_count,
            "text": entry.text,
        })
    };
    output::json(&format!("{:#}\n", entries.iter().map(record).collect::<Value>()))
}

pub(crate) fn to_text(entries: &[DropBoxEntry]) -> String {
    let mut text = format!("Drop box contents: {} entries\n", entries.len());
    for entry in entries {
        let (title, report) = (printable(&title(entry)), printable_lines(&entry.text));
        text += &format!("\n{}\n{title}\n{report}\n", "=".repeat(40));
    }
    text
}

fn title(entry: &DropBoxEntry) -> String {
    let time = DateTime::from_timestamp_millis(entry.time_millis).unwrap_or_default();
    let time = time.with_timezone(&Local).format("%Y-%m-%d %H:%M:%S");
    format!("{time} {} {}", entry.tag, entry.package_name)
}
