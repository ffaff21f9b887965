//! Providers on SQLite: the notes app, and large results.

use std::sync::mpsc;

use bindery_app::content::{ContentProviderOperation as Operation, Query};

use super::cursors::peak_memory_kib;
use super::{ask, install_books, install_reader, resolver, uri};
use crate::harness::{PATIENCE, Signal, System, example, manifest, signal};

const PACKAGE: &str = "org.example.notes";
const NOTES: &str = "content://org.example.notes/notes";

fn install_first_release(system: &System) {
    let provider = r#"<provider android:name="test.sqlite.FirstNotes"
        android:authorities="org.example.notes"/>"#;
    system.install_executable(&manifest(PACKAGE, provider), &example("sqlite-apps"));
}

fn insert(system: &System, binding: &str) {
    system.ok(&["content", "insert", "--uri", NOTES, "--bind", binding]);
}

fn listing(system: &System) -> String {
    system.ok(&["content", "query", "--uri", NOTES, "--projection", "_id:title:body"])
}

#[test]
fn notes_are_kept_through_a_kill_and_a_reboot() {
    let mut system = System::boot();
    system.install_notes_app();
    for title in ["title:s:Milk", "title:s:it's; --", "title:s:Tea"] {
        insert(&system, title);
    }
    system.ok(&["content", "update", "--uri", &format!("{NOTES}/1"), "--bind", "starred:b:true"]);
    system.ok(&["content", "delete", "--uri", NOTES, "--where", "title = 'Tea'"]);
    signal(system.pid_of(PACKAGE).unwrap(), Signal::SIGKILL);
    system.reboot();
    let expected = "Row: 0 _id=1, title=Milk, body=\nRow: 1 _id=2, title=it's; --, body=\n";
    assert_eq!(listing(&system), expected);

    let mime_type = system.ok(&["content", "gettype", "--uri", &format!("{NOTES}/1")]);
    assert!(mime_type.contains("vnd.android.cursor.item/vnd.org.example.note"), "{mime_type}");
    let prying = "(SELECT sql FROM sqlite_master)";
    let refused = system.run(&["content", "query", "--uri", NOTES, "--projection", prying]);
    assert!(refused.status != 0 && refused.stderr.contains("not allowed"), "{refused:?}");
}

#[test]
fn an_update_of_the_app_upgrades_its_notes_and_the_old_release_refuses_them() {
    let system = System::boot();
    install_first_release(&system);
    insert(&system, "body:s:Shopping\nmilk and tea");
    insert(&system, "body:s:Call home");

    system.install_notes_app();
    let expected =
        "Row: 0 _id=2, title=Call home, body=\nRow: 1 _id=1, title=Shopping, body=milk and tea\n";
    assert_eq!(listing(&system), expected);

    install_first_release(&system);
    let refused = system.run(&["content", "query", "--uri", NOTES]);
    assert!(refused.stderr.contains("downgrade database from version 2 to 1"), "{refused:?}");
    system.install_notes_app();
    assert_eq!(listing(&system), expected);
}

#[test]
fn observers_hear_of_a_batch_only_if_it_is_committed() {
    let system = System::boot();
    system.install_notes_app();
    let (resolver, notes) = (resolver(&system), uri("org.example.notes/notes"));
    let (sender, heard) = mpsc::channel();
    let hear = move |change: bindery_app::content::Change| sender.send(change.uri).unwrap();
    let _observer = resolver.register_content_observer(&notes, true, hear).unwrap();

    let add = |starred| Operation::insert(notes.clone()).value("starred", starred);
    let error = resolver.apply_batch(&[add(0).value("_id", 7), add(2)]).unwrap_err();
    assert!(error.to_string().contains("CHECK constraint failed"), "{error}");
    resolver.apply_batch(&[add(0), add(1)]).unwrap();
    for id in [1, 2] {
        assert_eq!(heard.recv_timeout(PATIENCE).unwrap(), notes.with_appended_id(id));
    }
}

#[test]
fn memory_does_not_grow_with_the_rows_of_a_query_or_a_sort() {
    let system = System::boot();
    install_books(&system);
    install_reader(&system, &[]);
    assert!(ask(&system, "reader", "time", "books/books/7").parse::<u64>().is_ok());
    let peak = || peak_memory_kib(system.pid_of("test.books").unwrap());
    let before = peak();

    // The result has 33 MiB.
    let sorted = Query::new().sort_order("rating DESC");
    let mut cursor = resolver(&system).query(&uri("books/many"), &sorted).unwrap().unwrap();
    assert_eq!(cursor.count(), 600_000);
    for (row, id) in [(0, 99_999), (599_999, 0), (300_000, 49_999)] {
        cursor.move_to_position(row).unwrap();
        assert_eq!(cursor.get_string(1).unwrap(), format!("The book on shelf number {id}"));
    }
    assert!(peak() - before < 16 << 10, "from {before} to {} KiB", peak());
}
