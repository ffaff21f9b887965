//! Messages with descriptors on a Unix socket.

use crate::limits::MAX_FDS;
use nix::errno::Errno;
use nix::sys::socket::{ControlMessage, MsgFlags, sendmsg};
use std::io::{self, IoSlice};
use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};

/// Room for the descriptors, the credentials and their headers, in words for the alignment.
const CONTROL_WORDS: usize = (MAX_FDS * size_of::<RawFd>() + 128).div_ceil(8);

#[derive(Debug, Default)]
pub(crate) struct ReceivedMessage {
    /// The full length, which may be more than the buffer took. 0 at the end of the stream.
    pub(crate) len: usize,
    pub(crate) fds: Vec<OwnedFd>,
    /// Some descriptors were lost, because this process has too many open.
    pub(crate) fds_truncated: bool,
    /// The sender, according to the kernel, if the socket has `SO_PASSCRED`.
    pub(crate) pid: Option<u32>,
}

pub(crate) fn send_message(
    socket: BorrowedFd<'_>,
    bytes: &[u8],
    fds: &[BorrowedFd<'_>],
    flags: MsgFlags,
) -> io::Result<()> {
    let fds: Vec<RawFd> = fds.iter().map(AsRawFd::as_raw_fd).collect();
    let rights = [ControlMessage::ScmRights(&fds)];
    let control = if fds.is_empty() { &[] } else { &rights[..] };
    let flags = flags | MsgFlags::MSG_NOSIGNAL;
    loop {
        match sendmsg::<()>(socket.as_raw_fd(), &[IoSlice::new(bytes)], control, flags, None) {
            Err(Errno::EINTR) => {}
            result => return Ok(result.map(drop)?),
        }
    }
}

/// Whether the other end has yet to take something that was sent through `socket`.
pub(crate) fn has_unread_messages(socket: BorrowedFd<'_>) -> bool {
    let mut bytes: libc::c_int = 0;
    // SAFETY: SIOCOUTQ, which is another name for this request, writes one int.
    let result = unsafe { libc::ioctl(socket.as_raw_fd(), libc::TIOCOUTQ, &raw mut bytes) };
    // The kernel counts one byte for a message that it is in the middle of freeing.
    result == 0 && bytes > 1
}

/// Whether the other end may send descriptors to `socket`, or to those that it will accept. Before
/// Linux 6.16 it always may.
pub(crate) fn allow_descriptors(socket: BorrowedFd<'_>, is_allowed: bool) {
    const SO_PASSRIGHTS: libc::c_int = if cfg!(target_arch = "sparc64") { 0x5c } else { 83 };
    let value = libc::c_int::from(is_allowed);
    // SAFETY: the kernel reads one int.
    unsafe {
        let value = (&raw const value).cast();
        libc::setsockopt(socket.as_raw_fd(), libc::SOL_SOCKET, SO_PASSRIGHTS, value, 4);
    }
}

/// An option of `SOL_SOCKET` whose length varies, which nix has no way to read.
pub(crate) fn socket_option(socket: BorrowedFd<'_>, option: libc::c_int) -> nix::Result<Vec<u8>> {
    let mut len: libc::socklen_t = 256;
    loop {
        let mut value = vec![0_u8; len as usize];
        // SAFETY: the kernel writes at most `len` bytes, and then the length into `len`.
        let result = unsafe {
            let value = value.as_mut_ptr().cast();
            libc::getsockopt(socket.as_raw_fd(), libc::SOL_SOCKET, option, value, &raw mut len)
        };
        match Errno::result(result) {
            Err(Errno::ERANGE) if len as usize > value.len() => {}
            result => {
                value.truncate(len as usize);
                return result.map(|_| value);
            }
        }
    }
}

/// Replaces the contents of `buffer`, as far as its capacity goes. Only the pages that the message
/// covers are touched.
///
/// nix will not look at a truncated control message, which would leak the descriptors in it.
pub(crate) fn receive_message(
    socket: BorrowedFd<'_>,
    buffer: &mut Vec<u8>,
    flags: MsgFlags,
) -> io::Result<ReceivedMessage> {
    let mut control = [0_u64; CONTROL_WORDS];
    let mut data = libc::iovec { iov_base: buffer.as_mut_ptr().cast(), iov_len: buffer.capacity() };
    // SAFETY: all zeroes are a valid msghdr. Its padding fields differ between C libraries.
    let mut header: libc::msghdr = unsafe { std::mem::zeroed() };
    header.msg_iov = &raw mut data;
    header.msg_iovlen = 1;
    header.msg_control = control.as_mut_ptr().cast();
    header.msg_controllen = size_of_val(&control) as _;
    let flags = flags | MsgFlags::MSG_CMSG_CLOEXEC | MsgFlags::MSG_TRUNC;
    let len = loop {
        // SAFETY: the header points at buffers of the sizes that it states.
        let result = unsafe { libc::recvmsg(socket.as_raw_fd(), &mut header, flags.bits()) };
        match Errno::result(result) {
            // A peer that died with messages unread causes one reset. What it sent is still there.
            Err(Errno::EINTR | Errno::ECONNRESET) => {}
            result => break result?.unsigned_abs(),
        }
    };
    // SAFETY: the kernel has written that many bytes. With MSG_TRUNC, `len` can be more.
    unsafe { buffer.set_len(len.min(buffer.capacity())) };
    let fds_truncated = header.msg_flags & libc::MSG_CTRUNC != 0;
    let mut message = ReceivedMessage { len, fds_truncated, ..ReceivedMessage::default() };
    // SAFETY: the kernel has just filled the header, and nothing has taken its descriptors.
    unsafe { take_control_messages(&header, &mut message) };
    Ok(message)
}

/// # Safety
/// `header` comes from a successful `recvmsg`, and is passed here once.
unsafe fn take_control_messages(header: &libc::msghdr, message: &mut ReceivedMessage) {
    // SAFETY: the macros stay within the control buffer. The kernel wrote `cmsg_len` bytes for
    // each entry, and installed each descriptor for this process to own.
    unsafe {
        let mut next = libc::CMSG_FIRSTHDR(header);
        while let Some(entry) = next.as_ref() {
            let data = libc::CMSG_DATA(next);
            #[allow(clippy::unnecessary_cast, reason = "it is a u32 in musl")]
            let len = entry.cmsg_len as usize - libc::CMSG_LEN(0) as usize;
            match (entry.cmsg_level, entry.cmsg_type) {
                (libc::SOL_SOCKET, libc::SCM_RIGHTS) => {
                    for index in 0..len / size_of::<RawFd>() {
                        let fd = data.cast::<RawFd>().add(index).read_unaligned();
                        message.fds.push(OwnedFd::from_raw_fd(fd));
                    }
                }
                (libc::SOL_SOCKET, libc::SCM_CREDENTIALS) if len >= size_of::<libc::ucred>() => {
                    let credentials = data.cast::<libc::ucred>().read_unaligned();
                    message.pid = u32::try_from(credentials.pid).ok();
                }
                _ => {}
            }
            next = libc::CMSG_NXTHDR(header, next);
        }
    }
}
