//! One proxy for each object, and an object that lives exactly as long as it is referred to.

use crate::harness::{Remote, System, eventually, eventually_eq, exceeded, transport_error};
use bindery_binder::{Binder, Interface, Limit, TransportError};
use std::slice::from_ref;

#[test]
fn an_object_has_one_proxy_by_whatever_route_it_came() {
    let system = System::start();
    let [owner, other] = system.spawn_several();
    owner.keep_new_thing(0, 7).unwrap();
    let direct = owner.kept(0).unwrap().unwrap();
    owner.pass_on(0, &other).unwrap();
    eventually_eq(|| other.kept(0).unwrap(), Some(direct.clone()));
    assert!(other.keeps(0, &direct).unwrap());
    assert_ne!(owner.create_thing(7).unwrap().as_binder(), &direct);
}

#[test]
fn an_object_comes_home_as_itself() {
    let system = System::start();
    let [owner, other] = system.spawn_several();
    let token = Binder::token();
    owner.keep(0, Some(&token)).unwrap();
    owner.pass_on(0, &other).unwrap();
    eventually_eq(|| other.kept(0).unwrap(), Some(token.clone()));
    assert!(other.kept(0).unwrap().unwrap().is_local());

    let thing = owner.create_thing(1).unwrap();
    assert!(owner.is_local(thing.as_binder()).unwrap());
    assert!(!other.is_local(thing.as_binder()).unwrap());
}

#[test]
fn ten_thousand_receipts_give_one_proxy_and_cost_no_descriptor() {
    let system = System::start();
    let [owner, receiver] = system.spawn_several();
    let thing = owner.create_thing(1).unwrap();
    receiver.keep(0, Some(thing.as_binder())).unwrap();
    receiver.call_kept(0).unwrap();
    let before = (owner.child.usage(), receiver.child.usage());
    for _ in 0..10_000 {
        assert!(receiver.keeps(0, thing.as_binder()).unwrap());
    }
    assert_eq!((owner.child.usage(), receiver.child.usage()), before);
    assert_eq!(receiver.link_to(owner.id).unwrap().proxies, 1);

    drop(thing);
    receiver.keep(0, None).unwrap();
    owner.wait_for_live_things(0);
}

#[test]
fn an_object_lives_until_its_last_holder_drops_it() {
    let system = System::start();
    let [owner, first, second] = system.spawn_several();
    let thing = owner.create_thing(7).unwrap();
    first.keep(0, Some(thing.as_binder())).unwrap();
    second.keep(0, Some(thing.as_binder())).unwrap();
    drop(thing);
    first.keep(0, None).unwrap();
    assert_eq!(second.call_kept(0), Ok(7));
    assert_eq!(owner.live_things(), Ok(1));
    second.keep(0, None).unwrap();
    owner.wait_for_live_things(0);
}

#[test]
fn a_holders_death_drops_its_references() {
    let system = System::start();
    let [owner, holder] = system.spawn_several();
    holder.keep(0, Some(owner.create_thing(7).unwrap().as_binder())).unwrap();
    assert_eq!(holder.call_kept(0), Ok(7));
    holder.child.kill();
    owner.wait_for_live_things(0);
}

#[test]
fn an_undelivered_parcel_keeps_its_object_alive() {
    let system = System::start();
    let [owner, receiver] = system.spawn_several();
    receiver.child.stop();
    receiver.keep_oneway(0, owner.create_thing(7).unwrap().as_binder()).unwrap();
    // Only the probe is left: the owner has read that this process dropped the thing.
    assert_eq!(owner.link_to_test().objects_held, 1);
    receiver.child.resume();
    eventually_eq(|| receiver.call_kept(0), Ok(7));
}

#[test]
fn a_parcel_that_is_never_read_frees_its_object() {
    let system = System::start();
    let [owner, receiver] = system.spawn_several();
    receiver.child.stop();
    receiver.keep_oneway(0, owner.create_thing(7).unwrap().as_binder()).unwrap();
    assert_eq!(owner.live_things(), Ok(1));
    receiver.child.kill();
    owner.wait_for_live_things(0);
}

/// The owner, a process that alone holds a thing of the owner's, and one that it can pass it to.
fn trio(system: &System) -> [Remote; 3] {
    let [owner, passer, receiver] = system.spawn_several();
    passer.keep(0, Some(owner.create_thing(7).unwrap().as_binder())).unwrap();
    assert_eq!(passer.call_kept(0), Ok(7));
    assert_eq!(owner.link_to_test().objects_held, 1);
    [owner, passer, receiver]
}

#[track_caller]
fn assert_alone_holds_the_thing(receiver: &Remote, owner: &Remote) {
    eventually_eq(|| receiver.call_kept(0), Ok(7));
    assert_eq!(owner.live_things(), Ok(1));
    receiver.keep(0, None).unwrap();
    owner.wait_for_live_things(0);
}

#[test]
fn a_reference_outlives_the_process_that_passed_it_on() {
    let system = System::start();
    let [owner, passer, receiver] = trio(&system);
    passer.pass_on(0, &receiver).unwrap();
    passer.child.kill();
    owner.wait_until_it_misses(&passer);
    assert_alone_holds_the_thing(&receiver, &owner);
}

