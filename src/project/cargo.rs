//! Has cargo build a project, and finds what came of it.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use serde::Deserialize;

/// The part of one of cargo's messages that matters here.
#[derive(Debug, Deserialize)]
struct Message {
    executable: Option<PathBuf>,
}

/// Builds the project's one executable, with cargo's progress and errors on standard error.
pub(super) fn build(project: &Path, options: &[String]) -> Result<PathBuf> {
    let cargo = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let mut command = Command::new(&cargo);
    command.args(["build", "--message-format=json-render-diagnostics"]).args(options);
    command.current_dir(project).stdin(Stdio::null()).stderr(Stdio::inherit());
    let built = command.output().with_context(|| format!("cannot run {cargo:?}; install Rust"))?;
    if !built.status.success() {
        bail!("the build of {project:?} has failed");
    }
    let messages = built.stdout.split(|&byte| byte == b'\n').map(serde_json::from_slice::<Message>);
    let executables: Vec<_> = messages.filter_map(|message| message.ok()?.executable).collect();
    match <[PathBuf; 1]>::try_from(executables) {
        Ok([only]) => Ok(only),
        Err(all) => bail!(
            "{project:?} builds {} executables, and an app has one; choose it with `-- --bin NAME`",
            all.len()
        ),
    }
}
