//! A stream's lane: that no item is lost or doubled when it is taken back, and its wake-ups.

use super::Side::{Main, Spawned};
use super::Weakness::Fences;
use super::{Model, check};
use crate::channel::{Credit, Party, Written};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

type Lane = crate::channel::Lane<Model, 32>;

fn lane(memory: &Model) -> Lane {
    crate::channel::Lane(memory.clone())
}

#[test]
fn a_home_that_closes_the_lane_has_exactly_the_items_that_its_guest_counts_as_sent() {
    let model = |memory: &Model| {
        let (home, sent) = (lane(memory), Rc::new(RefCell::new(Vec::new())));
        home.set_credit(Credit { items: 9, bytes: 9 });
        let record = Rc::clone(&sent);
        memory.spawn(move |memory| {
            let (guest, mut known) = (lane(memory), Written::default());
            *record.borrow_mut() =
                (1..=2).take_while(|item| guest.write(&mut known, &[*item]).is_ok()).collect();
        });
        let (mut position, tail) = home.close();
        let (mut received, mut item) = (Vec::<u8>::new(), Vec::new());
        while position < tail {
            position = home.get(position, tail, &mut item).unwrap();
            received.extend(&item);
        }
        memory.join_all();
        assert_eq!(received, *sent.borrow());
    };
    check(model, &[], "");
}

#[test]
fn an_item_is_taken_by_the_guest_or_dropped_or_kept_by_the_home_and_never_two_of_those() {
    let model = |memory: &Model| {
        let (home, taken) = (lane(memory), Rc::new(RefCell::new(Vec::new())));
        home.set_tail(home.put(home.put(0, &[1]), &[2]));
        let record = Rc::clone(&taken);
        memory.spawn(move |memory| {
            let (guest, mut tail, mut item) = (lane(memory), 0, Vec::new());
            while guest.read(&mut tail, &mut item).is_ok() {
                record.borrow_mut().extend(&item);
            }
        });
        let dropped = if home.skip(0, 1) { vec![1] } else { Vec::new() };
        let (head, _) = home.close();
        let kept = (1..=2_u8).filter(|item| u64::from(*item) * Lane::after(0, 1) > head).collect();
        memory.join_all();
        assert_eq!([dropped, taken.take(), kept].concat(), [1, 2]);
    };
    check(model, &[], "");
}

#[test]
fn a_guest_that_goes_to_sleep_is_woken_by_an_item() {
    let model = |memory: &Model| {
        memory.spawn(|memory| {
            let home = lane(memory);
            home.set_tail(home.put(0, &[1]));
            home.wake_guest();
        });
        let guest = lane(memory);
        guest.sleep(Duration::MAX, || guest.has_news());
    };
    check(model, &[(Main, Fences), (Spawned, Fences)], "lost wake-up");
}

#[test]
fn a_home_that_waits_sees_an_item_or_is_nudged() {
    let model = |memory: &Model| {
        let (home, is_nudged) = (lane(memory), Rc::new(Cell::new(false)));
        home.set_credit(Credit { items: 1, bytes: 1 });
        let nudge = Rc::clone(&is_nudged);
        memory.spawn(move |memory| {
            let guest = lane(memory);
            guest.write(&mut Written::default(), &[1]).unwrap();
            nudge.set(guest.is_expected_by(Party::Home));
        });
        home.expect(Party::Home);
        let has_item = home.tail() > 0;
        memory.join_all();
        assert!(has_item || is_nudged.get(), "lost wake-up: an item is unread");
    };
    check(model, &[(Main, Fences), (Spawned, Fences)], "lost wake-up");
}
