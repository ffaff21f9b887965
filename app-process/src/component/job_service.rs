//! Work that the system runs when its time has come, whether or not the app still runs then.

use bindery_proto::app::job::{JobInfo, JobParameters, JobSchedulerProxy};

use crate::{Context, Result, Service, ServiceContext};

/// A service that runs jobs. It is registered with [`App::job_service`](crate::App::job_service),
/// and its `<service>` has `android:permission="android.permission.BIND_JOB_SERVICE"`.
///
/// It is created for a job, and destroyed when none is running, unless it is also started.
pub trait JobService: Service {
    /// The job's time has come. False says that the work is done. True says that it goes on, on
    /// another thread, until [`job_finished`](ServiceContext::job_finished) is called.
    fn on_start_job(
        &mut self,
        cx: &mut ServiceContext<Self>,
        params: &JobParameters,
    ) -> Result<bool>;

    /// The work must end now, for `params.stop_reason`. True has the job tried again after its
    /// back-off, unless it was cancelled.
    fn on_stop_job(
        &mut self,
        cx: &mut ServiceContext<Self>,
        params: &JobParameters,
    ) -> Result<bool>;
}

impl<S: JobService> ServiceContext<S> {
    /// Ends a run. With `wants_reschedule` it has failed, and the job is tried again after its
    /// back-off. A periodic job has its next period in any case. It does no harm if the run has
    /// been stopped already.
    pub fn job_finished(&self, params: &JobParameters, wants_reschedule: bool) -> Result<()> {
        Ok(self.job_scheduler()?.service.job_finished(params.run_id, wants_reschedule)?)
    }
}

/// An app's way to the job scheduler. It keeps no context.
#[derive(Clone, Debug)]
pub struct JobScheduler {
    service: JobSchedulerProxy,
}

impl dyn Context {
    /// The system service "jobscheduler".
    pub fn job_scheduler(&self) -> Result<JobScheduler> {
        Ok(JobScheduler { service: self.required_service(JobSchedulerProxy::SERVICE_NAME)? })
    }
}

impl JobScheduler {
    /// Schedules a job in place of any with its id, which is stopped if it runs. The times count
    /// from now, so scheduling a periodic job again begins its period again.
    pub fn schedule(&self, job: &JobInfo) -> Result<()> {
        Ok(self.service.schedule(job)?)
    }

    /// Removes a job, and stops it if it runs. False if there is none.
    pub fn cancel(&self, id: i32) -> Result<bool> {
        Ok(self.service.cancel(id)?)
    }

    /// Cancels all of the app's jobs.
    pub fn cancel_all(&self) -> Result<()> {
        Ok(self.service.cancel_all()?)
    }

    /// A job that waits or runs, with its times as the system has raised them.
    pub fn pending_job(&self, id: i32) -> Result<Option<JobInfo>> {
        Ok(self.service.get_pending_job(id)?)
    }

    /// All of those, in the order of their ids.
    pub fn all_pending_jobs(&self) -> Result<Vec<JobInfo>> {
        Ok(self.service.get_all_pending_jobs()?)
    }
}
