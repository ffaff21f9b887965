//! The spawner's record of each zygote: serving, then retired or condemned, then reaped.
//!
//! A retired zygote takes no more requests and is killed once its last process has gone. A
//! condemned one is being killed for a cause, which its waiting starts fail with when it is reaped.

use std::collections::BTreeSet;
use std::io;
use std::os::fd::{AsFd, OwnedFd};

use bindery_binder::internal::PacketSocket;
use bindery_proto::host::{self, Exit, ForkRequest, LogFds, PROTOCOL_VERSION};
use bindery_proto::host::{ZygoteOrders, ZygoteReport, ZygoteTask};

use super::channel::{Channel, Received};
use super::surveys::Survey;
use super::watch::{Source, Timer};
use super::{Executable, LaunchError, LaunchId, Spawner};
use crate::forker::{Request, ZygoteSpec};
use crate::logs::{self, Origin};
use crate::sandbox::Profile;

/// A hello and a refusal.
const REPORTS_FOR_ITSELF: usize = 2;
/// Forked or failed, and exited.
const REPORTS_FOR_A_REQUEST: usize = 2;

#[derive(Debug)]
pub(super) struct Zygote {
    pub(super) package: String,
    pub(super) uid: i32,
    /// The uid of its app, which differs for that of an isolated process.
    pub(super) app: i32,
    /// A package can have a zygote that hosts foreign programs beside that of its executable.
    pub(super) is_host: bool,
    /// Known once the forker has said so.
    pub(super) pid: Option<i32>,
    /// None once it is closed.
    control: Option<Channel<ForkRequest>>,
    /// Read from when the pid is known.
    log: Option<LogFds>,
    /// How many more reports it has reason to send.
    credit: usize,
    greeted: bool,
    retired: bool,
    condemned_for: Option<LaunchError>,
    pub(super) processes: BTreeSet<LaunchId>,
    /// The one of them that can be claimed.
    pub(super) spare: Option<LaunchId>,
    /// Set if it was started for that alone.
    survey: Option<Survey>,
}

impl Zygote {
    pub(super) fn is_condemned(&self) -> bool {
        self.condemned_for.is_some()
    }
}

impl Spawner {
    /// Has the package's next process come from a new zygote. Running processes stay.
    pub(crate) fn drop_zygote(&mut self, package: &str) {
        for zygote in self.serving.remove(package).unwrap_or_default() {
            self.retire(zygote);
        }
    }

    /// Sends a request to the package's zygote, starting one if need be, and says which it was.
    pub(super) fn request_fork(
        &mut self,
        (package, app): (&str, i32),
        (executable, profile): (&Executable, Profile),
        request: ForkRequest,
        mut fds: Vec<OwnedFd>,
    ) -> io::Result<u64> {
        if let Some(zygote) = self.find_serving(package, profile.uid, profile.hosts_programs) {
            match self.send_request(zygote, request, fds) {
                Ok(()) => return Ok(zygote),
                // It has died, and the news is still on its way.
                Err((_, unsent)) => fds = unsent,
            }
            self.retire(zygote);
        }
        let (program, first) = ((executable, profile), Some((request, fds)));
        let zygote = self.spawn_zygote((package, app), program, ZygoteTask::Serve, first)?;
        self.serving.entry(package.to_owned()).or_default().push(zygote);
        Ok(zygote)
    }

    /// That of the package's own executable. A host has no spare, and is not kept when it is idle.
    pub(super) fn serving_zygote(&self, package: &str, uid: i32) -> Option<u64> {
        self.find_serving(package, uid, false)
    }

    fn find_serving(&self, package: &str, uid: i32, is_host: bool) -> Option<u64> {
        let fits = |zygote: &Zygote| zygote.uid == uid && zygote.is_host == is_host;
        let mut candidates = self.serving.get(package)?.iter().copied();
        candidates.find(|zygote| self.zygotes.get(zygote).is_some_and(fits))
    }

