//! What one app's flood, or one app's hang, does to the others.

use std::time::Duration;

use bindery_proto::{ComponentName, PatternMatcher, Uri};

use super::*;
use crate::manager::deliveries::WINDOW;
use crate::manager::{AppCall, ClientCall, Kind, ServiceIntent};

const SECOND: Duration = Duration::from_secs(1);

fn bulky(action: &str) -> Intent {
    Intent::new().action(action).extra("bytes", vec![0_u8; 500_000])
}

/// Sends until it is refused, and gives the count and the refusal.
fn flood(rig: &mut Rig, sender: &Caller, intent: &Intent) -> (usize, String) {
    for count in 0..20_000 {
        if let Err(why) = try_send(rig, sender, plain(intent.clone())) {
            return (count, why.message().to_owned());
        }
    }
    panic!("the flood was never refused");
}

fn listen(rig: &mut Rig, package: &str, label: &str, action: &str) {
    let registration = registration(rig.app(package), action, 0);
    try_register(rig, label, registration).unwrap();
}

#[test]
fn a_broadcast_is_paid_for_once_however_many_get_it() {
    let rig = &mut rig();
    (0..1000).for_each(|number| listen(rig, LIVE, &number.to_string(), "big"));
    let sender = rig.app(ONE);
    try_send(rig, &sender, plain(bulky("big"))).unwrap();
    assert!((500_000..502_000).contains(&rig.shared.accounts.bytes_of(sender.uid, Kind::Content)));
    assert_eq!(rig.run().len(), 1000);
    assert_eq!(rig.shared.accounts.bytes_of(sender.uid, Kind::Content), 0);
}

#[test]
fn the_sender_of_a_flood_is_refused_and_others_overtake_it() {
    let rig = &mut rig();
    listen(rig, LIVE, "r", "big");
    listen(rig, LIVE, "s", "small");
    let (flooder, other) = (rig.app(ONE), rig.app(TWO));
    let (sent, refusal) = flood(rig, &flooder, &bulky("big"));
    assert!(
        sent == 33 && refusal.contains("from uid 10000 would wait for uid 10002"),
        "{sent} {refusal}"
    );
    try_send(rig, &other, plain(Intent::new().action("small"))).unwrap();

    let trace = rig.run();
    assert_eq!(trace.iter().position(|line| line == "s gets small"), Some(WINDOW));
    assert_eq!(trace.len(), sent + 1);
    assert!(rig.exits.is_empty());
}

#[test]
fn a_receiver_that_lags_misses_broadcasts_and_costs_their_sender_nothing_more() {
    let rig = &mut rig();
    listen(rig, LIVE, "lagging", "big");
    listen(rig, TWO, "quick", "big");
    rig.hung.insert(LIVE.into());
    let sender = rig.app(ONE);
    for _ in 0..200 {
        try_send(rig, &sender, plain(bulky("big"))).unwrap();
        assert_eq!(rig.run(), ["quick gets big"]);
    }
    assert!(rig.logged("Uid 10002 misses Intent { act=big"));
    let refusal = try_send(rig, &sender, plain(bulky("big").package(LIVE))).unwrap_err();
    assert!(refusal.message().starts_with("No room for more"), "{refusal}");
}

#[test]
fn a_force_stop_takes_back_what_is_left_of_a_flood() {
    let rig = &mut rig();
    listen(rig, LIVE, "r", "ping");
    let flooder = rig.app(TWO);
    rig.run();
    (0..100).for_each(|_| try_send(rig, &flooder, plain(ping())).unwrap());
    rig.force_stop(TWO);
    let trace = rig.run();
    assert_eq!(trace.iter().filter(|line| *line == "r gets ping").count(), WINDOW);
    assert_eq!(trace.iter().filter(|line| *line == "High gets ping").count(), 1);
}

#[test]
fn a_hung_receiver_holds_up_other_senders_not_at_all_and_its_own_for_a_second() {
    let rig = &mut rig();
    let live = rig.app(LIVE);
    rig.app(ONE);
    rig.hung.insert(ONE.into());
    send(rig, ping());
    try_send(rig, &live, plain(ping().package(TWO))).unwrap();
    assert_eq!(rig.run(), ["Low gets ping"]);

    send_ordered(rig, ping().package(TWO));
    assert_eq!(rig.next_timer(), Some(SECOND));
    assert_eq!(rig.run_next_timer(), ["Low gets ping", "Low gets ping", "result gets ping"]);
    // By now it is known to be slow.
    send(rig, ping());
    assert_eq!(rig.run(), ["Low gets ping"]);
    rig.hung.clear();
    assert_eq!(rig.run(), ["High gets ping", "High gets ping"]);
    rig.assert_nothing_left();
}

#[test]
fn a_manifest_receiver_serves_its_senders_by_turns() {
    let rig = &mut rig();
    let flooder = rig.app(LIVE);
    let to_high = |action| Intent::new().action(action).class(ComponentName::new(ONE, ".High"));
    let (sent, refusal) = flood(rig, &flooder, &to_high("flood"));
    assert!(sent == 10_000 && refusal.starts_with("Too many queued broadcasts"), "{refusal}");
    rig.advance(SECOND);
    send(rig, to_high("other"));
    assert_eq!(rig.run().iter().position(|line| line == "High gets other"), Some(2));
}

