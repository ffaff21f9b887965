//! PendingIntents, against make-believe apps.

use bindery_proto::PendingIntentFlags as Flags;
use bindery_proto::app::{SendRequest, SendResult};
use proptest::prelude::*;

use super::*;
use crate::manager::AppCall;
use crate::manager::testing::{Rig, check_cases, manifest};
use crate::packages::{ChangeKind, PackageChange};

const MAKER: &str = "org.maker";
const HOLDER: &str = "org.holder";

fn rig() -> Rig {
    let private = r#"<service android:name=".S" android:exported="false" />
        <receiver android:name=".R" android:exported="false" />"#;
    let modern = r#"<uses-sdk android:targetSdkVersion="31" />"#;
    Rig::new(&[manifest(MAKER, "", private), manifest(HOLDER, modern, private)])
}

fn to(class: &str) -> Intent {
    Intent::new().component(&format!("{MAKER}/.{class}")).unwrap()
}

fn get(
    rig: &mut Rig,
    package: &str,
    request_code: i32,
    intent: Intent,
    flags: Flags,
) -> Result<Option<PendingIntent>, Exception> {
    let for_service = intent.get_component().is_none_or(|name| name.class().ends_with('S'));
    let kind = if for_service { PendingIntentKind::SERVICE } else { PendingIntentKind::BROADCAST };
    let (caller, flags) = (rig.app(package), flags.bits());
    let request = PendingIntentRequest { kind, request_code, intent, flags, ..Default::default() };
    rig.event(|m, env| m.pending_intents.get_intent_sender(env, &caller, request, 0))
}

fn make(rig: &mut Rig, intent: Intent, flags: Flags) -> PendingIntent {
    get(rig, MAKER, 0, intent, flags).unwrap().unwrap()
}

fn send(rig: &mut Rig, pending: &PendingIntent, fill_in: Option<Intent>) -> SendResult {
    let request = SendRequest { fill_in, code: 7, ..SendRequest::default() };
    rig.event(|m, env| m.send_intent_sender(env, None, pending, request)).unwrap()
}

/// What the service gets when the PendingIntent is sent.
fn delivered(rig: &mut Rig, pending: &PendingIntent, fill_in: Option<Intent>) -> Option<Intent> {
    rig.sent.clear();
    if send(rig, pending, fill_in) == SendResult::CANCELED {
        return None;
    }
    rig.run();
    let start = rig.sent.iter().find_map(|(_, call)| match call {
        AppCall::ServiceArgs { intent, .. } => intent.clone(),
        _ => None,
    });
    Some(start.expect("it was sent, and did not arrive"))
}

#[test]
fn all_but_the_extras_tell_two_apart() {
    let rig = &mut rig();
    let first = make(rig, to("S").extra("n", 1), Flags::IMMUTABLE);
    assert_eq!(make(rig, to("S").extra("n", 2), Flags::IMMUTABLE), first);
    assert_eq!(delivered(rig, &first, None), Some(to("S").extra("n", 1)));

    for (package, code, intent, flags) in [
        (HOLDER, 0, to("S"), Flags::IMMUTABLE),
        (MAKER, 1, to("S"), Flags::IMMUTABLE),
        (MAKER, 0, to("S").action("other"), Flags::IMMUTABLE),
        (MAKER, 0, to("S"), Flags::MUTABLE),
        (MAKER, 0, to("S"), Flags::IMMUTABLE | Flags::ONE_SHOT),
    ] {
        assert_eq!(get(rig, package, code, intent, flags | Flags::NO_CREATE), Ok(None));
    }
}

#[test]
fn it_has_its_creators_rights_and_outlives_its_process() {
    let rig = &mut rig();
    let own = make(rig, to("R").action("hello"), Flags::IMMUTABLE);
    rig.kill(MAKER);
    assert_eq!(send(rig, &own, None), SendResult::SENT);
    assert_eq!(rig.run(), ["R gets hello code 7"]);

    let foreign = get(rig, HOLDER, 0, to("S"), Flags::IMMUTABLE).unwrap().unwrap();
    assert_eq!(send(rig, &foreign, None), SendResult::UNDELIVERED);
    assert!(rig.logged("Not allowed to start service"));
    let forged = PendingIntent::from_binder(Binder::token());
    assert_eq!(send(rig, &forged, None), SendResult::CANCELED);
}

#[test]
fn only_a_mutable_one_is_filled_in() {
    let rig = &mut rig();
    let offered = to("R").action("new").extra("n", 2).extra("m", 3);
    let fixed = make(rig, to("S").extra("n", 1), Flags::IMMUTABLE);
    assert_eq!(delivered(rig, &fixed, Some(offered.clone())), Some(to("S").extra("n", 1)));
    let open = make(rig, to("S").extra("n", 1), Flags::MUTABLE);
    let expected = to("S").action("new").extra("n", 1).extra("m", 3);
    assert_eq!(delivered(rig, &open, Some(offered)), Some(expected));
}

