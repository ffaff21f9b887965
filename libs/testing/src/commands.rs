//! What a test does to its system, through the `bindery` command.

use std::fs;
use std::path::Path;

use bindery_proto::host::assemble_app;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;
use tempfile::TempDir;

use crate::{Output, System};

impl System {
    /// Runs `bindery ARGS`, whatever comes of it.
    #[track_caller]
    pub fn run(&self, args: &[&str]) -> Output {
        Output::of(self.command(args))
    }

    /// The standard output of `bindery ARGS`, which must succeed.
    #[track_caller]
    pub fn ok(&self, args: &[&str]) -> String {
        let output = self.run(args);
        assert_eq!(output.status, 0, "bindery {args:?}: {output:#?}");
        output.stdout
    }

    /// The same for a command that prints JSON.
    #[track_caller]
    pub fn json(&self, args: &[&str]) -> Value {
        let text = self.ok(args);
        match serde_json::from_str(&text) {
            Ok(value) => value,
            Err(error) => panic!("bindery {args:?}: {error}: {text}"),
        }
    }

    /// Installs or updates the app whose manifest, `res` and `assets` are in `project`. In a cargo
    /// test, pass `env!("CARGO_MANIFEST_DIR")` and `env!("CARGO_BIN_EXE_<name>")`.
    #[track_caller]
    pub fn install_app(&self, project: impl AsRef<Path>, executable: impl AsRef<Path>) {
        let folder = self.new_folder();
        if let Err(error) = assemble_app(project.as_ref(), executable.as_ref(), folder.path()) {
            panic!("{error}");
        }
        self.install(&["-r"], folder.path());
    }

    /// Installs the text of a manifest, with a stand-in for each of its components.
    #[track_caller]
    pub fn install_stand_in(&self, manifest: &str) {
        let folder = self.new_folder();
        let file = folder.path().join("AndroidManifest.xml");
        fs::write(&file, manifest).expect("a file in the scratch folder");
        self.install(&["--stand-in"], &file);
    }

    /// Starts `pkg/.Class`, and [waits](Self::wait_idle) for all that follows from that.
    #[track_caller]
    pub fn start_activity(&self, component: &str) {
        self.ok(&["am", "start", "-n", component]);
        self.wait_idle();
    }

    /// Returns once no process start, lifecycle step, service callback or broadcast is under way.
    #[track_caller]
    pub fn wait_idle(&self) {
        self.ok(&["am", "wait-idle"]);
    }

    /// The pid of the app process of this name, if one is running.
    #[track_caller]
    pub fn pid_of(&self, process_name: &str) -> Option<i32> {
        let processes = self.json(&["dumpsys", "activity", "processes", "--json"]);
        let process = processes.as_array()?.iter().find(|it| it["name"] == process_name)?;
        process["pid"].as_i64()?.try_into().ok()
    }

    /// Kills an app process, as the kernel does when memory is short. Returns once the system has
    /// noticed.
    #[track_caller]
    pub fn kill_process(&self, process_name: &str) {
        let Some(pid) = self.pid_of(process_name) else { panic!("{process_name} is not running") };
        kill(Pid::from_raw(pid), Signal::SIGKILL).expect("a process of the test's own");
        let obituary = format!("Process {process_name} (pid {pid}) has died");
        self.wait_for_log_entry(&obituary, |entry| entry.message.starts_with(&obituary));
    }

    #[track_caller]
    fn install(&self, options: &[&str], path: &Path) {
        let mut command = self.command(&["pm", "install"]);
        command.args(options).arg(path);
        let output = Output::of(command);
        assert_eq!(output.status, 0, "cannot install: {}", output.stderr);
        // Warnings, which the test shows if it fails.
        eprint!("{}", output.stderr);
    }

    #[track_caller]
    fn new_folder(&self) -> TempDir {
        TempDir::new_in(self.scratch()).expect("a folder in the scratch folder")
    }
}
