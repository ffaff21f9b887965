//! Between the manager's processes and the spawner's: starts, exits, and spares.
//!
//! The manager knows nothing of spares. One is forked when an app's process has died, since that
//! is the app most likely to be started next. It joins Binder and attaches like any process, and
//! the manager hears of its fork and its attaching only once it asks for a process of that app.

use std::collections::HashMap;

use bindery_binder::internal::trace::{self, What};
use bindery_binder::{Admission, Identity, ProcessId, Role};
use bindery_proto::app::ApplicationThreadProxy;
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::host::Exit;
use bindery_proto::host::path_from_text;
use bindery_proto::user;

use super::{End, Shell, TAG};
use crate::manager::{ProcId, Uid};
use crate::sandbox::Profile;
use crate::spawner::{Executable, Launch, LaunchEvent, LaunchId};

/// Everything that the spawner was asked for and has not reported gone.
#[derive(Debug, Default)]
pub(super) struct Launches {
    all: HashMap<LaunchId, Launched>,
    by_process: HashMap<ProcId, LaunchId>,
    /// The spares that have not attached yet.
    parking: HashMap<ProcessId, LaunchId>,
}

#[derive(Debug)]
struct Launched {
    package: String,
    uid: Uid,
    connection: ProcessId,
    purpose: Purpose,
}

#[derive(Debug)]
enum Purpose {
    Process(ProcId),
    /// With what the manager is to hear when the spare is claimed.
    Spare {
        pid: Option<i32>,
        thread: Option<ApplicationThreadProxy>,
    },
}

impl Shell {
    pub(super) fn launch(
        &mut self,
        process: ProcId,
        process_name: String,
        application: ApplicationInfo,
    ) -> Result<(), String> {
        let ApplicationInfo { package_name: package, uid, .. } = application;
        let app = self.shared.processes.get(process).map_or(uid, |it| it.application.uid);
        self.raise_share_for_start(app);
        let hosts_programs = self.outside.packages.snapshot().is_host(&package, &process_name);
        if !hosts_programs
            && let Some(spare) = self.outside.spawner.claim_spare((&package, uid), &process_name)
        {
            trace(|| What::Starts(process.0, process_name, "wake a spare".to_owned()));
            self.put_spare_to_work(spare, process);
            return Ok(());
        }
        trace(|| What::Starts(process.0, process_name.clone(), "fork".to_owned()));
        let Admission { process: connection, socket: broker, .. } = self.admit(&package, uid)?;
        let executable = if application.stand_in {
            Executable::StandIn
        } else if hosts_programs {
            Executable::Host
        } else {
            Executable::File(path_from_text(&application.executable))
        };
        let profile = Profile { hosts_programs, ..self.profile(uid) };
        let launch = Launch {
            package: package.clone(),
            uid,
            app,
            process_name,
            executable,
            profile,
            broker,
        };
        let id = self.outside.spawner.start(launch).map_err(|error| error.to_string())?;
        let purpose = Purpose::Process(process);
        self.launches.all.insert(id, Launched { package, uid, connection, purpose });
        self.launches.by_process.insert(process, id);
        self.apps.insert(process, connection);
        Ok(())
    }

    pub(super) fn kill(&mut self, process: ProcId) {
        if let Some(&id) = self.launches.by_process.get(&process) {
            self.outside.spawner.kill(id);
        }
    }

    pub(super) fn hear_spawner(&mut self) {
        for event in self.outside.spawner.poll() {
            match event {
                LaunchEvent::Started { id, pid } => self.on_forked(id, pid),
                LaunchEvent::Failed { id, cause } => {
                    if let Some((process, _)) = self.forget_launch(id) {
                        self.process_gone(process, Err(cause.to_string()));
                    }
                }
                LaunchEvent::Died { id, exit, out_of_memory } => {
                    self.on_died(id, exit, out_of_memory)
                }
                LaunchEvent::Surveyed { id, missing } => self.on_surveyed(id, missing),
                LaunchEvent::ForkerDied => self.end = Some(End::ForkerDied),
            }
            self.carry_out_effects();
        }
    }

