//! What tells the daemon that a frozen process is called. Nothing is frozen here: the hard case is a
//! thread that takes the call first, which a running process always has.

use std::os::fd::{AsFd, OwnedFd};
use std::sync::Barrier;

use bindery_binder::internal::tripwire;
use bindery_binder::{Interface, ParcelFileDescriptor, ProcessState, Result};
use bindery_proto::app::{FreezeListenerProxy, IFreezeListener};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::*;

/// Met once when a call has begun, and once more to let it end.
static STEP: Barrier = Barrier::new(2);

struct Slow;

impl IFreezeListener for Slow {
    fn on_prepared(&self, _: Option<&ParcelFileDescriptor>) -> Result<()> {
        STEP.wait();
        STEP.wait();
        Ok(())
    }
}

fn is_tripped(wire: &OwnedFd) -> bool {
    poll(&mut [PollFd::new(wire.as_fd(), PollFlags::POLLIN)], PollTimeout::ZERO) == Ok(1)
}

fn wire_at_rest(process: &ProcessState) -> OwnedFd {
    let mut wire = None;
    eventually("the process is at rest", || {
        wire = tripwire(process).unwrap().filter(|wire| !is_tripped(wire));
        wire.is_some()
    });
    wire.unwrap()
}

#[test]
fn a_stranger_and_a_call_each_trip_it_for_good_and_a_busy_process_has_none() {
    let system = System::boot();
    let callee = ProcessState::connect(Home::new(system.home()).socket()).unwrap();
    let service = FreezeListenerProxy::new(Slow);
    callee.service_manager().add_service("slow", service.as_binder()).unwrap();

    let wire = wire_at_rest(&callee);
    let slow: FreezeListenerProxy = system.service("slow");
    slow.as_binder().ping().unwrap();
    assert!(is_tripped(&wire));

    let wire = wire_at_rest(&callee);
    slow.on_prepared(None).unwrap();
    STEP.wait();
    assert!(is_tripped(&wire) && tripwire(&callee).unwrap().is_none());
    STEP.wait();
    wire_at_rest(&callee);
    assert!(is_tripped(&wire));
}
