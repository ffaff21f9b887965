//! An app's files, in Android's folders below the data folder. Folders are made on demand.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::PathBuf;

use super::Context;
use crate::io_errors::{if_present, naming};
use crate::{Error, Result, SharedPreferences};

/// What becomes of a file's old content when it is opened for writing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WriteMode {
    /// It is discarded.
    Truncate,
    /// It stays, and writes go after it.
    Append,
}

/// Files. A `name` is one part of a path: with a `/` it is an error.
impl dyn Context {
    /// The folder for the app's own files.
    pub fn files_dir(&self) -> Result<PathBuf> {
        self.make_dir("files")
    }

    /// The folder for what the app can make again.
    pub fn cache_dir(&self) -> Result<PathBuf> {
        self.make_dir("cache")
    }

    /// A further folder, `app_<name>`.
    pub fn dir(&self, name: &str) -> Result<PathBuf> {
        self.make_dir(&format!("app_{}", file_name(name)?))
    }

    /// Where the database of that name belongs.
    pub fn database_path(&self, name: &str) -> Result<PathBuf> {
        Ok(self.make_dir("databases")?.join(file_name(name)?))
    }

    /// Where the file of that name is, in `files_dir`.
    pub fn file_stream_path(&self, name: &str) -> Result<PathBuf> {
        Ok(self.files_dir()?.join(file_name(name)?))
    }

    /// Opens one of the app's files for reading.
    pub fn open_file_input(&self, name: &str) -> Result<File> {
        let path = self.file_stream_path(name)?;
        File::open(&path).map_err(naming(&path))
    }

    /// Opens or creates one of the app's files for writing.
    pub fn open_file_output(&self, name: &str, mode: WriteMode) -> Result<File> {
        let path = self.file_stream_path(name)?;
        let mut options = OpenOptions::new();
        match mode {
            WriteMode::Truncate => options.write(true).truncate(true),
            WriteMode::Append => options.append(true),
        };
        options.create(true).mode(0o600).open(&path).map_err(naming(&path))
    }

    /// Deletes one of the app's files. False if there was none.
    pub fn delete_file(&self, name: &str) -> Result<bool> {
        let path = self.file_stream_path(name)?;
        Ok(if_present(fs::remove_file(&path)).map_err(naming(&path))?.is_some())
    }

    /// The names in `files_dir`, sorted.
    pub fn file_list(&self) -> Result<Vec<String>> {
        let dir = self.files_dir()?;
        let mut names = Vec::new();
        for entry in fs::read_dir(&dir).map_err(naming(&dir))? {
            names.push(entry.map_err(naming(&dir))?.file_name().to_string_lossy().into_owned());
        }
        names.sort();
        Ok(names)
    }

    /// The preferences in `shared_prefs/<name>.xml`. The process has one object for each file.
    pub fn shared_preferences(&self, name: &str) -> Result<SharedPreferences> {
        SharedPreferences::open(self.preferences_path(name)?, self.activity_thread().handler())
    }

    /// Deletes a file of preferences; an object for it becomes empty. False if there was none.
    pub fn delete_shared_preferences(&self, name: &str) -> Result<bool> {
        SharedPreferences::delete(self.preferences_path(name)?)
    }

    fn preferences_path(&self, name: &str) -> Result<PathBuf> {
        Ok(self.data_dir()?.join("shared_prefs").join(format!("{}.xml", file_name(name)?)))
    }

    pub(crate) fn make_dir(&self, name: &str) -> Result<PathBuf> {
        let path = self.data_dir()?.join(name);
        DirBuilder::new().recursive(true).mode(0o700).create(&path).map_err(naming(&path))?;
        Ok(path)
    }
}

fn file_name(name: &str) -> Result<&str> {
    if name.contains('/') {
        return Err(Error::IllegalArgument(format!("File {name} contains a path separator")));
    }
    if matches!(name, "" | "." | "..") {
        return Err(Error::IllegalArgument(format!("{name:?} is not the name of a file")));
    }
    Ok(name)
}
