//! The stand-in app, and the `stand-in` command that makes one of its components act.
//!
//! The command reaches the component through its `dump`. Both ends are this executable, so the
//! command passes on the words that were typed, and the component parses them again.

mod assistants;
mod components;
mod jobs;
mod reply;
mod screen;
mod verbs;

use std::io::{self, Read};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use bindery_app::App;
use bindery_binder::ParcelFileDescriptor;
use bindery_proto::ComponentName;
use bindery_proto::content::pm::PackageManagerProxy;

use self::verbs::Verb;
use crate::output::show_file;
use crate::system::{System, UserArg};

/// The `main` of every stand-in package.
pub(crate) fn run() -> ExitCode {
    App::new().component_factory(components::Factory).run()
}

/// Make the newest live instance of a stand-in activity or service act
#[derive(Debug, clap::Parser)]
#[command(
    subcommand_value_name = "VERB",
    subcommand_help_heading = "Verbs",
    after_help = "\
It acts on its main thread, through its own context and with its own identity.

Example:
  bindery stand-in org.example.app/.Main start-activity -n org.example.app/.Details"
)]
pub(crate) struct Command {
    #[command(flatten)]
    user: UserArg,
    /// pkg/.Class or pkg/full.Class
    component: ComponentName,
    #[command(subcommand)]
    verb: Verb,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        self.verb.check()?;
        let system = System::connect()?;
        self.check_is_stand_in(&system)?;

        let (name, user) = (&self.component, self.user.or_current());
        let words = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
        let words: Vec<_> = words.collect();
        let (mut reader, writer) = io::pipe()?;
        let writer = ParcelFileDescriptor::new(writer);
        let found = system.activity_manager()?.dump_component(name, &words, &writer, user)?;
        ensure!(
            found,
            "{name} has no live instance; start it with `bindery am start` or `bindery am startservice`"
        );

        // The pipe ends when the component has answered, or its process has died.
        drop(writer);
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        show_file(reply::read(&bytes)?)?;
        Ok(ExitCode::SUCCESS)
    }

    fn check_is_stand_in(&self, system: &System) -> Result<()> {
        let package = self.component.package();
        let packages: PackageManagerProxy = system.service(PackageManagerProxy::SERVICE_NAME)?;
        let info = packages.get_application_info(package, self.user.or_current())?;
        let info = info.with_context(|| format!("{package} is not installed"))?;
        ensure!(
            info.stand_in,
            "{package} has code of its own; see `bindery pm install --stand-in`"
        );
        Ok(())
    }
}
