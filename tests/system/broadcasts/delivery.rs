use bindery_proto::content::BroadcastResult;

use super::*;

#[test]
fn a_registered_receiver_does_not_wait_for_those_of_the_manifest() {
    let system = boot();
    send(&system, &plain(ping().extra("High", "hang")));
    system.wait_for_log("High gets ping");
    system.wait_for_log("Listener gets ping");
    let under_way = system.activity_manager().wait_for_idle(0).unwrap();
    assert!(under_way[0].ends_with("to org.test.broadcasts/.High (onReceive)"), "{under_way:?}");
    assert_eq!(system.pid_of("org.test.broadcasts:low"), None);
}

#[test]
fn each_delivery_to_a_manifest_receiver_has_a_new_instance() {
    let system = boot();
    send(&system, &plain(ping()));
    send(&system, &plain(ping()));
    system.wait_idle();
    let mut calls = system.lifecycle();
    calls.retain(|call| call.short() == "High.onReceive");
    assert!(calls.len() == 2 && calls[0].pid == calls[1].pid, "{calls:?}");
    assert_ne!(calls[0].instance, calls[1].instance);
}

#[test]
fn an_ordered_broadcast_goes_by_priority_and_hands_its_result_on() {
    let system = boot();
    for (extra, expected) in [
        (("-", "-"), "High;Listener;Low;"),
        (("High", "async"), "High;Listener;Low;"),
        (("Listener", "async"), "High;Listener;Low;"),
        (("High", "abort"), "High;"),
        (("Listener", "abort"), "High;Listener;"),
        (("High", "panic"), "Listener;Low;"),
        (("Listener", "panic"), "High;Low;"),
    ] {
        assert_eq!(send_ordered(&system, ping().extra(extra.0, extra.1)), expected, "{extra:?}");
    }
    assert_eq!(send_ordered(&system, Intent::new().action("unheard")), "");
}

#[test]
fn an_abort_in_an_unordered_broadcast_is_only_logged() {
    let system = boot();
    send(&system, &plain(ping().extra("High", "abort")));
    system.wait_for_log("BroadcastReceiver trying to return result during a non-ordered broadcast");
    assert!(said(&system).contains(&"Low gets ping".to_owned()));
}

#[test]
fn a_plain_program_takes_its_turn_or_gives_it_up_by_unregistering() {
    let system = boot();
    let manager = system.activity_manager();
    let (own, result) =
        (Receiver::of(&system, &IntentFilter::new().action("ping").priority(5)), Receiver::new());
    let request =
        BroadcastRequest { ordered: true, result_to: Some(result.proxy.clone()), ..plain(ping()) };

    send(&system, &request);
    let turn = own.next();
    assert_eq!((turn.result.code, turn.result.data.as_deref()), (-1, Some("High;")));
    manager.finish_receiver(turn.id, &BroadcastResult { code: 7, ..Default::default() }).unwrap();
    let last = result.next().result;
    assert_eq!((last.code, last.data.as_deref()), (7, Some("Listener;Low;")));

    send(&system, &request);
    own.next();
    manager.unregister_receiver(&own.proxy).unwrap();
    assert_eq!(result.next().result.data.as_deref(), Some("High;Listener;Low;"));
}

#[test]
fn a_component_a_package_a_flag_or_unregistering_narrows_the_receivers() {
    let system = boot();
    for (intent, expected) in [
        (ping().component("org.test.broadcasts/.Low").unwrap(), "Low;"),
        (ping().package(PACKAGE), "High;Listener;Low;"),
        (ping().package("org.other"), ""),
        (ping().flags(IntentFlags::RECEIVER_REGISTERED_ONLY), "Listener;"),
    ] {
        assert_eq!(send_ordered(&system, intent), expected);
    }
    listen(&system, "unregister");
    assert_eq!(send_ordered(&system, ping()), "High;Low;");
}

