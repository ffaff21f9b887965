//! The memory and descriptors of an app's calls are charged to that app, and bounded.

use crate::harness::{
    Client, LARGE, MIB, Remote, System, eventually, eventually_eq, exceeded, never_waiting,
    open_files, start,
};
use bindery_binder::{Binder, Identity, Interface, Limit, SharedBuffer};
use futures_executor::block_on;
use futures_util::future::{join_all, try_join_all};
use probe::{SleeperProxy, pattern};
use std::collections::BTreeMap;

const GREEDY: u32 = 10_001;
const MODEST: u32 = 10_002;
const BYTES: usize = 4 * MIB;
const DESCRIPTORS: usize = 20;

fn bounded_service() -> (System, Remote) {
    let system = System::start();
    let service = system.spawn_limiting_apps(BYTES, DESCRIPTORS);
    (system, service)
}

fn charged(service: &Remote, uid: u32) -> usize {
    service.account(uid).map_or(0, |account| account.bytes)
}

fn heap(service: &Remote) -> usize {
    service.heap_bytes().unwrap().try_into().unwrap()
}

fn open_calls(service: &Remote, client: &Client) -> usize {
    service.link_to(client.process.identity().process()).unwrap().calls_from
}

/// The client's proxy for a sleeper that the test has made.
fn reach(sleeper: &SleeperProxy, service: &Remote, client: &Client) -> SleeperProxy {
    service.keep(0, Some(sleeper.as_binder())).unwrap();
    SleeperProxy::from_binder(client.kept(0).unwrap().unwrap())
}

#[test]
fn an_async_call_is_charged_what_the_heap_holds_until_it_ends() {
    let (system, service) = bounded_service();
    let app = system.connect_as_app(GREEDY, &service);
    let sleeper = app.create_sleeper(false).unwrap();
    let asynchronous = sleeper.to_async();
    let texts = |count, len| vec!["x".repeat(len); count];
    let names = |count| (0..count).map(|key: u32| (key.to_string(), String::new())).collect();
    let shapes: [(_, BTreeMap<_, _>); 4] = [
        (texts(50_000, 0), names(0)),
        (texts(30_000, 1), names(0)),
        (texts(2, MIB / 2), names(0)),
        (texts(0, 0), names(15_000)),
    ];
    for (texts, names) in shapes {
        let before = heap(&service);
        let call = start(asynchronous.sleep_with(&texts, &names));
        eventually_eq(|| sleeper.sleeping(), Ok(1));
        let (held, charged) = (heap(&service) - before, charged(&service, GREEDY));
        // The pool may have started a thread, which is nobody's.
        assert!(
            held > MIB / 2 && (held - 10_000..3 * held).contains(&charged),
            "{charged} for {held}"
        );
        sleeper.wake().unwrap();
        block_on(call).unwrap();
        eventually_eq(|| self::charged(&service, GREEDY), 0);
    }
}

#[test]
fn a_call_that_decodes_to_more_than_the_bound_is_refused_and_a_large_one_is_not() {
    let (system, service) = bounded_service();
    let app = system.connect_as_app(GREEDY, &service);
    let swelling = vec![String::new(); 200_000];
    let (limit, value, max) =
        exceeded(app.create_sleeper(false).unwrap().sleep_with(&swelling, &BTreeMap::new()));
    assert_eq!((limit, max), (Limit::AppBytes, BYTES / 4 * 3));
    assert!(value > size_of_val(swelling.as_slice()));
    assert_eq!(exceeded(app.block_with_out_array(&mut vec![0; BYTES])).0, Limit::AppBytes);

    let large = pattern(4 * BYTES);
    assert!(app.echo_bytes(&large).unwrap() == large);
    eventually_eq(|| charged(&service, GREEDY), 0);
}

