use super::*;

#[test]
fn the_start_mode_decides_what_follows_a_kill() {
    let table: [(&str, &[&str]); 4] = [
        ("sticky", &["create", "start null #2"]),
        ("compatibility", &["create"]),
        ("redeliver", &["create", "start redeliver #1 redelivery"]),
        ("not-sticky", &[]),
    ];
    let system = boot();
    for (mode, expected) in table {
        start(&system, &scripted(mode));
        said(&system);
        kill(&system, PACKAGE);
        if !expected.is_empty() {
            system.wait_for_callback("Scripted.onCreate");
        }
        assert_eq!(said(&system), expected, "{mode}");
        assert_eq!(stop(&system), !expected.is_empty());
        said(&system);
    }
}

#[test]
fn a_killed_stand_in_comes_back_with_the_default_delay() {
    let system = System::boot();
    system.install_stand_in(&manifest("org.app", r#"<service android:name=".Sticky" />"#));
    system.ok(&["am", "startservice", "org.app/.Sticky"]);
    system.wait_idle();
    let old = system.pid_of("org.app").unwrap();
    system.clear_logs();
    kill(&system, "org.app");
    system.wait_for_log("Scheduling restart of service org.app/.Sticky in 1000ms");
    assert_ne!(system.wait_for_callback("Sticky.onStartCommand").pid, old);
    assert!(!system.callbacks().contains(&"Sticky.onDestroy".to_owned()));
}

#[test]
fn a_pending_restart_does_not_keep_the_system_busy_and_a_start_skips_it() {
    let system = boot_with(&["deadline.service-restart=60min"]);
    start(&system, &scripted("one"));
    said(&system);
    kill(&system, PACKAGE);
    assert_eq!(said(&system), NOTHING);
    assert_eq!(services(&system)[0]["state"], "restarting");
    start(&system, &scripted("two"));
    assert_eq!(said(&system), ["create", "start two #2"]);
}

#[test]
fn a_client_is_connected_again_to_the_new_process() {
    let system = boot();
    let connection = Connection::to(&system, "x");
    let old = connection.connected();
    kill(&system, PACKAGE);
    connection.expect(ConnectionEvent::DISCONNECTED);
    connection.connected().ping().unwrap();
    assert!(old.ping().unwrap_err().is_dead_object());
}

#[test]
fn a_service_that_crashes_at_its_start_is_given_up() {
    let system = boot();
    let broken = Intent::new().component("org.test.services/.Broken").unwrap();
    let connection = Connection::new();
    connection.bind(&system, &broken, BindFlags::AUTO_CREATE).unwrap();
    connection.expect(ConnectionEvent::BINDING_DIED);
    system.wait_idle();
    assert!(services(&system).is_empty());
    let log = system.log();
    let crashes = log.iter().filter(|line| line.message.contains("FATAL EXCEPTION"));
    assert_eq!(crashes.count(), 2);
    assert!(log.len() < 30, "{log:#?}");
}

#[test]
fn a_fault_signal_counts_as_a_crash() {
    let system = boot();
    start(&system, &scripted("one"));
    for _ in 0..2 {
        let pid = system.wait_for_callback("Scripted.onStartCommand").pid;
        said(&system);
        harness::signal(pid, Signal::SIGABRT);
    }
    system.wait_for_log("Stopping service org.test.services/.Scripted: its process keeps crashing");
}

#[test]
fn a_start_that_hangs_is_reported_and_retried_while_other_apps_go_on() {
    let system = boot_with(&["deadline.service-foreground=3s"]);
    system.install_stand_in(&manifest("org.other", r#"<activity android:name=".Main" />"#));
    start(&system, &scripted("hang"));
    system.wait_for_log("start hang #1");
    system.ok(&["am", "start", "-W", "-n", "org.other/.Main"]);
    let report =
        system.wait_for_log("executing service org.test.services/.Scripted (onStartCommand)");
    assert!(report.message.starts_with("ANR in org.test.services\n"), "{report:?}");
    system.wait_for_log("start hang #1 retry");
}

#[test]
fn wait_idle_names_the_callback_that_has_not_returned() {
    let system = boot();
    start(&system, &scripted("hang"));
    system.wait_for_log("start hang #1");
    let under_way = system.activity_manager().wait_for_idle(0).unwrap();
    assert_eq!(under_way, ["executing service org.test.services/.Scripted (onStartCommand)"]);
}

#[test]
fn force_stop_ends_a_service_without_callbacks_or_restart() {
    let system = boot();
    start(&system, &scripted("sticky"));
    let connection = Connection::to(&system, "x");
    let binder = connection.connected();
    said(&system);
    system.ok(&["am", "force-stop", PACKAGE]);
    assert!(binder.ping().is_err());
    connection.expect(ConnectionEvent::DISCONNECTED);
    connection.expect(ConnectionEvent::BINDING_DIED);
    assert_eq!(said(&system), NOTHING);
    assert!(services(&system).is_empty());
}

#[test]
fn an_uninstall_ends_the_bindings_to_a_package() {
    let system = boot();
    let connection = Connection::to(&system, "x");
    connection.connected();
    system.ok(&["pm", "uninstall", PACKAGE]);
    connection.expect(ConnectionEvent::DISCONNECTED);
    connection.expect(ConnectionEvent::BINDING_DIED);
    assert_eq!(system.pid_of(PACKAGE), None);
}

#[test]
fn a_foreground_client_raises_the_process_of_its_service() {
    let system = boot();
    system.install_stand_in(&manifest("org.client", r#"<activity android:name=".Main" />"#));
    let oom_adj = |name: &str| {
        system.wait_idle();
        let processes = system.json(&["dumpsys", "activity", "processes", "--json"]);
        processes.as_array().unwrap().iter().find(|it| it["name"] == name).unwrap()["oom_adj"]
            .clone()
    };
    start(&system, &scripted("one"));
    assert_eq!(oom_adj(PACKAGE), 500);
    system.ok(&["am", "start", "-W", "-n", "org.client/.Main"]);
    system.ok(&["stand-in", "org.client/.Main", "bind-service", "-n", SCRIPTED]);
    assert_eq!((oom_adj("org.client"), oom_adj(PACKAGE)), (0.into(), 100.into()));
    system.ok(&["stand-in", "org.client/.Main", "unbind-service"]);
    stop(&system);
    assert_eq!(oom_adj(PACKAGE), 900);
}
