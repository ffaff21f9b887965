//! `bindery am`: the activity manager's commands, with Android's options and output.

mod absent;
mod broadcast;
mod config;
mod debug;
mod instrument;
mod processes;
mod start;
mod task;

use std::process::ExitCode;

use anyhow::{Result, anyhow, bail};
use bindery_app::content::ContentResolver;
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::{Intent, IntentUriFlags};

use crate::intent::IntentArgs;
use crate::output::{announce, complain, warn};
use crate::system::{System, UserArg};

const USER_ALL: i32 = ActivityManagerProxy::USER_ALL;
const USER_CURRENT: i32 = ActivityManagerProxy::USER_CURRENT;

/// Start and stop activities, services and apps, and send broadcasts
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery am start -W -n org.example.app/.Main")]
pub(crate) struct Command {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, clap::Subcommand)]
enum Verb {
    #[command(alias = "start-activity")]
    Start(start::Command),

    /// Start a service
    #[command(name = "startservice", alias = "start-service")]
    #[command(after_help = "Example:\n  bindery am startservice -n org.example.app/.Sync")]
    StartService(ServiceArgs),

    /// Start a service that must then enter the foreground
    #[command(
        after_help = "Example:\n  bindery am start-foreground-service -n org.example.app/.Sync"
    )]
    StartForegroundService(ServiceArgs),

    /// Stop a service, however often it was started
    #[command(name = "stopservice", alias = "stop-service")]
    #[command(after_help = "Example:\n  bindery am stopservice -n org.example.app/.Sync")]
    StopService(ServiceArgs),

    Broadcast(broadcast::Command),

    /// End all of a package: its processes, activities and services
    #[command(after_help = "Example:\n  bindery am force-stop org.example.app")]
    ForceStop(PackageArgs),

    /// Kill those of a package's processes that are in the background
    #[command(after_help = "Example:\n  bindery am kill org.example.app")]
    Kill(PackageArgs),

    Instrument(instrument::Command),

    Crash(processes::Crash),

    SendTrimMemory(processes::SendTrimMemory),

    SetDebugApp(debug::SetDebugApp),

    /// Undo set-debug-app, and let a process that waits for a debugger go on
    #[command(after_help = "Example:\n  bindery am clear-debug-app")]
    ClearDebugApp,

    /// Print an intent as a URI that begins with its data
    #[command(after_help = "Example:\n  bindery am to-uri -d geo:0,0 -p org.example.app")]
    ToUri(IntentArgs),

    /// Print an intent as an intent: URI
    #[command(after_help = "Example:\n  bindery am to-intent-uri -a org.example.PAY --ei table 7")]
    ToIntentUri(IntentArgs),

    /// Print an intent as an android-app: URI
    #[command(after_help = "Example:\n  bindery am to-app-uri -p org.example.app")]
    ToAppUri(IntentArgs),

    /// Return once no start, lifecycle step, service callback or broadcast is under way
    #[command(after_help = "Example:\n  bindery am wait-idle && bindery dumpsys activity")]
    WaitIdle {
        /// Fail after this long, and name what is under way
        #[arg(long, value_name = "SECONDS", default_value_t = 30)]
        timeout: u32,
    },

    Config(config::Command),

    Task(task::Command),

    #[command(flatten)]
    Users(crate::users::AmVerb),
}

#[derive(Debug, clap::Args)]
struct ServiceArgs {
    #[command(flatten)]
    user: UserArg,
    #[command(flatten)]
    intent: IntentArgs,
}

#[derive(Debug, clap::Args)]
struct PackageArgs {
    #[command(flatten)]
    user: UserArg,
    /// The package's name
    package: String,
}