#[test]
fn time_spent_on_a_flood_does_not_count_toward_a_deadline() {
    let rig = &mut rig();
    listen(rig, ONE, "r", "noise");
    let (flooder, host) = (rig.app(LIVE), rig.app(ONE).process.unwrap());
    rig.run();
    (0..100).for_each(|_| try_send(rig, &flooder, plain(Intent::new().action("noise"))).unwrap());
    send(rig, ping().package(ONE).flags(bindery_proto::IntentFlags::RECEIVER_FOREGROUND));
    while rig.step(host) {
        rig.advance(2 * SECOND);
    }
    assert!(!rig.logged("ANR") && rig.run().contains(&"High gets ping".to_owned()));
}

#[test]
fn a_hang_report_names_who_floods_the_process() {
    let rig = &mut rig();
    listen(rig, ONE, "r", "noise");
    let flooder = rig.app(LIVE);
    rig.hung.insert(ONE.into());
    (0..100).for_each(|_| try_send(rig, &flooder, plain(Intent::new().action("noise"))).unwrap());
    send(rig, ping().package(ONE));
    rig.run_next_timer();
    assert!(rig.logged("Flooded by org.live (uid 10002): 100 of its calls wait"), "{:?}", rig.log);
}

#[test]
fn filters_that_take_too_long_to_match_are_passed_over_for_their_app_alone() {
    let rig = &mut rig();
    let filter = IntentFilter::new().action("view").scheme("s").authority("h", None);
    let costly = (0..1000).fold(filter.clone(), |it, _| it.path(PatternMatcher::glob(".*")));
    for (package, label, filter) in [(LIVE, "costly", costly), (TWO, "plain", filter)] {
        let registration = Registration { filter, ..registration(rig.app(package), "", 0) };
        try_register(rig, label, registration).unwrap();
    }
    let uri = Uri::parse(&format!("s://h/{}", "x".repeat(100_000)));
    send(rig, Intent::new().action("view").data(uri));
    assert_eq!(rig.run(), ["plain gets view"]);
    let calls =
        rig.sent.iter().filter(|(_, it)| matches!(it, AppCall::Client(ClientCall::Receive { .. })));
    assert!(calls.count() == 1 && rig.logged("Passing over receivers of uid 10002"));
}

#[test]
fn an_advanced_glob_counts_as_one_pass_for_each_of_its_bytes() {
    let rig = &mut rig();
    let filter = IntentFilter::new().action("view").scheme("s").authority("h", None);
    let filter = filter.path(PatternMatcher::advanced_glob(".*".repeat(500)));
    let registration = Registration { filter, ..registration(rig.app(LIVE), "", 0) };
    try_register(rig, "glob", registration).unwrap();
    let view = |length| {
        Intent::new().action("view").data(Uri::parse(&format!("s://h/{}", "x".repeat(length))))
    };
    send(rig, view(100));
    assert_eq!(rig.run(), ["glob gets view"]);
    send(rig, view(20_000));
    assert!(rig.run().is_empty() && rig.logged("Passing over receivers of uid 10002"));
}

#[test]
fn an_ordered_broadcast_waits_behind_its_senders_others_and_its_deadline_too() {
    let rig = &mut rig();
    listen(rig, LIVE, "r", "part");
    listen(rig, LIVE, "s", "done");
    let (sender, host) = (rig.app(TWO), rig.app(LIVE).process.unwrap());
    rig.run();
    (0..200).for_each(|_| try_send(rig, &sender, plain(Intent::new().action("part"))).unwrap());
    let done = BroadcastRequest { ordered: true, ..plain(Intent::new().action("done")) };
    try_send(rig, &sender, done).unwrap();
    while rig.step(host) {
        rig.advance(SECOND);
    }
    assert_eq!(rig.run().iter().position(|line| line == "s gets done"), Some(200));
    assert!(!rig.logged("ANR"));
}

#[test]
fn a_backlog_that_came_while_a_process_started_does_not_count_toward_a_deadline() {
    let service = r#"<service android:name=".S" android:exported="true" />"#;
    let components = receiver("High", "ping", 0, "") + service;
    let rig = &mut Rig::new(&[manifest(ONE, "", &components), manifest(TWO, "", "")]);
    let flooder = rig.app(TWO);
    for _ in 0..WINDOW {
        let intent = Intent::new().class(ComponentName::new(ONE, ".S"));
        let target = ServiceIntent { intent, resolved_type: None, user: 0 };
        rig.event(|m, env| m.services.start_service(env, &flooder, target, false)).unwrap();
    }
    send(rig, ping().flags(bindery_proto::IntentFlags::RECEIVER_FOREGROUND));
    let host = rig.process(ONE).unwrap();
    while rig.step(host) {
        rig.advance(2 * SECOND);
    }
    assert!(!rig.logged("ANR") && rig.run().contains(&"High gets ping".to_owned()));
}
