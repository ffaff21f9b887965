//! The file systems that a host's zygote gets for itself: `/tmp`, `/dev/shm` and terminals.
//!
//! They are new and empty, and go with the zygote's last process. Everything here runs in a view
//! that has just been entered, before any code of the app.

use std::ffi::CString;
use std::fs;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};

use nix::fcntl::AT_FDCWD;
use nix::sys::statvfs::statvfs;

use super::paths::Place;
use super::view::make_folders;
use super::{skeleton, sys};

pub(super) const TMP: &str = "/tmp";
const IN_MEMORY: [&str; 2] = [TMP, "/dev/shm"];
const TERMINALS: &str = "/dev/pts";
/// Where what a view shows of the machine's `/tmp` and `/dev/shm` is moved to.
const MOVED: &str = "/.machine";

/// An empty file takes memory too, which the size does not count.
const MAX_FILES: &std::ffi::CStr = c"16384";
/// All sandboxes and containers of a machine share 3,072.
const MAX_TERMINALS: &std::ffi::CStr = c"32";

/// Gives the places that it has mounted. A folder that is among `shown`, by a grant, stays so.
pub(super) fn mount(skeleton: &OwnedFd, shown: &[&Path], bytes: usize) -> io::Result<Vec<Place>> {
    let is_free = |folder: &&Path| !shown.iter().any(|path| folder.starts_with(path));
    let mut places = Vec::new();
    for folder in IN_MEMORY.map(Path::new).into_iter().filter(is_free) {
        mount_in_memory(skeleton, folder, shown, bytes)?;
        places.push(Place::write(folder));
    }
    let folder = Path::new(TERMINALS);
    if !shown.iter().any(|path| folder.starts_with(path) || path.starts_with(folder)) {
        make_folders(skeleton, folder)?;
        let options = [(c"ptmxmode", c"666"), (c"mode", c"600"), (c"max", MAX_TERMINALS)];
        sys::attach(&sys::new_file_system(c"devpts", &options)?, AT_FDCWD, folder)?;
        skeleton::link(skeleton, "/dev/ptmx".as_ref(), "pts/ptmx".as_ref())?;
        places.push(Place::write(folder));
    }
    Ok(places)
}

/// The system's home or a grant may lie below `folder`. It is reached by a link: mounted there, it
/// would fall under the Landlock rule that lets the app write to `folder`.
fn mount_in_memory(
    skeleton: &OwnedFd,
    folder: &Path,
    shown: &[&Path],
    bytes: usize,
) -> io::Result<()> {
    let moved = PathBuf::from(format!("{MOVED}{}", folder.display()));
    make_folders(skeleton, folder)?;
    make_folders(skeleton, &moved)?;
    sys::attach(&sys::clone_tree(AT_FDCWD, folder)?, AT_FDCWD, &moved)?;

    let size = CString::new(bytes.to_string())?;
    let options = [(c"mode", c"1777"), (c"size", &size), (c"nr_inodes", MAX_FILES)];
    let tree = sys::new_file_system(c"tmpfs", &options)?;
    sys::restrict_tree(&tree, false)?;
    sys::attach(&tree, AT_FDCWD, folder)?;
    for name in shown.iter().filter_map(|path| path.strip_prefix(folder).ok()?.iter().next()) {
        if !folder.join(name).is_symlink() {
            symlink(moved.join(name), folder.join(name))?;
        }
    }
    Ok(())
}

/// Has `/etc/passwd` and `/etc/group` know an app's own uid. It needs the app's own `/tmp`.
pub(super) fn add_account(name: &str, uid: u32, home: &Path) -> io::Result<()> {
    let home = home.to_str().filter(|home| !home.contains([':', '\n'])).unwrap_or("/");
    let user = format!("{name}:x:{uid}:{uid}::{home}:/bin/sh\n");
    for (file, line) in [("/etc/passwd", user), ("/etc/group", format!("{name}:x:{uid}:\n"))] {
        let is_public = fs::metadata(file).is_ok_and(|file| file.mode() & 0o004 != 0);
        if !is_public {
            continue;
        }
        let copy = tempfile::NamedTempFile::new_in(TMP)?;
        fs::write(&copy, [line.into_bytes(), fs::read(file)?].concat())?;
        fs::set_permissions(&copy, fs::metadata(file)?.permissions())?;
        let tree = sys::clone_tree(AT_FDCWD, copy.path())?;
        sys::restrict_tree(&tree, true)?;
        sys::attach(&tree, AT_FDCWD, file.as_ref())?;
    }
    Ok(())
}

/// What a process has in a `/tmp` and a `/dev/shm` of its own. For the daemon to call.
pub(crate) fn bytes_in_own_mounts(pid: i32) -> u64 {
    let device = |path: &str| fs::metadata(path).map(|file| file.dev()).ok();
    let used = |folder: &str| {
        let theirs = format!("/proc/{pid}/root{folder}");
        let shared = [device(folder), device(&format!("/proc/{pid}/root/"))];
        device(&theirs).filter(|found| !shared.contains(&Some(*found)))?;
        let room = statvfs(theirs.as_str()).ok()?;
        let blocks = usize::try_from(room.blocks() - room.blocks_free()).ok()?;
        Some(blocks as u64 * usize::try_from(room.fragment_size()).ok()? as u64)
    };
    IN_MEMORY.into_iter().filter_map(used).sum()
}
