//! The bound on what an app stores, and the reserve. Whatever fills a disk runs in a virtual machine.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use nix::sys::statvfs::statvfs;

use super::*;
use crate::harness::finish;
use crate::harness::vm::Machine;

const GREEDY: &str = "org.greedy";
const INNOCENT: &str = "org.innocent";
const MIB: u64 = 1 << 20;

fn files_of(system: &System, package: &str) -> PathBuf {
    system.home().join("data/0").join(package).join("files")
}

fn disk_usage(system: &System, package: &str) -> Value {
    let dump = system.json(&["dumpsys", "quota", "--json"]);
    let own = dump.as_array().unwrap().iter().find(|it| it["package"] == package);
    own.map_or(Value::Null, |it| it["disk"].clone())
}

/// Has the app write a little, and waits until the system knows of that.
fn start(system: &System, package: &str) -> i32 {
    assert_eq!(order(system, package, "note", ""), "ok");
    eventually("the note is measured", || disk_usage(system, package)["bytes"].as_u64() > Some(0));
    system.pid_of(package).unwrap()
}

/// Has the greedy app do this, and expects it to be stopped for breaking the setting `key`.
#[track_caller]
fn expect_stop(system: &System, deed: &str, key: &str) {
    let pid = start(system, GREEDY);
    try_order(system, GREEDY, deed, "");
    let record = wait_for_exit_record(system, pid);
    assert_eq!(record["reason"], "EXCESSIVE_RESOURCE_USAGE", "{record}");
    assert!(record["description"].as_str().unwrap().contains(key), "{record}");
    assert!(system.wait_for_log("Stopping org.greedy for user 0").message.contains(key));
    system.clear_logs();
}

#[test]
fn an_app_that_stores_too_much_in_any_way_is_stopped() {
    let system = System::boot_with(&["disk.app-bytes=8MiB", "disk.app-files=200"]);
    install(&system, GREEDY);
    for (deed, key) in [
        ("fill", "disk.app-bytes"),
        ("fill-unnamed", "disk.app-bytes"),
        ("litter", "disk.app-files"),
    ] {
        expect_stop(&system, deed, key);
        system.ok(&["pm", "clear", GREEDY]);
        eventually("it starts afresh", || {
            let usage = disk_usage(&system, GREEDY);
            usage["files"] == 0 && usage["byte_limit"] == 8 * MIB && usage["file_limit"] == 200
        });
    }
}

#[test]
fn an_app_that_has_more_than_its_bound_can_use_it_but_not_add_much() {
    let mut system = System::boot_with(&["disk.app-bytes=2MiB"]);
    install(&system, GREEDY);
    system.shutdown();
    fs::create_dir_all(files_of(&system, GREEDY)).unwrap();
    fs::write(files_of(&system, GREEDY).join("old"), vec![1; 6 << 20]).unwrap();
    system.reboot();
    eventually("it is measured", || {
        disk_usage(&system, GREEDY)["bytes"].as_u64() > Some(6 * MIB - 1)
    });
    let before = disk_usage(&system, GREEDY)["bytes"].clone();

    let pid = start(&system, GREEDY);
    eventually("it is measured again", || disk_usage(&system, GREEDY)["bytes"] != before);
    assert_eq!(order(&system, GREEDY, "read", "old"), "ok");
    assert_eq!(system.pid_of(GREEDY), Some(pid));
    expect_stop(&system, "fill", "disk.app-bytes");
    assert_eq!(order(&system, GREEDY, "remove", "old"), "ok");
}

#[test]
fn a_small_disk_keeps_room_for_the_system_and_the_other_apps() {
    let options = ["-O", "quota", "-N", "2000", "-m", "0"];
    Machine::default().disk("64M", &options).disk("64M", &options).run(|| {
        the_reserve_is_kept_without_root(&mount("/dev/vda", "defaults"));
        the_kernel_refuses_writes_where_it_has_quotas(&mount("/dev/vdb", "usrquota"));
    });
}