#[test]
fn calls_beyond_the_bound_wait_their_turn_while_small_ones_and_other_apps_go_on() {
    let (system, service) = bounded_service();
    let greedy = [(); 4].map(|()| system.connect_as_app(GREEDY, &service));
    let modest = system.connect_as_app(MODEST, &service);
    let sleeper = service.create_sleeper(false).unwrap();
    let sleepers = greedy.each_ref().map(|client| reach(&sleeper, &service, client).to_async());
    let (texts, names) = (["x".repeat(MIB - 100_000)], BTreeMap::new());
    let before = heap(&service);
    let sleep = |index: usize| start(sleepers[index % 4].sleep_with(&texts, &names));
    let calls: Vec<_> = (0..12).map(sleep).collect();
    for client in &greedy {
        eventually_eq(|| open_calls(&service, client), 3);
    }
    eventually_eq(|| sleeper.sleeping(), Ok(3));
    service.wait_for_busy_threads(0);
    assert!(heap(&service) < before + BYTES);

    assert_eq!(greedy[0].echo_bytes(&pattern(1000)), Ok(pattern(1000)));
    assert!(modest.echo_bytes(&pattern(2 * MIB)).is_ok());
    for _ in 0..4 {
        eventually_eq(|| sleeper.sleeping(), Ok(3));
        assert_eq!(sleeper.wake(), Ok(3));
    }
    block_on(try_join_all(calls)).unwrap();
    eventually_eq(|| charged(&service, GREEDY), 0);
}

#[test]
fn out_arrays_are_bounded_in_an_ordinary_service_too() {
    let system = System::with_limits(|limits| {
        (limits.transaction_bytes, limits.queue_bytes) = (4 * MIB, 256 << 10);
    });
    let service = system.spawn();
    let gate = service.gate();
    let app = system.connect_as_app(GREEDY, &service);
    let (asynchronous, before) = (app.to_async(), heap(&service));
    let mut arrays = [(); 16].map(|()| vec![0; 4 * MIB]);
    let calls = arrays.each_mut().map(|array| start(asynchronous.block_with_out_array(array)));
    eventually_eq(|| open_calls(&service, &app), 16);
    // Large calls may take three quarters of six times the largest.
    eventually("four have their memory", || heap(&service) > before + 16 * MIB);
    service.wait_for_busy_threads(4);
    assert!(heap(&service) < before + 18 * MIB);
    gate.open();
    block_on(try_join_all(calls)).unwrap();
}

#[test]
fn the_queues_of_all_an_apps_processes_are_bounded_together() {
    let (system, service) = bounded_service();
    let gate = service.gate();
    let greedy = [(); 6].map(|()| system.connect_as_app(GREEDY, &service));
    let modest = system.connect_as_app(MODEST, &service);
    service.block_oneway().unwrap();
    service.wait_for_busy_threads(1);
    let (before, padding) = (heap(&service), pattern(10_000));
    for client in &greedy {
        (0..150).for_each(|_| never_waiting(&**client).record(1, &padding).unwrap());
        assert_eq!(client.echo(1), Ok(1), "a small call gets through");
    }
    assert!(heap(&service) < before + BYTES);
    service.child.wait_for_log("refused a call from app10001");
    assert_eq!(exceeded(greedy[0].echo_bytes(&pattern(30_000))).0, Limit::AppBytes);

    modest.record(2, &padding).unwrap();
    gate.open();
    eventually("the other app is served", || service.recorded().unwrap().contains(&2));
    eventually_eq(|| charged(&service, GREEDY), 0);
}

#[test]
fn replies_that_an_app_does_not_read_are_bounded_and_freed_when_it_goes() {
    let (system, service) = bounded_service();
    let app = system.spawn_as(Identity::app(GREEDY, "org.example.stopped"));
    let gate = service.gate();
    let asynchronous = app.to_async();
    let _fetching = start(asynchronous.fetch_after_gate(&service, 600, 30_000));
    eventually_eq(|| service.link_to(app.id).map(|link| link.calls_from), Some(600));
    app.child.stop();
    let before = heap(&service);
    gate.open();
    eventually_eq(|| service.link_to(app.id).unwrap().calls_from, 0);
    service.child.wait_for_log("is not reading its replies");
    assert!((BYTES / 2..BYTES).contains(&charged(&service, GREEDY)));
    assert!(heap(&service) < before + BYTES + MIB);
    app.child.kill();
    eventually_eq(|| service.account(GREEDY), None);
}

#[test]
fn an_apps_descriptors_are_bounded_across_its_processes() {
    let (system, service) = bounded_service();
    let gate = service.gate();
    let [first, second] = [(); 2].map(|()| system.connect_as_app(GREEDY, &service));
    let modest = system.connect_as_app(MODEST, &service);
    let (asynchronous, fds) = (first.to_async(), open_files(15));
    let holding = start(asynchronous.block_with_fds(&fds));
    service.wait_for_busy_threads(1);
    assert_eq!(service.account(GREEDY).unwrap().descriptors, 15);
    assert_eq!(exceeded(second.block_with_fds(&fds)), (Limit::AppDescriptors, 30, DESCRIPTORS));
    assert_eq!(modest.keep_fd(fds.first()), Ok(()));
    gate.open();
    block_on(holding).unwrap();
    assert_eq!(second.block_with_fds(&fds), Ok(()));
}

