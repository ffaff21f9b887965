//! What a stand-in can be told to do, and the part of it that activities and services do alike.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
use std::thread;
use std::time::Duration;

use anyhow::{Context as _, Result, bail, ensure};
use bindery_app::prelude::*;
use bindery_app::view::{InputType, ToastLength};

use super::components::TAG;
use super::jobs::JobArgs;
use crate::intent::IntentArgs;
use crate::output::printable;

/// The most that a verb prints. A path may lead to a device that never ends.
const MAX_OUTPUT_BYTES: usize = 64 << 20;

fn example(verb: &str) -> String {
    format!("Example:\n  bindery stand-in org.example.app/.Main {verb}")
}

#[derive(Debug, clap::Subcommand)]
pub(super) enum Verb {
    /// Start an activity; a service must add --activity-new-task
    #[command(after_help = example("start-activity --request 1 -n org.example.app/.Picker"))]
    StartActivity {
        /// Ask for a result, under this request code
        #[arg(long, value_name = "N", allow_negative_numbers = true)]
        request: Option<i32>,
        #[command(flatten)]
        intent: IntentArgs,
    },
    /// Finish the activity, with the intent as its result's data, or have the service stop itself
    #[command(after_help = example("finish --result -1"))]
    Finish {
        /// The activity's result code: -1 is RESULT_OK
        #[arg(long, value_name = "N", allow_negative_numbers = true)]
        result: Option<i32>,
        /// Also finish the activities right below it that have its affinity
        #[arg(long, conflicts_with_all = ["result", "remove_task"])]
        affinity: bool,
        /// If it is the root of its task, remove the task
        #[arg(long)]
        remove_task: bool,
        #[command(flatten)]
        data: IntentArgs,
    },
    /// Go back to an activity below in the task; print whether it was there
    #[command(after_help = example("navigate-up -n org.example.app/.List"))]
    NavigateUp {
        #[command(flatten)]
        intent: IntentArgs,
    },
    /// Send the activity's task behind all others
    #[command(after_help = example("move-task-to-back"))]
    MoveTaskToBack,
    /// Replace the activity with a new instance
    #[command(after_help = example("recreate"))]
    Recreate,
    /// Have the activity ask for dangerous permissions; the answer is in the log
    #[command(after_help = example("request-permissions android.permission.CAMERA"))]
    RequestPermissions {
        /// Their names
        #[arg(required = true)]
        permissions: Vec<String>,
    },
    /// Have the activity lock its task, or with --stop unlock it
    #[command(after_help = example("lock-task"))]
    LockTask {
        /// Leave lock task mode
        #[arg(long)]
        stop: bool,
    },
    /// Start a service
    #[command(after_help = example("start-service -n org.example.app/.Sync"))]
    StartService {
        #[command(flatten)]
        intent: IntentArgs,
    },
    /// Stop a service
    #[command(after_help = example("stop-service -n org.example.app/.Sync"))]
    StopService {
        #[command(flatten)]
        intent: IntentArgs,
    },
    /// Bind the component's one connection to a service
    #[command(after_help = example("bind-service -n org.example.app/.Sync"))]
    BindService {
        /// Leave out BIND_AUTO_CREATE: connect only once something else starts the service
        #[arg(long)]
        no_create: bool,
        #[command(flatten)]
        intent: IntentArgs,
    },
    /// End all of the component's bindings
    #[command(after_help = example("unbind-service"))]
    UnbindService,
    /// Send a broadcast
    #[command(after_help = example("broadcast -a org.example.PING"))]
    Broadcast {
        #[command(flatten)]
        intent: IntentArgs,
    },
    /// Schedule a job for one of the app's services
    #[command(after_help = example("schedule-job 1 org.example.app/.Sync --latency 5000"))]
    ScheduleJob {
        #[command(flatten)]
        job: JobArgs,
    },
    /// Cancel one of the app's jobs
    #[command(after_help = example("cancel-job 1"))]
    CancelJob {
        /// The job's id
        #[arg(allow_negative_numbers = true)]
        id: i32,
    },
    /// Print a provider's rows
    #[command(after_help = example("query content://org.example.notes/notes"))]
    Query {
        /// content://authority/path
        uri: String,
    },
    /// Print a file
    #[command(after_help = example("read-file notes.txt"))]
    ReadFile {
        /// Absolute, or relative to the app's files folder
        path: String,
    },
    /// Create or replace a file
    #[command(after_help = example("write-file notes.txt hello"))]
    WriteFile {
        /// Absolute, or relative to the app's files folder
        path: String,
        /// The file's content
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
    /// Show a toast
    #[command(after_help = example("toast 'Saved'"))]
    Toast {
        /// Show it for 3.5 s instead of 2
        #[arg(long)]
        long: bool,
        /// What it says
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
    /// Have the activity ask for the keyboard on the screen
    #[command(after_help = example("show-keyboard --type number"))]
    ShowKeyboard {
        /// What the field holds: text, number, email, password, number-password, phone or uri
        #[arg(long = "type", value_name = "TYPE", default_value = "text", value_parser = parse_input_type)]
        input_type: InputType,
    },
    /// Have the activity hide that keyboard
    #[command(after_help = example("hide-keyboard"))]
    HideKeyboard,
    /// Have the activity hide the bars, or with --off show them again
    #[command(after_help = example("immersive"))]
    Immersive {
        /// Show the bars again
        #[arg(long)]
        off: bool,
    },
    /// Keep the main thread busy; returns at once
    #[command(after_help = example("block 2000"))]
    Block {
        /// For how many milliseconds
        ms: u64,
    },
    /// Panic on the main thread; returns at once
    #[command(after_help = example("panic"))]
    Panic,
}

impl Verb {
    /// Finds the usage errors that clap cannot, before anything is sent.
    pub(super) fn check(&self) -> Result<()> {
        match self {
            Self::StartActivity { intent, .. }
            | Self::StartService { intent }
            | Self::StopService { intent }
            | Self::NavigateUp { intent }
            | Self::BindService { intent, .. }
            | Self::Broadcast { intent } => intent.to_intent().map(drop),
            Self::Finish { data, .. } => data.to_optional_intent().map(drop),
            _ => Ok(()),
        }
    }
}

/// Carries out the verbs that need only a context.
pub(super) struct Actor {
    connection: ServiceConnection,
}

impl Default for Actor {
    fn default() -> Self {
        let report = |event: ServiceEvent<AnyProxy>| {
            let name = event.name().clone();
            log::info!(target: TAG, "{name} connected={}", event.connected().is_some());
        };
        Self { connection: ServiceConnection::new(report) }
    }
}

impl Actor {
    /// Gives what the command is to print.
    pub(super) fn act(&self, context: &dyn Context, verb: Verb) -> Result<Vec<u8>> {
        let main_thread = context.activity_thread().handler();
        match verb {
            Verb::StartActivity { request: None, intent } => {
                context.start_activity(&intent.to_intent()?)?;
            }
            Verb::StartActivity { .. }
            | Verb::Finish { .. }
            | Verb::NavigateUp { .. }
            | Verb::MoveTaskToBack
            | Verb::ShowKeyboard { .. }
            | Verb::HideKeyboard
            | Verb::Immersive { .. }
            | Verb::RequestPermissions { .. }
            | Verb::LockTask { .. }
            | Verb::Recreate => {
                bail!("only an activity can do that, and this is a service");
            }
            Verb::StartService { intent } => {
                let started = context.start_service(&intent.to_intent()?)?;
                ensure!(started.is_some(), "Not found; no service started.");
            }
            Verb::StopService { intent } => {
                let stopped = context.stop_service(&intent.to_intent()?)?;
                ensure!(stopped, "Service not stopped: was not running.");
            }
            Verb::BindService { no_create, intent } => {
                let flags = if no_create { BindFlags::empty() } else { BindFlags::AUTO_CREATE };
                let found =
                    context.bind_service_with(&intent.to_intent()?, flags, &self.connection)?;
                ensure!(found, "Not found; no service bound.");
            }
            Verb::UnbindService => context.unbind_service(&self.connection)?,
            Verb::Broadcast { intent } => context.send_broadcast(&intent.to_intent()?)?,
            Verb::ScheduleJob { job } => context.job_scheduler()?.schedule(&job.into_job())?,
            Verb::CancelJob { id } => {
                ensure!(context.job_scheduler()?.cancel(id)?, "The app has no job {id}.");
            }
            Verb::Query { uri } => return query(context, &Uri::parse(&uri)),
            Verb::ReadFile { path } => return read_file(&context.files_dir()?.join(path)),
            Verb::WriteFile { path, text } => {
                let path = context.files_dir()?.join(path);
                fs::write(&path, text).with_context(|| format!("cannot write {path:?}"))?;
            }
            Verb::Toast { long, text } => {
                let length = if long { ToastLength::Long } else { ToastLength::Short };
                ensure!(
                    context.show_toast(&text, length)?,
                    "Toast dropped: five are waiting, or the app is in the background and may not \
                     post notifications."
                );
            }
            Verb::Block { ms } => {
                main_thread.post(move || thread::sleep(Duration::from_millis(ms)));
            }
            Verb::Panic => {
                main_thread.post(panic_as_told);
            }
        }
        Ok(Vec::new())
    }
}

fn parse_input_type(text: &str) -> Result<InputType, &'static str> {
    let wanted = text.to_ascii_uppercase().replace('-', "_");
    let found = InputType::enum_values().iter().find(|it| it.name() == Some(&wanted));
    found.copied().ok_or("expected text, number, email, password, number-password, phone or uri")
}

fn panic_as_told() {
    panic!("the stand-in was told to panic");
}

fn query(context: &dyn Context, uri: &Uri) -> Result<Vec<u8>> {
    let mut output = Vec::new();
    if let Some(mut cursor) = context.content_resolver()?.query(uri, &Query::new())? {
        let mut row = 0;
        while cursor.move_to_next()? {
            writeln!(output, "Row: {row} {}", printable(&cursor.row_text()?))?;
            ensure!(output.len() <= MAX_OUTPUT_BYTES, "{uri} has over {MAX_OUTPUT_BYTES} bytes");
            row += 1;
        }
    }
    if output.is_empty() {
        writeln!(output, "No result found.")?;
    }
    Ok(output)
}

fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_OUTPUT_BYTES as u64 + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {path:?}"))?;
    ensure!(bytes.len() <= MAX_OUTPUT_BYTES, "{path:?} has over {MAX_OUTPUT_BYTES} bytes");
    Ok(bytes)
}
