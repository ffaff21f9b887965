//! IJobScheduler.

use bindery_binder::{InlineExecutor, Interface, Result};
use bindery_proto::app::job::{IJobSchedulerAsync, JobInfo, JobSchedulerProxy};

use super::Published;
use crate::manager::jobs::Selection;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate) -> Published {
    let proxy = JobSchedulerProxy::new_async(JobSchedulerService(gate), InlineExecutor);
    (JobSchedulerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct JobSchedulerService(Gate);

impl IJobSchedulerAsync for JobSchedulerService {
    async fn schedule(&self, job: JobInfo) -> Result<()> {
        self.0.check_persistable("a job's extras", &job.extras)?;
        self.0.check_payload("job's service", &job.service)?;
        self.0.call(move |manager, env, caller| manager.jobs.schedule(env, caller, job)).await
    }

    async fn cancel(&self, id: i32) -> Result<bool> {
        self.0
            .call(move |manager, env, caller| Ok(manager.jobs.cancel(env, caller, Some(id))))
            .await
    }

    async fn cancel_all(&self) -> Result<()> {
        let done = self.0.call(|manager, env, caller| Ok(manager.jobs.cancel(env, caller, None)));
        done.await.map(drop)
    }

    async fn get_all_pending_jobs(&self) -> Result<Vec<JobInfo>> {
        self.0.call(|manager, _, caller| Ok(manager.jobs.pending(caller).cloned().collect())).await
    }

    async fn get_pending_job(&self, id: i32) -> Result<Option<JobInfo>> {
        let job = self.0.call(move |manager, _, caller| {
            Ok(manager.jobs.pending(caller).find(|job| job.id == id).cloned())
        });
        job.await
    }

    async fn acknowledge_start_message(&self, run: i64, ongoing: bool) -> Result<()> {
        let done = self.0.app("acknowledgeStartMessage", move |manager, env, _, process| {
            manager.jobs.on_started(env, process, run, ongoing);
        });
        done.await
    }

    async fn acknowledge_stop_message(&self, run: i64, reschedule: bool) -> Result<()> {
        let done = self.0.app("acknowledgeStopMessage", move |manager, env, _, process| {
            manager.jobs.on_stopped(env, process, run, reschedule);
        });
        done.await
    }

    async fn job_finished(&self, run: i64, reschedule: bool) -> Result<()> {
        let done = self.0.app("jobFinished", move |manager, env, _, process| {
            manager.jobs.on_finished(env, process, run, reschedule);
        });
        done.await
    }

    async fn run_job(&self, package: String, user: i32, id: i32, force: bool) -> Result<()> {
        let job = Selection { package, user, id: Some(id) };
        self.0.call(move |manager, env, caller| manager.jobs.run_now(env, caller, job, force)).await
    }

    async fn time_out_jobs(
        &self,
        package: String,
        user: i32,
        is_one: bool,
        id: i32,
    ) -> Result<i32> {
        let jobs = Selection { package, user, id: is_one.then_some(id) };
        let count =
            self.0.call(move |manager, env, caller| manager.jobs.time_out(env, caller, jobs));
        Ok(count.await?.try_into().unwrap_or(i32::MAX))
    }

    async fn cancel_jobs(&self, package: String, user: i32, is_one: bool, id: i32) -> Result<i32> {
        let jobs = Selection { package, user, id: is_one.then_some(id) };
        let count = self.0.call(move |it, env, caller| it.jobs.cancel_for_owner(env, caller, jobs));
        Ok(count.await?.try_into().unwrap_or(i32::MAX))
    }
}
