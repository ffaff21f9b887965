//! The table of app processes.
//!
//! A record is live from the request for the process until it is killed or has died. A killed
//! process then stays on as *dying* until its exit is seen: machines no longer know it and its
//! name is free, but force-stop and wait-idle still wait for it.

mod importance;
mod lifecycle;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Instant;

use bindery_proto::app::ApplicationThreadProxy;
use bindery_proto::content::pm::ApplicationInfo;

pub(crate) use self::importance::Importance;
pub(crate) use self::lifecycle::{Death, DeathCause, StartedBy};
use super::{AppCall, ProcId, Uid};

/// One run of an app process.
#[derive(Clone, Debug)]
pub(crate) struct ProcessRecord {
    pub(crate) id: ProcId,
    pub(crate) name: String,
    pub(crate) uid: Uid,
    /// The package that it was started for.
    pub(crate) application: ApplicationInfo,
    /// Every package that has had a component in it.
    pub(crate) packages: BTreeSet<String>,
    /// Known once it has been forked.
    pub(crate) pid: Option<i32>,
    thread: Option<ApplicationThreadProxy>,
}

impl ProcessRecord {
    /// Whether it can take calls.
    pub(crate) fn is_attached(&self) -> bool {
        self.thread.is_some()
    }
}

/// The crashes of one process name.
#[derive(Debug)]
struct Crashes {
    package: String,
    last: Instant,
    bad: bool,
}

/// All app processes.
#[derive(Debug, Default)]
pub(crate) struct Processes {
    live: BTreeMap<ProcId, ProcessRecord>,
    by_name: HashMap<Uid, HashMap<String, ProcId>>,
    dying: BTreeMap<ProcId, ProcessRecord>,
    crashes: HashMap<(Uid, String), Crashes>,
    /// Those that were sent something since their last idle check.
    unchecked: BTreeSet<ProcId>,
    last_id: u64,
}

impl Processes {
    /// A live process.
    pub(crate) fn get(&self, id: ProcId) -> Option<&ProcessRecord> {
        self.live.get(&id)
    }

    /// The live process of that name and uid, attached or not.
    pub(crate) fn find(&self, name: &str, uid: Uid) -> Option<ProcId> {
        self.by_name.get(&uid)?.get(name).copied()
    }

    pub(crate) fn is_attached(&self, id: ProcId) -> bool {
        self.get(id).is_some_and(ProcessRecord::is_attached)
    }

    /// The live processes, oldest first.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &ProcessRecord> {
        self.live.values()
    }

    /// The processes that were killed and have not exited yet.
    pub(crate) fn dying(&self) -> impl Iterator<Item = &ProcessRecord> {
        self.dying.values()
    }

    pub(crate) fn is_dying(&self, id: ProcId) -> bool {
        self.dying.contains_key(&id)
    }

    /// Gives a package a clean record.
    pub(crate) fn forget_crashes(&mut self, package: &str) {
        self.crashes.retain(|_, crashes| crashes.package != package);
    }

    /// The processes that were sent something since this was last asked.
    pub(crate) fn take_unchecked(&mut self) -> BTreeSet<ProcId> {
        std::mem::take(&mut self.unchecked)
    }

    /// Notes that a process may have work on its main thread that no machine waits for.
    pub(crate) fn mark_unchecked(&mut self, id: ProcId) {
        if self.is_attached(id) {
            self.unchecked.insert(id);
        }
    }

    pub(super) fn thread_for_call(
        &mut self,
        id: ProcId,
        call: &AppCall,
    ) -> Option<ApplicationThreadProxy> {
        let thread = self.live.get(&id)?.thread.clone();
        debug_assert!(thread.is_some(), "{call:?} for a process that has not attached");
        if !matches!(call, AppCall::IdleCheck(_) | AppCall::CountContexts(_)) {
            self.mark_unchecked(id);
        }
        thread
    }

    /// The starts and exits that have not ended.
    pub(crate) fn under_way(&self, what: &mut Vec<String>) {
        for process in self.iter().filter(|process| !process.is_attached()) {
            what.push(format!("process {} is starting", process.name));
        }
        for process in self.dying() {
            what.push(format!("process {} is being killed", process.name));
        }
    }

    fn remove(&mut self, id: ProcId) -> Option<ProcessRecord> {
        let process = self.live.remove(&id)?;
        self.unchecked.remove(&id);
        if let Some(names) = self.by_name.get_mut(&process.uid) {
            names.remove(&process.name);
            if names.is_empty() {
                self.by_name.remove(&process.uid);
            }
        }
        Some(process)
    }
}
