//! `boot`, `shutdown`, `am` and `dumpsys`: what they print and how they exit.

use std::fs;
use std::path::Path;

use bindery_proto::host::Home;

use crate::harness::{self, Output, Signal, System};

const COMPONENTS: &str = r#"
    <activity android:name=".Main" android:launchMode="singleTop" android:exported="true">
        <intent-filter>
            <action android:name="android.intent.action.MAIN" />
            <category android:name="android.intent.category.LAUNCHER" />
        </intent-filter>
    </activity>
    <activity android:name=".Viewer" android:exported="true">
        <intent-filter>
            <action android:name="android.intent.action.VIEW" />
            <category android:name="android.intent.category.DEFAULT" />
            <data android:scheme="note" />
        </intent-filter>
    </activity>
    <service android:name=".Sync" />
    <receiver android:name=".Ear" />"#;

fn system_with_app() -> System {
    let system = System::boot();
    system.install_stand_in(&harness::manifest("org.a", COMPONENTS));
    system
}

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

#[track_caller]
fn assert_fails(output: &Output, status: i32, message: &str) {
    assert!(output.status == status && output.stderr.contains(message), "{output:#?}");
}

/// Ends a detached daemon that a failing test would leave behind.
struct Detached<'a>(&'a Path);

impl Drop for Detached<'_> {
    fn drop(&mut self) {
        let _ = harness::command_in(self.0, &["shutdown"]).output();
    }
}

#[test]
fn a_detached_system_runs_until_it_is_shut_down() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path().join("a long name ".repeat(15)).join("ü".repeat(100));
    let run = |line| harness::finish(harness::command_in(&home, &words(line)));

    let _daemon = Detached(&home);
    // Through pipes, which the daemon must not keep open.
    let booted = harness::command_in(&home, &["boot", "--detach"]).output().unwrap();
    assert!(booted.status.success(), "{booted:?}");
    let pid = Home::new(&home).daemon_pid().unwrap().expect("a daemon");
    assert!(String::from_utf8_lossy(&booted.stdout).contains(&format!("(pid {pid})")));

    for second in ["boot", "boot --detach"] {
        assert_fails(&run(second), 1, "already running");
    }
    assert_eq!(run("am wait-idle").status, 0);
    assert_eq!(run("shutdown").status, 0);
    assert_eq!(Home::new(&home).daemon_pid().unwrap(), None);
    assert_fails(&run("shutdown"), 1, "no system is running");
}

#[test]
fn a_relative_home_is_found_from_the_working_folder() {
    let system = System::boot();
    let mut command = harness::command_in("home".as_ref(), &["am", "wait-idle"]);
    command.current_dir(system.scratch());
    assert_eq!(harness::finish(command).status, 0);
}

#[test]
fn a_home_may_be_longer_than_a_sockets_address() {
    let system = System::boot_in(vec!["long".repeat(60); 12].join("/"));
    system.install_stand_in(&harness::manifest("org.a", COMPONENTS));
    system.ok(&words("am start -W -n org.a/.Main"));
    system.wait_for_callback("Main.onResume");
}

#[test]
fn a_home_that_cannot_be_made_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let home = file.path().join("home");
    let output = harness::finish(harness::command_in(&home, &["boot", "--detach"]));
    assert_fails(&output, 1, &format!("Error: cannot use {home:?}"));
}

#[test]
fn a_signal_shuts_the_system_down() {
    let mut system = system_with_app();
    for signal in [Signal::SIGTERM, Signal::SIGINT] {
        system.ok(&words("am start -W -n org.a/.Main"));
        let app = system.pid_of("org.a").unwrap();
        harness::signal(system.daemon_pid(), signal);
        harness::wait_for_exit(system.daemon_pid());
        assert!(!fs::exists(format!("/proc/{app}")).unwrap());
        system.reboot();
    }
}

