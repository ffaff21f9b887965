//! File descriptors in parcels.

use crate::harness::{LARGE, System, eventually_eq, exceeded, open_files, transport_error};
use bindery_binder::{Limit, ParcelFileDescriptor, Result, SharedBuffer, TransportError};
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use probe::pattern;
use std::io::Read;

#[test]
fn a_descriptor_arrives_as_a_duplicate_and_closes_with_its_parcel() {
    let system = System::start();
    let remote = system.spawn();
    let (mut reader, writer) = std::io::pipe().unwrap();
    let writer = ParcelFileDescriptor::new(writer);
    remote.set_non_blocking(&writer).unwrap();
    let flags = OFlag::from_bits_retain(fcntl(&writer, FcntlArg::F_GETFL).unwrap());
    assert!(flags.contains(OFlag::O_NONBLOCK));
    drop(writer);
    assert_eq!(reader.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_descriptor_that_is_taken_stays_open() {
    let system = System::start();
    let remote = system.spawn();
    let before = remote.child.usage().fds;
    remote.keep_fd(open_files(1).first()).unwrap();
    assert_eq!(remote.child.usage().fds, before + 1);
    remote.keep_fd(None).unwrap();
    assert_eq!(remote.child.usage().fds, before);
}

#[test]
fn up_to_253_arrive_in_order_and_more_are_refused_and_none_leaks() {
    let system = System::start();
    let remote = system.spawn();
    let before = remote.child.usage();
    for count in [65, 253] {
        let (readers, writers): (Vec<_>, Vec<_>) =
            (0..count).map(|_| std::io::pipe().unwrap()).unzip();
        let writers: Vec<_> = writers.into_iter().map(ParcelFileDescriptor::new).collect();
        remote.write_indexes(&writers).unwrap();
        drop(writers);
        for (index, mut reader) in (0..=u8::MAX).zip(readers) {
            let mut written = Vec::new();
            reader.read_to_end(&mut written).unwrap();
            assert_eq!(written, [index]);
        }
        assert_eq!(i32::try_from(remote.open_files(count).unwrap().len()), Ok(count));
    }
    for count in [254, 1000] {
        let expected = (Limit::FileDescriptors, count, 253);
        assert_eq!(exceeded(remote.write_indexes(&open_files(count))), expected);
        assert_eq!(exceeded(remote.open_files(count.try_into().unwrap())), expected);
    }
    eventually_eq(|| remote.child.usage(), before);
}

#[track_caller]
fn assert_out_of_fds<T>(result: Result<T>) {
    let error = transport_error(result);
    assert!(matches!(error, TransportError::Os { errno: nix::libc::EMFILE, .. }), "{error}");
}

#[test]
fn a_receiver_that_is_out_of_descriptors_fails_those_calls_and_recovers() {
    let system = System::start();
    let remote = system.spawn();
    let before = remote.child.usage();
    let (buffer, bytes) = (SharedBuffer::new(1).unwrap(), pattern(LARGE));
    remote.limit_fds(100).unwrap();
    assert_out_of_fds(remote.write_indexes(&open_files(200)));
    eventually_eq(|| remote.child.usage(), before);

    remote.hoard_fds(true).unwrap();
    for _ in 0..2 {
        assert_out_of_fds(remote.keep_fd(open_files(1).first()));
        assert_out_of_fds(remote.keep_buffer(Some(&buffer)));
        assert_out_of_fds(remote.echo_bytes(&bytes));
        assert_out_of_fds(remote.make_bytes(LARGE.try_into().unwrap()));
        assert_eq!(remote.echo(1), Ok(1));
    }
    remote.hoard_fds(false).unwrap();
    remote.limit_fds(i32::MAX).unwrap();
    assert_eq!(remote.keep_fd(open_files(1).first()), Ok(()));
    assert_eq!(remote.keep_buffer(Some(&buffer)), Ok(()));
    assert!(remote.echo_bytes(&bytes).unwrap() == bytes);
}

#[test]
fn a_oneway_call_that_is_lost_for_want_of_descriptors_is_logged() {
    let system = System::start();
    let remote = system.spawn();
    remote.limit_fds(100).unwrap();
    remote.hoard_fds(true).unwrap();
    remote.record(1, &pattern(LARGE)).unwrap();
    remote.record(2, &[]).unwrap();
    remote.wait_for_record(&[2]);
    assert!(remote.child.log().contains("Too many open files"));
}
