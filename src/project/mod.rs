//! `bindery new`, `build`, `run` and `vendor`: an app's cargo project.

mod build;
mod cargo;
mod deploy;
mod device;
mod new;
mod processor;
mod run;
mod vendor;

pub(crate) use self::build::Build;
pub(crate) use self::device::Receive;
pub(crate) use self::new::New;
pub(crate) use self::run::Run;
pub(crate) use self::vendor::Vendor;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// Also makes the folders above the file.
fn write_file(path: &Path, contents: &[u8]) -> Result<()> {
    let made = path.parent().map_or(Ok(()), fs::create_dir_all);
    made.and_then(|()| fs::write(path, contents)).with_context(|| format!("cannot write {path:?}"))
}
