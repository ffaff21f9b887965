//! How a process ends: by a kill, a crash or an exit, and what is recorded of that.
//!
//! The record is made when the process leaves the table, not when its exit is seen, so that the
//! process that replaces it can already read it.

use bindery_proto::app::{ApplicationExitInfo, ExitReason};
use bindery_proto::host::{Exit, MAX_MESSAGE_BYTES, truncate};
use log::Level;

use super::{Crashes, Dying, ProcessEffect, ProcessRecord, Timer};
use crate::manager::{self, Effect, Env, IncidentTag, Notice, ProcId};

const MAX_DESCRIPTION_BYTES: usize = 1024;
const MAX_GIST_BYTES: usize = 200;

/// The signals that mean a bug in the process, and so count as a crash.
const FAULTS: [i32; 7] = [
    libc::SIGABRT,
    libc::SIGBUS,
    libc::SIGFPE,
    libc::SIGILL,
    libc::SIGSEGV,
    libc::SIGSYS,
    libc::SIGTRAP,
];

/// Why a process is gone, as far as it matters to its components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DeathCause {
    /// It could not be forked, did not attach in time, or ended before it did. Do not try again.
    FailedToStart,
    /// A callback failed, a thread panicked, or a fault signal ended it.
    Crashed,
    /// It crashed for the second time in a short while, and is now bad.
    CrashedAgain,
    /// Anything else. What it had not begun yet deserves another process.
    Killed,
}

impl DeathCause {
    pub(crate) fn is_crash(self) -> bool {
        matches!(self, Self::Crashed | Self::CrashedAgain)
    }
}

/// A process that has left the table.
#[derive(Clone, Debug)]
pub(crate) struct Death {
    pub(crate) process: ProcessRecord,
    pub(crate) cause: DeathCause,
    /// Whether it has exited with another status than 0, or has gone beyond its app's limits.
    pub(crate) is_own_fault: bool,
}

/// What is known of a process's troubles before it ends.
#[derive(Clone, Debug, Default)]
pub(super) struct Troubles {
    /// What it has said that it is dying of.
    crash: Option<String>,
    trace: Option<String>,
    /// Why the kernel has killed it.
    out_of_memory: Option<String>,
}

struct Ending<'a> {
    reason: ExitReason,
    status: i32,
    description: &'a str,
}

impl<'a> Ending<'a> {
    /// Whether the app is to blame, though it has not crashed.
    fn is_failure(&self) -> bool {
        (self.reason == ExitReason::EXIT_SELF && self.status != 0)
            || self.reason == ExitReason::EXCESSIVE_RESOURCE_USAGE
    }

    fn new(reason: ExitReason, description: &'a str) -> Self {
        Self { reason, status: 0, description }
    }

    fn by(exit: Exit, description: &'a str) -> Self {
        let (reason, status) = match exit {
            Exit::Code(status) => (ExitReason::EXIT_SELF, status),
            Exit::Signal(signal) if FAULTS.contains(&signal) => (ExitReason::CRASH_NATIVE, signal),
            Exit::Signal(signal) => (ExitReason::SIGNALED, signal),
            Exit::Unknown => (ExitReason::UNKNOWN, 0),
        };
        Self { reason, status, description }
    }
}

