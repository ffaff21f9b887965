//! Clients and services that meet a broker which restarts or stops, or a process without descriptors.

use crate::harness::{
    PATIENCE, Remote, System, assert_timed_out, callback, eventually, eventually_eq, exception,
    impatient, receive, start,
};
use bindery_binder::{
    Binder, Broker, CallOptions, ExceptionKind, Interface, ProcessOptions, ProcessState,
    ReconnectingClient, ReconnectingProcess, ReconnectingService,
};
use futures_executor::block_on;
use probe::{CallbackProxy, ProbeProxy};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;
use tempfile::TempDir;

const BRIEFLY: Duration = Duration::from_millis(50);

fn socket_path() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("socket");
    (folder, path)
}

fn broker_at(socket: &Path) -> Broker {
    Broker::builder().listen(socket).start().unwrap()
}

fn find(process: &ProcessState, name: &str) -> CallbackProxy {
    let found = process.service_manager().wait_for_service_timeout(name, PATIENCE);
    CallbackProxy::from_binder(found.unwrap().unwrap())
}

fn publish(system: &System, name: &str) -> (Remote, ReconnectingClient<ProbeProxy>) {
    let remote = system.spawn();
    remote.add_service(name, remote.as_binder()).unwrap();
    (remote, ReconnectingClient::new(system.socket(), name).unwrap())
}

fn publish_without_descriptors(system: &System) -> Remote {
    let service = system.spawn();
    service.add_service("starved", service.as_binder()).unwrap();
    service.limit_fds(100).unwrap();
    service.hoard_fds(true).unwrap();
    service
}

#[test]
fn a_service_is_published_at_each_broker_and_its_old_clients_keep_calling() {
    let (_folder, socket) = socket_path();
    let object = callback(|value| Ok(value + 1));
    let service = ReconnectingService::new(&socket, "name", object.as_binder()).unwrap();
    assert_timed_out(service.published_timeout(BRIEFLY));
    let mut clients = Vec::new();
    for _ in 0..3 {
        let _broker = broker_at(&socket);
        let process = ProcessState::connect(&socket).unwrap();
        clients.push((find(&process, "name"), process));
        clients.iter().for_each(|(proxy, _)| assert_eq!(proxy.call(1), Ok(2)));
        assert_eq!(block_on(service.published_async()), Ok(()));
    }
    drop(service);
    eventually("its connections end", || clients.iter().all(|(it, _)| !it.as_binder().is_alive()));
}

#[test]
fn an_earlier_connection_ends_with_its_last_reference() {
    let (_folder, socket) = socket_path();
    let broker = broker_at(&socket);
    let service = ReconnectingService::new(&socket, "name", callback(Ok).as_binder()).unwrap();
    let client = ProcessState::connect(&socket).unwrap();
    let proxy = find(&client, "name");
    proxy.call(0).unwrap();
    drop(broker);
    eventually("the service misses its broker", || {
        service.published_timeout(Duration::ZERO).is_err()
    });
    eventually_eq(|| client.dump().peers.len(), 1);
    assert_eq!(proxy.call(3), Ok(3));
    drop(proxy);
    eventually_eq(|| client.dump().peers.len(), 0);
}

#[test]
fn a_service_gives_up_on_a_bad_name_a_refusal_or_a_successor() {
    let (_folder, socket) = socket_path();
    let broker = broker_at(&socket);
    let (services, object) = (broker.process().service_manager(), Binder::token());
    let misnamed = ReconnectingService::new(&socket, "a b", &object).unwrap();
    assert_eq!(exception(misnamed.published()).0, ExceptionKind::IllegalArgument);

    let service = ReconnectingService::new(&socket, "name", &object).unwrap();
    service.published().unwrap();
    assert_eq!(services.remove_service("name"), Ok(true));
    find(broker.process(), "name");
    services.add_service("name", &Binder::token()).unwrap();
    assert!(service.join().to_string().contains("another service has taken the name \"name\""));

    let (_folder, socket) = socket_path();
    let _broker = Broker::builder().listen(&socket).identify(|_| None).start().unwrap();
    let stranger = ReconnectingService::new(&socket, "name", &object).unwrap();
    assert!(stranger.join().to_string().contains("may not join"));
    let client = ReconnectingClient::<CallbackProxy>::new(&socket, "name").unwrap();
    assert!(client.get_timeout(PATIENCE).unwrap_err().to_string().contains("may not join"));
}

#[test]
fn dropping_a_service_withdraws_its_name_alone() {
    let (_folder, socket) = socket_path();
    let broker = broker_at(&socket);
    let [dropped, _kept] = ["dropped", "kept"].map(|name| {
        let service = ReconnectingService::new(&socket, name, &Binder::token()).unwrap();
        service.published().unwrap();
        service
    });
    drop(dropped);
    eventually_eq(|| broker.process().service_manager().list_services(), Ok(vec!["kept".into()]));
}