    pub(super) fn send_request(
        &mut self,
        id: u64,
        request: ForkRequest,
        fds: Vec<OwnedFd>,
    ) -> Result<(), (io::Error, Vec<OwnedFd>)> {
        let Some(Zygote { control: Some(control), credit, .. }) = self.zygotes.get_mut(&id) else {
            return Err((io::ErrorKind::BrokenPipe.into(), fds));
        };
        *credit += REPORTS_FOR_A_REQUEST;
        control.send(request, fds, &self.watch)
    }

    /// The first request waits in the socket, which saves a round trip.
    pub(super) fn spawn_zygote(
        &mut self,
        (package, app): (&str, i32),
        (executable, profile): (&Executable, Profile),
        task: ZygoteTask,
        first_request: Option<(ForkRequest, Vec<OwnedFd>)>,
    ) -> io::Result<u64> {
        let (id, uid, is_host) = (self.next_zygote, profile.uid, profile.hosts_programs);
        self.next_zygote += 1;

        let (log, their_log) = logs::open()?;
        let (socket, their_socket) = PacketSocket::pair()?;
        let survey = matches!(task, ZygoteTask::Survey(_)).then(Survey::default);
        let orders = ZygoteOrders { version: PROTOCOL_VERSION, task };
        socket.try_send(&orders, &[their_log.records.as_fd()])?;
        let mut control = Channel::new(socket, Source::Zygote(id), &self.watch)?;
        if let Some((request, fds)) = first_request {
            control.send(request, fds, &self.watch).map_err(|(error, _)| error)?;
        }

        let executable = match executable {
            Executable::File(path) => Some(path.clone().into()),
            Executable::StandIn | Executable::Host => None,
        };
        let spec = ZygoteSpec { zygote: id, package: package.to_owned(), executable, profile };
        let streams = vec![their_socket.into(), their_log.stdout, their_log.stderr];
        self.queue_spawn(app, spec, streams)?;

        let zygote = Zygote {
            package: package.to_owned(),
            uid,
            app,
            is_host,
            pid: None,
            control: Some(control),
            log: Some(log),
            credit: REPORTS_FOR_ITSELF + REPORTS_FOR_A_REQUEST,
            greeted: false,
            retired: false,
            condemned_for: None,
            processes: BTreeSet::new(),
            spare: None,
            survey,
        };
        self.zygotes.insert(id, zygote);
        Ok(id)
    }

    pub(super) fn on_zygote_spawned(&mut self, id: u64, pid: i32) {
        let Some(zygote) = self.zygotes.get_mut(&id) else { return };
        zygote.pid = Some(pid);
        if let Some(log) = zygote.log.take() {
            let process = format!("zygote {}", zygote.package);
            self.logs.watch(Origin { pid, uid: zygote.uid, process }, log);
        }
        self.watch.set_timer(Timer::Hello(id), self.deadlines.zygote);
        let app = zygote.app;
        self.end_turn(app, id);
    }

    pub(super) fn hear_zygote(&mut self, id: u64) {
        if self.zygotes.get(&id).is_some_and(|zygote| zygote.pid.is_none()) {
            // The forker's socket has the pid by the time that this one has anything.
            self.hear_forker();
        }
        while let Some(zygote) = self.zygotes.get_mut(&id)
            && let Some(control) = &mut zygote.control
        {
            control.flush(&self.watch);
            match control.receive() {
                Received::Nothing => return,
                Received::Message(_) if zygote.credit == 0 => {
                    self.condemn(id, LaunchError::Protocol);
                }
                Received::Message(report) => {
                    zygote.credit -= 1;
                    self.on_zygote_report(id, report);
                }
                // Its exit status, or else a deadline, will say what went wrong.
                Received::End => {
                    zygote.control = None;
                    if zygote.survey.is_none() {
                        self.retire(id);
                    }
                }
            }
        }
    }

