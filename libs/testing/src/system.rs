//! A system's life: booting, reaching and ending it.
//!
//! The daemon ends when its standard input closes, which covers a test that is killed.

use std::env;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;

use bindery_binder::{CallOptions, Interface, ProcessState};
use bindery_proto::host::Home;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

use crate::output::wait_or_kill;
use crate::{Output, PATIENCE};

/// How many of the log's last lines a failing test prints.
const LOG_LINES: usize = 300;

/// How a [`System`] is to boot.
#[derive(Clone, Debug)]
#[must_use = "nothing runs until it is booted"]
pub struct SystemBuilder {
    executable: PathBuf,
    home: PathBuf,
    settings: Vec<String>,
}

impl SystemBuilder {
    /// Changes a setting, as in `deadline.service-restart=1s`. `bindery boot --print-config` lists
    /// them.
    pub fn set(mut self, assignment: &str) -> Self {
        self.settings.push(format!("--set={assignment}"));
        self
    }

    /// Uses this `bindery` command.
    pub fn executable(self, path: impl Into<PathBuf>) -> Self {
        Self { executable: path.into(), ..self }
    }

    /// Puts the system's home here. A relative path is in the [scratch folder](System::scratch).
    pub fn home(self, path: impl Into<PathBuf>) -> Self {
        Self { home: path.into(), ..self }
    }

    /// Returns once the system is ready.
    #[track_caller]
    pub fn boot(self) -> System {
        let mut system = self.prepare();
        system.reboot();
        system
    }

    /// A system that does not run until it is [rebooted](System::reboot), so that a test can fill
    /// its home first.
    #[track_caller]
    pub fn prepare(self) -> System {
        let folder = TempDir::with_prefix("bindery-test-").expect("a temporary folder");
        let builder = Self { home: folder.path().join(&self.home), ..self };
        System { builder, daemon: None, connection: OnceLock::new(), folder }
    }
}

/// A system of the test's own. Dropping it ends its processes and removes its files.
#[derive(Debug)]
pub struct System {
    builder: SystemBuilder,
    daemon: Option<Child>,
    connection: OnceLock<ProcessState>,
    folder: TempDir,
}

impl System {
    /// Boots with the default settings, but gives apps 60 s to draw and to handle input.
    #[track_caller]
    pub fn boot() -> Self {
        Self::builder().boot()
    }

    /// For other settings.
    pub fn builder() -> SystemBuilder {
        let builder =
            SystemBuilder { executable: find_command(), home: "home".into(), settings: Vec::new() };
        // A debug build on a busy machine would miss these.
        builder.set("deadline.first-frame=60s").set("deadline.input=60s")
    }

    /// Ends the daemon at once if it still runs, and boots again in the same home.
    #[track_caller]
    pub fn reboot(&mut self) {
        self.reboot_by(self.command(&["boot", "--until-stdin-closes"]));
    }

    /// The same with a `bindery boot --until-stdin-closes` of the test's own, such as one with
    /// another environment or limits.
    #[track_caller]
    pub fn reboot_by(&mut self, mut command: Command) {
        self.end_daemon();
        let stderr = File::create(self.daemon_stderr()).expect("a file in the scratch folder");
        command.args(&self.builder.settings).stderr(stderr);
        let daemon = match command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn() {
            Ok(daemon) => self.daemon.insert(daemon),
            Err(error) => panic!(
                "cannot run {:?}: {error}; install Bindery, or set BINDERY to the command's path",
                command.get_program()
            ),
        };
        let stdout = daemon.stdout.take().expect("a pipe");
        assert!(becomes_readable(&stdout), "the daemon is not ready after {PATIENCE:?}");
        let said = BufReader::new(stdout).read_line(&mut String::new());
        assert!(said.is_ok_and(|bytes| bytes > 0), "the daemon did not boot");
    }

    /// Runs `bindery shutdown`, and checks that the daemon has ended well.
    #[track_caller]
    pub fn shutdown(&mut self) {
        self.ok(&["shutdown"]);
        let status = self.daemon.as_mut().expect("a running system").try_wait();
        assert!(matches!(status, Ok(Some(status)) if status.success()), "the daemon: {status:?}");
        self.daemon = None;
    }

