//! `bindery pack` and `bindery key`. Neither needs a running system.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use bindery_proto::host::Home;
use bindery_server::internal::{Key, pack, signer_of};

use crate::output::{announce, warn};

/// Make a signed zip of an app, for `pm install`
///
/// The same files and key always give the same zip.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery pack my-app -o my-app.zip --key release.key")]
pub(crate) struct Pack {
    /// A folder with AndroidManifest.xml, one executable, and optional res/ and assets/
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The zip to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The key to sign with [default: owner.key in BINDERY_HOME, which is made on first use]
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
}

impl Pack {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let (key_file, key) = (key_file(self.key.as_deref())?, read_key(self.key.as_deref())?);
        if self.output.canonicalize().is_ok_and(|it| key_file.canonicalize().ok() == Some(it)) {
            return Err(crate::usage_error("the zip would replace the key; give -o another file"));
        }
        let packed = pack(&self.folder, &self.output, &key)?;
        packed.warnings.iter().for_each(warn);
        let (package, output) = (packed.package, self.output.display());
        announce(format!("Packed {package} into {output}, signed by {}", key.signer()));
        Ok(ExitCode::SUCCESS)
    }
}

/// The key that was named, or else the owner's, which is made on first use.
pub(crate) fn read_key(named: Option<&Path>) -> Result<Key> {
    let read = if named.is_some() { Key::read } else { Key::read_or_create };
    Ok(read(&key_file(named)?)?)
}

fn key_file(named: Option<&Path>) -> Result<PathBuf> {
    match named {
        Some(path) => Ok(path.to_owned()),
        None => Ok(Home::from_env()?.owner_key()),
    }
}

/// Make a signing key, or see whose a key or a zip is
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery key new release.key")]
pub(crate) struct Keys {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, clap::Subcommand)]
enum Verb {
    /// Make a key, and print its signer. Only this key can sign updates of what it has signed
    #[command(after_help = "Example:\n  bindery key new release.key")]
    New {
        /// A file that does not exist yet
        file: PathBuf,
    },
    /// Print the signer of a key, or check a zip and print its signer
    #[command(after_help = "Example:\n  bindery key show my-app.zip")]
    Show {
        /// A key or a zip
        file: PathBuf,
    },
}

impl Keys {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let signer = match self.verb {
            Verb::New { file } => Key::create(&file)?.signer(),
            Verb::Show { file } => signer_of(&file).map_err(|error| anyhow!(error))?,
        };
        writeln!(io::stdout(), "{signer}")?;
        Ok(ExitCode::SUCCESS)
    }
}
