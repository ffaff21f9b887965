//! The system calls that have no safe wrapper, for the spawner, the forker and their
//! control groups.

#![allow(unsafe_code)]

use std::ffi::CStr;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::path::Path;
use std::time::{Duration, Instant};

use bindery_proto::host::family::OnlyThread;
use nix::NixPath;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::unistd::Pid;

/// Has all threads allocate from one heap. glibc would give each its own, and each of those would
/// creep up to the most that its thread ever held.
pub(crate) fn share_one_heap() {
    // SAFETY: it only sets a number in the allocator.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Takes a descriptor that this process was started with, and keeps it from the programs that it
/// runs. Call it once for each, before this process opens any of its own.
pub(crate) fn adopt_inherited(fd: RawFd) -> io::Result<OwnedFd> {
    // SAFETY: the call takes no pointer, and fails for a number that is not open.
    Errno::result(unsafe { libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC) })?;
    // SAFETY: it is open, and was so before anything in this process could own a descriptor.
    Ok(unsafe { OwnedFd::from_raw_fd(fd) })
}

/// A handle on one process. Unlike a pid, it never comes to mean another.
///
/// It becomes readable when the process has ended.
#[derive(Debug)]
pub struct PidFd(OwnedFd);

impl PidFd {
    /// Fails with `ESRCH` if there is no such process.
    pub fn open(pid: Pid) -> nix::Result<Self> {
        // SAFETY: the call takes no pointer.
        let opened = unsafe { libc::syscall(libc::SYS_pidfd_open, pid.as_raw(), 0) };
        let fd = match Errno::result(opened) {
            // What some kernels say of a process that is just being reaped.
            Err(Errno::EINVAL | Errno::ENOENT) => return Err(Errno::ESRCH),
            fd => RawFd::try_from(fd?).map_err(|_| Errno::EBADF)?,
        };
        // SAFETY: the descriptor is new, so nothing else owns it.
        Ok(Self(unsafe { OwnedFd::from_raw_fd(fd) }))
    }

    /// Waits for the process to end. False if it is still running after `limit`.
    pub fn wait(&self, limit: Duration) -> bool {
        let began = Instant::now();
        loop {
            let left = PollTimeout::try_from(limit.saturating_sub(began.elapsed()));
            let mut fds = [PollFd::new(self.as_fd(), PollFlags::POLLIN)];
            match poll(&mut fds, left.unwrap_or(PollTimeout::MAX)) {
                Err(Errno::EINTR) => {}
                ready => return ready == Ok(1),
            }
        }
    }

    /// Sends SIGKILL, unless the process has ended already.
    pub fn kill(&self) {
        let no_info = std::ptr::null::<libc::siginfo_t>();
        let fd = self.0.as_raw_fd();
        // SAFETY: the only pointer is null, which the call allows.
        unsafe { libc::syscall(libc::SYS_pidfd_send_signal, fd, libc::SIGKILL, no_info, 0) };
    }
}

impl AsFd for PidFd {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// The kernel's `struct clone_args`, as of Linux 5.7.
#[derive(Default)]
#[repr(C)]
struct CloneArguments {
    flags: u64,
    pidfd: u64,
    child_tid: u64,
    parent_tid: u64,
    exit_signal: u64,
    stack: u64,
    stack_size: u64,
    tls: u64,
    set_tid: u64,
    set_tid_size: u64,
    cgroup: u64,
}

/// Forks a child that is in this control group from its first instruction. The parent gets the
/// child's pid; the child gets `None`.
///
/// The C library does not hear of the child, which must execute or exit without starting a thread.
pub(crate) fn fork_into(_: &OnlyThread, group: BorrowedFd<'_>) -> io::Result<Option<Pid>> {
    const CLONE_INTO_CGROUP: u64 = 1 << 33;
    let arguments = CloneArguments {
        flags: CLONE_INTO_CGROUP,
        exit_signal: libc::SIGCHLD.cast_unsigned().into(),
        cgroup: group.as_raw_fd().cast_unsigned().into(),
        ..CloneArguments::default()
    };
    // SAFETY: the kernel only reads the arguments. Without a stack or CLONE_VM this is a fork, and
    // with no other thread no lock is held and no value is half written in the copy.
    let forked =
        unsafe { libc::syscall(libc::SYS_clone3, &raw const arguments, size_of_val(&arguments)) };
    let pid = i32::try_from(Errno::result(forked)?).map_err(|_| Errno::ERANGE)?;
    Ok((pid != 0).then(|| Pid::from_raw(pid)))
}

/// The value of an extended attribute. None if it is missing, or of another length.
pub(crate) fn one_byte_attribute(file: &Path, name: &CStr) -> Option<u8> {
    let mut value = 0_u8;
    // SAFETY: both names are C strings, and the kernel writes at most the one byte.
    let length = file.with_nix_path(|file| unsafe {
        libc::getxattr(file.as_ptr(), name.as_ptr(), (&raw mut value).cast(), 1)
    });
    (length == Ok(1)).then_some(value)
}

/// Runs `main` in a forked child with no descriptors but the standard streams and `kept`, and exits.
/// `main` must use no other descriptor of the parent's.
pub(crate) fn run_with_only(kept: &[RawFd], main: impl FnOnce() -> io::Result<()>) -> ! {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(move || {
        for fd in bindery_proto::host::family::open_descriptors()? {
            if !kept.contains(&fd) {
                // SAFETY: the values that own these belong to the frames below this one, and to the
                // parent's code. This function never returns or unwinds, so none is used again.
                unsafe { libc::close(fd) };
            }
        }
        main()
    }));
    bindery_proto::host::family::exit_now(if matches!(outcome, Ok(Ok(()))) { 0 } else { 1 })
}

/// Unmaps the pages of this executable's code and constants, which come back as they are used.
///
/// The kernel maps 16 pages around each one that runs. So a boot or an install leaves megabytes
/// mapped that nothing needs again, and that would be reclaimed later than idle pages are.
pub fn release_code() {
    extern "C" fn release(object: *mut libc::dl_phdr_info, _: usize, _: *mut libc::c_void) -> i32 {
        // SAFETY: the loader describes a loaded object, whose headers stay for as long as it does.
        let (base, headers) = unsafe {
            let object = &*object;
            (
                object.dlpi_addr,
                std::slice::from_raw_parts(object.dlpi_phdr, object.dlpi_phnum.into()),
            )
        };
        for header in
            headers.iter().filter(|it| it.p_type == libc::PT_LOAD && it.p_flags & libc::PF_W == 0)
        {
            // Whole pages of any size, since the first and the last may be shared with data.
            let start = (base + header.p_vaddr).next_multiple_of(1 << 16);
            let length =
                (base + header.p_vaddr + header.p_filesz).saturating_sub(start) >> 16 << 16;
            // SAFETY: nothing has written these pages, so the file gives the same bytes again.
            unsafe {
                libc::madvise(start as *mut _, length.try_into().unwrap_or(0), libc::MADV_DONTNEED)
            };
        }
        // The first object is the executable, and this ends the walk.
        1
    }
    // A debugger's breakpoints are written into the code.
    if !crate::procfs::is_traced(std::process::id().cast_signed()) {
        // SAFETY: the callback does not use the pointer.
        unsafe { libc::dl_iterate_phdr(Some(release), std::ptr::null_mut()) };
    }
}
