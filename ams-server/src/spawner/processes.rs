//! The spawner's record of each process: waiting for its fork, then running.

use std::io;
use std::os::fd::OwnedFd;
use std::time::Duration;

use bindery_proto::host::{Exit, ForkRequest, LogFds};
use bindery_proto::user;
use nix::errno::Errno;
use nix::unistd::{Pid, getsid};

use super::watch::{Source, Timer};
use super::{Launch, LaunchError, LaunchEvent, LaunchId, Spawner};
use crate::forker::Request;
use crate::logs::{self, Origin};
use crate::oom_scores::STARTING_SCORE;
use crate::sys::PidFd;

/// From a process's end until its zygote has reaped it.
const STATUS_DEADLINE: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub(super) struct Process {
    pub(super) zygote: u64,
    app: i32,
    /// Its OOM score.
    pub(super) score: i32,
    /// None for a spare.
    name: Option<String>,
    /// Read from when both the name and the pid are known.
    log: Option<LogFds>,
    state: State,
}

#[derive(Debug)]
enum State {
    Waiting {
        cancelled: bool,
    },
    Running {
        pid: i32,
        /// None once it is known to have ended.
        handle: Option<PidFd>,
        /// What its zygote has claimed while it was still running.
        claimed_exit: Option<Exit>,
    },
}

impl Process {
    pub(super) fn is_named(&self) -> bool {
        self.name.is_some()
    }

    pub(super) fn is_running(&self) -> bool {
        matches!(self.state, State::Running { handle: Some(_), .. })
    }

    pub(super) fn is_cancelled(&self) -> bool {
        matches!(self.state, State::Waiting { cancelled: true })
    }
}

impl Spawner {
    /// Asks for a process. After `Ok`, events tell what becomes of it.
    pub(crate) fn start(&mut self, launch: Launch) -> Result<LaunchId, LaunchError> {
        self.check_room(launch.app)?;
        let (log, their_log) = logs::open()?;
        let request = self.new_request(false);
        let mut fds = their_log.into_fds();
        fds.push(launch.broker);
        let program = (&launch.executable, launch.profile);
        let zygote = self.request_fork((&launch.package, launch.app), program, request, fds)?;
        let id = self.await_fork(zygote, request, Some(launch.process_name), log);
        self.mark_busy(zygote);
        if user::is_isolated(launch.uid) {
            // No other process may have this uid's rights, so the zygote ends with this one.
            self.retire(zygote);
        }
        Ok(id)
    }

    pub(super) fn fork_spare(&mut self, zygote: u64, broker: OwnedFd) -> io::Result<LaunchId> {
        let (log, their_log) = logs::open()?;
        let request = self.new_request(true);
        let mut fds = their_log.into_fds();
        fds.push(broker);
        self.send_request(zygote, request, fds).map_err(|(error, _)| error)?;
        Ok(self.await_fork(zygote, request, None, log))
    }

    fn new_request(&mut self, spare: bool) -> ForkRequest {
        self.next_launch += 1;
        ForkRequest { id: self.next_launch, spare }
    }

    fn await_fork(
        &mut self,
        zygote: u64,
        request: ForkRequest,
        name: Option<String>,
        log: LogFds,
    ) -> LaunchId {
        let id = LaunchId(request.id);
        let Some(parent) = self.zygotes.get_mut(&zygote) else { return id };
        parent.processes.insert(id);
        let app = parent.app;
        self.apps.entry(app).and_modify(|app| _ = app.processes.insert(id));
        self.rouse(app);
        let state = State::Waiting { cancelled: false };
        self.processes.insert(
            id,
            Process { zygote, app, score: STARTING_SCORE, name, log: Some(log), state },
        );
        self.watch.set_timer(Timer::Fork(id), self.deadlines.preload);
        id
    }

    pub(super) fn name_process(&mut self, id: LaunchId, name: &str) {
        self.processes.entry(id).and_modify(|process| process.name = Some(name.to_owned()));
        self.read_log(id);
    }

    fn read_log(&mut self, id: LaunchId) {
        let Some(process) = self.processes.get_mut(&id) else { return };
        if let (Some(name), &State::Running { pid, .. }) = (&process.name, &process.state)
            && let Some(zygote) = self.zygotes.get(&process.zygote)
            && let Some(log) = process.log.take()
        {
            self.logs.watch(Origin { pid, uid: zygote.uid, process: name.clone() }, log);
        }
    }

    /// Kills a process, or has it killed as soon as it exists. Its events follow as usual.
    pub(crate) fn kill(&mut self, id: LaunchId) {
        let Some(process) = self.processes.get_mut(&id) else { return };
        match &mut process.state {
            State::Running { handle: Some(handle), .. } => handle.kill(),
            State::Running { handle: None, .. } => {}
            State::Waiting { cancelled } => {
                *cancelled = true;
                let zygote = process.zygote;
                self.end_if_unneeded(zygote);
            }
        }
    }

