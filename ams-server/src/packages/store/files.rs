//! File operations that have reached the disk when they return, and whose errors name the file.

use std::collections::BTreeSet;
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::deletion::delete_tree;
use super::{Result, StoreError};
use crate::disk::ballast;
use crate::packages::carried::{Carried, CarriedKind};
use crate::packages::source::{COPYABLE, is_folder_to_enter};
use crate::{durable, tenancy};

pub(super) trait At<T> {
    /// Says which file the error is about.
    fn at(self, path: &Path) -> Result<T>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|cause| StoreError::Io { path: path.to_owned(), cause })
    }
}

pub(super) fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Sorted. A folder that is not there is empty.
pub(super) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.at(folder)?,
    };
    let paths: io::Result<Vec<_>> = entries.map(|entry| Ok(entry?.path())).collect();
    let mut paths = paths.at(folder)?;
    paths.sort();
    Ok(paths)
}

pub(super) fn create_dir(folder: &Path, mode: u32) -> Result<()> {
    durable::create_dir_all(folder, mode).at(folder)
}

pub(super) fn unique_dir(parent: &Path, prefix: &str) -> Result<TempDir> {
    tenancy::check().and_then(|()| fs::create_dir_all(parent)).at(parent)?;
    tempfile::Builder::new().prefix(prefix).rand_bytes(10).tempdir_in(parent).at(parent)
}

pub(super) fn sync(path: &Path) -> Result<()> {
    File::open(path).and_then(|file| file.sync_all()).at(path)
}

pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = File::create(path).at(path)?;
    file.write_all(bytes).and_then(|()| file.sync_all()).at(path)
}

/// Tries again with a piece of the disk's reserve, if the disk is full.
pub(super) fn with_reserve<T>(make: impl Fn() -> Result<T>) -> Result<T> {
    make().or_else(|error| match error.kind() {
        io::ErrorKind::StorageFull if ballast::give_up_a_piece() => make(),
        _ => Err(error),
    })
}

pub(super) fn rename(from: &Path, to: &Path) -> Result<()> {
    tenancy::check().and_then(|()| fs::rename(from, to)).at(to)?;
    let (old_parent, new_parent) = (from.parent().unwrap_or(from), to.parent().unwrap_or(to));
    sync(new_parent)?;
    if old_parent != new_parent {
        sync(old_parent)?;
    }
    Ok(())
}

/// How a file gets into the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Transfer {
    Copy,
    /// For what the store has unpacked itself.
    Move,
}

/// The file gets `mode`, and never the original's set-user-id bit.
pub(super) fn transfer(from: &Path, to: &Path, mode: u32, how: Transfer) -> Result<()> {
    let file = match how {
        Transfer::Move => fs::rename(from, to).and_then(|()| File::open(to)).at(to)?,
        Transfer::Copy => {
            let (mut original, mut copy) = (File::open(from).at(from)?, File::create(to).at(to)?);
            io::copy(&mut original, &mut copy).at(to)?;
            copy
        }
    };
    file.set_permissions(Permissions::from_mode(mode)).and_then(|()| file.sync_all()).at(to)
}

/// Follows the links that cannot lead in a circle, and refuses the others.
pub(super) fn transfer_tree(from: &Path, to: &Path, how: Transfer) -> Result<()> {
    fs::create_dir(to).at(to)?;
    for path in list(from)? {
        let target = to.join(path.file_name().unwrap_or_default());
        if is_folder_to_enter(&path) {
            transfer_tree(&path, &target, how)?;
        } else if fs::metadata(&path).at(&path)?.is_file() {
            transfer(&path, &target, 0o644, how)?;
        } else {
            let cause = format!("only {COPYABLE} can be installed");
            return Err(io::Error::other(cause)).at(&path);
        }
    }
    sync(to)
}

pub(super) fn transfer_carried(
    carried: &[Carried],
    from: &Path,
    to: &Path,
    how: Transfer,
) -> Result<()> {
    let folders: BTreeSet<_> = carried.iter().flat_map(|it| it.path.ancestors().skip(1)).collect();
    // Before any link, so that nothing is written through one.
    for folder in folders.iter().map(|folder| to.join(folder)) {
        fs::create_dir_all(&folder).at(&folder)?;
    }
    for Carried { path, kind } in carried {
        let (from, to) = (from.join(path), to.join(path));
        match kind {
            CarriedKind::Data => transfer(&from, &to, 0o644, how)?,
            CarriedKind::Program => transfer(&from, &to, 0o755, how)?,
            CarriedKind::Link(target) => symlink(target, &to).at(&to)?,
        }
    }
    folders.iter().try_for_each(|folder| sync(&to.join(folder)))
}

/// Takes a folder away in one step, by way of `scratch`, and then deletes what it holds.
pub(super) fn discard(folder: &Path, scratch: &Path) -> Result<()> {
    move_away(folder, scratch, |bin| delete(&bin))
}

/// Moves a folder into `scratch`, and says where it is then, also if the move cannot be synced. It
/// makes no new file or folder, so it works on a full disk.
pub(super) fn move_away(
    folder: &Path,
    scratch: &Path,
    moved_to: impl FnOnce(PathBuf),
) -> Result<()> {
    let Ok(metadata) = fs::symlink_metadata(folder) else { return Ok(()) };
    // No other file there has that inode.
    let bin = scratch.join(format!("discarded-{}", metadata.ino()));
    create_dir(scratch, 0o700)?;
    open_up(folder);
    let moved = rename(folder, &bin);
    moved_to(bin);
    moved
}

/// Deletes all that a folder holds.
pub(super) fn empty(folder: &Path) {
    fs::read_dir(folder).into_iter().flatten().flatten().for_each(|entry| delete(&entry.path()));
}

/// Deletes what nothing names any more. A failure only wastes space until the next boot.
pub(super) fn delete(folder: &Path) {
    if let Err(error) = tenancy::check().and_then(|()| delete_tree(folder)) {
        log::warn!(target: "PackageManager", "cannot delete {folder:?}: {error}");
    }
}

/// Gives the owner all rights to a folder. Anything else stays as it is, a link to one included.
pub(super) fn open_up(path: &Path) {
    if fs::symlink_metadata(path).is_ok_and(|metadata| metadata.is_dir()) {
        let _ = fs::set_permissions(path, Permissions::from_mode(0o700));
    }
}
