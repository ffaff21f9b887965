//! A home on a disk that is really full: a small tmpfs that only the test sees.
//!
//! A mount needs a namespace, and a process with threads cannot make one. So each test runs itself
//! once more under `unshare`. Where the kernel allows no user namespace, it says so and passes.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::process::Command;
use std::{env, thread};

use nix::sys::statvfs::statvfs;

use super::*;
use crate::harness::{self, test_apps};

const DISK_VARIABLE: &str = "BINDERY_TEST_DISK";
const PAGE: u64 = 4096;
const LARGEST_DISK: u64 = 256 << 20;

/// The file that takes up the disk's free space.
struct Ballast(File);

impl Ballast {
    fn fill(disk: &Path) -> Self {
        let facts = statvfs(disk).unwrap();
        assert!(facts.blocks() * facts.fragment_size() <= LARGEST_DISK, "{disk:?} is a real disk");
        let file = File::options().append(true).create(true).open(disk.join("ballast")).unwrap();
        let mut ballast = Self(file);
        ballast.top_up();
        ballast
    }

    fn top_up(&mut self) {
        let error = loop {
            if let Err(error) = self.0.write_all(&[0; 1 << 16]) {
                break error;
            }
        };
        assert_eq!(error.kind(), ErrorKind::StorageFull);
    }

    fn free(&self, pages: u64) {
        self.0.set_len(self.0.metadata().unwrap().len() - pages * PAGE).unwrap();
    }
}

