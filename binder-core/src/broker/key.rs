//! The proof that a program may use the owner's files, which its uid alone does not give: a
//! sandboxed app may have the owner's uid and still reach the socket.
//!
//! The key is an empty file beside the socket. A program shows it by sending a descriptor that is
//! open for reading and writing, so there is no secret that could leak.

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

/// Kept open, so that no other file can get its number.
#[derive(Debug)]
pub(super) struct Key(File);

impl Key {
    pub(super) fn create(socket: &Path) -> io::Result<Self> {
        let mut options = File::options();
        options.write(true).create(true).truncate(false).mode(0o600).custom_flags(libc::O_NOFOLLOW);
        options.open(path(socket)).map(Self)
    }

    pub(super) fn is_among(&self, shown: &[OwnedFd]) -> bool {
        shown.iter().any(|fd| fd.try_clone().and_then(|fd| self.is(&fd.into())).unwrap_or(false))
    }

    fn is(&self, shown: &File) -> io::Result<bool> {
        // Any process can get a descriptor that allows nothing, such as one with `O_PATH`.
        let mode = OFlag::from_bits_retain(fcntl(shown, FcntlArg::F_GETFL)?) & OFlag::O_ACCMODE;
        if mode != OFlag::O_RDWR {
            return Ok(false);
        }
        // On a 32-bit system, plain `fstat` would fail for a large inode number.
        let (own, shown) = (self.0.metadata()?, shown.metadata()?);
        Ok((own.dev(), own.ino()) == (shown.dev(), shown.ino()))
    }
}

/// None if the broker at `socket` has no key, or this process may not have it.
pub(crate) fn open(socket: &Path) -> Option<File> {
    File::options().read(true).write(true).custom_flags(libc::O_NOFOLLOW).open(path(socket)).ok()
}

fn path(socket: &Path) -> PathBuf {
    socket.with_added_extension("key")
}