fn mount(device: &str, options: &str) -> PathBuf {
    let folder = Path::new("/mnt").join(Path::new(device).file_name().unwrap());
    fs::create_dir(&folder).unwrap();
    let mut mount = Command::new("mount");
    mount.args(["-t", "ext4", "-o", options, device]).arg(&folder);
    assert_eq!(finish(mount).stderr, "");
    folder
}

fn the_reserve_is_kept_without_root(disk: &Path) {
    let mut system = System::unbooted_in(disk.join("home"));
    let settings = ["disk.app-bytes=1GiB", "disk.app-files=100000"];
    boot_as(&mut system, NOBODY, Path::new(TREE), &settings);
    assert_eq!(bound(&system, "disk-quota"), (false, "it needs the layer uids".to_owned()));
    install(&system, GREEDY);
    install(&system, INNOCENT);
    let innocent = start(&system, INNOCENT);

    for deed in ["litter", "fill"] {
        system.ok(&["pm", "clear", GREEDY]);
        expect_stop(&system, deed, "disk.reserve");
        eventually("there is room", || {
            let facts = statvfs(disk).unwrap();
            facts.blocks_available() * facts.fragment_size() > MIB && facts.files_available() > 1
        });
        fs::remove_file(files_of(&system, INNOCENT).join("note")).unwrap();
        assert_eq!(order(&system, INNOCENT, "note", ""), "ok");
    }

    // Nobody can be stopped for what is no app's.
    let mut stranger = File::create(disk.join("stranger")).unwrap();
    let mut fill = || {
        let full = std::iter::repeat_with(|| stranger.write_all(&[1; 1024])).find_map(Result::err);
        assert_eq!(full.unwrap().kind(), ErrorKind::StorageFull);
    };
    fill();
    let pieces = || fs::read_dir(system.home().join("ballast")).unwrap().count();
    let before = pieces();
    system.ok(&["pm", "disable", "org.greedy/test.health.Main"]);
    assert!(pieces() < before);

    fill();
    system.create_channel();
    let journal = system.home().join("notification-channels.journal");
    eventually("the channel is stored", || {
        fs::read_to_string(&journal).is_ok_and(|it| it.contains("News"))
    });
    assert_eq!(system.pid_of(INNOCENT), Some(innocent));
}

fn the_kernel_refuses_writes_where_it_has_quotas(disk: &Path) {
    let mut system = System::unbooted_in(disk.join("home"));
    boot_as(&mut system, ROOT, Path::new(TREE), &["disk.app-bytes=4MiB", "rollback.bytes=1GiB"]);
    assert!(bound(&system, "disk-quota").0);
    install(&system, GREEDY);
    let pid = start(&system, GREEDY);
    assert!(order(&system, GREEDY, "write", "").contains("quota exceeded"));
    let size = fs::metadata(files_of(&system, GREEDY).join("large")).unwrap().len();
    assert!((3 * MIB..4 * MIB).contains(&size), "{size}");
    eventually("it is measured", || disk_usage(&system, GREEDY)["bytes"].as_u64() > Some(size));
    assert_eq!(system.pid_of(GREEDY), Some(pid));

    // A snapshot is the same uid's, and must not use up the app's quota.
    let update = system.scratch().join("update");
    let code =
        PathBuf::from(system.ok(&["pm", "path", GREEDY]).trim().trim_start_matches("package:"));
    fs::create_dir(&update).unwrap();
    fs::copy(code.join("AndroidManifest.xml"), update.join("AndroidManifest.xml")).unwrap();
    std::os::unix::fs::symlink(crate::harness::test_apps(), update.join("app")).unwrap();
    system.ok(&["pm", "install", "-r", "--enable-rollback", update.to_str().unwrap()]);
    assert_eq!(order(&system, GREEDY, "remove", "large"), "ok");
    eventually("it can write again", || order(&system, GREEDY, "note", "") == "ok");
}
