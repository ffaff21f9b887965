//! How a device gets its path in a view that exists already.
//!
//! The views' template has a shared mount, with a *shelf* for each uid. A zygote keeps its own shelf
//! as `/.devices` and unmounts the rest, so what is later mounted there reaches that app alone.
//! Landlock has a rule for each of the shelf's two folders. For all apps `/dev/ttyUSB0` is a link to
//! `/.devices/read/dev/ttyUSB0`, which is the device, a link to it in `write`, or nothing.
//!
//! Every path here is one of the template's, or of a fresh copy of it.

use std::fs::{self, File};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{chown, symlink};
use std::path::{Path, PathBuf};

use nix::fcntl::AT_FDCWD;
use nix::mount::{MntFlags, MsFlags, mount, umount2};
use nix::sys::stat::{Mode, SFlag, mknod};

use super::device::Device;
use crate::sandbox::paths::Place;
use crate::sandbox::{skeleton, sys};

const ALL: &str = "/.shelves";
const OWN: &str = "/.devices";
const READ: &str = "read";
const WRITE: &str = "write";
const NONE: Option<&str> = None;

/// Once, before any zygote starts.
pub(super) fn put_up(skeleton: &OwnedFd) -> io::Result<()> {
    for folder in [ALL, OWN] {
        skeleton::enter(skeleton, relative(folder.as_ref()))?;
    }
    sys::attach(&sys::new_file_system(c"tmpfs", &[(c"mode", c"700")])?, AT_FDCWD, ALL.as_ref())?;
    Ok(mount(NONE, ALL, NONE, MsFlags::MS_SHARED, NONE)?)
}

/// Leaves a new view with the shelf of this uid, or with none. Gives what Landlock must allow.
pub(in crate::sandbox) fn keep_only(uid: Option<i32>) -> io::Result<Vec<Place>> {
    // First, or the unmounting would spread to every other app.
    mount(NONE, ALL, NONE, MsFlags::MS_REC | MsFlags::MS_SLAVE, NONE)?;
    let mut places = Vec::new();
    if let Some(shelf) = uid.map(shelf_of) {
        fs::create_dir_all(shelf.join(READ))?;
        fs::create_dir_all(shelf.join(WRITE))?;
        mount(Some(&shelf), OWN, NONE, MsFlags::MS_BIND | MsFlags::MS_REC, NONE)?;
        sys::restrict_tree(&File::open(OWN)?.into(), true)?;
        let own = Path::new(OWN);
        places = vec![Place::read(own.join(READ)), Place::write(own.join(WRITE))];
    }
    umount2(ALL, MntFlags::MNT_DETACH)?;
    Ok(places)
}

/// Has `name` lead to the device for one uid. `tree` is a read-only mount of it. With `as_own`,
/// the uid gets a node of its own if the kernel allows, so that it needs no group.
pub(super) fn put(
    skeleton: &OwnedFd,
    (uid, name): (i32, &Path),
    (device, tree): (&Device, &OwnedFd),
    as_own: bool,
) -> io::Result<()> {
    let shelf = shelf_of(uid);
    let place = within(&shelf, if device.is_writable { WRITE } else { READ }, name);
    make_parent(&place)?;
    if !as_own || make_node(&place, device).is_err() {
        File::create_new(&place)?;
        sys::attach(tree, AT_FDCWD, &place)?;
    } else {
        chown(&place, Some(uid.cast_unsigned()), None)?;
    }
    if device.is_writable {
        let link = within(&shelf, READ, name);
        make_parent(&link)?;
        symlink(within(OWN.as_ref(), WRITE, name), link)?;
    }
    skeleton::link(skeleton, name, &within(OWN.as_ref(), READ, name))
}

/// Undoes `put`, also one that has failed half-way.
pub(super) fn take(uid: i32, name: &Path) -> io::Result<()> {
    for folder in [READ, WRITE] {
        let place = within(&shelf_of(uid), folder, name);
        // It may be no mount. If it stays one, it cannot be removed.
        let _ = umount2(&place, MntFlags::MNT_DETACH | MntFlags::UMOUNT_NOFOLLOW);
        if place.symlink_metadata().is_ok_and(|file| !file.is_dir()) {
            fs::remove_file(&place)?;
        }
    }
    Ok(())
}

/// For a name that no shelf has any more.
pub(super) fn forget(skeleton: &OwnedFd, name: &Path) -> io::Result<()> {
    skeleton::unlink(skeleton, name, &within(OWN.as_ref(), READ, name))
}

fn make_node(place: &Path, device: &Device) -> nix::Result<()> {
    let mode = if device.is_writable { Mode::S_IRUSR | Mode::S_IWUSR } else { Mode::S_IRUSR };
    mknod(place, SFlag::from_bits_retain(device.inode.file_type), mode, device.inode.device_number)
}

fn make_parent(place: &Path) -> io::Result<()> {
    place.parent().map_or(Ok(()), fs::create_dir_all)
}

fn shelf_of(uid: i32) -> PathBuf {
    Path::new(ALL).join(uid.to_string())
}

fn within(shelf: &Path, folder: &str, name: &Path) -> PathBuf {
    shelf.join(folder).join(relative(name))
}

fn relative(path: &Path) -> &Path {
    path.strip_prefix("/").unwrap_or(path)
}
