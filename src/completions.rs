//! `bindery completions`: a script that lets a shell complete the command's words.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap_complete::Shell;

/// Print the script with which a shell completes commands and options
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  source <(bindery completions bash)
  bindery completions zsh > ~/.zfunc/_bindery
  bindery completions fish > ~/.config/fish/completions/bindery.fish")]
pub(crate) struct Command {
    /// The shell that will read it
    shell: Shell,
}

impl Command {
    pub(crate) fn run(self, mut bindery: clap::Command) -> Result<ExitCode> {
        // The generator panics if a write fails, as one to a closed pipe does.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut bindery, "bindery", &mut script);
        io::stdout().write_all(&script)?;
        Ok(ExitCode::SUCCESS)
    }
}
