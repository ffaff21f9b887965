//! What takes a change to the machine itself: its clock, its time zone and its routes.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use bindery_proto::app::i_alarm_manager::Clock;
use bindery_proto::app::{AlarmManagerProxy, PendingIntentKind, PendingIntentRequest};
use bindery_proto::{Intent, PendingIntentFlags};

use super::{WORK, act, install, jobs, run};
use crate::harness::{System, eventually, finish, vm};

const BAR: &str = "bindery.statusbar/.StatusBar";
const ZONES: &str = "/usr/share/zoneinfo/Test";
/// Midnight UTC on a day in 2030.
const MIDNIGHT: i64 = 22_000 * 24 * HOUR;
const HOUR: i64 = 3_600;

/// It leaves the clock wrong, so it comes last in its machine.
pub(crate) fn check_in_a_virtual_machine() {
    assert!(vm::is_guest(), "this would change the real machine");
    fs::create_dir_all(ZONES).unwrap();
    set_zone("One", 1);
    // Root without uids gets only some of /etc, and so a copy of the zone.
    let system = System::boot_with(&[
        "isolation.without=uids",
        "config.locale=de",
        "display.size=320x64",
        "deadline.attach=60s",
        "deadline.zygote=60s",
        "deadline.job-launch=60s",
        "deadline.job-answer=60s",
    ]);
    install(&system);
    a_job_follows_the_default_route(&system);
    run(&system, "pm install --status-bar");
    an_alarm_and_the_bar_follow_the_clock(&system);

    set_zone("Five", 5);
    system.wait_for_log("act=android.intent.action.TIMEZONE_CHANGED");
    wait_for_time(&system, "15:");
}

fn a_job_follows_the_default_route(system: &System) {
    act(system, &format!("schedule-job 1 {WORK} --network --work 3600000"));
    system.wait_idle();
    assert_eq!(jobs(system)[0]["waits_for"], "network");
    shell("ip link set lo up && ip route add default dev lo");
    system.wait_for_log("onStartJob id=1");
    // The kernel drops the route without a word.
    shell("ip link set lo down");
    system.wait_for_log("onStopJob id=1 reason=CONSTRAINT_CONNECTIVITY");

    run(system, "cmd jobscheduler cancel org.timed");
    eventually(|| {
        let threads = fs::read_dir(format!("/proc/{}/task", system.daemon_pid())).unwrap();
        let mut names = threads.flatten().flat_map(|it| fs::read(it.path().join("comm")));
        if names.any(|name| name == b"network\n") { Err("it still listens".into()) } else { Ok(()) }
    });
}

fn an_alarm_and_the_bar_follow_the_clock(system: &System) {
    let request = PendingIntentRequest {
        kind: PendingIntentKind::BROADCAST,
        intent: Intent::new().action("ring").component("org.timed/.Ear").unwrap(),
        flags: PendingIntentFlags::IMMUTABLE.bits(),
        ..PendingIntentRequest::default()
    };
    let ring = system.activity_manager().get_intent_sender(&request, 0).unwrap().unwrap();
    let alarms: AlarmManagerProxy = system.service(AlarmManagerProxy::SERVICE_NAME);
    alarms.set(None, Clock::RTC, MIDNIGHT * 1_000, 0, &ring).unwrap();
    system.wait_for_text(BAR, "Back");

    // The hour changes with no further step, so a tick has brought it.
    shell(&format!("date -u -s @{}", MIDNIGHT + 10 * HOUR - 2));
    system.wait_for_log("act=android.intent.action.TIME_SET");
    system.wait_for_log("act=ring");
    wait_for_time(system, "11:");
}

fn wait_for_time(system: &System, hour: &str) {
    system.wait_for_screen(BAR, hour, |texts| texts.iter().any(|it| it.text.starts_with(hour)));
}

/// Makes a zone that is always this many hours ahead, in the first version of tzfile(5).
fn set_zone(name: &str, hours: i32) {
    let counts = [0, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    let offset = (hours * 3_600).to_be_bytes();
    let file = format!("{ZONES}/{name}");
    fs::write(&file, [&b"TZif"[..], &[0; 16], &counts, &offset, &[0, 0], b"TST\0"].concat())
        .unwrap();
    symlink(file, "/etc/draft").unwrap();
    fs::rename("/etc/draft", "/etc/localtime").unwrap();
}

#[track_caller]
fn shell(script: &str) {
    let mut command = Command::new("sh");
    command.args(["-c", script]);
    let output = finish(command);
    assert_eq!(output.status, 0, "{script}: {}", output.stderr);
}
