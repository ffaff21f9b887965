//! Random grants, starts, deaths and reboots. Whatever happens, nobody has more than the provider's
//! app has offered, the indexes and the stored table are true, and nothing is left at the end.

use std::time::Duration;

use proptest::prelude::*;

use super::*;
use crate::manager::kept::Table;
use crate::manager::testing::check_cases;

const LIMIT: usize = 5;
const APPS: [&str; 3] = [HOST, ONE, TWO];
/// Each that begins with another lies below it.
const PLACES: [&str; 4] = ["files", "files/a", "files/a/1", "files/b"];

/// What the provider's app has offered to anyone, and not revoked since.
type Offers = Vec<(&'static str, IntentFlags)>;

#[derive(Clone, Copy, Debug)]
struct Step {
    what: u8,
    from: &'static str,
    to: &'static str,
    place: &'static str,
    flags: IntentFlags,
}

fn step() -> impl Strategy<Value = Step> {
    (0..20_u8, 0..5_usize, 0..3_usize, 0..4_usize, 1..4, 0..4).prop_map(
        |(what, from, to, place, modes, kind): (_, _, _, _, i32, i32)| Step {
            what,
            from: APPS[from.saturating_sub(2)],
            to: APPS[to],
            place: PLACES[place],
            flags: IntentFlags::from_bits_retain(modes | (kind << 6)),
        },
    )
}

/// Refusals are expected: the granter may have no access, and the limit is low.
fn act(rig: &mut Rig, offers: &mut Offers, Step { what, from, to, place, flags }: Step) {
    if what < 7 && from == HOST {
        offers.push((place, flags));
    }
    match what {
        0..3 => _ = give(rig, from, to, place, flags),
        3 | 4 => _ = start_activity(rig, from, to, carrying(place, flags)),
        5 | 6 => _ = start_service(rig, from, to, carrying(place, flags)),
        7..10 => _ = persist(rig, to, place, 0),
        10 => take_back(rig, from, Some(to), place, flags),
        11 => {
            take_back(rig, HOST, None, place, MODES);
            let is_below = |key: &Key| key.uri.as_str().starts_with(uri(place).as_str());
            assert!(!rig.shared.grants.holds.keys().any(is_below));
            // What is offered above may have been passed on for this place, and may be again.
            offers.retain(|(offered, _)| !offered.starts_with(place));
        }
        12 => _ = finish(rig, to),
        13 => stop_self(rig, to, (flags & MODES).bits()),
        14 => rig.process(to).into_iter().for_each(|process| rig.exit(process)),
        15 if from == HOST => _ = rig.force_stop(to),
        15 => {
            let before = persisted(rig);
            rig.reboot();
            assert_eq!(rig.shared.grants.dump(), Value::from(before));
        }
        16 => rig.advance(Duration::from_secs(11)),
        _ => _ = rig.run(),
    }
}

fn persisted(rig: &Rig) -> Vec<Value> {
    let mut rows = rig.shared.grants.dump().as_array().unwrap().clone();
    rows.retain(|row| row["lasts"] == "persisted");
    rows
}

fn check_invariants(rig: &Rig, offers: &Offers) {
    let grants = &rig.shared.grants;
    let mut paid: HashMap<(Uid, Uid), usize> = HashMap::new();
    let mut by_token: HashMap<Binder, BTreeSet<Key>> = HashMap::new();
    for (key, hold) in grants.iter() {
        assert!(!hold.modes.is_empty() && hold.modes.contains(hold.persistable));
        let charge = hold._charge.as_ref().expect("a hold that nobody pays for");
        if !hold.holder.is_persisted() {
            *paid.entry((charge.payer(), key.grantee)).or_default() += 1;
        }
        if let Some(token) = hold.holder.token() {
            by_token.entry(token.clone()).or_default().insert(key.clone());
        }
        let reaches = |place: &str, flags: IntentFlags| match flags.contains(PREFIX) {
            true => key.uri.as_str().starts_with(uri(place).as_str()),
            false => key.uri == uri(place) && !key.prefix,
        };
        let reaching = offers.iter().filter(|(place, flags)| reaches(place, *flags));
        let offered = reaching.map(|(_, flags)| *flags);
        assert!(offered.clone().collect::<IntentFlags>().contains(hold.modes), "{key:?} {hold:?}");
        let lasting: IntentFlags = offered.filter(|flags| flags.contains(PERSISTABLE)).collect();
        assert!(lasting.contains(hold.persistable), "{key:?} {hold:?}");
    }
    assert_eq!(by_token, grants.by_token);
    assert!(paid.values().all(|count| *count <= LIMIT));
    assert_eq!(rig.kept.get(&Table::UriGrants).map_or(0, BTreeMap::len), persisted(rig).len());
}

#[test]
fn random_events_give_nobody_more_than_was_offered() {
    check_cases(200, prop::collection::vec(step(), 0..80), |steps| {
        let (rig, offers) = (&mut rig(), &mut Offers::new());
        rig.shared.settings.limits.uri_grants = LIMIT;
        for step in steps {
            act(rig, offers, step);
            check_invariants(rig, offers);
        }

        APPS.into_iter().for_each(|package| stop_service(rig, package));
        rig.run();
        while APPS.into_iter().any(|package| finish(rig, package)) {
            rig.run();
        }
        assert!(rig.shared.grants.by_token.is_empty(), "{:#?}", rig.shared.grants);
        rig.event(|_, env| forget_package(env, HOST, 0));
        check_invariants(rig, offers);
        assert!(rig.shared.grants.is_empty());
    });
}