#[test]
fn without_a_system_the_next_step_is_given() {
    for line in ["am start org.a", "am wait-idle", "logcat", "dumpsys contexts", "shutdown"] {
        let output = harness::bindery(&words(line));
        assert_fails(&output, 1, "bindery boot");
        assert_eq!(output.stdout, "");
    }
}

#[test]
fn usage_errors_need_no_system_and_exit_with_2() {
    let cases = [
        ("am start", "No intent supplied"),
        ("am broadcast -a A --ei count many", "\"many\""),
        ("am startservice -n nothing", "nothing"),
        ("am force-stop --user me org.a", "`current`"),
        ("am config colour=red", "the keys are"),
        ("am config fontScale=NaN", "from 0.1 to 10"),
        ("dumpsys activity everything", "processes"),
        ("boot --detach --set limit.processes=0", "limit.processes"),
        ("logcat tag:Q", "tag:Q"),
        ("frobnicate", "frobnicate"),
    ];
    for (line, message) in cases {
        assert_fails(&harness::bindery(&words(line)), 2, message);
    }
}

#[test]
fn am_start_prints_what_android_does() {
    let system = system_with_app();
    let output = system.ok(&words("am start -W -n org.a/.Main --es k v"));
    let lines: Vec<_> =
        output.lines().map(|line| line.trim_end_matches(char::is_numeric)).collect();
    let expected = [
        "Starting: Intent { cmp=org.a/.Main (has extras) }",
        "Status: ok",
        "Activity: org.a/.Main",
        "ThisTime: ",
        "TotalTime: ",
        "WaitTime: ",
        "Complete",
    ];
    assert_eq!(lines, expected);
    assert!(system.callbacks().contains(&"Main.onResume".to_owned()));

    let again = system.ok(&words("am start -n org.a/.Main"));
    assert!(again.contains("\nWarning: Activity not started, "), "{again}");

    let before = system.pid_of("org.a").unwrap();
    let restarted = system.ok(&words("am start -S -W note:1"));
    assert!(restarted.starts_with("Stopping: org.a\nStarting: Intent { act="), "{restarted}");
    assert_ne!(system.wait_for_callback("Viewer.onResume").pid, before);
}

#[test]
fn a_bare_package_starts_its_launcher_activity() {
    let system = system_with_app();
    assert!(system.ok(&words("am start -W org.a")).contains("Activity: org.a/.Main\n"));
}

#[test]
fn what_does_not_exist_is_a_failure() {
    let system = system_with_app();
    let cases = [
        ("am start -n org.a/.Gone", "Error: Activity class {org.a/org.a.Gone} does not exist.\n"),
        ("am start -W -a NONE", "Error: Activity not started, unable to resolve Intent { act=NONE"),
        ("am start org.gone", "unable to resolve"),
        ("am startservice -n org.a/.Gone", "Error: Not found; no service started.\n"),
        ("am stopservice -n org.a/.Sync", "Service not stopped: was not running.\n"),
    ];
    for (line, message) in cases {
        assert_fails(&system.run(&words(line)), 1, message);
    }
}

#[test]
fn a_package_that_is_not_installed_is_named_with_the_nearest_that_is() {
    let system = system_with_app();
    let near = "org.aa is not installed; did you mean org.a?\n";
    for line in ["am start org.aa", "am start -W -n org.aa/.Main", "am startservice org.aa/.Sync"] {
        assert_fails(&system.run(&words(line)), 1, near);
    }
    assert_fails(&system.run(&words("am start com.other")), 1, "`bindery pm list packages`");
    for verb in ["force-stop", "kill"] {
        let absent = system.run(&["am", verb, "org.aa"]);
        assert_eq!((absent.status, absent.stderr), (0, format!("Warning: {near}")));
        assert_eq!(system.run(&["am", verb, "org.a"]).stderr, "");
    }
    assert!(!system.run(&words("am start -n org.a/.Gone")).stderr.contains("not installed"));
}

