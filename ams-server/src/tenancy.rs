//! Keeps a daemon out of a home that is no longer its own.
//!
//! The daemon reaches its files by their paths. If its home is deleted or moved and another daemon
//! boots there, those paths name the new system's files. That shows in the lock file, which then
//! is not the one that this daemon holds open.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The lock file's path, device and inode. A process boots only once.
static LOCK_FILE: OnceLock<(PathBuf, (u64, u64))> = OnceLock::new();

/// For the holder of the lock.
pub(crate) fn begin(lock_file: PathBuf) -> io::Result<()> {
    let inode = inode_of(&lock_file)?;
    LOCK_FILE.get_or_init(|| (lock_file, inode));
    Ok(())
}

/// Comes before a change in the home. It always passes in a process that has booted no system.
pub(crate) fn check() -> io::Result<()> {
    match LOCK_FILE.get() {
        Some((path, own)) if inode_of(path).is_ok_and(|inode| inode != *own) => {
            Err(io::Error::other("this system's home was replaced, and is another system's now"))
        }
        _ => Ok(()),
    }
}

fn inode_of(path: &Path) -> io::Result<(u64, u64)> {
    path.metadata().map(|file| (file.dev(), file.ino()))
}
