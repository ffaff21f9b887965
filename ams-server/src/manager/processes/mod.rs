//! The table of app processes.
//!
//! A record is live from the request for the process until it is killed or has died. A killed
//! process then stays on as *dying* until its exit is seen: machines no longer know it and its
//! name is free, but force-stop and wait-idle still wait for it.

mod effect;
mod endings;
mod importance;
mod isolated;
mod lifecycle;
mod links;
mod persistent;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bindery_binder::Exception;
use bindery_proto::app::ApplicationThreadProxy;
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::user;

pub(crate) use self::effect::{ProcessEffect, Timer};
use self::endings::Troubles;
pub(crate) use self::endings::{Death, DeathCause};
pub(crate) use self::importance::Importance;
use self::isolated::IsolatedUids;
pub(crate) use self::lifecycle::{
    PROCESS_DESCRIPTORS, StartRefused, StartedBy, ZYGOTE_DESCRIPTORS,
};
pub(crate) use self::links::{Link, LinkId, Links};
pub(crate) use self::persistent::PersistentApps;
use super::{AppCall, Charge, ProcId, USER_ALL, Uid, UserId};

/// One run of an app process.
#[derive(Clone, Debug)]
pub(crate) struct ProcessRecord {
    pub(crate) id: ProcId,
    pub(crate) name: String,
    /// Its application's, unless it is isolated.
    pub(crate) uid: Uid,
    /// The package that it was started for.
    pub(crate) application: ApplicationInfo,
    /// Every package that has had a component in it.
    pub(crate) packages: BTreeSet<String>,
    /// Known once it has been forked.
    pub(crate) pid: Option<i32>,
    pub(crate) last_use: LastUse,
    /// The least that it counts for, whatever it runs.
    pub(crate) kept: Importance,
    /// It was started for a debugger, and so may miss any deadline.
    pub(crate) is_debugged: bool,
    started: Instant,
    troubles: Troubles,
    thread: Option<ApplicationThreadProxy>,
    /// Kept until it has exited, since its descriptors are.
    _charge: Arc<Charge>,
}

/// When one of a process's components was last asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LastUse {
    serial: u64,
    pub(crate) at: Instant,
}

impl ProcessRecord {
    /// Whether it can take calls.
    pub(crate) fn is_attached(&self) -> bool {
        self.thread.is_some()
    }

    /// For a call that the manager has no part in.
    pub(crate) fn thread(&self) -> Option<&ApplicationThreadProxy> {
        self.thread.as_ref()
    }

    pub(crate) fn age(&self, now: Instant) -> Duration {
        now.saturating_duration_since(self.started)
    }

    pub(crate) fn is_isolated(&self) -> bool {
        user::is_isolated(self.uid)
    }

    /// Whether it is the main process of a persistent app.
    pub(crate) fn is_persistent(&self) -> bool {
        self.application.persistent
            && self.name == self.application.process_name
            && user::user_id(self.uid) == user::USER_SYSTEM
            && !self.is_isolated()
    }
}

/// A process that has been killed, and has not exited yet.
#[derive(Debug)]
struct Dying {
    process: ProcessRecord,
    oom_adj: i32,
    /// Why it was killed, if it may have ended of something else before that.
    undecided: Option<String>,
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
    dying: BTreeMap<ProcId, Dying>,
    pub(crate) links: Links,
    isolated: IsolatedUids,
    crashes: HashMap<(Uid, String), Crashes>,
    /// Those that were sent something since their last idle check.
    unchecked: BTreeSet<ProcId>,
    /// Those whose importance may have changed since they were last ranked.
    touched: BTreeSet<ProcId>,
    /// Those of them that were asked for.
    used: BTreeSet<ProcId>,
    last_use: u64,
    last_call: u64,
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
        self.dying.values().map(|dying| &dying.process)
    }

    pub(crate) fn is_dying(&self, id: ProcId) -> bool {
        self.dying.contains_key(&id)
    }

    /// The attached process that a person means by a pid, its name or its package's.
    pub(crate) fn look_up(&self, word: &str, user: UserId) -> Result<ProcId, Exception> {
        let is_named = |process: &ProcessRecord| match word.parse() {
            Ok(pid) => process.pid == Some(pid),
            Err(_) => {
                (process.name == word || process.packages.contains(word))
                    && (user == USER_ALL || user::user_id(process.uid) == user)
            }
        };
        let named = self.iter().filter(|process| process.is_attached() && is_named(process));
        let best = named.min_by_key(|process| (process.name != word, process.is_isolated()));
        let unknown = || Exception::illegal_argument(format!("Unknown process: {word}"));
        best.map(|process| process.id).ok_or_else(unknown)
    }

    /// Has a process ranked again, since what it runs has changed. Any call to it does this too.
    pub(crate) fn touch(&mut self, id: ProcId) {
        if self.live.contains_key(&id) {
            self.touched.insert(id);
        }
    }

    /// Has a process count for at least this much, until it is kept at `None`.
    pub(crate) fn keep(&mut self, id: ProcId, least: Option<Importance>) {
        if let Some(process) = self.live.get_mut(&id) {
            process.kept = least.unwrap_or_default();
            self.touched.insert(id);
        }
    }

    pub(crate) fn mark_debugged(&mut self, id: ProcId) {
        if let Some(process) = self.live.get_mut(&id) {
            process.is_debugged = true;
        }
    }

    pub(crate) fn is_debugged(&self, id: ProcId) -> bool {
        self.get(id).is_some_and(|process| process.is_debugged)
    }

    /// The processes that were touched since this was last asked, and those of them that were used.
    pub(crate) fn take_touched(&mut self) -> (BTreeSet<ProcId>, BTreeSet<ProcId>) {
        (std::mem::take(&mut self.touched), std::mem::take(&mut self.used))
    }

    fn mark_used(&mut self, id: ProcId, at: Instant) {
        if let Some(process) = self.live.get_mut(&id) {
            self.last_use += 1;
            process.last_use = LastUse { serial: self.last_use, at };
            self.touched.insert(id);
            self.used.insert(id);
        }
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
        self.last_call += 1;
        match call {
            AppCall::IdleCheck(_) | AppCall::CountContexts(_) => {}
            // An animation never ends, and an app answers no idle check before it has drawn.
            AppCall::LayersTaken { .. } | AppCall::Frame { .. } => {}
            // These follow from ranking, and must not set it off again.
            AppCall::TrimMemory(_) | AppCall::LowMemory => self.mark_unchecked(id),
            _ => {
                self.mark_unchecked(id);
                self.touched.insert(id);
            }
        }
        thread
    }

    /// The number of the last call to any process.
    pub(crate) fn last_call(&self) -> u64 {
        self.last_call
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

    /// The process has exited, or will never run. Gives its record if it had been killed.
    fn bury(&mut self, id: ProcId) -> Option<Dying> {
        let dying = self.dying.remove(&id);
        let process = dying.as_ref().map(|dying| &dying.process).or(self.live.get(&id));
        if let Some(process) = process.filter(|process| process.is_isolated()) {
            self.isolated.release(process.application.uid, process.uid);
        }
        dying
    }

    fn remove(&mut self, id: ProcId) -> Option<ProcessRecord> {
        let process = self.live.remove(&id)?;
        self.unchecked.remove(&id);
        self.touched.remove(&id);
        self.used.remove(&id);
        self.links.remove_process(id);
        if let Some(names) = self.by_name.get_mut(&process.uid) {
            names.remove(&process.name);
            if names.is_empty() {
                self.by_name.remove(&process.uid);
            }
        }
        Some(process)
    }
}
