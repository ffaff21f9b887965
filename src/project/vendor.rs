//! `bindery vendor`: the crates that an app links, from the copy that this command carries.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};

use super::write_file;
use crate::output::announce;

/// Where a project has them.
pub(super) const FOLDER: &str = "vendor/bindery";

const SOURCES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
/// A folder that has this file may be replaced.
const MARKER: &str = ".bindery-version";

/// Write the crates that an app links into a project, or bring them up to this release
///
/// `bindery new` has done that for its projects. Changes that you made to them are lost.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery vendor
  cargo add --path vendor/bindery/bindery-binder")]
pub(crate) struct Vendor {
    /// The project
    #[arg(value_name = "DIR", default_value = ".")]
    project: PathBuf,
}

impl Vendor {
    pub(crate) fn run(self) -> Result<ExitCode> {
        if !self.project.join("Cargo.toml").is_file() {
            bail!("{:?} has no Cargo.toml; make a project with `bindery new NAME`", self.project);
        }
        let folder = self.project.join(FOLDER);
        if folder.exists() {
            if !folder.join(MARKER).is_file() {
                bail!("{folder:?} was not written by this command; move it away first");
            }
            fs::remove_dir_all(&folder).with_context(|| format!("cannot remove {folder:?}"))?;
        }
        write_crates(&folder)?;
        announce(format_args!("Bindery {} is in {}", env!("CARGO_PKG_VERSION"), folder.display()));
        Ok(ExitCode::SUCCESS)
    }
}

pub(super) fn write_crates(folder: &Path) -> Result<()> {
    // First, so that a folder which is left half written can be replaced.
    write_file(&folder.join(MARKER), concat!(env!("CARGO_PKG_VERSION"), "\n").as_bytes())?;
    SOURCES.iter().try_for_each(|(name, contents)| write_file(&folder.join(name), contents))
}
