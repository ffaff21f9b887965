//! `bindery am start`.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult, WaitResult};
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::{ComponentName, Intent, IntentFlags};

use super::{USER_CURRENT, absent, resolve_type};
use crate::intent::IntentArgs;
use crate::output::{announce, printable};
use crate::system::{System, UserArg};

/// Start an activity
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:
  bindery am start -W -n org.example.app/.Main --es greeting hello
  bindery am start -a android.intent.action.VIEW -d https://example.org/
  bindery am start org.example.app")]
pub(super) struct Command {
    /// Wait until the activity is shown, and print how long that took
    #[arg(short = 'W')]
    wait: bool,
    /// Force-stop the activity's package first
    #[arg(short = 'S')]
    stop_first: bool,
    #[command(flatten)]
    user: UserArg,
    #[command(flatten)]
    intent: IntentArgs,
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        let mut intent = self.intent.to_intent()?;
        let system = System::connect()?;
        let manager = system.activity_manager()?;
        let user = self.user.or(USER_CURRENT);
        let resolved_type = resolve_type(&system, &intent)?;

        let target = self.find_target(&system, &intent, resolved_type.as_deref())?;
        if let Some(target) = target.as_ref().filter(|_| self.stop_first) {
            announce(format_args!("Stopping: {}", target.package()));
            manager.force_stop_package(target.package(), user)?;
        }
        announce(format_args!("Starting: {intent}"));
        intent.add_flags(IntentFlags::ACTIVITY_NEW_TASK);
        if self.intent.is_bare_package() {
            intent.set_component(target);
        }

        let request = StartRequest { intent, resolved_type, ..StartRequest::default() };
        let conclude = |result| {
            explain(result, &request.intent)
                .map_err(|error| absent::explain(error, &system, &request.intent, user))
        };
        if !self.wait {
            return conclude(manager.start_activity_as_user(&request, user)?);
        }
        let began = Instant::now();
        let waited = manager.start_activity_and_wait(&request, user)?;
        conclude(waited.result)?;
        print_times(&waited, began.elapsed())
    }

    /// The activity that is meant, where this command has to know it.
    fn find_target(
        &self,
        system: &System,
        intent: &Intent,
        resolved_type: Option<&str>,
    ) -> Result<Option<ComponentName>> {
        let launcher = self.intent.is_bare_package();
        if intent.get_component().is_some() || !(launcher || self.stop_first) {
            return Ok(intent.get_component().cloned());
        }
        // Launcher activities seldom have the DEFAULT category.
        let flags = if launcher { 0 } else { PackageManagerProxy::MATCH_DEFAULT_ONLY };
        let packages = system.package_manager()?;
        let user = self.user.or(USER_CURRENT);
        let found = packages.query_intent_activities(intent, resolved_type, flags, user)?;
        Ok(found.into_iter().next().map(|best| best.component.name))
    }
}

fn explain(result: StartResult, intent: &Intent) -> Result<()> {
    let warning = match (result, intent.get_component()) {
        (StartResult::SUCCESS, _) => return Ok(()),
        (StartResult::TASK_TO_FRONT, _) => "its current task has been brought to the front",
        (StartResult::DELIVERED_TO_TOP, _) => {
            "intent has been delivered to currently running top-most instance."
        }
        (StartResult::CLASS_NOT_FOUND | StartResult::INTENT_NOT_RESOLVED, Some(name)) => {
            bail!("Activity class {{{name}}} does not exist.")
        }
        _ => return Err(refusal(result, intent)),
    };
    announce(format_args!("Warning: Activity not started, {warning}"));
    Ok(())
}

fn refusal(result: StartResult, intent: &Intent) -> anyhow::Error {
    let reason = match result {
        StartResult::CLASS_NOT_FOUND | StartResult::INTENT_NOT_RESOLVED => {
            format!("unable to resolve {intent}")
        }
        StartResult::FORWARD_AND_REQUEST_CONFLICT => {
            "you requested to both forward and receive its result".to_owned()
        }
        StartResult::NOT_CURRENT_USER_ACTIVITY => "its user is in the background".to_owned(),
        StartResult::LOCK_TASK_MODE_VIOLATION => {
            "a task is locked; `bindery am task lock stop` ends that".to_owned()
        }
        other => format!("the system answered {other:?}"),
    };
    anyhow!("Activity not started, {reason}")
}

fn print_times(waited: &WaitResult, wait_time: Duration) -> Result<()> {
    let mut out = io::stdout().lock();
    writeln!(out, "Status: ok")?;
    if let Some(activity) = &waited.activity {
        writeln!(out, "Activity: {}", printable(&activity.short()))?;
    }
    writeln!(out, "ThisTime: {}", waited.this_time_nanos / 1_000_000)?;
    writeln!(out, "TotalTime: {}", waited.total_time_nanos / 1_000_000)?;
    writeln!(out, "WaitTime: {}", wait_time.as_millis())?;
    Ok(writeln!(out, "Complete")?)
}
