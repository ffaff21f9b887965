//! The proof that a program may use the owner's files, which its uid alone does not give: a
//! sandboxed app may have the owner's uid and still reach the socket.
//!
//! The key is an empty file beside the socket. A program shows it by sending a descriptor that is
//! open for reading and writing, so there is no secret that could leak.

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::sys::stat::fstat;
use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::OpenOptionsExt;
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
        shown.iter().any(|fd| self.is(fd) == Ok(true))
    }

    fn is(&self, shown: &OwnedFd) -> nix::Result<bool> {
        // Any process can get a descriptor that allows nothing, such as one with `O_PATH`.
        let mode = OFlag::from_bits_retain(fcntl(shown, FcntlArg::F_GETFL)?) & OFlag::O_ACCMODE;
        if mode != OFlag::O_RDWR {
            return Ok(false);
        }
        let (own, shown) = (fstat(&self.0)?, fstat(shown)?);
        Ok((own.st_dev, own.st_ino) == (shown.st_dev, shown.st_ino))
    }
}

/// None if the broker at `socket` has no key, or this process may not have it.
pub(crate) fn open(socket: &Path) -> Option<File> {
    File::options().read(true).write(true).custom_flags(libc::O_NOFOLLOW).open(path(socket)).ok()
}

fn path(socket: &Path) -> PathBuf {
    socket.with_added_extension("key")
}
