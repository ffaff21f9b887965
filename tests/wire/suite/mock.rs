//! The mock peer, once it has found the service and made one correct call.

use crate::harness::System;
use bindery_mock_peer::{BrokerSocket, Frame, Link, ObjectId, Welcome, kind, sized_bytes};

pub(crate) const ECHO: u32 = 1;
pub(crate) const ZEROES: u32 = 2;
pub(crate) const STALL: u32 = 3;
pub(crate) const SUM: u32 = 4;
pub(crate) const BOUNCE: u32 = 5;
pub(crate) const HAS_EXTENSION: u32 = 18;
const CHECK_SERVICE: u32 = 3;

pub(crate) struct Mock {
    pub(crate) broker: BrokerSocket,
    pub(crate) welcome: Welcome,
    /// To the service.
    pub(crate) link: Link,
    pub(crate) service: u64,
    pub(crate) subject: ObjectId,
    _to_host: Link,
}

impl Mock {
    pub(crate) fn join(system: &System) -> Self {
        let broker = BrokerSocket::connect(&system.socket);
        let welcome = broker.greet(1, 1).unwrap();
        let own = welcome.identity.process;
        let (host, mut to_host) = broker.next_link(own).unwrap();
        assert_eq!(host.process, welcome.host);

        let name = sized_bytes(b"subject");
        let lookup = Frame::call([0; 16], "bindery.os.IServiceManager", CHECK_SERVICE, name);
        let found = to_host.call(&lookup).unwrap().entries[0];
        broker.introduce(found.owner).unwrap();
        // The service may have asked first, on hearing of the loan. The link comes first either way.
        let (service, mut link) = broker.next_link(own).unwrap();
        assert_eq!(service.pid, u64::from(system.service.pid().unsigned_abs()));
        link.send(&Frame::new(kind::CLAIM, found.object, welcome.host));

        let (service, subject) = (found.owner, found.object);
        let mut mock = Self { broker, welcome, link, service, subject, _to_host: to_host };
        mock.assert_served();
        mock
    }

    pub(crate) fn id(&self) -> u64 {
        self.welcome.identity.process
    }

    pub(crate) fn request(&self, code: u32, parcel: Vec<u8>) -> Frame {
        Frame::call(self.subject, "wire.ISubject", code, parcel)
    }

    pub(crate) fn echo(&self) -> Frame {
        self.request(ECHO, sized_bytes(b"hello"))
    }

    pub(crate) fn assert_served(&mut self) {
        let reply = self.link.call(&self.echo()).expect("the link is open");
        assert_eq!((reply.code, reply.parcel), (0, sized_bytes(b"hello")));
    }

    /// The service ends the link, and says why and whom.
    pub(crate) fn assert_cut_off(self, system: &System, reason: &str) {
        self.link.wait_for_hang_up();
        system.service.expect_log(&format!(
            "(pid={}, uid={}): {reason}",
            std::process::id(),
            self.welcome.identity.uid
        ));
        drop(self);
        system.assert_unharmed();
    }
}

/// A mock does something, and must be cut off for `reason`.
pub(crate) fn is_cut_off(reason: &str, misdeed: impl FnOnce(&mut Mock)) {
    let system = System::start();
    let mut mock = Mock::join(&system);
    misdeed(&mut mock);
    mock.assert_cut_off(&system, reason);
}

/// The same, for one frame.
pub(crate) fn frame_is_refused(reason: &str, frame: impl FnOnce(&Mock) -> Frame) {
    is_cut_off(reason, |mock| {
        let frame = frame(mock);
        mock.link.send(&frame);
    });
}
