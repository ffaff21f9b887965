use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::manager::testing::check_cases;

const DELAY: Duration = Duration::from_secs(10);
const APP: Uid = 10_000;

fn claim(process: u64, share: Share, is_cached: bool) -> Claim {
    Claim { app: APP, process: ProcId(process), share, is_cached }
}

fn cached(process: u64) -> Claim {
    claim(process, Share::Background, true)
}

#[track_caller]
fn next_round(shares: &mut Shares) -> (Instant, Round) {
    let due = shares.next_due().unwrap();
    shares.on_time(due);
    let [Order::Prepare(round, _)] = shares.take_orders()[..] else { panic!("{shares:?}") };
    (due, round)
}

#[test]
fn an_app_is_frozen_once_all_its_processes_have_been_cached_for_a_while_and_rest() {
    let (mut shares, start) = (Shares::new(DELAY), Instant::now());
    shares.review(start, [cached(1), claim(2, Share::Foreground, false)].into_iter());
    assert_eq!(shares.take_orders(), [Order::SetShare(APP, Share::Foreground)]);
    assert_eq!(shares.next_due(), None);

    for later in [0, 5] {
        shares.review(start + Duration::from_secs(later), [cached(1), cached(2)].into_iter());
    }
    assert_eq!(shares.take_orders(), [Order::SetShare(APP, Share::Background)]);
    let (now, round) = next_round(&mut shares);
    assert_eq!(now, start + DELAY);
    shares.on_answer(now, round, ProcId(1), true);
    assert_eq!((shares.take_orders(), shares.next_due()), (vec![], None));
    shares.on_answer(now, round, ProcId(2), true);
    assert_eq!((shares.take_orders(), shares.next_due()), (vec![Order::Freeze(APP)], None));

    shares.on_roused(now, APP);
    assert_eq!(shares.take_orders(), [Order::Thaw(APP)]);
    assert_eq!(shares.next_due(), Some(now + DELAY));
}

#[test]
fn an_app_that_is_never_at_rest_is_asked_ever_more_seldom() {
    let (mut shares, start) = (Shares::new(DELAY), Instant::now());
    shares.review(start, [cached(1)].into_iter());
    for waited in [1, 3, 7, 15] {
        let (now, round) = next_round(&mut shares);
        assert_eq!(now, start + DELAY * waited);
        shares.on_answer(now, round, ProcId(1), false);
        assert_eq!(shares.take_orders(), [Order::Thaw(APP)]);
        // Too late to count.
        shares.on_answer(now, round, ProcId(1), true);
    }
}

#[test]
fn with_no_delay_nothing_is_frozen() {
    let mut shares = Shares::new(Duration::ZERO);
    shares.review(Instant::now(), [cached(1)].into_iter());
    assert_eq!(shares.next_due(), None);
}

#[derive(Clone, Debug)]
enum Event {
    Review(Vec<Option<bool>>),
    Raise,
    Wait,
    Answer { round: usize, process: u64, rests: bool },
    Rouse,
}

fn event() -> impl Strategy<Value = Event> {
    let is_cached = proptest::option::weighted(0.8, proptest::bool::weighted(0.9));
    let answer = (0..2_usize, 0..2_u64, proptest::bool::weighted(0.9));
    prop_oneof![
        2 => vec(is_cached, 2).prop_map(Event::Review),
        1 => Just(Event::Raise),
        3 => Just(Event::Wait),
        6 => answer.prop_map(|(round, process, rests)| Event::Answer { round, process, rests }),
        1 => Just(Event::Rouse),
    ]
}

#[test]
fn only_an_app_that_is_cached_and_has_said_that_it_rests_is_ever_frozen() {
    let freezes = std::cell::Cell::new(0);
    check_cases(300, vec(event(), 1..60), |events| {
        let (mut shares, mut now) = (Shares::new(DELAY), Instant::now());
        let (mut claims, mut rounds, mut resting) = (Vec::new(), Vec::new(), BTreeSet::new());
        let mut is_frozen = false;
        for event in events {
            match &event {
                Event::Review(states) => {
                    let live = (0..).zip(states).filter_map(|(id, state)| Some((id, (*state)?)));
                    claims = live.map(|(id, state)| claim(id, Share::Background, state)).collect();
                    shares.review(now, claims.iter().copied());
                }
                Event::Raise => shares.raise(APP, Share::Working),
                Event::Wait => {
                    now += DELAY;
                    shares.on_time(now);
                }
                &Event::Answer { round: age, process, rests } => {
                    let Some(&round) = rounds.iter().rev().nth(age) else { continue };
                    resting.extend((age == 0 && rests).then_some(ProcId(process)));
                    shares.on_answer(now, round, ProcId(process), rests);
                }
                Event::Rouse => shares.on_roused(now, APP),
            }
            for order in shares.take_orders() {
                match order {
                    Order::Prepare(round, _) => {
                        rounds.push(round);
                        resting.clear();
                    }
                    Order::Freeze(_) => is_frozen = true,
                    Order::Thaw(_) => is_frozen = false,
                    Order::SetShare(..) => {}
                }
            }
            if is_frozen {
                freezes.set(freezes.get() + 1);
                assert!(!matches!(event, Event::Raise | Event::Rouse) && !claims.is_empty());
                assert!(claims.iter().all(|it| it.is_cached && resting.contains(&it.process)));
                assert_eq!(shares.next_due(), None);
            }
        }
        shares.review(now, std::iter::empty());
        assert!(shares.apps.is_empty() && shares.next_due().is_none());
    });
    assert!(freezes.get() > 100, "{freezes:?}");
}
