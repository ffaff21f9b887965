use std::iter::from_fn;

use bindery_proto::{Intent, Value};

use super::*;

const APP: Uid = 10_000;
const MIB: usize = 1 << 20;

/// Charges `cost` until it is refused.
fn fill(accounts: &Accounts, limits: &Limits, cost: &Cost) -> Vec<Charge> {
    from_fn(|| accounts.charge(limits, cost.clone()).ok()).collect()
}

#[test]
fn all_kinds_share_one_sum_which_dropping_gives_back() {
    let (accounts, limits) = (Accounts::default(), Limits::default());
    let held = fill(&accounts, &limits, &Cost::new(APP, Kind::PendingIntent, MIB));
    assert_eq!(held.len(), 31);
    let error = accounts.charge(&limits, Cost::new(APP, Kind::Binding, MIB)).unwrap_err();
    assert!(error.message().contains("limit.held-bytes"), "{error}");
    assert!(error.message().ends_with("bytes, and the limit is 33554432"), "{error}");

    let instead = Cost::new(APP, Kind::PendingIntent, MIB);
    assert!(accounts.charge_instead(&limits, instead, held.first()).is_ok());
    assert!(accounts.charge(&limits, Cost::new(APP + 1, Kind::Binding, MIB)).is_ok());
    assert!(accounts.charge(&limits, Cost::new(APP, Kind::SavedState, 2 * MIB)).is_ok());
    drop(held);
    assert!(accounts.ledger().accounts.is_empty());
}

#[test]
fn an_app_beyond_its_limit_can_still_call() {
    let (accounts, limits) = (Accounts::default(), Limits::default());
    let _debt = accounts.impose(Cost::new(APP, Kind::UnreadCall, 64 * MIB));
    assert!(accounts.charge(&limits, Cost::new(APP, Kind::Alarm, 0)).is_err());
    assert!(accounts.charge(&limits, Cost::new(APP, Kind::WaitingCall, 0)).is_ok());
}

#[test]
fn each_peer_that_hangs_pins_half_of_what_the_others_have_left() {
    let (accounts, limits) = (Accounts::default(), Limits::default());
    let start = |peer| Cost::new(APP, Kind::ServiceStart, MIB - 768).waiting_for(peer);
    let stuck = [1, 2, 3].map(|peer| fill(&accounts, &limits, &start(APP + peer)));
    assert_eq!(stuck.each_ref().map(Vec::len), [16, 8, 4]);
    assert_eq!(fill(&accounts, &limits, &start(APP)).len(), 4);
}

#[test]
fn what_is_shared_is_paid_for_once_but_fills_each_share() {
    let (accounts, limits) = (Accounts::default(), Limits::default());
    let content = Arc::new(accounts.impose(Cost::new(APP, Kind::Content, 12 * MIB)));
    let delivery = |peer| Cost::new(APP, Kind::Delivery, 0).sharing(&content).waiting_for(peer);
    let sent: Vec<_> = (1..=9).flat_map(|peer| fill(&accounts, &limits, &delivery(peer))).collect();
    assert_eq!(sent.len(), 9);
    drop(content);
    assert_eq!(accounts.bytes_of(APP, Kind::Content), 12 * MIB + 512);
    drop(sent);
    assert!(accounts.kinds().is_empty());
}

#[test]
fn a_count_is_for_each_peer() {
    let (accounts, limits) = (Accounts::default(), Limits { broadcasts: 2, ..Limits::default() });
    let queued = |peer| Cost::new(APP, Kind::Broadcast, 0).waiting_for(peer);
    let held = [APP + 1, APP, APP + 2].map(|peer| fill(&accounts, &limits, &queued(peer)));
    assert_eq!(held.each_ref().map(Vec::len), [2, 2, 2]);
}

#[test]
fn an_app_takes_half_of_the_descriptors_that_are_left() {
    let (accounts, limits) = (Accounts::new(800), Limits::default());
    let process = |uid| Cost::new(uid, Kind::Process, 0).descriptors(100);
    let held = [0, 1, 2, 3, 4].map(|app| fill(&accounts, &limits, &process(APP + app)));
    assert_eq!(held.each_ref().map(Vec::len), [4, 2, 1, 1, 0]);
}

#[test]
fn an_intent_weighs_what_it_takes_in_memory() {
    let mut intent = Intent::new().extra("nulls", Value::List(vec![Value::Null; 100_000]));
    assert!(intent.weigh() >= 100_000 * size_of::<Value>());
    intent.extras_mut().pack();
    assert!((100_000..101_000).contains(&intent.weigh()), "{}", intent.weigh());

    let intent = (0..1000).fold(Intent::new(), |intent, n| intent.category(n.to_string()));
    assert_eq!(weigh_filter(&intent), 1000 * (24 + 32) + 16);
}
