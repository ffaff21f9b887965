//! Where and when providers run, and what their death means for a client.

use std::thread;

use bindery_app::content::ContentValues;

use super::{LIBRARY, READER, ask, install_library, install_reader, query, resolver, uri};
use crate::harness::{Signal, System, manifest, signal, wait_for_exit};

fn install(system: &System, class: &str) {
    let provider =
        format!(r#"<provider android:name="test.providers.{class}" android:authorities="it"/>"#);
    system.install_test_app(&manifest("test.single", &provider));
}

fn count(system: &System, callback: &str) -> usize {
    system.callbacks().iter().filter(|it| *it == callback).count()
}

#[test]
fn all_providers_of_a_process_are_created_at_its_start_by_init_order() {
    let system = System::boot();
    let providers = r#"
        <provider android:name=".Low" android:authorities="low" android:initOrder="-1"/>
        <provider android:name=".Plain" android:authorities="plain"/>
        <provider android:name=".High" android:authorities="high" android:initOrder="9"/>
        <provider android:name=".Apart" android:authorities="apart" android:process=":apart"/>"#;
    system.install_stand_in(&manifest("org.ordered", providers));
    let resolver = resolver(&system);
    thread::scope(|scope| {
        for authority in ["low", "plain", "high"].repeat(4) {
            scope.spawn(|| query(&resolver, authority));
        }
    });
    system.wait_idle();
    let mut created = system.callbacks();
    created.retain(|callback| callback.ends_with(".onCreate"));
    assert_eq!(created, ["High", "Plain", "Low", "Application"].map(|it| format!("{it}.onCreate")));
    assert_eq!(count(&system, "Low.query"), 4);
}

#[test]
fn a_multiprocess_provider_still_runs_only_in_its_own_process() {
    let system = System::boot();
    let providers = r#"
        <provider android:name="test.providers.Library" android:authorities="library"
            android:multiprocess="true" android:process=":own"/>
        <provider android:name="test.providers.Agent" android:authorities="librarian"/>"#;
    system.install_test_app(&manifest(LIBRARY, providers));
    assert_eq!(ask(&system, "librarian", "thread", "library/thread"), "same thread: false");
    assert_eq!(count(&system, "Library.onCreate"), 1);
}

#[test]
fn remote_calls_run_side_by_side_and_local_ones_on_the_callers_thread() {
    let system = System::boot();
    install_library(&system);
    let resolver = resolver(&system);
    // Neither returns until the other has arrived.
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| resolver.call(&uri("library"), "meet", None, None).unwrap());
        }
    });
    assert_eq!(ask(&system, "librarian", "thread", "library/thread"), "same thread: true");
}

#[test]
fn a_provider_answers_while_the_application_is_still_being_created() {
    let system = System::boot();
    let provider = r#"<provider android:name="test.providers.Library" android:authorities="it"/>"#;
    let patient = r#"<application android:name="test.providers.Patient">"#;
    system.install_test_app(&manifest("test.single", provider).replace("<application>", patient));
    assert_eq!(resolver(&system).call(&uri("it"), "meet", None, None).unwrap(), None);
    system.wait_idle();
}

#[test]
fn a_client_waits_through_a_start_that_fails() {
    let system = System::boot();
    install(&system, "Unsteady");
    assert_eq!(resolver(&system).call(&uri("it"), "anything", None, None).unwrap(), None);
    assert_eq!(count(&system, "Unsteady.onCreate"), 2);
}

#[test]
fn a_provider_that_is_never_published_is_killed() {
    let system = System::boot_with(&["deadline.publish-providers=200ms"]);
    install(&system, "Stuck");
    let error = resolver(&system).get_type(&uri("it")).unwrap_err().to_string();
    assert!(error.contains("timeout publishing content providers after 200ms"), "{error}");
    system.wait_idle();
    assert_eq!(system.pid_of("test.single"), None);
}

#[test]
fn a_death_in_the_call_repeats_a_query_but_never_a_write() {
    let system = System::boot();
    install_library(&system);
    let resolver = resolver(&system);
    assert_eq!(query(&resolver, "library/die").count(), 1);
    assert_eq!(count(&system, "Library.query"), 2);

    let insert = || resolver.insert(&uri("library"), &ContentValues::new());
    assert!(insert().unwrap_err().is_dead_object());
    assert_eq!(count(&system, "Library.insert"), 1);
    insert().unwrap();
}

#[test]
fn a_providers_death_gives_an_open_cursor_an_error_and_leaves_its_client_alive() {
    let system = System::boot();
    install_library(&system);
    install_reader(&system, &[]);
    assert_eq!(ask(&system, "reader", "hold", "library/lazy/100000"), "ok");
    let providers = system.json(&["dumpsys", "activity", "providers", "--json"]);
    let mut providers = providers.as_array().unwrap().iter();
    let library = providers.find(|provider| provider["authorities"][0] == "library").unwrap();
    assert_eq!(library["clients"][0], READER);

    let (host, client) = (system.pid_of(LIBRARY).unwrap(), system.pid_of(READER));
    signal(host, Signal::SIGKILL);
    wait_for_exit(host);
    assert_ne!(ask(&system, "reader", "read-held", ""), "ok");
    assert_eq!(ask(&system, "reader", "query", "library/matrix/1"), "ok");
    assert_eq!(system.pid_of(READER), client);
}
