//! The threads that serve calls, and serving without them.

use crate::harness::{LARGE, System, eventually, eventually_eq, receive, reporter, start};
use bindery_binder::internal::shrink_pool;
use bindery_binder::{Interface, ParcelFileDescriptor, ProcessOptions};
use futures_executor::block_on;
use futures_util::future::try_join_all;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use probe::{Probe, ProbeProxy, pattern};

#[test]
fn the_pool_grows_on_demand_to_sixteen_handlers() {
    let system = System::start();
    let remote = system.spawn();
    assert!(remote.dump().threads <= 2);
    let gate = remote.gate();
    let asynchronous = remote.to_async();
    let calls: Vec<_> = (0..40).map(|_| start(asynchronous.block())).collect();
    eventually_eq(|| remote.link_to_test().calls_from, 41);
    remote.wait_for_busy_threads(16);
    // One more watches the links, and there is the main thread.
    eventually_eq(|| remote.child.threads(), 18);
    gate.open();
    block_on(try_join_all(calls)).unwrap();
    assert_eq!(remote.child.threads(), 18);
}

#[test]
fn a_pool_that_is_shrunk_keeps_a_thread_to_listen_and_grows_again() {
    let system = System::start();
    let local = system.local_probe();
    let (client, probe) = system.connect_to(&local);
    let threads = || system.process.dump().threads;
    for _ in 0..2 {
        let (closed, gate) = std::io::pipe().unwrap();
        local.set_gate(&ParcelFileDescriptor::new(closed)).unwrap();
        let remote = probe.to_async();
        let calls: Vec<_> = (0..8).map(|_| start(remote.block())).collect();
        eventually_eq(|| system.process.dump().busy_threads, 8);
        shrink_pool(&system.process);
        assert_eq!(probe.echo(1), Ok(1));
        drop(gate);
        block_on(try_join_all(calls)).unwrap();
        eventually("one thread is left", || {
            shrink_pool(&system.process);
            threads() == 1
        });
    }
    client.disconnect();
}

#[test]
fn a_backlog_from_one_client_does_not_delay_another() {
    let system = System::start();
    let service = system.spawn_with_threads(1);
    let gate = service.gate();
    let (other_client, modest) = system.connect_to(&service);
    let (greedy, modest) = (service.to_async(), modest.to_async());

    let backlog: Vec<_> = (0..500).map(|_| start(greedy.block_and_record(1))).collect();
    eventually_eq(|| service.link_to_test().calls_from, 501);
    let single = start(modest.block_and_record(2));
    let other_id = other_client.identity().process();
    eventually_eq(|| service.link_to(other_id).unwrap().calls_from, 1);
    gate.let_through(3);
    block_on(single).unwrap();
    gate.open();
    block_on(try_join_all(backlog)).unwrap();
    other_client.disconnect();
}

#[test]
fn a_flood_of_oneway_calls_leaves_turns_for_others() {
    let system = System::start();
    let (service, flooder) = (system.spawn_with_threads(1), system.spawn());
    let asynchronous = flooder.to_async();
    let _flood = start(asynchronous.send_counts(&service, 0, i64::MAX, i64::MAX));
    for _ in 0..20 {
        let before = service.counted().unwrap();
        eventually("the flood goes on", || service.counted().unwrap() > before);
    }
}

#[test]
fn an_event_loop_serves_everything_on_its_own_thread() {
    let system = System::start();
    let (remote, dying) = (system.spawn_with_threads(0), system.spawn());
    assert_eq!(remote.who_calls().unwrap().thread, remote.pid());
    assert_eq!(remote.ask_who_calls_oneway(&dying).unwrap().pid, 0);
    assert_eq!(dying.ask_who_calls_oneway(&remote).unwrap().thread, remote.pid());
    assert_eq!(remote.echo_bytes(&pattern(LARGE)), Ok(pattern(LARGE)));

    let route = [system.local_probe(), remote.clone()];
    assert_eq!(remote.relay(&route, &mut Vec::new()).unwrap()[2].thread, remote.pid());
    dying.send_counts(&remote, 0, 20_000, i64::MAX).unwrap();
    eventually_eq(|| remote.counted(), Ok(20_000));
    drop(remote.create_thing(1).unwrap());
    remote.wait_for_live_things(0);

    let (recipient, deaths) = reporter();
    remote.link_to_death(dying.as_binder(), &recipient).unwrap();
    dying.child.kill();
    receive(&deaths);
    assert_eq!(remote.child.threads(), 2);
}

#[test]
fn the_descriptor_is_readable_exactly_while_calls_wait() {
    let system = System::start();
    let client = system.spawn();
    let process = ProcessOptions::new().max_threads(0).connect(system.socket()).unwrap();
    let is_readable = |timeout: PollTimeout| {
        poll(&mut [PollFd::new(process.poll_fd().unwrap(), PollFlags::POLLIN)], timeout) == Ok(1)
    };
    let probe = Probe::start(&process);
    process.service_manager().add_service("polled", probe.as_binder()).unwrap();
    let found = ProbeProxy::from_binder(client.check_service("polled").unwrap().unwrap());
    assert!(!is_readable(PollTimeout::ZERO));
    assert_eq!(process.handle_polled_calls(), 0);

    client.send_counts(&found, 0, 1000, i64::MAX).unwrap();
    assert!(is_readable(PollTimeout::from(60_000_u16)));
    assert_eq!(probe.counted(), Ok(0));
    while probe.counted() != Ok(1000) {
        assert!(is_readable(PollTimeout::from(60_000_u16)));
        assert!(process.handle_polled_calls() > 0);
    }
    assert!(!is_readable(PollTimeout::ZERO));
    assert!(system.process.poll_fd().is_none());
    process.disconnect();
}
