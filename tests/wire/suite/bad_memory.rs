//! A peer that misuses the memory, the socket and the bells of its own link.

use crate::harness::System;
use crate::mock::{ECHO, Mock, SUM, ZEROES, frame_is_refused, is_cut_off};
use bindery_mock_peer::{
    CHUNK_PAYLOAD, Entry, Frame, MEMORY_BYTES, kind, memory_file, send_packet, sized_bytes, word,
};
use nix::fcntl::{FcntlArg, OFlag, SealFlag, fcntl};
use std::fs::File;
use std::os::fd::AsFd;
use std::sync::atomic::Ordering::SeqCst;

const NO_DESCRIPTORS: &str = "a frame's descriptors are not in the socket";

fn announce_segment(mock: &mut Mock, file: &File) {
    send_packet(&mock.link.socket, &[0], &[file.as_fd()]).unwrap();
    mock.link.send(&Frame { kind: kind::SEGMENT, fds: 1, ..Frame::default() });
}

#[test]
fn a_tail_that_jumps_or_goes_back() {
    for tail in [u64::MAX, 1 << 30, 1] {
        is_cut_off("the ring's end is out of range", |mock| {
            mock.link.outward(word::TAIL).store(tail, SeqCst);
            mock.link.ring();
        });
    }
}

#[test]
fn a_chunk_that_links_outside_the_ring() {
    is_cut_off("a chunk links to one that does not exist", |mock| {
        let link = mock.link.next_link_offset();
        mock.link.write(&mock.request(ECHO, sized_bytes(&[0; CHUNK_PAYLOAD])).encode());
        mock.link.memory.write(link, &256_u64.to_ne_bytes());
        mock.link.publish();
        mock.link.ring();
    });
}

#[test]
fn noise_over_all_of_the_memory_while_calls_are_served() {
    let system = System::start();
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..20 {
        let mut mock = Mock::join(&system);
        for number in 0..50 {
            let call = mock.request(ZEROES, 20_000_i32.to_ne_bytes().into());
            mock.link.send(&Frame { number, ..call });
        }
        for _ in 0..2000 {
            let end = if random.bool() { 4096 } else { MEMORY_BYTES };
            let noise = random.u64(..) >> random.u32(..64);
            mock.link.memory.write(random.usize(..end) & !7, &noise.to_ne_bytes());
            mock.link.ring();
        }
        system.assert_serving();
    }
    system.assert_unharmed();
}

#[test]
fn the_files_of_the_service_cannot_be_resized_or_its_segments_written() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    mock.link.begin_call(&mock.request(ZEROES, 100_000_i32.to_ne_bytes().into()));
    let segment = File::from(mock.link.receive().unwrap().1.remove(0));
    for file in [&mock.link.file, &segment] {
        assert!(file.set_len(0).is_err() && file.set_len(1 << 40).is_err());
        assert!(fcntl(file, FcntlArg::F_ADD_SEALS(SealFlag::F_SEAL_FUTURE_WRITE)).is_err());
    }
    assert!(nix::unistd::write(&segment, b"x").is_err());
    assert_eq!(mock.link.receive().unwrap().0.kind, kind::REPLY);
    mock.assert_served();
    drop(mock);
    system.assert_unharmed();
}

#[test]
fn a_segment_that_could_shrink_or_block() {
    let (pipe, _writer) = nix::unistd::pipe2(OFlag::O_CLOEXEC).unwrap();
    for file in [memory_file(1 << 16, false), tempfile::tempfile().unwrap(), pipe.into()] {
        is_cut_off("a segment is not sealed memory", |mock| announce_segment(mock, &file));
    }
}

#[test]
fn a_segment_that_is_too_large_or_too_small() {
    let huge = memory_file(1 << 40, true);
    is_cut_off("its segments are over the limit", |mock| announce_segment(mock, &huge));
    is_cut_off("a parcel lies in a segment that is too small", |mock| {
        announce_segment(mock, &memory_file(4096, true));
        let call = mock.request(ECHO, Vec::new());
        mock.link.send(&Frame { segment: 1, stated_bytes: Some(4097), ..call });
    });
}

#[test]
fn a_shared_buffer_that_could_shrink_fails_that_call_alone() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let buffer = memory_file(1 << 16, false);
    send_packet(&mock.link.socket, &[0], &[buffer.as_fd()]).unwrap();
    let entries = vec![Entry::new_buffer(0)];
    let call = Frame { fds: 1, entries, ..mock.request(SUM, vec![0; 4]) };
    assert_eq!(mock.link.call(&call).unwrap().code, 7);
    buffer.set_len(0).unwrap();
    let again = Frame { fds: 0, entries: vec![Entry::known_buffer(0)], ..call };
    assert_eq!(mock.link.call(&again).unwrap().code, 7);
    mock.assert_served();
    drop(mock);
    system.assert_unharmed();
}

#[test]
fn descriptors_that_do_not_match_their_frame() {
    let with_one_fd = |mock: &Mock| Frame { fds: 1, entries: vec![Entry::fd()], ..mock.echo() };
    frame_is_refused(NO_DESCRIPTORS, with_one_fd);
    let file = memory_file(0, true);
    for (bytes, count) in [(1, 0), (1, 100), (5000, 1), (0, 1)] {
        is_cut_off(NO_DESCRIPTORS, |mock| {
            send_packet(&mock.link.socket, &vec![0xee; bytes], &vec![file.as_fd(); count]).unwrap();
            mock.link.send(&with_one_fd(mock));
        });
    }
}

#[test]
fn descriptors_that_no_frame_announces_are_never_taken() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    let (before, file) = (system.service.fds(), memory_file(0, true));
    for _ in 0..20 {
        send_packet(&mock.link.socket, b"nonsense", &[file.as_fd(); 4]).unwrap();
    }
    mock.assert_served();
    assert!(system.service.fds() <= before);
    drop(mock);
    system.assert_unharmed();
}

#[test]
fn a_bell_that_is_filled_and_made_blocking_does_not_block_its_ringer() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    // The open file is shared, and so are its count and its flags.
    for bell in [&mock.link.own_bell, &mock.link.peer_bell] {
        nix::unistd::write(bell, &((1_u64 << 63) - 2).to_ne_bytes()).unwrap();
        fcntl(bell, FcntlArg::F_SETFL(OFlag::empty())).unwrap();
    }
    // More often than the service has threads.
    for _ in 0..40 {
        mock.assert_served();
    }
    for _ in 0..20_000 {
        mock.link.ring();
    }
    system.assert_serving();
    drop(mock);
    system.assert_unharmed();
}

#[test]
fn a_peer_that_mutes_the_bell_only_delays_its_own_call() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    mock.link.inward_flag(word::CALLERS).store(2, SeqCst);
    mock.link.write(&mock.echo().encode());
    mock.link.outward(word::LISTENER).store(2, SeqCst);
    mock.link.publish();
    system.assert_serving();
    mock.link.ring();
    assert_eq!(mock.link.receive().unwrap().0.parcel, sized_bytes(b"hello"));
    drop(mock);
    system.assert_unharmed();
}
