//! What a binding does for the rank of its service's process, and which process that is.

use bindery_proto::BindFlags;
use bindery_proto::content::pm::{ApplicationInfo, ServiceInfo};
use bindery_proto::user::user_id;

use super::connections::BindingId;
use super::{ServiceId, Services};
use crate::manager::processes::{Link, StartRefused};
use crate::manager::{Env, Importance, ProcId, StartedBy};

/// How far a host rises with a client that has bound with these flags.
fn ceiling(flags: BindFlags) -> Importance {
    if flags.contains(BindFlags::WAIVE_PRIORITY) {
        Importance::Cached
    } else if flags.contains(BindFlags::ALLOW_OOM_MANAGEMENT) {
        Importance::Service
    } else if flags.contains(BindFlags::NOT_PERCEPTIBLE) {
        Importance::PerceptibleLow
    } else if flags.contains(BindFlags::NOT_FOREGROUND) {
        Importance::Visible
    } else if flags.intersects(BindFlags::IMPORTANT | BindFlags::ABOVE_CLIENT) {
        Importance::PersistentService
    } else {
        Importance::Visible
    }
}

impl Services {
    /// Follows a new binding, or one whose service has gained or lost its process.
    pub(super) fn link(&self, env: &mut Env, id: BindingId) {
        let link = self.connections.get(id).and_then(|(binding, client)| {
            let host = self.records.get(&binding.service)?.state.host()?;
            let follows = binding.flags.contains(BindFlags::ADJUST_WITH_ACTIVITY);
            let activity = binding.activity.clone().filter(|_| follows);
            Some(Link { client, host, ceiling: ceiling(binding.flags), activity })
        });
        env.processes.links.set(id.link(), link);
    }

    /// The service has gained or lost its process.
    pub(super) fn link_clients(&self, env: &mut Env, service: ServiceId) {
        let Some(record) = self.records.get(&service) else { return };
        for id in record.intents.values().flat_map(|bound| &bound.clients) {
            self.link(env, *id);
        }
    }

    /// The service has become worth more or less to its process.
    pub(super) fn touch_host(&self, env: &mut Env, service: ServiceId) {
        if let Some(host) = self.records.get(&service).and_then(|record| record.state.host()) {
            env.processes.touch(host);
        }
    }

    /// The process that the service has, or is to run in.
    pub(super) fn start_host(
        &self,
        env: &mut Env,
        info: &ServiceInfo,
        application: &ApplicationInfo,
        by: StartedBy,
    ) -> Result<ProcId, StartRefused> {
        let name = &info.component.process_name;
        if !info.isolated_process {
            return env.start_process(application, name, by);
        }
        let record = self.find(info, user_id(application.uid)).and_then(|id| self.records.get(&id));
        match record.and_then(|record| record.state.host()) {
            Some(host) => {
                env.note_use(host, application);
                Ok(host)
            }
            None => env.start_isolated_process(application, name),
        }
    }

    /// Ends an isolated process once its service has been destroyed.
    pub(super) fn end_if_spent(&self, env: &mut Env, process: ProcId) {
        if env.processes.get(process).is_some_and(|process| process.is_isolated())
            && !self.by_host.contains_key(&process)
            && !self.is_executing(process)
        {
            env.kill_process(process, "isolated not needed");
        }
    }
}
