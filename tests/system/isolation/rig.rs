//! A system with the intruders in it, run by this user or by an ordinary one.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use bindery_proto::host::Home;
use bindery_server::internal::IsolationReport;

use super::attempt::{Attempt, Outcome};
use super::trials::Trial;
use crate::harness::{self, System};

const NOBODY: u32 = 65534;

/// Who makes an attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Intruder {
    Offline,
    /// It has the INTERNET permission.
    Online,
    /// An isolated service of the one that is online.
    Isolated,
    /// The app that the others are after.
    Victim,
}

impl Intruder {
    pub(super) fn package(self) -> &'static str {
        match self {
            Self::Offline => "test.offline",
            Self::Online | Self::Isolated => "test.online",
            Self::Victim => "test.victim",
        }
    }
}

pub(super) struct Rig {
    pub(super) system: System,
    /// Stands in for the owner's home, and holds the system's.
    pub(super) owners_home: PathBuf,
    pub(super) executable: PathBuf,
    pub(super) apps: PathBuf,
    /// None for this process's own.
    owner: Option<u32>,
    /// Whether all intruders but the isolated one are wrapped programs.
    pub(super) is_wrapped: bool,
}

impl Rig {
    pub(super) fn new() -> Self {
        let system = System::unbooted();
        let owners_home = system.scratch().canonicalize().unwrap();
        set_mode(&owners_home, 0o755);
        let executable = Path::new(env!("CARGO_BIN_EXE_bindery")).canonicalize().unwrap();
        let apps = harness::test_apps().into();
        Self { system, owners_home, executable, apps, owner: None, is_wrapped: false }
    }

    /// Fails where root cannot become that user.
    pub(super) fn of_ordinary_user() -> io::Result<Self> {
        let mut rig = Self { owner: Some(NOBODY), ..Self::new() };
        chown(&rig.owners_home, rig.owner, rig.owner)?;
        (rig.executable, rig.apps) =
            (rig.within_reach(&rig.executable), rig.within_reach(&rig.apps));
        rig.bindery(&["--version"]).output()?;
        Ok(rig)
    }

    /// An executable that the owner can read. The original may lie in root's home.
    pub(super) fn within_reach(&self, executable: &Path) -> PathBuf {
        if self.owner.is_none() {
            return executable.to_owned();
        }
        let copy = self.owners_home.join(executable.file_name().unwrap());
        // No thread here may have the copy open for writing.
        assert!(Command::new("cp").arg(executable).arg(&copy).status().unwrap().success());
        set_mode(&copy, 0o755);
        copy
    }

    pub(super) fn uid(&self) -> u32 {
        self.owner.unwrap_or_else(|| nix::unistd::geteuid().as_raw())
    }

    pub(super) fn home(&self) -> Home {
        Home::new(self.owners_home.join(self.system.home().file_name().unwrap()))
    }

    pub(super) fn data_dir(&self, intruder: Intruder) -> PathBuf {
        self.home().data_dir().join("0").join(intruder.package())
    }

    /// `bindery ARGS`, as the owner.
    pub(super) fn bindery(&self, args: &[&str]) -> Command {
        let mut command = Command::new(&self.executable);
        command.args(args).stdin(Stdio::null()).current_dir("/").env_remove("NOTIFY_SOCKET");
        command.env("HOME", &self.owners_home).env(Home::VARIABLE, self.home().root());
        if let Some(owner) = self.owner {
            command.uid(owner).gid(owner);
        }
        command
    }

    /// Makes a file the owner's, and open to all, so that its mode stops no attempt.
    pub(super) fn give_to_owner(&self, path: &Path) {
        chown(path, self.owner, self.owner).unwrap();
        set_mode(path, if path.is_file() { 0o666 } else { 0o777 });
    }

    pub(super) fn allowed(&self) -> IsolationReport {
        self.ask_doctor("allowed")
    }

    /// Boots anew, and gives what is in force.
    pub(super) fn boot(&mut self, settings: &[String]) -> IsolationReport {
        let mut command = self.bindery(&["boot", "--until-stdin-closes"]);
        command.args(settings.iter().map(|setting| format!("--set={setting}")));
        self.system.reboot_by(command);
        self.ask_doctor("running")
    }

    /// Boots anew, by way of a command that this user runs with the daemon's as its last words.
    pub(super) fn boot_through(
        &mut self,
        wrapper: &[&str],
        settings: &[String],
    ) -> IsolationReport {
        let mut command = Command::new(wrapper[0]);
        command.args(&wrapper[1..]).current_dir("/").env_remove("NOTIFY_SOCKET");
        command.env("HOME", &self.owners_home).env(Home::VARIABLE, self.home().root());
        if let Some(owner) = self.owner {
            let ids = [format!("--reuid={owner}"), format!("--regid={owner}")];
            command.args(["setpriv", "--clear-groups"]).args(ids);
        }
        command.arg(&self.executable).args(["boot", "--until-stdin-closes"]);
        command.args(settings.iter().map(|setting| format!("--set={setting}")));
        self.system.reboot_by(command);
        self.ask_doctor("running")
    }

