//! What one app's flood of starts and bindings does to a service and its other clients.

use super::*;
use crate::manager::deliveries::WINDOW;
use crate::manager::services::bindings::ENDED_BYTES_WHEN_STOPPED;
use crate::manager::{Kind, Ticket};

fn flood_with_starts(rig: &mut Rig, count: usize) -> Caller {
    let client = rig.app(CLIENT);
    for _ in 0..count {
        try_start(rig, &client, target("A", "flood")).unwrap();
    }
    client
}

#[test]
fn another_senders_start_overtakes_a_flood_and_none_is_lost() {
    let rig = &mut rig();
    flood_with_starts(rig, 100);
    start(rig, "A", "other");
    let trace = rig.run();
    assert_eq!(trace[WINDOW + 1], format!("A.onStartCommand other #{}", WINDOW + 1));
    assert_eq!(trace.len(), 102);
    assert_eq!(trace[101], "A.onStartCommand flood #101");
}

#[test]
fn a_stop_waits_for_the_starts_that_came_before_it() {
    let rig = &mut rig();
    start(rig, "A", "first");
    rig.run();
    let client = flood_with_starts(rig, 30);
    assert!(!stop_self(rig, 1 + i32::try_from(WINDOW).unwrap()), "later starts are held");
    rig.event(|m, env| m.services.stop_service(env, &client, &target("A", ""))).unwrap();
    let trace = rig.run();
    assert_eq!(trace[29..], ["A.onStartCommand flood #31", "A.onDestroy"]);
    rig.assert_nothing_left();
}

#[test]
fn a_force_stop_takes_back_the_starts_that_are_held() {
    let rig = &mut rig();
    flood_with_starts(rig, 100);
    rig.force_stop(CLIENT);
    assert_eq!(rig.run().len(), 1 + WINDOW);
}

#[test]
fn binding_and_unbinding_in_a_loop_leaves_a_hung_service_few_callbacks() {
    for distinct_intents in [false, true] {
        let rig = &mut rig();
        rig.app(HOST);
        rig.hung.insert(HOST.into());
        for number in 0..1000 {
            bind(rig, "c", "A", &(number * usize::from(distinct_intents)).to_string());
            unbind(rig, "c");
        }
        rig.hung.clear();
        let (callbacks, _) = run_both(rig);
        assert!(callbacks.len() <= WINDOW + 3, "{callbacks:?}");
        assert_eq!(callbacks.last().unwrap(), "A.onDestroy");
        rig.assert_nothing_left();
    }
}

#[test]
fn many_bindings_all_connect_and_do_not_delay_another_clients() {
    let rig = &mut rig();
    (0..100).for_each(|number| bind(rig, &format!("c{number}"), "A", &number.to_string()));
    try_bind(rig, &owner(), "other", target("A", "other"), BindFlags::AUTO_CREATE).unwrap();
    let (callbacks, events) = run_both(rig);
    assert_eq!((&*callbacks[1 + WINDOW], events.len()), ("A.onBind other", 101));
    rig.kill(CLIENT);
    assert_eq!(run_both(rig).0.len(), 100);
}

#[test]
fn ended_bindings_are_charged_bounded_and_go_with_their_app() {
    let rig = &mut rig();
    start(rig, "A", "");
    let client = rig.app(CLIENT).uid;
    for number in 0..100 {
        bind(rig, "c", "A", &format!("{number}{}", "x".repeat(100_000)));
        rig.run();
        unbind(rig, "c");
        rig.run();
    }
    let remembered = rig.shared.accounts.bytes_of(client, Kind::EndedBinding);
    assert!((1 << 20..=2 << 20).contains(&remembered), "{remembered}");
    rig.event(|m, _| m.services.forget_client(client));
    assert_eq!(rig.shared.accounts.kinds(), [Kind::Process].into());
}

#[test]
fn an_app_that_is_force_stopped_keeps_only_a_few_ended_bindings() {
    for (count, is_kept) in [(3, true), (300, false)] {
        let rig = &mut rig();
        start(rig, "A", "");
        let client = rig.app(CLIENT).uid;
        for number in 0..count {
            bind(rig, "ended", "A", &format!("ended {number}"));
            bind(rig, &format!("live {number}"), "A", &format!("live {number}"));
            rig.run();
            unbind(rig, "ended");
        }
        rig.run();
        rig.event(|m, env| m.force_stop_package(env, CLIENT, 0, Ticket(0)));
        rig.run();
        let remembered = rig.shared.accounts.bytes_of(client, Kind::EndedBinding);
        assert!((1..=ENDED_BYTES_WHEN_STOPPED).contains(&remembered), "{remembered}");
        bind(rig, "again", "A", "ended 0");
        assert_eq!(rig.run().iter().all(|line| !line.contains("onBind")), is_kept);
    }
}

#[test]
fn another_apps_promise_for_the_foreground_does_not_get_the_service_killed() {
    let rig = &mut rig();
    let client = rig.app(CLIENT);
    let promised = target("A", "");
    rig.event(|m, env| m.services.start_foreground_service(env, &client, promised, true)).unwrap();
    rig.run();
    assert_eq!(rig.run_next_timer(), ["A.onDestroy"]);
    assert!(rig.logged("which uid 10001 had started") && rig.exits.is_empty());
}

#[test]
fn an_app_with_many_services_puts_off_anothers_restart_by_one_turn() {
    let names = ["A", "B", "C"];
    let services = names.map(|name| format!(r#"<service android:name=".{name}" />"#)).concat();
    let rig = &mut Rig::new(&[manifest(HOST, "", &services), manifest(CLIENT, "", &services)]);
    for (package, names) in [(CLIENT, &names[..]), (HOST, &names[..1])] {
        for name in names {
            let intent = Intent::new().class(ComponentName::new(package, format!(".{name}")));
            try_start(rig, &owner(), ServiceIntent { intent, ..target(name, "") }).unwrap();
        }
        rig.run();
        rig.kill(package);
    }
    rig.advance(seconds(10));
    assert!(rig.process(HOST).is_none());
    rig.advance(seconds(1));
    assert!(rig.process(HOST).is_some());
}

#[test]
fn a_senders_held_starts_keep_their_order_across_services() {
    let rig = &mut rig();
    start(rig, "B", "");
    rig.run();
    let client = flood_with_starts(rig, 20);
    try_start(rig, &client, target("B", "between")).unwrap();
    flood_with_starts(rig, 20);
    let starts: Vec<_> = rig.run().into_iter().filter(|it| it.contains("onStart")).collect();
    assert_eq!(starts[20], "B.onStartCommand between #2");
}

#[test]
fn a_service_that_only_held_starts_have_kept_from_stopping_ends_when_they_are_taken_back() {
    let rig = &mut rig();
    start(rig, "A", "first");
    rig.run();
    flood_with_starts(rig, 20);
    assert!(!stop_self(rig, 1 + i32::try_from(WINDOW).unwrap()));
    rig.force_stop(CLIENT);
    assert_eq!(rig.run().last().unwrap(), "A.onDestroy");
}

#[test]
fn time_spent_on_a_flood_does_not_count_toward_a_promise_for_the_foreground() {
    let rig = &mut rig();
    flood_with_starts(rig, WINDOW);
    let promised = target("A", "");
    rig.event(|m, env| m.services.start_foreground_service(env, &owner(), promised, true)).unwrap();
    let host = rig.process(HOST).unwrap();
    while rig.step(host) {
        rig.advance(seconds(2));
    }
    assert!(!rig.logged("ANR"), "{:?}", rig.log);
}
