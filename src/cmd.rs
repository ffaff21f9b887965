//! `bindery cmd`: Android's way to the commands of single system services.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::app::job::JobSchedulerProxy;

use crate::system::{System, parse_user};

/// Give an order to one of the system's services
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery cmd jobscheduler run org.example.app 1")]
pub(crate) struct Command {
    #[command(subcommand)]
    service: Service,
}

#[derive(Debug, clap::Subcommand)]
enum Service {
    /// Run, stop or cancel an app's jobs, which `bindery dumpsys jobscheduler` lists
    #[command(after_help = "Example:\n  bindery cmd jobscheduler run -f org.example.app 1")]
    Jobscheduler {
        /// The user whose app it is: a number or `current`
        #[arg(short, long, global = true, value_name = "USER", value_parser = parse_user)]
        user: Option<i32>,
        #[command(subcommand)]
        verb: JobVerb,
    },
}

#[derive(Debug, clap::Subcommand)]
enum JobVerb {
    /// Run a job now, though its time has not come
    #[command(after_help = "Example:\n  bindery cmd jobscheduler run org.example.app 1")]
    Run {
        /// Also without the network that it needs
        #[arg(short, long)]
        force: bool,
        /// The app's package
        package: String,
        /// The job's id
        #[arg(allow_negative_numbers = true)]
        job_id: i32,
    },
    /// Stop running jobs as if they were out of time
    #[command(after_help = "Example:\n  bindery cmd jobscheduler timeout org.example.app 1")]
    Timeout(Jobs),
    /// Cancel jobs
    #[command(after_help = "Example:\n  bindery cmd jobscheduler cancel org.example.app")]
    Cancel(Jobs),
}

#[derive(Debug, clap::Args)]
struct Jobs {
    /// The app's package
    package: String,
    /// One job's id; all of the app's by default
    #[arg(allow_negative_numbers = true)]
    job_id: Option<i32>,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let Service::Jobscheduler { user, verb } = self.service;
        let user = user.unwrap_or(ActivityManagerProxy::USER_CURRENT);
        let system = System::connect()?;
        let scheduler: JobSchedulerProxy = system.service(JobSchedulerProxy::SERVICE_NAME)?;
        let mut out = io::stdout();
        match verb {
            JobVerb::Run { force, package, job_id } => {
                scheduler.run_job(&package, user, job_id, force)?;
                writeln!(out, "Running job{}", if force { " [FORCED]" } else { "" })?;
            }
            JobVerb::Timeout(Jobs { package, job_id: id }) => {
                let count =
                    scheduler.time_out_jobs(&package, user, id.is_some(), id.unwrap_or(0))?;
                ensure!(count > 0, "No matching executing jobs found.");
                writeln!(out, "Jobs timed out: {count}")?;
            }
            JobVerb::Cancel(Jobs { package, job_id: id }) => {
                let count = scheduler.cancel_jobs(&package, user, id.is_some(), id.unwrap_or(0))?;
                ensure!(count > 0, "No matching jobs found.");
                writeln!(out, "Jobs canceled: {count}")?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}
