//! What the care of processes asks of the shell, and the timers that it sets.

use bindery_proto::app::ApplicationExitInfo;

use crate::manager::{self, Effect, Env, ProcId, UserId};

#[derive(Debug)]
pub(crate) enum ProcessEffect {
    /// Tells the kernel how soon to kill a process when memory runs out.
    SetOomScore {
        pid: i32,
        score: i32,
    },
    /// Apps have been at work, so their memory may have outgrown the budget.
    CheckBudget,
    /// Finds out what a hung process waits for, and reports back with `on_hang_traced`.
    TraceHang(ProcId),
    /// Finds out whether a debugger has attached, and reports back with `on_debugger_sought`.
    LookForDebugger(ProcId),
    /// Stamps and keeps how a process ended. A second record of a process replaces the first.
    RecordExit(ProcId, Box<ApplicationExitInfo>),
    ForgetExits {
        package: String,
        user: UserId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Timer {
    /// The next start of a persistent app that is due.
    Revival,
    /// The trace of a hang.
    HangTrace(ProcId),
    /// The crash that a process was asked for.
    InducedCrash(ProcId),
    /// The next look for the debugger that a process waits for.
    Debugger(ProcId),
}

impl From<Timer> for manager::Timer {
    fn from(timer: Timer) -> Self {
        Self::Processes(timer)
    }
}

impl Env<'_> {
    pub(crate) fn ask_shell(&mut self, effect: ProcessEffect) {
        self.emit(Effect::Process(effect));
    }
}
