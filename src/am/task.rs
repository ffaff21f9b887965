//! `bindery am task`.

use std::io::{self, Write};

use anyhow::{Result, ensure};
use bindery_proto::app::{ActivityTaskManagerProxy, DevicePolicyManagerProxy, LockTaskState};

use crate::output::printable;
use crate::system::System;

/// List the recent tasks, bring one to the front, lock one or remove one
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery am task list")]
pub(super) struct Command {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, clap::Subcommand)]
enum Verb {
    /// Print the recent tasks, front to back: number, root, top activity and count
    #[command(after_help = "Example:\n  bindery am task list")]
    List,
    /// Bring a task to the front
    #[command(after_help = "Example:\n  bindery am task focus 2")]
    Focus {
        /// The task's number
        id: i32,
    },
    /// Keep the user in a task, also after a crash or a boot; or end that
    #[command(after_help = "Example:\n  bindery am task lock 2\n  bindery am task lock stop")]
    Lock {
        /// The task's number, or `stop`
        #[arg(value_name = "ID|stop", value_parser = parse_lock)]
        task: Lock,
    },
    /// Finish all of a task's activities, and tell its app's services
    #[command(after_help = "Example:\n  bindery am task remove 2")]
    Remove {
        /// The task's number
        id: i32,
    },
}

#[derive(Clone, Copy, Debug)]
enum Lock {
    Task(i32),
    Stop,
}

fn parse_lock(text: &str) -> Result<Lock, &'static str> {
    match text {
        "stop" => Ok(Lock::Stop),
        _ => text.parse().map(Lock::Task).map_err(|_| "it takes a task's number, or `stop`"),
    }
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        let system = System::connect()?;
        let tasks: ActivityTaskManagerProxy =
            system.service(ActivityTaskManagerProxy::SERVICE_NAME)?;
        let (id, exists) = match self.verb {
            Verb::List => return list(&tasks),
            Verb::Lock { task } => return lock(&system, task),
            Verb::Focus { id } => (id, tasks.move_task_to_front(id)?),
            Verb::Remove { id } => (id, system.activity_manager()?.remove_task(id)?),
        };
        ensure!(exists, "There is no task {id}. `bindery dumpsys activity activities` shows them.");
        Ok(())
    }
}

fn lock(system: &System, task: Lock) -> Result<()> {
    let policy: DevicePolicyManagerProxy =
        system.service(DevicePolicyManagerProxy::SERVICE_NAME)?;
    match task {
        Lock::Task(id) => policy.pin_task(id)?,
        Lock::Stop => policy.stop_lock_task()?,
    }
    let not = if policy.get_lock_task_state()? == LockTaskState::NONE { "not " } else { "" };
    Ok(writeln!(io::stdout(), "Activity manager is {not}in lockTaskMode")?)
}

fn list(tasks: &ActivityTaskManagerProxy) -> Result<()> {
    let mut out = io::stdout().lock();
    for task in tasks.get_recent_tasks(i32::MAX)? {
        let (base, top) = (task.base_activity.short(), task.top_activity.short());
        let (id, count) = (task.task_id, task.num_activities);
        writeln!(out, "{id}\t{}\t{}\t{count}", printable(&base), printable(&top))?;
    }
    Ok(())
}
