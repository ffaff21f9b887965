//! Plays a kernel that lacks some system calls.

#![allow(unsafe_code)]

use std::ffi::c_long;

use nix::errno::Errno;
use nix::libc::{self, BPF_ABS, BPF_JEQ, BPF_JMP, BPF_LD, BPF_RET, sock_filter};
use nix::sys::prctl;

/// Has each call fail with its error, on this thread and in all that it starts from now on.
pub(super) fn refuse(calls: &[(c_long, Errno)]) -> nix::Result<()> {
    let step = |code: u32, k, jf| sock_filter { code: code.try_into().unwrap(), jt: 0, jf, k };
    let mut steps = vec![step(BPF_LD | BPF_ABS, 0, 0)];
    for &(call, errno) in calls {
        steps.push(step(BPF_JMP | BPF_JEQ, call.try_into().unwrap(), 1));
        steps.push(step(BPF_RET, libc::SECCOMP_RET_ERRNO | errno as u32, 0));
    }
    steps.push(step(BPF_RET, libc::SECCOMP_RET_ALLOW, 0));
    let program =
        libc::sock_fprog { len: steps.len().try_into().unwrap(), filter: steps.as_mut_ptr() };
    prctl::set_no_new_privs()?;
    let mode = libc::SECCOMP_SET_MODE_FILTER;
    // SAFETY: the kernel only reads the program, which has `len` steps.
    Errno::result(unsafe { libc::syscall(libc::SYS_seccomp, mode, 0, &raw const program) })
        .map(drop)
}
