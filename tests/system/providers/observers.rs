//! Hearing of changes.

use std::sync::mpsc;

use bindery_app::content::ContentValues;

use super::{ask, install_notes, install_reader, query, resolver, uri};
use crate::harness::{PATIENCE, System};

#[test]
fn an_app_hears_of_a_change_on_its_main_thread() {
    let system = System::boot();
    install_notes(&system);
    install_reader(&system, &[]);
    assert_eq!(ask(&system, "reader", "observe", "notes"), "ok");
    resolver(&system).insert(&uri("notes/today"), &ContentValues::new()).unwrap();
    system.wait_for_log(r#"Some("main") heard of content://notes/today"#);
}

#[test]
fn a_plain_program_hears_what_concerns_it_until_it_drops_its_observer() {
    let system = System::boot();
    install_notes(&system);
    let resolver = resolver(&system);
    // The dump below lists only running providers.
    query(&resolver, "notes");
    let (sender, changes) = mpsc::channel();
    let on_change = move |change| sender.send(change).unwrap();
    let observer = resolver.register_content_observer(&uri("notes/a"), false, on_change).unwrap();

    // Changes arrive in order, so the first that does shows that those before it were left out.
    resolver.notify_change(&uri("notes/b"), None).unwrap();
    resolver.notify_change(&uri("notes/a/1"), None).unwrap();
    resolver.notify_change(&uri("notes/a"), Some(&observer)).unwrap();

    resolver.notify_change(&uri("notes"), None).unwrap();
    let change = changes.recv_timeout(PATIENCE).unwrap();
    assert_eq!((change.uri, change.self_change), (uri("notes"), false));

    let observer = observer.deliver_self_notifications();
    resolver.notify_change(&uri("notes/a"), Some(&observer)).unwrap();
    assert!(changes.recv_timeout(PATIENCE).unwrap().self_change);

    let observers =
        || system.json(&["dumpsys", "activity", "providers", "--json"])[0]["observers"].take();
    assert_eq!(observers(), 1);
    drop(observer);
    assert_eq!(observers(), 0);
}