    pub(super) fn install(&mut self) {
        self.boot(&[]);
        for intruder in [Intruder::Offline, Intruder::Online, Intruder::Victim] {
            self.install_intruder(intruder);
        }
    }

    /// Their program is the system's copy of the apps' executable, which every app may run.
    pub(super) fn install_wrapped(&mut self) {
        self.boot(&[]);
        self.install_intruder(Intruder::Victim);
        let only_entry = |folder| fs::read_dir(folder).unwrap().next().unwrap().unwrap().path();
        let program = only_entry(only_entry(self.home().packages_dir().join(".executables")));
        let wrapped = format!(
            r#"Plain"><meta-data android:name="bindery.exec" android:value="'{}' intruder"/></service>"#,
            program.display()
        );
        for intruder in [Intruder::Offline, Intruder::Online, Intruder::Victim] {
            let manifest = manifest(intruder).replace(r#"Plain" />"#, &wrapped);
            self.install_app(intruder.package(), &manifest, &self.apps);
        }
        self.is_wrapped = true;
    }

    pub(super) fn install_intruder(&self, intruder: Intruder) {
        self.install_app(intruder.package(), &manifest(intruder), &self.apps);
    }

    /// Gives the warnings.
    pub(super) fn install_app(&self, package: &str, manifest: &str, executable: &Path) -> String {
        let folder = self.owners_home.join(package);
        let file = folder.join("AndroidManifest.xml");
        if !folder.exists() {
            fs::create_dir(&folder).unwrap();
            symlink(executable, folder.join("app")).unwrap();
        }
        fs::write(&file, manifest).unwrap();
        self.give_to_owner(&folder);
        self.give_to_owner(&file);
        let output = self.system.run(&["pm", "install", "-r", folder.to_str().unwrap()]);
        assert_eq!(output.status, 0, "{output:?}");
        output.stderr
    }

    pub(super) fn pid_of(&self, intruder: Intruder) -> i32 {
        let suffix = if self.is_wrapped { ":bindery.exec" } else { "" };
        self.system.pid_of(&format!("{}{suffix}", intruder.package())).expect("a running app")
    }

    pub(super) fn make(&self, intruder: Intruder, attempts: &[Attempt]) -> Vec<Outcome> {
        self.start(intruder, attempts);
        self.outcomes(intruder, attempts.len())
    }

    pub(super) fn start(&self, intruder: Intruder, attempts: &[Attempt]) {
        let class = if intruder == Intruder::Isolated { "Isolated" } else { "Plain" };
        let service = format!("{}/test.intruder.{class}", intruder.package());
        let json = serde_json::to_string(attempts).unwrap();
        // A program that has yet to exit does not run again for the same intent.
        let unique = fastrand::u64(..).to_string();
        self.system.ok(&[
            "am",
            "startservice",
            "--es",
            "attempts",
            &json,
            "-a",
            &unique,
            "-n",
            &service,
        ]);
    }

    pub(super) fn outcomes(&self, intruder: Intruder, count: usize) -> Vec<Outcome> {
        let mut tag = "Said";
        if self.is_wrapped && intruder != Intruder::Isolated {
            self.system.wait_for_log("That is all");
            tag = "stdout";
        }
        self.system.wait_idle();
        let mut lines = self.system.log();
        lines.retain(|it| it.tag == tag && it.message.starts_with('{'));
        assert_eq!(lines.len(), count, "{intruder:?} did not get through its attempts");
        self.system.clear_logs();
        lines.iter().map(|line| serde_json::from_str(&line.message).unwrap()).collect()
    }

    pub(super) fn make_all<'a>(&self, trials: &'a [Trial]) -> Vec<(&'a Trial, Outcome)> {
        let mut outcomes = Vec::new();
        for intruder in [Intruder::Isolated, Intruder::Online, Intruder::Offline] {
            let own = trials.iter().filter(|trial| trial.intruder == intruder);
            let attempts: Vec<_> = own.clone().map(|trial| trial.attempt.clone()).collect();
            outcomes.extend(own.zip(self.make(intruder, &attempts)));
        }
        outcomes
    }

    fn ask_doctor(&self, field: &str) -> IsolationReport {
        let output = harness::finish(self.bindery(&["doctor", "--json"]));
        assert_eq!(output.status, 0, "{output:?}");
        let findings: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
        serde_json::from_value(findings[field].clone()).unwrap()
    }
}

fn manifest(intruder: Intruder) -> String {
    let services = r#"<service android:name="test.intruder.Plain" />
        <service android:name="test.intruder.Isolated" android:isolatedProcess="true" />"#;
    let manifest = harness::manifest(intruder.package(), services);
    if intruder != Intruder::Online {
        return manifest;
    }
    let internet = r#"<uses-permission android:name="android.permission.INTERNET" />"#;
    manifest.replace("<application>", &format!("{internet}<application>"))
}

pub(super) fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}
