//! The little of rtnetlink that it takes to find a default route. See rtnetlink(7).

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use nix::errno::Errno;
use nix::sys::socket::{
    AddressFamily, MsgFlags, NetlinkAddr, SockFlag, SockProtocol, SockType, bind, recv, send,
    socket,
};

/// Links, and the addresses and routes of IPv4 and IPv6.
const GROUPS: u32 = 0x1 | 0x10 | 0x40 | 0x100 | 0x400;
/// Of `nlmsghdr` and `rtmsg`.
const HEADER_BYTES: usize = 16;
const ROUTE_BYTES: usize = 12;
/// The most that the kernel puts in one datagram.
const DATAGRAM_BYTES: usize = 32 << 10;
const NLMSG_ERROR: u16 = 2;
const NLMSG_DONE: u16 = 3;
/// `NLM_F_REQUEST` and `NLM_F_DUMP`.
const ASK_FOR_ALL: u16 = 0x1 | 0x300;
/// `RTNH_F_DEAD` and `RTNH_F_LINKDOWN`. The second is set while a cable is out.
const UNUSABLE: u32 = 0x1 | 0x10;

/// A socket that becomes readable when the answer of [`has_default_route`] may have changed.
#[derive(Debug)]
pub(super) struct Changes(OwnedFd);

impl Changes {
    pub(super) fn subscribe() -> io::Result<Self> {
        open(GROUPS).map(Self)
    }

    /// Whether there were any.
    pub(super) fn drain(&self) -> io::Result<bool> {
        let mut were_any = false;
        loop {
            match recv(self.0.as_raw_fd(), &mut [0], MsgFlags::MSG_DONTWAIT) {
                Ok(_) | Err(Errno::ENOBUFS | Errno::EINTR) => were_any = true,
                Err(Errno::EAGAIN) => return Ok(were_any),
                Err(errno) => return Err(errno.into()),
            }
        }
    }
}

impl AsFd for Changes {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// For IPv4 or IPv6, in any table.
pub(super) fn has_default_route() -> io::Result<bool> {
    const LENGTH: u32 = 28;
    let mut request = [0; HEADER_BYTES + ROUTE_BYTES];
    request[..4].copy_from_slice(&LENGTH.to_ne_bytes());
    request[4..6].copy_from_slice(&libc::RTM_GETROUTE.to_ne_bytes());
    request[6..8].copy_from_slice(&ASK_FOR_ALL.to_ne_bytes());
    let socket = open(0)?;
    send(socket.as_raw_fd(), &request, MsgFlags::empty())?;

    let mut datagram = vec![0; DATAGRAM_BYTES];
    loop {
        let length = match recv(socket.as_raw_fd(), &mut datagram, MsgFlags::empty()) {
            Err(Errno::EINTR) => continue,
            length => length?,
        };
        if let Some(answer) = search(&datagram[..length])? {
            return Ok(answer);
        }
    }
}

fn open(groups: u32) -> io::Result<OwnedFd> {
    let flags = SockFlag::SOCK_CLOEXEC;
    let socket = socket(AddressFamily::Netlink, SockType::Raw, flags, SockProtocol::NetlinkRoute)?;
    bind(socket.as_raw_fd(), &NetlinkAddr::new(0, groups))?;
    Ok(socket)
}

/// None if the answer must be in a later datagram.
fn search(mut messages: &[u8]) -> io::Result<Option<bool>> {
    while let Some(&[a, b, c, d, e, f]) = messages.first_chunk() {
        let length = u32::from_ne_bytes([a, b, c, d]) as usize;
        let body = messages.get(HEADER_BYTES..length).ok_or(io::ErrorKind::InvalidData)?;
        match u16::from_ne_bytes([e, f]) {
            NLMSG_DONE => return Ok(Some(false)),
            NLMSG_ERROR => return Err(io::Error::other("the kernel does not list its routes")),
            libc::RTM_NEWROUTE if body.first_chunk().is_some_and(is_default) => {
                return Ok(Some(true));
            }
            _ => messages = messages.get(length.next_multiple_of(4)..).unwrap_or_default(),
        }
    }
    Ok(None)
}

fn is_default(route: &[u8; ROUTE_BYTES]) -> bool {
    let [family, prefix_length, _, _, _, _, _, kind, flags @ ..] = *route;
    [libc::AF_INET, libc::AF_INET6].contains(&family.into())
        && prefix_length == 0
        && kind == libc::RTN_UNICAST
        && u32::from_ne_bytes(flags) & UNUSABLE == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(kind: u16, body: &[u8]) -> Vec<u8> {
        let length = u32::try_from(HEADER_BYTES + body.len()).unwrap();
        [&length.to_ne_bytes()[..], &kind.to_ne_bytes(), &[0; 10], body].concat()
    }

    fn route(prefix_length: u8, kind: u8, flags: u32) -> Vec<u8> {
        let fields = [2, prefix_length, 0, 0, libc::RT_TABLE_MAIN, 0, 0, kind];
        message(libc::RTM_NEWROUTE, &[&fields[..], &flags.to_ne_bytes()].concat())
    }

    #[test]
    fn only_a_default_route_that_leads_somewhere_counts() {
        let (unicast, cable_is_out) = (libc::RTN_UNICAST, 0x10);
        let useless = [
            route(24, unicast, 0),
            route(0, libc::RTN_UNREACHABLE, 0),
            route(0, unicast, cable_is_out),
        ];
        let after_those = |last: &[u8]| search(&[&useless.concat(), last].concat()).ok();
        assert_eq!(after_those(&[]), Some(None));
        assert_eq!(after_those(&message(NLMSG_DONE, &[0; 4])), Some(Some(false)));
        assert_eq!(after_those(&route(0, unicast, 0)), Some(Some(true)));
        assert_eq!(after_those(&[0; HEADER_BYTES]), None);
    }
}
