//! The way from a hung process to what holds it up, among make-believe processes.

use std::collections::HashMap;

use super::chain::{Sighting, State, Wait, Witness, describe};

const SYSTEM: u32 = 9;

struct World(HashMap<u32, Sighting>);

impl Witness for World {
    fn name(&self, pid: u32) -> String {
        format!("p{pid}")
    }

    fn look(&self, pid: u32) -> Sighting {
        self.0.get(&pid).cloned().unwrap_or(Sighting::Gone)
    }

    fn awaited_host(&self, client: u32) -> Option<u32> {
        Some(client + 1)
    }
}

/// A process with these waits: thread, chain, callee and method.
fn waiting(waits: &[(&str, u64, u32, &str)]) -> Sighting {
    let wait = |&(thread, chain, callee, method): &(&str, u64, u32, &str)| Wait {
        thread: thread.into(),
        chain,
        callee,
        method: format!("I.{method}"),
    };
    Sighting::Running(State { waits: waits.iter().map(wait).collect(), ..State::default() })
}

/// The report on the first of these processes, whose pids count from 1.
fn report(processes: impl IntoIterator<Item = Sighting>) -> Vec<String> {
    describe(&World((1..).zip(processes).collect()), 1)
}

#[test]
fn only_the_calls_of_the_chain_are_followed() {
    let lines = report([
        waiting(&[("other", 5, 4, "x"), ("main", 7, 2, "a")]),
        waiting(&[("main", 6, 4, "y"), ("pool", 7, 3, "b")]),
        waiting(&[("main", 8, 4, "z")]),
        Sighting::Stopped,
    ]);
    let expected = [
        "p1 waits on thread main for I.a in p2",
        "p2 waits on thread pool for I.b in p3",
        "Held up by p3: it is busy in I.b",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn a_call_that_comes_back_in_its_chain_is_no_deadlock() {
    let lines = report([waiting(&[("main", 7, 2, "a")]), waiting(&[("pool", 7, 1, "back")])]);
    assert_eq!(lines.last().unwrap(), "Held up by p1: it is busy in I.back");
}

#[test]
fn main_threads_that_call_each_others_stuck_handlers_are_a_cycle() {
    let lines = report([
        waiting(&[("main", 7, 2, "a")]),
        waiting(&[("main", 8, 3, "b")]),
        waiting(&[("main", 9, 2, "c")]),
    ]);
    assert_eq!(lines[2], "p3 waits on thread main for I.c in p2");
    assert_eq!(lines[3], "Held up by a cycle, probably a deadlock: p2 -> p3 -> p2");
}

#[test]
fn a_wait_for_a_provider_leads_to_the_process_that_is_to_publish_it() {
    let creating = State { callback: Some("P.onCreate".into()), ..State::default() };
    let asking = waiting(&[("main", 7, SYSTEM, "getContentProvider")]);
    let expected = [
        "p9 waits for p2 to publish the provider",
        "p2 is in P.onCreate",
        "Held up by p2: its main thread waits for no Binder call",
    ];
    assert_eq!(report([asking, Sighting::Running(creating)])[1..], expected);
}

#[test]
fn a_full_pool_and_a_silent_process_are_named_as_such() {
    let full = Sighting::Running(State { is_pool_full: true, ..State::default() });
    for (callee, why) in
        [(full, "all of its Binder threads"), (Sighting::Silent, "it does not answer")]
    {
        let lines = report([waiting(&[("main", 7, 2, "a")]), callee]);
        assert!(lines[1].starts_with(&format!("Held up by p2: {why}")), "{lines:?}");
    }
}

#[test]
fn a_process_cannot_make_a_report_endless() {
    let lines = report([waiting(&[("main", 7, 1, "again"); 1000])]);
    assert_eq!((lines.len(), &*lines[64]), (65, "The chain goes on past 64 calls"));
}

#[test]
fn a_full_pool_is_blamed_on_the_app_that_fills_it() {
    let heaviest_caller = Some(("org.greedy".to_owned(), 16));
    let full = State { is_pool_full: true, heaviest_caller, ..State::default() };
    let lines = report([waiting(&[("main", 7, 2, "a")]), Sighting::Running(full)]);
    let expected = "Held up by p2: all of its Binder threads are busy, 16 of them with calls from \
                    org.greedy, so I.a may not have begun";
    assert_eq!(lines.last().unwrap(), expected);
}