    /// Keeps the attaching of a spare for later. Any other caller gets `thread` back.
    pub(super) fn park_if_spare(
        &mut self,
        caller: &Identity,
        thread: ApplicationThreadProxy,
    ) -> Option<ApplicationThreadProxy> {
        if self.launches.parking.contains_key(&caller.process()) {
            // Its pid was reported before it called, and must reach the manager first.
            self.hear_spawner();
        }
        let Some(id) = self.launches.parking.remove(&caller.process()) else { return Some(thread) };
        if let Some(Purpose::Spare { thread: kept, .. }) = self.purpose(id) {
            *kept = Some(thread);
        }
        self.outside.spawner.on_spare_parked(id);
        self.count_parking_spares();
        self.carry_out_effects();
        None
    }

    fn admit(&self, package: &str, uid: Uid) -> Result<Admission, String> {
        let role = if user::is_isolated(uid) { Role::Isolated } else { Role::App };
        let identity = Identity::new(role, uid.cast_unsigned(), Some(package));
        self.outside.broker.admit(identity).map_err(|error| error.to_string())
    }

    fn on_forked(&mut self, id: LaunchId, pid: i32) {
        match self.purpose(id) {
            Some(&mut Purpose::Process(process)) => {
                trace(|| What::Started(process.0, pid.cast_unsigned()));
                self.decide(|_, env| env.process_forked(process, pid));
            }
            Some(Purpose::Spare { pid: kept, .. }) => *kept = Some(pid),
            None => {}
        }
    }

    fn on_died(&mut self, id: LaunchId, exit: Exit, out_of_memory: Option<String>) {
        let Some((process, Launched { package, uid, .. })) = self.forget_launch(id) else { return };
        // First, so that whoever waits for an idle system waits for the spare as well.
        if let Err(why) = self.start_spare(package, uid) {
            log::debug!(target: TAG, "No spare process is parked: {why}");
        }
        if let Some(why) = out_of_memory {
            self.decide(|_, env| env.note_out_of_memory(process, why));
        }
        self.process_gone(process, Ok(exit));
    }

    fn start_spare(&mut self, package: String, uid: Uid) -> Result<(), String> {
        if !self.outside.spawner.wants_spare(&package, uid) {
            return Ok(());
        }
        let Admission { process: connection, socket, .. } = self.admit(&package, uid)?;
        let started = self.outside.spawner.start_spare((&package, uid), socket);
        let id = started.map_err(|error| error.to_string())?;
        let purpose = Purpose::Spare { pid: None, thread: None };
        self.launches.all.insert(id, Launched { package, uid, connection, purpose });
        self.launches.parking.insert(connection, id);
        self.count_parking_spares();
        Ok(())
    }

    fn put_spare_to_work(&mut self, id: LaunchId, process: ProcId) {
        let Some(launched) = self.launches.all.get_mut(&id) else { return };
        let before = std::mem::replace(&mut launched.purpose, Purpose::Process(process));
        self.launches.parking.remove(&launched.connection);
        self.apps.insert(process, launched.connection);
        self.launches.by_process.insert(process, id);
        if let Purpose::Spare { pid: Some(pid), thread } = before {
            trace(|| What::Started(process.0, pid.cast_unsigned()));
            self.decide(|manager, env| {
                env.process_forked(process, pid);
                // It is refused only if the process was killed meanwhile, and that kill is to come.
                let _ = thread.map(|thread| manager.attach_application(env, process, thread));
            });
        }
        self.count_parking_spares();
    }

    /// Forgets what has ended. If that was a process of the manager's, says which.
    fn forget_launch(&mut self, id: LaunchId) -> Option<(ProcId, Launched)> {
        let launched = self.launches.all.remove(&id)?;
        if self.launches.parking.remove(&launched.connection).is_some() {
            self.count_parking_spares();
        }
        let Purpose::Process(process) = launched.purpose else { return None };
        self.launches.by_process.remove(&process);
        Some((process, launched))
    }

    fn count_parking_spares(&mut self) {
        let count = self.launches.parking.len();
        self.decide(|manager, _| manager.parking_spares = count);
    }

    fn purpose(&mut self, id: LaunchId) -> Option<&mut Purpose> {
        self.launches.all.get_mut(&id).map(|launched| &mut launched.purpose)
    }
}

fn trace(event: impl FnOnce() -> What) {
    if trace::is_on() {
        trace::emit(event());
    }
}
