//! The descriptors that the app's own code left open in the zygote.
//!
//! They cannot be closed in a child, since some value still owns each. Nor can they be left alone:
//! all processes would move one file position, or read from one socket. So a file is opened anew
//! under the same number, a device is shared, and anything else is refused.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, RawFd};
use std::os::unix::fs::FileTypeExt;

use nix::fcntl::{OFlag, open};
use nix::sys::stat::Mode;

use super::Error;
use crate::sys;
use bindery_proto::host::family;

pub(super) struct OpenFiles(Vec<OpenFile>);

struct OpenFile {
    fd: RawFd,
    flags: OFlag,
    position: u64,
}

impl OpenFiles {
    /// Looks at every descriptor but the standard streams and `ours`.
    pub(super) fn list_except(ours: &[BorrowedFd<'_>]) -> Result<Self, Error> {
        let mut fds = family::open_descriptors()?;
        fds.retain(|&fd| ours.iter().all(|own| own.as_raw_fd() != fd));

        let mut files = Vec::new();
        for fd in fds {
            let target = fs::read_link(link(fd))?;
            let kind = fs::metadata(link(fd))?.file_type();
            if target.is_absolute() && (kind.is_file() || kind.is_dir()) {
                files.push(OpenFile::describe(fd)?);
            } else if !kind.is_char_device() && !kind.is_block_device() {
                return Err(Error::Unshareable { fd, target: target.display().to_string() });
            }
        }
        Ok(Self(files))
    }

    /// Gives this process a position of its own in each file.
    pub(super) fn reopen(&self) -> io::Result<()> {
        for file in &self.0 {
            file.reopen().map_err(|error| {
                let path = fs::read_link(link(file.fd)).unwrap_or_default();
                io::Error::other(format!("cannot reopen {path:?}, left by the preload: {error}"))
            })?;
        }
        Ok(())
    }
}

impl OpenFile {
    fn describe(fd: RawFd) -> io::Result<Self> {
        // Not from /proc/self/fdinfo: Landlock's rule for that ends when the kernel trims its caches.
        Ok(Self { fd, flags: sys::open_flags(fd)?, position: sys::position(fd).unwrap_or(0) })
    }

    fn reopen(&self) -> io::Result<()> {
        // These said how to find or make the file, and would now fail on the link.
        let flags = self.flags - OFlag::O_NOFOLLOW - OFlag::O_TMPFILE;
        let mut file = File::from(open(link(self.fd).as_str(), flags, Mode::empty())?);
        if self.position != 0 {
            file.seek(SeekFrom::Start(self.position))?;
        }
        sys::replace_fd(file.as_fd(), self.fd, !self.flags.contains(OFlag::O_CLOEXEC))
    }
}

fn link(fd: RawFd) -> String {
    format!("/proc/self/fd/{fd}")
}
