//! Measures a data folder, while its app may be changing it.
//!
//! No link is followed, and two descriptors serve for any depth: the way back up is `..`, checked
//! against where the walk came from.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use nix::fcntl::{AT_FDCWD, OFlag, openat};
use nix::sys::stat::Mode;
use nix::unistd::Pid;

use super::allowance::Amounts;
use crate::procfs::Children;

const BLOCK_BYTES: u64 = 512;

/// A folder on the way down.
struct Level {
    inode: u64,
    unvisited: Vec<OsString>,
}

/// Counts what is below `root`, and stops early beyond `most_files`. `visit` gets a path to each
/// folder before that is listed. What is moved meanwhile may be missed.
pub(super) fn measure(root: &Path, most_files: u64, mut visit: impl FnMut(&Path)) -> Amounts {
    let mut total = Amounts::default();
    let Some((mut here, inode)) = open(AT_FDCWD, root) else { return total };
    let mut levels = vec![Level { inode, unvisited: list(&here, &mut total, &mut visit) }];
    while total.files <= most_files
        && let Some(level) = levels.last_mut()
    {
        if let Some(name) = level.unvisited.pop() {
            let Some((below, inode)) = open(&here, name.as_ref()) else { continue };
            let unvisited = list(&below, &mut total, &mut visit);
            // Otherwise there is no need to enter it, and perhaps no right to leave it by `..`.
            if !unvisited.is_empty() {
                here = below;
                levels.push(Level { inode, unvisited });
            }
            continue;
        }
        levels.pop();
        match levels.last().zip(open(&here, "..".as_ref())) {
            Some((level, (above, inode))) if level.inode == inode => here = above,
            _ => break,
        }
    }
    total
}

/// Counts the files of `root` that have no name, and that these processes or their children hold.
pub(super) fn measure_unnamed(root: &Path, mut pids: Vec<i32>) -> Amounts {
    let (mut total, mut seen) = (Amounts::default(), BTreeSet::new());
    let mut children = Children::default();
    while let Some(pid) = pids.pop() {
        pids.extend(children.of(Pid::from_raw(pid)).into_iter().map(Pid::as_raw));
        for entry in fs::read_dir(format!("/proc/{pid}/fd")).into_iter().flatten().flatten() {
            if fs::read_link(entry.path()).is_ok_and(|target| target.starts_with(root))
                && let Ok(file) = fs::metadata(entry.path())
                && file.nlink() == 0
                && seen.insert(file.ino())
            {
                total = total.plus(share_of(&file));
            }
        }
    }
    total
}

fn open(folder: impl AsFd, name: &Path) -> Option<(File, u64)> {
    let flags = OFlag::O_PATH | OFlag::O_DIRECTORY | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC;
    let opened = File::from(openat(folder, name, flags, Mode::empty()).ok()?);
    let inode = opened.metadata().ok()?.ino();
    Some((opened, inode))
}

/// Adds a folder's entries to the total, and returns those that are folders.
fn list(folder: &File, total: &mut Amounts, visit: &mut impl FnMut(&Path)) -> Vec<OsString> {
    let path = PathBuf::from(format!("/proc/self/fd/{}", folder.as_raw_fd()));
    visit(&path);
    let mut folders = Vec::new();
    for entry in fs::read_dir(path).into_iter().flatten().map_while(Result::ok) {
        let Ok(file) = entry.metadata() else { continue };
        *total = total.plus(share_of(&file));
        if file.is_dir() {
            folders.push(entry.file_name());
        }
    }
    folders
}

/// A file's blocks are divided among its names. Its holes take none.
fn share_of(file: &Metadata) -> Amounts {
    let names = if file.is_dir() { 1 } else { file.nlink().max(1) };
    Amounts { bytes: file.blocks().saturating_mul(BLOCK_BYTES) / names, files: 1 }
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::os::unix::fs::symlink;

    use nix::sys::stat::mkdirat;

    use super::*;

    const MIB: u64 = 1 << 20;

    /// Such that no file system can compress it.
    fn write_a_mebibyte(mut file: &File) {
        let mut noise = std::io::Read::take(File::open("/dev/urandom").unwrap(), MIB);
        std::io::copy(&mut noise, &mut file).unwrap();
        file.flush().and_then(|()| file.sync_all()).unwrap();
    }

    #[test]
    fn each_block_counts_once_and_no_link_is_followed() {
        let root = tempfile::tempdir().unwrap();
        let path = |name| root.path().join(name);
        for folder in ["a/b/c", "d/e"] {
            fs::create_dir_all(path(folder)).unwrap();
        }
        write_a_mebibyte(&File::create(path("a/b/c/file")).unwrap());
        fs::hard_link(path("a/b/c/file"), path("d/e/again")).unwrap();
        File::create(path("hole")).unwrap().set_len(100 * MIB).unwrap();
        symlink(root.path(), path("d/circle")).unwrap();

        let mut folders = 0;
        let total = measure(root.path(), u64::MAX, |_| folders += 1);
        assert_eq!((total.bytes / MIB, total.files, folders), (1, 9, 6));
    }

    #[test]
    fn a_folder_deeper_than_any_path_is_measured() {
        let (root, name) = (tempfile::tempdir().unwrap(), "n".repeat(200));
        let (mut here, _) = open(AT_FDCWD, root.path()).unwrap();
        for _ in 0..100 {
            mkdirat(&here, name.as_str(), Mode::S_IRWXU).unwrap();
            (here, _) = open(&here, name.as_ref()).unwrap();
        }
        assert_eq!(measure(root.path(), u64::MAX, |_| {}).files, 100);
        assert_eq!(measure(root.path(), 10, |_| {}).files, 11);
    }

    #[test]
    fn a_file_with_no_name_counts_for_the_folder_that_it_was_in() {
        let (root, other) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let file = tempfile::tempfile_in(&root).unwrap();
        write_a_mebibyte(&file);
        let _again = file.try_clone().unwrap();
        let pids = || vec![std::process::id().cast_signed()];
        let of = |folder: &Path| measure_unnamed(&folder.canonicalize().unwrap(), pids());
        assert_eq!((of(root.path()).bytes / MIB, of(root.path()).files), (1, 1));
        assert_eq!(of(other.path()), Amounts::default());
    }
}
