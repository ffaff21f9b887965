//! What is done when memory is short: processes are killed, the least missed first, and those
//! that are left are asked to give some back.
//!
//! This looks at every process, which is in order only because a shortage is rare.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use bindery_binder::Exception;
use bindery_proto::app::{ExitReason, TrimLevel};
use log::Level;

use super::{AppCall, Effect, Env, Importance, Manager, ProcId};

/// A process hears of a shortage again only if that gets worse, or after this long.
const REMINDER: Duration = Duration::from_secs(60);

/// What the shell has found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shortage {
    /// How much to free. With none, memory is only getting short.
    pub(crate) bytes: u64,
    /// The most important processes that may be killed for it.
    pub(crate) reach: Importance,
    /// For the log.
    pub(crate) why: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Severity {
    Moderate,
    Low,
    /// No cached process is left.
    Critical,
}

impl Severity {
    fn level_for(self, rank: Importance) -> TrimLevel {
        match (self, rank >= Importance::Service) {
            (Self::Moderate, true) => TrimLevel::RUNNING_MODERATE,
            (Self::Low, true) => TrimLevel::RUNNING_LOW,
            (Self::Critical, true) => TrimLevel::RUNNING_CRITICAL,
            (Self::Moderate, false) => TrimLevel::BACKGROUND,
            (Self::Low, false) => TrimLevel::MODERATE,
            (Self::Critical, false) => TrimLevel::COMPLETE,
        }
    }
}

/// What each process was last told of a shortage, and when.
#[derive(Debug, Default)]
pub(super) struct Warnings(HashMap<ProcId, (Severity, Instant)>);

impl Warnings {
    pub(super) fn forget(&mut self, process: ProcId) {
        self.0.remove(&process);
    }

    /// True if any process had not been told yet.
    fn warn_all(&mut self, env: &mut Env, severity: Severity) -> bool {
        let is_told = |id: &ProcId| {
            self.0
                .get(id)
                .is_some_and(|(told, when)| *told >= severity && env.now - *when < REMINDER)
        };
        let attached = env.processes.iter().filter(|process| process.is_attached());
        let untold: Vec<_> = attached.map(|process| process.id).filter(|id| !is_told(id)).collect();
        for &id in &untold {
            self.0.insert(id, (severity, env.now));
            env.call(id, AppCall::TrimMemory(severity.level_for(env.processes.links.rank(id))));
            if severity == Severity::Critical {
                env.call(id, AppCall::LowMemory);
            }
        }
        !untold.is_empty()
    }
}

impl Manager {
    /// `usage` has the bytes that killing each process would free.
    pub(crate) fn relieve(
        &mut self,
        env: &mut Env,
        shortage: &Shortage,
        usage: &HashMap<ProcId, u64>,
    ) {
        self.update_ranks(env, None);
        let mut missing = shortage.bytes;
        if missing > 0 {
            env.emit(Effect::TrimZygotes);
        }
        for id in self.victims(env, shortage.reach, usage) {
            if missing == 0 {
                break;
            }
            // One that came after the measuring is judged by the next.
            let Some(bytes) = usage.get(&id) else { continue };
            let why = format!("low memory: {}; it takes {} KiB", shortage.why, bytes >> 10);
            self.evict(env, id, ExitReason::LOW_MEMORY, &why);
            missing = missing.saturating_sub(*bytes);
        }
        let severity = match self.ranking.cached().next() {
            _ if shortage.bytes == 0 => Severity::Moderate,
            Some(_) => Severity::Low,
            None => Severity::Critical,
        };
        if self.warnings.warn_all(env, severity) && missing > 0 {
            let message = format!("Low memory: {}, and no more may be killed", shortage.why);
            env.log(Level::Warn, message);
        }
    }

    /// In the order in which to kill them: cached processes by their last use, and then each rank
    /// with its largest first.
    fn victims(&self, env: &Env, reach: Importance, usage: &HashMap<ProcId, u64>) -> Vec<ProcId> {
        let rank = |id: &ProcId| env.processes.links.rank(*id);
        let all = env.processes.iter().map(|process| process.id);
        let mut others: Vec<_> =
            all.filter(|id| rank(id) > Importance::Cached && rank(id) <= reach).collect();
        others.sort_by_key(|id| (rank(id), Reverse(usage.get(id))));
        self.ranking.cached().chain(others).collect()
    }

    /// `am send-trim-memory`.
    pub(crate) fn send_trim_memory(
        &mut self,
        env: &mut Env,
        process: ProcId,
        level: TrimLevel,
    ) -> Result<(), Exception> {
        if level.name().is_none() {
            return Err(Exception::illegal_argument(format!("There is no trim level {level:?}")));
        }
        self.update_ranks(env, None);
        if level > TrimLevel::UI_HIDDEN && env.processes.links.rank(process) >= Importance::Visible
        {
            let message = "Unable to set a background trim level on a foreground process";
            return Err(Exception::illegal_argument(message));
        }
        env.call(process, AppCall::TrimMemory(level));
        Ok(())
    }
}
