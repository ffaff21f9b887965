//! Reads and writes below one folder, and never leaves it: neither by `..` nor by a link.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Component, Path, PathBuf};

use super::source::Source;
use crate::io_errors::{if_present, naming};
use crate::{Error, Result};

/// What a file is called until it is complete.
const DRAFT: &str = ".restoring";

/// Refuses a path that does not name something below a folder.
pub(super) fn check_is_inside(path: &Path) -> Result<()> {
    let mut parts = path.components().peekable();
    if parts.peek().is_some() && parts.all(|part| matches!(part, Component::Normal(_))) {
        return Ok(());
    }
    Err(Error::Security(format!("{path:?} is not a path inside the app's folder")))
}

/// None unless it is a plain file, reached through no link.
pub(super) fn open(root: &Path, path: &Path) -> Result<Option<Source>> {
    if kind_of(root, path)?.is_none_or(|kind| !kind.is_file()) {
        return Ok(None);
    }
    if_present(Source::open(&root.join(path))).map_err(naming(path))
}

/// None if it is missing, or lies behind a link.
pub(super) fn kind_of(root: &Path, path: &Path) -> Result<Option<fs::FileType>> {
    check_is_inside(path)?;
    let (mut place, mut kind) = (root.to_owned(), None::<fs::FileType>);
    for part in path {
        place.push(part);
        if kind.is_some_and(|parent| !parent.is_dir()) {
            return Ok(None);
        }
        match if_present(fs::symlink_metadata(&place)).map_err(naming(path))? {
            Some(metadata) => kind = Some(metadata.file_type()),
            None => return Ok(None),
        }
    }
    Ok(kind)
}

/// Makes a folder and those above it. Whatever else is in the way, a link above all, is removed.
pub(super) fn make_folder(root: &Path, path: &Path) -> io::Result<PathBuf> {
    let mut place = root.to_owned();
    for part in path {
        place.push(part);
        if !fs::symlink_metadata(&place).is_ok_and(|metadata| metadata.is_dir()) {
            remove(&place)?;
            DirBuilder::new().mode(0o700).create(&place)?;
            sync_name(&place)?;
        }
    }
    Ok(place)
}

/// Replaces a file in one step. It is the app's alone, whatever `mode` says.
pub(super) fn write(root: &Path, path: &Path, content: &[u8], mode: u32) -> Result<File> {
    check_is_inside(path)?;
    let written = || {
        let draft = make_folder(root, path.parent().unwrap_or(Path::new("")))?.join(DRAFT);
        remove(&draft)?;
        let mode = mode & 0o700 | 0o600;
        let mut file = OpenOptions::new().write(true).create_new(true).mode(mode).open(&draft)?;
        file.write_all(content)?;
        file.sync_all()?;
        let target = root.join(path);
        if fs::symlink_metadata(&target).is_ok_and(|metadata| metadata.is_dir()) {
            remove(&target)?;
        }
        fs::rename(&draft, &target)?;
        sync_name(&target).map(|()| file)
    };
    written().map_err(naming(path))
}

/// A name is stored with its folder, and not with what it names.
fn sync_name(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), |folder| File::open(folder)?.sync_all())
}

/// Removes whatever is there. Of a link, that is the link.
pub(super) fn remove(path: &Path) -> io::Result<()> {
    match if_present(fs::symlink_metadata(path))? {
        Some(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Some(_) => fs::remove_file(path),
        None => Ok(()),
    }
}

/// The names in a folder, sorted. One that has just gone is empty.
pub(super) fn names_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut names = Vec::new();
    for entry in if_present(fs::read_dir(folder)).map_err(naming(folder))?.into_iter().flatten() {
        names.push(PathBuf::from(entry.map_err(naming(folder))?.file_name()));
    }
    names.sort();
    Ok(names)
}
