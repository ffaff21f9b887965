use std::time::Duration;

use bindery_proto::content::BroadcastResult;
use bindery_proto::{ComponentName, IntentFlags, Uri};

use super::*;

#[test]
fn registered_receivers_do_not_wait_but_those_of_manifests_take_turns() {
    let rig = &mut rig();
    register(rig, "r", -5);
    rig.hung.insert(ONE.into());
    send(rig, ping());
    assert_eq!(rig.run(), ["r gets ping"]);
    assert_eq!(rig.process(TWO), None);
    rig.hung.clear();
    assert_eq!(rig.run(), ["High gets ping", "Low gets ping"]);
}

#[test]
fn an_ordered_broadcast_goes_by_priority_and_hands_its_result_on() {
    let rig = &mut rig();
    register(rig, "tied", 0);
    register(rig, "top", 20);
    rig.script.receivers.insert("High", |result| result.code = 7);
    rig.script.receivers.insert("Low", |result| result.code += 1);
    send_ordered(rig, ping());
    let expected = [
        "top gets ping",
        "High gets ping",
        "tied gets ping code 7",
        "Low gets ping code 7",
        "result gets ping code 8",
    ];
    assert_eq!(rig.run(), expected);
}

#[test]
fn an_abort_skips_all_but_the_result_receiver() {
    let rig = &mut rig();
    rig.script.receivers.insert("High", |result| result.aborted = true);
    send_ordered(rig, ping());
    assert_eq!(rig.run(), ["High gets ping", "result gets ping"]);
    send_ordered(rig, ping().flags(IntentFlags::RECEIVER_NO_ABORT));
    assert_eq!(rig.run(), ["High gets ping", "Low gets ping", "result gets ping"]);
    send_ordered(rig, Intent::new().action("unheard"));
    assert_eq!(rig.run(), ["result gets unheard"]);
    rig.assert_nothing_left();
}

#[test]
fn an_unordered_broadcast_has_no_result_and_no_abort() {
    let rig = &mut rig();
    rig.script.receivers.insert("High", |result| (result.code, result.aborted) = (7, true));
    send(rig, ping());
    assert_eq!(rig.run(), ["High gets ping", "Low gets ping"]);
}

#[test]
fn a_component_a_package_or_a_flag_narrows_the_receivers() {
    let table: [(Intent, &[&str]); 4] = [
        (ping().class(ComponentName::new(TWO, ".Private")), &["Private gets ping"]),
        (ping().package(TWO), &["Low gets ping"]),
        (ping().package(LIVE), &["r gets ping"]),
        (ping().flags(IntentFlags::RECEIVER_REGISTERED_ONLY), &["r gets ping"]),
    ];
    let rig = &mut rig();
    register(rig, "r", 0);
    // A second filter that matches makes no second delivery.
    register(rig, "r", 1);
    for (intent, expected) in table {
        send(rig, intent);
        assert_eq!(rig.run(), expected);
    }
}

#[test]
fn a_sender_without_access_is_skipped_and_logged() {
    let table: [(&str, &[&str]); 3] = [
        (LIVE, &["mine gets secret"]),
        (ONE, &["keyed gets secret", "Guarded gets secret"]),
        (TWO, &["Private gets secret", "Guarded gets secret"]),
    ];
    for (sender, expected) in table {
        let rig = &mut rig();
        let base = registration(rig.app(LIVE), "secret", 5);
        try_register(rig, "mine", Registration { exported: false, ..base.clone() }).unwrap();
        if sender != LIVE {
            let keyed = Registration { sender_permission: Some(KEY.into()), ..base };
            try_register(rig, "keyed", keyed).unwrap();
        }
        let request = BroadcastRequest { ordered: true, ..plain(Intent::new().action("secret")) };
        let sender = rig.app(sender);
        try_send(rig, &sender, request).unwrap();
        assert_eq!(rig.run(), expected);
        assert!(rig.logged("Permission Denial: broadcasting Intent { act=secret"));
    }
}

