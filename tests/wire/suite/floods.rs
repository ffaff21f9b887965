//! A peer that sends more than it may, or reads nothing.

use crate::harness::{System, eventually};
use crate::mock::{BOUNCE, Mock, STALL, ZEROES, is_cut_off};
use bindery_binder::ProcessId;
use bindery_mock_peer::{Entry, Frame, PATIENCE, kind, memory_file, send_packet, word};
use std::os::fd::AsFd;
use std::sync::atomic::Ordering::SeqCst;

fn stall(mock: &Mock) -> Frame {
    Frame { kind: kind::ONEWAY, ..mock.request(STALL, Vec::new()) }
}

fn forged(number: u32) -> [u8; 16] {
    (u128::from(number) << 32 | 1).to_le_bytes()
}

fn service_id(system: &System) -> ProcessId {
    let processes = system.client.service_manager().list_processes().unwrap();
    processes
        .iter()
        .find(|each| each.pid() == system.service.pid().unsigned_abs())
        .unwrap()
        .process()
}

#[test]
fn oneway_calls_beyond_the_queue() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let call = stall(&mock);
    assert!(!(0..1_000_000).all(|_| mock.link.send(&call)));
    system.assert_serving();
    system.subject.resume().unwrap();
    mock.assert_cut_off(&system, "it has queued more oneway calls than its limit");
}

#[test]
fn queued_calls_hold_only_as_many_descriptors_as_they_were_charged_for() {
    let system = System::start();
    let before = system.service.fds();
    let mut mock = Mock::join(&system);
    let file = memory_file(0, true);
    let call = Frame { fds: 1, entries: vec![Entry::fd()], ..stall(&mock) };
    for _ in 0..100 {
        let _ = send_packet(&mock.link.socket, &[0], &[file.as_fd()]);
        mock.link.send(&call);
    }
    // While it serves the first, the service may leave the rest in the ring.
    mock.link.ring();
    system.service.expect_log("it has queued more oneway calls than its limit");
    // 256 KiB at 16 KiB each. They stay for as long as the handler is stuck.
    eventually("the link is closed", || system.service.fds() <= before + 16);
    system.subject.resume().unwrap();
    drop(mock);
    system.assert_unharmed();
}

#[test]
fn two_way_calls_that_it_never_lets_end() {
    // Each handler pings the mock, which does not answer, and waits until it is cut off.
    is_cut_off("it has more calls under way than its limit", |mock| {
        let entries = vec![Entry::binder(mock.id(), forged(0))];
        let call = Frame { entries, ..mock.request(BOUNCE, vec![0; 4]) };
        let mut numbered = (0..1_000_000).map(|number| Frame {
            number,
            value: u64::from(number) + 1,
            ..call.clone()
        });
        assert!(!numbered.all(|call| mock.link.send(&call)));
    });
}

#[test]
fn calls_whose_replies_it_never_reads() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let service = service_id(&system);
    let call = mock.request(ZEROES, 30_000_i32.to_ne_bytes().into());
    let is_open = || system.client.dump_process(service, PATIENCE).unwrap().peers.len() == 3;
    for _ in 0..1000 {
        if !is_open() {
            break;
        }
        for number in 0..500 {
            mock.link.send(&Frame { number, ..call.clone() });
        }
        // A last oneway call tells when the others have been read, and their numbers are free
        // once the service has none open.
        let served = mock.link.outward(word::SERVED);
        let before = served.load(SeqCst);
        mock.link.send(&Frame { kind: kind::ONEWAY, ..mock.echo() });
        eventually("the calls have been answered", || {
            let served = mock.link.outward(word::SERVED);
            let peers = system.client.dump_process(service, PATIENCE).unwrap().peers;
            let are_read = served.load(SeqCst) > before;
            peers.len() < 3 || (are_read && is_idle(&system, service))
        });
        system.assert_serving();
    }
    mock.assert_cut_off(&system, "it keeps calling and reads no replies");
}

/// Whether the only call that the service has open is the one that asks.
fn is_idle(system: &System, service: ProcessId) -> bool {
    let peers = system.client.dump_process(service, PATIENCE).unwrap().peers;
    peers.iter().map(|peer| peer.calls_from).sum::<usize>() <= 1
}

#[test]
fn claims_without_end() {
    is_cut_off("it claims references that it cannot have", |mock| {
        let claim = |number| Frame::new(kind::CLAIM, forged(number), mock.welcome.host);
        assert!(!(0..1_000_000).all(|number| mock.link.send(&claim(number))));
    });
}

#[test]
fn too_many_objects_fail_that_call_alone() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let entries = (0..1000).map(|number| Entry::binder(mock.id(), forged(number))).collect();
    assert_eq!(mock.link.call(&Frame { entries, ..mock.echo() }).unwrap().code, 5);
    mock.assert_served();
    drop(mock);
    system.assert_unharmed();
}

#[test]
fn references_into_processes_that_do_not_exist() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let entries = (10..10_000).map(|owner| Entry::binder(owner, forged(0))).collect();
    // It is cut off, unless the broker's answers keep up. Then the call is over the limit.
    let reply = mock.link.call(&Frame { entries, ..mock.echo() });
    assert!(reply.is_none_or(|reply| reply.code == 5));
    drop(mock);
    system.assert_unharmed();
}
