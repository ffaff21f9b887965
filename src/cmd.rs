//! `bindery cmd`: Android's way to the commands of single system services.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::app::job::JobSchedulerProxy;
use bindery_proto::content::{ClipData, ClipboardProxy};

use crate::output::printable_lines;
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
    /// Read or set the current user's clipboard
    #[command(subcommand, after_help = "Example:\n  bindery cmd clipboard get")]
    Clipboard(ClipboardVerb),
}

#[derive(Debug, clap::Subcommand)]
enum ClipboardVerb {
    /// Print its text, or nothing if it holds none
    #[command(after_help = "Example:\n  bindery cmd clipboard get")]
    Get,
    /// Replace what it holds
    #[command(after_help = "Example:\n  bindery cmd clipboard set 'Grüße aus Köln'")]
    Set {
        /// Any characters
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
    /// Empty it
    #[command(after_help = "Example:\n  bindery cmd clipboard clear")]
    Clear,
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
        let system = System::connect()?;
        match self.service {
            Service::Jobscheduler { user, verb } => {
                verb.run(&system, user.unwrap_or(ActivityManagerProxy::USER_CURRENT))?;
            }
            Service::Clipboard(verb) => verb.run(&system)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

impl ClipboardVerb {
    fn run(self, system: &System) -> Result<()> {
        let clipboard: ClipboardProxy = system.service(ClipboardProxy::SERVICE_NAME)?;
        match self {
            Self::Get => {
                if let Some(text) = clipboard.get_clip()?.and_then(|clip| clip.text) {
                    let mut out = io::stdout();
                    let text = if out.is_terminal() { printable_lines(&text) } else { text };
                    writeln!(out, "{text}")?;
                }
            }
            Self::Set { text } => {
                clipboard.set_clip(Some(&ClipData { text: Some(text), ..ClipData::default() }))?;
            }
            Self::Clear => clipboard.set_clip(None)?,
        }
        Ok(())
    }
}

impl JobVerb {
    fn run(self, system: &System, user: i32) -> Result<()> {
        let scheduler: JobSchedulerProxy = system.service(JobSchedulerProxy::SERVICE_NAME)?;
        let mut out = io::stdout();
        match self {
            Self::Run { force, package, job_id } => {
                scheduler.run_job(&package, user, job_id, force)?;
                writeln!(out, "Running job{}", if force { " [FORCED]" } else { "" })?;
            }
            Self::Timeout(Jobs { package, job_id: id }) => {
                let count =
                    scheduler.time_out_jobs(&package, user, id.is_some(), id.unwrap_or(0))?;
                ensure!(count > 0, "No matching executing jobs found.");
                writeln!(out, "Jobs timed out: {count}")?;
            }
            Self::Cancel(Jobs { package, job_id: id }) => {
                let count = scheduler.cancel_jobs(&package, user, id.is_some(), id.unwrap_or(0))?;
                ensure!(count > 0, "No matching jobs found.");
                writeln!(out, "Jobs canceled: {count}")?;
            }
        }
        Ok(())
    }
}