#[test]
fn services_and_broadcasts_print_what_android_does() {
    let system = system_with_app();
    let started = system.ok(&words("am startservice -n org.a/.Sync"));
    assert_eq!(started, "Starting service: Intent { cmp=org.a/.Sync }\n");
    let stopped = system.run(&words("am stopservice -n org.a/.Sync"));
    assert_eq!(stopped.stdout, "Stopping service: Intent { cmp=org.a/.Sync }\n");
    assert_eq!((stopped.status, stopped.stderr.as_str()), (0, "Service stopped\n"));
    system.wait_for_callback("Sync.onDestroy");

    let sent = system.ok(&words("am broadcast -a PING -n org.a/.Ear"));
    let expected =
        "Broadcasting: Intent { act=PING cmp=org.a/.Ear }\nBroadcast completed: result=0\n";
    assert_eq!(sent, expected);
    assert!(system.callbacks().contains(&"Ear.onReceive".to_owned()));
}

#[test]
fn kill_spares_what_is_in_front_and_force_stop_does_not() {
    let system = system_with_app();
    system.ok(&words("am start -W -n org.a/.Main"));
    let pid = system.pid_of("org.a");
    assert_eq!(system.ok(&words("am kill org.a")), "");
    system.wait_idle();
    assert!(pid.is_some() && system.pid_of("org.a") == pid);
    assert_eq!(system.ok(&words("am force-stop org.a")), "");
    assert_eq!(system.pid_of("org.a"), None);
}

#[test]
fn wait_idle_names_what_is_under_way() {
    let system = system_with_app();
    system.ok(&words("am start -W -n org.a/.Main"));
    harness::signal(system.pid_of("org.a").unwrap(), Signal::SIGSTOP);
    system.ok(&words("am startservice -n org.a/.Sync"));
    assert_fails(&system.run(&words("am wait-idle --timeout 1")), 1, "Sync");
}

#[test]
fn config_changes_what_is_named_and_keeps_the_rest() {
    let system = System::boot();
    assert_eq!(system.ok(&words("am config locale=pt_BR uiMode=night fontScale=1.5")), "");
    system.ok(&words("am config density=320"));
    let expected = "locale=pt-BR orientation=landscape uiMode=night fontScale=1.5 density=320";
    assert_eq!(words(&system.ok(&words("am config"))), words(expected));
}

#[test]
fn dumpsys_prints_for_people_and_for_scripts() {
    let system = system_with_app();
    system.ok(&words("am start -W -n org.a/.Main"));
    let pid = system.pid_of("org.a").unwrap().to_string();
    for line in ["dumpsys activity processes", "dumpsys activity", "dumpsys contexts"] {
        let text = system.ok(&words(line));
        assert!(words(&text).contains(&pid.as_str()) && !text.contains('"'), "{text}");
    }
    let all = system.json(&words("dumpsys --json activity"));
    assert_eq!(all["activities"][0]["activities"][0]["component"], "org.a/org.a.Main");
}

#[test]
fn every_dumpsys_has_both_forms() {
    let system = system_with_app();
    system.ok(&words("am start -W --user current -n org.a/.Main"));
    system.ok(&words("am startservice --user 0 -n org.a/.Sync"));
    system.wait_idle();
    let cases = [
        ("activity activities", "org.a/org.a.Main"),
        ("activity services", "org.a/org.a.Sync"),
        ("activity broadcasts", "sticky"),
        ("activity providers", ""),
        ("package", "org.a"),
        ("window", "Main"),
        ("notification", "channels"),
        ("binder", "org.a"),
        ("meminfo", "org.a"),
    ];
    for (subject, expected) in cases {
        let text = system.ok(&words(&format!("dumpsys {subject}")));
        let json = system.json(&words(&format!("dumpsys {subject} --json"))).to_string();
        assert!(text.contains(expected) && json.contains(expected), "{subject}: {text} {json}");
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly_and_its_work_is_done() {
    let system = system_with_app();
    for line in ["am start -W -n org.a/.Main", "dumpsys activity", "logcat -d -b all"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = system.command(&words(line)).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    }
    assert!(system.pid_of("org.a").is_some());
}
