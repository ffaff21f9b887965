//! Trim callbacks, and who is killed for memory.
//!
//! The machine is never short here: a budget is set, or pressure is reported through a pipe.

use std::fs;

use nix::sys::stat::Mode;

use super::*;

const BUDGET: &str = "memory.budget=192MiB";
const BUDGET_MIB: u64 = 192;

fn meminfo(system: &System) -> Value {
    system.json(&["dumpsys", "meminfo", "--json"])
}

/// Has an app grow until all apps together take this much, and gives the system cause to look.
fn fill_up(system: &System, package: &str, total_mib: u64) {
    let used_mib = meminfo(system)["apps_pss_kib"].as_u64().unwrap() >> 10;
    order(system, package, "grow", &(total_mib - used_mib).to_string());
    ring(system, package);
}

/// The processes that were killed for memory, in order, once this one is among them.
#[track_caller]
fn killed_up_to(system: &System, last: &str) -> Vec<String> {
    let is_its_kill =
        |text: &str| text.contains(&format!(":{last}/")) && text.contains("low memory");
    system.wait_for_log_entry(last, |line| is_its_kill(&line.message));
    system.wait_idle();
    let exits = exits(system);
    assert!(exits.iter().all(|exit| exit["reason"] == "LOW_MEMORY"), "{exits:#?}");
    column(&exits, "process")
}

#[test]
fn every_component_hears_of_a_trim_and_of_going_out_of_sight() {
    let system = boot(&[], &["org.a", "org.b"]);
    let told = |level| {
        ["application", "activity", "service", "provider"].map(|kind| format!("{kind} {level}"))
    };
    start(&system, "org.a", "nothing");
    show(&system, "org.a");
    system.ok(&["am", "send-trim-memory", "org.a", "RUNNING_LOW"]);
    let refused = system.run(&["am", "send-trim-memory", "org.a", "COMPLETE"]);
    assert!(refused.stderr.contains("background trim level on a foreground"), "{refused:?}");
    assert_eq!(system.run(&["am", "send-trim-memory", "org.a", "ALL"]).status, 2);

    show(&system, "org.b");
    system.ok(&["am", "send-trim-memory", "org.a", "80"]);
    system.wait_idle();
    let expected = ["RUNNING_LOW", "UI_HIDDEN", "COMPLETE"].map(told).concat();
    assert_eq!(said(&system, "org.a"), expected);
    assert!(said(&system, "org.b").is_empty());
}

#[test]
fn a_budget_first_warns_and_then_kills_no_more_than_it_takes() {
    let system = boot(&[BUDGET], &["org.old", "org.new", "org.front"]);
    order(&system, "org.old", "grow", "48");
    system.wait_idle();
    ring(&system, "org.new");
    show(&system, "org.front");
    fill_up(&system, "org.front", BUDGET_MIB - 20);
    wait_until_said(&system, "org.front", "application RUNNING_MODERATE");
    wait_until_said(&system, "org.old", "application BACKGROUND");
    assert!(exits(&system).is_empty());

    fill_up(&system, "org.front", BUDGET_MIB + 20);
    assert_eq!(killed_up_to(&system, "org.old"), ["org.old"]);
    wait_until_said(&system, "org.front", "application RUNNING_LOW");
    wait_until_said(&system, "org.new", "application MODERATE");
}

#[test]
fn kills_go_in_androids_order_and_spare_what_the_foreground_depends_on() {
    let doomed = ["org.old", "org.new", "org.previous", "org.service", "org.music"];
    let spared = ["org.bound", "org.front", "org.provider"];
    let system = boot(&[BUDGET, NO_RESTARTS], &[&doomed[..], &spared].concat());
    // Those that are to be spared were used longest ago.
    ring(&system, "org.bound");
    ring(&system, "org.provider");
    bind(&system, "org.front", "org.bound", BindFlags::empty());
    order(&system, "org.front", "hold", "org.provider");
    start(&system, "org.music", "foreground");
    start(&system, "org.service", "nothing");
    show(&system, "org.previous");
    show(&system, "org.front");
    ring(&system, "org.old");
    ring(&system, "org.new");

    // A measuring in the middle of this may kill the first ones early, in the same order.
    order(&system, "org.front", "grow", &BUDGET_MIB.to_string());
    ring(&system, "org.front");
    assert_eq!(killed_up_to(&system, "org.music"), doomed);
    assert_eq!(running(&system), spared);
    for line in ["activity RUNNING_CRITICAL", "application low", "activity low", "provider low"] {
        wait_until_said(&system, "org.front", line);
    }
    wait_until_said(&system, "org.bound", "service low");
}

#[test]
fn an_app_that_grows_while_nothing_happens_is_found() {
    let system = boot(&["memory.budget=64MiB", "memory.budget-interval=1s"], &["org.a"]);
    order(&system, "org.a", "grow-unseen", "64");
    assert_eq!(killed_up_to(&system, "org.a"), ["org.a"]);
}

#[test]
fn pressure_kills_what_is_cached_and_spares_what_the_foreground_depends_on() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pressure");
    nix::unistd::mkfifo(&pipe, Mode::S_IRWXU).unwrap();
    // With all of the memory as its reserve, any machine is short.
    let settings =
        [&format!("memory.pressure-file={}", pipe.display()), "memory.reserve-percent=100"];
    let system = boot(&settings, &["org.bound", "org.cached", "org.front", "org.provider"]);
    show(&system, "org.front");
    bind(&system, "org.front", "org.bound", BindFlags::empty());
    order(&system, "org.front", "hold", "org.provider");
    for round in 0..2 {
        system.clear_logs();
        ring(&system, "org.cached");
        assert_eq!(exits(&system).len(), round, "nothing is killed before pressure is reported");
        fs::write(&pipe, "stall").unwrap();
        assert_eq!(killed_up_to(&system, "org.cached").len(), round + 1);
        assert_eq!(running(&system), ["org.bound", "org.front", "org.provider"]);
    }
}

#[test]
fn a_file_that_cannot_report_pressure_is_named_and_left_alone() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "the owner's own notes").unwrap();
    let system = System::boot_with(&[&format!("memory.pressure-file={}", file.path().display())]);
    let state = meminfo(&system)["pressure"].to_string();
    assert!(state.contains("neither a PSI file nor a named pipe"), "{state}");
    assert_eq!(fs::read_to_string(&file).unwrap(), "the owner's own notes");
    assert_eq!(meminfo(&System::boot_with(&["memory.pressure=off"]))["pressure"], "off");
}

#[test]
fn meminfo_measures_each_app_and_the_system_apart() {
    let system = boot(&[BUDGET], &["org.small", "org.large"]);
    ring(&system, "org.small");
    order(&system, "org.large", "grow", "32");
    let info = meminfo(&system);
    let (apps, own) = (info["processes"].as_array().unwrap(), info["system"].as_array().unwrap());
    assert_eq!(column(apps, "name"), ["org.large", "org.small"]);
    let pss: Vec<_> = apps.iter().map(|row| row["pss_kib"].as_u64().unwrap()).collect();
    assert!(pss[0] > 32 << 10 && pss[1] < 32 << 10, "{info:#}");
    assert_eq!(info["apps_pss_kib"], pss[0] + pss[1]);
    assert_eq!(info["budget_kib"], BUDGET_MIB << 10);

    let mut names = column(own, "name");
    names.sort();
    assert_eq!(names, ["bindery", "forker", "zygote", "zygote"]);
    assert!(system.ok(&["dumpsys", "meminfo"]).contains("PSS_KIB"));
}
