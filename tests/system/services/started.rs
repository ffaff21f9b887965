use bindery_binder::{ExceptionKind, ParcelFileDescriptor};
use bindery_proto::Value as Extra;

use super::*;

#[test]
fn an_intent_must_be_explicit_and_name_a_service() {
    let system = boot();
    let manager = system.activity_manager();
    let error = manager.start_service(None, &Intent::new().action("x"), None, 0).unwrap_err();
    assert!(error.to_string().contains("Service Intent must be explicit: Intent { act=x }"));
    let missing = Intent::new().component("org.test.services/.Missing").unwrap();
    assert_eq!(manager.start_service(None, &missing, None, 0).unwrap(), None);
    assert!(!Connection::new().bind(&system, &missing, BindFlags::AUTO_CREATE).unwrap());
}

#[test]
fn another_app_needs_the_export_and_the_permission() {
    let system = System::boot();
    let services = r#"
        <service android:name=".Private" />
        <service android:name=".Guarded" android:exported="true" android:permission="org.KEY" />"#;
    for package in ["org.host", "org.guest"] {
        system.install_stand_in(&manifest(package, services));
        system.ok(&["am", "startservice", &format!("{package}/.Private")]);
    }
    system.wait_idle();
    for (verb, target, refusal) in [
        ("start-service", "org.host/.Private", "without permission not exported from uid"),
        ("start-service", "org.host/.Guarded", "without permission org.KEY"),
        ("bind-service", "org.host/.Guarded", "Not allowed to bind to service"),
    ] {
        let output = system.run(&["stand-in", "org.guest/.Private", verb, "-n", target]);
        assert!(output.status == 1 && output.stderr.contains(refusal), "{output:?}");
        system.ok(&["stand-in", "org.host/.Private", verb, "-n", target]);
    }
}

#[test]
fn start_ids_count_up_until_the_service_is_destroyed() {
    let system = boot();
    start(&system, &scripted("one"));
    start(&system, &scripted("two"));
    // The process is probably still starting, and the starts must arrive all the same.
    assert!(stop(&system));
    assert_eq!(said(&system), ["create", "start one #1", "start two #2", "destroy"]);
    assert!(!stop(&system));
    start(&system, &scripted("three"));
    assert_eq!(said(&system), ["create", "start three #1"]);
}

#[test]
fn stop_self_counts_only_with_the_latest_id() {
    let system = boot();
    start(&system, &scripted("one"));
    start(&system, &scripted("two").extra("stop", 1));
    assert_eq!(said(&system), ["create", "start one #1", "start two #2", "stop self 1: false"]);
    start(&system, &scripted("three").extra("stop", 3));
    assert_eq!(said(&system), ["start three #3", "stop self 3: true", "destroy"]);
    assert!(services(&system).is_empty());
}

#[test]
fn a_removed_task_is_told_to_started_services_or_stops_them() {
    let system = System::boot();
    let components = r#"<activity android:name=".Main" />
        <service android:name=".Told" />
        <service android:name=".Stopped" android:stopWithTask="true" />"#;
    system.install_stand_in(&manifest("org.app", components));
    system.ok(&["am", "start", "-W", "-n", "org.app/.Main"]);
    system.ok(&["am", "startservice", "org.app/.Told"]);
    system.ok(&["am", "startservice", "org.app/.Stopped"]);
    system.wait_idle();
    system.clear_logs();
    let task = system.json(&["dumpsys", "activity", "activities", "--json"])[0]["id"].as_i64();
    assert!(system.activity_manager().remove_task(task.unwrap().try_into().unwrap()).unwrap());
    system.wait_idle();
    let mut callbacks = system.callbacks();
    callbacks.retain(|callback| !callback.starts_with("Main."));
    assert_eq!(callbacks, ["Told.onTaskRemoved", "Stopped.onDestroy"]);
}

#[test]
fn a_thousand_starts_for_a_process_that_is_not_running_start_it_once() {
    let system = boot();
    let manager = system.activity_manager();
    for _ in 0..1000 {
        manager.start_service(None, &scripted("many"), None, 0).unwrap();
    }
    let starts = (1..=1000).map(|id| format!("start many #{id}"));
    assert_eq!(said(&system), ["create".to_owned()].into_iter().chain(starts).collect::<Vec<_>>());
}

/// Sends 200 starts, which are about twice what a queue holds.
fn overfill_queue(system: &System) {
    for _ in 0..200 {
        start(system, &scripted("big").extra("bytes", vec![0_u8; 20_000]));
    }
}

#[test]
fn a_burst_that_overfills_a_process_s_queue_waits_for_it() {
    let system = boot_with(&["deadline.unread=1min"]);
    start(&system, &scripted("first"));
    said(&system);
    let pid = system.pid_of(PACKAGE).unwrap();
    harness::signal(pid, Signal::SIGSTOP);
    overfill_queue(&system);
    harness::signal(pid, Signal::SIGCONT);
    assert_eq!(said(&system), (2..=201).map(|id| format!("start big #{id}")).collect::<Vec<_>>());
    assert_eq!(system.pid_of(PACKAGE), Some(pid));
}

#[test]
fn a_process_that_leaves_its_queue_full_is_killed() {
    let system = boot_with(&["deadline.unread=50ms"]);
    start(&system, &scripted("first"));
    said(&system);
    let pid = system.pid_of(PACKAGE).unwrap();
    harness::signal(pid, Signal::SIGSTOP);
    overfill_queue(&system);
    system.wait_for_log("its queue has been full for 50ms");
    harness::wait_for_exit(pid);
}

#[test]
fn an_intent_that_is_too_large_or_holds_a_descriptor_is_refused() {
    let system = boot_with(&["limit.intent-bytes=1000"]);
    let file =
        ParcelFileDescriptor::from(std::os::fd::OwnedFd::from(tempfile::tempfile().unwrap()));
    for (extra, expected) in [
        (Extra::from(vec![0_u8; 1000]), "bytes, and the limit is 1000"),
        (Extra::FileDescriptor(file), "File descriptors passed in the intent"),
    ] {
        let intent = scripted("-").extra("x", extra);
        let error = system.activity_manager().start_service(None, &intent, None, 0).unwrap_err();
        let exception = error.exception().unwrap();
        assert_eq!(exception.kind(), ExceptionKind::IllegalArgument);
        assert!(exception.message().contains(expected), "{error}");
    }
    assert_eq!(said(&system), NOTHING);
}
