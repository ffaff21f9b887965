use super::*;
use crate::manager::Notice;

#[test]
fn an_intent_must_be_explicit_and_name_a_service() {
    let rig = &mut rig();
    let implicit = ServiceIntent { intent: Intent::new().action("x"), ..target("A", "") };
    let error = try_start(rig, &owner(), implicit).unwrap_err();
    assert_eq!(error.message(), "Service Intent must be explicit: Intent { act=x }");
    assert!(!try_start(rig, &owner(), target("Missing", "")).unwrap());
    assert!(!try_bind(rig, &owner(), "c", target("Missing", ""), BindFlags::AUTO_CREATE).unwrap());
    rig.assert_nothing_left();
}

#[test]
fn another_app_needs_the_export_and_the_permission() {
    let rig = &mut rig();
    let (client, host) = (rig.app(CLIENT), rig.app(HOST));
    for (class, missing) in [("Private", "not exported from uid 10000"), ("Guarded", "org.KEY")] {
        let intent = target(class, "").intent;
        let error = try_start(rig, &client, target(class, "")).unwrap_err();
        let expected =
            format!("Not allowed to start service {intent} without permission {missing}");
        assert_eq!(error.message(), expected);
        let error = try_bind(rig, &client, "c", target(class, ""), BindFlags::empty()).unwrap_err();
        assert_eq!(error.message(), format!("Not allowed to bind to service {intent}"));

        assert!(try_start(rig, &host, target(class, "")).unwrap());
        assert!(
            rig.event(|m, env| m.services.stop_service(env, &client, &target(class, ""))).is_err()
        );
    }
}

#[test]
fn it_is_created_then_bound_then_started() {
    let rig = &mut rig();
    start(rig, "A", "one");
    bind(rig, "c", "A", "z");
    bind(rig, "d", "A", "a");
    let calls = ["A.onCreate", "A.onBind z", "A.onBind a", "A.onStartCommand one #1"];
    expect(rig, &calls, &["c: A connected", "d: A connected"]);
}

#[test]
fn a_stop_during_the_launch_comes_after_the_starts() {
    let rig = &mut rig();
    start(rig, "A", "one");
    assert!(stop(rig, "A"));
    assert_eq!(rig.run(), ["A.onCreate", "A.onStartCommand one #1", "A.onDestroy"]);
    rig.assert_nothing_left();
}

#[test]
fn one_stop_undoes_all_starts_and_ids_begin_anew() {
    let rig = &mut rig();
    start(rig, "A", "one");
    start(rig, "A", "two");
    assert_eq!(rig.run(), ["A.onCreate", "A.onStartCommand one #1", "A.onStartCommand two #2"]);
    assert!(stop(rig, "A"));
    assert!(!stop(rig, "A"));
    start(rig, "A", "three");
    assert_eq!(rig.run(), ["A.onDestroy", "A.onCreate", "A.onStartCommand three #1"]);
}

#[test]
fn stop_self_counts_only_with_the_latest_id() {
    let rig = &mut rig();
    start(rig, "A", "one");
    rig.run();
    start(rig, "A", "two");
    assert!(!stop_self(rig, 1));
    assert_eq!(rig.run(), ["A.onStartCommand two #2"]);
    assert!(stop_self(rig, 2));
    assert_eq!(rig.run(), ["A.onDestroy"]);
}

#[test]
fn only_its_own_process_speaks_for_a_service() {
    let rig = &mut rig();
    start(rig, "A", "one");
    rig.run();
    let token = rig.service_token(rig.process(HOST).unwrap(), "A").unwrap();
    let client = rig.app(CLIENT);
    assert!(!rig.event(|m, env| m.services.stop_service_token(env, &client, &token, -1)));
    assert!(stop_self(rig, -1));
}

#[test]
fn a_removed_task_is_told_to_started_services_or_stops_them() {
    let rig = &mut rig();
    start(rig, "A", "");
    start(rig, "B", "");
    bind(rig, "c", "Far", "");
    rig.run();
    let notice = Notice::TaskRemoved { package: HOST.into(), user: 0, intent: Intent::new() };
    rig.event(|_, env| env.notify(notice));
    assert_eq!(rig.run(), ["A.onTaskRemoved", "B.onDestroy"]);
}

#[test]
fn a_callback_that_hangs_is_reported_and_its_background_process_killed() {
    for (foreground, deadline) in [(true, 20), (false, 200)] {
        let rig = &mut rig();
        start(rig, "A", "one");
        rig.run();
        rig.hung.insert(HOST.into());
        rig.event(|m, env| m.services.start_service(env, &owner(), target("A", ""), foreground))
            .unwrap();
        assert_eq!(rig.next_timer(), Some(seconds(deadline)));
        rig.run_next_timer();
        assert!(rig.logged("ANR in org.host\n"));
        assert!(rig.logged("Reason: executing service org.host/.A (onStartCommand)"));
        assert_eq!(rig.process(HOST), None);
    }
}

#[test]
fn a_long_queue_of_quick_callbacks_is_no_hang() {
    let rig = &mut rig();
    let host = rig.app(HOST).process.unwrap();
    for _ in 0..10 {
        start(rig, "A", "");
    }
    while rig.step(host) {
        rig.advance(seconds(19));
    }
    assert!(!rig.logged("ANR"));
}

#[test]
fn starts_are_bounded_for_each_sender() {
    let rig = &mut rig();
    rig.shared.settings.limits.service_starts = 2;
    rig.shared.settings.limits.held_bytes = 10_000;
    let client = rig.app(CLIENT);
    let error = try_start(rig, &client, target("A", &"x".repeat(10_000))).unwrap_err();
    assert!(error.message().ends_with("bytes, and the limit is 10000"), "{error}");
    for _ in 0..2 {
        try_start(rig, &client, target("A", "")).unwrap();
    }
    let error = try_start(rig, &client, target("A", "")).unwrap_err();
    assert_eq!(error.message(), "Too many service starts: uid 10001 has 2, and the limit is 2");
    start(rig, "A", "");
    rig.run();
    assert!(try_start(rig, &client, target("A", "")).unwrap());
}

#[test]
fn a_process_that_is_far_behind_gets_no_more_work() {
    let rig = &mut rig();
    rig.shared.settings.limits.service_callbacks = 3;
    rig.app(HOST);
    start(rig, "A", "");
    start(rig, "A", "");
    let error = try_start(rig, &owner(), target("A", "")).unwrap_err();
    assert!(error.message().ends_with("3 service callbacks behind, and the limit is 3"), "{error}");
}