#[test]
fn a_registered_receiver_asks_its_permission_of_its_own_app_too() {
    for (package, expected) in [(LIVE, &NOTHING[..]), (ONE, &["keyed gets own"])] {
        let rig = &mut rig();
        let app = rig.app(package);
        let base = registration(app.clone(), "own", 0);
        try_register(rig, "keyed", Registration { sender_permission: Some(KEY.into()), ..base })
            .unwrap();
        try_send(rig, &app, plain(Intent::new().action("own"))).unwrap();
        assert_eq!(rig.run(), expected);
    }
}

#[test]
fn a_receiver_without_the_senders_permission_is_skipped_and_not_started() {
    let rig = &mut rig();
    register(rig, "r", 0);
    let request = BroadcastRequest { receiver_permission: Some(KEY.into()), ..plain(ping()) };
    try_send(rig, &owner(), request).unwrap();
    assert_eq!(rig.run(), ["High gets ping"]);
    assert!(rig.logged("to org.two/.Low requires org.one.KEY"));
    assert_eq!(rig.process(TWO), None);
}

#[test]
fn a_receiver_that_goes_away_stalls_nothing() {
    let ends: [fn(&mut Rig); 3] = [
        |rig| rig.crash(LIVE),
        |rig| rig.kill(LIVE),
        |rig| {
            let live = rig.app(LIVE);
            unregister(rig, &live, "later").unwrap();
            unregister(rig, &live, "first").unwrap();
        },
    ];
    for end in ends {
        let rig = &mut rig();
        register(rig, "first", 20);
        register(rig, "later", 5);
        rig.hung.insert(LIVE.into());
        send_ordered(rig, ping());
        assert_eq!(rig.run(), NOTHING);
        end(rig);
        assert_eq!(rig.run(), ["High gets ping", "Low gets ping", "result gets ping"]);
        rig.assert_nothing_left();
    }
}

#[test]
fn a_receiver_that_hangs_is_reported_and_passed_over() {
    for (flags, deadline) in [(IntentFlags::RECEIVER_FOREGROUND, 10), (IntentFlags::empty(), 60)] {
        let rig = &mut rig();
        rig.app(ONE);
        rig.hung.insert(ONE.into());
        let request = BroadcastRequest { ordered: true, ..plain(ping().flags(flags)) };
        try_send(rig, &owner(), request).unwrap();
        assert_eq!(rig.next_timer(), Some(Duration::from_secs(deadline)));
        assert_eq!(rig.run_next_timer(), ["Low gets ping"]);
        assert!(rig.logged("ANR in org.one\n") && rig.logged("to org.one/.High (onReceive)"));
    }
}

#[test]
fn the_foreground_queue_overtakes_the_background_one() {
    let rig = &mut rig();
    rig.hung.insert(ONE.into());
    send(rig, ping());
    send(rig, ping().package(TWO).flags(IntentFlags::RECEIVER_FOREGROUND));
    assert_eq!(rig.run(), ["Low gets ping"]);
}

#[test]
fn only_the_receiver_whose_turn_it_is_can_end_it() {
    let rig = &mut rig();
    rig.app(ONE);
    rig.hung.insert(ONE.into());
    send_ordered(rig, ping());
    let (id, abort) = (rig.manager.broadcasts.last_delivery, BroadcastResult::default());
    for caller in [rig.app(LIVE), owner()] {
        rig.event(|m, env| m.broadcasts.finish_receiver(env, &caller, id, Some(abort.clone())))
            .unwrap();
    }
    assert_eq!(rig.run(), NOTHING);

    register(rig, "r", 0);
    let one = rig.app(ONE);
    assert!(unregister(rig, &one, "r").is_err());
}

#[test]
fn a_delivery_that_found_its_process_dead_gets_a_new_one() {
    let rig = &mut rig();
    let dead = rig.app(ONE).process.unwrap();
    send(rig, ping());
    let (_, call) = rig.sent.last().cloned().unwrap();
    rig.event(|m, env| m.on_call_failed(env, dead, &call, "dead"));
    assert_eq!(rig.run(), ["High gets ping", "Low gets ping"]);
}