fn on_a_small_disk(spare_bytes: u64, test: impl FnOnce(System, &Path)) {
    if let Some(disk) = env::var_os(DISK_VARIABLE).map(PathBuf::from) {
        let home = disk.join("home");
        fs::create_dir(&home).unwrap();
        // The namespace has one uid, and looks like root's.
        fs::write(home.join("bindery.conf"), "isolation = off").unwrap();
        return test(System::boot_in(home), &disk);
    }
    let (disk, size) = (tempfile::tempdir().unwrap(), spare_bytes + (1 << 20));
    let mount = format!(r#"mount -t tmpfs -o size={size} tmpfs "${DISK_VARIABLE}" && exec "$@""#);
    let in_namespace = || {
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-c", &mount, "sh"]);
        command.env(DISK_VARIABLE, disk.path());
        command
    };
    match in_namespace().arg("true").output() {
        Ok(trial) if trial.status.success() => {}
        refusal => return bindery_skip::skip(format!("no tmpfs can be mounted: {refusal:?}")),
    }
    let mut command = in_namespace();
    command.arg(env::current_exe().unwrap()).args(["--exact", thread::current().name().unwrap()]);
    let output = harness::finish(command);
    assert!(output.stdout.contains("ok. 1 passed"), "{}{}", output.stdout, output.stderr);
}

#[test]
fn an_install_or_update_that_runs_out_of_room_at_any_page_changes_nothing() {
    on_a_small_disk(0, |system, disk| {
        let folder = write_app(system.scratch(), "org.a", 1);
        let (update, zip) = (write_app(system.scratch(), "org.a", 2), system.scratch().join("zip"));
        system.ok(&["pack", update.to_str().unwrap(), "-o", zip.to_str().unwrap()]);

        for (source, version) in [(folder, 1), (zip, 2)] {
            let (before, ballast) = (observe(&system, ["org.a"]), Ballast::fill(disk));
            let mut refusals = 0;
            loop {
                let output = system.run(&["pm", "install", "-r", source.to_str().unwrap()]);
                if output.status == 0 {
                    break;
                }
                let expected = "Failure [INSTALL_FAILED_INSUFFICIENT_STORAGE";
                assert!(output.stderr.starts_with(expected), "{output:?}");
                assert_eq!(observe(&system, ["org.a"]), before);
                assert_no_leftovers(&system);
                ballast.free(1);
                refusals += 1;
            }
            assert!(refusals > 0);
            assert_eq!(observe(&system, ["org.a"])[0].unwrap().version, version);
            assert_no_leftovers(&system);
        }
    });
}

#[test]
fn a_snapshot_or_a_rollback_that_runs_out_of_room_at_any_page_changes_nothing() {
    on_a_small_disk(0, |mut system, disk| {
        system.reboot_with(|boot| boot.args(["--set", "disk.reserve=0"]));
        let [old, new] = [1, 2].map(|version| write_app(system.scratch(), "org.a", version));
        system.ok(&["pm", "install", old.to_str().unwrap()]);
        let (note, text) = (note(&system, "org.a"), "old".repeat(8_000));
        fs::write(&note, &text).unwrap();
        let snapshots =
            || fs::read_dir(disk.join("home/data/.snapshots/0")).map_or(0, Iterator::count);

        let update = ["pm", "install", "-r", "--enable-rollback", new.to_str().unwrap()];
        for (change, kept) in [(&update[..], 0), (&["pm", "rollback-app", "org.a"], 1)] {
            let (before, ballast) = (observe(&system, ["org.a"]), Ballast::fill(disk));
            let refusals =
                std::iter::repeat_with(|| system.run(change)).take_while(|it| it.status != 0);
            let refusals = refusals.map(|output| {
                assert!(output.stderr.contains("INSUFFICIENT_STORAGE"), "{output:?}");
                assert_eq!((observe(&system, ["org.a"]), snapshots()), (before, kept));
                ballast.free(1);
            });
            assert!(refusals.count() > 0);
            assert_eq!(fs::read_to_string(&note).unwrap(), text);
            fs::remove_file(&note).unwrap();
        }
        assert_eq!((observe(&system, ["org.a"])[0].unwrap().version, snapshots()), (1, 0));
        assert_no_leftovers(&system);
    });
}

#[test]
fn a_full_disk_refuses_a_grant_but_boots_and_lets_the_owner_make_room() {
    on_a_small_disk(0, |mut system, disk| {
        let packages = ["org.a", "org.b"];
        for package in packages {
            let folder = write_app(system.scratch(), package, 1);
            system.ok(&["pm", "install", folder.to_str().unwrap()]);
            fs::write(note(&system, package), "").unwrap();
        }
        system.ok(&["pm", "grant", "org.b", CAMERA]);
        let (before, mut ballast) = (observe(&system, packages), Ballast::fill(disk));

        for change in [
            &["pm", "grant", "org.a", CAMERA][..],
            &["pm", "revoke", "org.b", CAMERA],
            &["pm", "uninstall", "-k", "org.a"],
            &["pm", "create-user", "Guest"],
        ] {
            let output = system.run(change);
            assert!(output.status == 1 && output.stderr.contains("No space left"), "{output:?}");
            assert_eq!(observe(&system, packages), before, "{change:?}");
        }
        assert!(!system.home().join("users.new").exists());
        system.reboot();
        assert_eq!(observe(&system, packages), before);

        // The note is empty, so this frees nothing, and the record cannot be stored yet.
        system.ok(&["pm", "clear", "org.b"]);
        let cleared = Some(State { version: 1, is_granted: false, has_note: false });
        system.reboot();
        assert_eq!(observe(&system, packages), [before[0], cleared]);
        ballast.top_up();
        system.ok(&["pm", "uninstall", "org.a"]);
        system.reboot();
        assert_eq!(observe(&system, packages), [None, cleared]);
        assert_no_leftovers(&system);
    });
}

#[test]
fn a_commit_of_preferences_that_does_not_fit_fails_and_keeps_the_old_file() {
    on_a_small_disk(fs::metadata(test_apps()).unwrap().len(), |system, disk| {
        install_saver(&system);
        let commit = |text| system.ok(&["am", "startservice", "-n", SAVER, "-a", text]);
        commit("old");
        system.wait_for_log("Committed old");
        let (before, ballast) = (saved_preferences(&system), Ballast::fill(disk));

        // Room for a part of it.
        ballast.free(2);
        commit("new");
        let refusal = system.wait_for_log("Could not commit new").message;
        assert!(refusal.contains("saved.xml") && refusal.contains("No space left"), "{refusal}");
        assert!(saved_preferences(&system) == before);

        ballast.free(16);
        commit("newer");
        system.wait_for_log("Committed newer");
        assert!(saved_preferences(&system).contains("newernewer"));
    });
}
