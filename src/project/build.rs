//! `bindery build`: from an app's project to a folder that can be installed or packed.

use std::fs;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use bindery_proto::host::assemble_app;

use super::cargo;

/// Build an app's project, and print the folder to install or pack
///
/// It boots nothing. The folder holds links to the executable, the manifest, res and assets.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery build
  bindery pack \"$(bindery build --release --target aarch64-unknown-linux-gnu)\" -o my-app.zip")]
pub(crate) struct Build {
    #[command(flatten)]
    project: Project,
}

// What to build, and how. A doc comment here would become the help of the commands that flatten it.
#[derive(Debug, clap::Args)]
pub(super) struct Project {
    /// Build with optimisations
    #[arg(long)]
    release: bool,
    /// Build for another kind of machine, such as aarch64-unknown-linux-gnu
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// The folder with Cargo.toml and AndroidManifest.xml
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
    /// For `cargo build`
    #[arg(last = true, value_name = "CARGO_OPTION")]
    cargo_options: Vec<String>,
}

/// What a build has left.
pub(super) struct Built {
    pub(super) executable: PathBuf,
    /// It lies beside the executable.
    pub(super) folder: PathBuf,
}

impl Build {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let folder = self.project.build()?.folder;
        io::stdout().write_all(&[folder.as_os_str().as_bytes(), b"\n"].concat())?;
        Ok(ExitCode::SUCCESS)
    }
}

impl Project {
    pub(super) fn build(&self) -> Result<Built> {
        for file in ["Cargo.toml", "AndroidManifest.xml"] {
            if !self.folder.join(file).is_file() {
                bail!("{:?} has no {file}; make a project with `bindery new NAME`", self.folder);
            }
        }
        let mut options = self.cargo_options.clone();
        options.extend(self.release.then(|| "--release".to_owned()));
        options.extend(self.target.iter().map(|target| format!("--target={target}")));
        let executable = cargo::build(&self.folder, &options).map_err(|error| {
            match &self.target {
            Some(target) => error.context(format!(
                "cannot build for {target}, which takes `rustup target add {target}` and a linker"
            )),
            None => error,
        }
        })?;
        let folder = executable.with_added_extension("app");
        fs::create_dir_all(&folder).with_context(|| format!("cannot make {folder:?}"))?;
        assemble_app(&self.folder, &executable, &folder)?;
        Ok(Built { executable, folder })
    }
}