#[test]
fn a_missing_permission_on_either_side_skips_the_receiver() {
    let system = boot();
    send(
        &system,
        &BroadcastRequest { receiver_permission: Some("org.KEY".into()), ..plain(ping()) },
    );
    system.wait_for_log("to org.test.broadcasts/.Low requires org.KEY");
    assert_eq!(said(&system), NOTHING);

    let components = [
        receiver("Open", "", 0, &action("knock")),
        receiver("Private", r#"android:exported="false""#, 0, &action("knock")),
        receiver("Guarded", r#"android:permission="org.KEY""#, 0, &action("knock")),
    ];
    system.install_stand_in(&manifest("org.host", &components.concat()));
    let knock = ["broadcast", "-a", "knock", "--include-stopped-packages"];
    system.install_stand_in(&manifest("org.guest", r#"<activity android:name=".Main" />"#));
    system.ok(&["am", "start", "-W", "-n", "org.guest/.Main"]);
    system.ok(&[&["stand-in", "org.guest/.Main"][..], &knock].concat());
    system.wait_idle();
    let mut callbacks = system.callbacks();
    callbacks.retain(|callback| callback.ends_with(".onReceive"));
    assert_eq!(callbacks, ["Open.onReceive"]);
    system.wait_for_log("to org.host/.Private: not exported");
    system.wait_for_log("to org.host/.Guarded: requires org.KEY");

    let boot_completed =
        ["stand-in", "org.guest/.Main", "broadcast", "-a", Intent::ACTION_BOOT_COMPLETED];
    let output = system.run(&boot_completed);
    assert!(
        output.status == 1 && output.stderr.contains("not allowed to send broadcast"),
        "{output:?}"
    );
}

#[test]
fn the_latest_sticky_broadcast_waits_for_later_receivers() {
    let system = boot();
    for level in [1, 2] {
        let intent = Intent::new().action("level").extra("level", level);
        send(&system, &BroadcastRequest { sticky: true, ..plain(intent) });
    }
    let filter = IntentFilter::new().action("level");
    let found = system.activity_manager().register_receiver(None, None, &filter, None, true, 0);
    assert_eq!(found.unwrap().unwrap().get_extra::<i32>("level"), Some(2));
    listen(&system, "level");
    assert_eq!(said(&system), ["Listener gets level sticky"]);
}

#[test]
fn a_stopped_package_is_left_out_unless_asked_for() {
    let system = boot_with(&[]);
    for _never_launched_and_then_force_stopped in 0..2 {
        assert_eq!(send_ordered(&system, ping()), "");
        let insisting = ping().flags(IntentFlags::INCLUDE_STOPPED_PACKAGES);
        assert_eq!(send_ordered(&system, insisting), "High;Low;");
        assert_eq!(send_ordered(&system, ping()), "High;Low;");
        system.ok(&["am", "force-stop", PACKAGE]);
    }
}

#[test]
fn a_pending_broadcast_can_be_replaced() {
    let system = boot_with(&[]);
    let own = Receiver::of(&system, &IntentFilter::new().action("own"));
    for serial in 1..=3 {
        let intent = Intent::new().action("own").extra("serial", serial);
        let intent = intent.flags(IntentFlags::RECEIVER_REPLACE_PENDING);
        send(&system, &BroadcastRequest { ordered: true, ..plain(intent) });
    }
    for expected in [1, 3] {
        let turn = own.next();
        assert_eq!(turn.intent.get_extra::<i32>("serial"), Some(expected));
        system.activity_manager().finish_receiver(turn.id, &turn.result).unwrap();
    }
    system.wait_idle();
}

#[test]
fn a_receiver_that_hangs_is_reported_and_passed_over() {
    let system = boot_with(&["deadline.receiver-foreground=1s"]);
    // This starts both processes, under the long deadline.
    send_ordered(&system, ping().flags(IntentFlags::INCLUDE_STOPPED_PACKAGES));
    let pid = system.pid_of("org.test.broadcasts:high").unwrap();
    system.clear_logs();
    send_ordered(&system, ping().extra("High", "hang").flags(IntentFlags::RECEIVER_FOREGROUND));
    system.wait_for_log("ANR in org.test.broadcasts:high");
    system.wait_for_log("Low gets ping");
    crate::harness::wait_for_exit(pid);
}

#[test]
fn the_command_prints_the_data_and_the_extras_of_the_result() {
    let system = boot();
    let printed = system.ok(&["am", "broadcast", "-a", "ping", "--es", "High", "extras"]);
    let result = r#"result=0, data="Listener;Low;", extras: Bundle[{by=High}]"#;
    assert_eq!(printed.lines().last(), Some(&*format!("Broadcast completed: {result}")));
}