/// The passer sends the thing and dies, while neither of the others reads anything.
fn pass_between_stopped_processes(system: &System) -> [Remote; 3] {
    let [owner, passer, receiver] = trio(system);
    owner.child.stop();
    receiver.child.stop();
    passer.pass_on(0, &receiver).unwrap();
    passer.child.kill();
    [owner, passer, receiver]
}

#[test]
fn a_dead_passers_reference_holds_if_the_owner_wakes_first() {
    let system = System::start();
    let [owner, passer, receiver] = pass_between_stopped_processes(&system);
    owner.child.resume();
    owner.wait_until_it_misses(&passer);
    receiver.child.resume();
    assert_alone_holds_the_thing(&receiver, &owner);
}

#[test]
fn a_dead_passers_reference_holds_if_the_receiver_wakes_first() {
    let system = System::start();
    let [owner, _passer, receiver] = pass_between_stopped_processes(&system);
    receiver.child.resume();
    eventually("the reference arrives", || receiver.kept(0).unwrap().is_some());
    owner.child.resume();
    assert_alone_holds_the_thing(&receiver, &owner);
}

#[test]
fn an_object_is_freed_if_both_passer_and_receiver_die() {
    let system = System::start();
    let [owner, passer, receiver] = pass_between_stopped_processes(&system);
    owner.child.resume();
    owner.wait_until_it_misses(&passer);
    receiver.child.kill();
    owner.wait_for_live_things(0);
}

#[test]
fn a_reference_survives_a_line_of_dead_passers_while_its_owner_is_stopped() {
    let system = System::start();
    let [owner, first, second] = trio(&system);
    let [third, receiver] = system.spawn_several();
    owner.child.stop();
    for (passer, next) in [(&first, &second), (&second, &third), (&third, &receiver)] {
        passer.pass_on(0, next).unwrap();
        passer.child.kill();
        eventually("the reference arrives", || next.kept(0).unwrap().is_some());
    }
    owner.child.resume();
    assert_alone_holds_the_thing(&receiver, &owner);
}

#[test]
fn a_call_that_fails_to_go_out_holds_no_reference() {
    let system = System::with_limits(|limits| limits.references = 50);
    let [owner, receiver] = system.spawn_several();
    let mut binders = vec![owner.create_thing(7).unwrap().as_binder().clone()];
    binders.extend((0..51).map(|_| Binder::token()));
    assert_eq!(exceeded(receiver.echo_binders(&binders)), (Limit::References, 51, 50));

    let tokens: Vec<_> = binders.drain(..).map(|binder| binder.downgrade()).collect();
    owner.wait_for_live_things(0);
    assert!(tokens.iter().all(|token| token.upgrade().is_none()));
    let binders: Vec<_> = (0..40).map(|_| Binder::token()).collect();
    assert_eq!(receiver.echo_binders(&binders), Ok(binders));
}

#[test]
fn a_parcel_carries_up_to_its_limit_of_references() {
    let system = System::start();
    let [owner, other] = system.spawn_several();
    let mut binders = vec![owner.create_thing(7).unwrap().as_binder().clone(); 16_384];
    assert!(other.echo_binders(&binders).unwrap() == binders);
    binders.push(Binder::token());
    assert_eq!(exceeded(other.echo_binders(&binders)), (Limit::Attachments, 16_385, 16_384));
    drop(binders);
    owner.wait_for_live_things(0);
}

#[test]
fn a_weak_reference_keeps_nothing_alive() {
    let system = System::start();
    let owner = system.spawn();
    let thing = owner.create_thing(7).unwrap();
    let weak = thing.as_binder().downgrade();
    assert_eq!(weak.upgrade().as_ref(), Some(thing.as_binder()));
    drop(thing);
    owner.wait_for_live_things(0);
    assert_eq!(weak.upgrade(), None);
}

#[test]
fn a_weak_reference_finds_a_proxy_that_came_again() {
    let system = System::start();
    let owner = system.spawn();
    owner.keep_new_thing(0, 7).unwrap();
    let weak = owner.kept(0).unwrap().unwrap().downgrade();
    assert_eq!(weak.upgrade(), None);
    let again = owner.kept(0).unwrap().unwrap();
    assert_eq!(weak.upgrade(), Some(again));
}

#[test]
fn a_weak_reference_to_a_local_object_works_while_another_process_holds_it() {
    let system = System::start();
    let holder = system.spawn();
    let token = Binder::token();
    holder.keep(0, Some(&token)).unwrap();
    let weak = token.downgrade();
    drop(token);
    assert!(holder.keeps(0, &weak.upgrade().unwrap()).unwrap());
    holder.keep(0, None).unwrap();
    eventually_eq(|| weak.upgrade(), None);
}

#[test]
fn a_proxy_does_not_pass_into_another_system() {
    let (one, other) = (System::start(), System::start());
    let (owner, stranger) = (one.spawn(), other.spawn());
    let sent = stranger.echo_binders(from_ref(owner.as_binder()));
    assert_eq!(transport_error(sent), TransportError::ForeignObject);
}
