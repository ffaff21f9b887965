//! The files of a package's `assets` folder, as they were installed.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::resources::explain;
use crate::{Error, LoadedApk, Result};

/// Reads a package's assets. A path is relative to `assets/`, and has no `..`.
#[derive(Clone, Debug)]
pub struct AssetManager {
    apk: Arc<LoadedApk>,
}

impl AssetManager {
    pub(super) fn new(apk: Arc<LoadedApk>) -> Self {
        Self { apk }
    }

    /// Opens a file.
    pub fn open(&self, path: &str) -> Result<File> {
        let opened = match self.locate(path)? {
            Some(folder) if folder.is_dir() => Err(ErrorKind::IsADirectory.into()),
            Some(file) => File::open(file),
            None => Err(ErrorKind::NotFound.into()),
        };
        opened.map_err(|cause| self.failure(path, &cause))
    }

    /// The names in a folder, sorted; `""` is the top. What is no folder has none.
    pub fn list(&self, path: &str) -> Result<Vec<String>> {
        let Some(folder) = self.locate(path)? else { return Ok(Vec::new()) };
        if !folder.is_dir() && self.code_dir().is_dir() {
            return Ok(Vec::new());
        }
        let name = |entry: io::Result<fs::DirEntry>| -> io::Result<String> {
            Ok(entry?.file_name().to_string_lossy().into_owned())
        };
        let names = fs::read_dir(folder).and_then(|entries| entries.map(name).collect());
        let mut names: Vec<_> = names.map_err(|cause| self.failure(path, &cause))?;
        names.sort();
        Ok(names)
    }

    /// `None` for the framework, which has no files.
    fn locate(&self, path: &str) -> Result<Option<PathBuf>> {
        let stays_inside = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        if !Path::new(path).components().all(stays_inside) {
            return Err(Error::IllegalArgument(format!("{path:?} is not a path within assets/")));
        }
        let has_files = !self.code_dir().as_os_str().is_empty();
        Ok(has_files.then(|| self.code_dir().join("assets").join(path)))
    }

    fn failure(&self, path: &str, cause: &io::Error) -> Error {
        let package = &self.apk.application_info().package_name;
        let message = format!("Asset {path:?} of {package}: {}", explain(&self.code_dir(), cause));
        io::Error::new(cause.kind(), message).into()
    }

    fn code_dir(&self) -> PathBuf {
        self.apk.application_info().code_path()
    }
}
