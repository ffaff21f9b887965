//! The way of a process and of each kind of component, from construction to the last callback.

mod crashes;
mod direct_calls;
mod instances;

use crate::harness::{System, manifest};

const COMPONENTS: &str = r#"
    <activity android:name="test.launch.Main"/>
    <activity-alias android:name=".Alias" android:targetActivity="test.launch.Main"/>
    <service android:name="test.launch.Worker"/>
    <receiver android:name="test.launch.Listener"/>"#;

/// A manifest whose `<application>` has these attributes.
fn manifest_with(package: &str, attributes: &str, components: &str) -> String {
    manifest(package, components).replace("<application>", &format!("<application {attributes}>"))
}

fn boot_with_providers() -> System {
    let providers = r#"
        <provider android:name="test.launch.Late" android:authorities="late"/>
        <provider android:name="test.launch.Early" android:authorities="early"
            android:initOrder="5"/>"#;
    let system = System::boot();
    let components = format!("{COMPONENTS}{providers}");
    system.install_test_app(&manifest_with(
        "org.a",
        r#"android:name="test.launch.Shell""#,
        &components,
    ));
    system
}

/// Starts a component of any kind, and waits until all is done.
#[track_caller]
fn start(system: &System, verb: &str, component: &str) {
    system.ok(&["am", verb, "-n", component, "--include-stopped-packages"]);
    system.wait_idle();
}

fn steps(system: &System) -> Vec<String> {
    system.log().into_iter().filter(|line| line.tag == "Step").map(|line| line.message).collect()
}

const PROCESS_START: [&str; 4] =
    ["Shell.attachBaseContext", "Early.onCreate", "Late.onCreate", "Shell.onCreate"];

#[test]
fn a_cold_start_makes_the_application_then_the_providers_then_the_activity() {
    let system = boot_with_providers();
    start(&system, "start", "org.a/test.launch.Main");

    let activity = [
        "Main.attachBaseContext",
        "Main.onCreate",
        "Main.onStart",
        "Main.onPostCreate",
        "Main.onResume",
    ];
    assert_eq!(system.callbacks(), [&PROCESS_START[..], &activity].concat());
    let expected = [
        "new Application",
        "attach Application, application context: false",
        "create Provider with the Application of org.a",
        "create Provider with the Application of org.a",
        "create Instrumentation",
        "create Application of org.a in org.a",
        "new Activity",
        "create Activity",
    ];
    assert_eq!(steps(&system), expected);

    let lifecycle = system.lifecycle();
    let pid = system.pid_of("org.a").unwrap();
    assert!(lifecycle.iter().all(|line| line.pid == pid && line.process == "org.a"));
    let kinds: Vec<_> = lifecycle[..5].iter().map(|line| line.kind.as_str()).collect();
    assert_eq!(kinds, ["application", "provider", "provider", "application", "activity"]);
}

#[test]
fn a_service_is_attached_and_created_once_and_then_started() {
    let system = boot_with_providers();
    start(&system, "startservice", "org.a/test.launch.Worker");
    start(&system, "startservice", "org.a/test.launch.Worker");

    let service = [
        "Worker.attachBaseContext",
        "Worker.onCreate",
        "Worker.onStartCommand",
        "Worker.onStartCommand",
    ];
    assert_eq!(system.callbacks(), [&PROCESS_START[..], &service].concat());
}

#[test]
fn each_broadcast_gets_a_new_receiver() {
    let system = boot_with_providers();
    start(&system, "broadcast", "org.a/test.launch.Listener");
    start(&system, "broadcast", "org.a/test.launch.Listener");

    let received = ["Listener.onReceive"; 2];
    assert_eq!(system.callbacks(), [&PROCESS_START[..], &received].concat());
    let lifecycle = system.lifecycle();
    assert_ne!(lifecycle[4].instance, lifecycle[5].instance);
}

#[test]
fn an_alias_launches_its_target_under_the_default_application() {
    let system = System::boot();
    system.install_test_app(&manifest("org.a", COMPONENTS));
    start(&system, "start", "org.a/.Alias");

    let mut components: Vec<_> = system.lifecycle().into_iter().map(|it| it.component).collect();
    components.dedup();
    assert_eq!(components, ["org.a/android.app.Application", "org.a/test.launch.Main"]);
}

/// Two packages of one uid whose components all run in `org.shared`.
fn boot_with_shared_process(guest_components: &str) -> System {
    let system = System::boot();
    let attributes = r#"android:name="test.launch.Shell" android:process="org.shared""#;
    for (package, components) in [("org.host", COMPONENTS), ("org.guest", guest_components)] {
        let manifest = manifest_with(package, attributes, components)
            .replace("<manifest ", r#"<manifest android:sharedUserId="org.shared" "#);
        system.install_test_app(&manifest);
    }
    start(&system, "startservice", "org.host/test.launch.Worker");
    system
}

#[test]
fn a_second_package_gets_its_application_between_a_components_construction_and_creation() {
    let cases = [
        ("start", "Main", "new Activity", "create Activity"),
        ("startservice", "Worker", "new Service", "create Service"),
        ("broadcast", "Listener", "new Receiver", "receive"),
    ];
    for (verb, class, constructed, created) in cases {
        let system = boot_with_shared_process(COMPONENTS);
        system.clear_logs();
        start(&system, verb, &format!("org.guest/test.launch.{class}"));

        let expected = [
            constructed,
            "new Application",
            "attach Application, application context: false",
            "create Application of org.guest in org.shared",
            created,
        ];
        assert_eq!(steps(&system), expected);
        assert_eq!(system.json(&["dumpsys", "contexts", "--json"])[0]["applications"], 2);
    }
}

#[test]
fn the_provider_of_a_second_package_gets_a_package_context() {
    let provider = r#"<provider android:name="test.launch.Late" android:authorities="late"/>"#;
    let system = boot_with_shared_process(provider);
    system.ok(&["content", "gettype", "--uri", "content://late/"]);
    assert!(steps(&system).contains(&"create Provider with a package context of org.guest".into()));
}
