//! Links in the view's root, a tmpfs that all apps share and none can write. Running apps see them.
//!
//! Nothing here follows a link, which would lead to the machine's own files.

use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;

use nix::errno::Errno;
use nix::fcntl::{OFlag, openat, readlinkat};
use nix::sys::stat::{Mode, UtimensatFlags, mkdirat, utimensat};
use nix::sys::time::TimeSpec;
use nix::unistd::{UnlinkatFlags, symlinkat, unlinkat};

use super::view::{FOLDER_MODE, unless_there};

/// Leaves whatever has that name already.
pub(super) fn link(skeleton: &OwnedFd, path: &Path, target: &Path) -> io::Result<()> {
    let (folder, name) = locate(skeleton, path)?;
    unless_there(symlinkat(target, &folder, name))?;
    // Some libraries read the time zone again only if the link is newer.
    let now = TimeSpec::UTIME_NOW;
    Ok(utimensat(&folder, name, &now, &now, UtimensatFlags::NoFollowSymlink)?)
}

/// Removes `path` if it is a link to `target`.
pub(super) fn unlink(skeleton: &OwnedFd, path: &Path, target: &Path) -> io::Result<()> {
    let (folder, name) = locate(skeleton, path)?;
    if readlinkat(&folder, name).is_ok_and(|found| found == target) {
        unlinkat(&folder, name, UnlinkatFlags::NoRemoveDir)?;
    }
    Ok(())
}

/// Makes the folder if need be.
pub(super) fn enter(parent: &OwnedFd, name: &Path) -> io::Result<OwnedFd> {
    unless_there(mkdirat(parent, name, FOLDER_MODE))?;
    let flags = OFlag::O_PATH | OFlag::O_DIRECTORY | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC;
    Ok(openat(parent, name, flags, Mode::empty())?)
}

/// The folder of an absolute path, and its last name.
fn locate<'a>(skeleton: &OwnedFd, path: &'a Path) -> io::Result<(OwnedFd, &'a Path)> {
    let mut names: Vec<_> = path.iter().skip(1).map(Path::new).collect();
    let name = names.pop().ok_or(Errno::EINVAL)?;
    let mut folder = skeleton.try_clone()?;
    for name in names {
        folder = enter(&folder, name)?;
    }
    Ok((folder, name))
}
