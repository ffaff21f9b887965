//! `bindery dumpsys`: the system's state. The daemon gives JSON, which `text` lays out for people.

mod binder;
pub(crate) mod dropbox;
mod exits;
mod methods;
mod prometheus;
mod service;
mod text;
pub(crate) mod view;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use bindery_binder::Interface;
use bindery_binder::internal::owner_of;
use bindery_proto::ComponentName;
use bindery_proto::app::job::JobSchedulerProxy;
use bindery_proto::app::{ActivityManagerProxy, AlarmManagerProxy, NotificationManagerProxy};
use bindery_proto::view::WindowManagerProxy;
use clap::ValueEnum;
use serde_json::Value;

use crate::system::System;
use crate::{output, usage_error};

const JSON: &str = "--json";
/// What is said of a service, after its name, that has nothing to show.
pub(crate) const NO_DUMP: &str = "has no dump";

/// Show the state of the system
#[derive(Debug, clap::Args)]
#[command(after_help = "Any other name in `bindery service list` gives that service's own dump,\n\
    and the words after it go to the service.\n\n\
    Example:\n  bindery dumpsys activity processes --json\n  bindery dumpsys input_method\n  \
    bindery dumpsys -t 60 printer --queue")]
pub(crate) struct Command {
    /// Print JSON, for scripts
    #[arg(long, global = true)]
    json: bool,
    /// Give up on a service's own dump after this long
    #[arg(short, long, value_name = "SECONDS", default_value_t = 10)]
    timeout: u32,
    #[command(subcommand)]
    subject: Subject,
}

#[derive(Debug, clap::Subcommand)]
enum Subject {
    /// What is running
    #[command(after_help = "Example:\n  bindery dumpsys activity services")]
    Activity {
        /// The part to show; all of them by default
        section: Option<Section>,
        /// With exit-info: the package whose processes to show
        package: Option<String>,
    },
    Binder(binder::Command),
    /// The contexts that are alive in each app process
    #[command(after_help = "Example:\n  bindery dumpsys contexts")]
    Contexts,
    Dropbox(dropbox::Command),
    /// The memory of each process, and how much is left
    #[command(after_help = "Example:\n  bindery dumpsys meminfo")]
    Meminfo,
    /// The notifications that are shown, their channels, and who listens
    #[command(after_help = "Example:\n  bindery dumpsys notification")]
    Notification,
    /// The alarms that are set
    #[command(after_help = "Example:\n  bindery dumpsys alarm")]
    Alarm,
    /// The jobs that are scheduled, and what each waits for
    #[command(after_help = "Example:\n  bindery dumpsys jobscheduler")]
    Jobscheduler,
    /// What each app is charged for, beside its limits
    #[command(after_help = "Example:\n  bindery dumpsys quota")]
    Quota,
    /// The screen, and the windows on it from the top
    #[command(after_help = "Example:\n  bindery dumpsys window")]
    Window,
    /// The texts that an activity or a service shows, each with the place to tap it
    #[command(after_help = "Example:\n  bindery dumpsys view bindery.launcher/.Home")]
    View {
        /// pkg/.Class or pkg/full.Class
        activity: ComponentName,
        /// Also list the texts that are scrolled out of sight
        #[arg(long)]
        all: bool,
    },
    /// What is installed
    #[command(after_help = "Example:\n  bindery dumpsys package org.example.app")]
    Package {
        /// The package to show; all of them by default
        package: Option<String>,
    },
    /// The updates that can be rolled back, and those that were
    #[command(after_help = "Example:\n  bindery dumpsys rollback")]
    Rollback,
    /// Any other service, by its name
    #[command(external_subcommand)]
    Other(Vec<String>),
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Section {
    #[value(alias = "p")]
    Processes,
    #[value(alias = "a")]
    Activities,
    #[value(alias = "s")]
    Services,
    #[value(alias = "b")]
    Broadcasts,
    #[value(alias = "prov")]
    Providers,
    /// The URI grants
    #[value(alias = "perm")]
    Permissions,
    #[value(alias = "i")]
    Intents,
    /// Why processes ended; shown only if it is asked for
    ExitInfo,
}

impl Section {
    fn name(self) -> &'static str {
        match self {
            Self::Processes => "processes",
            Self::Activities => "activities",
            Self::Services => "services",
            Self::Broadcasts => "broadcasts",
            Self::Providers => "providers",
            Self::Permissions => "permissions",
            Self::Intents => "intents",
            Self::ExitInfo => "exit-info",
        }
    }
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        match &self.subject {
            Subject::Dropbox(command) => return command.run(self.json),
            Subject::Binder(command) => command.run(self.json)?,
            Subject::Other(words) => self.run_other(words)?,
            subject => print(&subject.fetch(&System::connect()?)?, self.json)?,
        }
        Ok(ExitCode::SUCCESS)
    }

    /// Clap hands on all that follows a name which it does not know.
    fn run_other(&self, words: &[String]) -> Result<()> {
        let (name, words) = words.split_first().context("a name is missing")?;
        let system = System::connect()?;
        let services = system.process().service_manager();
        let Some(service) = services.check_service(name)? else {
            return Err(usage_error(format!("there is nothing called {name:?} to dump")));
        };
        let mut words = words.to_vec();
        words.extend(self.json.then(|| JSON.to_owned()));
        if service::print(name, &service, &words, Duration::from_secs(self.timeout.into()))? {
            return Ok(());
        }
        // The activity manager has the state of the system's own services.
        let manager = services.check_service(ActivityManagerProxy::SERVICE_NAME)?;
        let Some(manager) = manager.filter(|it| owner_of(it) == owner_of(&service)) else {
            bail!("{name} {NO_DUMP}");
        };
        if let Some(word) = words.iter().find(|word| *word != JSON) {
            return Err(usage_error(format!("{name} takes no argument, such as {word:?}")));
        }
        let dump = ActivityManagerProxy::from_binder(manager).dump(name);
        print(&parse(&dump.with_context(|| format!("{name} {NO_DUMP}"))?)?, !words.is_empty())
    }
}

