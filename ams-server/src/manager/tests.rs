//! What spans the machines: idleness, importance and the dumps.

use std::time::Duration;

use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::app::{PendingIntentKind, PendingIntentRequest};
use bindery_proto::content::Configuration;
use bindery_proto::{BindFlags, Intent, IntentFlags, PendingIntentFlags, Uri};
use serde_json::{Value, json};

use super::deliveries::{BURST, WINDOW};
use super::testing::{Rig, manifest};
use super::{Answer, AppCall, BindRequest, Caller, Kind, ServiceIntent, Ticket, USER_ALL, access};

const PACKAGES: [&str; 3] = ["org.a", "org.b", "org.c"];

fn rig() -> Rig {
    let components = r#"<activity android:name=".Main" android:exported="true" />
        <service android:name=".S" android:exported="true" />"#;
    Rig::new(&PACKAGES.map(|package| manifest(package, "", components)))
}

fn service_of(package: &str) -> ServiceIntent {
    let intent = Intent::new().component(&format!("{package}/.S")).unwrap();
    ServiceIntent { intent, resolved_type: None, user: 0 }
}

fn start_service(rig: &mut Rig, package: &str) {
    let (owner, target) = (Caller::owner(1), service_of(package));
    rig.event(|m, env| m.services.start_service(env, &owner, target, true)).unwrap();
}

fn start_activity(rig: &mut Rig, package: &str) {
    let intent = Intent::new().component(&format!("{package}/.Main")).unwrap();
    let request = StartRequest { intent, ..Default::default() };
    rig.event(|m, env| m.activities.start_activity(env, &Caller::owner(1), request, 0)).unwrap();
}

fn bind(rig: &mut Rig, client: &str, host: &str) {
    let (caller, connection) = (rig.app(client), rig.binder(client));
    let flags = BindFlags::AUTO_CREATE;
    let request = BindRequest { target: service_of(host), connection, flags, activity: None };
    rig.event(|m, env| m.services.bind_service(env, &caller, request, true)).unwrap();
}

fn wait_idle(rig: &mut Rig) -> Ticket {
    let ticket = rig.ticket();
    rig.event(|m, env| m.idle.wait(env, ticket, Duration::from_secs(5)));
    ticket
}

fn under_way(what: &[&str]) -> Answer {
    Answer::UnderWay(what.iter().map(|line| line.to_string()).collect())
}

fn dump(rig: &mut Rig, section: &str) -> Value {
    let ticket = rig.ticket();
    rig.event(|m, env| m.dump(env, section, ticket)).unwrap();
    rig.run();
    if !rig.answers.contains_key(&ticket) {
        rig.run_next_timer();
    }
    let Ok(Answer::Json(text)) = &rig.answers[&ticket] else { panic!("no JSON") };
    serde_json::from_str(text).unwrap()
}

