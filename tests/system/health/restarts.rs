//! Back-off, bad processes and persistent apps.

use super::*;

const PERSISTENT: &str = r#"android:persistent="true""#;

/// The delays in milliseconds that the log has announced.
fn delays(system: &System) -> Vec<u64> {
    let delay = |message: &str| {
        let rest = message.strip_prefix("Scheduling restart of ")?;
        rest.rsplit_once(" in ")?.1.strip_suffix("ms")?.parse().ok()
    };
    system.log().iter().filter_map(|line| delay(&line.message)).collect()
}

#[track_caller]
fn wait_for_count(system: &System, callback: &str, count: usize) {
    system.wait_for_nth_callback(callback, count - 1);
    system.wait_idle();
}

#[test]
fn a_service_waits_four_times_as_long_after_each_kill_unless_it_has_run_for_long() {
    for (reset, expected) in [("60min", [5, 20, 80]), ("0ms", [5, 5, 5])] {
        let reset = format!("deadline.service-reset={reset}");
        let system = boot(&["deadline.service-restart=5ms", &reset], &["org.a"]);
        start(&system, "org.a", "nothing");
        for runs in 1..=3 {
            wait_for_count(&system, "Worker.onStartCommand", runs);
            kill(&system, "org.a");
        }
        wait_for_count(&system, "Worker.onStartCommand", 4);
        assert_eq!(delays(&system), expected);
    }
}

#[test]
fn pending_restarts_keep_their_distance_and_a_binding_ends_the_wait() {
    let settings = [NO_RESTARTS, "deadline.service-restart-spacing=60min"];
    let system = boot(&settings, &["org.a", "org.b"]);
    for package in ["org.a", "org.b"] {
        start(&system, package, "nothing");
        system.wait_idle();
        kill(&system, package);
    }
    let minutes: Vec<_> = delays(&system).iter().map(|ms| ms.div_ceil(600_000) * 10).collect();
    assert_eq!(minutes, [60, 120]);

    bind(&system, "org.a", "org.b", BindFlags::empty());
    assert_eq!(running(&system), ["org.a", "org.b"]);
}

#[test]
fn a_process_that_crashes_twice_stays_down_until_the_user_launches_it() {
    let system = boot(&["deadline.crash-interval=60min"], &["org.a", "org.client"]);
    for _ in 0..2 {
        ring(&system, "org.a");
        system.ok(&["am", "crash", "org.a"]);
    }
    system.wait_for_log("Process org.a has crashed too many times");
    ring(&system, "org.a");
    let orders = ["content", "call", "--uri", "content://org.client", "--method", "bind"];
    let refused = system.run(&[&orders[..], &["--arg", "org.a 1"]].concat());
    assert!(refused.stderr.contains("process org.a is bad"), "{refused:?}");
    assert_eq!(running(&system), ["org.client"]);

    show(&system, "org.a");
    kill(&system, "org.a");
    ring(&system, "org.a");
    assert!(system.pid_of("org.a").is_some());
}

#[test]
fn crashes_that_lie_far_apart_are_forgiven() {
    let settings = ["deadline.crash-interval=0ms", "deadline.service-reset=0ms"];
    let system = boot(&[&settings[..], &["deadline.service-restart=1ms"]].concat(), &["org.a"]);
    start(&system, "org.a", "nothing");
    for runs in 1..=3 {
        wait_for_count(&system, "Worker.onStartCommand", runs);
        system.ok(&["am", "crash", "org.a"]);
    }
    wait_for_count(&system, "Worker.onStartCommand", 4);
}

#[test]
fn a_persistent_app_runs_from_install_and_boot_on_and_after_any_death() {
    let mut system = System::boot_with(&["deadline.service-restart=0ms"]);
    system.install_test_app(&manifest_of("org.a", PERSISTENT));
    system.wait_idle();
    assert_eq!(dump(&system, &["processes"])[0]["oom_adj"], -800);
    system.reboot();
    system.wait_idle();

    let am = |verb| drop(system.ok(&["am", verb, "org.a"]));
    let update = || system.install_test_app(&manifest_of("org.a", PERSISTENT));
    let ends: [&dyn Fn(); 5] = [
        &|| kill(&system, "org.a"),
        &|| am("crash"),
        &|| am("crash"),
        &|| am("force-stop"),
        &update,
    ];
    for (deaths, end) in ends.into_iter().enumerate() {
        am("kill");
        assert_eq!(exits(&system).len(), deaths);
        end();
        wait_for_count(&system, "App.onCreate", deaths + 2);
        assert_eq!(running(&system), ["org.a"]);
    }

    system.ok(&["pm", "disable", "org.a"]);
    system.wait_idle();
    assert!(running(&system).is_empty());
    system.ok(&["pm", "enable", "org.a"]);
    system.wait_idle();
    assert_eq!(running(&system), ["org.a"]);
    system.ok(&["pm", "uninstall", "org.a"]);
    system.wait_idle();
    assert!(running(&system).is_empty());
}

#[test]
fn a_persistent_app_that_dies_at_its_start_waits_until_an_update_mends_it() {
    let system = System::boot_with(&[NO_RESTARTS, "deadline.service-reset=60min"]);
    let sound = manifest_of("org.a", PERSISTENT);
    system.install_test_app(&sound.replace("test.health.App", "test.failures.Broken"));
    system.wait_for_log("Scheduling restart of persistent app org.a in 3600000ms");
    system.wait_idle();
    assert_eq!(column(&exits(&system), "reason"), ["CRASH"; 2]);

    system.install_test_app(&sound);
    system.wait_idle();
    assert_eq!(running(&system), ["org.a"]);
}
