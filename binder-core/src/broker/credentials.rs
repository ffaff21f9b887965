//! What the kernel says of the process at the other end of a socket, as of when it connected.

use crate::identity::Credentials;
use crate::sys::socket_option;
use std::os::fd::BorrowedFd;

// An identity must fit the small buffer of the socket that it is sent through.
const MAX_GROUPS: usize = 1024;
const MAX_LABEL_BYTES: usize = 1024;

/// Leaving groups out can only take rights away, and a label that is cut short could be another.
pub(super) fn of_peer(socket: BorrowedFd<'_>, gid: u32) -> Credentials {
    let bytes = socket_option(socket, libc::SO_PEERGROUPS).unwrap_or_default();
    let supplementary = bytes.as_chunks().0.iter().map(|gid| u32::from_ne_bytes(*gid));
    let mut groups: Vec<u32> = std::iter::once(gid).chain(supplementary).take(MAX_GROUPS).collect();
    groups.sort_unstable();
    groups.dedup();
    // It fails where no security module labels sockets. Some modules count a final NUL.
    let label = socket_option(socket, libc::SO_PEERSEC).ok().and_then(|bytes| {
        let label = str::from_utf8(&bytes).ok()?.trim_end_matches('\0');
        (1..=MAX_LABEL_BYTES).contains(&label.len()).then(|| label.to_owned())
    });
    Credentials { gid, groups, label }
}
