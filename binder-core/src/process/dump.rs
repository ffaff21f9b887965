//! What a process can tell of its own state.

use super::Core;
use super::chains::Waiter;
use super::seats::Seat;
use crate::account::Account;
use crate::interface::InterfaceInfo;
use crate::object::Outcome;
use crate::{Identity, MethodStatistics, Parcel, ParcelReader, ProcessState, Result, lock};
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

const SLOW_CALLS_KEPT: usize = 10;
const WAITING_CALLS_LISTED: usize = 1024;

static NOTE: OnceLock<fn() -> Option<String>> = OnceLock::new();

/// Has `note` fill in [`ProcessDump::note`]. It runs on a thread that reads a link, so it must be
/// quick and make no call. Only the first counts.
pub fn set_dump_note(note: fn() -> Option<String>) {
    let _ = NOTE.set(note);
}

/// What [`ProcessDump::callers`] would be, without the cost of the rest.
pub fn caller_usage(process: &ProcessState) -> Vec<CallerDump> {
    let (_, seats) = process.core().jobs.threads();
    process.core().callers(&seats)
}

/// One process's Binder state.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProcessDump {
    /// Who it is.
    pub identity: Identity,
    /// The threads of its pool.
    pub threads: usize,
    /// Those that are running a handler.
    pub busy_threads: usize,
    /// Its objects that other processes hold, by interface.
    pub objects: Vec<ObjectDump>,
    /// The processes that it has a link to.
    pub peers: Vec<PeerDump>,
    /// The methods that it took longest to serve, slowest first.
    pub slowest_calls: Vec<SlowCall>,
    /// How many handlers can run at once, without the reserved threads.
    pub max_threads: usize,
    /// The calls that its threads are blocked in. A thread's outer calls come first.
    pub waiting_calls: Vec<WaitingCall>,
    /// In an app, the callback that the main thread is in.
    pub note: Option<String>,
    /// What each app costs it, those with the most threads first. A process of the first release
    /// does not say.
    #[serde(skip)]
    pub callers: Vec<CallerDump>,
    /// The calls that it has served, in no order. None unless it
    /// [counts them](ProcessState::count_calls).
    #[serde(skip)]
    pub methods: Option<Vec<MethodStatistics>>,
}

/// What all processes of one app, or one program of the owner's, cost a process.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CallerDump {
    /// The first of those processes, which may have ended.
    pub identity: Identity,
    /// The threads that run its calls, whether or not it still waits for them.
    pub busy_threads: usize,
    /// The heap for its calls and their arguments, and for what it has yet to read.
    pub bytes: usize,
    /// The file descriptors that came with its calls.
    pub descriptors: usize,
    /// Address space that is mapped for large parcels, in both directions.
    pub mapped_bytes: usize,
}

/// A two-way call that a thread is blocked in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WaitingCall {
    /// The thread's name.
    pub thread: String,
    /// Shared with the calls that are made to serve it, in any process. Whoever knows it can have
    /// a call served on the waiting thread, so do not pass it on.
    pub chain: u64,
    /// The process that is called; 0 if the two have not been introduced yet.
    pub callee_pid: u32,
    /// The descriptor.
    pub interface: String,
    /// The method's name, or its code.
    pub method: String,
}

/// The exported objects of one interface.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ObjectDump {
    /// The descriptor; empty for tokens.
    pub interface: String,
    /// How many there are.
    pub count: usize,
}

/// One link, as one of its ends sees it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PeerDump {
    /// The other end.
    pub identity: Identity,
    /// How many of this process's objects it holds.
    pub objects_held: usize,
    /// How many of its objects this process holds.
    pub proxies: usize,
    /// Two-way calls to it that have not ended.
    pub calls_to: usize,
    /// Two-way calls from it that have not been answered.
    pub calls_from: usize,
    /// What the oneway calls that it has yet to serve count against the queue's limit.
    pub oneway_bytes_to: usize,
    /// The same of its oneway calls to this process.
    pub oneway_bytes_from: usize,
    /// Address space that is mapped for large parcels to it.
    pub segment_bytes: usize,
}

/// The slowest call of one method.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SlowCall {
    /// The descriptor.
    pub interface: String,
    /// The method's name, or its code.
    pub method: String,
    /// Who called.
    pub caller: Identity,
    /// How long the handler took, to the kernel's tick of a few milliseconds.
    pub duration: Duration,
}

#[derive(Debug, Default)]
pub(crate) struct SlowestCalls(Mutex<Vec<Record>>);

