//! The system calls of the sandbox that have no safe wrapper.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_int, c_long, c_ulong};
use std::io;
use std::os::fd::{AsFd, AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::path::Path;
use std::ptr::null;

use nix::NixPath;
use nix::errno::Errno;
use nix::sys::utsname::uname;

const CAPABILITY_VERSION_3: u32 = 0x2008_0522;
const LANDLOCK_CREATE_RULESET_VERSION: u32 = 1;

/// By the kernel's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Capability {
    Chown = 0,
    DacOverride = 1,
    DacReadSearch = 2,
    Fowner = 3,
    Kill = 5,
    Setgid = 6,
    Setuid = 7,
    SysAdmin = 21,
}

/// The kernel takes two: for capabilities 0 to 31, and 32 to 63.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct CapabilitySets {
    effective: u32,
    permitted: u32,
    inheritable: u32,
}

impl Capability {
    fn bit(self) -> u32 {
        1 << self as u32
    }
}

pub(super) fn has_capability(capability: Capability) -> bool {
    let mut header = [CAPABILITY_VERSION_3, 0];
    let mut sets = [CapabilitySets::default(); 2];
    // SAFETY: both arrays have the layout and the length that this version asks for.
    let result = unsafe { libc::syscall(libc::SYS_capget, &raw mut header, &raw mut sets) };
    result == 0 && sets[0].effective & capability.bit() != 0
}

/// Gives up all capabilities but this one, which a uid other than 0 loses at the next exec.
pub(super) fn keep_only(capability: Option<Capability>) -> io::Result<()> {
    let bits = capability.map_or(0, Capability::bit);
    set_capabilities(CapabilitySets { effective: bits, permitted: bits, inheritable: 0 })
}

pub(super) fn keep_only_across_exec(capability: Capability) -> io::Result<()> {
    let bits = capability.bit();
    set_capabilities(CapabilitySets { effective: bits, permitted: bits, inheritable: bits })?;
    let (raise, none) = (libc::PR_CAP_AMBIENT_RAISE as c_ulong, c_ulong::MIN);
    // SAFETY: the call takes no pointer.
    check(unsafe { libc::prctl(libc::PR_CAP_AMBIENT, raise, capability as c_ulong, none, none) })
}

fn set_capabilities(low: CapabilitySets) -> io::Result<()> {
    let mut header = [CAPABILITY_VERSION_3, 0];
    let sets = [low, CapabilitySets::default()];
    // SAFETY: both arrays have the layout and the length that this version asks for.
    check(unsafe { libc::syscall(libc::SYS_capset, &raw mut header, &raw const sets) })
}

pub(super) fn landlock_version() -> nix::Result<i32> {
    let (call, flags) = (libc::SYS_landlock_create_ruleset, LANDLOCK_CREATE_RULESET_VERSION);
    // SAFETY: with this flag the pointer must be null, and is not read.
    let version = Errno::result(unsafe { libc::syscall(call, null::<u8>(), 0_usize, flags) })?;
    Ok(version.try_into().unwrap_or(i32::MAX))
}

/// Installs a filter. An empty one is refused, with `EINVAL` by a kernel that has no filters.
pub(super) fn install_filter(program: &[libc::sock_filter]) -> io::Result<()> {
    let len = program.len().try_into().map_err(|_| Errno::E2BIG)?;
    let program = libc::sock_fprog { len, filter: program.as_ptr().cast_mut() };
    // Without the flag, kernels before 5.16 slow every filtered process down.
    let (mode, flags) = (libc::SECCOMP_SET_MODE_FILTER, libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW);
    // SAFETY: the kernel only reads the program, which has `len` instructions.
    check(unsafe { libc::syscall(libc::SYS_seccomp, mode, flags, &raw const program) })
}

/// Whether a filter may end in this action. Fails on a kernel that has no filters.
pub(super) fn check_filter_action(action: u32) -> io::Result<()> {
    let query = libc::SECCOMP_GET_ACTION_AVAIL;
    // SAFETY: the kernel reads one `u32`.
    check(unsafe { libc::syscall(libc::SYS_seccomp, query, 0, &raw const action) })
}

pub(super) fn kernel_is_at_least(major: u32, minor: u32) -> bool {
    let Ok(name) = uname() else { return false };
    let release = name.release().to_string_lossy();
    let mut numbers = release.split(['.', '-']).map(|number| number.parse().unwrap_or(0));
    (numbers.next(), numbers.next()) >= (Some(major), Some(minor))
}

