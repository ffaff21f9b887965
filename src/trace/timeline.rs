//! Turns each process's events into slices of time, and the arrows between them.
//!
//! A call carries no number that both sides know. It is matched with the first handler of that code
//! that began after it between the same two processes, since a link keeps calls in order.

use std::collections::{BTreeMap, HashMap, VecDeque};

use bindery_binder::ProcessId;
use bindery_binder::internal::trace::{Event, Link, What};

use super::recorder::Recorded;

/// How `trace` itself learns that the command's work is done.
const OWN_CALLS: [&str; 3] = [
    "IActivityManager.waitForIdle",
    "IActivityManager.idleCheckDone",
    "IApplicationThread.scheduleIdleCheck",
];

/// A thread: its process's id and its own.
pub(super) type Thread = (u32, u32);

/// A span or a moment.
#[derive(Debug)]
pub(super) struct Slice {
    pub(super) thread: Thread,
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) begin_ns: u64,
    /// None for a moment. A span whose process died lasts until that process's last event.
    pub(super) end_ns: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// With the callee's pid, if that is known.
    Call {
        to: Option<u32>,
        oneway: bool,
    },
    Handler,
    /// Work that another thread has handed over.
    Message,
    Span,
    Mark,
    /// The request for a process, with its pid if it came to be.
    Start {
        pid: Option<u32>,
    },
}

/// From a moment of one thread to the beginning of a slice.
#[derive(Debug)]
pub(super) struct Arrow {
    pub(super) from: (Thread, u64),
    pub(super) to: usize,
}

#[derive(Debug, Default)]
pub(super) struct Timeline {
    /// In the order of their beginnings.
    pub(super) slices: Vec<Slice>,
    pub(super) arrows: Vec<Arrow>,
    pub(super) thread_names: BTreeMap<Thread, String>,
    process_names: BTreeMap<u32, String>,
}

impl Timeline {
    pub(super) fn new(recorded: Recorded) -> Self {
        let Recorded { mut events, names, daemon, .. } = recorded;
        events.sort_by_key(|(_, event)| event.time_ns);
        let mut builder = Builder { daemon, ..Builder::default() };
        builder.timeline.process_names = names;
        for (pid, event) in &events {
            if let What::Joined(process) = event.what {
                builder.pids.entry(process).or_insert(*pid);
            }
        }
        for (pid, event) in events {
            builder.add(pid, event);
        }
        builder.finish()
    }

    pub(super) fn process_name(&self, pid: u32) -> String {
        self.process_names.get(&pid).cloned().unwrap_or_else(|| format!("pid {pid}"))
    }
}

/// Where work was handed over, and the name of the span that did so.
#[derive(Debug)]
struct Origin {
    at: (Thread, u64),
    /// None inside one of [`OWN_CALLS`].
    within: Option<String>,
}

#[derive(Debug, Default)]
struct Builder {
    timeline: Timeline,
    daemon: Option<u32>,
    pids: HashMap<ProcessId, u32>,
    /// Each thread's open spans, innermost last. None for one that is left out.
    open: HashMap<Thread, Vec<Option<usize>>>,
    last_event_ns: HashMap<u32, u64>,
    handed_over: HashMap<(u32, u64), Origin>,
    /// The calls not served yet, by caller, callee and code.
    calls: HashMap<(u32, u32, u32), VecDeque<usize>>,
    /// The requests for processes that have no pid yet, with their names.
    starts: HashMap<u64, (usize, String)>,
}

impl Builder {
    fn add(&mut self, pid: u32, event: Event) {
        let Event { time_ns, tid, thread: thread_name, what, .. } = event;
        let thread = (pid, tid);
        self.last_event_ns.insert(pid, time_ns);
        self.timeline.thread_names.entry(thread).or_insert(thread_name);
        match what {
            What::Begin(name, link) => {
                let slice = self.begin((thread, time_ns), name, link);
                self.open.entry(thread).or_default().push(slice);
            }
            What::End => {
                if let Some(slice) = self.open.get_mut(&thread).and_then(Vec::pop).flatten() {
                    self.timeline.slices[slice].end_ns = Some(time_ns);
                }
            }
            What::Mark(name) => _ = self.push((thread, time_ns), name, Kind::Mark),
            What::HandsOver(number) => {
                let within = match self.open.get(&thread).and_then(|open| open.last()) {
                    Some(slice) => slice.map(|slice| self.timeline.slices[slice].name.clone()),
                    None => Some(String::new()),
                };
                self.handed_over.insert((pid, number), Origin { at: (thread, time_ns), within });
            }
            What::Starts(number, name, how) if Some(pid) == self.daemon => {
                let slice = self.push((thread, time_ns), how, Kind::Start { pid: None });
                self.starts.insert(number, (slice, name));
            }
            What::Started(number, started) if Some(pid) == self.daemon => {
                if let Some((slice, name)) = self.starts.remove(&number) {
                    self.timeline.slices[slice].kind = Kind::Start { pid: Some(started) };
                    self.timeline.process_names.insert(started, name);
                }
            }
            What::Joined(_) | What::Starts(..) | What::Started(..) => {}
        }
    }

    fn begin(&mut self, at: (Thread, u64), name: String, link: Link) -> Option<usize> {
        let pid = at.0.0;
        if OWN_CALLS.contains(&name.as_str()) {
            return None;
        }
        match link {
            Link::None => Some(self.push(at, name, Kind::Span)),
            Link::TakesOver(number) => self.take_over(at, name, number),
            Link::Calls(call) => {
                let to = self.pids.get(&call.peer).copied();
                let slice = self.push(at, name, Kind::Call { to, oneway: call.oneway });
                if let Some(to) = to {
                    self.calls.entry((pid, to, call.code)).or_default().push_back(slice);
                }
                Some(slice)
            }
            Link::Serves(call) => {
                let key = self.pids.get(&call.peer).map(|&caller| (caller, pid, call.code));
                let code = format!(".{}", call.code);
                let call = key.and_then(|key| self.calls.get_mut(&key)?.pop_front());
                let slice = self.push(at, name.clone(), Kind::Handler);
                if let Some(call) = call.map(|call| &mut self.timeline.slices[call]) {
                    // A caller without generated code, such as `service call`, has only the code.
                    if call.name.ends_with(&code) {
                        call.name = name;
                    }
                    let from = (call.thread, call.begin_ns);
                    self.timeline.arrows.push(Arrow { from, to: slice });
                }
                Some(slice)
            }
        }
    }

    /// A message is named after the handler that posted it.
    fn take_over(&mut self, at: (Thread, u64), name: String, number: u64) -> Option<usize> {
        let Some(origin) = self.handed_over.remove(&(at.0.0, number)) else {
            return Some(self.push(at, name, Kind::Message));
        };
        let name = match origin.within?.rsplit_once('.') {
            Some((_, method)) => format!("{name}: {method}"),
            None => name,
        };
        let slice = self.push(at, name, Kind::Message);
        self.timeline.arrows.push(Arrow { from: origin.at, to: slice });
        Some(slice)
    }

    fn push(&mut self, (thread, begin_ns): (Thread, u64), name: String, kind: Kind) -> usize {
        self.timeline.slices.push(Slice { thread, name, kind, begin_ns, end_ns: None });
        self.timeline.slices.len() - 1
    }

    fn finish(mut self) -> Timeline {
        for slice in self.open.into_values().flatten().flatten() {
            let slice = &mut self.timeline.slices[slice];
            slice.end_ns = self.last_event_ns.get(&slice.thread.0).copied();
        }
        self.timeline
    }
}
