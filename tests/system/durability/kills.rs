//! The daemon is killed in the middle of a stream of changes, and booted again.
//!
//! The changes come straight through Binder, one after the other, so that the daemon is at work on
//! one at nearly every moment. A kill loses no page of the kernel's cache: these tests show that the
//! steps have a safe order, not that each is synced.

use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use fastrand::Rng;
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};

use super::*;
use crate::harness::{self, Signal, descendants};

const PACKAGES: [&str; 3] = ["org.a", "org.b", "org.c"];
const VERSIONS: u32 = 3;

type States = [Option<State>; PACKAGES.len()];

#[derive(Clone, Copy, Debug)]
enum Change {
    Install { version: u32, from_zip: bool },
    Uninstall,
    Grant,
    Revoke,
    Clear,
}

impl Change {
    /// An install of another version than the one that is there.
    fn install(old: Option<State>, rng: &mut Rng) -> Self {
        let version = (old.map_or(0, |old| old.version) + rng.u32(1..VERSIONS)) % VERSIONS;
        Self::Install { version, from_zip: rng.bool() }
    }

    /// One that makes a difference to what is there.
    fn of_settings(old: Option<State>, rng: &mut Rng) -> Self {
        match (old, rng.u8(..4)) {
            (None, _) => Self::install(old, rng),
            (Some(_), 0) => Self::Uninstall,
            (Some(old), 1) if old.is_granted || old.has_note => Self::Clear,
            (Some(old), _) if old.is_granted => Self::Revoke,
            (Some(_), _) => Self::Grant,
        }
    }

    fn outcome(self, old: Option<State>) -> Option<State> {
        let blank = State { version: 0, is_granted: false, has_note: false };
        match self {
            Self::Install { version, .. } => Some(State { version, ..old.unwrap_or(blank) }),
            Self::Uninstall => None,
            Self::Grant => Some(State { is_granted: true, ..old? }),
            Self::Revoke => Some(State { is_granted: false, ..old? }),
            Self::Clear => Some(State { version: old?.version, ..blank }),
        }
    }
}

/// A system, and every version of every package as a folder and as a zip.
struct Rig {
    system: System,
    rng: Rng,
    choose: fn(Option<State>, &mut Rng) -> Change,
}

impl Rig {
    fn new(choose: fn(Option<State>, &mut Rng) -> Change) -> Self {
        let system = System::boot();
        for package in PACKAGES {
            for version in 0..VERSIONS {
                let folder = write_app(system.scratch(), package, version);
                let folder = folder.to_str().unwrap();
                system.ok(&["pack", folder, "-o", &format!("{folder}.zip")]);
            }
        }
        Self { system, rng: Rng::with_seed(1), choose }
    }

    /// Both outcomes must occur, or the kills have missed what they were aimed at.
    fn kill_repeatedly(&mut self, kills: usize) {
        let (mut states, mut undone, mut done) = (States::default(), 0, 0);
        while undone + done < kills || undone == 0 || done == 0 {
            assert!(undone + done < 10 * kills, "{undone} changes were undone, and {done} done");
            let (old, new) = self.kill_during_a_change(states);
            self.system.reboot();
            states = observe(&self.system, PACKAGES);
            assert!(states == old || states == new, "{states:?} is not {old:?} or {new:?}");
            assert_no_leftovers(&self.system);
            if states == old {
                undone += 1
            } else {
                done += 1
            }
            self.vary(&mut states);
        }
        println!("of the changes that a kill cut short, {undone} were undone and {done} done");
    }

    /// Gives the states after the last change that was acknowledged, and after the one that was not.
    fn kill_during_a_change(&mut self, mut states: States) -> (States, States) {
        let manager: PackageManagerProxy = self.system.service(PackageManagerProxy::SERVICE_NAME);
        let (daemon, part) = (self.system.daemon_pid(), self.rng.f64());
        let (durations, first_duration) = mpsc::channel::<Duration>();
        thread::scope(|scope| {
            // Measured against the first change, the moments are as well spread on a slow machine.
            scope.spawn(move || {
                let Ok(first) = first_duration.recv() else { return };
                thread::sleep(first.mul_f64(2.0 * part));
                harness::signal(daemon, Signal::SIGKILL);
            });
            let durations = durations;
            loop {
                let (index, began) = (self.rng.usize(..PACKAGES.len()), Instant::now());
                let change = (self.choose)(states[index], &mut self.rng);
                let mut changed = states;
                changed[index] = change.outcome(states[index]);
                match self.make(&manager, PACKAGES[index], change) {
                    Ok(()) => states = changed,
                    Err(error) if error.is_dead_object() => return (states, changed),
                    Err(error) => panic!("{change:?} of {}: {error}", PACKAGES[index]),
                }
                let _ = durations.send(began.elapsed());
            }
        })
    }