fn column(rows: &Value, field: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

#[test]
fn idle_waits_for_callbacks_that_no_machine_waits_for() {
    let rig = &mut rig();
    bind(rig, "org.a", "org.b");
    rig.hung.insert("org.a".into());
    let ticket = wait_idle(rig);
    rig.run();
    rig.run_next_timer();
    assert_eq!(rig.answers[&ticket], Ok(under_way(&["the main thread of org.a is busy"])));

    let ticket = wait_idle(rig);
    rig.hung.clear();
    assert_eq!(rig.run(), ["org.a: S connected"]);
    assert_eq!(rig.answers[&ticket], Ok(under_way(&[])));
    assert_eq!(rig.next_timer(), None);
}

#[test]
fn idle_goes_round_again_for_what_a_checked_process_sets_off() {
    let rig = &mut rig();
    rig.app("org.a");
    let ticket = wait_idle(rig);
    start_service(rig, "org.b");
    rig.hung.insert("org.b".into());
    rig.run();
    rig.run_next_timer();
    assert_eq!(rig.answers[&ticket], Ok(under_way(&["process org.b is starting"])));
}

#[test]
fn a_pending_restart_is_not_under_way() {
    let rig = &mut rig();
    start_service(rig, "org.a");
    rig.run();
    rig.kill("org.a");
    let ticket = wait_idle(rig);
    assert_eq!(rig.answers[&ticket], Ok(under_way(&[])));
    assert_eq!(column(&dump(rig, "services"), "restart_in_ms"), json!([1000]));
}

#[test]
fn a_host_rises_toward_its_clients_also_round_a_cycle() {
    let rig = &mut rig();
    bind(rig, "org.a", "org.b");
    bind(rig, "org.b", "org.c");
    bind(rig, "org.c", "org.b");
    let oom_adj = |rig: &mut Rig| {
        rig.run();
        column(&dump(rig, "processes"), "oom_adj")
    };
    assert_eq!(oom_adj(rig), json!([920, 900, 910]));
    start_service(rig, "org.c");
    assert_eq!(column(&dump(rig, "processes"), "oom_adj"), json!([900, 100, 0]));
    assert_eq!(oom_adj(rig), json!([900, 500, 500]));
    start_activity(rig, "org.a");
    assert_eq!(oom_adj(rig), json!([0, 100, 100]));
}

#[test]
fn what_the_user_sees_survives_a_hang_and_a_kill_of_the_background() {
    let rig = &mut rig();
    start_activity(rig, "org.a");
    start_service(rig, "org.b");
    rig.run();
    rig.hung.insert("org.a".into());
    start_service(rig, "org.a");
    rig.run_next_timer();
    assert!(rig.logged("ANR in org.a"));
    for package in PACKAGES {
        let ticket = rig.ticket();
        rig.event(|m, env| m.kill_background_processes(env, package, 0, ticket));
    }
    assert_eq!(column(&dump(rig, "processes"), "name"), json!(["org.a"]));
}

#[test]
fn a_count_of_contexts_does_not_wait_for_ever() {
    let rig = &mut rig();
    assert_eq!(dump(rig, "contexts"), json!([]));
    rig.app("org.a");
    rig.app("org.b");
    rig.hung.insert("org.a".into());
    assert_eq!(column(&dump(rig, "contexts"), "total"), json!([null, 2]));
}

#[test]
fn only_a_real_change_of_configuration_is_told() {
    let rig = &mut rig();
    rig.app("org.a");
    let french = Configuration { locale: "fr-FR".into(), ..Default::default() };
    for _ in 0..2 {
        rig.event(|m, env| m.update_configuration(env, french.clone()));
    }
    let told = rig.sent.iter().filter(|(_, call)| matches!(call, AppCall::ConfigurationChanged(_)));
    assert_eq!(told.count(), 1);
    let actions: Vec<_> = rig.announced.iter().filter_map(Intent::get_action).collect();
    assert_eq!(actions, [Intent::ACTION_CONFIGURATION_CHANGED, Intent::ACTION_LOCALE_CHANGED]);
}

#[test]
fn an_app_acts_only_as_its_own_user_and_package() {
    let rig = &mut rig();
    let (app, owner) = (rig.app("org.a"), Caller::owner(1));
    rig.event(|_, env| {
        assert_eq!(access::one_user(env, &app, 0), Ok(0));
        assert!(access::any_user(env, &app, USER_ALL).is_err());
        assert_eq!(access::any_user(env, &owner, USER_ALL), Ok(USER_ALL));
        assert_eq!(access::one_user(env, &owner, 7).unwrap_err().message(), "There is no user 7");
        assert_eq!(access::calling_package(env, &app, None), Ok(Some("org.a".into())));
        assert!(access::calling_package(env, &app, Some("org.b".into())).is_err());
    });
}

/// Has `org.b` send new intents to the activity of `org.a`, which is in front.
fn send_new_intents(rig: &mut Rig, count: usize) -> Caller {
    start_activity(rig, "org.a");
    let sender = rig.app("org.b");
    rig.run();
    let flags = IntentFlags::ACTIVITY_NEW_TASK | IntentFlags::ACTIVITY_SINGLE_TOP;
    let intent = Intent::new().component("org.a/.Main").unwrap().flags(flags);
    for _ in 0..count {
        let request = StartRequest { intent: intent.clone(), ..Default::default() };
        rig.event(|m, env| m.start_activity(env, &sender, request, None)).unwrap();
    }
    sender
}

fn new_intents_sent(rig: &Rig) -> usize {
    let intents = rig.sent.iter().map(|(_, call)| match call {
        AppCall::NewIntent { intents, .. } => intents.len(),
        _ => 0,
    });
    intents.sum()
}

#[test]
fn a_flood_of_new_intents_reaches_an_activity_a_few_at_a_time() {
    let rig = &mut rig();
    let flooder = send_new_intents(rig, 100);
    assert_eq!(new_intents_sent(rig), WINDOW);
    rig.run();
    assert_eq!(new_intents_sent(rig), 100);
    assert_eq!(rig.shared.accounts.bytes_of(flooder.uid, Kind::Mail), 0);
}

#[test]
fn a_burst_of_new_intents_comes_before_the_pause() {
    let rig = &mut rig();
    send_new_intents(rig, 20);
    start_activity(rig, "org.c");
    rig.run();
    assert_eq!(new_intents_sent(rig), 20);
}

const EVERYTHING: &str = "eye: content://rows";

/// Has `org.a` observe the rows.
fn observed_rig() -> Rig {
    let mut rig = rig();
    let (watcher, observer) = (rig.app("org.a"), rig.binder("eye"));
    let all = Uri::parse("content://rows");
    rig.event(|m, env| m.register_content_observer(env, &watcher, all, true, observer, 0)).unwrap();
    rig
}

fn change_rows(rig: &mut Rig, count: i64) {
    let changer = rig.app("org.b");
    for row in 0..count {
        let uri = Uri::parse("content://rows").with_appended_id(row);
        rig.event(|m, env| m.notify_change(env, &changer, uri, None, false, 0)).unwrap();
    }
}

#[test]
fn an_observer_that_lags_hears_that_everything_has_changed() {
    let rig = &mut observed_rig();
    rig.app("org.b");
    rig.shared.settings.limits.held_bytes = 20_000;
    change_rows(rig, 1_000);
    let heard = rig.run();
    assert!(heard.len() < 20 && heard.contains(&EVERYTHING.to_owned()), "{heard:?}");
}

#[test]
fn over_a_thousand_waiting_changes_become_one() {
    let rig = &mut observed_rig();
    change_rows(rig, 1_500);
    let heard = rig.run();
    assert!(heard.len() < 500 && heard[WINDOW] == EVERYTHING, "{}", heard.len());
    assert_eq!(heard.last().unwrap(), "eye: content://rows/1499");
}

#[test]
fn a_force_stop_leaves_one_change_for_those_that_had_not_been_told() {
    let rig = &mut observed_rig();
    change_rows(rig, 20);
    rig.force_stop("org.b");
    assert_eq!(rig.run()[WINDOW..], [EVERYTHING]);
}

#[test]
fn a_service_callback_overtakes_a_flood_but_no_burst() {
    for (count, before_the_service) in [(BURST, BURST), (BURST + 1, WINDOW)] {
        let rig = &mut observed_rig();
        change_rows(rig, count.try_into().unwrap());
        start_service(rig, "org.a");
        let created = rig.run().iter().position(|line| line == "S.onCreate");
        assert_eq!(created, Some(before_the_service));
    }
}

#[test]
fn whoever_sends_a_pending_intent_pays_for_it() {
    let rig = &mut rig();
    let (creator, sender) = (rig.app("org.a"), rig.app("org.b"));
    let (kind, flags) = (PendingIntentKind::SERVICE, PendingIntentFlags::IMMUTABLE.bits());
    let intent = service_of("org.a").intent;
    let request = PendingIntentRequest { intent, kind, flags, ..Default::default() };
    let made = rig.event(|m, env| m.pending_intents.get_intent_sender(env, &creator, request, 0));
    let made = made.unwrap().unwrap();
    rig.event(|m, env| m.send_intent_sender(env, sender.process, &made, Default::default()))
        .unwrap();
    let paid =
        [creator.uid, sender.uid].map(|app| rig.shared.accounts.bytes_of(app, Kind::ServiceStart));
    assert!(paid[0] == 0 && paid[1] > 0, "{paid:?}");

    drop(made);
    rig.event(|_, _| {});
    assert_eq!(rig.shared.accounts.bytes_of(creator.uid, Kind::PendingIntent), 0);
}
