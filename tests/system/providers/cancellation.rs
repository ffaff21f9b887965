//! A client that stops waiting.

use std::thread;
use std::time::Duration;

use bindery_app::Error;
use bindery_app::content::Query;
use bindery_binder::{CancelToken, TransportError};

use super::{ask, install_books, install_library, query, resolver, uri};
use crate::harness::{PATIENCE, System, manifest};

#[track_caller]
fn transport_error<T: std::fmt::Debug>(result: Result<T, Error>) -> TransportError {
    match result {
        Err(Error::Binder(bindery_binder::Error::Transport(error))) => error,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_token_ends_a_query_on_both_sides_and_then_cursors_and_later_calls() {
    let system = System::boot();
    install_library(&system);
    let token = CancelToken::new();
    let cancellable = resolver(&system).with_cancellation(&token);
    let mut cursor = query(&cancellable, "library/lazy/100000");
    thread::scope(|scope| {
        let search =
            scope.spawn(|| cancellable.query(&uri("library/endless"), &Query::new()).map(drop));
        system.wait_for_log("the search has begun");
        token.cancel();
        assert_eq!(transport_error(search.join().unwrap()), TransportError::Cancelled);
    });
    system.wait_for_log("the search was given up");
    assert_eq!(transport_error(cursor.move_to_last()), TransportError::Cancelled);
    assert_eq!(transport_error(cancellable.get_type(&uri("library"))), TransportError::Cancelled);
}

#[test]
fn a_timeout_ends_the_wait_for_a_start_and_for_an_answer() {
    let system = System::boot_with(&["deadline.publish-providers=600s"]);
    install_library(&system);
    let stuck = r#"<provider android:name="test.providers.Stuck" android:authorities="stuck"/>"#;
    system.install_test_app(&manifest("test.stuck", stuck));
    let resolver = resolver(&system);
    // An open cursor keeps the provider acquired, so the second wait is for the answer.
    let _cursor = query(&resolver, "library/lazy/100000");
    let hurried = resolver.with_timeout(Duration::from_millis(50));
    for rest in ["stuck", "library/endless"] {
        let error = transport_error(hurried.query(&uri(rest), &Query::new()));
        assert!(matches!(error, TransportError::TimedOut { .. }), "{rest}: {error}");
    }
    assert_eq!(query(&resolver.with_timeout(PATIENCE), "library/matrix/3").count(), 3);
    system.ok(&["am", "force-stop", "test.stuck"]);
}

#[test]
fn a_provider_in_the_clients_process_is_told_too() {
    let system = System::boot();
    install_library(&system);
    install_books(&system);
    assert_eq!(ask(&system, "librarian", "hurry", "library/endless"), "given up");
    let saw = ask(&system, "bookseller", "hurry", "books/endless");
    assert_eq!(saw, "The query was stopped: its client has given up");
}