/// A new file system with these options, mounted nowhere yet.
pub(super) fn new_file_system(kind: &CStr, options: &[(&CStr, &CStr)]) -> io::Result<OwnedFd> {
    // SAFETY: the name is a C string, and the call gives a new descriptor.
    let context =
        unsafe { own(libc::syscall(libc::SYS_fsopen, kind.as_ptr(), libc::FSOPEN_CLOEXEC)) }?;
    let fd = context.as_raw_fd();
    let set = libc::FSCONFIG_SET_STRING as c_int;
    for (key, value) in options {
        let (key, value) = (key.as_ptr(), value.as_ptr());
        // SAFETY: both are C strings.
        check(unsafe { libc::syscall(libc::SYS_fsconfig, fd, set, key, value, 0) })?;
    }
    let (create, none) = (libc::FSCONFIG_CMD_CREATE as c_int, null::<u8>());
    // SAFETY: this command takes null pointers.
    check(unsafe { libc::syscall(libc::SYS_fsconfig, fd, create, none, none, 0) })?;
    // SAFETY: the call takes no pointer, and gives a new descriptor.
    unsafe { own(libc::syscall(libc::SYS_fsmount, fd, libc::FSMOUNT_CLOEXEC, 0)) }
}

/// A copy of the mounts at and below a path, mounted nowhere yet. An empty path is `folder`.
pub(super) fn clone_tree(folder: impl AsFd, path: &Path) -> io::Result<OwnedFd> {
    let lookup = (libc::AT_RECURSIVE | libc::AT_EMPTY_PATH).cast_unsigned();
    let flags = libc::OPEN_TREE_CLONE | libc::OPEN_TREE_CLOEXEC | lookup;
    let folder = folder.as_fd().as_raw_fd();
    // SAFETY: the path is a C string, and the call gives a new descriptor.
    path.with_nix_path(|path| unsafe {
        own(libc::syscall(libc::SYS_open_tree, folder, path.as_ptr(), flags))
    })?
}

/// Turns set-user-id bits off in a tree of mounts, and keeps later mounts from spreading out of it.
pub(super) fn restrict_tree(tree: &OwnedFd, read_only: bool) -> io::Result<()> {
    let set = libc::MOUNT_ATTR_NOSUID | if read_only { libc::MOUNT_ATTR_RDONLY } else { 0 };
    // As in `struct mount_attr`: what to set, what to clear, the propagation, a user namespace.
    let attributes: [u64; 4] = [set, 0, libc::MS_SLAVE as _, 0];
    let (fd, flags) = (tree.as_raw_fd(), libc::AT_RECURSIVE | libc::AT_EMPTY_PATH);
    let (pointer, size) = (&raw const attributes, size_of_val(&attributes));
    // SAFETY: the path is a C string, and the kernel reads `size` bytes of the attributes.
    check(unsafe { libc::syscall(libc::SYS_mount_setattr, fd, c"".as_ptr(), flags, pointer, size) })
}

/// Mounts a tree at a path.
pub(super) fn attach(tree: &OwnedFd, folder: impl AsFd, path: &Path) -> io::Result<()> {
    let flags = libc::MOVE_MOUNT_F_EMPTY_PATH | libc::MOVE_MOUNT_T_SYMLINKS;
    let (tree, folder) = (tree.as_raw_fd(), folder.as_fd().as_raw_fd());
    // SAFETY: both paths are C strings.
    check(path.with_nix_path(|path| unsafe {
        libc::syscall(libc::SYS_move_mount, tree, c"".as_ptr(), folder, path.as_ptr(), flags)
    })?)
}

/// Keeps what is mounted in this namespace from appearing in the one that it was copied from.
pub(super) fn stop_propagation() -> io::Result<()> {
    let flags = libc::MS_REC | libc::MS_SLAVE;
    // SAFETY: the target is a C string, and with these flags the other pointers are not read.
    check(unsafe { libc::mount(null(), c"/".as_ptr(), null(), flags, null()) })
}

/// Unmounts what `pivot_root(".", ".")` has left on top of the new root.
pub(super) fn detach_old_root() -> io::Result<()> {
    // SAFETY: the path is a C string.
    check(unsafe { libc::umount2(c".".as_ptr(), libc::MNT_DETACH) })
}

fn check(result: impl Into<c_long>) -> io::Result<()> {
    Errno::result(result.into())?;
    Ok(())
}

/// # Safety
///
/// `result` must come from a call that gives a new descriptor, or -1.
unsafe fn own(result: c_long) -> io::Result<OwnedFd> {
    let fd = RawFd::try_from(Errno::result(result)?).map_err(|_| Errno::EBADF)?;
    // SAFETY: the descriptor is new, so nothing else owns it.
    Ok(unsafe { OwnedFd::from_raw_fd(fd) })
}
