//! Random broadcasts, registrations, deaths and timeouts in any order.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use bindery_proto::IntentFlags;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::manager::testing::check_cases;
use crate::manager::{AppCall, ClientCall};

/// Each registered receiver: its label, whose it is, and its priority.
const REGISTERED: &[(&str, Option<&str>, i32)] =
    &[("a", Some(LIVE), 20), ("b", Some(ONE), 5), ("c", None, 3), ("d", Some(LIVE), -1)];

#[derive(Clone, Debug)]
enum Step {
    Send { ordered: bool, foreground: bool },
    Register(usize),
    Unregister(usize),
    Work(Index),
    Kill(Index),
    Wait(u64),
    ForceStop(&'static str),
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let step = prop_oneof![
        6 => any::<(bool, bool)>().prop_map(|(ordered, foreground)| Step::Send { ordered, foreground }),
        4 => (0..REGISTERED.len()).prop_map(Step::Register),
        2 => (0..REGISTERED.len()).prop_map(Step::Unregister),
        25 => any::<Index>().prop_map(Step::Work),
        2 => any::<Index>().prop_map(Step::Kill),
        2 => select(&[1, 11, 61][..]).prop_map(Step::Wait),
        1 => select(&[ONE, TWO, LIVE][..]).prop_map(Step::ForceStop),
    ];
    prop::collection::vec(step, 0..120)
}

fn user_of(rig: &mut Rig, receiver: usize) -> Caller {
    REGISTERED[receiver].1.map_or_else(owner, |package| rig.app(package))
}

/// Returns how many ordered broadcasts it sent.
fn play(rig: &mut Rig, steps: Vec<Step>) -> usize {
    let mut results = 0;
    let mut unregistered = HashSet::new();
    for (serial, step) in (0_i32..).zip(steps) {
        let before = rig.sent.len();
        let processes = rig.unexited();
        match step {
            Step::Send { ordered, foreground } => {
                let mut intent = ping().extra("serial", serial);
                if foreground {
                    intent.add_flags(IntentFlags::RECEIVER_FOREGROUND);
                }
                results += usize::from(ordered);
                if ordered { send_ordered(rig, intent) } else { send(rig, intent) }
            }
            Step::Register(receiver) => {
                let (label, _, priority) = REGISTERED[receiver];
                let registration = registration(user_of(rig, receiver), "ping", priority);
                try_register(rig, label, registration).unwrap();
                unregistered.remove(&rig.binder(label));
            }
            Step::Unregister(receiver) => {
                let (caller, label) = (user_of(rig, receiver), REGISTERED[receiver].0);
                unregister(rig, &caller, label).unwrap();
                unregistered.insert(rig.binder(label));
                continue;
            }
            Step::Work(_) | Step::Kill(_) if processes.is_empty() => {}
            Step::Work(index) => _ = rig.step(*index.get(&processes)),
            Step::Kill(index) => rig.exit(*index.get(&processes)),
            Step::Wait(time) => rig.advance(Duration::from_secs(time)),
            Step::ForceStop(package) => _ = rig.force_stop(package),
        }
        for (_, call) in &rig.sent[before..] {
            if let AppCall::Client(call) = call {
                assert!(!unregistered.contains(call.binder()), "delivered after unregistering");
            }
        }
    }
    results
}

#[test]
fn turns_are_in_order_every_result_comes_and_nothing_is_left() {
    check_cases(300, steps(), |steps| {
        let rig = &mut rig();
        let results = play(rig, steps);
        rig.run();
        while rig.next_timer().is_some() {
            rig.run_next_timer();
        }

        // Within an ordered broadcast the priorities fall, down to the result. In each queue, a
        // receiver gets the other broadcasts in the order sent.
        let mut priorities: Vec<_> = REGISTERED.iter().map(|r| (rig.binder(r.0), r.2)).collect();
        priorities.push((rig.binder("result"), i32::MIN));
        let (mut last_priority, mut last_serial) = (BTreeMap::new(), BTreeMap::new());
        let mut answered = 0;
        for (_, call) in &rig.sent {
            let (priority, delivery) = match call {
                AppCall::Receiver { info, delivery, .. } => {
                    (if info.component.name.package() == ONE { 10 } else { 0 }, delivery)
                }
                AppCall::Client(ClientCall::Receive { receiver, delivery }) => {
                    (priorities.iter().find(|known| known.0 == *receiver).unwrap().1, &**delivery)
                }
                _ => continue,
            };
            answered += usize::from(priority == i32::MIN);
            let serial = delivery.intent.get_extra::<i32>("serial").unwrap();
            if delivery.ordered || priority == i32::MIN {
                let before = last_priority.insert(serial, priority);
                assert!(before.is_none_or(|it| it > priority), "out of turn: {delivery:?}");
            }
            if !delivery.ordered && priority != i32::MIN {
                let lane = delivery.intent.has_flags(IntentFlags::RECEIVER_FOREGROUND);
                let before = last_serial.insert((lane, priority), serial);
                assert!(before < Some(serial), "overtaken: {delivery:?}");
            }
        }
        assert_eq!(answered, results);

        play(rig, (0..REGISTERED.len()).map(Step::Unregister).collect());
        rig.run();
        rig.assert_nothing_left();
    });
}
