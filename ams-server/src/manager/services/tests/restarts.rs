use super::*;

const COMPATIBILITY: i32 = 0;
const STICKY: i32 = 1;
const NOT_STICKY: i32 = 2;
const REDELIVER: i32 = 3;

/// A rig in which A has been started with "one" and "two".
fn started(mode: i32) -> Rig {
    let mut rig = rig();
    rig.script.start_mode = mode;
    start(&mut rig, "A", "one");
    start(&mut rig, "A", "two");
    rig.run();
    rig
}

/// Lets the restarted process attach and run onCreate, and nothing more.
fn create_only(rig: &mut Rig) {
    rig.advance(rig.next_timer().unwrap());
    let host = rig.process(HOST).unwrap();
    while rig.service_token(host, "A").is_none() {
        assert!(rig.step(host));
    }
}

#[test]
fn the_start_mode_decides_what_follows_a_kill() {
    let redelivered = ["A.onStartCommand one #1 redelivery", "A.onStartCommand two #2 redelivery"];
    let table: [(i32, &[&str]); 3] =
        [(COMPATIBILITY, &[]), (STICKY, &["A.onStartCommand null #3"]), (REDELIVER, &redelivered)];
    for (mode, starts) in table {
        let rig = &mut started(mode);
        rig.kill(HOST);
        assert_eq!(rig.next_timer(), Some(seconds(1)));
        assert_eq!(rig.run_next_timer(), [&["A.onCreate"], starts].concat());
    }
    let rig = &mut started(NOT_STICKY);
    rig.kill(HOST);
    rig.assert_nothing_left();
}

#[test]
fn a_new_start_skips_the_wait_and_replaces_the_null_intent() {
    let rig = &mut started(STICKY);
    rig.kill(HOST);
    start(rig, "A", "three");
    assert_eq!(rig.run(), ["A.onCreate", "A.onStartCommand three #3"]);
    assert_eq!(rig.next_timer(), None);
}

#[test]
fn stop_self_ends_the_redelivery_of_earlier_starts() {
    let rig = &mut started(REDELIVER);
    assert!(!stop_self(rig, 1));
    rig.kill(HOST);
    assert_eq!(rig.run_next_timer(), ["A.onCreate", "A.onStartCommand two #2 redelivery"]);
}

#[test]
fn a_start_that_never_returned_is_retried_in_any_mode_after_twice_its_age() {
    let rig = &mut started(NOT_STICKY);
    start(rig, "A", "three");
    rig.advance(seconds(5));
    rig.kill(HOST);
    assert_eq!(rig.next_timer(), Some(seconds(10)));
    assert_eq!(rig.run_next_timer(), ["A.onCreate", "A.onStartCommand three #3 retry"]);
}

#[test]
fn a_start_is_dropped_after_three_unfinished_or_six_completed_deliveries() {
    let rig = &mut started(STICKY);
    start(rig, "A", "fatal");
    for _ in 0..2 {
        rig.kill(HOST);
        create_only(rig);
    }
    rig.kill(HOST);
    rig.assert_nothing_left();

    let rig = &mut started(REDELIVER);
    for _ in 0..5 {
        rig.kill(HOST);
        assert_eq!(rig.run_next_timer().len(), 3);
    }
    rig.kill(HOST);
    rig.assert_nothing_left();
}

#[test]
fn the_delay_grows_fourfold_until_the_service_has_run_for_a_minute() {
    let rig = &mut started(STICKY);
    for (ran, delay) in [(0, 1), (0, 4), (59, 16), (60, 1), (0, 4)] {
        rig.advance(seconds(ran));
        rig.kill(HOST);
        assert_eq!(rig.next_timer(), Some(seconds(delay)));
        rig.run_next_timer();
    }
}

