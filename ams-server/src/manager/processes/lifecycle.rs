//! How a process comes to be: it is asked for, forked, and attaches.

use std::collections::BTreeSet;
use std::sync::Arc;

use bindery_binder::Exception;
use bindery_proto::app::ApplicationThreadProxy;
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::user::user_id;
use log::Level;

use super::endings::Troubles;
use super::{Importance, LastUse, ProcessRecord};
use crate::manager::{Charge, Cost, Effect, Env, Kind, ProcId, Timer, Uid};

/// What the daemon has open for a process: its socket to the broker, three for the link to it,
/// three for its log, and its pidfd.
pub(crate) const PROCESS_DESCRIPTORS: usize = 8;
/// For a zygote: its socket, three for its log, and its pidfd.
pub(crate) const ZYGOTE_DESCRIPTORS: usize = 5;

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
    #[error("all {0} uids for isolated processes are in use")]
    NoIsolatedUid(i32),
    #[error("{0}")]
    NoDescriptors(String),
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
        self.note_use(id, application);
        Ok(id)
    }

    /// One of the application's components is wanted in this process.
    pub(crate) fn note_use(&mut self, id: ProcId, application: &ApplicationInfo) {
        self.processes.mark_used(id, self.now);
        let user = user_id(application.uid);
        if self.packages.is_stopped(&application.package_name, user) {
            let package = application.package_name.clone();
            self.emit(Effect::SetStopped { package, user, stopped: false });
        }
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
        let needs_zygote = !self.processes.by_name.contains_key(&application.uid);
        let charge = self.charge_process(application, name, needs_zygote)?;
        let key = (application.uid, name.to_owned());
        if self.processes.crashes.get(&key).is_some_and(|crashes| crashes.bad) {
            match by {
                StartedBy::User => self.processes.crashes.remove(&key),
                StartedBy::Background => return Err(StartRefused::Bad(key.1)),
            };
        }
        Ok(self.add_process(application, name, application.uid, charge))
    }

    pub(super) fn charge_process(
        &self,
        application: &ApplicationInfo,
        name: &str,
        needs_zygote: bool,
    ) -> Result<Charge, StartRefused> {
        let uid = application.uid;
        if !self.users.is_running(user_id(uid)) {
            return Err(StartRefused::UserStopped(user_id(uid)));
        }
        let own = self.processes.by_name.get(&uid).map_or(0, |names| names.len());
        let limit = self.limits.processes;
        if own + self.processes.isolated.count(uid) >= limit {
            return Err(StartRefused::TooMany { name: name.to_owned(), limit });
        }
        let descriptors = PROCESS_DESCRIPTORS + usize::from(needs_zygote) * ZYGOTE_DESCRIPTORS;
        let charge = self.charge(Cost::new(uid, Kind::Process, 0).descriptors(descriptors));
        charge.map_err(|why| StartRefused::NoDescriptors(why.message().to_owned()))
    }

    /// Asks for a process that runs under `uid`.
    pub(super) fn add_process(
        &mut self,
        application: &ApplicationInfo,
        name: &str,
        uid: Uid,
        charge: Charge,
    ) -> ProcId {
        self.processes.last_id += 1;
        let id = ProcId(self.processes.last_id);
        let name = name.to_owned();
        let process = ProcessRecord {
            id,
            name: name.clone(),
            uid,
            application: application.clone(),
            packages: BTreeSet::from([application.package_name.clone()]),
            pid: None,
            last_use: LastUse { serial: 0, at: self.now },
            kept: Importance::Cached,
            is_debugged: false,
            started: self.now,
            troubles: Troubles::default(),
            thread: None,
            _charge: Arc::new(charge),
        };
        self.processes.live.insert(id, process);
        self.processes.links.add_process(id);
        self.processes.by_name.entry(uid).or_default().insert(name.clone(), id);
        let application = Box::new(ApplicationInfo { uid, ..application.clone() });
        self.emit(Effect::StartProcess { process: id, name, application });
        id
    }

    /// Notes the pid of a new process, which now has to attach. Up to here the spawner keeps time.
    pub(crate) fn process_forked(&mut self, id: ProcId, pid: i32) {
        if let Some(process) = self.processes.live.get_mut(&id)
            && process.pid.is_none()
        {
            process.pid = Some(pid);
            let message = format!("Start proc {pid}:{}/{}", process.name, process.uid);
            let app = process.application.uid;
            self.log_about(app, Level::Info, message);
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
}
