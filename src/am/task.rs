//! `bindery am task`.

use std::io::{self, Write};

use anyhow::{Result, ensure};
use bindery_proto::app::ActivityTaskManagerProxy;

use crate::output::printable;
use crate::system::System;

/// List the recent tasks, bring one to the front, or remove one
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
    /// Finish all of a task's activities, and tell its app's services
    #[command(after_help = "Example:\n  bindery am task remove 2")]
    Remove {
        /// The task's number
        id: i32,
    },
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        let system = System::connect()?;
        let tasks: ActivityTaskManagerProxy =
            system.service(ActivityTaskManagerProxy::SERVICE_NAME)?;
        let (id, exists) = match self.verb {
            Verb::List => return list(&tasks),
            Verb::Focus { id } => (id, tasks.move_task_to_front(id)?),
            Verb::Remove { id } => (id, system.activity_manager()?.remove_task(id)?),
        };
        ensure!(exists, "There is no task {id}. `bindery dumpsys activity activities` shows them.");
        Ok(())
    }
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