#[test]
fn restarts_are_spaced_but_share_a_process_that_is_up() {
    let rig = &mut started(STICKY);
    start(rig, "B", "");
    start(rig, "Far", "");
    rig.run();
    rig.kill(HOST);
    rig.kill("org.host:far");
    let created = |mut trace: Vec<String>| {
        trace.retain(|line| line.ends_with("onCreate"));
        trace
    };
    assert_eq!(created(rig.run_next_timer()), ["A.onCreate", "B.onCreate"]);
    assert_eq!(rig.next_timer(), Some(seconds(20)));
    assert_eq!(created(rig.run_next_timer()), ["Far.onCreate"]);
}

#[test]
fn a_persistent_service_comes_back_at_once_but_does_not_spin() {
    let xml = r#"<manifest package="org.host"><application android:persistent="true">
        <service android:name=".A" /></application></manifest>"#;
    let rig = &mut Rig::new(&[xml.to_owned()]);
    start(rig, "A", "");
    rig.run();
    for id in [2, 3, 4] {
        rig.advance(seconds(2));
        rig.crash(HOST);
        assert_eq!(rig.run(), ["A.onCreate".to_owned(), format!("A.onStartCommand null #{id}")]);
    }
    rig.crash(HOST);
    assert_eq!(rig.run(), NOTHING);
    assert!(rig.next_timer().is_some());
}

#[test]
fn two_crashes_end_a_service_unless_it_ran_for_a_minute_between_them() {
    let rig = &mut started(STICKY);
    rig.crash(HOST);
    rig.run_next_timer();
    rig.advance(seconds(60));
    rig.crash(HOST);
    assert_eq!(rig.run_next_timer(), ["A.onCreate", "A.onStartCommand null #4"]);
    rig.crash(HOST);
    rig.run();
    rig.assert_nothing_left();

    let client = rig.app(CLIENT);
    let error = try_start(rig, &client, target("A", "")).unwrap_err();
    assert!(error.message().contains("process org.host is bad"), "{error}");
    start(rig, "A", "again");
    assert_eq!(rig.run(), ["A.onCreate", "A.onStartCommand again #1"]);
}

#[test]
fn a_client_is_disconnected_once_and_connected_again() {
    let rig = &mut rig();
    rig.script.start_mode = NOT_STICKY;
    start(rig, "A", "");
    bind(rig, "c", "A", "");
    rig.run();
    rig.kill(HOST);
    assert_eq!(rig.run(), ["c: A disconnected"]);
    rig.advance(seconds(1));
    expect(rig, &["A.onCreate", "A.onBind"], &["c: A connected"]);

    rig.kill(HOST);
    unbind(rig, "c");
    rig.run();
    rig.assert_nothing_left();
}

#[test]
fn a_process_that_was_dead_already_is_replaced_at_once_but_only_once() {
    let rig = &mut rig();
    rig.app(HOST);
    start(rig, "A", "one");
    rig.kill(HOST);
    assert_eq!(rig.run(), ["A.onCreate", "A.onStartCommand one #1"]);

    start(rig, "Far", "");
    for _ in 0..2 {
        rig.step(rig.process("org.host:far").unwrap());
        rig.kill("org.host:far");
    }
    assert_eq!(rig.next_timer(), Some(seconds(1)));
}

#[test]
fn a_process_that_never_attaches_takes_its_services_down() {
    let rig = &mut rig();
    rig.hung.insert(HOST.into());
    start(rig, "A", "");
    bind(rig, "c", "A", "");
    assert_eq!(rig.next_timer(), Some(seconds(10)));
    assert_eq!(rig.run_next_timer(), ["c: A died"]);
    rig.assert_nothing_left();
}

#[test]
fn force_stop_ends_services_without_callbacks_or_restarts() {
    let rig = &mut started(STICKY);
    bind(rig, "c", "A", "");
    start(rig, "Far", "");
    rig.run();
    rig.kill("org.host:far");
    rig.force_stop(HOST);
    expect(rig, &[], &["c: A disconnected", "c: A died"]);
    rig.assert_nothing_left();
}
