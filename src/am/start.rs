//! `bindery am start`.

use std::io::{self, Write};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult, WaitResult};
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::view::KeyCode;
use bindery_proto::{ComponentName, Intent, IntentFlags};

use super::{USER_CURRENT, absent, debug, resolve_type};
use crate::intent::IntentArgs;
use crate::output::{announce, printable};
use crate::system::{System, UserArg};

const SETTLE_MILLIS: i64 = 30_000;

/// Start an activity
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:
  bindery am start -W -n org.example.app/.Main --es greeting hello
  bindery am start -a android.intent.action.VIEW -d https://example.org/
  bindery am start 'intent:#Intent;action=org.example.PAY;i.table=7;end'
  bindery am start -D org.example.app
  bindery am start org.example.app")]
pub(super) struct Command {
    /// Wait until the activity is shown, and print how long that took
    #[arg(short = 'W')]
    wait: bool,
    /// Force-stop the activity's package first
    #[arg(short = 'S')]
    stop_first: bool,
    /// Force-stop it too, and have its new process wait for a debugger
    #[arg(short = 'D', conflicts_with = "repeat")]
    debug: bool,
    /// Start it this many times, with BACK or with -S in between
    #[arg(short = 'R', value_name = "COUNT", default_value_t = 1)]
    repeat: u32,
    /// The display to start it on; there is only one
    #[arg(long, value_name = "ID", value_parser = ["0"])]
    display: Option<String>,
    #[command(flatten)]
    user: UserArg,
    #[command(flatten)]
    intent: IntentArgs,
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        let intent = self.intent.to_intent()?;
        let system = System::connect()?;
        for left in (0..self.repeat.max(1)).rev() {
            self.start(&system, intent.clone())?;
            if left > 0 && !self.stop_first {
                system.activity_manager()?.wait_for_idle(SETTLE_MILLIS)?;
                crate::input::press(&system, KeyCode::BACK)?;
            }
        }
        Ok(())
    }

    fn start(&self, system: &System, mut intent: Intent) -> Result<()> {
        let manager = system.activity_manager()?;
        let user = self.user.or(USER_CURRENT);
        let resolved_type = resolve_type(system, &intent)?;

        let target = self.find_target(system, &intent, resolved_type.as_deref())?;
        let debugged = match target.as_ref().filter(|_| self.debug) {
            Some(target) => self.prepare_to_debug(system, target)?,
            None => None,
        };
        if let Some(target) = target.as_ref().filter(|_| self.stop_first || debugged.is_some()) {
            announce(format_args!("Stopping: {}", target.package()));
            manager.force_stop_package(target.package(), user)?;
        }
        announce(format_args!("Starting: {intent}"));
        intent.add_flags(IntentFlags::ACTIVITY_NEW_TASK);
        if self.intent.is_bare_package() || debugged.is_some() {
            intent.set_component(target);
        }

        let request = StartRequest { intent, resolved_type, ..StartRequest::default() };
        let Some(process) = debugged else { return self.send(system, &request) };
        let notice = thread::spawn(move || debug::announce_pid(&manager, &process));
        self.send(system, &request).inspect_err(|_| drop(debug::clear(system)))?;
        // With -W the debugger has come by now, whether or not the pid was printed first.
        if self.wait { Ok(()) } else { notice.join().unwrap_or(Ok(())) }
    }

    fn send(&self, system: &System, request: &StartRequest) -> Result<()> {
        let (manager, user) = (system.activity_manager()?, self.user.or(USER_CURRENT));
        let conclude = |result| {
            explain(result, &request.intent)
                .map_err(|error| absent::explain(error, system, &request.intent, user))
        };
        if !self.wait {
            return conclude(manager.start_activity_as_user(request, user)?);
        }
        let began = Instant::now();
        let waited = manager.start_activity_and_wait(request, user)?;
        conclude(waited.result)?;
        print_times(&waited, began.elapsed())
    }

    /// Gives the name of the activity's process. None if there is no such activity.
    fn prepare_to_debug(&self, system: &System, target: &ComponentName) -> Result<Option<String>> {
        let (intent, user) = (Intent::new().class(target.clone()), self.user.or(USER_CURRENT));
        let found = system.package_manager()?.query_intent_activities(&intent, None, 0, user)?;
        let Some(activity) = found.into_iter().next() else { return Ok(None) };
        let process = activity.component.process_name;
        system.process_manager()?.set_debug_app(Some(&process), true, false)?;
        Ok(Some(process))
    }

    /// The activity that is meant, where this command has to know it.
    fn find_target(
        &self,
        system: &System,
        intent: &Intent,
        resolved_type: Option<&str>,
    ) -> Result<Option<ComponentName>> {
        let launcher = self.intent.is_bare_package();
        if intent.get_component().is_some() || !(launcher || self.stop_first || self.debug) {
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
