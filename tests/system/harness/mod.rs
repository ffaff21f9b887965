//! A private system for one test.
//!
//! The daemon ends when its standard input closes, so nothing is left running even if the test
//! process is killed. Every wait fails after [`PATIENCE`], and a failing test prints the logs.

mod logs;
mod processes;
mod test_apps;
mod tree;

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::time::Duration;

use bindery_binder::{CallOptions, Interface, ProcessState};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::host::Home;
pub(crate) use nix::sys::signal::Signal;
use serde_json::Value;
use tempfile::TempDir;

pub(crate) use self::logs::Lifecycle;
pub(crate) use self::processes::{Output, finish, signal, wait_for_exit, wait_until_readable};
pub(crate) use self::test_apps::{example, test_apps};
pub(crate) use self::tree::{Descendant, descendants};

/// Long enough for a debug build on a loaded machine.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

/// A running system. Dropping it ends its processes and removes its files.
pub(crate) struct System {
    home: PathBuf,
    /// For `bindery boot`.
    options: Vec<String>,
    daemon: Option<Child>,
    connection: OnceLock<ProcessState>,
    folder: TempDir,
}

impl System {
    pub(crate) fn boot() -> Self {
        Self::boot_with(&[])
    }

    /// Boots with settings such as `deadline.attach=1s`.
    pub(crate) fn boot_with(settings: &[&str]) -> Self {
        Self::new("home".as_ref(), settings)
    }

    /// Boots with a home of this name, inside the scratch folder.
    pub(crate) fn boot_in(home: impl AsRef<Path>) -> Self {
        Self::new(home.as_ref(), &[])
    }

    /// One whose home is not there until it is [rebooted](Self::reboot).
    pub(crate) fn unbooted() -> Self {
        Self::prepare("home".as_ref(), &[])
    }

    fn new(home: &Path, settings: &[&str]) -> Self {
        let mut system = Self::prepare(home, settings);
        system.reboot();
        system
    }

    fn prepare(home: &Path, settings: &[&str]) -> Self {
        let folder = TempDir::with_prefix("bindery-test-").expect("a temporary folder");
        let home = folder.path().join(home);
        let options = settings.iter().map(|setting| format!("--set={setting}")).collect();
        Self { home, options, daemon: None, connection: OnceLock::new(), folder }
    }

    /// Ends the daemon if it still runs, and boots again in the same home.
    pub(crate) fn reboot(&mut self) {
        self.reboot_by(self.command(&["boot", "--until-stdin-closes"]));
    }

    /// The same with a `bindery boot --until-stdin-closes` of the test's own.
    pub(crate) fn reboot_by(&mut self, mut command: Command) {
        self.end_daemon();
        let stderr = File::create(self.daemon_stderr()).unwrap();
        command.args(&self.options).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stderr);
        let daemon = self.daemon.insert(command.spawn().expect("the bindery executable"));

