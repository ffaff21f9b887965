//! The bytes of the zygote's protocol and of the log's records, as apps in use have them.
//!
//! Never edit bytes here. A change raises `PROTOCOL_VERSION`, which adds an element to each
//! [`ByVersion`].

use std::fmt::Debug;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;

use bindery_binder::internal::PacketSocket;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::*;

/// From version 1 to today's.
type ByVersion<T> = [T; PROTOCOL_VERSION as usize];

fn sent(message: &impl Serialize) -> Vec<u8> {
    let (sender, receiver) = PacketSocket::pair().unwrap();
    sender.send(message, &[]).unwrap();
    let mut bytes = [0; 256];
    let len = File::from(OwnedFd::from(receiver)).read(&mut bytes).unwrap();
    bytes[..len].to_vec()
}

fn received<T: DeserializeOwned>(bytes: &[u8]) -> io::Result<T> {
    let (sender, receiver) = PacketSocket::pair().unwrap();
    File::from(OwnedFd::from(sender)).write_all(bytes).unwrap();
    Ok(receiver.recv()?.unwrap().message)
}

#[track_caller]
fn check_order<T: Serialize + DeserializeOwned + Debug>(message: T, bytes: ByVersion<&[u8]>) {
    let today = sent(&message);
    assert_eq!(Some(&today.as_slice()), bytes.last(), "a change needs a new version");
    for earlier in bytes {
        assert!(today.starts_with(earlier), "an older zygote would misread {message:?}");
    }
    let grown: T = received(&[&today[..], b"a later field"].concat()).unwrap();
    assert_eq!(format!("{grown:?}"), format!("{message:?}"));
}

#[track_caller]
fn check_report<T: Serialize + DeserializeOwned + Debug>(message: T, bytes: &[u8]) {
    assert_eq!(format!("{:?}", received::<T>(bytes).unwrap()), format!("{message:?}"));
    assert_eq!(sent(&message), bytes);
}

/// Checks the number of variants of the enum that follows `head` in a `T`.
#[track_caller]
fn check_variants<T: DeserializeOwned>(head: &[u8], counts: ByVersion<u8>) {
    let is_known = |variant| received::<T>(&[head, &[variant], &[0; 64]].concat()).is_ok();
    let count = counts[counts.len() - 1];
    assert!(is_known(count - 1) && !is_known(count), "a change needs a new version");
}

#[test]
fn every_version_so_far_is_served_and_no_later_one() {
    assert!((1..=PROTOCOL_VERSION).all(|version| SERVED_VERSIONS.contains(&version)));
    assert!(!SERVED_VERSIONS.contains(&(PROTOCOL_VERSION + 1)));
}

#[test]
fn what_the_daemon_sends_only_grows_at_its_end() {
    check_order(ZygoteOrders { version: 7, task: ZygoteTask::Serve }, [b"\x07\x00"]);
    let class = ClassName { method: "service".into(), class: "org.A".into() };
    let survey = ZygoteOrders { version: 7, task: ZygoteTask::Survey(vec![class.clone(), class]) };
    check_order(survey, [b"\x07\x01\x02\x07service\x05org.A\x07service\x05org.A"]);
    check_order(ForkRequest { id: 300, spare: true }, [b"\xfb\x2c\x01\x01"]);
    check_variants::<ZygoteOrders>(b"\x07", [2]);
}

#[test]
fn a_zygotes_reports_keep_their_bytes() {
    check_report(ZygoteReport::Hello { version: 7 }, b"\x00\x07");
    check_report(ZygoteReport::Refused { reason: "no".into() }, b"\x01\x02no");
    check_report(ZygoteReport::Forked { id: 5, pid: 9 }, b"\x02\x05\x12");
    check_report(ZygoteReport::ForkFailed { id: 5, reason: "no".into() }, b"\x03\x05\x02no");
    check_report(ZygoteReport::Exited { id: 5, exit: Exit::Code(1) }, b"\x04\x05\x00\x02");
    check_report(ZygoteReport::Exited { id: 5, exit: Exit::Signal(9) }, b"\x04\x05\x01\x12");
    check_report(ZygoteReport::Exited { id: 5, exit: Exit::Unknown }, b"\x04\x05\x02");
    check_report(ZygoteReport::Lacks { places: vec![0, 3] }, b"\x05\x02\x00\x03");
    check_variants::<ZygoteReport>(b"", [6]);
    check_variants::<Exit>(b"", [3]);
}

#[test]
fn log_records_keep_their_bytes() {
    let record = |body| Record { time_ns: 1, tid: 2, body };
    let main = RecordBody::Main { level: Level::Warn, tag: "T".into(), message: "hi".into() };
    check_report(record(main), b"\x02\x04\x00\x03\x01T\x02hi");
    check_report(record(RecordBody::Crash { message: "oh".into() }), b"\x02\x04\x01\x02oh");
    let (kind, component, callback) = (ComponentKind::Service, "a/B".into(), "onBind".into());
    let lifecycle = RecordBody::Lifecycle { kind, component, instance: 9, callback };
    check_report(record(lifecycle), b"\x02\x04\x02\x02\x03a/B\x09\x06onBind");
    check_variants::<Record<'_>>(b"\x02\x04", [3]);

    let levels = [Level::Trace, Level::Debug, Level::Info, Level::Warn, Level::Error];
    check_report(levels, &[0, 1, 2, 3, 4]);
    check_variants::<Level>(b"", [5]);
    use ComponentKind::*;
    let kinds = [Application, Activity, Service, Receiver, Provider, BackupAgent];
    check_report(kinds, &[0, 1, 2, 3, 4, 5]);
    check_variants::<ComponentKind>(b"", [6]);
}
