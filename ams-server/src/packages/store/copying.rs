//! Copies a tree that an app has made: of any depth, and whatever its modes.
//!
//! Owners, modes, times, links and holes are kept; extended attributes and devices are not. This
//! may run as root, so each file is opened without following a link and is then used only through
//! that descriptor. Only the deepest folders are open: the way back up is `..`.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, FileTimes, Metadata, Permissions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, fchown, lchown, symlink};
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::fcntl::{AT_FDCWD, OFlag, openat};
use nix::sys::stat::{Mode, SFlag, mknod};
use nix::unistd::{Whence, geteuid, lseek, syncfs};

use crate::disk::Amounts;

/// With more files than this, one sync of the whole disk is quicker than one of each.
const MOST_SINGLE_SYNCS: u64 = 256;
const BLOCK_BYTES: u64 = 4096;
const READ: u32 = 0o400;
const READ_AND_SEARCH: u32 = 0o500;

/// Copies the folder `from` to the new folder `to`, syncs all in it, and says how much that takes.
/// `spare` is an empty folder on the same disk. Beyond `room` it fails as on a full disk.
pub(super) fn copy_tree(
    from: &Path,
    to: &Path,
    spare: &Path,
    room: Amounts,
) -> io::Result<Amounts> {
    let source = open_itself(AT_FDCWD, from.as_os_str(), OFlag::O_DIRECTORY)?;
    let target = make_folder(to)?;
    let used = Amounts::default();
    let mut copy = Copy { source, target, levels: Vec::new(), spare, room, used };
    if let Err(error) = copy.run() {
        while !copy.levels.is_empty() && copy.leave_source().is_ok() {}
        return Err(error);
    }
    if copy.used.files > MOST_SINGLE_SYNCS {
        syncfs(&copy.target)?;
    }
    Ok(copy.used)
}

/// A folder on the way down.
struct Level {
    original: Metadata,
    names_left: Vec<OsString>,
}

struct Copy<'a> {
    /// The deepest level's folder, and its copy.
    source: File,
    target: File,
    levels: Vec<Level>,
    /// Holds a link to the copy of each file that has more names to come, by the original's inode.
    spare: &'a Path,
    room: Amounts,
    used: Amounts,
}

