//! How a process comes and goes: start, attach, crash, kill and exit.

use std::collections::BTreeSet;

use bindery_binder::Exception;
use bindery_proto::app::ApplicationThreadProxy;
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::user::user_id;
use log::Level;

use super::{Crashes, ProcessRecord};
use crate::manager::{Effect, Env, Notice, ProcId, Timer};

/// Who wants a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StartedBy {
    /// The user, who may try a bad process again.
    User,
    Background,
}

/// Why there will be no process.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum StartRefused {
    #[error("process {0} is bad: it keeps crashing, and stays down until the user launches it")]
    Bad(String),
    #[error("user {0} is stopped; start it with `bindery am start-user {0}`")]
    UserStopped(i32),
    #[error("process {name} would be one too many for its app, whose limit is {limit}")]
    TooMany { name: String, limit: usize },
    #[error("process {name} runs the executable of {other}, and {package} has another one")]
    OtherExecutable { name: String, package: String, other: String },
}

/// Why a process is gone.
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
}

impl Env<'_> {
    /// Finds the application's process of that name, or asks for one. Unless it is attached
    /// already, `on_process_attached` or `on_process_died` follows within a deadline.
    pub(crate) fn start_process(
        &mut self,
        application: &ApplicationInfo,
        name: &str,
        by: StartedBy,
    ) -> Result<ProcId, StartRefused> {
        let id = match self.processes.find(name, application.uid) {
            Some(id) => self.join_process(id, application)?,
            None => self.new_process(application, name, by)?,
        };
        let user = user_id(application.uid);
        if self.packages.is_stopped(&application.package_name, user) {
            let package = application.package_name.clone();
            self.emit(Effect::SetStopped { package, user, stopped: false });
        }
        Ok(id)
    }

    fn join_process(
        &mut self,
        id: ProcId,
        application: &ApplicationInfo,
    ) -> Result<ProcId, StartRefused> {
        if let Some(process) = self.processes.live.get_mut(&id)
            && !process.packages.contains(&application.package_name)
        {
            if process.application.executable != application.executable
                || process.application.stand_in != application.stand_in
            {
                return Err(StartRefused::OtherExecutable {
                    name: process.name.clone(),
                    package: application.package_name.clone(),
                    other: process.application.package_name.clone(),
                });
            }
            process.packages.insert(application.package_name.clone());
        }
        Ok(id)
    }

    fn new_process(
        &mut self,
        application: &ApplicationInfo,
        name: &str,
        by: StartedBy,
    ) -> Result<ProcId, StartRefused> {
        let uid = application.uid;
        if !self.users.is_running(user_id(uid)) {
            return Err(StartRefused::UserStopped(user_id(uid)));
        }
        let name = name.to_owned();
        let key = (uid, name.clone());
        if self.processes.crashes.get(&key).is_some_and(|crashes| crashes.bad) {
            match by {
                StartedBy::User => self.processes.crashes.remove(&key),
                StartedBy::Background => return Err(StartRefused::Bad(name)),
            };
        }
        let limit = self.limits.processes;
        if self.processes.by_name.get(&uid).map_or(0, |names| names.len()) >= limit {
            return Err(StartRefused::TooMany { name, limit });
        }

        self.processes.last_id += 1;
        let id = ProcId(self.processes.last_id);
        let process = ProcessRecord {
            id,
            name: name.clone(),
            uid,
            application: application.clone(),
            packages: BTreeSet::from([application.package_name.clone()]),
            pid: None,
            thread: None,
        };
        self.processes.live.insert(id, process);
        self.processes.by_name.entry(uid).or_default().insert(name.clone(), id);
        let application = Box::new(application.clone());
        self.emit(Effect::StartProcess { process: id, name, application });
        Ok(id)
    }

    /// Notes the pid of a new process, which now has to attach. Up to here the launcher keeps time.
    pub(crate) fn process_forked(&mut self, id: ProcId, pid: i32) {
        if let Some(process) = self.processes.live.get_mut(&id)
            && process.pid.is_none()
        {
            process.pid = Some(pid);
            let message = format!("Start proc {pid}:{}/{}", process.name, process.uid);
            self.log(Level::Info, message);
            self.set_timer(Timer::Attach(id), self.deadlines.attach);
        }
    }

    /// Makes a process ready for calls.
    pub(crate) fn attach_process(
        &mut self,
        id: ProcId,
        thread: ApplicationThreadProxy,
    ) -> Result<ProcessRecord, Exception> {
        let Some(process) = self.processes.live.get_mut(&id) else {
            return Err(Exception::illegal_state("The process is no longer wanted"));
        };
        if process.is_attached() {
            let message = format!("Process {} has attached already", process.name);
            return Err(Exception::illegal_state(message));
        }
        process.thread = Some(thread);
        let process = process.clone();
        self.cancel_timer(Timer::Attach(id));
        Ok(process)
    }

    /// Kills a process. It leaves the table at once; `on_process_died` follows this event.
    pub(crate) fn kill_process(&mut self, id: ProcId, reason: &str) {
        self.end_process(id, DeathCause::Killed, reason);
    }

    /// Kills a process that has not attached in time.
    pub(crate) fn attach_timed_out(&mut self, id: ProcId) {
        let reason = format!("it did not attach within {:?}", self.deadlines.attach);
        self.end_process(id, DeathCause::FailedToStart, &reason);
    }

    /// Counts a crash that a process has reported, and makes sure that it ends.
    pub(crate) fn process_crashed(&mut self, id: ProcId, message: &str) {
        let cause = self.count_crash(id);
        // The whole of it is in the crash log.
        let gist: String = message.lines().next().unwrap_or_default().chars().take(200).collect();
        self.end_process(id, cause, &format!("crash: {gist}"));
    }

    /// The process no longer exists, or never came to. `how` is for the log.
    pub(crate) fn process_exited(&mut self, id: ProcId, faulted: bool, how: &str) {
        self.processes.dying.remove(&id);
        let Some(process) = self.processes.get(id) else { return };
        let message = match process.pid {
            Some(pid) => format!("Process {} (pid {pid}) has died: {how}", process.name),
            None => format!("Process {} could not be started: {how}", process.name),
        };
        let (level, cause) = match (process.is_attached(), faulted) {
            (false, _) => (Level::Error, DeathCause::FailedToStart),
            (true, true) => (Level::Error, self.count_crash(id)),
            (true, false) => (Level::Info, DeathCause::Killed),
        };
        self.log(level, message);
        self.retire_process(id, cause);
    }

    /// Reports a process that has missed a deadline, and kills it unless the user can see it.
    pub(crate) fn app_not_responding(&mut self, id: ProcId, reason: String) {
        self.notify(Notice::NotResponding { process: id, reason });
    }

    fn end_process(&mut self, id: ProcId, cause: DeathCause, reason: &str) {
        let Some(process) = self.processes.get(id).cloned() else { return };
        let pid = process.pid.unwrap_or(0);
        self.log(Level::Info, format!("Killing {pid}:{}/{}: {reason}", process.name, process.uid));
        self.emit(Effect::KillProcess(id));
        self.processes.dying.insert(id, process);
        self.retire_process(id, cause);
    }

    fn retire_process(&mut self, id: ProcId, cause: DeathCause) {
        self.cancel_timer(Timer::Attach(id));
        if let Some(process) = self.processes.remove(id) {
            self.notify(Notice::ProcessDied(Box::new(Death { process, cause })));
        }
    }

    fn count_crash(&mut self, id: ProcId) -> DeathCause {
        let Some(process) = self.processes.get(id) else { return DeathCause::Crashed };
        let key = (process.uid, process.name.clone());
        let recent = |crashes: &Crashes| self.now - crashes.last < self.deadlines.crash_interval;
        let again = self.processes.crashes.get(&key).is_some_and(recent);
        let bad = again && !process.application.persistent;
        let package = process.application.package_name.clone();
        if bad {
            self.log(Level::Warn, format!("Process {} has crashed too many times", key.1));
        }
        self.processes.crashes.insert(key, Crashes { package, last: self.now, bad });
        if bad { DeathCause::CrashedAgain } else { DeathCause::Crashed }
    }
}
