//! `oom_adj`: what each process is worth, and that the kernel knows it.

use std::fs;

use super::*;

fn kernel_score(pid: i32) -> i64 {
    fs::read_to_string(format!("/proc/{pid}/oom_score_adj")).unwrap().trim().parse().unwrap()
}

/// The `oom_adj` of these processes, after a check that the kernel has that of every process.
#[track_caller]
fn ranks<const N: usize>(system: &System, names: [&str; N]) -> [i64; N] {
    system.wait_idle();
    // Without privilege no score goes below the daemon's own.
    let floor = kernel_score(system.daemon_pid());
    let mut processes = Vec::new();
    // A provider is let go a little after its last use, which may be between the two looks.
    eventually("the kernel has each oom_adj", || {
        processes = dump(system, &["processes"]);
        let wanted = |row: &Value| row["oom_adj"].as_i64().unwrap().max(floor);
        processes.iter().all(|row| kernel_score(pid_in(row)) == wanted(row))
    });
    names.map(|name| {
        let process = processes.iter().find(|row| row["name"] == name).expect(name);
        process["oom_adj"].as_i64().unwrap()
    })
}

#[test]
fn what_a_process_runs_gives_its_rank() {
    let system = boot(&[], &["org.a", "org.b"]);
    let home = r#"<activity android:name=".Home"><intent-filter>
        <action android:name="android.intent.action.MAIN"/>
        <category android:name="android.intent.category.HOME"/>
        <category android:name="android.intent.category.DEFAULT"/></intent-filter></activity>
        <activity android:name=".Glass" android:process=":glass" android:taskAffinity=""
            android:theme="@android:style/Theme.Translucent"/>"#;
    system.install_stand_in(&manifest("org.home", home));
    system.install_test_app(&manifest_of("org.heavy", r#"android:cantSaveState="true""#));
    system.install_test_app(&manifest_of("org.kept", r#"android:persistent="true""#));
    system.ok(&["input", "keyevent", "HOME"]);
    system.wait_idle();
    for package in ["org.heavy", "org.a", "org.b"] {
        show(&system, package);
    }
    let all = ["org.kept", "org.b", "org.heavy", "org.home", "org.a"];
    assert_eq!(ranks(&system, all), [-800, 0, 400, 600, 700]);

    system.ok(&["am", "start", "-W", "-n", "org.home/.Glass"]);
    assert_eq!(ranks(&system, ["org.home:glass", "org.b"]), [0, 100]);
    start(&system, "org.a", "nothing");
    assert_eq!(ranks(&system, ["org.a"]), [500]);
    start(&system, "org.a", "foreground");
    assert_eq!(ranks(&system, ["org.a"]), [200]);
}

#[test]
fn no_process_is_safer_than_those_that_it_would_die_with() {
    check_the_scores_of_zygotes(&System::boot());
}

/// Says most where the daemon may lower scores.
pub(crate) fn check_the_scores_of_zygotes(system: &System) {
    let kept = manifest("org.kept", "")
        .replace("<application>", r#"<application android:persistent="true">"#);
    system.install_stand_in(&kept);
    system.install_stand_in(&manifest("org.a", r#"<service android:name=".Worker"/>"#));
    system.ok(&["am", "startservice", "-n", "org.a/.Worker"]);
    assert_eq!(ranks(system, ["org.kept", "org.a"]), [-800, 500]);
    let floor = kernel_score(system.daemon_pid());
    let processes = crate::harness::descendants(system.daemon_pid());
    for (title, score) in [("forker", floor), ("zygote org.kept", -800), ("zygote org.a", 0)] {
        let pid = processes.iter().find(|process| process.title == title).expect(title).pid;
        eventually(title, || kernel_score(pid) == score.max(floor));
    }
}

#[test]
fn the_kernel_is_told_without_anybody_asking() {
    let system = boot(&["deadline.service-foreground=60min"], &["org.a"]);
    let floor = kernel_score(system.daemon_pid());
    start(&system, "org.a", "nothing");
    let pid = system.wait_for_callback("Worker.onStartCommand").pid;
    eventually("a service's score", || kernel_score(pid) == floor.max(500));
    start(&system, "org.a", "relay");
    eventually("a callback's score", || kernel_score(pid) == floor.max(0));
}

#[test]
fn a_service_that_nobody_asks_for_grows_old() {
    let system = boot(&["deadline.service-inactivity=0ms"], &["org.a"]);
    start(&system, "org.a", "nothing");
    assert_eq!(ranks(&system, ["org.a"]), [800]);
}

#[test]
fn a_host_rises_as_far_as_the_flags_of_the_binding_let_it() {
    let system = boot(&[], &["org.client", "org.host"]);
    show(&system, "org.client");
    for (flags, rank) in [
        (BindFlags::empty(), 100),
        (BindFlags::IMPORTANT, 0),
        (BindFlags::IMPORTANT | BindFlags::NOT_FOREGROUND, 100),
        (BindFlags::NOT_PERCEPTIBLE, 250),
        (BindFlags::ALLOW_OOM_MANAGEMENT, 500),
        (BindFlags::WAIVE_PRIORITY, 900),
    ] {
        bind(&system, "org.client", "org.host", flags);
        assert_eq!(ranks(&system, ["org.host"]), [rank], "{flags:?}");
        order(&system, "org.client", "let-go", "");
        assert_eq!(ranks(&system, ["org.host"]), [900]);
    }
}

#[test]
fn ranks_pass_through_bindings_and_providers_and_a_cycle_does_not_hold_itself_up() {
    let all = ["org.a", "org.b", "org.c", "org.d"];
    let system = boot(&[], &all);
    show(&system, "org.a");
    order(&system, "org.a", "hold", "org.b");
    bind(&system, "org.b", "org.c", BindFlags::empty());
    order(&system, "org.c", "hold", "org.d");
    bind(&system, "org.d", "org.b", BindFlags::IMPORTANT);
    assert_eq!(ranks(&system, all), [0, 0, 100, 100]);

    let cycle = ["org.b", "org.c", "org.d"];
    let is_cached = || ranks(&system, cycle).iter().all(|rank| *rank >= 900);
    order(&system, "org.a", "let-go", "");
    eventually("the cycle falls", is_cached);
    start(&system, "org.c", "nothing");
    assert_eq!(ranks(&system, cycle), [500; 3]);

    system.ok(&["am", "stopservice", &component("org.c", "Worker")]);
    bind(&system, "org.a", "org.d", BindFlags::empty());
    assert_eq!(ranks(&system, cycle), [100; 3]);
    system.ok(&["am", "force-stop", "org.a"]);
    assert!(is_cached());
}

#[test]
fn cached_processes_are_ordered_by_use_and_the_oldest_goes_beyond_the_bound() {
    let system = boot(&["memory.cached-processes=2"], &["org.a", "org.b", "org.c", "org.busy"]);
    start(&system, "org.busy", "nothing");
    for package in ["org.a", "org.b", "org.a"] {
        ring(&system, package);
    }
    assert_eq!(ranks(&system, ["org.a", "org.b"]), [900, 910]);

    ring(&system, "org.c");
    assert_eq!(running(&system), ["org.a", "org.busy", "org.c"]);
    assert_eq!(ranks(&system, ["org.c", "org.a"]), [900, 910]);
    assert_eq!(last_exit(&system)["description"], "too many cached processes; the limit is 2");
}
