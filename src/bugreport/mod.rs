//! `bindery bugreport`: all dumps and logs in one zip.
//!
//! This process never calls the daemon, which may be stuck. It reads files, and has the rest asked
//! by commands that it can kill.

mod commands;
mod files;

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use bindery_proto::host::Home;
use chrono::{Local, Utc};
use flate2::Compression;
use flate2::write::DeflateEncoder;
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, ZipArchiveWriter};

use crate::output::{announce, warn};
use crate::usage_error;

/// Write a zip of all dumps, logs and crash reports
///
/// It gives what it can if the system is down or stuck. It holds no key and no app's files, but the
/// logs have whatever the apps have printed.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery bugreport -o report.zip
  ssh pi@till sudo BINDERY_HOME=/var/lib/bindery bindery bugreport -o - > report.zip")]
pub(crate) struct Command {
    /// The zip to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Give up on the system's answers after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 15)]
    timeout: u32,
}

/// One file of the zip, or why it is not there.
struct Part {
    name: String,
    content: Result<Vec<u8>, String>,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let home = Home::from_env()?;
        let daemon = home.daemon_pid()?;
        if !home.root().is_dir() {
            bail!("there is no system in {:?}; set BINDERY_HOME to its home", home.root());
        }
        let to_stdout = self.output.as_os_str() == "-";
        let unwritable = || format!("cannot write {:?}", self.output);
        let out: Box<dyn Write> = if !to_stdout {
            let mut options = File::options();
            options.write(true).create(true).truncate(true).mode(0o600);
            Box::new(options.open(&self.output).with_context(unwritable)?)
        } else if io::stdout().is_terminal() {
            return Err(usage_error("a zip is not for a terminal; give a FILE"));
        } else {
            Box::new(io::stdout())
        };

        let mut parts = commands::ask(daemon.is_some(), Duration::from_secs(self.timeout.into()));
        parts.extend(files::read(&home, daemon));
        parts.sort_by(|one, other| one.name.cmp(&other.name));
        let missing = parts.iter().filter(|part| part.content.is_err()).count();
        let content = Ok(summarize(&home, daemon, &parts).into_bytes());
        parts.insert(0, Part { name: "summary.txt".to_owned(), content });
        write_zip(out, &parts).with_context(unwritable)?;

        if daemon.is_none() {
            warn("no system is running, so the report has only what is stored");
        } else if missing > 0 {
            warn(format_args!("{missing} parts are missing; summary.txt in the zip says why"));
        }
        if !to_stdout {
            announce(format_args!("Wrote {}", self.output.display()));
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn summarize(home: &Home, daemon: Option<i32>, parts: &[Part]) -> String {
    let mut lines = vec![
        format!("Bindery: {} on {}", env!("CARGO_PKG_VERSION"), std::env::consts::ARCH),
        format!("Time: {}", Local::now().to_rfc3339()),
        format!("Home: {}", home.root().display()),
        daemon.map_or("Daemon: not running".to_owned(), |pid| format!("Daemon: pid {pid}")),
    ];
    for Part { name, content } in parts {
        lines.extend(content.as_ref().err().map(|why| format!("Missing {name}: {why}")));
    }
    lines.join("\n") + "\n"
}

fn write_zip(out: impl Write, parts: &[Part]) -> Result<()> {
    let mut zip = ZipArchiveWriter::new(BufWriter::new(out));
    let now = UtcDateTime::from_unix(Utc::now().timestamp());
    for Part { name, content } in parts {
        let Ok(content) = content else { continue };
        let header = zip.new_file(name.as_str()).compression_method(CompressionMethod::DEFLATE);
        let (mut entry, checksum) = header.last_modified(now).start()?;
        let mut writer = checksum.wrap(DeflateEncoder::new(&mut entry, Compression::default()));
        writer.write_all(content)?;
        let (encoder, descriptor) = writer.finish()?;
        encoder.finish()?;
        entry.finish(descriptor)?;
    }
    Ok(zip.finish()?.flush()?)
}
