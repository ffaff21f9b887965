//! Files and folders that are still there after a power cut.
//!
//! Syncing a file or a folder does not store its name: that takes a sync of the folder above.

use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::Path;

use crate::disk::ballast;
use crate::tenancy;

/// The folder that holds the path's name, also for a bare name.
pub(crate) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a folder and those above it, and syncs the name of each that it makes.
pub(crate) fn create_dir_all(path: &Path, mode: u32) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    tenancy::check()?;
    if parent(path) != path {
        create_dir_all(parent(path), mode)?;
    }
    match DirBuilder::new().mode(mode).create(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists && path.is_dir() => {}
        created => created?,
    }
    sync_name(path)
}

/// Stores that the path's name has come or gone.
pub(crate) fn sync_name(path: &Path) -> io::Result<()> {
    File::open(parent(path))?.sync_all()
}

/// Writes again with a piece of the disk's reserve, if the disk is full.
pub(crate) fn with_reserve(write: impl Fn() -> io::Result<()>) -> io::Result<()> {
    write().or_else(|error| match error.kind() {
        ErrorKind::StorageFull if ballast::give_up_a_piece() => write(),
        _ => Err(error),
    })
}

/// Gives a file its new content in one step, by way of `draft`. Only this user can read it.
pub(crate) fn replace(path: &Path, draft: &Path, parts: &[&[u8]]) -> io::Result<()> {
    tenancy::check()?;
    let write = || {
        let mut file =
            File::options().write(true).create(true).truncate(true).mode(0o600).open(draft)?;
        parts.iter().try_for_each(|part| file.write_all(part))?;
        file.sync_all()?;
        fs::rename(draft, path)
    };
    if let Err(error) = with_reserve(write) {
        // The draft is no use, and the disk may be full.
        let _ = fs::remove_file(draft);
        return Err(error);
    }
    sync_name(path)
}
