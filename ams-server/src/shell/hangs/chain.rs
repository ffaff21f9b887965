//! Follows a main thread's call from process to process, and puts that into words.
//!
//! The calls that a handler makes carry the chain of the call that it serves, so the way is certain
//! until it reaches a handler that makes none. That one may be waiting for a lock or for its main
//! thread, which Binder cannot see. So the other calls of its process are tried too, but they are
//! reported only if they lead back round.

use std::collections::{HashMap, HashSet};

const MAX_STEPS: usize = 64;
const MAIN: &str = "main";

/// A call that a thread waits in.
#[derive(Clone, Debug)]
pub(super) struct Wait {
    pub(super) thread: String,
    pub(super) chain: u64,
    pub(super) callee: u32,
    /// With its interface.
    pub(super) method: String,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// The component's callback that the main thread is in.
    pub(super) callback: Option<String>,
    /// A thread's outer calls come before its inner ones.
    pub(super) waits: Vec<Wait>,
    pub(super) is_pool_full: bool,
    /// The app whose calls take most of its Binder threads, and how many.
    pub(super) heaviest_caller: Option<(String, usize)>,
}

#[derive(Clone, Debug)]
pub(super) enum Sighting {
    Running(State),
    Stopped,
    Silent,
    Gone,
    /// The daemon, whose calls wait without a thread.
    System,
}

pub(super) trait Witness {
    fn name(&self, pid: u32) -> String;
    fn look(&self, pid: u32) -> Sighting;
    /// The process that is to publish a provider that this one waits for.
    fn awaited_host(&self, client: u32) -> Option<u32>;
}

/// A process on the way, and the call that it owes an answer to. With none, its main thread is
/// what is waited for.
struct Place {
    pid: u32,
    call: Option<Wait>,
}

enum Step {
    Onward(Place),
    Cycle,
    /// What holds everything up, and where else that process has a call.
    DeadEnd(String, Option<usize>),
}

struct Walk<'a, W> {
    witness: &'a W,
    sightings: HashMap<u32, Sighting>,
    /// The waits that have been passed, by process and index.
    passed: HashSet<(u32, usize)>,
    route: Vec<u32>,
    lines: Vec<String>,
}

/// The lines of a report on the main thread of `pid`. The last is the conclusion.
pub(super) fn describe(witness: &impl Witness, pid: u32) -> Vec<String> {
    let (sightings, passed, route, lines) = Default::default();
    let mut walk = Walk { witness, sightings, passed, route, lines };
    let mut place = Place { pid, call: None };
    // How many lines are certain, and what follows from them.
    let mut certain = None;
    for _ in 0..MAX_STEPS {
        place = match walk.step(&place) {
            Step::Onward(next) => next,
            Step::Cycle => return walk.conclude_cycle(place.pid),
            Step::DeadEnd(why, other) => {
                let conclusion = format!("Held up by {}: {why}", witness.name(place.pid));
                certain.get_or_insert((walk.lines.len(), conclusion));
                match other.and_then(|index| walk.pass(place.pid, index)) {
                    Some(next) => next,
                    None => break,
                }
            }
        };
    }
    let too_long = || (walk.lines.len(), format!("The chain goes on past {MAX_STEPS} calls"));
    let (count, conclusion) = certain.unwrap_or_else(too_long);
    walk.lines.truncate(count);
    walk.lines.push(conclusion);
    walk.lines
}

impl<W: Witness> Walk<'_, W> {
    fn step(&mut self, place: &Place) -> Step {
        let Place { pid, call } = place;
        let sighting = self.sightings.entry(*pid).or_insert_with(|| self.witness.look(*pid));
        let why = match sighting.clone() {
            Sighting::Running(state) => return self.step_within(*pid, call.as_ref(), &state),
            Sighting::Stopped => "it is stopped by a signal or a debugger",
            Sighting::Silent => "it does not answer; it may be frozen, or get no CPU",
            Sighting::Gone => "it has no connection to Binder",
            Sighting::System => "it has not answered",
        };
        Step::DeadEnd(why.to_owned(), None)
    }

    fn step_within(&mut self, pid: u32, call: Option<&Wait>, state: &State) -> Step {
        let is_awaited =
            |wait: &Wait| call.map_or(wait.thread == MAIN, |call| call.chain == wait.chain);
        let waits = || state.waits.iter().enumerate();
        let (passed, fresh): (Vec<_>, Vec<_>) =
            waits().partition(|(index, _)| self.passed.contains(&(pid, *index)));

        if let (None, Some(callback), true) = (call, &state.callback, passed.is_empty()) {
            let name = self.witness.name(pid);
            self.lines.push(format!("{name} is in {callback}"));
        }
        let onward = fresh.iter().find(|(_, wait)| is_awaited(wait));
        if let Some(next) = onward.and_then(|(index, _)| self.pass(pid, *index)) {
            return Step::Onward(next);
        }
        // A call that comes back in its own chain runs on the thread that waits, so that is none.
        let is_nested = call.is_some() && passed.iter().any(|(_, wait)| is_awaited(wait));
        if !passed.is_empty() && !is_nested {
            return Step::Cycle;
        }
        let other = fresh.iter().min_by_key(|(_, wait)| wait.thread != MAIN);
        Step::DeadEnd(dead_end(call, state, is_nested), other.map(|(index, _)| *index))
    }

    /// Tells of one wait, and says where it leads.
    fn pass(&mut self, pid: u32, index: usize) -> Option<Place> {
        let Sighting::Running(state) = self.sightings.get(&pid)? else { return None };
        let wait = state.waits.get(index)?.clone();
        self.passed.insert((pid, index));
        self.route.push(pid);
        let Wait { thread, callee, method, .. } = &wait;
        let [caller_name, callee_name] = [pid, *callee].map(|pid| self.witness.name(pid));
        self.lines
            .push(format!("{caller_name} waits on thread {thread} for {method} in {callee_name}"));

        let host =
            self.witness.awaited_host(pid).filter(|_| method.ends_with(".getContentProvider"));
        let Some(host) = host else { return Some(Place { pid: *callee, call: Some(wait) }) };
        let host_name = self.witness.name(host);
        self.lines.push(format!("{callee_name} waits for {host_name} to publish the provider"));
        Some(Place { pid: host, call: None })
    }

    fn conclude_cycle(mut self, again: u32) -> Vec<String> {
        let members = self.route.iter().skip_while(|pid| **pid != again).chain([&again]);
        let names: Vec<_> = members.map(|pid| self.witness.name(*pid)).collect();
        self.lines.push(format!("Held up by a cycle, probably a deadlock: {}", names.join(" -> ")));
        self.lines
    }
}

fn dead_end(call: Option<&Wait>, state: &State, is_nested: bool) -> String {
    let Some(Wait { method, .. }) = call else {
        return "its main thread waits for no Binder call".to_owned();
    };
    let why = if state.is_pool_full && !is_nested {
        let cause = state.heaviest_caller.as_ref();
        let cause =
            cause.map(|(app, threads)| format!(", {threads} of them with calls from {app}"));
        let cause = cause.unwrap_or_default();
        format!("all of its Binder threads are busy{cause}, so {method} may not have begun")
    } else {
        format!("it is busy in {method}")
    };
    match &state.callback {
        Some(callback) if !is_nested => format!("{why}, and its main thread is in {callback}"),
        _ => why,
    }
}
