//! What `bindery_testing` has for apps' own tests, beyond what all of these use.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bindery_app::AnyProxy;
use bindery_binder::Interface;

use crate::harness::{System, manifest, wait_for_exit};

#[test]
fn a_test_binds_kills_and_is_connected_again() {
    let system = System::boot_with(&["deadline.service-restart=1ms"]);
    system.install_stand_in(&manifest("org.a", r#"<service android:name=".Sync"/>"#));
    let binding = system.bind_service("org.a/.Sync");
    let first: AnyProxy = binding.wait_for_connection();
    let pid = system.pid_of("org.a");

    system.kill_process("org.a");
    assert_ne!(system.pid_of("org.a"), pid);
    let second: AnyProxy = binding.wait_for_connection();
    assert!(first.ping_binder().is_err() && second.ping_binder().is_ok());

    drop(binding);
    system.wait_for_callback("Sync.onDestroy");
}

#[test]
fn a_failing_test_leaves_no_process_and_no_file() {
    let system = System::boot();
    system.install_stand_in(&manifest("org.a", r#"<activity android:name=".Main"/>"#));
    system.start_activity("org.a/.Main");
    let (app, folder) = (system.pid_of("org.a").unwrap(), system.scratch().to_owned());

    assert!(catch_unwind(AssertUnwindSafe(move || system.start_activity("org.a/.None"))).is_err());
    wait_for_exit(app);
    assert!(!folder.exists());
}

#[test]
#[should_panic(expected = "install Bindery, or set BINDERY")]
fn a_missing_command_is_named() {
    let _ = bindery_testing::System::builder().executable("/nowhere/bindery").boot();
}