#[test]
fn what_makes_no_sense_is_refused() {
    let rig = &mut rig();
    for (intent, flags, expected) in [
        (to("S"), Flags::IMMUTABLE | Flags::MUTABLE, "cannot be both"),
        (to("S"), Flags::empty(), "needs the flag IMMUTABLE or MUTABLE"),
        (Intent::new(), Flags::IMMUTABLE, "must be explicit"),
    ] {
        let refusal = get(rig, HOLDER, 0, intent, flags).unwrap_err();
        assert!(refusal.message().contains(expected), "{refusal}");
    }
    let (pending, holder) = (make(rig, to("S"), Flags::empty()), rig.app(HOLDER));
    assert!(rig.event(|m, env| m.pending_intents.cancel(env, &holder, &pending)).is_err());
    assert_eq!(send(rig, &pending, None), SendResult::SENT);
}

#[test]
fn only_those_that_are_held_count_toward_the_limit() {
    let rig = &mut rig();
    rig.shared.settings.limits.pending_intents = 2;
    let mut numbered = |code, flags| get(rig, MAKER, code, to("S"), flags);
    let kept = numbered(0, Flags::empty()).unwrap();
    for code in 1..10 {
        numbered(code, Flags::empty()).unwrap();
    }
    let _second = numbered(10, Flags::empty()).unwrap();
    let refusal = numbered(11, Flags::empty()).unwrap_err();
    assert_eq!(refusal.message(), "Too many PendingIntents: uid 10000 has 2, and the limit is 2");
    assert_eq!(numbered(0, Flags::UPDATE_CURRENT).unwrap(), kept);
    assert_ne!(numbered(0, Flags::CANCEL_CURRENT).unwrap(), kept);
}

#[test]
fn it_outlasts_an_update_but_not_the_removal_of_its_package() {
    let rig = &mut rig();
    let (pending, ticket) = (make(rig, to("S"), Flags::empty()), rig.ticket());
    rig.event(|m, env| m.stop_package(env, MAKER, 0, ticket));
    for (kind, lives) in [(ChangeKind::Replaced, true), (ChangeKind::Removed, false)] {
        let change = PackageChange { package: MAKER.into(), uid: 10_000, kind };
        rig.event(|m, env| m.on_package_changed(env, &change));
        assert_eq!(rig.manager.pending_intents.info(&pending).is_some(), lives);
    }
}

/// The model is a map from the request code to the live token and its extra. Odd codes are
/// one-shots.
#[test]
fn random_requests_agree_with_a_model() {
    let steps = prop::collection::vec((0..12, 0..4, 0..8_i32), 0..60);
    check_cases(150, steps, |steps| {
        let rig = &mut rig();
        let mut live: BTreeMap<i32, (PendingIntent, i32)> = BTreeMap::new();
        let mut canceled = Vec::new();
        for (extra, (what, code, bits)) in (0..).zip(steps) {
            let one_shot = code % 2 == 1;
            match what {
                0..5 => {
                    let mut flags = Flags::from_bits_retain(bits << 27);
                    flags.set(Flags::ONE_SHOT, one_shot);
                    let got = get(rig, MAKER, code, to("S").extra("n", extra), flags).unwrap();
                    if flags.contains(Flags::CANCEL_CURRENT) {
                        canceled.extend(live.remove(&code));
                    }
                    if let Some((token, kept)) = live.get_mut(&code) {
                        assert_eq!(got.as_ref(), Some(&*token));
                        *kept = if flags.contains(Flags::UPDATE_CURRENT) { extra } else { *kept };
                    } else {
                        assert_eq!(got.is_none(), flags.contains(Flags::NO_CREATE));
                        live.extend(got.map(|token| (code, (token, extra))));
                    }
                }
                5..8 => {
                    let Some((token, extra)) = live.get(&code).cloned() else { continue };
                    assert_eq!(delivered(rig, &token, None), Some(to("S").extra("n", extra)));
                    if one_shot {
                        canceled.extend(live.remove(&code));
                    }
                }
                8 => _ = live.remove(&code),
                9 => {
                    let (Some(entry), maker) = (live.remove(&code), rig.app(MAKER)) else {
                        continue;
                    };
                    rig.event(|m, env| m.pending_intents.cancel(env, &maker, &entry.0)).unwrap();
                    canceled.push(entry);
                }
                10 => rig.process(MAKER).into_iter().for_each(|process| rig.exit(process)),
                _ => {
                    rig.force_stop(MAKER);
                    canceled.extend(std::mem::take(&mut live).into_values());
                }
            }
            assert_eq!(rig.manager.pending_intents.dump().as_array().unwrap().len(), live.len());
        }
        for (token, _) in &canceled {
            assert_eq!(send(rig, token, None), SendResult::CANCELED);
        }
        rig.force_stop(MAKER);
        rig.run();
        rig.assert_nothing_left();
    });
}