#[test]
fn the_buffers_that_are_kept_for_an_apps_links_count_too() {
    let (system, service) = bounded_service();
    let clients = [(); 6].map(|()| system.connect_as_app(GREEDY, &service));
    let before = service.child.usage().fds;
    for client in &clients {
        let buffers = [(); 8].map(|()| SharedBuffer::new(1).unwrap());
        let _refused_at_the_bound = client.first_bytes(&buffers);
        assert!(service.child.usage().fds <= before + DESCRIPTORS);
    }
    eventually_eq(|| service.account(GREEDY).unwrap().descriptors, 0);
    assert_eq!(clients[5].first_bytes(&[SharedBuffer::new(1).unwrap()]), Ok(vec![0]));
}

#[test]
fn the_segments_of_all_an_apps_processes_are_bounded_together() {
    let system = System::with_limits(|limits| limits.transaction_bytes = MIB);
    let service = system.spawn_limiting_apps(64 * MIB, DESCRIPTORS);
    let gate = service.gate();
    let clients = [(); 5].map(|()| system.connect_as_app(GREEDY, &service));
    let proxies = clients.each_ref().map(|client| client.to_async());
    let (fds, buffer, bytes) = (open_files(1), SharedBuffer::new(1).unwrap(), pattern(MIB - 100));
    let token = Binder::token();
    let block = |index: usize| proxies[index].block_with(&token, &fds[0], &buffer, &bytes);
    let calls: Vec<_> = (0..4).map(|index| start(block(index))).collect();
    service.wait_for_busy_threads(4);
    assert_eq!(exceeded(block_on(block(4))), (Limit::AppBytes, 5 * MIB, 4 * MIB));
    assert!(system.connect_as_app(MODEST, &service).echo_bytes(&pattern(LARGE)).is_ok());
    gate.open();
    assert!(block_on(join_all(calls)).iter().all(Result::is_ok));
    eventually("the segments are given back", || block_on(block(4)).is_ok());
}

#[test]
fn references_are_counted_for_the_app() {
    let system = System::with_limits(|limits| limits.references = 20);
    let service = system.spawn();
    let [first, second] = [(); 2].map(|()| system.connect_as_app(GREEDY, &service));
    (0..20).for_each(|slot| first.keep(slot, Some(&Binder::token())).unwrap());
    assert_eq!(exceeded(second.keep(20, Some(&Binder::token()))), (Limit::References, 21, 20));
    assert_eq!(system.connect_as_app(MODEST, &service).keep(20, Some(&Binder::token())), Ok(()));
}

#[test]
fn the_objects_that_an_apps_processes_hold_are_counted_together() {
    let system = System::with_limits(|limits| limits.references = 20);
    let service = system.spawn();
    let [first, second] = [(); 2].map(|()| system.connect_as_app(GREEDY, &service));
    // Each holds the probe too.
    let things: Vec<_> = (0..18).map(|id| first.create_thing(id).unwrap()).collect();
    assert_eq!(exceeded(second.create_thing(0)), (Limit::References, 21, 20));
    assert!(system.connect_as_app(MODEST, &service).create_thing(0).is_ok());
    drop(things);
    eventually("there is room again", || second.create_thing(0).is_ok());
}

#[test]
fn watches_are_counted_for_the_app_and_freed_when_its_process_goes() {
    let system = System::start();
    let service = system.spawn();
    let [first, second] = [(); 2].map(|()| system.connect_as_app(GREEDY, &service));
    let watch = |client: &Client| client.process.service_manager().watch("name", |_| {});
    let _watches: Vec<_> = (0..4096).map(|_| watch(&first).unwrap()).collect();
    let error = watch(&second).unwrap_err();
    assert!(error.to_string().contains("4097 watches; the limit is 4096"), "{error}");
    assert!(watch(&system.connect_as_app(MODEST, &service)).is_ok());
    drop(first);
    eventually("there is room again", || watch(&second).is_ok());
}
