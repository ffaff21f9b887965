//! The apps that this executable holds: the launcher, the status bar, the keyboard and the demo's.
//! They are installed like any other, from a folder whose executable is a link to this one.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs, io};

use anyhow::{Context, Result};
use tempfile::TempDir;

/// The `main` of each of them.
pub(crate) fn run(package: &str) -> ExitCode {
    let app = match package {
        bindery_keyboard::PACKAGE => bindery_keyboard::app(),
        bindery_launcher::PACKAGE => bindery_launcher::app(),
        bindery_status_bar::PACKAGE => bindery_status_bar::app(),
        _ => bindery_demo::app(),
    };
    // The loader has read all of the relocations, which the zygote would keep mapped.
    bindery_server::internal::release_code();
    app.run()
}

pub(crate) fn temporary_folder(prefix: &str) -> Result<TempDir> {
    TempDir::with_prefix(prefix).with_context(|| {
        format!("cannot make a folder in {:?}; set TMPDIR to another", env::temp_dir())
    })
}

/// Makes an app's folder in `parent`, of files by their paths.
pub(crate) fn write(parent: &Path, package: &str, files: &[(&str, &str)]) -> Result<PathBuf> {
    let folder = parent.join(package);
    let write = || -> io::Result<()> {
        for (path, text) in files {
            let path = folder.join(path);
            fs::create_dir_all(path.parent().unwrap_or(&folder))?;
            fs::write(path, text)?;
        }
        symlink(env::current_exe()?, folder.join("app"))
    };
    write().with_context(|| format!("cannot write {folder:?}; set TMPDIR to another folder"))?;
    Ok(folder)
}
