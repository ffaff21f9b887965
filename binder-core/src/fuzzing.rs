//! For the fuzz targets: the real receive path, on the caller's thread and without a broker.

use crate::object::{Kind, ObjectId};
use crate::transport::{LinkFds, Peer};
use crate::{Binder, Identity, ProcessId, ProcessState, lock};
use std::os::fd::OwnedFd;
use std::sync::Arc;

/// A process's end of a link whose other end the fuzzer plays. Dropping it hangs up.
#[derive(Debug)]
pub struct FuzzedLink(Arc<Peer>);

impl FuzzedLink {
    /// Also gives the descriptors of the other end.
    pub fn new(process: &ProcessState) -> (Self, [OwnedFd; 4]) {
        let mut identity = Identity::owner(0);
        identity.process = ProcessId::random();
        let (ours, theirs) = LinkFds::pair().expect("descriptors are free");
        let peer = Arc::new(Peer::new(process.core(), identity.process));
        peer.establish(identity, ours).expect("the link is sound");
        (Self(peer), theirs.0)
    }

    /// The ids of the fuzzer's end and of the process.
    pub fn ids(&self) -> (u64, u64) {
        (self.0.id().0, self.0.core().identity.process.0)
    }

    /// Counts the fuzzer as a holder of a local object, and gives that object's id.
    pub fn export(&self, binder: &Binder) -> [u64; 2] {
        let Kind::Local(object) = binder.kind() else { panic!("the object must be local") };
        let exported = lock(&self.0.core().ledger).export(self.0.id(), object.id(), object);
        exported.expect("one reference is within the limit");
        object.id().0
    }

    /// A proxy whose calls go to the fuzzer.
    pub fn proxy(&self) -> Binder {
        self.0.well_known(ObjectId::SERVICE_MANAGER)
    }

    /// Reads the frames that are in the ring.
    pub fn drain(&self) {
        self.0.drain();
    }
}

impl Drop for FuzzedLink {
    fn drop(&mut self) {
        self.0.hang_up();
    }
}