impl Env<'_> {
    /// Kills a process. It leaves the table at once; `on_process_died` follows this event.
    pub(crate) fn kill_process(&mut self, id: ProcId, why: &str) {
        self.kill_process_for(id, ExitReason::OTHER, why);
    }

    /// The same, with the reason to record. UNKNOWN is for a process that may have ended already,
    /// and is replaced by what its exit shows.
    pub(crate) fn kill_process_for(&mut self, id: ProcId, reason: ExitReason, why: &str) {
        let crashing = self.processes.get(id).is_some_and(|it| it.troubles.crash.is_some());
        let has_crashed = crashing && reason == ExitReason::UNKNOWN;
        let cause = if has_crashed { self.count_crash(id) } else { DeathCause::Killed };
        self.end_process(id, cause, &Ending::new(reason, why), why);
    }

    /// Kills a process that has not attached in time.
    pub(crate) fn attach_timed_out(&mut self, id: ProcId) {
        let why = format!("it did not attach within {:?}", self.deadlines.attach);
        let ending = Ending::new(ExitReason::INITIALIZATION_FAILURE, &why);
        self.end_process(id, DeathCause::FailedToStart, &ending, &why);
    }

    /// Keeps what a process says of the crash that is about to end it.
    pub(crate) fn note_crash_details(&mut self, id: ProcId, message: &str, backtrace: &str) {
        if let Some(process) = self.processes.live.get_mut(&id) {
            process.troubles.crash = Some(truncate(message, MAX_DESCRIPTION_BYTES).to_owned());
        }
        self.note_trace(id, backtrace);
    }

    /// Keeps a backtrace or an ANR report for the record of the process's end.
    pub(crate) fn note_trace(&mut self, id: ProcId, trace: &str) {
        if let Some(process) = self.processes.live.get_mut(&id) {
            process.troubles.trace = Some(truncate(trace, MAX_MESSAGE_BYTES).to_owned());
        }
    }

    /// The exit that follows is the kernel's kill for want of memory.
    pub(crate) fn note_out_of_memory(&mut self, id: ProcId, why: String) {
        let dying = self.processes.dying.get_mut(&id).map(|dying| &mut dying.process);
        let Some(process) = dying.or(self.processes.live.get_mut(&id)) else { return };
        let message = format!("Process {} is out of memory; {why}", process.name);
        process.troubles.out_of_memory = Some(why);
        let app = process.application.uid;
        self.log_about(app, Level::Warn, message);
    }

    /// Counts a crash that a process has reported, and makes sure that it ends.
    pub(crate) fn process_crashed(&mut self, id: ProcId, message: &str) {
        let cause = self.count_crash(id);
        // The whole of it is in the crash log.
        let gist = truncate(message.lines().next().unwrap_or_default(), MAX_GIST_BYTES);
        let ending = Ending::new(ExitReason::CRASH, message);
        self.end_process(id, cause, &ending, &format!("crash: {gist}"));
    }

    /// There will be no such process.
    pub(crate) fn process_not_started(&mut self, id: ProcId, why: &str) {
        self.processes.bury(id);
        let Some(process) = self.processes.get(id) else { return };
        let message = format!("Process {} could not be started: {why}", process.name);
        self.log_about(process.application.uid, Level::Error, message);
        let ending = Ending::new(ExitReason::INITIALIZATION_FAILURE, why);
        self.retire_process(id, DeathCause::FailedToStart, &ending);
    }

    /// The process no longer exists.
    pub(crate) fn process_exited(&mut self, id: ProcId, exit: Exit) {
        if let Some(dying) = self.processes.bury(id) {
            return self.complete_record(&dying, exit);
        }
        let Some(process) = self.processes.get(id) else { return };
        let (app, pid) = (process.application.uid, process.pid.unwrap_or(0));
        let message = format!("Process {} (pid {pid}) has died: {exit}", process.name);
        let description = process.troubles.crash.clone().unwrap_or_else(|| exit.to_string());
        let mut ending = Ending::by(exit, &description);
        let (level, cause) = if !process.is_attached() {
            ending.reason = ExitReason::INITIALIZATION_FAILURE;
            (Level::Error, DeathCause::FailedToStart)
        } else if ending.reason == ExitReason::CRASH_NATIVE {
            (Level::Error, self.count_crash(id))
        } else {
            (Level::Info, DeathCause::Killed)
        };
        self.log_about(app, level, message);
        self.retire_process(id, cause, &ending);
    }

    /// Reports a process that has missed a deadline, and kills it unless the user can see it.
    pub(crate) fn app_not_responding(&mut self, id: ProcId, reason: String) {
        if !self.processes.is_debugged(id) {
            self.notify(Notice::NotResponding { process: id, reason });
        }
    }

    fn end_process(&mut self, id: ProcId, cause: DeathCause, ending: &Ending, why: &str) {
        let Some(process) = self.processes.get(id).cloned() else { return };
        let pid = process.pid.unwrap_or(0);
        let message = format!("Killing {pid}:{}/{}: {why}", process.name, process.uid);
        self.log_about(process.application.uid, Level::Info, message);
        self.emit(Effect::KillProcess(id));
        let undecided = (ending.reason == ExitReason::UNKNOWN).then(|| why.to_owned());
        let oom_adj = self.processes.links.rank(id).oom_adj();
        self.processes.dying.insert(id, Dying { process, oom_adj, undecided });
        self.retire_process(id, cause, ending);
    }

    fn retire_process(&mut self, id: ProcId, cause: DeathCause, ending: &Ending) {
        self.cancel_timer(manager::Timer::Attach(id));
        self.cancel_timer(Timer::InducedCrash(id).into());
        let oom_adj = self.processes.links.rank(id).oom_adj();
        if let Some(process) = self.processes.remove(id) {
            self.record_exit(&process, oom_adj, ending);
            if self.processes.dying.get(&id).is_none_or(|dying| dying.undecided.is_none()) {
                self.report_if_crashed(&process, oom_adj, ending);
            }
            let is_own_fault = ending.is_failure() || process.troubles.out_of_memory.is_some();
            self.notify(Notice::ProcessDied(Box::new(Death { process, cause, is_own_fault })));
        }
    }

    fn complete_record(&mut self, dying: &Dying, exit: Exit) {
        let Some(why) = &dying.undecided else { return };
        let crash = dying.process.troubles.crash.clone();
        let description = crash.unwrap_or_else(|| format!("{exit}, after a call failed: {why}"));
        let ending = Ending::by(exit, &description);
        self.record_exit(&dying.process, dying.oom_adj, &ending);
        self.report_if_crashed(&dying.process, dying.oom_adj, &ending);
    }

    /// Puts an end that is the app's own fault into the dropbox.
    fn report_if_crashed(&mut self, process: &ProcessRecord, oom_adj: i32, ending: &Ending) {
        let Troubles { crash, trace, out_of_memory } = &process.troubles;
        let cause = match (ending.reason, out_of_memory, crash) {
            (_, Some(why), _) => format!("Out of memory: {why}"),
            (ExitReason::CRASH | ExitReason::CRASH_NATIVE, ..) => ending.description.to_owned(),
            (_, _, Some(crash)) => crash.clone(),
            (ExitReason::INITIALIZATION_FAILURE, ..) => {
                format!("It could not start: {}", ending.description)
            }
            _ if ending.is_failure() => ending.description.to_owned(),
            _ => return,
        };
        let head = self.describe_process(process, oom_adj);
        let mut text = format!("{head}\n\n{}", truncate(&cause, MAX_MESSAGE_BYTES));
        // Without a word of the crash, the trace is that of an earlier hang.
        if let Some(backtrace) = trace.as_ref().filter(|_| crash.is_some()) {
            text = format!("{text}\n{backtrace}");
        }
        self.record_incident(IncidentTag::Crash, &process.application.package_name, text);
    }

    fn record_exit(&mut self, process: &ProcessRecord, oom_adj: i32, ending: &Ending) {
        let out_of_memory = process.troubles.out_of_memory.as_deref();
        let out_of_memory = out_of_memory.map(|why| Ending::new(ExitReason::LOW_MEMORY, why));
        let ending = out_of_memory.as_ref().unwrap_or(ending);
        for package in &process.packages {
            let info = ApplicationExitInfo {
                package_name: package.clone(),
                process_name: process.name.clone(),
                pid: process.pid.unwrap_or(0),
                uid: process.uid,
                reason: ending.reason,
                status: ending.status,
                oom_adj,
                timestamp_millis: 0,
                description: truncate(ending.description, MAX_DESCRIPTION_BYTES).to_owned(),
                trace: process.troubles.trace.clone(),
                ..ApplicationExitInfo::default()
            };
            self.ask_shell(ProcessEffect::RecordExit(process.id, Box::new(info)));
        }
    }

    /// An isolated process is never bad: the next has another uid, and its service keeps count.
    fn count_crash(&mut self, id: ProcId) -> DeathCause {
        let process = self.processes.get(id).filter(|process| !process.is_isolated());
        let Some(process) = process else { return DeathCause::Crashed };
        let key = (process.uid, process.name.clone());
        let recent = |crashes: &Crashes| self.now - crashes.last < self.deadlines.crash_interval;
        let again = self.processes.crashes.get(&key).is_some_and(recent);
        let bad = again && !process.application.persistent;
        let package = process.application.package_name.clone();
        if bad {
            let (uid, name) = &key;
            self.log_about(*uid, Level::Warn, format!("Process {name} has crashed too many times"));
        }
        self.processes.crashes.insert(key, Crashes { package, last: self.now, bad });
        if bad { DeathCause::CrashedAgain } else { DeathCause::Crashed }
    }
}