impl Copy<'_> {
    fn run(&mut self) -> io::Result<()> {
        self.enter(self.source.try_clone()?, self.target.try_clone()?)?;
        while let Some(level) = self.levels.last_mut() {
            match level.names_left.pop() {
                Some(name) => self.copy_entry(&name)?,
                None => self.leave()?,
            }
        }
        Ok(())
    }

    fn enter(&mut self, source: File, target: File) -> io::Result<()> {
        let original = source.metadata()?;
        allow(&source, &original, READ_AND_SEARCH)?;
        (self.source, self.target) = (source, target);
        self.levels.push(Level { original, names_left: Vec::new() });
        self.take_room(BLOCK_BYTES, 0)?;
        for entry in fs::read_dir(path_of(&self.source))? {
            self.take_room(0, 1)?;
            let name = entry?.file_name();
            if let Some(level) = self.levels.last_mut() {
                level.names_left.push(name);
            }
        }
        Ok(())
    }

    fn leave(&mut self) -> io::Result<()> {
        // While the copy's mode still allows it.
        let above = File::open(path_of(&self.target).join(".."))?;
        let original = self.leave_source()?;
        let finished = std::mem::replace(&mut self.target, above);
        self.finish(&finished, &original)
    }

    /// Goes up in the original, and gives the folder that it leaves its own mode again.
    fn leave_source(&mut self) -> io::Result<Metadata> {
        let above = open_itself(&self.source, "..".as_ref(), OFlag::O_DIRECTORY)?;
        let left = self.levels.pop().ok_or(ErrorKind::NotFound)?.original;
        disallow(&self.source, &left, READ_AND_SEARCH)?;
        let inode = above.metadata()?.ino();
        if self.levels.last().is_some_and(|level| level.original.ino() != inode) {
            self.levels.clear();
            return Err(io::Error::other("a folder was moved while it was being copied"));
        }
        self.source = above;
        Ok(left)
    }

    fn copy_entry(&mut self, name: &OsStr) -> io::Result<()> {
        let file = open_itself(&self.source, name, OFlag::empty())?;
        let (original, to) = (file.metadata()?, path_of(&self.target).join(name));
        if original.is_dir() {
            return self.enter(file, make_folder(&to)?);
        }
        let spare = self.spare.join(original.ino().to_string());
        if let Ok(copy) = fs::symlink_metadata(&spare) {
            // The last name takes the spare one's place, since a file can have only so many.
            let is_last = copy.nlink() >= original.nlink();
            return if is_last { fs::rename(spare, to) } else { fs::hard_link(spare, to) };
        }
        let kind = original.file_type();
        if kind.is_file() {
            self.copy_file(&file, &original, &to)?;
        } else if kind.is_symlink() {
            self.take_room(original.blocks() * 512, 0)?;
            symlink(fs::read_link(path_of(&self.source).join(name))?, &to)?;
            keep_owner(&original, |uid, gid| lchown(&to, uid, gid))?;
        } else if kind.is_fifo() || kind.is_socket() {
            let node = if kind.is_fifo() { SFlag::S_IFIFO } else { SFlag::S_IFSOCK };
            mknod(&to, node, Mode::empty(), 0)?;
            keep_owner(&original, |uid, gid| lchown(&to, uid, gid))?;
            fs::set_permissions(&to, original.permissions())?;
        } else {
            return Ok(());
        }
        if original.nlink() > 1 { fs::hard_link(to, spare) } else { Ok(()) }
    }

    fn copy_file(&mut self, file: &File, original: &Metadata, to: &Path) -> io::Result<()> {
        allow(file, original, READ)?;
        let opened = File::open(path_of(file));
        disallow(file, original, READ)?;
        let (mut source, mut copy) = (opened?, File::create_new(to)?);
        let mut end = 0;
        while let Some(start) = seek(&source, end, Whence::SeekData)? {
            end = seek(&source, start, Whence::SeekHole)?.unwrap_or(start);
            self.take_room((end - start).next_multiple_of(BLOCK_BYTES), 0)?;
            source.seek(SeekFrom::Start(start))?;
            copy.seek(SeekFrom::Start(start))?;
            io::copy(&mut (&source).take(end - start), &mut copy)?;
        }
        copy.set_len(original.len())?;
        self.finish(&copy, original)
    }

    /// The owner comes before the mode, since a change of owner clears some of its bits.
    fn finish(&self, copy: &File, original: &Metadata) -> io::Result<()> {
        copy.set_times(FileTimes::new().set_modified(original.modified()?))?;
        keep_owner(original, |uid, gid| fchown(copy, uid, gid))?;
        copy.set_permissions(original.permissions())?;
        if self.used.files <= MOST_SINGLE_SYNCS { copy.sync_all() } else { Ok(()) }
    }

    fn take_room(&mut self, bytes: u64, files: u64) -> io::Result<()> {
        self.used = self.used.plus(Amounts { bytes, files });
        if self.used.exceeds(self.room) {
            let cause = format!("a copy takes more than the {} that there is room for", self.room);
            return Err(io::Error::new(ErrorKind::StorageFull, cause));
        }
        Ok(())
    }
}

fn make_folder(path: &Path) -> io::Result<File> {
    fs::create_dir(path)?;
    File::open(path)
}

/// None if the file has no such place from `offset` on.
fn seek(file: &File, offset: u64, whence: Whence) -> io::Result<Option<u64>> {
    match lseek(file, offset.try_into().map_err(io::Error::other)?, whence) {
        Err(Errno::ENXIO) => Ok(None),
        found => Ok(found?.try_into().ok()),
    }
}

/// Without root, all of an app's files are the daemon's user's.
fn keep_owner(
    original: &Metadata,
    change: impl FnOnce(Option<u32>, Option<u32>) -> io::Result<()>,
) -> io::Result<()> {
    if geteuid().is_root() { change(Some(original.uid()), Some(original.gid())) } else { Ok(()) }
}

fn is_denied(original: &Metadata, rights: u32) -> bool {
    original.mode() & rights != rights && !geteuid().is_root()
}

