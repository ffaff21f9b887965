//! Reads a file without ending the locks that other code of the app has on it.
//!
//! Closing any descriptor of a file ends all record locks that the process has on that file.
//! SQLite's are such locks, and a database is damaged if it is written without them. So a file that
//! is locked is left open, and that descriptor serves the next backup too.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek};
use std::ops::Deref;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::sync::Mutex;

use nix::fcntl::{FcntlArg, fcntl};

use crate::os::lock;

static LEFT_OPEN: Mutex<Vec<File>> = Mutex::new(Vec::new());

/// A file that is open for reading. It is `None` only while it is dropped.
pub(super) struct Source(Option<File>);

impl Source {
    /// Does not follow a link at the path's end.
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let source = match take_left_open(&fs::symlink_metadata(path)?) {
            Some(file) => Self(Some(file)),
            None => {
                let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK;
                Self(Some(OpenOptions::new().read(true).custom_flags(flags).open(path)?))
            }
        };
        (&*source).rewind()?;
        Ok(source)
    }
}

impl Deref for Source {
    type Target = File;

    fn deref(&self) -> &File {
        self.0.as_ref().expect("a source is open until it is dropped")
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        let mut left_open = lock(&LEFT_OPEN);
        left_open.extend(self.0.take());
        left_open.retain(is_locked);
    }
}

fn take_left_open(wanted: &Metadata) -> Option<File> {
    let is_wanted = |it: Metadata| (it.dev(), it.ino()) == (wanted.dev(), wanted.ino());
    let mut left_open = lock(&LEFT_OPEN);
    let index = left_open.iter().position(|file| file.metadata().is_ok_and(is_wanted))?;
    Some(left_open.swap_remove(index))
}

/// Unlike `F_GETLK`, this question sees the process's own locks too.
fn is_locked(file: &File) -> bool {
    let mut found = bindery_proto::host::whole_file();
    fcntl(file, FcntlArg::F_OFD_GETLK(&mut found)).is_ok()
        && i32::from(found.l_type) != libc::F_UNLCK
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reading_a_file_leaves_its_lock_and_one_descriptor() {
        let database = tempfile::NamedTempFile::new().unwrap();
        fs::write(&database, "rows").unwrap();
        fcntl(&database, FcntlArg::F_SETLK(&bindery_proto::host::whole_file())).unwrap();
        for _ in 0..2 {
            assert_eq!(
                io::read_to_string(&*Source::open(database.path()).unwrap()).unwrap(),
                "rows"
            );
            assert!(is_locked(database.as_file()));
        }
        let metadata = database.as_file().metadata().unwrap();
        assert!(take_left_open(&metadata).is_some() && take_left_open(&metadata).is_none());
    }
}
