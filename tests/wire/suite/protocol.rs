//! The documented protocol works: the mock, which knows nothing else, does everything properly.

use crate::harness::{System, eventually};
use crate::mock::{BOUNCE, ECHO, HAS_EXTENSION, Mock, SUM, ZEROES};
use bindery_binder::internal::observe::{Counting, Monitor, Seen, set_counting};
use bindery_mock_peer::{
    BrokerSocket, Entry, Frame, kind, memory_file, send_packet, sized_bytes, word,
};
use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

#[test]
fn the_welcome_names_the_process_and_the_limits() {
    let system = System::start();
    let welcome = Mock::join(&system).welcome;
    assert_eq!((welcome.version, welcome.spins), (1, true));
    assert_eq!((welcome.identity.pid, welcome.identity.role), (std::process::id().into(), 0));
    assert_eq!(welcome.limits, [1 << 20, 128, 256, 1 << 18, 256, 1024]);
    system.assert_unharmed();
}

#[test]
fn calls_go_round_the_ring_with_either_way_of_waking() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..300 {
        let parcel = sized_bytes(&vec![random.u8(..); random.usize(..32_000)]);
        let call = Frame { number: round % 70, ..mock.request(ECHO, parcel) };
        let on_futex = call.number < 64 && random.bool();
        let reply = if on_futex { mock.link.call_on_futex(&call) } else { mock.link.call(&call) };
        let reply = reply.unwrap();
        assert_eq!((reply.number, reply.code), (call.number, 0));
        assert!(reply.parcel == call.parcel);
    }
}

#[test]
fn errors_have_their_statuses() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    assert_eq!(mock.link.call(&mock.request(999, Vec::new())).unwrap().code, 2);

    let wrong_interface = mock.link.call(&Frame { token: 0, ..mock.echo() }).unwrap();
    assert_eq!(wrong_interface.code, 1);
    assert_eq!(wrong_interface.parcel[..8], [(-1_i32).to_ne_bytes(), [0; 4]].concat());

    let truncated = mock.link.call(&mock.request(ECHO, vec![9, 0, 0, 0])).unwrap();
    assert_eq!((truncated.code, &truncated.parcel[..4]), (1, &(-2_i32).to_ne_bytes()[..]));

    let huge = mock.link.call(&mock.request(ZEROES, (2_i32 << 20).to_ne_bytes().into())).unwrap();
    let numbers = [(2_u64 << 20) + 4, 1 << 20].map(u64::to_ne_bytes).concat();
    assert_eq!((huge.code, huge.parcel), (5, [vec![0; 4], numbers].concat()));

    let descriptor = mock.link.call(&mock.request(0x0100_0001, Vec::new())).unwrap();
    assert_eq!(descriptor.parcel, sized_bytes(b"wire.ISubject"));
}

#[test]
fn a_oneway_call_gives_back_its_charge() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    mock.link.send(&Frame { kind: kind::ONEWAY, ..mock.echo() });
    eventually("it is served", || mock.link.outward(word::SERVED).load(SeqCst) == 256 + 9);
}

#[test]
fn large_parcels_travel_in_segments() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let parcel = sized_bytes(&[7; 100_000]);
    let segment = memory_file(1 << 17, true);
    segment.write_all_at(&parcel, 0).unwrap();
    send_packet(&mock.link.socket, &[0], &[segment.as_fd()]).unwrap();
    mock.link.send(&Frame { kind: kind::SEGMENT, number: 5, fds: 1, ..Frame::default() });
    mock.link.outward_flag(word::SEGMENTS + 4 * 5).store(1, SeqCst);
    let call = Frame { segment: 6, stated_bytes: Some(100_004), ..mock.request(ECHO, Vec::new()) };
    mock.link.begin_call(&call);

    let (announcement, mut fds) = mock.link.receive().unwrap();
    let (reply, _) = mock.link.receive().unwrap();
    assert_eq!((announcement.kind, reply.kind), (kind::SEGMENT, kind::REPLY));
    assert_eq!(u32::from(reply.segment), announcement.number + 1);
    let mut echoed = vec![0; parcel.len()];
    File::from(fds.remove(0)).read_exact_at(&mut echoed, 0).unwrap();
    assert!(echoed == parcel);
    assert_eq!(mock.link.outward_flag(word::SEGMENTS + 4 * 5).load(SeqCst), 0);
}

