//! The messages to and from the broker.

use crate::Link;
use crate::sys::{receive_packet, send_packet};
use nix::sys::socket::{AddressFamily, SockFlag, SockType, UnixAddr, connect, socket};
use std::os::fd::{AsRawFd, OwnedFd};
use std::path::Path;

/// A number as the broker's messages hold it.
pub fn varint(value: u64) -> Vec<u8> {
    let (marker, width): (&[u8], _) = match value {
        ..=250 => (&[], 1),
        251..=0xffff => (&[251], 2),
        0x1_0000..=0xffff_ffff => (&[252], 4),
        _ => (&[253], 8),
    };
    [marker, &value.to_le_bytes()[..width]].concat()
}

struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take(&mut self, len: usize) -> &[u8] {
        self.0.split_off(..len).expect("the message is long enough")
    }

    fn number(&mut self) -> u64 {
        let width = match self.take(1)[0] {
            251 => 2,
            252 => 4,
            253 => 8,
            small => return small.into(),
        };
        let mut bytes = [0; 8];
        bytes[..width].copy_from_slice(self.take(width));
        u64::from_le_bytes(bytes)
    }

    fn text(&mut self) -> String {
        let len = self.number().try_into().expect("the text is short");
        String::from_utf8(self.take(len).to_vec()).expect("the text is UTF-8")
    }

    fn identity(&mut self) -> Identity {
        let [process, pid, uid, role, has_package] = std::array::from_fn(|_| self.number());
        Identity {
            process,
            pid,
            uid,
            role,
            package: (has_package == 1).then(|| self.text()),
            details: Details::default(),
        }
    }

    fn optional<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (self.number() == 1).then(|| read(self))
    }

    /// The last fields of a message that has an identity.
    fn details(&mut self) -> Details {
        let read = |fields: &mut Self| {
            let mut details =
                Details { guest_uid: fields.optional(Self::number), ..Details::default() };
            fields.optional(|fields| {
                details.gid = Some(fields.number());
                details.groups = (0..fields.number()).map(|_| fields.number()).collect();
                details.label = fields.optional(Self::text);
            });
            details
        };
        let details = self.optional(read).unwrap_or_default();
        assert_eq!(self.0, [], "the message holds more than is documented");
        details
    }
}

/// Who a process is.
#[derive(Debug)]
#[expect(missing_docs, reason = "the fields have the protocol's names")]
pub struct Identity {
    pub process: u64,
    pub pid: u64,
    pub uid: u64,
    pub role: u64,
    pub package: Option<String>,
    pub details: Details,
}

/// What the first release does not know of a process.
#[derive(Debug, Default)]
#[expect(missing_docs, reason = "the fields have the protocol's names")]
pub struct Details {
    pub guest_uid: Option<u64>,
    pub gid: Option<u64>,
    pub groups: Vec<u64>,
    pub label: Option<String>,
}

/// The system's limits, in the order of the message.
pub type Limits = [u64; 6];

/// The broker's answer to a proper greeting.
#[derive(Debug)]
#[expect(missing_docs, reason = "the fields have the protocol's names")]
pub struct Welcome {
    pub version: u64,
    pub identity: Identity,
    pub host: u64,
    pub limits: Limits,
    pub spins: bool,
}

/// A connection to the broker.
#[derive(Debug)]
pub struct BrokerSocket(pub OwnedFd);

impl BrokerSocket {
    /// Connects, and says nothing.
    pub fn connect(path: &Path) -> Self {
        let socket = socket(AddressFamily::Unix, SockType::SeqPacket, SockFlag::SOCK_CLOEXEC, None);
        let socket = socket.expect("a socket can be made");
        let address = UnixAddr::new(path).expect("the path is short");
        connect(socket.as_raw_fd(), &address).expect("the broker listens");
        Self(socket)
    }

    /// Offers a range of versions. The error is the broker's reason.
    pub fn greet(&self, oldest: u64, newest: u64) -> Result<Welcome, String> {
        let hello = [b"bindery\0".to_vec(), varint(oldest), varint(newest)].concat();
        send_packet(&self.0, &hello, &[]).expect("the broker takes a greeting");
        let (bytes, _) = self.receive().expect("the broker answers a greeting");
        let mut fields = Fields(&bytes);
        if fields.number() == 0 {
            return Err(fields.text());
        }
        let mut welcome = Welcome {
            version: fields.number(),
            identity: fields.identity(),
            host: fields.number(),
            limits: std::array::from_fn(|_| fields.number()),
            spins: fields.number() == 1,
        };
        welcome.identity.details = fields.details();
        Ok(welcome)
    }

    /// Asks for a link to a process.
    pub fn introduce(&self, process: u64) -> nix::Result<()> {
        send_packet(&self.0, &[varint(0), varint(process)].concat(), &[])
    }

    /// The next link, or the process that is unreachable.
    pub fn next_link(&self, own: u64) -> Result<(Identity, Link), u64> {
        let (bytes, fds) = self.receive().expect("the broker is there");
        let mut fields = Fields(&bytes);
        if fields.number() == 1 {
            return Err(fields.number());
        }
        assert_eq!(fields.number(), 1, "the link's version");
        let mut peer = fields.identity();
        peer.details = fields.details();
        let link = Link::new(own, peer.process, fds.try_into().expect("a link has four fds"));
        Ok((peer, link))
    }

    /// The next packet; `None` once the broker has closed the connection.
    pub fn receive(&self) -> Option<(Vec<u8>, Vec<OwnedFd>)> {
        receive_packet(&self.0)
    }
}