    /// Waits for a daemon that has been told to end, as by a signal, and checks that it has ended
    /// well.
    #[track_caller]
    pub fn wait_for_end(&mut self) {
        let mut daemon = self.daemon.take().expect("a running system");
        // Waiting closes the daemon's standard input, which must not be what ends it.
        let _stdin = daemon.stdin.take();
        let status = wait_or_kill(&mut daemon);
        assert!(status.is_some_and(|status| status.success()), "the daemon: {status:?}");
    }

    /// Its `BINDERY_HOME`.
    pub fn home(&self) -> &Path {
        &self.builder.home
    }

    /// A folder for the test's own files. Apps cannot reach it.
    pub fn scratch(&self) -> &Path {
        self.folder.path()
    }

    /// The daemon's process.
    #[track_caller]
    pub fn daemon_pid(&self) -> i32 {
        self.daemon.as_ref().expect("a running system").id().cast_signed()
    }

    /// The file that has the daemon's standard error.
    pub fn daemon_stderr(&self) -> PathBuf {
        self.scratch().join("daemon.stderr")
    }

    /// `bindery ARGS`, aimed at this system and not yet started.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(&self.builder.executable);
        command.args(args).env(Home::VARIABLE, self.home()).stdin(Stdio::null());
        // A service manager that runs the tests must not hear from their daemons.
        command.env_remove("NOTIFY_SOCKET");
        command
    }

    /// The test's own Binder connection, which has the owner's rights.
    #[track_caller]
    pub fn connect(&self) -> ProcessState {
        let socket = Home::new(self.home()).socket();
        let connect = || ProcessState::connect(socket).expect("a running system");
        self.connection.get_or_init(connect).clone()
    }

    /// What is published under `name`. Its calls have a deadline.
    #[track_caller]
    pub fn service<I: Interface>(&self, name: &str) -> I {
        match self.connect().service_manager().check_service(name) {
            Ok(Some(binder)) => I::from_binder(binder).with_options(patient_calls()),
            other => panic!("no service is named {name}: {other:?}"),
        }
    }

    fn end_daemon(&mut self) {
        if let Some(mut daemon) = self.daemon.take() {
            drop(daemon.stdin.take());
            wait_or_kill(&mut daemon);
        }
        self.connection.take();
    }

    /// Must not panic, since it runs during a panic.
    fn print_logs(&self) {
        if let Ok(log) = Output::try_of(&mut self.command(&["logcat", "-d", "-b", "all"])) {
            let lines: Vec<_> = log.stdout.lines().collect();
            eprintln!("--- logcat\n{}", lines[lines.len().saturating_sub(LOG_LINES)..].join("\n"));
        }
        let stderr = fs::read_to_string(self.daemon_stderr()).unwrap_or_default();
        eprintln!("--- the daemon's standard error\n{stderr}");
    }
}

impl Drop for System {
    fn drop(&mut self) {
        if let Some(daemon) = &mut self.daemon
            && matches!(daemon.try_wait(), Ok(None))
        {
            // The test may have stopped it.
            let _ = kill(Pid::from_raw(daemon.id().cast_signed()), Signal::SIGCONT);
        }
        if std::thread::panicking() {
            self.print_logs();
        }
        self.end_daemon();
    }
}

fn find_command() -> PathBuf {
    let named = env::var_os("BINDERY").filter(|path| !path.is_empty()).map(PathBuf::from);
    // A test is in `target/debug/deps`, and the workspace's programs are one folder above.
    let built = || Some(env::current_exe().ok()?.parent()?.with_file_name("bindery"));
    named.or_else(|| built().filter(|path| path.is_file())).unwrap_or_else(|| "bindery".into())
}

/// Long enough for a call that itself waits for [`PATIENCE`].
pub(crate) fn patient_calls() -> CallOptions {
    CallOptions::new().timeout(2 * PATIENCE)
}

fn becomes_readable(fd: &impl AsFd) -> bool {
    let timeout = PollTimeout::try_from(PATIENCE).unwrap_or(PollTimeout::MAX);
    loop {
        match poll(&mut [PollFd::new(fd.as_fd(), PollFlags::POLLIN)], timeout) {
            Err(Errno::EINTR) => {}
            ready => return ready == Ok(1),
        }
    }
}
