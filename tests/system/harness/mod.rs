//! `bindery_testing`, aimed at the command and the test apps of this build.

mod footprint;
mod processes;
mod test_apps;
mod tree;
pub(crate) mod vm;
pub(crate) mod volatile_disk;

use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use bindery_proto::app::notification_channel::Importance;
use bindery_proto::app::{ActivityManagerProxy, NotificationChannel, NotificationManagerProxy};
use bindery_proto::host::Home;
use bindery_testing::SystemBuilder;
pub(crate) use bindery_testing::{Callback as Lifecycle, Output, PATIENCE, manifest};
pub(crate) use nix::sys::signal::Signal;
use tempfile::TempDir;

pub(crate) use self::footprint::Footprint;
pub(crate) use self::processes::{finish, signal, wait_for_exit, wait_until_readable};
pub(crate) use self::test_apps::{example, test_apps};
pub(crate) use self::tree::{Descendant, descendants};

const COMMAND: &str = env!("CARGO_BIN_EXE_bindery");
/// Names the layers of the sandbox that every system does without.
const WITHOUT_VARIABLE: &str = "BINDERY_TEST_WITHOUT";

/// A private system for one test.
pub(crate) struct System(bindery_testing::System);

impl System {
    pub(crate) fn boot() -> Self {
        Self::boot_with(&[])
    }

    /// Boots with settings such as `deadline.attach=1s`.
    pub(crate) fn boot_with(settings: &[&str]) -> Self {
        Self(settings.iter().fold(builder(), |builder, setting| builder.set(setting)).boot())
    }

    /// Boots with a home of this name, inside the scratch folder.
    pub(crate) fn boot_in(home: impl AsRef<Path>) -> Self {
        Self(builder().home(home.as_ref()).boot())
    }

    /// One whose home is not there until it is rebooted.
    pub(crate) fn unbooted() -> Self {
        Self(builder().prepare())
    }

    pub(crate) fn unbooted_in(home: impl AsRef<Path>) -> Self {
        Self(builder().home(home.as_ref()).prepare())
    }

    /// Reboots with more options or variables for this one boot.
    pub(crate) fn reboot_with(&mut self, adjust: impl FnOnce(&mut Command) -> &mut Command) {
        let mut command = self.command(&["boot", "--until-stdin-closes"]);
        adjust(&mut command);
        self.reboot_by(command);
    }

    /// Installs a package whose code is in `tests/apps`.
    #[track_caller]
    pub(crate) fn install_test_app(&self, manifest: &str) {
        self.install_executable(manifest, test_apps());
    }

    #[track_caller]
    pub(crate) fn install_executable(&self, manifest: &str, executable: &Path) {
        let project = TempDir::new_in(self.scratch()).unwrap();
        fs::write(project.path().join("AndroidManifest.xml"), manifest).unwrap();
        self.install_app(project.path(), executable);
    }

    pub(crate) fn activity_manager(&self) -> ActivityManagerProxy {
        self.service(ActivityManagerProxy::SERVICE_NAME)
    }

    /// Has the daemon append to the journal `notification-channels.journal`.
    pub(crate) fn create_channel(&self) {
        let manager: NotificationManagerProxy =
            self.service(NotificationManagerProxy::SERVICE_NAME);
        let channel = NotificationChannel::new("news", "News", Importance::LOW);
        manager.create_notification_channel(None, &channel).unwrap();
    }
}

impl Deref for System {
    type Target = bindery_testing::System;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for System {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

fn builder() -> SystemBuilder {
    let builder = bindery_testing::System::builder().executable(COMMAND);
    match std::env::var(WITHOUT_VARIABLE) {
        Ok(layers) => builder.set(&format!("isolation.without={layers}")),
        Err(_) => builder,
    }
}

/// Runs `bindery ARGS` in a home where no system runs.
#[track_caller]
pub(crate) fn bindery(args: &[&str]) -> Output {
    let home = TempDir::with_prefix("bindery-test-").expect("a temporary folder");
    finish(command_in(home.path(), args))
}

/// `bindery ARGS`, aimed at `home`.
pub(crate) fn command_in(home: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(COMMAND);
    command.args(args).env(Home::VARIABLE, home).stdin(Stdio::null()).env_remove("NOTIFY_SOCKET");
    command
}

/// A manifest with `head`, such as its permissions, before its `<application>`.
pub(crate) fn manifest_with(package: &str, head: &str, components: &str) -> String {
    manifest(package, components).replacen("<application>", &format!("{head}<application>"), 1)
}

/// For what no event announces, such as the closing of a descriptor in another process.
#[track_caller]
pub(crate) fn eventually<T>(mut check: impl FnMut() -> Result<T, String>) -> T {
    let began = Instant::now();
    loop {
        match check() {
            Ok(value) => return value,
            Err(fault) => assert!(began.elapsed() < PATIENCE, "after {PATIENCE:?}, {fault}"),
        }
        thread::sleep(Duration::from_millis(20));
    }
}

pub(crate) fn number_from_env(name: &str) -> Option<u64> {
    let text = env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} is {text:?}, not a whole number")))
}
