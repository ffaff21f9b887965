//! Deletes a tree that an app has made: of any depth, and whatever its modes.
//!
//! A walk would need a descriptor or some memory for each level. So this never goes down more than
//! one: the folders that it finds there are moved up to the top, where they wait for their turn
//! under a number. No link is followed.

use std::ffi::{OsStr, OsString};
use std::fs::{self, Permissions};
use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use nix::errno::Errno;
use nix::fcntl::{AT_FDCWD, OFlag, openat, renameat};
use nix::sys::stat::Mode;
use nix::unistd::{UnlinkatFlags, unlinkat};

/// Deletes a file, or a folder with all that it holds. On an error, all else has been deleted.
pub(super) fn delete_tree(path: &Path) -> io::Result<()> {
    if remove(AT_FDCWD, path.as_os_str())? == Removal::Gone {
        return Ok(());
    }
    let top = open_up(AT_FDCWD, path.as_os_str())?;
    loop {
        let mut pass = Pass { top: &top, lifted: 0, has_removed: false, error: None };
        pass.run()?;
        if remove(AT_FDCWD, path.as_os_str())? == Removal::Gone {
            return Ok(());
        }
        // On a full disk, what one pass has freed lets the next one move folders.
        if !pass.has_removed {
            return Err(pass.error.unwrap_or_else(|| Errno::ENOTEMPTY.into()));
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Removal {
    Gone,
    NotEmpty,
}

/// One go through the top folder.
struct Pass<'a> {
    top: &'a OwnedFd,
    /// How many numbers have been given out as names.
    lifted: u64,
    has_removed: bool,
    error: Option<io::Error>,
}

impl Pass<'_> {
    fn run(&mut self) -> io::Result<()> {
        for name in names_in(self.top)? {
            let outcome = self.take_apart(&name?);
            self.note(outcome);
        }
        let mut next = 0;
        while next < self.lifted {
            let outcome = self.take_apart(next.to_string().as_ref());
            self.note(outcome);
            next += 1;
        }
        Ok(())
    }

    fn take_apart(&mut self, name: &OsStr) -> io::Result<()> {
        if self.remove(self.top, name)? == Removal::Gone {
            return Ok(());
        }
        let folder = open_up(self.top, name)?;
        for inner in names_in(&folder)? {
            let outcome = self.remove_or_lift(&folder, &inner?);
            self.note(outcome);
        }
        self.remove(self.top, name).map(drop)
    }

    fn remove_or_lift(&mut self, folder: &OwnedFd, name: &OsStr) -> io::Result<()> {
        if self.remove(folder, name)? == Removal::Gone {
            return Ok(());
        }
        // Only a folder that can be written can be moved.
        open_up(folder, name)?;
        loop {
            let number = self.lifted.to_string();
            self.lifted += 1;
            match renameat(folder, name, self.top, number.as_str()) {
                // The app has used that name.
                Err(Errno::EEXIST | Errno::ENOTEMPTY | Errno::ENOTDIR) => {}
                moved => return Ok(moved?),
            }
        }
    }

    fn remove(&mut self, folder: &OwnedFd, name: &OsStr) -> io::Result<Removal> {
        match unlink(folder, name) {
            Ok(()) => self.has_removed = true,
            Err(errno) => return outcome_of(errno),
        }
        Ok(Removal::Gone)
    }

    fn note(&mut self, outcome: io::Result<()>) {
        self.error = self.error.take().or(outcome.err());
    }
}

fn remove(folder: impl AsFd, name: &OsStr) -> io::Result<Removal> {
    unlink(folder, name).map_or_else(outcome_of, |()| Ok(Removal::Gone))
}

fn unlink(folder: impl AsFd, name: &OsStr) -> nix::Result<()> {
    match unlinkat(&folder, name, UnlinkatFlags::NoRemoveDir) {
        Err(Errno::EISDIR) => unlinkat(&folder, name, UnlinkatFlags::RemoveDir),
        unlinked => unlinked,
    }
}

fn outcome_of(errno: Errno) -> io::Result<Removal> {
    match errno {
        Errno::ENOENT => Ok(Removal::Gone),
        Errno::ENOTEMPTY | Errno::EEXIST => Ok(Removal::NotEmpty),
        other => Err(other.into()),
    }
}

/// Opens a folder, and gives its owner all rights to it.
fn open_up(parent: impl AsFd, name: &OsStr) -> io::Result<OwnedFd> {
    let flags = OFlag::O_PATH | OFlag::O_DIRECTORY | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC;
    let folder = openat(parent, name, flags, Mode::empty())?;
    // Where that is refused, the mode may be good enough as it is.
    let _ = fs::set_permissions(path_of(&folder), Permissions::from_mode(0o700));
    Ok(folder)
}

fn names_in(folder: &OwnedFd) -> io::Result<impl Iterator<Item = io::Result<OsString>> + use<>> {
    Ok(fs::read_dir(path_of(folder))?.map(|entry| Ok(entry?.file_name())))
}

fn path_of(folder: &OwnedFd) -> String {
    format!("/proc/self/fd/{}", folder.as_raw_fd())
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn names_that_are_numbers_and_links_to_the_outside_do_no_harm() {
        let scratch = tempfile::tempdir().unwrap();
        let path = |name: &str| scratch.path().join(name);
        for folder in ["outside", "top/0/0/0/0", "top/2/1/0", "top/3", "top/a/b/c/d", "top/a/e/f"] {
            fs::create_dir_all(path(folder)).unwrap();
        }
        for file in ["outside/kept", "top/1", "top/a/b/c/d/file"] {
            fs::write(path(file), "").unwrap();
        }
        for link in ["top/4", "top/a/link", "top/a/b/c/link"] {
            symlink(path("outside"), path(link)).unwrap();
        }
        for folder in ["top/a/b/c", "top/a/b", "top/a", "top"] {
            fs::set_permissions(path(folder), Permissions::from_mode(0o000)).unwrap();
        }

        delete_tree(&path("top")).unwrap();
        assert!(!path("top").exists() && path("outside/kept").exists());
        delete_tree(&path("top")).unwrap();
    }
}
