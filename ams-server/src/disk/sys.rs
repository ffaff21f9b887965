//! `quotactl_fd`, which has no safe wrapper.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_long};
use std::fs::File;
use std::os::fd::AsRawFd;

use nix::errno::Errno;

const QUOTACTL_FD: c_long = 443;
/// Despite its name in the kernel, `Q_XGETQSTAT`, every file system answers it.
const GET_STATE: c_int = 0x5805;
const USER_QUOTAS_ENFORCED: u16 = 2;
const QUOTA_BLOCK_BYTES: u64 = 1024;

/// A file system may also count and refuse nothing.
pub(super) fn enforces_user_quotas(disk: &File) -> nix::Result<bool> {
    // More than a `struct fs_quota_stat`, whose flags are in its second two bytes.
    let mut state = [0_u16; 64];
    // SAFETY: the buffer is large enough for this command.
    unsafe { control(disk, GET_STATE, 0, &mut state) }?;
    Ok(state[1] & USER_QUOTAS_ENFORCED != 0)
}

/// Reading another uid's quota takes the same capability as setting it.
pub(super) fn check_access(disk: &File, uid: u32) -> nix::Result<()> {
    // SAFETY: this command writes a `dqblk`.
    unsafe { control(disk, libc::Q_GETQUOTA, uid, &mut hard_limits(0, 0)) }
}

pub(super) fn set_quota(disk: &File, uid: u32, bytes: u64, files: u64) -> nix::Result<()> {
    // SAFETY: this command reads a `dqblk`.
    unsafe { control(disk, libc::Q_SETQUOTA, uid, &mut hard_limits(bytes, files)) }
}

fn hard_limits(bytes: u64, files: u64) -> libc::dqblk {
    // The kernel refuses more than a signed number holds, and takes 0 for no limit.
    let most = i64::MAX.cast_unsigned();
    libc::dqblk {
        dqb_bhardlimit: (bytes.min(most) / QUOTA_BLOCK_BYTES).max(1),
        dqb_bsoftlimit: 0,
        dqb_curspace: 0,
        dqb_ihardlimit: files.min(most),
        dqb_isoftlimit: 0,
        dqb_curinodes: 0,
        dqb_btime: 0,
        dqb_itime: 0,
        dqb_valid: libc::QIF_LIMITS,
    }
}

/// # Safety
///
/// `T` must be as large as what `command` reads or writes, and valid whatever its bytes.
unsafe fn control<T>(disk: &File, command: c_int, uid: u32, data: &mut T) -> nix::Result<()> {
    let (command, data) = (libc::QCMD(command, libc::USRQUOTA), std::ptr::from_mut(data));
    // SAFETY: the only pointer is the caller's.
    Errno::result(unsafe { libc::syscall(QUOTACTL_FD, disk.as_raw_fd(), command, uid, data) })?;
    Ok(())
}
