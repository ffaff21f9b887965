//! Frames that no correct peer sends, and references that it was never given.

use crate::harness::System;
use crate::mock::{Mock, frame_is_refused, is_cut_off};
use bindery_mock_peer::{Entry, Frame, kind};

const TOO_MUCH: &str = "a frame holds more than its kind may";
const NOT_GIVEN: &str = "it used a reference that it was never given";
const FORGED: [u8; 16] = [0x5a; 16];

#[test]
fn unknown_kinds_and_slots() {
    frame_is_refused("a frame is of no known kind", |_| Frame::new(99, FORGED, 0));
    let entries = vec![Entry { kind: 9, ..Entry::default() }];
    frame_is_refused("an attachment is of no known kind", |mock| Frame { entries, ..mock.echo() });
    for (kind, number) in [(kind::FORGET_SEGMENT, 64), (kind::FORGET_BUFFER, 16)] {
        frame_is_refused("a slot does not exist", |_| Frame { kind, number, ..Frame::default() });
    }
}

#[test]
fn sizes_that_lie() {
    let stating = |bytes| move |mock: &Mock| Frame { stated_bytes: Some(bytes), ..mock.echo() };
    frame_is_refused("a frame runs past the ring's end", stating(1000));
    frame_is_refused(TOO_MUCH, stating(u32::MAX));
    frame_is_refused("a parcel is over the limit", |mock| Frame {
        segment: 1,
        ..stating(1 << 30)(mock)
    });
    frame_is_refused(TOO_MUCH, |mock| Frame { kind: kind::CANCEL, ..mock.echo() });
    frame_is_refused(TOO_MUCH, |mock| Frame { entries: vec![Entry::fd(); 16_385], ..mock.echo() });
}

#[test]
fn a_reply_to_no_call() {
    // From 64 on, a reply rings the bell and is read at once.
    let reply = Frame { number: 64, ..Frame::new(kind::REPLY, FORGED, 0) };
    frame_is_refused("it replied to a call that was not made", |_| reply);
}

#[test]
fn a_call_number_that_would_size_a_table() {
    let reason = "it has more calls under way than its limit";
    frame_is_refused(reason, |mock| Frame { number: u32::MAX, ..mock.echo() });
}

#[test]
fn a_forged_target_or_argument() {
    frame_is_refused(NOT_GIVEN, |mock| Frame { object: FORGED, ..mock.echo() });
    frame_is_refused(NOT_GIVEN, |mock| Frame {
        entries: vec![Entry::binder(mock.service, FORGED)],
        ..mock.echo()
    });
}

#[test]
fn lending_or_releasing_what_it_does_not_hold() {
    frame_is_refused(NOT_GIVEN, |mock| Frame::new(kind::LEND, FORGED, mock.welcome.host));
    frame_is_refused(NOT_GIVEN, |_| Frame::new(kind::RELEASE, FORGED, 1));
    let reason = "it released more references than it had";
    frame_is_refused(reason, |mock| Frame::new(kind::RELEASE, mock.subject, 2));
}

#[test]
fn a_call_after_its_release() {
    is_cut_off(NOT_GIVEN, |mock| {
        mock.link.send(&Frame::new(kind::RELEASE, mock.subject, 1));
        mock.link.send(&mock.echo());
    });
}

#[test]
fn a_forged_claim_gets_a_dead_object() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    mock.link.send(&Frame::new(kind::CLAIM, FORGED, mock.welcome.host));
    assert_eq!(mock.link.call(&Frame { object: FORGED, ..mock.echo() }).unwrap().code, 3);
    mock.assert_served();
    drop(mock);
    system.assert_unharmed();
}

#[test]
fn a_process_that_was_cut_off_gets_no_new_link() {
    let system = System::start();
    let mut mock = Mock::join(&system);
    mock.link.send(&Frame::new(99, FORGED, 0));
    mock.link.wait_for_hang_up();
    // Twice, since an answer to the first introduction may still be unread.
    for _ in 0..2 {
        mock.broker.introduce(mock.service).unwrap();
        assert_eq!(mock.broker.next_link(mock.id()).err(), Some(mock.service));
    }
}