    fn make(
        &self,
        manager: &PackageManagerProxy,
        package: &str,
        change: Change,
    ) -> bindery_binder::Result<()> {
        match change {
            Change::Install { version, from_zip } => {
                let request = InstallRequest {
                    path: self.source(package, version, from_zip).to_str().unwrap().to_owned(),
                    replace: true,
                    allow_downgrade: true,
                    ..InstallRequest::default()
                };
                manager.install_package(&request).map(drop)
            }
            Change::Uninstall => manager.delete_package(package, false),
            Change::Grant => manager.grant_runtime_permission(package, CAMERA, 0),
            Change::Revoke => manager.revoke_runtime_permission(package, CAMERA, 0),
            Change::Clear => manager.clear_application_user_data(package, 0),
        }
    }

    fn source(&self, package: &str, version: u32, is_zip: bool) -> PathBuf {
        let extension = if is_zip { ".zip" } else { "" };
        self.system.scratch().join(format!("{package}-{version}{extension}"))
    }

    /// Gives the packages data to lose, and makes room for a first install.
    fn vary(&mut self, states: &mut States) {
        for (package, slot) in PACKAGES.into_iter().zip(states) {
            let Some(state) = slot else { continue };
            fs::write(note(&self.system, package), "").unwrap();
            state.has_note = true;
            if self.rng.u8(..4) == 0 {
                self.system.ok(&["pm", "uninstall", package]);
                *slot = None;
            }
        }
    }
}

#[test]
fn two_hundred_kills_during_installs_and_updates_leave_every_package_whole() {
    Rig::new(Change::install).kill_repeatedly(200);
}

#[test]
fn an_uninstall_grant_revoke_or_clear_is_whole_or_absent_after_a_kill() {
    Rig::new(Change::of_settings).kill_repeatedly(60);
}

#[test]
fn a_commit_of_preferences_is_whole_and_is_kept_once_it_has_returned() {
    let (mut system, mut rng) = (System::boot(), Rng::with_seed(1));
    install_saver(&system);
    let journal = system.home().join("data/0/org.saver/files/journal");
    for _ in 0..15 {
        system.ok(&["am", "startservice", "-n", SAVER, "-a", "endless"]);
        system.wait_idle();
        let processes = descendants(system.daemon_pid());
        thread::sleep(Duration::from_micros(rng.u64(..5_000)));
        harness::signal(system.daemon_pid(), Signal::SIGKILL);
        processes.iter().for_each(|process| harness::wait_for_exit(process.pid));

        let (file, returned) = (saved_preferences(&system), fs::metadata(&journal).unwrap().len());
        let holds = |number| {
            let line = |key| format!(r#"<long name="{key}" value="{number}" />"#);
            file.contains(&line("left")) && file.contains(&line("right"))
        };
        assert!(holds(returned) || holds(returned + 1), "after {returned} commits: {file}");
        assert!(file.ends_with("</map>\n"), "{file}");
        system.reboot();
    }
}

#[test]
fn that_a_package_was_launched_is_stored_without_a_shutdown() {
    let mut system = System::boot();
    system.install_stand_in(&manifest("org.a", r#"<service android:name=".Near"/>"#));
    let watch = Inotify::init(InitFlags::IN_CLOEXEC).unwrap();
    watch.add_watch(&system.home().join("packages/org.a"), AddWatchFlags::IN_MOVED_TO).unwrap();
    system.ok(&["am", "startservice", "org.a/.Near"]);
    harness::wait_until_readable(&watch);
    harness::signal(system.daemon_pid(), Signal::SIGKILL);
    system.reboot();
    assert_eq!(system.json(&["dumpsys", "package", "org.a", "--json"])[0]["stopped"], false);
}
