//! Alarms, against make-believe apps and clocks.

use bindery_proto::PendingIntentFlags;
use bindery_proto::app::{PendingIntentKind, PendingIntentRequest};
use proptest::prelude::*;

use super::*;
use crate::manager::AppCall;
use crate::manager::testing::{Rig, check_cases, manifest};

const APP: &str = "org.app";
const OTHER: &str = "org.other";
const MINUTE: i64 = 60_000;

fn rig() -> Rig {
    Rig::new(&[manifest(APP, "", r#"<service android:name=".S" />"#), manifest(OTHER, "", "")])
}

/// A PendingIntent that starts the app's service with this number.
fn operation(rig: &mut Rig, number: i32) -> PendingIntent {
    let request = PendingIntentRequest {
        kind: PendingIntentKind::SERVICE,
        request_code: number,
        intent: Intent::new().component("org.app/.S").unwrap().extra("number", number),
        flags: PendingIntentFlags::MUTABLE.bits(),
        ..PendingIntentRequest::default()
    };
    let app = rig.app(APP);
    let made = rig.event(|m, env| m.pending_intents.get_intent_sender(env, &app, request, 0));
    made.unwrap().unwrap()
}

fn set_as(
    rig: &mut Rig,
    package: &str,
    operation: PendingIntent,
    (clock, due_millis, interval_millis): (Clock, i64, i64),
) -> Result<(), Exception> {
    let caller = rig.app(package);
    let request = AlarmRequest { package: None, clock, due_millis, interval_millis, operation };
    rig.event(|m, env| m.set_alarm(env, &caller, request))
}

fn set(rig: &mut Rig, number: i32, when: (Clock, i64, i64)) -> Result<(), Exception> {
    let operation = operation(rig, number);
    set_as(rig, APP, operation, when)
}

/// The number and the count of each alarm that arrives.
fn ring(rig: &mut Rig, clock: Clock, now: i64) -> Vec<(i32, i32)> {
    rig.sent.clear();
    rig.event(|m, env| m.on_alarm_clock(env, clock, now));
    rig.run();
    let start = |(_, call): &(_, AppCall)| {
        let AppCall::ServiceArgs { intent: Some(intent), .. } = call else { return None };
        let count = intent.get_extra::<i32>(AlarmManagerProxy::EXTRA_ALARM_COUNT)?;
        Some((intent.get_extra::<i32>("number")?, count))
    };
    rig.sent.iter().filter_map(start).collect()
}

#[test]
fn an_alarm_starts_its_dead_app_and_leaves_no_timer() {
    let rig = &mut rig();
    set(rig, 1, (Clock::RTC, 500, 0)).unwrap();
    rig.kill(APP);
    assert_eq!((rig.wound[&Clock::RTC], rig.next_timer()), (500, None));
    assert_eq!(ring(rig, Clock::RTC, 499), []);
    assert_eq!(ring(rig, Clock::ELAPSED_REALTIME, 900), []);
    assert_eq!(ring(rig, Clock::RTC, 500), [(1, 1)]);
    assert!(rig.wound.is_empty() && rig.manager.alarms.is_empty());
}

#[test]
fn missed_repeats_come_as_one_and_keep_their_rhythm() {
    let rig = &mut rig();
    set(rig, 1, (Clock::RTC, 10, 1)).unwrap();
    assert_eq!(ring(rig, Clock::RTC, 3 * MINUTE + 20), [(1, 4)]);
    assert_eq!(rig.wound[&Clock::RTC], 4 * MINUTE + 10);
}

#[test]
fn extreme_times_do_not_overflow() {
    let rig = &mut rig();
    set(rig, 1, (Clock::RTC, i64::MIN, 1)).unwrap();
    set(rig, 2, (Clock::RTC, 5, i64::MAX)).unwrap();
    assert_eq!(ring(rig, Clock::RTC, i64::MAX), [(1, i32::MAX), (2, 1)]);
    assert!(rig.wound.is_empty());
}

#[test]
fn a_refused_alarm_changes_nothing() {
    let rig = &mut rig();
    rig.shared.settings.limits.alarms = 1;
    set(rig, 1, (Clock::RTC, 9, 0)).unwrap();
    set(rig, 1, (Clock::RTC, 5, 0)).unwrap();
    for (number, when, expected) in [
        (2, (Clock::RTC, 1, 0), "Too many alarms: uid 10000 has 1, and the limit is 1"),
        (1, (Clock(9), 1, 0), "There is no alarm clock with the number 9"),
        (1, (Clock::RTC, 1, -1), "An alarm's interval cannot be -1 ms"),
    ] {
        assert_eq!(set(rig, number, when).unwrap_err().message(), expected);
    }
    assert_eq!(rig.wound, BTreeMap::from([(Clock::RTC, 5)]));
}

#[test]
fn it_ends_with_a_force_stop_of_either_its_setter_or_its_creator() {
    for stopped in [APP, OTHER] {
        let rig = &mut rig();
        let operation = operation(rig, 1);
        set_as(rig, OTHER, operation.clone(), (Clock::RTC, 5, 0)).unwrap();
        rig.force_stop(stopped);
        assert!(rig.wound.is_empty() && rig.manager.alarms.is_empty());
        assert_eq!(set_as(rig, OTHER, operation, (Clock::RTC, 5, 0)).is_ok(), stopped == OTHER);
    }
}

/// The clocks jump both ways. Each is always wound to its first alarm, and to nothing without one.
#[test]
fn random_alarms_agree_with_a_model() {
    let steps = prop::collection::vec((0..12, 0..5, any::<bool>(), 0..5 * MINUTE), 0..60);
    check_cases(150, steps, |steps| {
        let rig = &mut rig();
        let mut model: BTreeMap<i32, (Clock, i64, i64)> = BTreeMap::new();
        for (what, number, rtc, time) in steps {
            let clock = if rtc { Clock::RTC } else { Clock::ELAPSED_REALTIME };
            match what {
                0..5 => {
                    let when = (clock, time, if what < 2 { MINUTE } else { 0 });
                    set(rig, number, when).unwrap();
                    model.insert(number, when);
                }
                5..8 => {
                    let mut expected = Vec::new();
                    model.retain(|&number, (own, due, interval)| {
                        if *own != clock || *due > time {
                            return true;
                        }
                        let mut count = 0;
                        while *due <= time {
                            count += 1;
                            *due += if *interval > 0 { *interval } else { time + 1 };
                        }
                        expected.push((number, count));
                        *interval > 0
                    });
                    let mut rung = ring(rig, clock, time);
                    rung.sort_unstable();
                    assert_eq!(rung, expected);
                }
                8 => {
                    let operation = operation(rig, number);
                    let removed = rig.event(|m, env| m.alarms.remove(env, &operation));
                    assert_eq!(removed, model.remove(&number).is_some());
                }
                9 => {
                    let (operation, app) = (operation(rig, number), rig.app(APP));
                    rig.event(|m, env| m.pending_intents.cancel(env, &app, &operation)).unwrap();
                    model.remove(&number);
                }
                10 => rig.process(APP).into_iter().for_each(|process| rig.exit(process)),
                _ => {
                    rig.force_stop(APP);
                    model.clear();
                }
            }
            for clock in Clock::enum_values() {
                let first = model.values().filter(|it| it.0 == *clock).map(|it| it.1).min();
                assert_eq!(rig.wound.get(clock).copied(), first);
            }
        }
        rig.force_stop(APP);
        rig.run();
        rig.assert_nothing_left();
    });
}