#[test]
fn the_latest_sticky_broadcast_waits_for_later_receivers() {
    let rig = &mut rig();
    let (live, one) = (rig.app(LIVE), rig.app(ONE));
    let level = |n: i32| Intent::new().action("level").extra("n", n);
    let sticky = |intent| BroadcastRequest { sticky: true, ..plain(intent) };
    let error = try_send(rig, &one, sticky(level(0))).unwrap_err();
    assert!(error.message().ends_with("requires android.permission.BROADCAST_STICKY"));
    try_send(rig, &live, sticky(level(1))).unwrap();
    try_send(rig, &live, sticky(level(2))).unwrap();

    let wanted = registration(one, "level", 0);
    let peek = |rig: &mut Rig| {
        let found = rig.event(|m, env| m.broadcasts.register_receiver(env, None, wanted.clone()));
        found.unwrap().and_then(|intent| intent.get_extra::<i32>("n"))
    };
    assert_eq!(peek(rig), Some(2));
    assert!(try_register(rig, "r", wanted.clone()).unwrap().is_some());
    assert_eq!(rig.run(), ["r gets level sticky"]);
    rig.event(|m, env| m.broadcasts.unbroadcast_intent(env, &live, &level(0), 0)).unwrap();
    assert_eq!(peek(rig), None);
}

#[test]
fn a_stopped_package_is_left_out_unless_asked_for() {
    let rig = &mut rig();
    rig.hung.insert(ONE.into());
    send(rig, ping());
    rig.force_stop(TWO);
    rig.hung.clear();
    send(rig, ping());
    assert_eq!(rig.run(), ["High gets ping", "High gets ping"]);
    send(rig, ping().flags(IntentFlags::INCLUDE_STOPPED_PACKAGES));
    assert_eq!(rig.run(), ["High gets ping", "Low gets ping"]);
    assert!(!rig.packages.is_stopped(TWO, 0));
}

#[test]
fn only_the_system_sends_protected_actions_and_not_to_their_subject() {
    let rig = &mut rig();
    let added =
        Intent::new().action(Intent::ACTION_PACKAGE_ADDED).data(Uri::parse("package:org.one"));
    let live = rig.app(LIVE);
    let error = try_send(rig, &live, plain(added.clone())).unwrap_err();
    assert!(error.message().starts_with("Permission Denial: not allowed to send broadcast"));
    send(rig, added);
    assert_eq!(rig.run(), ["TwosWatch gets android.intent.action.PACKAGE_ADDED"]);
}

#[test]
fn a_pending_broadcast_is_replaced_only_by_its_own_sender() {
    let rig = &mut rig();
    let live = rig.app(LIVE);
    let intent = ping().package(ONE).flags(IntentFlags::RECEIVER_REPLACE_PENDING);
    for (sender, label) in
        [(owner(), "running"), (owner(), "old"), (live, "other"), (owner(), "new")]
    {
        let request = ordered(rig, intent.clone(), label);
        try_send(rig, &sender, request).unwrap();
    }
    let mut trace = rig.run();
    trace.retain(|line| !line.starts_with("High"));
    assert_eq!(
        trace,
        ["old gets ping code 0", "running gets ping", "other gets ping", "new gets ping"]
    );
    rig.assert_nothing_left();
}

#[test]
fn receivers_queued_broadcasts_and_sticky_ones_are_bounded_for_each_app() {
    let rig = &mut rig();
    let limits = &mut rig.shared.settings.limits;
    (limits.receivers, limits.broadcasts, limits.sticky_broadcasts) = (1, 1, 1);
    let live = rig.app(LIVE);
    let sticky = |action| BroadcastRequest { sticky: true, ..plain(Intent::new().action(action)) };
    register(rig, "r", 0);
    try_send(rig, &live, plain(ping())).unwrap();
    try_send(rig, &live, sticky("a")).unwrap();
    try_send(rig, &live, sticky("a")).unwrap();
    for (error, what) in [
        (
            try_register(rig, "s", registration(live.clone(), "ping", 0)).err(),
            "registered receivers",
        ),
        (try_send(rig, &live, plain(ping().package(ONE))).err(), "queued broadcasts"),
        (try_send(rig, &live, sticky("b")).err(), "sticky broadcasts"),
    ] {
        let expected = format!("Too many {what}: uid 10002 has 1, and the limit is 1");
        assert_eq!(error.unwrap().message(), expected);
    }
    send(rig, ping());
    assert_eq!(rig.run().len(), 6);
}