    pub(super) fn on_forked(&mut self, id: LaunchId, pid: i32) {
        let Some(process) = self.processes.get(&id) else { return };
        let zygote_id = process.zygote;
        let Some(zygote) = self.zygotes.get(&zygote_id) else { return };

        let waiting = matches!(process.state, State::Waiting { .. });
        // A pid that was claimed and not found is nobody's, or a zygote could claim the next one
        // ahead of time, and have another app's taken for a liar.
        let holder = self.by_pid.get(&pid).and_then(|other| self.processes.get(other));
        let plausible =
            waiting && zygote.pid != Some(pid) && !holder.is_some_and(Process::is_running);
        let opened =
            if plausible { self.open_handle(pid, zygote.pid) } else { Err(LaunchError::Protocol) };
        let handle = match opened {
            Ok(handle) => handle,
            // A process that cannot be watched must not run, and only its zygote's end can stop it.
            Err(cause) => return self.condemn(zygote_id, cause),
        };

        self.watch.cancel_timer(Timer::Fork(id));
        if handle.is_none() {
            self.watch.set_timer(Timer::Status(id), STATUS_DEADLINE);
        }
        let running = State::Running { pid, handle, claimed_exit: None };
        let before = self.state_mut(id).map(|state| std::mem::replace(state, running));
        self.by_pid.insert(pid, id);
        self.events.push(LaunchEvent::Started { id, pid });
        self.read_log(id);
        if matches!(before, Some(State::Waiting { cancelled: true })) {
            self.kill(id);
        }
    }

    /// Watches a process of the zygote that leads `session`. None if it has been reaped already.
    fn open_handle(&self, pid: i32, session: Option<i32>) -> Result<Option<PidFd>, LaunchError> {
        if pid <= 0 {
            return Err(LaunchError::Protocol);
        }
        // Opened first: if the pid is given out again in between, the handle is a dead process's.
        let opened = PidFd::open(Pid::from_raw(pid));
        match opened.and_then(|handle| Ok((handle, getsid(Some(Pid::from_raw(pid)))?))) {
            Ok((handle, found)) if Some(found.as_raw()) == session => {
                self.watch.add(&handle, Source::Process(pid.cast_unsigned()))?;
                Ok(Some(handle))
            }
            Ok(_) => Err(LaunchError::Protocol),
            Err(Errno::ESRCH) => Ok(None),
            Err(errno) => Err(io::Error::from(errno).into()),
        }
    }

    /// Its pidfd says so. The status is still to come from whoever reaps it.
    pub(super) fn on_process_ended(&mut self, pid: i32) {
        let Some(&id) = self.by_pid.get(&pid) else { return };
        // SIGKILL ends a frozen process too, but a frozen zygote reaps nothing.
        if let Some(app) = self.processes.get(&id).map(|process| process.app) {
            self.rouse(app);
        }
        let Some(State::Running { handle, claimed_exit, .. }) = self.state_mut(id) else { return };
        *handle = None;
        match *claimed_exit {
            Some(exit) => self.on_process_reaped(id, exit),
            None => self.watch.set_timer(Timer::Status(id), STATUS_DEADLINE),
        }
    }

    /// Its zygote says so, which counts once the pidfd agrees.
    pub(super) fn on_exit_reported(&mut self, id: LaunchId, exit: Exit) {
        match self.state_mut(id) {
            Some(State::Waiting { .. }) => self.fail_if_waiting(id, LaunchError::EndedAtOnce(exit)),
            Some(State::Running { handle: Some(handle), claimed_exit, .. }) => {
                *claimed_exit = Some(exit);
                handle.kill();
            }
            Some(State::Running { handle: None, .. }) => self.on_process_reaped(id, exit),
            None => {}
        }
    }

    pub(super) fn on_process_reaped(&mut self, id: LaunchId, exit: Exit) {
        if let Some(&Process { app, state: State::Running { pid, .. }, .. }) =
            self.processes.get(&id)
        {
            if self.by_pid.get(&pid) == Some(&id) {
                self.by_pid.remove(&pid);
            }
            self.watch.cancel_timer(Timer::Status(id));
            let out_of_memory = self.explain_exit(app, exit);
            self.forget(id);
            // This fails only if the forker has died, which ends everything.
            let _ = self.ask_forker(Request::KillStrays, Vec::new());
            self.events.push(LaunchEvent::Died { id, exit, out_of_memory });
        }
    }

    pub(super) fn on_fork_overdue(&mut self, id: LaunchId) {
        if let Some(process) = self.processes.get(&id) {
            let cause = LaunchError::Stalled(self.deadlines.preload);
            self.condemn(process.zygote, cause.clone());
            // Now and not when the zygote is reaped, in case that never happens.
            self.fail_if_waiting(id, cause);
        }
    }

    /// Reports the spare as gone at once, as its zygote may be too stalled to fork or reap it.
    pub(super) fn on_parking_overdue(&mut self, id: LaunchId) {
        let Some(process) = self.processes.get(&id) else { return };
        self.end_spare(process.zygote);
        self.events.push(LaunchEvent::Failed { id, cause: LaunchError::Cancelled });
    }

    pub(super) fn fail_if_waiting(&mut self, id: LaunchId, cause: LaunchError) {
        if let Some(State::Waiting { .. }) = self.state_mut(id) {
            self.watch.cancel_timer(Timer::Fork(id));
            self.forget(id);
            self.events.push(LaunchEvent::Failed { id, cause });
        }
    }

    fn forget(&mut self, id: LaunchId) {
        let Some(process) = self.processes.remove(&id) else { return };
        self.apps.entry(process.app).and_modify(|app| _ = app.processes.remove(&id));
        self.rouse(process.app);
        self.forget_app_if_gone(process.app);
        let Some(zygote) = self.zygotes.get_mut(&process.zygote) else { return };
        zygote.processes.remove(&id);
        if zygote.spare == Some(id) {
            self.take_spare(process.zygote);
        }
        if process.score < STARTING_SCORE {
            self.update_zygote_score(process.zygote);
        }
        self.mark_idle_if_unused(process.zygote);
        self.end_if_unneeded(process.zygote);
    }

    fn state_mut(&mut self, id: LaunchId) -> Option<&mut State> {
        self.processes.get_mut(&id).map(|process| &mut process.state)
    }
}
