//! The broker is on the path of no call.

use crate::harness::{
    Client, LARGE, Remote, System, assert_dead, assert_timed_out, eventually, eventually_eq,
    impatient, open_files, receive, reporter, start, transport_error,
};
use bindery_binder::{Broker, Identity, Interface, ProcessState, Role, TransportError};
use futures_executor::block_on;
use probe::pattern;

/// Everything that processes which have met can do.
fn assert_all_works(first: &Remote, second: &Remote) {
    assert_eq!(first.ask_who_calls(second).unwrap().pid, first.pid());
    first.keep_new_thing(0, 7).unwrap();
    first.pass_on(0, second).unwrap();
    eventually_eq(|| second.call_kept(0), Ok(7));
    let thing = second.kept(0).unwrap().unwrap();
    second.keep(0, None).unwrap();
    assert_eq!(thing.ping(), Ok(()));
    drop(thing);
    first.wait_for_live_things(0);
    assert_eq!(first.relay(std::slice::from_ref(second), &mut pattern(LARGE)).unwrap().len(), 2);
    first.keep_fd(open_files(1).first()).unwrap();

    let (recipient, deaths) = reporter();
    first.link_to_death(second.as_binder(), &recipient).unwrap();
    second.child.kill();
    receive(&deaths);
}

#[test]
fn processes_that_have_met_go_on_while_the_broker_is_stopped() {
    let (system, broker) = System::with_separate_broker();
    let [first, second] = system.spawn_several();
    first.ask_who_calls(&second).unwrap();
    broker.stop();
    assert_all_works(&first, &second);
}

#[test]
fn processes_that_have_met_go_on_after_the_brokers_death() {
    let (system, broker) = System::with_separate_broker();
    let [first, second] = system.spawn_several();
    first.ask_who_calls(&second).unwrap();
    broker.kill();
    system.process.join();
    assert!(!system.process.is_connected());
    assert_dead(system.process.service_manager().list_services());
    assert_all_works(&first, &second);
}

#[test]
fn strangers_meet_once_the_broker_goes_on() {
    let (system, broker) = System::with_separate_broker();
    let [first, second] = system.spawn_several();
    broker.stop();
    let asynchronous = first.to_async();
    let waiting = start(asynchronous.ask_who_calls(&second));
    assert_timed_out(impatient(&*first).ask_who_calls(&second));
    broker.resume();
    assert_eq!(block_on(waiting).unwrap().pid, first.pid());
}

#[test]
fn a_stranger_is_dead_if_the_broker_dies_before_they_meet() {
    let (system, broker) = System::with_separate_broker();
    let [first, second] = system.spawn_several();
    broker.stop();
    let asynchronous = first.to_async();
    let waiting = start(asynchronous.ask_who_calls(&second));
    broker.kill();
    let error = block_on(waiting).unwrap_err();
    assert!(error.to_string().contains("dead object"), "{error}");
}

#[test]
fn the_broker_keeps_nothing_of_processes_that_have_gone() {
    let (system, broker) = System::with_separate_broker();
    let before = broker.usage();
    for _ in 0..5 {
        let [first, second] = system.spawn_several();
        first.add_service("name", second.as_binder()).unwrap();
        first.watch_and_publish("watched").unwrap();
        second.child.stop();
    }
    eventually("the broker lets go", || {
        let now = broker.usage();
        now.fds <= before.fds && now.shared_mappings <= before.shared_mappings
    });
    assert_eq!(system.process.service_manager().list_processes().unwrap().len(), 2);
}

#[test]
fn a_user_whom_the_broker_does_not_know_is_refused() {
    let system = System::with_broker(Broker::builder().identify(|_| None));
    let error = transport_error(ProcessState::connect(system.socket()));
    assert!(error.to_string().contains("may not join"), "{error}");
}

#[test]
fn an_app_with_too_many_processes_is_refused_and_others_are_not() {
    let system = System::with_limits(|limits| limits.processes_per_app = 2);
    let greedy = || Identity::app(10_001, "org.example.greedy");
    let join = || ProcessState::connect_socket(system.broker().admit(greedy()).unwrap().socket);
    let [first, _second] = [(); 2].map(|()| system.spawn_as(greedy()));
    let TransportError::Refused { reason, .. } = transport_error(join()) else { panic!() };
    assert!(reason.contains("org.example.greedy") && reason.contains("limit is 2"), "{reason}");
    assert_eq!(system.spawn_as(Identity::app(10_002, "org.example.modest")).echo(1), Ok(1));
    first.child.kill();
    eventually("there is room again", || join().map(|process| process.disconnect()).is_ok());
}

#[test]
fn the_owner_joins_a_broker_that_has_no_descriptors_left_for_apps() {
    let system = System::start();
    let (broker, socket) = system.spawn_crowded_broker();
    broker.wait_for_log("an app is refused");
    assert!(broker.log().contains("Too many open files"), "{}", broker.log());
    let owner = ProcessState::connect(socket).unwrap();
    assert_eq!(owner.service_manager().check_service("absent"), Ok(None));
}

#[test]
fn the_isolated_processes_of_a_package_are_counted_together() {
    let system = System::with_limits(|limits| limits.processes_per_app = 1);
    let isolated = |uid| Identity::new(Role::Isolated, uid, Some("org.example.greedy"));
    let _first = system.spawn_as(isolated(99_000));
    let admission = system.broker().admit(isolated(99_001)).unwrap();
    let error = transport_error(ProcessState::connect_socket(admission.socket));
    assert!(error.to_string().contains("limit is 1"), "{error}");
}

fn has_link(client: &Client, to: &Remote) -> bool {
    client.process.dump().peers.iter().any(|peer| peer.identity.process() == to.id)
}

#[test]
fn an_apps_requests_for_a_stopped_process_wait_beyond_a_bound_and_keep_nobody_from_it() {
    let system = System::start();
    for is_resumed in [true, false] {
        let service = system.spawn();
        service.child.stop();
        let greedy: Vec<_> = (0..60).map(|_| system.look_up_as_app(1, &service)).collect();
        let modest = system.look_up_as_app(2, &service);
        modest.record(7, &[]).unwrap();
        let linked = || greedy.iter().filter(|client| has_link(client, &service)).count();
        eventually("the app has the links that it may", || linked() >= 32);
        assert!(linked() < 50, "{} links", linked());

        if is_resumed {
            service.child.resume();
            service.wait_for_record(&[7]);
            greedy.iter().for_each(|client| assert_eq!(client.echo(1), Ok(1)));
        } else {
            service.child.kill();
            greedy.iter().for_each(|client| assert_dead(client.echo(1)));
        }
    }
}
