//! `bindery man`: the help of each command, as a man page.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap_mangen::Man;

use crate::usage_error;

/// Print a command's man page, or write the pages of all commands
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery man am start | man -l -
  bindery man -o ~/.local/share/man/man1")]
pub(crate) struct Command {
    /// Write the page, and one for each command below it, into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The command's words [default: bindery itself]
    #[arg(value_name = "COMMAND")]
    words: Vec<String>,
}

impl Command {
    pub(crate) fn run(self, bindery: clap::Command) -> Result<ExitCode> {
        let mut bindery = bindery.disable_help_subcommand(true);
        // This gives each command its full name.
        bindery.build();
        let command = self.words.iter().try_fold(&bindery, |outer, word| {
            let name = outer.get_bin_name().unwrap_or(outer.get_name());
            let unknown = || usage_error(format_args!("`{name}` has no command {word:?}"));
            outer.find_subcommand(word).ok_or_else(unknown)
        })?;
        match &self.output {
            Some(folder) => {
                fs::create_dir_all(folder).with_context(|| format!("cannot make {folder:?}"))?;
                write_pages(command, folder)?;
            }
            None => io::stdout().write_all(render(&page_of(command))?.as_bytes())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn write_pages(command: &clap::Command, folder: &Path) -> Result<()> {
    let page = page_of(command);
    let path = folder.join(page.get_filename());
    fs::write(&path, render(&page)?).with_context(|| format!("cannot write {path:?}"))?;
    let mut shown = command.get_subcommands().filter(|inner| !inner.is_hide_set());
    shown.try_for_each(|inner| write_pages(inner, folder))
}

fn page_of(command: &clap::Command) -> Man {
    Man::new(command.clone()).source(concat!("Bindery ", env!("CARGO_PKG_VERSION")))
}

fn render(page: &Man) -> Result<String> {
    let mut roff = Vec::new();
    page.render(&mut roff)?;
    // The examples and tables after the options must keep their lines.
    Ok(String::from_utf8(roff)?.replace("\n.SH EXTRA\n", "\n.SH NOTES\n.nf\n"))
}
