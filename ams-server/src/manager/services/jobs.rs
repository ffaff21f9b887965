//! Services that are up because they run jobs.
//!
//! A hold lasts no longer than the service's process. So a death restarts nothing here, and the
//! job scheduler, which finds the hold gone, decides when to try again.

use bindery_binder::Binder;
use bindery_proto::content::pm::{ApplicationInfo, ServiceInfo};
use bindery_proto::user::user_id;

use super::{ServiceId, Services};
use crate::manager::jobs::RunId;
use crate::manager::{Env, ProcId, StartedBy};

/// Keeps a service up for one run of a job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hold {
    service: ServiceId,
    run: RunId,
    pub(crate) process: ProcId,
}

impl Services {
    pub(crate) fn hold_for_job(
        &mut self,
        env: &mut Env,
        info: &ServiceInfo,
        application: ApplicationInfo,
        run: RunId,
    ) -> Result<Hold, String> {
        // Even a process that keeps crashing is tried. The job's back-off bounds how often, and
        // on an unattended device the job may be the one that fetches the cure.
        let process = self.start_host(env, info, &application, StartedBy::User);
        let process = process.map_err(|why| why.to_string())?;
        let user = user_id(application.uid);
        let service = self.record_for(info, application, user);
        if let Some(record) = self.records.get_mut(&service) {
            record.jobs.insert(run);
        }
        self.bring_up(env, service, process);
        self.touch_host(env, service);
        Ok(Hold { service, run, process })
    }

    pub(crate) fn release(&mut self, env: &mut Env, hold: Hold) {
        if self.records.get_mut(&hold.service).is_some_and(|it| it.jobs.remove(&hold.run)) {
            self.touch_host(env, hold.service);
            self.bring_down_if_unneeded(env, hold.service);
        }
    }

    /// False once the service has been brought down, or has lost its process.
    pub(crate) fn is_held(&self, hold: Hold) -> bool {
        self.records.get(&hold.service).is_some_and(|record| record.jobs.contains(&hold.run))
    }

    /// The service's token, once its onCreate has returned.
    pub(crate) fn token_if_created(&self, hold: Hold) -> Option<&Binder> {
        self.records.get(&hold.service).filter(|record| record.created).map(|record| &record.token)
    }
}
