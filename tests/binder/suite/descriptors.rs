//! File descriptors in parcels.

use crate::harness::{
    LARGE, System, eventually_eq, exceeded, never_waiting, open_files, start, transport_error,
};
use bindery_binder::{Identity, Limit, ParcelFileDescriptor, Result, SharedBuffer, TransportError};
use futures_executor::block_on;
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

#[test]
fn descriptors_leave_the_socket_while_the_handler_before_them_is_stuck() {
    let system = System::start();
    let service = system.spawn();
    let _gate = service.gate();
    let app = system.connect_as_app(1, &service);
    app.block_oneway().unwrap();
    service.wait_for_busy_threads(1);
    let before = service.child.usage().fds;
    (0..5).for_each(|_| app.block_oneway_with_fds(&open_files(10)).unwrap());
    eventually_eq(|| service.child.usage().fds, before + 50);
}

#[test]
fn a_sender_leaves_few_descriptors_unread_with_one_app_and_can_still_send_to_others() {
    let system = System::start();
    let stopped = [(); 6].map(|()| system.spawn_as(Identity::app(1, "org.example.stopped")));
    let other = system.spawn();
    for remote in &stopped {
        remote.gate().open();
        remote.child.stop();
    }
    let (few, many) = (open_files(4), open_files(120));
    let accepted = stopped.each_ref().map(|remote| {
        let unwaiting = never_waiting(&**remote);
        std::iter::from_fn(|| unwaiting.block_oneway_with_fds(&many).ok()).count()
    });
    assert_eq!(accepted, [1, 1, 0, 0, 0, 0]);
    let error = transport_error(never_waiting(&*stopped[2]).block_oneway_with_fds(&many));
    assert!(matches!(error, TransportError::QueueFull { .. }), "{error}");
    assert_eq!(never_waiting(&*stopped[2]).block_oneway_with_fds(&few), Ok(()));
    other.gate().open();
    assert_eq!(never_waiting(&*other).block_with_fds(&open_files(253)), Ok(()));

    // Another process of that app makes the room.
    let asynchronous = stopped[3].to_async();
    let waiting = start(asynchronous.block_oneway_with_fds(&many));
    stopped[0].child.resume();
    block_on(waiting).unwrap();
}

#[test]
fn the_last_descriptors_of_a_process_are_not_for_apps() {
    let system = System::start();
    let service = system.spawn();
    let app = system.connect_as_app(1, &service);
    service.limit_fds(100).unwrap();
    service.hoard_fds(true).unwrap();
    service.limit_fds(110).unwrap();
    assert_out_of_fds(app.keep_fd(open_files(1).first()));
    let (owner, owners_proxy) = system.connect_to(&service);
    assert_eq!(owners_proxy.keep_fd(open_files(1).first()), Ok(()));
    owner.disconnect();
}
