//! Apps share a process's threads by turns, and cannot shut each other or the system out.

use crate::harness::{Client, System, assert_timed_out, eventually_eq, impatient, start};
use futures_executor::block_on;
use futures_util::future::try_join_all;

const GREEDY: u32 = 10_001;
const MODEST: u32 = 10_002;

#[test]
fn an_app_with_many_processes_gets_the_ordinary_threads_and_no_more() {
    let system = System::start();
    let service = system.spawn();
    let gate = service.gate();
    let greedy = [(); 5].map(|()| system.connect_as_app(GREEDY, &service));
    let modest = system.connect_as_app(MODEST, &service);
    let proxies = greedy.each_ref().map(|client| client.to_async());
    let calls: Vec<_> = proxies.iter().cycle().take(50).map(|proxy| start(proxy.block())).collect();
    service.wait_for_busy_threads(16);

    assert_eq!(modest.echo(1), Ok(1));
    assert_eq!(service.echo(2), Ok(2));
    assert_timed_out(impatient(&*greedy[4]).echo(3));
    let busiest = service.dump().callers.remove(0);
    assert_eq!((busiest.identity.uid(), busiest.busy_threads), (GREEDY, 16));
    gate.open();
    block_on(try_join_all(calls)).unwrap();
}

#[test]
fn calls_that_nobody_waits_for_still_count_for_their_app() {
    let system = System::start();
    let service = system.spawn_with_threads(2);
    let _gate = service.gate();
    let [first, second] = [(); 2].map(|()| system.connect_as_app(GREEDY, &service));
    let asynchronous = first.to_async();
    let calls = [(); 2].map(|()| start(asynchronous.block()));
    service.wait_for_busy_threads(2);
    drop((calls, first));

    assert_timed_out(impatient(&*second).echo(1));
    assert_eq!(service.account(GREEDY).unwrap().busy_threads, 2);
    assert_eq!(system.connect_as_app(MODEST, &service).echo(1), Ok(1));
}

#[test]
fn the_system_and_the_owner_get_through_while_apps_block_every_thread_they_can() {
    let system = System::start();
    let service = system.spawn_with_threads(2);
    let gate = service.gate();
    let apps: Vec<Client> = (1..=20).map(|uid| system.connect_as_app(uid, &service)).collect();
    let proxies: Vec<_> = apps.iter().map(|app| app.to_async()).collect();
    let calls: Vec<_> = proxies.iter().cycle().take(60).map(|proxy| start(proxy.block())).collect();
    service.wait_for_busy_threads(2 + 16);

    // It waits behind the apps' calls to the same object, which get no thread.
    apps.iter().for_each(|app| app.record(1, &[]).unwrap());
    service.record(2, &[]).unwrap();
    service.wait_for_record(&[2]);
    let (owner, owners_proxy) = system.connect_to(&service);
    assert_eq!(owners_proxy.echo(3), Ok(3));
    owner.disconnect();
    gate.open();
    block_on(try_join_all(calls)).unwrap();
    eventually_eq(|| service.recorded().unwrap().len(), 21);
}

#[test]
fn an_apps_oneway_backlog_delays_another_apps_call_by_one_turn() {
    let system = System::start();
    let service = system.spawn();
    let gate = service.gate();
    let greedy = [(); 3].map(|()| system.connect_as_app(GREEDY, &service));
    let modest = system.connect_as_app(MODEST, &service);
    service.block_oneway().unwrap();
    service.wait_for_busy_threads(1);
    for client in &greedy {
        (0..100).for_each(|_| client.record(1, &[]).unwrap());
        client.echo(0).unwrap();
    }
    modest.record(2, &[]).unwrap();
    modest.echo(0).unwrap();
    gate.open();
    eventually_eq(|| service.recorded().unwrap().len(), 301);
    assert_eq!(service.recorded().unwrap()[..3], [1, 2, 1]);
}

#[test]
fn a_pool_of_one_runs_one_handler_at_a_time_whoever_calls() {
    let system = System::start();
    let service = system.spawn_with_threads(1);
    let gate = service.gate();
    let app = system.connect_as_app(GREEDY, &service);
    let asynchronous = app.to_async();
    let call = start(asynchronous.block());
    service.wait_for_busy_threads(1);
    assert_timed_out(impatient(&*service).echo(1));
    gate.open();
    block_on(call).unwrap();
}
