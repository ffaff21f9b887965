//! Two versions of one interface call each other.

use bindery_aidl_tests::Point;
use bindery_aidl_tests::new::versions as new;
use bindery_aidl_tests::old::versions as old;
use bindery_aidl_tests::types::EchoProxy;
use bindery_binder::{Binder, Error, ExceptionKind, Interface, TransportError};

use crate::Server;

#[test]
fn an_old_service_skips_new_fields_and_the_caller_defaults_them() {
    let server = Server::start();
    let store: new::StoreProxy = server.service("old");
    let known = new::i_store::Item {
        name: "pen".to_owned(),
        color: new::i_store::Color::BLUE,
        ..Default::default()
    };
    let full = new::i_store::Item { count: 5, owner: Some(Binder::token()), ..known.clone() };
    assert_eq!(store.echo(&[full.clone(), full], 42).unwrap(), [known.clone(), known]);
}

#[test]
fn a_new_service_defaults_missing_fields_and_the_caller_skips_them() {
    let server = Server::start();
    let store: old::StoreProxy = server.service("new");
    let item = old::i_store::Item { name: "pen".to_owned(), ..Default::default() };
    let back = store.echo(&[item.clone(), item], 42).unwrap();
    assert_eq!(format!("{:?}", back[1]), r#"Item { name: "pen x1", color: Color(2) }"#);
}

#[test]
fn a_method_that_the_other_side_lacks_is_named() {
    let server = Server::start();
    assert_eq!(server.service::<new::StoreProxy>("new").total().unwrap(), 7);
    let error = server.service::<new::StoreProxy>("old").total().unwrap_err();
    let is_named = matches!(
        error,
        Error::Transport(TransportError::UnknownTransaction { method: "total", code: 51, .. })
    );
    assert!(is_named, "{error:?}");
}

#[test]
fn a_method_with_a_default_need_not_be_implemented() {
    let server = Server::start();
    let error = server.service::<new::StoreProxy>("new").weigh("pen").unwrap_err();
    let exception = error.exception().unwrap();
    assert_eq!(exception.kind(), ExceptionKind::UnsupportedOperation);
    assert_eq!(exception.message(), "weigh is not implemented");
}

#[test]
fn an_unknown_union_tag_is_an_error_in_both_directions() {
    let server = Server::start();
    let store: new::StoreProxy = server.service("old");
    assert_eq!(store.resize(&new::i_store::Size::Small(3)).unwrap(), new::i_store::Size::Small(3));
    let sent = store.resize(&new::i_store::Size::Large(3)).unwrap_err();
    let received =
        server.service::<old::StoreProxy>("new").resize(&Default::default()).unwrap_err();
    for error in [sent, received] {
        assert!(error.to_string().contains("IStore.Size has no field with the tag 1"), "{error}");
    }
}

#[test]
fn null_is_refused_without_nullable() {
    let server = Server::start();
    let store: new::StoreProxy = server.service("old");
    assert_eq!(store.length(Some("abc")).unwrap(), 3);
    let error = store.length(None).unwrap_err();
    assert_eq!(error.exception().unwrap().kind(), ExceptionKind::NullPointer);
}

#[test]
fn a_side_that_has_no_type_for_a_value_passes_it_on() {
    let server = Server::start();
    let places = [Point(1, "here".to_owned()), Point(-2, String::new())];
    assert_eq!(server.service::<new::StoreProxy>("old").relay(&places).unwrap(), places);
}

#[test]
fn a_service_reports_its_own_version_hash_and_descriptor() {
    let server = Server::start();
    let [first, second] = ["old", "new"].map(|name| server.service::<new::StoreProxy>(name));
    assert_eq!((first.interface_version().unwrap(), second.interface_version().unwrap()), (1, 2));
    assert_eq!(
        (first.interface_hash().unwrap().len(), second.interface_hash().unwrap().as_str()),
        (16, "second")
    );
    assert_eq!(first.as_binder().descriptor().unwrap(), "org.example.Store");
    let echo: EchoProxy = server.service("echo");
    assert_eq!(echo.as_binder().descriptor().unwrap(), "types.IEcho");
    assert!(
        echo.as_binder().description().unwrap().contains("byte[] join(in @nullable byte[] first,")
    );
}
