//! Topics, with subscribers that keep up, fall behind, stop and die.

use crate::harness::{PATIENCE, System, eventually};
use crate::streams::{SHORT, poll_once};
use bindery_binder::{Binder, Overflow, Publisher, StreamError, Subscription};
use std::task::Poll;

fn take(events: &Subscription<i32>, count: usize) -> Vec<i32> {
    (0..count).map(|_| events.recv_timeout(PATIENCE).unwrap().unwrap()).collect()
}

#[test]
fn each_subscriber_has_its_own_bound_policy_and_count() {
    let system = System::start();
    let topic = system.subject.topic().unwrap();
    system.subject.publish(3).unwrap();
    let all = topic.subscribe(100, Overflow::Wait).unwrap();
    let newest = topic.subscribe(3, Overflow::DropOldest).unwrap();
    let latest = topic.subscribe(3, Overflow::KeepLatest).unwrap();
    // The first round comes before their lanes, and the second goes through them.
    for round in 1..=2 {
        system.subject.publish(10).unwrap();
        assert_eq!((take(&all, 10), all.missed()), ((0..10).collect(), 0));
        assert_eq!((take(&newest, 3), newest.missed()), (vec![7, 8, 9], 7 * round));
        assert_eq!((take(&latest, 1), latest.missed()), (vec![9], 9 * round));
        assert_eq!(latest.recv_timeout(SHORT), Err(StreamError::TimedOut));
        assert!(poll_once(newest.recv_async()).is_pending());
    }
    assert_eq!(system.service.lanes(), 3);
}

#[test]
fn a_subscriber_that_races_the_publisher_gets_or_counts_each_event_once() {
    const EVENTS: i32 = 50_000;
    let system = System::start();
    for (capacity, waits) in [(1, false), (5000, false), (16, true)] {
        let publisher = Publisher::waiting();
        system.subject.subscribe(&publisher.topic(), capacity, waits).unwrap();
        let mut events = std::thread::scope(|scope| {
            scope.spawn(|| (0..EVENTS).for_each(|number| publisher.publish(&number).unwrap()));
            system.subject.events_up_to(EVENTS - 1).unwrap()
        });
        let missed = events.pop().unwrap();
        assert!(events.is_sorted_by(|earlier, later| earlier < later));
        assert_eq!(i32::try_from(events.len()).unwrap() + missed, EVENTS);
        assert!(!waits || missed == 0);
    }
}

#[test]
fn a_stopped_subscriber_holds_up_nobody() {
    let system = System::start();
    let (_process, other) = system.start_another();
    let publisher = Publisher::new();
    system.subject.subscribe(&publisher.topic(), 2, false).unwrap();
    other.subscribe(&publisher.topic(), 20_000, false).unwrap();
    publisher.publish(&0).unwrap();
    assert_eq!(system.subject.events_up_to(0).unwrap(), [0, 0]);
    system.service.stop();
    (1..20_000).for_each(|number| publisher.publish(&number).unwrap());
    assert_eq!(other.events_up_to(19_999).unwrap(), (0..20_000).chain([0]).collect::<Vec<_>>());
    system.service.resume();
    assert_eq!(system.subject.events_up_to(19_999).unwrap(), [19_998, 19_999, 19_997]);
}

#[test]
fn only_a_publisher_that_chose_to_wait_is_held_up_and_only_while_the_subscriber_lives() {
    let mut system = System::start();
    let refusal = system.subject.subscribe(&Publisher::new().topic(), 1, true).unwrap_err();
    assert!(refusal.to_string().contains("waits for no subscriber"), "{refusal}");

    let publisher = Publisher::waiting();
    let own = publisher.topic().subscribe(10, Overflow::DropOldest).unwrap();
    system.subject.subscribe(&publisher.topic(), 1, true).unwrap();
    publisher.publish(&1).unwrap();
    assert_eq!(publisher.publish_timeout(&2, SHORT), Err(StreamError::TimedOut));
    assert_eq!(poll_once(publisher.publish_async(&3)), Poll::Pending);
    system.service.kill();
    publisher.publish_timeout(&4, PATIENCE).unwrap();
    assert_eq!((take(&own, 2), own.missed(), publisher.subscriber_count()), (vec![1, 4], 0, 1));
}

#[test]
fn subscriptions_end_with_their_publisher() {
    let publisher = Publisher::new();
    let (topic, token) = (publisher.topic(), Binder::token());
    let events = topic.subscribe(2, Overflow::DropOldest).unwrap();
    publisher.publish(&token).unwrap();
    drop(publisher);
    assert_eq!(events.iter().collect::<Vec<_>>(), [Ok(token)]);
    assert_eq!(topic.subscribe(1, Overflow::KeepLatest).unwrap().recv(), Ok(None));

    let mut system = System::start();
    let events = system.subject.topic().unwrap().subscribe(9, Overflow::DropOldest).unwrap();
    system.subject.publish(2).unwrap();
    assert_eq!(take(&events, 1), [0]);
    system.service.kill();
    assert_eq!(events.iter().collect::<Vec<_>>(), [Ok(1), Err(StreamError::Died)]);
}

#[test]
fn an_app_has_bounded_subscriptions_and_gets_them_back() {
    let system = System::start();
    let topic = system.subject.topic().unwrap();
    let subscribe = |capacity| topic.subscribe(capacity, Overflow::DropOldest);
    let refusal = subscribe(65_537).unwrap_err().to_string();
    assert!(refusal.contains("capacity of 65537; the limits are 64 and 65536"), "{refusal}");
    let held: Vec<_> = std::iter::from_fn(|| subscribe(1).ok()).take(100).collect();
    assert_eq!(held.len(), 64);
    let (_process, other) = system.start_another();
    other.subscribe(&topic, 1, false).unwrap();
    drop(held);
    eventually("there is room again", || subscribe(65_536).is_ok());
}