    fn on_zygote_report(&mut self, id: u64, report: ZygoteReport) {
        let Some(zygote) = self.zygotes.get_mut(&id) else { return };
        let own = |launch| zygote.processes.contains(&LaunchId(launch));
        let refusal = |reason: String| {
            LaunchError::Refused(host::truncate(&reason, host::MAX_NAME_BYTES).to_owned())
        };
        match report {
            ZygoteReport::Hello { version } if host::SERVED_VERSIONS.contains(&version) => {
                zygote.greeted = true;
                // A survey's answer has the same deadline.
                if zygote.survey.is_none() {
                    self.watch.cancel_timer(Timer::Hello(id));
                }
            }
            ZygoteReport::Lacks { places } => {
                if let Some(survey) = &mut zygote.survey {
                    survey.missing = Some(places);
                }
                self.retire(id);
            }
            ZygoteReport::Hello { version: app } => {
                self.condemn(id, LaunchError::Version { app, system: PROTOCOL_VERSION });
            }
            ZygoteReport::Refused { reason } => self.condemn(id, refusal(reason)),
            ZygoteReport::Forked { id, pid } if own(id) => self.on_forked(LaunchId(id), pid),
            ZygoteReport::ForkFailed { id, reason } if own(id) => {
                self.fail_if_waiting(LaunchId(id), refusal(reason));
            }
            ZygoteReport::Exited { id, exit } if own(id) => {
                self.on_exit_reported(LaunchId(id), exit)
            }
            // About a process that the spawner has given up on.
            _ => {}
        }
    }

    /// Kills a zygote, and with it its processes.
    pub(super) fn condemn(&mut self, id: u64, cause: LaunchError) {
        self.stop_serving(id);
        let Some(zygote) = self.zygotes.get_mut(&id) else { return };
        if zygote.condemned_for.is_none() {
            zygote.condemned_for = Some(cause);
            zygote.control = None;
            // This fails only if the forker has died, and the zygote with it.
            let _ = self.ask_forker(Request::Kill { zygote: id }, Vec::new());
        }
    }

    pub(super) fn retire(&mut self, id: u64) {
        self.stop_serving(id);
        if let Some(zygote) = self.zygotes.get_mut(&id) {
            zygote.retired = true;
        }
        self.end_if_unneeded(id);
    }

    /// Kills a retired zygote that nobody waits for and that has no process.
    pub(super) fn end_if_unneeded(&mut self, id: u64) {
        let Some(zygote) = self.zygotes.get(&id) else { return };
        let cancelled = |launch| self.processes.get(launch).is_none_or(|it| it.is_cancelled());
        if zygote.retired && zygote.processes.iter().all(cancelled) {
            self.condemn(id, LaunchError::Cancelled);
        }
    }

    fn stop_serving(&mut self, id: u64) {
        self.end_spare(id);
        self.mark_busy(id);
        let Some(zygote) = self.zygotes.get(&id) else { return };
        let Some(serving) = self.serving.get_mut(&zygote.package) else { return };
        serving.retain(|&other| other != id);
        if serving.is_empty() {
            self.serving.remove(&zygote.package);
        }
    }

    pub(super) fn on_zygote_exited(&mut self, id: u64, exit: Exit) {
        self.stop_serving(id);
        self.watch.cancel_timer(Timer::Hello(id));
        let Some(zygote) = self.zygotes.remove(&id) else { return };
        let cause = match zygote.condemned_for {
            Some(cause) => cause,
            None if let Some(why) = self.explain_exit(zygote.app, exit) => {
                LaunchError::OutOfMemory(why)
            }
            None if zygote.greeted => LaunchError::ZygoteDied(exit),
            None => LaunchError::NotAnApp(exit),
        };
        if !zygote.processes.is_empty() && !matches!(cause, LaunchError::Cancelled) {
            log::warn!(target: "Zygote", "The processes of {} are lost: {cause}", zygote.package);
        }
        for launch in zygote.processes {
            self.fail_if_waiting(launch, cause.clone());
            // The kernel does this too, unless the process has asked it not to.
            self.kill(launch);
        }
        if let Some(survey) = zygote.survey {
            self.conclude_survey(id, survey, cause);
        }
        self.apps.entry(zygote.app).and_modify(|app| _ = app.zygotes.remove(&id));
        self.end_turn(zygote.app, id);
        self.forget_app_if_gone(zygote.app);
    }
}
