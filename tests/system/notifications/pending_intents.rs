//! One app makes a PendingIntent, and another sends it.

use bindery_proto::app::i_activity_manager::StartRequest;

use super::*;

const CANCELLED: &str = "The PendingIntent has been cancelled";

fn send(system: &System, pending: &PendingIntent) -> Result<(), String> {
    let fill_in = Intent::new().action("theirs").extra("m", 2).extra("n", 2);
    tell(system, about(HOLDER, "send", pending).extra("intent", fill_in)).map(drop)
}

#[test]
fn it_acts_as_its_creator_after_that_has_died_but_not_after_a_force_stop() {
    let system = &boot();
    let pending = broadcast(system, "hello", Flags::IMMUTABLE);
    kill(system, MAKER);
    send(system, &pending).unwrap();
    assert_eq!(said(system), ["got hello Bundle[{}]"]);
    assert_eq!(broadcast(system, "hello", Flags::IMMUTABLE), pending);
    let refusal = tell(system, about(HOLDER, "cancel", &pending)).unwrap_err();
    assert!(refusal.contains("may not cancel"), "{refusal}");
    let intents = || system.json(&["dumpsys", "activity", "intents", "--json"]);
    assert_eq!(intents()[0]["package"], MAKER);

    system.ok(&["am", "force-stop", MAKER]);
    assert_eq!(send(system, &pending).unwrap_err(), CANCELLED);
    assert_eq!(intents(), serde_json::json!([]));
}

#[test]
fn the_flags_decide_about_the_one_that_exists() {
    let system = &boot();
    let numbered = |n: i32, flags| {
        let intent = to(MAKER, "Target").extra("n", n);
        find(system, PendingIntentKind::BROADCAST, intent, Flags::MUTABLE | flags)
    };
    assert_eq!(numbered(0, Flags::NO_CREATE), None);
    let first = numbered(10, Flags::empty()).unwrap();
    for (n, flags) in [(11, Flags::empty()), (12, Flags::UPDATE_CURRENT)] {
        assert_eq!(numbered(n, flags).unwrap(), first);
        send(system, &first).unwrap();
    }
    let second = numbered(13, Flags::CANCEL_CURRENT).unwrap();
    assert_eq!(send(system, &first).unwrap_err(), CANCELLED);
    tell(system, about(MAKER, "cancel", &second)).unwrap();
    assert_eq!(send(system, &second).unwrap_err(), CANCELLED);
    let once = numbered(14, Flags::ONE_SHOT).unwrap();
    send(system, &once).unwrap();
    assert_eq!(send(system, &once).unwrap_err(), CANCELLED);
    assert_eq!(said(system), [10, 12, 14].map(|n| format!("got theirs Bundle[{{m=2, n={n}}}]")));
}

#[test]
fn an_activity_starts_another_apps_private_one_for_a_result() {
    let system = &boot();
    let ask = |pending: PendingIntent| {
        let intent = to(HOLDER, "Asker").extra("pending", pending);
        let request = StartRequest { intent, ..StartRequest::default() };
        system.activity_manager().start_activity(&request).unwrap();
        said(system)
    };
    let answerer = to(MAKER, "Answerer");
    let activity = find(system, PendingIntentKind::ACTIVITY, answerer, Flags::IMMUTABLE).unwrap();
    assert_eq!(ask(activity), ["started by android-app://org.test.maker", "result 42 for 5"]);
    system.ok(&["am", "force-stop", HOLDER]);
    assert_eq!(ask(broadcast(system, "-", Flags::IMMUTABLE)), ["PendingIntent is not an activity"]);
}

#[test]
fn the_sender_lends_it_no_rights_and_does_not_learn_its_intent() {
    let system = &boot();
    let holders_own = order(HOLDER, "secret");
    let pending = find(system, PendingIntentKind::SERVICE, holders_own, Flags::IMMUTABLE).unwrap();
    let refusal = send(system, &pending).unwrap_err();
    assert!(refusal.contains("could not be delivered") && !refusal.contains("secret"), "{refusal}");
    system.wait_for_log("Not allowed to start service");
}
