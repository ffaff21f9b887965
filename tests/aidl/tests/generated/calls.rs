//! Directions, oneway calls, errors and permissions.

use std::sync::mpsc::{self, Sender};

use bindery_aidl_tests::Point;
use bindery_aidl_tests::types::everything::Tree;
use bindery_aidl_tests::types::{IListener, ListenerProxy};
use bindery_binder::{Broker, ExceptionKind, PermissionController, Result};

use crate::{PATIENCE, Server, block_on};

#[test]
fn an_out_array_sends_only_its_length() {
    let server = Server::start();
    for echo in server.echoes() {
        let (mut squares, mut maybe) = (vec![9; 4], Some(vec![9; 3]));
        let (mut fixed, mut list) = ([9, 9], vec!["old".to_owned()]);
        assert_eq!(echo.fill(&mut squares, &mut maybe, &mut fixed, &mut list).unwrap(), [0; 4]);
        assert_eq!((&squares, &maybe), (&vec![0, 1, 4, 9], &Some(vec![0, 1, 2])));
        assert_eq!((fixed, &list), ([0, 1], &vec!["one".to_owned()]));

        maybe = None;
        block_on(echo.to_async().fill(&mut squares, &mut maybe, &mut fixed, &mut list)).unwrap();
        assert_eq!(maybe, None);
    }
}

#[test]
fn inout_travels_both_ways_and_out_only_back() {
    let server = Server::start();
    for echo in server.echoes() {
        let leaf = |value| Tree { value, ..Tree::default() };
        let mut texts = vec!["a".to_owned(), "b".to_owned()];
        let (mut tree, mut parent) = (leaf(1), leaf(2));
        echo.turn(&mut texts, &mut tree, &mut parent).unwrap();
        assert_eq!(texts, ["b", "a"]);
        assert_eq!((tree, parent), (leaf(0), Tree { rest: vec![leaf(1)], ..leaf(0) }));
    }
}

#[test]
fn an_out_argument_without_a_default_starts_as_null() {
    let server = Server::start();
    for echo in server.echoes() {
        let (mut tokens, mut point) = (vec![None, None], None);
        echo.make(&mut tokens, &mut point).unwrap();
        assert_eq!(tokens.iter().flatten().filter(|token| !token.is_local()).count(), 2);
        assert_eq!(point, Some(Point(1, "made".to_owned())));
    }
}

#[test]
fn an_exception_replaces_the_reply_and_leaves_the_arguments() {
    let server = Server::start();
    for echo in server.echoes() {
        let mut numbers = vec![1, 2];
        let error = echo.fail(&mut numbers, 5).unwrap_err();
        assert_eq!(error.exception().unwrap().kind(), ExceptionKind::ServiceSpecific(5));
        assert_eq!(numbers, [1, 2]);
    }
}

struct Listener(Sender<String>);

impl IListener for Listener {
    fn heard(&self, text: &str) -> Result<()> {
        self.0.send(text.to_owned()).unwrap();
        Ok(())
    }
}

#[test]
fn oneway_calls_reach_a_callback() {
    let server = Server::start();
    let (sender, heard) = mpsc::channel();
    let listener = ListenerProxy::new(Listener(sender));
    for echo in server.echoes() {
        echo.tell(&listener, "first").unwrap();
        block_on(echo.to_async().tell(&listener, "second")).unwrap();
        assert_eq!([(); 2].map(|()| heard.recv_timeout(PATIENCE).unwrap()), ["first", "second"]);
    }
}

struct CameraOnly;

impl PermissionController for CameraOnly {
    fn check_permission(&self, permission: &str, _: u32) -> bool {
        permission == "android.permission.CAMERA"
    }
}

#[test]
fn permissions_are_enforced() {
    let server = Server::start_with(Broker::builder().permission_controller(CameraOnly));
    for echo in server.echoes() {
        echo.needs_camera().unwrap();
        echo.needs_either().unwrap();
        let expected = "SecurityException: Access denied, requires: org.example.SECRET";
        assert_eq!(echo.needs_both().unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_guarded_method_is_refused_where_nothing_can_check() {
    let server = Server::start();
    for echo in server.echoes() {
        let error = echo.needs_either().unwrap_err();
        assert_eq!(error.exception().unwrap().kind(), ExceptionKind::Security);
    }
}