#[test]
fn a_shared_buffer_is_sent_once_and_then_named() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let buffer = memory_file(4096, true);
    send_packet(&mock.link.socket, &[0], &[buffer.as_fd()]).unwrap();
    for (byte, fds, entry) in [(3, 1, Entry::new_buffer(2)), (4, 0, Entry::known_buffer(2))] {
        buffer.write_all_at(&[byte], 9).unwrap();
        let call = Frame { fds, entries: vec![entry], ..mock.request(SUM, vec![0; 4]) };
        assert_eq!(mock.link.call(&call).unwrap().parcel, i64::from(byte).to_ne_bytes());
    }
}

#[test]
fn an_object_of_the_mock_is_called_in_its_chain_returned_and_released() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let entries = vec![Entry::binder(mock.id(), [9; 16])];
    mock.link.begin_call(&Frame { entries, value: 77, ..mock.request(BOUNCE, vec![0; 4]) });

    let (ping, _) = mock.link.receive().unwrap();
    assert_eq!((ping.kind, ping.object, ping.code, ping.value), (kind::CALL, [9; 16], 1 << 24, 77));
    let pong =
        Frame { kind: kind::REPLY, number: ping.number, parcel: vec![1], ..Frame::default() };
    mock.link.send(&pong);

    let (reply, _) = mock.link.receive().unwrap();
    assert_eq!((reply.entries[0].owner, reply.entries[0].object), (mock.id(), [9; 16]));
    let (release, _) = mock.link.receive().unwrap();
    assert_eq!((release.kind, release.object, release.value), (kind::RELEASE, [9; 16], 1));
}

#[test]
fn a_peer_that_does_not_know_the_query_has_no_extension() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let of_service = mock.link.call(&mock.request(0x0100_0005, Vec::new())).unwrap();
    assert_eq!((of_service.code, of_service.parcel), (0, vec![0xff; 4]));

    let entries = vec![Entry::binder(mock.id(), [9; 16])];
    mock.link.begin_call(&Frame { entries, ..mock.request(HAS_EXTENSION, vec![0; 4]) });
    let (query, _) = mock.link.receive().unwrap();
    assert_eq!((query.kind, query.code), (kind::CALL, 0x0100_0005));
    mock.link.send(&Frame { kind: kind::REPLY, number: query.number, code: 2, ..Frame::default() });

    let mut frames = std::iter::repeat_with(|| mock.link.receive().unwrap().0);
    let reply = frames.find(|frame| frame.kind == kind::REPLY).unwrap();
    assert_eq!((reply.code, reply.parcel), (0, vec![0]));
}

#[test]
fn a_process_of_version_1_hears_nothing_of_monitors_and_statistics() {
    let system = System::start();
    let early = BrokerSocket::connect(&system.socket);
    let early_id = early.greet(1, 1).unwrap().identity.process;
    set_counting(&system.client, Counting::On).unwrap();
    let mut monitor = Monitor::start(&system.client, true).unwrap();
    let late = BrokerSocket::connect(&system.socket);
    let late_id = late.greet(1, 1).unwrap().identity.process;
    for (client, own) in [(&early, early_id), (&late, late_id)] {
        client.introduce(1).unwrap();
        assert!(client.next_link(own).is_ok());
        assert_eq!(client.next_link(own).err(), Some(1));
    }
    let mut too_old = 0;
    eventually("the monitor is told of both", || {
        let news = monitor.next(Duration::ZERO).unwrap();
        too_old += news.iter().filter(|seen| matches!(seen, Seen::TooOld(_))).count();
        too_old == 2
    });
    system.assert_serving();
}

#[test]
fn the_manual_gives_each_method_of_the_service_manager_with_its_code() {
    let page = include_str!("../../../docs/wire-protocol.md");
    let aidl = include_str!("../../../binder-core/aidl/bindery/os/IServiceManager.aidl");
    let methods = aidl.lines().filter(|line| line.ends_with(");"));
    let names = methods.map(|line| line.split_once('(').unwrap().0.rsplit(' ').next().unwrap());
    let rows: Vec<_> =
        (1..).zip(names).map(|(code, name)| format!("| {code} | `{name}` |")).collect();
    assert!(!rows.is_empty() && rows.iter().all(|row| page.contains(row)), "{rows:#?}");
}
