//! `bindery run`: builds, installs and launches an app, here or on a device, and follows its log.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use bindery_proto::host::Home;

use super::build::Project;
use super::deploy::{connect_or_boot, deploy, install};
use super::device::{self, Device};
use super::processor::Processor;
use crate::output::announce;

/// Build, install and launch an app's project, and follow its log
///
/// It boots a system if none runs. Ctrl-C ends the log; the app and the system go on.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery run
  bindery run --release path/to/project -- --features kiosk
  bindery run --release --target aarch64-unknown-linux-gnu --device pi@till.local")]
pub(crate) struct Run {
    /// Return once the app is launched, and fail if it crashes on the way
    #[arg(long)]
    detach: bool,
    /// Install and launch it on another machine, through your own ssh
    #[arg(long, value_name = "[USER@]HOST", value_parser = device::parse_destination)]
    device: Option<String>,
    /// The system's home there [default: its BINDERY_HOME, /var/lib/bindery, or the user's own]
    #[arg(long, value_name = "DIR", requires = "device")]
    device_home: Option<String>,
    /// The key to sign with for the device [default: as for `bindery pack`]
    #[arg(long, value_name = "FILE", requires = "device")]
    key: Option<PathBuf>,
    #[command(flatten)]
    project: Project,
}

impl Run {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let built = self.project.build()?;
        if let Some(destination) = self.device {
            let device = Device { destination, home: self.device_home };
            return device.run(&built, self.key.as_deref(), self.detach);
        }
        Processor::of(&built.executable)?.check_is_own("this machine")?;
        let system = connect_or_boot(&Home::from_env()?)?;
        deploy(&system, self.detach, || {
            let package = install(&system, &built.folder)?;
            announce(format_args!("Installed {package} from {}", built.folder.display()));
            Ok(package)
        })
    }
}
