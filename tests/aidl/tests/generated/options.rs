//! Null elements, bit operators and default implementations.

use std::sync::Arc;

use bindery_aidl_tests::new::versions::{IStoreDefault, StoreProxy};
use bindery_aidl_tests::options::i_shelf::{Access, Book, Row};
use bindery_aidl_tests::options::{IShelfDefault, ShelfProxy};
use bindery_aidl_tests::types::Everything;
use bindery_binder::{Binder, Error, ExceptionKind, Parcel, ParcelError, Result, TransportError};

use crate::{Server, block_on};

fn text(text: &str) -> Option<String> {
    Some(text.to_owned()).filter(|text| !text.is_empty())
}

#[test]
fn null_elements_travel_in_fields_and_in_each_direction() {
    let server = Server::start();
    let shelf: ShelfProxy = server.service("shelf");
    let row = Row {
        labels: Some(vec![None, Some(String::new())]),
        books: Some(vec![Some(Book::default()), None]),
        owners: Some(vec![None, Some(Binder::token()), None, Some(Binder::token())]),
        grid: Some([[None, text("a")], [text("b"), None]]),
        rights: Some(vec![Access(-1)]),
    };
    assert_eq!(shelf.row(&row).unwrap(), row);
    assert_eq!(Row::default().labels, Some(vec![text("first")]));

    let (mut labels, mut copies) = (Some(vec![text("a"), None]), Some(vec![None; 2]));
    shelf.shuffle(&mut labels, &mut copies).unwrap();
    assert_eq!(labels, Some(vec![None, text("a")]));
    assert_eq!(copies, Some(vec![None, Some(Book { title: "a".to_owned() })]));
}

#[test]
fn code_without_the_option_reads_all_but_the_nulls() {
    let read = |pair: [Option<String>; 2]| {
        let mut parcel = Parcel::new();
        parcel.write(&Some(pair));
        let value = Everything { maybe_two: parcel.reader()?.read()?, ..Everything::default() };
        Ok(value.maybe_two)
    };
    assert_eq!(read([text("a"), text("b")]), Ok(Some(["a", "b"].map(String::from))));
    let refused = read([text("a"), None]);
    assert!(matches!(refused, Err(Error::Parcel(ParcelError::UnexpectedNull { .. }))));
}

#[test]
fn enumerators_combine_as_bits() {
    let mut access = Access::WRITE | Access::LOCK;
    assert_eq!(
        (access & Access::LOCK, access ^ Access(3), !access),
        (Access(4), Access(5), Access(-7))
    );
    let server = Server::start();
    assert_eq!(server.service::<ShelfProxy>("shelf").grant(access).unwrap(), Access(3));
    access |= Access(3);
    assert_eq!(access, Access(7));
    access &= Access(13);
    assert_eq!(access, Access(5));
    access ^= Access(6);
    assert_eq!(access, Access(3));
}

struct Fallback;

impl IShelfDefault for Fallback {
    fn count(&self, fallback: i32, seen: &mut Vec<i32>) -> Result<i32> {
        seen.push(fallback);
        Ok(fallback * 2)
    }

    fn grant(&self, _: Access) -> Result<Access> {
        Ok(Access::NONE)
    }
}

/// Other tests call `total` and expect no answer, and the setting is the whole process's.
impl IStoreDefault for Fallback {
    fn weigh(&self, name: &str) -> Result<i32> {
        Ok(name.len().try_into().unwrap())
    }
}

#[track_caller]
fn assert_lacks(name: &str, error: &Error) {
    let Error::Transport(TransportError::UnknownTransaction { method, .. }) = error else {
        panic!("{error:?}");
    };
    assert_eq!(*method, name);
}

#[test]
fn a_default_implementation_answers_only_for_what_the_service_declines() {
    let server = Server::start();
    let shelf: ShelfProxy = server.service("shelf");
    let mut seen = vec![1];
    assert_lacks("count", &shelf.count(2, &mut seen).unwrap_err());

    assert!(ShelfProxy::set_default_impl(Some(Arc::new(Fallback))).is_none());
    assert_eq!(shelf.count(3, &mut seen), Ok(6));
    assert_eq!(block_on(shelf.to_async().count(4, &mut seen)), Ok(8));
    assert_eq!(seen, [1, 3, 4]);
    assert_eq!(shelf.grant(Access::NONE), Ok(Access::READ));
    assert_lacks("describe", &shelf.describe().unwrap_err());

    assert!(ShelfProxy::set_default_impl(None).is_some());
    assert_lacks("count", &shelf.count(5, &mut seen).unwrap_err());
}

#[test]
fn a_default_implementation_stands_in_for_an_older_service_and_hides_no_exception() {
    let server = Server::start();
    StoreProxy::set_default_impl(Some(Arc::new(Fallback)));
    assert_eq!(server.service::<StoreProxy>("old").weigh("pen"), Ok(3));
    let raised = server.service::<StoreProxy>("new").weigh("pen").unwrap_err();
    assert_eq!(raised.exception().unwrap().kind(), ExceptionKind::UnsupportedOperation);
}