/// Lends the owner the rights that the app has taken from it, until [`disallow`].
fn allow(file: &File, original: &Metadata, rights: u32) -> io::Result<()> {
    if is_denied(original, rights) {
        fs::set_permissions(path_of(file), Permissions::from_mode(original.mode() | rights))?;
    }
    Ok(())
}

fn disallow(file: &File, original: &Metadata, rights: u32) -> io::Result<()> {
    if is_denied(original, rights) {
        fs::set_permissions(path_of(file), original.permissions())?;
    }
    Ok(())
}

fn open_itself(folder: impl AsFd, name: &OsStr, flags: OFlag) -> io::Result<File> {
    let flags = flags | OFlag::O_PATH | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC;
    Ok(openat(folder, name, flags, Mode::empty())?.into())
}

fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::FileExt;

    use super::*;
    use crate::packages::store::deletion::delete_tree;

    const PLENTY: Amounts = Amounts { bytes: 64 << 20, files: 10_000 };

    #[test]
    fn a_hostile_tree_is_copied_as_it_is_and_left_as_it_was() {
        let scratch = tempfile::tempdir().unwrap();
        let path = |name: &str| scratch.path().join(name);
        let facts = |name: &str| fs::symlink_metadata(path(name)).unwrap();
        let set_mode =
            |name: &str, mode| fs::set_permissions(path(name), Permissions::from_mode(mode));
        for folder in ["spare", "outside", "top/closed/inner"] {
            fs::create_dir_all(path(folder)).unwrap();
        }
        fs::write(path("top/closed/inner/secret"), "secret").unwrap();
        for name in ["top/second", "top/third"] {
            fs::hard_link(path("top/closed/inner/secret"), path(name)).unwrap();
        }
        symlink(path("outside"), path("top/link")).unwrap();
        mknod(&path("top/fifo"), SFlag::S_IFIFO, Mode::S_IWUSR, 0).unwrap();
        let sparse = File::create(path("top/sparse")).unwrap();
        sparse.set_len(8 << 30).and_then(|()| sparse.write_all_at(b"middle", 4 << 30)).unwrap();
        if geteuid().is_root() {
            fchown(&sparse, Some(10_007), Some(10_008)).unwrap();
        }
        let (mut deepest, name) = (File::open(path("top")).unwrap(), "n".repeat(200));
        for _ in 0..30 {
            deepest = make_folder(&path_of(&deepest).join(&name)).unwrap();
        }
        set_mode("top/second", 0).and_then(|()| set_mode("top/closed", 0)).unwrap();

        let tight = Amounts { bytes: 20 * BLOCK_BYTES, ..PLENTY };
        let error = copy_tree(&path("top"), &path("part"), &path("outside"), tight).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::StorageFull);
        let used = copy_tree(&path("top"), &path("copy"), &path("spare"), PLENTY).unwrap();
        assert_eq!(used.files, 38);

        for name in ["closed", "second", "third", "link", "fifo", "sparse"] {
            let gist = |it: Metadata| (it.mode(), it.uid(), it.gid(), it.nlink());
            assert_eq!(gist(facts(&format!("copy/{name}"))), gist(facts(&format!("top/{name}"))));
        }
        assert_eq!(
            (facts("top/closed").mode() & 0o777, facts("top/second").mode() & 0o777),
            (0, 0)
        );
        assert_eq!(facts("copy/second").ino(), facts("copy/third").ino());
        assert_eq!(facts("copy/sparse").modified().ok(), facts("top/sparse").modified().ok());
        assert!(facts("copy/sparse").len() == 8 << 30 && facts("copy/sparse").blocks() < 1 << 13);
        let mut middle = [0; 6];
        File::open(path("copy/sparse")).unwrap().read_exact_at(&mut middle, 4 << 30).unwrap();
        assert_eq!(&middle, b"middle");
        assert_eq!(fs::read_link(path("copy/link")).unwrap(), path("outside"));
        set_mode("copy/second", 0o600).unwrap();
        assert_eq!(fs::read_to_string(path("copy/third")).unwrap(), "secret");
        delete_tree(scratch.path()).unwrap();
    }
}
