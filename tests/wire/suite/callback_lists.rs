//! `RemoteCallbackList`, with callbacks in other processes.

use crate::harness::{PATIENCE, System};
use crate::wire::SubjectProxy;
use bindery_binder::{Error, RemoteCallbackList, TransportError};
use std::sync::mpsc;

type List = RemoteCallbackList<SubjectProxy, &'static str>;

fn cookies(list: &List) -> Vec<&'static str> {
    let mut cookies = Vec::new();
    let reached = list.broadcast(|callback, cookie| {
        cookies.push(*cookie);
        callback.pid().map(drop)
    });
    assert_eq!((reached, list.len()), (cookies.len(), cookies.len()));
    cookies
}

#[test]
fn an_object_is_registered_once_until_it_leaves_or_dies() {
    let mut system = System::start();
    let (_process, other) = system.start_another();
    let (report, deaths) = mpsc::channel();
    let list = List::with_death_handler(move |_, cookie| report.send(*cookie).unwrap());
    for (callback, cookie) in
        [(&system.subject, "old"), (&other, "other"), (&system.subject, "new")]
    {
        assert!(list.register_with(callback, cookie));
    }
    assert_eq!(cookies(&list), ["other", "new"]);

    system.service.kill();
    assert_eq!(deaths.recv_timeout(PATIENCE), Ok("new"));
    assert!(!list.register(&system.subject));
    assert_eq!(cookies(&list), ["other"]);

    let removed = list.broadcast(|callback, _| {
        assert!(list.unregister(callback) && !list.unregister(callback));
        Ok(())
    });
    assert_eq!((removed, list.is_empty()), (1, true));
    assert!(list.register(&other));
    list.kill();
    assert!(list.is_empty() && !list.register(&other));
    drop(list);
    assert_eq!(deaths.recv_timeout(PATIENCE), Err(mpsc::RecvTimeoutError::Disconnected));
}

#[test]
fn a_stopped_client_does_not_hold_up_a_broadcast() {
    let system = System::start();
    let list = List::new();
    list.register(&system.subject);
    system.service.stop();
    let mut failure = None;
    while list.broadcast(|it, _| it.stall().inspect_err(|e| failure = Some(e.clone()))) == 1 {}
    assert!(matches!(failure, Some(Error::Transport(TransportError::QueueFull { .. }))));
}
