//! The client that finds its service again.

use crate::harness::{PATIENCE, Process, eventually};
use crate::wire::SubjectProxy;
use bindery_binder::{Error, ExceptionKind, Interface, ReconnectingClient, TransportError};
use nix::sys::socket::{AddressFamily, Backlog, SockFlag, SockType, UnixAddr};
use nix::sys::socket::{accept4, bind, listen, socket};
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use tempfile::TempDir;

type Client = ReconnectingClient<SubjectProxy>;

fn socket_path() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("binder");
    (folder, path)
}

/// One call may still meet the old service, if its death has not been noticed.
fn pid_of_service(client: &Client) -> i32 {
    let call = || client.get_timeout(PATIENCE).unwrap().pid();
    call().or_else(|error| if error.is_dead_object() { call() } else { Err(error) }).unwrap()
}

#[test]
fn it_waits_for_the_broker_and_the_name_and_follows_both_through_restarts() {
    let (_folder, path) = socket_path();
    let client = Client::new(&path, "subject").unwrap();
    let too_early = client.get_timeout(Duration::from_millis(20));
    assert!(matches!(too_early, Err(Error::Transport(TransportError::TimedOut { .. }))));

    for _ in 0..2 {
        let _broker = Process::start("broker", &path);
        for _ in 0..2 {
            let service = Process::start("service", &path);
            assert_eq!(pid_of_service(&client), service.pid());
        }
    }
}

#[test]
fn a_service_stays_in_use_without_its_broker_until_another_takes_the_name() {
    let (_folder, path) = socket_path();
    let client = Client::new(&path, "subject").unwrap();
    let broker = Process::start("broker", &path);
    let old = Process::start("service", &path);
    assert_eq!(pid_of_service(&client), old.pid());
    drop(broker);
    assert_eq!(pid_of_service(&client), old.pid());

    let _broker = Process::start("broker", &path);
    let new = Process::start("service", &path);
    eventually("the new service is found", || pid_of_service(&client) == new.pid());

    let proxy = client.get().unwrap();
    drop(client);
    assert!(!proxy.as_binder().is_alive());
}

#[test]
fn an_invalid_name_is_an_error_and_no_wait() {
    let (_folder, path) = socket_path();
    let _broker = Process::start("broker", &path);
    let error = Client::new(&path, "no spaces").unwrap().get_timeout(PATIENCE).unwrap_err();
    assert_eq!(error.exception().unwrap().kind(), ExceptionKind::IllegalArgument);
}

#[test]
fn it_tries_less_and_less_often() {
    let (_folder, path) = socket_path();
    let flags = SockFlag::SOCK_CLOEXEC;
    let listener = socket(AddressFamily::Unix, SockType::SeqPacket, flags, None).unwrap();
    bind(listener.as_raw_fd(), &UnixAddr::new(&path).unwrap()).unwrap();
    listen(&listener, Backlog::MAXCONN).unwrap();

    let began = Instant::now();
    let _client = Client::new(&path, "subject").unwrap();
    for _ in 0..6 {
        drop(accept4(&listener, flags).unwrap());
    }
    // A slow machine only makes this longer.
    assert!(began.elapsed() >= Duration::from_millis(10 + 20 + 40 + 80 + 160));
}
