//! The shell's part in the care of processes: when they are ranked, and the effects that follow.

use std::time::{Duration, Instant};

use mio::{Registry, Token};

use super::Shell;
use super::exit_history::ExitHistory;
use super::memory::MemoryWatch;
use crate::Settings;
use crate::manager::shares::Shares;
use crate::manager::{Manager, ProcessEffect};

/// Ranking waits this long after an event, so that a start is over by then, a burst of events is
/// ranked once, and a callback that returns at once changes nothing in the kernel.
const RANKING_DELAY: Duration = Duration::from_millis(50);

#[derive(Debug)]
pub(super) struct Vitals {
    pub(super) exits: ExitHistory,
    pub(super) memory: MemoryWatch,
    pub(super) shares: Shares,
    ranking_due: Option<Instant>,
}

impl Vitals {
    /// `pressure` becomes ready when the kernel reports memory pressure.
    pub(super) fn new(settings: &Settings, registry: &Registry, pressure: Token) -> Self {
        Self {
            exits: ExitHistory::default(),
            memory: MemoryWatch::new(&settings.memory, registry, pressure),
            shares: Shares::new(settings.groups.freeze_after),
            ranking_due: None,
        }
    }

    pub(super) fn on_event(&mut self, now: Instant) {
        self.ranking_due.get_or_insert(now + RANKING_DELAY);
    }

    pub(super) fn next_due(&self) -> Option<Instant> {
        [self.ranking_due, self.memory.next_due(), self.shares.next_due()]
            .into_iter()
            .flatten()
            .min()
    }
}

impl Shell {
    pub(super) fn tend_processes(&mut self, now: Instant) {
        if self.vitals.ranking_due.is_some_and(|due| due <= now) {
            // That is an event too, but asks for no other: a process that it kills will, by exiting.
            self.event(Manager::adjust);
            self.vitals.ranking_due = None;
            self.review_shares(now);
        }
        self.tend_shares(now);
        if self.vitals.memory.next_due().is_some_and(|due| due <= now) {
            self.measure_memory();
        }
    }

    pub(super) fn carry_out_for_process(&mut self, effect: ProcessEffect) {
        match effect {
            ProcessEffect::SetOomScore { pid, score } => {
                self.outside.spawner.set_oom_score(pid, score);
                if self.outside.spawner.is_host(pid) {
                    self.vitals.memory.hand_score_down(pid);
                }
            }
            ProcessEffect::CheckBudget => {
                self.vitals.memory.check_budget_soon();
                self.outside.disk.stir();
            }
            ProcessEffect::TraceHang(process) => self.trace_hang(process),
            ProcessEffect::LookForDebugger(process) => {
                let is_there = self.has_debugger(process);
                self.decide(|manager, env| manager.on_debugger_sought(env, process, is_there));
            }
            ProcessEffect::RecordExit(process, info) => self.vitals.exits.record(process, *info),
            ProcessEffect::ForgetExits { package, user } => {
                self.vitals.exits.forget(&package, user)
            }
        }
    }
}