impl PackageArgs {
    /// As on Android, a package that is not there counts as ended.
    fn end(
        &self,
        how: fn(&ActivityManagerProxy, &str, i32) -> bindery_binder::Result<()>,
    ) -> Result<()> {
        let system = System::connect()?;
        how(&system.activity_manager()?, &self.package, self.user.or(USER_ALL))?;
        if let Some(hint) = absent::hint(&system, &self.package, self.user.or(USER_ALL)) {
            warn(hint);
        }
        Ok(())
    }
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        match self.verb {
            Verb::Start(command) => command.run()?,
            Verb::StartService(args) => start_service(&args, false)?,
            Verb::StartForegroundService(args) => start_service(&args, true)?,
            Verb::StopService(args) => return stop_service(&args),
            Verb::Broadcast(command) => command.run()?,
            Verb::ForceStop(args) => args.end(ActivityManagerProxy::force_stop_package)?,
            Verb::Kill(args) => args.end(ActivityManagerProxy::kill_background_processes)?,
            Verb::Instrument(command) => return command.run(),
            Verb::Crash(command) => command.run()?,
            Verb::SendTrimMemory(command) => command.run()?,
            Verb::SetDebugApp(command) => command.run()?,
            Verb::ClearDebugApp => debug::clear(&System::connect()?)?,
            Verb::ToUri(intent) => print_uri(&intent, IntentUriFlags::empty())?,
            Verb::ToIntentUri(intent) => print_uri(&intent, IntentUriFlags::INTENT_SCHEME)?,
            Verb::ToAppUri(intent) => print_uri(&intent, IntentUriFlags::ANDROID_APP_SCHEME)?,
            Verb::WaitIdle { timeout } => wait_idle(timeout)?,
            Verb::Config(command) => command.run()?,
            Verb::Task(command) => command.run()?,
            Verb::Users(verb) => verb.run()?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn start_service(args: &ServiceArgs, in_foreground: bool) -> Result<()> {
    let intent = args.intent.to_intent()?;
    let system = System::connect()?;
    announce(format_args!("Starting service: {intent}"));
    let (resolved_type, user) = (resolve_type(&system, &intent)?, args.user.or(USER_CURRENT));
    let manager = system.activity_manager()?;
    let started = if in_foreground {
        manager.start_foreground_service(None, &intent, resolved_type.as_deref(), user)?
    } else {
        manager.start_service(None, &intent, resolved_type.as_deref(), user)?
    };
    if started.is_none() {
        let error = anyhow!("Not found; no service started.");
        return Err(absent::explain(error, &system, &intent, user));
    }
    Ok(())
}

fn stop_service(args: &ServiceArgs) -> Result<ExitCode> {
    let intent = args.intent.to_intent()?;
    let system = System::connect()?;
    announce(format_args!("Stopping service: {intent}"));
    let (resolved_type, user) = (resolve_type(&system, &intent)?, args.user.or(USER_CURRENT));
    if system.activity_manager()?.stop_service(&intent, resolved_type.as_deref(), user)? {
        // Android says this on standard error too.
        complain("Service stopped");
        return Ok(ExitCode::SUCCESS);
    }
    complain("Service not stopped: was not running.");
    Ok(ExitCode::FAILURE)
}

fn print_uri(intent: &IntentArgs, form: IntentUriFlags) -> Result<()> {
    announce(intent.to_intent()?.to_uri(form).map_err(crate::usage_error)?);
    Ok(())
}

fn wait_idle(seconds: u32) -> Result<()> {
    let system = System::connect()?;
    let under_way = system.activity_manager()?.wait_for_idle(i64::from(seconds) * 1000)?;
    if !under_way.is_empty() {
        bail!("not idle after {seconds} s. Under way:\n  {}", under_way.join("\n  "));
    }
    Ok(())
}

/// The intent's own type, or else what the provider of its `content:` URI says.
fn resolve_type(system: &System, intent: &Intent) -> Result<Option<String>> {
    match (intent.get_type(), intent.get_data()) {
        (Some(given), _) => Ok(Some(given.to_owned())),
        // No filter is consulted for a named component, so its provider need not be started.
        (None, Some(uri))
            if uri.scheme() == Some("content") && intent.get_component().is_none() =>
        {
            Ok(ContentResolver::new(system.process())?.get_type(uri)?)
        }
        (None, _) => Ok(None),
    }
}
