//! An app's files on their way to a full backup and back.
//!
//! A file or folder is one entry. Its key is its path below the app's folder, and its value is its
//! mode as a `u32` and its time in seconds as a `u64`, both little-endian, and then its content.

use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use bindery_proto::host::backup::{Entry, read_entries};

use super::databases::Databases;
use super::{Budget, NO_BACKUP, files};
use crate::io_errors::naming;
use crate::{Error, Result};

const LEFT_OUT: [&str; 3] = ["cache", "code_cache", NO_BACKUP];
const FOLDER_MODE: u32 = libc::S_IFDIR | 0o700;

fn is_left_out(path: &Path) -> bool {
    LEFT_OUT.iter().any(|folder| path.starts_with(folder))
}

/// Takes the files of a full backup. Links, sockets and the like are never taken.
#[derive(Debug)]
pub struct FullBackupDataOutput<'a> {
    root: &'a Path,
    budget: &'a mut Budget,
    databases: Databases,
}

impl<'a> FullBackupDataOutput<'a> {
    pub(crate) fn new(root: &'a Path, budget: &'a mut Budget) -> Self {
        Self { root, budget, databases: Databases::default() }
    }

    /// Fails if what was added may not fit together.
    pub(crate) fn finish(self) -> Result<()> {
        self.databases.check_unchanged()
    }

    /// Adds all of the app's folder but `cache`, `code_cache` and `no_backup`.
    pub fn add_app_data(&mut self) -> Result<()> {
        files::names_in(self.root)?.into_iter().try_for_each(|name| self.add(name))
    }

    /// Adds a file, or a folder with all that is in it: Android's `fullBackupFile`. The path is in
    /// the app's folder, or relative to it. One that is missing or left out adds nothing.
    pub fn add(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let mut pending = vec![path.strip_prefix(self.root).unwrap_or(path).components().collect()];
        while let Some::<PathBuf>(path) = pending.pop() {
            let kind = files::kind_of(self.root, &path)?.filter(|_| !is_left_out(&path));
            if kind.is_some_and(|kind| kind.is_dir()) {
                self.budget.add(path.as_os_str().as_bytes(), Some(&header(FOLDER_MODE, 0)))?;
                let inside = files::names_in(&self.root.join(&path))?;
                pending.extend(inside.into_iter().rev().map(|name| path.join(name)));
            } else if kind.is_some() {
                self.add_file(&path)?;
            }
        }
        Ok(())
    }

    /// How many bytes the backup may take.
    pub fn quota(&self) -> usize {
        self.budget.quota
    }

    fn add_file(&mut self, path: &Path) -> Result<()> {
        let Some(file) = files::open(self.root, path)? else { return Ok(()) };
        self.databases.watch(self.root.join(path), &file);
        let (key, metadata) = (path.as_os_str().as_bytes(), file.metadata().map_err(naming(path))?);
        let mut value = header(metadata.mode(), metadata.mtime().try_into().unwrap_or(0));
        let size =
            usize::try_from(metadata.len()).unwrap_or(usize::MAX).saturating_add(value.len());
        if size > self.budget.room_for(key) {
            self.budget.count(key, size);
            return Ok(());
        }
        (&*file).take(metadata.len()).read_to_end(&mut value).map_err(naming(path))?;
        self.budget.add(key, Some(&value))
    }
}

fn header(mode: u32, seconds: u64) -> Vec<u8> {
    [&mode.to_le_bytes()[..], &seconds.to_le_bytes()].concat()
}

/// A file or folder of a full backup, whose path is known to lie inside the app's folder.
#[derive(Debug)]
pub struct RestoredFile<'a> {
    root: &'a Path,
    path: &'a Path,
    mode: u32,
    seconds: u64,
    content: &'a [u8],
}

impl<'a> RestoredFile<'a> {
    fn parse(root: &'a Path, (key, value): Entry<'a>) -> Result<Self> {
        let path = Path::new(OsStr::from_bytes(key));
        files::check_is_inside(path)?;
        let split = || {
            let (mode, rest) = value?.split_first_chunk()?;
            let (seconds, content) = rest.split_first_chunk()?;
            let (mode, seconds) = (u32::from_le_bytes(*mode), u64::from_le_bytes(*seconds));
            Some(Self { root, path, mode, seconds, content })
        };
        split()
            .ok_or_else(|| Error::IllegalArgument(format!("The backup of {path:?} is cut short")))
    }

    /// Where it was, relative to the app's folder: `files/notes.txt`.
    pub fn path(&self) -> &Path {
        self.path
    }

