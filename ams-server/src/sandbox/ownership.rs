//! Hands an app's data folder to the uid that the app runs under.
//!
//! This runs as root on files that an app has made. So each is opened without following a link,
//! and is then looked at and changed only through that descriptor.

use std::fs::{self, DirBuilder};
use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use nix::errno::Errno;
use nix::fcntl::{AT_FDCWD, AtFlags, OFlag, openat};
use nix::sys::stat::{Mode, fstat};
use nix::unistd::{Gid, Uid, fchownat, geteuid};

/// Makes the folder if it is missing. Only root changes owners, and only if the folder's is wrong.
pub(super) fn hand_over(folder: &Path, owner: Uid) -> io::Result<()> {
    let top = match open_itself(AT_FDCWD, folder, OFlag::O_DIRECTORY) {
        Err(Errno::ENOENT) => {
            DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
            open_itself(AT_FDCWD, folder, OFlag::O_DIRECTORY)?
        }
        opened => opened?,
    };
    if !geteuid().is_root() || fstat(&top)?.st_uid == owner.as_raw() {
        return Ok(());
    }
    change_owner(&top, owner)
}

/// A folder changes last, so that a change that was cut short is made again.
fn change_owner(file: &OwnedFd, owner: Uid) -> io::Result<()> {
    let status = fstat(file)?;
    if status.st_mode & libc::S_IFMT == libc::S_IFDIR {
        for entry in fs::read_dir(format!("/proc/self/fd/{}", file.as_raw_fd()))? {
            change_owner(&open_itself(file, entry?.file_name().as_ref(), OFlag::empty())?, owner)?;
        }
    } else if status.st_nlink > 1 {
        // Its other name may be anywhere.
        return Ok(());
    }
    let group = Gid::from_raw(owner.as_raw());
    Ok(fchownat(file, "", Some(owner), Some(group), AtFlags::AT_EMPTY_PATH)?)
}

fn open_itself(folder: impl AsFd, name: &Path, flags: OFlag) -> nix::Result<OwnedFd> {
    let flags = flags | OFlag::O_PATH | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC;
    openat(folder, name, flags, Mode::empty())
}
