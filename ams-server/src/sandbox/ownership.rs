//! Hands an app's data folder to the uid that the app runs under.
//!
//! This runs as root on files that an app has made. So each is opened without following a link,
//! and is then looked at and changed only through that descriptor.

use std::ffi::OsString;
use std::fs::{self, DirBuilder};
use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use nix::errno::Errno;
use nix::fcntl::{AT_FDCWD, AtFlags, OFlag, openat};
use nix::sys::stat::{FileStat, Mode, fstat};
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
    change_owners(top, owner)
}

/// A folder on the way down. Only the deepest is open, since the app chooses how many there are.
struct Level {
    status: FileStat,
    names_left: Vec<OsString>,
}

impl Level {
    fn of(folder: &OwnedFd) -> io::Result<Self> {
        let entries = fs::read_dir(format!("/proc/self/fd/{}", folder.as_raw_fd()))?;
        let names_left = entries.map(|entry| Ok(entry?.file_name())).collect::<io::Result<_>>()?;
        Ok(Self { status: fstat(folder)?, names_left })
    }
}

/// A folder changes last, so that a change that was cut short is made again.
fn change_owners(mut folder: OwnedFd, owner: Uid) -> io::Result<()> {
    let mut levels = vec![Level::of(&folder)?];
    while let Some(level) = levels.last_mut() {
        let Some(name) = level.names_left.pop() else {
            change_owner(&folder, owner)?;
            levels.pop();
            if let Some(above) = levels.last() {
                folder = climb(&folder, &above.status)?;
            }
            continue;
        };
        let file = open_itself(&folder, name.as_ref(), OFlag::empty())?;
        let status = fstat(&file)?;
        if status.st_mode & libc::S_IFMT == libc::S_IFDIR {
            levels.push(Level::of(&file)?);
            folder = file;
        } else if status.st_nlink <= 1 {
            // A second name may be anywhere.
            change_owner(&file, owner)?;
        }
    }
    Ok(())
}

fn climb(folder: &OwnedFd, expected: &FileStat) -> io::Result<OwnedFd> {
    let above = open_itself(folder, Path::new(".."), OFlag::O_DIRECTORY)?;
    let status = fstat(&above)?;
    if (status.st_dev, status.st_ino) != (expected.st_dev, expected.st_ino) {
        return Err(io::Error::other("a folder was moved while its owner was being changed"));
    }
    Ok(above)
}

fn change_owner(file: &OwnedFd, owner: Uid) -> io::Result<()> {
    let group = Gid::from_raw(owner.as_raw());
    Ok(fchownat(file, "", Some(owner), Some(group), AtFlags::AT_EMPTY_PATH)?)
}

fn open_itself(folder: impl AsFd, name: &Path, flags: OFlag) -> nix::Result<OwnedFd> {
    let flags = flags | OFlag::O_PATH | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC;
    openat(folder, name, flags, Mode::empty())
}
