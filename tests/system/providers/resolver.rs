//! A plain program's ContentResolver.

use std::io::{ErrorKind, Read, Write};

use bindery_app::Error;
use bindery_app::content::{ContentProviderOperation, ContentValues, OpenMode, Query, Selection};

use super::{install_library, install_notes, query, resolver, uri};
use crate::harness::System;

#[test]
fn each_method_has_its_answer_for_an_unknown_authority() {
    let system = System::boot();
    let (resolver, uri, values) = (resolver(&system), uri("nobody/1"), ContentValues::new());
    assert!(resolver.query(&uri, &Query::new()).unwrap().is_none());
    assert_eq!(resolver.get_type(&uri).unwrap(), None);
    let errors = [
        resolver.insert(&uri, &values).unwrap_err(),
        resolver.update(&uri, &values, &Selection::ALL).unwrap_err(),
        resolver.delete(&uri, &Selection::ALL).unwrap_err(),
        resolver.call(&uri, "method", None, None).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Error::IllegalArgument(_))), "{errors:?}");
    let error = resolver.open_file(&uri, OpenMode::Read).unwrap_err();
    assert!(matches!(error, Error::Io(error) if error.kind() == ErrorKind::NotFound));
}

#[test]
fn bulk_inserts_and_batches_cross_processes() {
    let system = System::boot();
    install_notes(&system);
    let resolver = resolver(&system);
    let rows: Vec<_> = (0..1_000).map(|number| ContentValues::new().with("n", number)).collect();
    assert_eq!(resolver.bulk_insert(&uri("notes/a"), &rows).unwrap(), 1_000);

    let batch = [
        ContentProviderOperation::insert(uri("notes/b")),
        ContentProviderOperation::update(uri("notes/a"))
            .selection(Selection::new("n < ?", ["10"]))
            .value_back_reference("parent", 0),
        ContentProviderOperation::assert_query(uri("notes/a/1")).value("parent", 1_001),
    ];
    let results = resolver.apply_batch(&batch).unwrap();
    assert_eq!((results[0].uri.clone(), results[1].count), (Some(uri("notes/b/1001")), 10));

    // The second time the new row has another id, so the assertion fails, and the insert stays.
    let error = resolver.apply_batch(&batch).unwrap_err().to_string();
    assert!(error.contains("Found value 1002 when expected 1001"), "{error}");
    assert_eq!(query(&resolver, "notes/b").count(), 2);
}

#[test]
fn a_file_comes_with_just_the_access_of_its_mode() {
    let system = System::boot();
    install_library(&system);
    let resolver = resolver(&system);
    let open = |mode| resolver.open_file(&uri("library/7"), mode);
    assert!(matches!(open(OpenMode::Read), Err(Error::Io(it)) if it.kind() == ErrorKind::NotFound));

    open(OpenMode::Write).unwrap().write_all(b"one").unwrap();
    open(OpenMode::Append).unwrap().write_all(b" two").unwrap();
    let mut file = open(OpenMode::Read).unwrap();
    let mut text = String::new();
    file.read_to_string(&mut text).unwrap();
    assert_eq!(text, "one two");
    assert!(file.write_all(b"three").is_err());
}