fn print(state: &Value, is_json: bool) -> Result<()> {
    let text = if is_json { output::json(&format!("{state:#}\n")) } else { text::render(state) };
    Ok(io::stdout().write_all(text.as_bytes())?)
}

impl Subject {
    fn fetch(&self, system: &System) -> Result<Value> {
        let section = |name| parse(&system.activity_manager()?.dump(name)?);
        match self {
            Self::Activity { section: Some(Section::ExitInfo), package } => {
                exits::fetch(system, package.as_deref())
            }
            Self::Activity { package: Some(package), .. } => {
                Err(usage_error(format!("only exit-info takes a package, such as {package:?}")))
            }
            Self::Activity { section: Some(one), .. } => section(one.name()),
            Self::Activity { section: None, .. } => {
                let names = Section::value_variants().iter();
                let names =
                    names.filter(|each| !matches!(each, Section::ExitInfo)).map(|each| each.name());
                names.map(|name| Ok((name, section(name)?))).collect()
            }
            Self::Contexts => section("contexts"),
            Self::Rollback => section("rollback"),
            Self::Jobscheduler => section(JobSchedulerProxy::SERVICE_NAME),
            Self::Binder(_) | Self::Dropbox(_) | Self::Other(_) => {
                unreachable!("it prints in its own way")
            }
            Self::Quota => section("quota"),
            Self::Meminfo => parse(&system.process_manager()?.dump_memory()?),
            Self::Notification => {
                let name = NotificationManagerProxy::SERVICE_NAME;
                parse(&system.service::<NotificationManagerProxy>(name)?.dump()?)
            }
            Self::Alarm => parse(
                &system.service::<AlarmManagerProxy>(AlarmManagerProxy::SERVICE_NAME)?.dump()?,
            ),
            Self::Window => {
                let name = WindowManagerProxy::SERVICE_NAME;
                parse(&system.service::<WindowManagerProxy>(name)?.dump()?)
            }
            Self::View { activity, all } => view::fetch(system, activity, *all),
            Self::Package { package } => {
                let packages = system.package_manager()?;
                parse(&packages.dump(package.as_deref())?)
            }
        }
    }
}

/// The subjects that a running system shows whole, given only their name.
pub(crate) fn subjects() -> Vec<String> {
    let all = <Subject as clap::Subcommand>::augment_subcommands(clap::Command::new("dumpsys"));
    let whole =
        all.get_subcommands().filter(|it| !it.get_arguments().any(clap::Arg::is_required_set));
    whole.map(|it| it.get_name().to_owned()).filter(|name| name != "dropbox").collect()
}

/// Whether `dumpsys NAME` would go to the service of that name.
pub(crate) fn reaches_service(name: &str) -> bool {
    let all = <Subject as clap::Subcommand>::augment_subcommands(clap::Command::new("dumpsys"));
    !name.starts_with('-') && name != "help" && all.find_subcommand(name).is_none()
}

fn parse(json: &str) -> Result<Value> {
    serde_json::from_str(json).context("the system's answer is not JSON")
}
