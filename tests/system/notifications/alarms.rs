//! Alarms on the kernel's clocks.

use std::fs;

use bindery_proto::app::AlarmManagerProxy;
use bindery_proto::app::i_alarm_manager::Clock;

use super::*;

const HOUR_MILLIS: i32 = 3_600_000;

fn alarms(system: &System) -> usize {
    system.json(&["dumpsys", "alarm", "--json"]).as_array().unwrap().len()
}

/// How many of the daemon's timers on the wall clock or the boot clock are running.
fn running_timers(system: &System) -> usize {
    let entries = fs::read_dir(format!("/proc/{}/fdinfo", system.daemon_pid())).unwrap();
    let infos = entries.filter_map(|entry| fs::read_to_string(entry.ok()?.path()).ok());
    let of_alarms = infos.filter(|it| it.contains("clockid: 0\n") || it.contains("clockid: 7\n"));
    // The one that is cancelled when the clock is set never rings.
    let of_alarms = of_alarms.filter(|info| !info.contains("settime flags: 03"));
    of_alarms.filter(|info| !info.contains("it_value: (0, 0)")).count()
}

#[test]
fn an_alarm_starts_a_dead_app_and_no_timer_runs_without_one() {
    let system = &boot();
    let pending = broadcast(system, "wake", Flags::IMMUTABLE);
    assert_eq!(running_timers(system), 0);
    tell(system, about(MAKER, "alarm-at", &pending).extra("delay", HOUR_MILLIS)).unwrap();
    kill(system, MAKER);
    assert_eq!((alarms(system), running_timers(system)), (1, 1));
    let left = system.json(&["dumpsys", "alarm", "--json"])[0]["left_ms"].as_i64().unwrap();
    assert!((HOUR_MILLIS / 2..=HOUR_MILLIS).contains(&left.try_into().unwrap()), "{left}");

    tell(system, about(HOLDER, "alarm-at", &pending).extra("delay", 20)).unwrap();
    system.wait_for_log("got wake");
    assert_eq!(said(system), ["got wake Bundle[{}]"]);
    assert_eq!((alarms(system), running_timers(system)), (0, 0));
}

#[test]
fn a_repeating_alarm_comes_until_it_is_cancelled_or_force_stopped() {
    let system = &boot_with(&["deadline.alarm-interval=1ms"]);
    let pending = broadcast(system, "tick", Flags::MUTABLE);
    let every = |millis: i32| about(MAKER, "alarm-every", &pending).extra("delay", millis);
    tell(system, every(100)).unwrap();
    system.wait_for_lifecycle(|all| all.iter().filter(|it| it.callback == "onReceive").count() > 2);
    tell(system, about(MAKER, "alarm-cancel", &pending)).unwrap();
    assert!(said(system).iter().all(|line| line.contains(AlarmManagerProxy::EXTRA_ALARM_COUNT)));
    assert_eq!(alarms(system), 0);

    tell(system, every(HOUR_MILLIS)).unwrap();
    system.ok(&["am", "force-stop", MAKER]);
    assert_eq!((alarms(system), running_timers(system)), (0, 0));
}

#[test]
fn the_earliest_time_is_now_and_the_latest_never_comes() {
    let system = &boot();
    let manager: AlarmManagerProxy = system.service(AlarmManagerProxy::SERVICE_NAME);
    for &clock in Clock::enum_values() {
        for (action, due) in [("never", i64::MAX), ("now", i64::MIN)] {
            manager.set(None, clock, due, 0, &broadcast(system, action, Flags::IMMUTABLE)).unwrap();
        }
        system.wait_for_log("got now");
        assert_eq!(said(system), ["got now Bundle[{}]"]);
        assert_eq!((alarms(system), running_timers(system)), (1, 1));
    }
}