        let stdout = daemon.stdout.take().unwrap();
        wait_until_readable(&stdout);
        let mut ready = String::new();
        BufReader::new(stdout).read_line(&mut ready).unwrap();
        assert!(!ready.is_empty(), "the daemon did not boot");
    }

    /// Runs `bindery shutdown`, and checks that the daemon has ended well.
    pub(crate) fn shutdown(&mut self) {
        self.ok(&["shutdown"]);
        let status = self.daemon.as_mut().expect("a running system").try_wait().unwrap();
        assert!(status.is_some_and(|status| status.success()), "the daemon: {status:?}");
        self.daemon = None;
    }

    /// Waits for a daemon that has been told to end, and checks that it has ended well.
    #[track_caller]
    pub(crate) fn wait_for_end(&mut self) {
        // Waiting closes the daemon's standard input, which must not be what ends it.
        wait_for_exit(self.daemon_pid());
        let status = self.daemon.take().expect("a running system").wait().unwrap();
        assert!(status.success(), "the daemon: {status}");
    }

    pub(crate) fn home(&self) -> &Path {
        &self.home
    }

    /// A folder for the test's own files.
    pub(crate) fn scratch(&self) -> &Path {
        self.folder.path()
    }

    pub(crate) fn daemon_pid(&self) -> i32 {
        self.daemon.as_ref().expect("a running system").id().cast_signed()
    }

    /// `bindery ARGS`, aimed at this system.
    pub(crate) fn command(&self, args: &[&str]) -> Command {
        command_in(&self.home, args)
    }

    #[track_caller]
    pub(crate) fn run(&self, args: &[&str]) -> Output {
        finish(self.command(args))
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub(crate) fn ok(&self, args: &[&str]) -> String {
        let output = self.run(args);
        assert_eq!(output.status, 0, "bindery {args:?}: {output:#?}");
        output.stdout
    }

    #[track_caller]
    pub(crate) fn json(&self, args: &[&str]) -> Value {
        let text = self.ok(args);
        serde_json::from_str(&text).unwrap_or_else(|error| panic!("{args:?}: {error}: {text}"))
    }

    #[track_caller]
    pub(crate) fn install_stand_in(&self, manifest: &str) {
        let folder = self.app_folder(manifest);
        let file = folder.path().join("AndroidManifest.xml");
        self.ok(&["pm", "install", "--stand-in", file.to_str().unwrap()]);
    }

    /// Installs a package whose code is in `tests/apps`.
    #[track_caller]
    pub(crate) fn install_test_app(&self, manifest: &str) {
        self.install_executable(manifest, test_apps());
    }

    #[track_caller]
    pub(crate) fn install_executable(&self, manifest: &str, executable: &Path) {
        let folder = self.app_folder(manifest);
        symlink(executable, folder.path().join("app")).unwrap();
        self.ok(&["pm", "install", "-r", folder.path().to_str().unwrap()]);
    }

    #[track_caller]
    pub(crate) fn wait_idle(&self) {
        self.ok(&["am", "wait-idle"]);
    }

    /// The pid of the app process of this name, if one is running.
    #[track_caller]
    pub(crate) fn pid_of(&self, process_name: &str) -> Option<i32> {
        let processes = self.json(&["dumpsys", "activity", "processes", "--json"]);
        let process = processes.as_array()?.iter().find(|it| it["name"] == process_name)?;
        process["pid"].as_i64()?.try_into().ok()
    }

    /// Joins the system as its owner.
    pub(crate) fn connect(&self) -> ProcessState {
        let connect = || ProcessState::connect(Home::new(&self.home).socket()).expect("the socket");
        self.connection.get_or_init(connect).clone()
    }

    pub(crate) fn activity_manager(&self) -> ActivityManagerProxy {
        self.service(ActivityManagerProxy::SERVICE_NAME)
    }

    /// A published service, whose calls have a deadline.
    pub(crate) fn service<I: Interface>(&self, name: &str) -> I {
        let binder = self.connect().service_manager().check_service(name).unwrap();
        let binder = binder.unwrap_or_else(|| panic!("no service is named {name}"));
        I::from_binder(binder).with_options(CallOptions::new().timeout(2 * PATIENCE))
    }

    fn app_folder(&self, manifest: &str) -> TempDir {
        let folder = TempDir::new_in(self.scratch()).unwrap();
        fs::write(folder.path().join("AndroidManifest.xml"), manifest).unwrap();
        folder
    }

    pub(crate) fn daemon_stderr(&self) -> PathBuf {
        self.scratch().join("daemon.stderr")
    }

    fn end_daemon(&mut self) {
        self.connection.take();
        if let Some(mut daemon) = self.daemon.take() {
            drop(daemon.stdin.take());
            processes::wait_or_kill(&mut daemon);
        }
    }

    /// Must not panic, since it runs during a panic.
    fn print_logs(&self) {
        if let Ok(log) = processes::try_finish(&mut self.command(&["logcat", "-d", "-b", "all"])) {
            let lines: Vec<_> = log.stdout.lines().collect();
            eprintln!("--- logcat\n{}", lines[lines.len().saturating_sub(300)..].join("\n"));
        }
        let stderr = fs::read_to_string(self.daemon_stderr()).unwrap_or_default();
        eprintln!("--- the daemon's standard error\n{stderr}");
    }
}

impl Drop for System {
    fn drop(&mut self) {
        if let Some(daemon) = &self.daemon {
            // The test may have stopped it. It has not been reaped, so the pid is still its own.
            let pid = nix::unistd::Pid::from_raw(daemon.id().cast_signed());
            let _ = nix::sys::signal::kill(pid, Signal::SIGCONT);
        }
        if std::thread::panicking() {
            self.print_logs();
        }
        self.end_daemon();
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
    let mut command = Command::new(env!("CARGO_BIN_EXE_bindery"));
    command.args(args).env(Home::VARIABLE, home).stdin(Stdio::null());
    // A service manager that runs the tests must not hear from their daemons.
    command.env_remove("NOTIFY_SOCKET");
    command
}

/// A manifest with `head`, such as its permissions, before its `<application>`.
pub(crate) fn manifest_with(package: &str, head: &str, components: &str) -> String {
    manifest(package, components).replacen("<application>", &format!("{head}<application>"), 1)
}

/// A manifest with `components` inside its `<application>`.
pub(crate) fn manifest(package: &str, components: &str) -> String {
    format!(
        r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="{package}">
  <application>{components}</application>
</manifest>"#
    )
}