#[test]
fn the_references_of_all_clients_and_services_for_one_socket_mix() {
    let system = System::start();
    let (first, first_client) = publish(&system, "first");
    let second = system.spawn();
    second.add_service("second", second.as_binder()).unwrap();
    let alias = system.socket().with_file_name("alias");
    std::os::unix::fs::symlink(".", &alias).unwrap();
    let second_client =
        ReconnectingClient::<ProbeProxy>::new(alias.join("socket"), "second").unwrap();
    let (one, other) = (first_client.get().unwrap(), second_client.get().unwrap());
    assert_eq!(one.ask_who_calls(&other).unwrap().pid, first.pid());
    drop(first_client);
    assert_eq!(one.echo(1), Ok(1));

    let own = callback(Ok);
    let _service = ReconnectingService::new(system.socket(), "own", own.as_binder()).unwrap();
    assert_eq!(ReconnectingClient::new(system.socket(), "own").unwrap().get(), Ok(own));
    let process = ReconnectingProcess::new(system.socket()).unwrap().get().unwrap();
    assert_eq!(find(&process, "first").as_binder(), one.as_binder());

    let with_threads = |count| {
        ReconnectingProcess::with_options(system.socket(), ProcessOptions::new().max_threads(count))
    };
    assert!(exception(with_threads(3)).1.contains("other options"));
    assert!(exception(with_threads(0)).1.contains("max_threads is 0"));
}

#[test]
fn a_first_call_waits_for_a_service_that_is_briefly_out_of_descriptors() {
    let system = System::start();
    let service = publish_without_descriptors(&system);
    let process = ProcessState::connect(system.socket()).unwrap();
    let proxy = ProbeProxy::from_binder(find(&process, "starved").as_binder().clone());
    assert_timed_out(impatient(&proxy).echo(1));
    service.hoard_fds(false).unwrap();
    assert_eq!(proxy.echo(2), Ok(2));
    process.disconnect();
}

#[test]
fn a_client_waits_out_a_service_that_has_lost_its_link_for_want_of_descriptors() {
    let system = System::start();
    let (_other, other_client) = publish(&system, "other");
    let earlier = other_client.get().unwrap();
    let _own = ReconnectingService::new(system.socket(), "own", callback(Ok).as_binder()).unwrap();
    let service = publish_without_descriptors(&system);
    let client = ReconnectingClient::<ProbeProxy>::new(system.socket(), "starved").unwrap();
    assert_timed_out(client.get_timeout(BRIEFLY));
    service.child.wait_for_log("Too many open files");
    assert_timed_out(client.get_timeout(BRIEFLY));
    service.hoard_fds(false).unwrap();
    let proxy = client.get_timeout(PATIENCE).unwrap();
    assert_eq!((proxy.echo(1), earlier.echo(2)), (Ok(1), Ok(2)));

    // The others move to the new connection, and then the old one ends.
    drop(earlier);
    eventually("they mix again", || proxy.ask_who_calls(&other_client.get().unwrap()).is_ok());
    let services = system.process.service_manager();
    eventually_eq(|| services.list_processes().unwrap().len(), 4);
    assert_eq!(find(&system.process, "own").call(5), Ok(5));
}

#[test]
fn no_wait_outlasts_its_timeout_while_the_broker_is_stopped() {
    let (system, broker) = System::with_separate_broker();
    let (services, socket) = (system.process.service_manager(), system.socket());
    let (changed, changes) = mpsc::channel();
    broker.stop();
    std::thread::scope(|scope| {
        let getting = scope.spawn(|| services.get_service("absent"));
        assert_eq!(services.wait_for_service_timeout("absent", BRIEFLY), Ok(None));
        assert_eq!(block_on(services.wait_for_service_timeout_async("absent", BRIEFLY)), Ok(None));
        let hurried = services.with_options(CallOptions::new().timeout(BRIEFLY));
        assert_timed_out(hurried.wait_for_service("absent"));
        assert_timed_out(hurried.watch("late", move |service| changed.send(service).unwrap()));
        let options = ProcessOptions::new().connect_timeout(BRIEFLY);
        assert_timed_out(options.clone().connect(&socket));
        assert_timed_out(block_on(options.connect_async(&socket)));
        let client = ReconnectingClient::<ProbeProxy>::new(&socket, "absent").unwrap();
        assert_timed_out(client.get_timeout(BRIEFLY));
        assert_eq!(getting.join().unwrap(), Ok(None));
    });
    broker.resume();
    services.add_service("late", &Binder::token()).unwrap();
    assert_eq!(changes.try_recv().ok(), None);
}

#[test]
fn connecting_and_looking_up_have_async_forms_also_beside_the_broker() {
    let system = System::start();
    let process = block_on(ProcessState::connect_async(system.socket())).unwrap();
    for (name, process) in [("remote", &process), ("local", &system.process)] {
        let (services, token) = (process.service_manager(), Binder::token());
        assert_eq!(block_on(services.check_service_async(name)), Ok(None));
        assert_eq!(block_on(services.wait_for_service_timeout_async(name, BRIEFLY)), Ok(None));
        let waiting = start(services.wait_for_service_async(name));
        let (changed, changes) = mpsc::channel();
        let watch = block_on(services.watch_async(name, move |it| changed.send(it).unwrap()));
        block_on(services.add_service_async(name, &token)).unwrap();
        assert_eq!(
            (block_on(waiting), receive(&changes)),
            (Ok(token.clone()), Some(token.clone()))
        );
        drop(watch.unwrap());
        assert_eq!(block_on(services.get_service_async(name)), Ok(Some(token)));
        assert!(block_on(services.list_services_async()).unwrap().contains(&name.to_owned()));
        assert_eq!(block_on(services.remove_service_async(name)), Ok(true));
    }
    process.disconnect();
}

#[test]
fn a_clients_future_can_be_polled_without_pinning() {
    let (_folder, socket) = socket_path();
    let client = ReconnectingClient::<CallbackProxy>::new(&socket, "name").unwrap();
    let first = block_on(futures_util::future::select(client.get_async(), std::future::ready(7)));
    assert!(matches!(first, futures_util::future::Either::Right((7, _))));
}