#[derive(Debug)]
struct Record {
    info: &'static InterfaceInfo,
    code: u32,
    caller: Identity,
    duration: Duration,
}

impl SlowestCalls {
    #[cold]
    pub(crate) fn record(
        &self,
        info: &'static InterfaceInfo,
        code: u32,
        caller: &Identity,
        duration: Duration,
    ) {
        let mut records = lock(&self.0);
        let is_same = |record: &Record| record.info.token == info.token && record.code == code;
        if records.iter().any(|record| is_same(record) && record.duration >= duration) {
            return;
        }
        records.retain(|record| !is_same(record));
        let place = records.partition_point(|record| record.duration >= duration);
        records.insert(place, Record { info, code, caller: caller.clone(), duration });
        records.truncate(SLOW_CALLS_KEPT);
    }

    fn list(&self) -> Vec<SlowCall> {
        let describe = |record: &Record| SlowCall {
            interface: record.info.descriptor.to_owned(),
            method: method_name(record.info, record.code),
            caller: record.caller.clone(),
            duration: record.duration,
        };
        lock(&self.0).iter().map(describe).collect()
    }
}

fn method_name(info: &InterfaceInfo, code: u32) -> String {
    info.method_name(code).map_or_else(|| code.to_string(), str::to_owned)
}

impl Core {
    pub(super) fn dump(&self) -> ProcessDump {
        let mut peers = Vec::new();
        for peer in self.open_peers() {
            let held = lock(&self.ledger).held_by(peer.id());
            peers.extend(peer.dump(held));
        }
        peers.sort_by_key(|peer| peer.identity.pid);
        let mut counts = BTreeMap::new();
        for object in lock(&self.ledger).objects() {
            *counts.entry(object.info().descriptor).or_default() += 1;
        }
        let to_dump = |(interface, count): (&str, usize)| ObjectDump {
            interface: interface.to_owned(),
            count,
        };
        let (threads, seats) = self.jobs.threads();
        let waiting_calls = self.waiting_calls(&peers);
        ProcessDump {
            identity: self.identity.clone(),
            threads,
            busy_threads: seats.len(),
            objects: counts.into_iter().map(to_dump).collect(),
            peers,
            slowest_calls: self.slowest.list(),
            max_threads: self.jobs.max_running(),
            waiting_calls,
            note: NOTE.get().and_then(|note| note()),
            callers: self.callers(&seats),
            methods: self.observers.statistics(),
        }
    }

    fn callers(&self, seats: &[Seat]) -> Vec<CallerDump> {
        let describe = |account: Arc<Account>| {
            let is_its = |seat: &&Seat| seat.cause.account == account.identity.process;
            CallerDump {
                identity: account.identity.clone(),
                busy_threads: seats.iter().filter(is_its).count(),
                bytes: account.memory.total(),
                descriptors: account.descriptors.get(),
                mapped_bytes: account.segments_in.get() + account.segments_out.get(),
            }
        };
        let mut callers: Vec<_> = self.accounts.all().into_iter().map(describe).collect();
        callers.sort_by_key(|caller| (Reverse(caller.busy_threads), caller.identity.uid()));
        callers
    }

    fn waiting_calls(&self, peers: &[PeerDump]) -> Vec<WaitingCall> {
        let describe = |Waiter { chain, parker, callee, request }: &Waiter| {
            let callee = peers.iter().find(|peer| peer.identity.process == *callee);
            WaitingCall {
                thread: parker.thread_name().to_owned(),
                chain: *chain,
                callee_pid: callee.map_or(0, |peer| peer.identity.pid),
                interface: request.info.descriptor.to_owned(),
                method: method_name(request.info, request.code),
            }
        };
        lock(&self.chains).iter().take(WAITING_CALLS_LISTED).map(describe).collect()
    }

    /// The inspector's reply.
    pub(crate) fn inspect(&self) -> Outcome {
        let mut reply = Parcel::new();
        let dump = self.dump();
        // The callers and the methods come in blocks of their own, which the first release skips.
        reply.write_sized(|block| {
            block.write_serde(&dump);
            block.write_serde(&dump.callers);
            block.write_serde(&dump.methods);
        });
        Outcome::Reply(reply)
    }
}

/// Reads the fields of an inspector's reply.
pub(super) fn read(fields: &mut ParcelReader<'_>) -> Result<ProcessDump> {
    let mut dump: ProcessDump = fields.read_serde()?;
    if fields.has_more() {
        dump.callers = fields.read_serde()?;
    }
    if fields.has_more() {
        dump.methods = fields.read_serde()?;
    }
    Ok(dump)
}
