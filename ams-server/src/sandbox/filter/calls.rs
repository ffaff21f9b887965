//! The system calls that the filter names, by what they would reach.
//!
//! From 424 on, numbers are the same on every architecture; those that libc lacks are given here.

use std::ffi::c_long;

const FCHMODAT2: c_long = 452;
const STATMOUNT: c_long = 457;
const LISTMOUNT: c_long = 458;
const SETXATTRAT: c_long = 463;
const GETXATTRAT: c_long = 464;
const LISTXATTRAT: c_long = 465;
const REMOVEXATTRAT: c_long = 466;
const OPEN_TREE_ATTR: c_long = 467;
const FILE_SETATTR: c_long = 469;

/// The first number after those of Linux 6.18. What later kernels add has not been judged.
pub(super) const END: u32 = 470;

/// The kernel's `AUDIT_ARCH_*`, where these lists are known to be complete.
pub(super) const ARCHITECTURE: Option<u32> =
    if cfg!(any(target_endian = "big", target_pointer_width = "32")) {
        None
    } else if cfg!(target_arch = "x86_64") {
        Some(0xc000_003e)
    } else if cfg!(target_arch = "aarch64") {
        Some(0xc000_00b7)
    } else if cfg!(target_arch = "riscv64") {
        Some(0xc000_00f3)
    } else {
        None
    };

pub(super) const OTHER_PROCESSES: &[c_long] = &[
    libc::SYS_ptrace,
    libc::SYS_process_vm_readv,
    libc::SYS_process_vm_writev,
    libc::SYS_process_madvise,
    libc::SYS_pidfd_getfd,
    libc::SYS_kcmp,
    #[cfg(not(target_arch = "arm"))]
    libc::SYS_migrate_pages,
    libc::SYS_move_pages,
    libc::SYS_perf_event_open,
];

/// Their first argument is a process or a thread.
pub(super) const TUNING: &[c_long] = &[
    libc::SYS_prlimit64,
    libc::SYS_sched_setaffinity,
    libc::SYS_sched_setattr,
    libc::SYS_sched_setparam,
    libc::SYS_sched_setscheduler,
];

/// Some architectures that have no filter reach these through one call, and have no numbers for them.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "riscv64")))]
pub(super) const SYSTEM_V: &[c_long] = &[];
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "riscv64"))]
pub(super) const SYSTEM_V: &[c_long] = &[
    libc::SYS_shmget,
    libc::SYS_shmat,
    libc::SYS_shmctl,
    libc::SYS_shmdt,
    libc::SYS_semget,
    libc::SYS_semop,
    libc::SYS_semctl,
    libc::SYS_semtimedop,
    libc::SYS_msgget,
    libc::SYS_msgsnd,
    libc::SYS_msgrcv,
    libc::SYS_msgctl,
];

/// POSIX message queues and keyrings.
pub(super) const SHARED_BY_UID: &[c_long] = &[
    libc::SYS_mq_open,
    libc::SYS_mq_unlink,
    libc::SYS_add_key,
    libc::SYS_request_key,
    libc::SYS_keyctl,
];

pub(super) const MOUNTS: &[c_long] = &[
    libc::SYS_unshare,
    libc::SYS_setns,
    libc::SYS_mount,
    libc::SYS_umount2,
    libc::SYS_pivot_root,
    libc::SYS_chroot,
    libc::SYS_open_tree,
    libc::SYS_move_mount,
    libc::SYS_fsopen,
    libc::SYS_fsconfig,
    libc::SYS_fsmount,
    libc::SYS_fspick,
    libc::SYS_mount_setattr,
    libc::SYS_open_by_handle_at,
    OPEN_TREE_ATTR,
    STATMOUNT,
    LISTMOUNT,
];

/// What needs no capability on some machines, and reaches far into the kernel.
pub(super) const MACHINE: &[c_long] =
    &[libc::SYS_bpf, libc::SYS_userfaultfd, libc::SYS_syslog, libc::SYS_fanotify_init];

/// What they are asked to do lies in memory, where a filter cannot look.
pub(super) const UNFILTERABLE: &[c_long] = &[
    libc::SYS_clone3,
    libc::SYS_io_uring_setup,
    libc::SYS_io_uring_enter,
    libc::SYS_io_uring_register,
];

/// What reaches a file without Landlock being asked.
pub(super) const ATTRIBUTES: &[c_long] = &[
    libc::SYS_fchmodat,
    libc::SYS_fchown,
    libc::SYS_fchownat,
    libc::SYS_utimensat,
    libc::SYS_setxattr,
    libc::SYS_lsetxattr,
    libc::SYS_fsetxattr,
    libc::SYS_getxattr,
    libc::SYS_lgetxattr,
    libc::SYS_listxattr,
    libc::SYS_llistxattr,
    libc::SYS_removexattr,
    libc::SYS_lremovexattr,
    libc::SYS_fremovexattr,
    libc::SYS_inotify_add_watch,
    FCHMODAT2,
    SETXATTRAT,
    GETXATTRAT,
    LISTXATTRAT,
    REMOVEXATTRAT,
    FILE_SETATTR,
];

#[cfg(target_arch = "x86_64")]
pub(super) const LEGACY_ATTRIBUTES: &[c_long] = &[
    libc::SYS_chmod,
    libc::SYS_chown,
    libc::SYS_lchown,
    libc::SYS_utime,
    libc::SYS_utimes,
    libc::SYS_futimesat,
];
#[cfg(not(target_arch = "x86_64"))]
pub(super) const LEGACY_ATTRIBUTES: &[c_long] = &[];

#[cfg(target_arch = "x86_64")]
pub(super) const LEGACY_OPEN: &[c_long] = &[libc::SYS_open];
#[cfg(not(target_arch = "x86_64"))]
pub(super) const LEGACY_OPEN: &[c_long] = &[];

/// The requests of `ioctl` that type into a terminal: `TIOCSTI` and `TIOCLINUX`.
pub(super) const TERMINAL_REQUESTS: [i32; 2] = [0x5412, 0x541c];

/// The commands of `fcntl` that take a lease on a file, which holds up whoever opens or renames it
/// next: `F_SETLEASE` and `F_SETDELEG`. Without root, apps count as owners of the installed code.
pub(super) const LEASE_COMMANDS: [i32; 2] = [libc::F_SETLEASE, 1040];

/// The requests of `ioctl` that change a file which is open only for reading: `FS_IOC_SETFLAGS`,
/// `FS_IOC_SETVERSION`, `FS_IOC_FSSETXATTR` and `FS_IOC_ENABLE_VERITY`.
pub(super) const ATTRIBUTE_REQUESTS: [i32; 4] =
    [0x4008_6602, 0x4008_7602, 0x401c_5820, 0x4080_6685];
