//! Shared memory, futexes and packets with descriptors.

#![allow(unsafe_code)]

use memmap2::MmapRaw;
use nix::errno::Errno;
use nix::fcntl::{FcntlArg, SealFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::sys::socket::{ControlMessage, ControlMessageOwned, MsgFlags, recvmsg, sendmsg};
use nix::sys::time::TimeSpec;
use std::fs::File;
use std::io::{IoSlice, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::sync::atomic::{AtomicU32, AtomicU64};

/// A writable mapping of a whole file.
#[derive(Debug)]
pub struct Memory(MmapRaw);

impl Memory {
    pub(crate) fn map(file: &File) -> Self {
        Self(MmapRaw::map_raw(file).expect("the memory can be mapped"))
    }

    fn at(&self, offset: usize, len: usize) -> *mut u8 {
        assert!(offset + len <= self.0.len());
        self.0.as_mut_ptr().wrapping_add(offset)
    }

    /// Copies bytes in.
    pub fn write(&self, offset: usize, bytes: &[u8]) {
        // SAFETY: the range is mapped, and no slice points into the mapping.
        unsafe { self.at(offset, bytes.len()).copy_from(bytes.as_ptr(), bytes.len()) };
    }

    /// Copies bytes out.
    pub fn read(&self, offset: usize, into: &mut [u8]) {
        // SAFETY: as in `write`.
        unsafe { self.at(offset, into.len()).copy_to(into.as_mut_ptr(), into.len()) };
    }

    /// A word of 32 bits.
    pub fn u32(&self, offset: usize) -> &AtomicU32 {
        assert!(offset.is_multiple_of(4));
        // SAFETY: the word is aligned, and mapped for as long as `self` lives.
        unsafe { AtomicU32::from_ptr(self.at(offset, 4).cast()) }
    }

    /// A word of 64 bits.
    pub fn u64(&self, offset: usize) -> &AtomicU64 {
        assert!(offset.is_multiple_of(8));
        // SAFETY: as in `u32`.
        unsafe { AtomicU64::from_ptr(self.at(offset, 8).cast()) }
    }

    pub(crate) fn futex_wait(&self, offset: usize, expected: u32) {
        let timeout = TimeSpec::from_duration(crate::PATIENCE);
        let timeout: *const libc::timespec = timeout.as_ref();
        let word = self.at(offset, 4);
        // SAFETY: both pointers are valid during the call.
        let waited =
            unsafe { libc::syscall(libc::SYS_futex, word, libc::FUTEX_WAIT, expected, timeout) };
        assert_ne!(Errno::result(waited), Err(Errno::ETIMEDOUT), "nobody woke the caller");
    }

    pub(crate) fn futex_wake(&self, offset: usize) {
        // SAFETY: the kernel only uses the address as a key.
        unsafe { libc::syscall(libc::SYS_futex, self.at(offset, 4), libc::FUTEX_WAKE, i32::MAX) };
    }
}

/// A memfd of `len` zeroes, with its size sealed or not.
pub fn memory_file(len: u64, is_sealed: bool) -> File {
    let flags = MFdFlags::MFD_CLOEXEC | MFdFlags::MFD_ALLOW_SEALING;
    let file = File::from(memfd_create("mock", flags).expect("a memfd can be made"));
    file.set_len(len).expect("a memfd can be sized");
    if is_sealed {
        let seals = SealFlag::F_SEAL_SHRINK | SealFlag::F_SEAL_GROW;
        fcntl(&file, FcntlArg::F_ADD_SEALS(seals)).expect("a memfd can be sealed");
    }
    file
}

/// Sends one packet, without waiting.
pub fn send_packet(socket: &OwnedFd, bytes: &[u8], fds: &[BorrowedFd<'_>]) -> nix::Result<()> {
    let fds: Vec<RawFd> = fds.iter().map(AsRawFd::as_raw_fd).collect();
    let rights = [ControlMessage::ScmRights(&fds)];
    let control = if fds.is_empty() { &[] } else { &rights[..] };
    let flags = MsgFlags::MSG_NOSIGNAL | MsgFlags::MSG_DONTWAIT;
    sendmsg::<()>(socket.as_raw_fd(), &[IoSlice::new(bytes)], control, flags, None).map(drop)
}

/// Waits for one packet. `None` at the end.
pub(crate) fn receive_packet(socket: &OwnedFd) -> Option<(Vec<u8>, Vec<OwnedFd>)> {
    wait_for(socket, PollFlags::POLLIN);
    let (mut bytes, mut control) = (vec![0; 1 << 16], nix::cmsg_space!([RawFd; 253]));
    let mut buffers = [IoSliceMut::new(&mut bytes)];
    let flags = MsgFlags::MSG_CMSG_CLOEXEC;
    let packet = match recvmsg::<()>(socket.as_raw_fd(), &mut buffers, Some(&mut control), flags) {
        Err(Errno::ECONNRESET) => return receive_packet(socket),
        received => received.expect("the socket can be read"),
    };
    let mut fds = Vec::new();
    for message in packet.cmsgs().expect("there is room for all descriptors") {
        if let ControlMessageOwned::ScmRights(received) = message {
            // SAFETY: the kernel has just installed them, and nothing else owns them.
            fds.extend(received.into_iter().map(|fd| unsafe { OwnedFd::from_raw_fd(fd) }));
        }
    }
    let len = packet.bytes;
    (len > 0).then(|| (bytes[..len].to_vec(), fds))
}

/// Waits for the events, or for the other end to close.
pub(crate) fn wait_for(socket: &OwnedFd, events: PollFlags) {
    let patience = PollTimeout::try_from(crate::PATIENCE).expect("it is short");
    let ready = poll(&mut [PollFd::new(socket.as_fd(), events)], patience);
    assert_eq!(ready, Ok(1), "the other end neither spoke nor closed");
}
