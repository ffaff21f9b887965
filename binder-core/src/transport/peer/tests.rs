use super::*;
use crate::channel::RingReader;
use crate::transport::frame::{Frame, HEADER_BYTES};
use crate::transport::link::direction;
use crate::transport::sending::Urgency;
use crate::{Broker, Parcel};

#[test]
fn a_call_that_meets_a_new_link_follows_the_frames_that_waited_for_it() {
    let broker = Broker::builder().start().unwrap();
    let own = broker.process().identity().process;
    let mut other = Identity::owner(0);
    other.process = ProcessId::random();
    let peer = Arc::new(Peer::new(broker.process().core(), other.process));
    peer.send_control(Frame::Resend);

    // What another thread can see in the middle of `establish`.
    let (ours, _theirs) = LinkFds::pair().unwrap();
    let account = broker.process().core().accounts.of(&other);
    peer.link.set(Link::new(own, other, account, ours).unwrap()).unwrap();
    let call = Frame::Oneway { target: ObjectId([1, 2]), code: 3, token: 4 };
    peer.try_send((call, None), &mut Parcel::new(), 0, Urgency::Normal).unwrap();

    let memory = &peer.link().unwrap().memory;
    let (geometry, signals) = direction(own, peer.id());
    let mut ring = RingReader::new(geometry, signals);
    ring.refresh(memory).unwrap();
    for expected in [Frame::Resend, call] {
        let mut header = [0; HEADER_BYTES];
        ring.read(memory, &mut header).unwrap();
        assert_eq!(Frame::decode(&header).unwrap().0, expected);
    }
    assert_eq!(ring.available(), 0);
}
