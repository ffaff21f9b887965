//! What an app is charged for, and what happens at its limits.

use std::fs;
use std::process::Command;

use bindery_proto::app::{PendingIntentKind, PendingIntentRequest};
use bindery_proto::{Bundle, Intent, PendingIntentFlags, Value};

use super::{account, stand_in};
use crate::harness::{Footprint, System, eventually, wait_for_exit};

#[test]
fn the_dump_shows_what_an_app_holds_until_it_is_stopped() {
    let system = System::boot();
    stand_in(&system, "org.a", "");
    stand_in(&system, "org.b", "");
    let data = format!("data:{}", "x".repeat(100_000));
    system.ok(&["stand-in", "org.a/.Work", "bind-service", "-n", "org.b/.Work", "-d", &data]);
    let (client, host) = (account(&system, "org.a"), account(&system, "org.b"));
    assert!(client["bytes"].as_u64() > Some(100_000), "{client:#}");
    assert_eq!(client["waiting_for"][0]["uid"], host["uid"]);
    assert_eq!((&host["bytes"], &host["descriptors"]), (&0.into(), &13.into()));
    assert!(system.ok(&["dumpsys", "quota"]).contains("service bindings"));

    system.ok(&["pm", "uninstall", "org.a"]);
    system.ok(&["am", "force-stop", "org.b"]);
    system.wait_idle();
    let rows = system.json(&["dumpsys", "quota", "--json"]);
    let held = rows.as_array().unwrap().iter().map(|row| [&row["bytes"], &row["descriptors"]]);
    assert!(held.flatten().all(|amount| amount == 0), "{rows:#}");
}

#[test]
fn a_process_takes_no_more_descriptors_than_its_app_is_charged() {
    let system = System::boot_with(&["start.spares=0"]);
    stand_in(&system, "org.first", "");
    let count = || Footprint::of(system.daemon_pid()).fds.len() as u64;
    let before = count();
    let others =
        (0..3).map(|n| format!(r#"<service android:name=".S{n}" android:process=":p{n}"/>"#));
    stand_in(&system, "org.a", &others.collect::<String>());
    (0..3).for_each(|n| _ = system.ok(&["am", "startservice", &format!("org.a/.S{n}")]));
    system.wait_idle();
    let charged = account(&system, "org.a")["descriptors"].as_u64().unwrap();
    eventually(|| match count() - before {
        used if used <= charged => Ok(()),
        used => Err(format!("it is charged {charged} descriptors, and takes {used}")),
    });
}

#[test]
fn one_apps_processes_leave_descriptors_for_the_others() {
    let mut system = System::unbooted();
    let boot = system.command(&["boot", "--until-stdin-closes"]);
    let mut limited = Command::new("sh");
    limited.args(["-c", r#"ulimit -n 300 && exec "$0" "$@""#]).arg(boot.get_program());
    limited.args(boot.get_args()).envs(boot.get_envs().filter_map(|(key, it)| Some((key, it?))));
    system.reboot_by(limited);

    let others =
        (0..40).map(|n| format!(r#"<service android:name=".S{n}" android:process=":p{n}"/>"#));
    stand_in(&system, "org.greedy", &others.collect::<String>());
    let start = |n| system.run(&["am", "startservice", &format!("org.greedy/.S{n}")]);
    let refusal = (0..40).map(start).find(|output| output.status != 0).expect("a refusal");
    assert!(refusal.stderr.contains("of the daemon's descriptors"), "{refusal:?}");
    stand_in(&system, "org.other", "");
    system.start_activity("org.other/.Main");
}

#[test]
fn values_that_are_small_on_the_wire_take_no_more_in_the_daemon() {
    let system = System::boot();
    let (manager, before) =
        (system.activity_manager(), Footprint::private_kib(system.daemon_pid()));
    let request = PendingIntentRequest {
        intent: Intent::new().extra("nulls", Value::List(vec![Value::Null; 100_000])),
        kind: PendingIntentKind::BROADCAST,
        flags: PendingIntentFlags::IMMUTABLE.bits(),
        ..Default::default()
    };
    let make = |request_code| {
        manager.get_intent_sender(&PendingIntentRequest { request_code, ..request.clone() }, 0)
    };
    let held: Vec<_> = (0..20).map(|code| make(code).unwrap()).collect();
    // As values they would take 92 MiB.
    let grown = Footprint::private_kib(system.daemon_pid()) - before;
    assert!(grown < 20 << 10, "{grown} KiB");
    assert!(account(&system, "android")["bytes"].as_u64() > Some(2_000_000));
    drop(held);
    eventually(|| match account(&system, "android") {
        row if row["bytes"] == 0 => Ok(()),
        row => Err(format!("{row:#}")),
    });
}

#[test]
fn extras_that_their_receiver_could_not_read_are_refused() {
    let system = System::boot();
    stand_in(&system, "org.a", "");
    let start = |depth| {
        let extras = (1..depth).fold(Bundle::new(), |inner, _| Bundle::new().with("inner", inner));
        let intent = Intent::new().component("org.a/.Work").unwrap().extras(extras);
        system.activity_manager().start_service(None, &intent, None, 0)
    };
    let refusal = start(125).unwrap_err().to_string();
    assert!(refusal.contains("nest 125 deep, and the limit is 120"), "{refusal}");
    start(120).unwrap();
    system.wait_for_nth_callback("Work.onStartCommand", 1);
}

#[test]
fn an_apps_mistakes_push_the_systems_lines_out_of_no_log() {
    let mut system = System::boot_with(&["log.main-bytes=64KiB", "log.file-bytes=32KiB"]);
    system.reboot_with(|boot| boot.arg("--in-background"));
    stand_in(&system, "org.good", "");
    stand_in(&system, "org.bad", "");
    system.start_activity("org.good/.Main");
    system.ok(&["stand-in", "org.good/.Main", "panic"]);
    system.wait_for_log("Force removing org.good");
    for number in 0..40 {
        let typo = format!("org.bad/.Typo{number}{}", "x".repeat(4_000));
        system.ok(&["stand-in", "org.bad/.Work", "broadcast", "-n", &typo]);
    }
    let log = system.ok(&["logcat", "-d", "-b", "main"]);
    assert!(log.contains("Force removing org.good") && !log.contains(".Typo0x"));
    let file = fs::read_to_string(system.home().join("daemon.log")).unwrap();
    assert!(file.contains("Force removing org.good") && file.contains(".Typo39x"));
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build panics when asked to")]
fn a_panic_in_the_manager_fails_one_call_and_only_many_end_the_daemon() {
    let system = System::boot();
    stand_in(&system, "org.a", "");
    let (manager, pid) = (system.activity_manager(), system.pid_of("org.a"));
    let error = manager.dump("panic").unwrap_err().to_string();
    assert!(error.contains("a fault of its own"), "{error}");
    system.wait_for_log("The activity manager has panicked, and goes on");
    system.start_activity("org.a/.Main");
    assert_eq!(system.pid_of("org.a"), pid);

    (0..4).for_each(|_| assert!(manager.dump("panic").is_err()));
    wait_for_exit(system.daemon_pid());
    let said = fs::read_to_string(system.daemon_stderr()).unwrap();
    assert!(said.contains("has panicked 5 times in a minute"), "{said}");
}