    /// Whether it is a folder. What was in it follows.
    pub fn is_dir(&self) -> bool {
        self.mode & libc::S_IFMT == libc::S_IFDIR
    }

    /// A file's bytes.
    pub fn content(&self) -> &[u8] {
        self.content
    }

    /// Puts it where it was, in place of whatever is there.
    pub fn write(&self) -> Result<()> {
        if self.is_dir() {
            return files::make_folder(self.root, self.path).map(drop).map_err(naming(self.path));
        }
        let file = files::write(self.root, self.path, self.content, self.mode)?;
        if let Some(time) = SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(self.seconds)) {
            // Some sandboxes refuse this, and the content is what matters.
            let _ = file.set_modified(time);
        }
        Ok(())
    }
}

/// All files of a backup. One bad path refuses the whole, before anything is written.
pub(crate) fn restored_files<'a>(root: &'a Path, data: &'a [u8]) -> Result<Vec<RestoredFile<'a>>> {
    let entries = read_entries(data).map_err(Error::other)?.into_iter();
    let mut all =
        entries.map(|entry| RestoredFile::parse(root, entry)).collect::<Result<Vec<_>>>()?;
    all.retain(|file| !is_left_out(file.path));
    Ok(all)
}

/// Deletes all that a full backup would hold, so that nothing newer is mixed with a restore.
pub(crate) fn clear_app_data(root: &Path) -> Result<()> {
    for name in files::names_in(root)?.iter().filter(|name| !is_left_out(name)) {
        files::remove(&root.join(name)).map_err(naming(name))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::os::unix::fs::symlink;

    use bindery_proto::host::backup::write_entry;

    use super::*;

    fn backup_of(path: &[u8]) -> Vec<u8> {
        let mut data = Vec::new();
        write_entry(&mut data, path, Some(&[header(0o4777, 1), b"text".to_vec()].concat()));
        data
    }

    #[test]
    fn a_path_that_leaves_the_folder_refuses_the_backup() {
        for path in ["../x", "/etc/x", "files/../../x", "", ".", "./x"] {
            let error = restored_files(Path::new("/app"), &backup_of(path.as_bytes())).unwrap_err();
            assert!(matches!(error, Error::Security(_)), "{path}: {error}");
        }
    }

    #[test]
    fn a_link_is_replaced_and_never_written_through() {
        let (root, outside) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        symlink(outside.path(), root.path().join("files")).unwrap();
        symlink(outside.path().join("target"), root.path().join("top")).unwrap();
        for path in [&b"files/\xff"[..], b"top"] {
            restored_files(root.path(), &backup_of(path)).unwrap()[0].write().unwrap();
            let written = root.path().join(OsStr::from_bytes(path));
            assert_eq!(fs::read(&written).unwrap(), b"text");
            assert_eq!(fs::metadata(&written).unwrap().mode() & 0o7777, 0o700);
        }
        assert_eq!(fs::read_dir(outside.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_database_that_is_written_meanwhile_fails_the_backup_and_no_other_file_does() {
        let outcome_of_writing = |name: &str| {
            let root = tempfile::tempdir().unwrap();
            fs::write(root.path().join("db"), "SQLite format 3\0").unwrap();
            fs::write(root.path().join("log"), "a line that is long enough").unwrap();
            let mut budget = Budget::new(1000);
            let mut output = FullBackupDataOutput::new(root.path(), &mut budget);
            output.add_app_data().unwrap();
            fs::write(root.path().join(name), "more").unwrap();
            output.finish()
        };
        for name in ["db", "db-wal", "db-journal"] {
            let error = outcome_of_writing(name).unwrap_err().to_string();
            assert!(error.contains("db\" was written while it was copied"), "{name}: {error}");
        }
        for name in ["log", "log-wal", "db-shm"] {
            outcome_of_writing(name).unwrap();
        }
    }

    #[test]
    fn links_and_what_lies_behind_them_are_not_backed_up() {
        let (root, outside) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        fs::write(outside.path().join("secret"), "secret").unwrap();
        symlink(outside.path(), root.path().join("folder")).unwrap();
        symlink(outside.path().join("secret"), root.path().join("file")).unwrap();
        let mut budget = Budget::new(1000);
        let mut output = FullBackupDataOutput::new(root.path(), &mut budget);
        output.add_app_data().unwrap();
        output.add("folder/secret").unwrap();
        assert!(output.add(outside.path().join("secret")).is_err());
        assert_eq!(budget.wanted, 0);
    }
}
