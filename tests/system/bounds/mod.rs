//! What an app can take of the machine: memory, tasks, the CPU and the disk.

mod disk;
mod groups;
mod sys;
mod tripwire;

use std::fs;
use std::os::unix::fs::chown;
use std::path::Path;
use std::process::Command;

use bindery_app::content::ContentResolver;
use bindery_proto::Uri;
use bindery_proto::host::Home;
use serde_json::Value;

use crate::harness::{System, manifest};
use crate::health::eventually;

const TREE: &str = "/sys/fs/cgroup";
const ROOT: u32 = 0;
const NOBODY: u32 = 65534;

/// The provider of `tests/apps/greedy.rs`, with components of `tests/apps/health`.
fn install(system: &System, package: &str) {
    let components = format!(
        r#"<activity android:name="test.health.Main" android:exported="true"/>
        <service android:name="test.health.Worker" android:exported="true"/>
        <service android:name="test.health.Hermit" android:isolatedProcess="true"/>
        <provider android:name="test.greedy.Orders" android:authorities="{package}"/>"#
    );
    system.install_test_app(&manifest(package, &components));
}

/// What the app says to it. None if it dies before it has answered.
fn try_order(system: &System, package: &str, order: &str, arg: &str) -> Option<String> {
    let resolver = ContentResolver::new(&system.connect()).unwrap();
    let uri = Uri::parse(&format!("content://{package}"));
    let reply = resolver.call(&uri, order, Some(arg), None).ok()??;
    reply.get::<&str>("said").map(str::to_owned)
}

#[track_caller]
fn order(system: &System, package: &str, order: &str, arg: &str) -> String {
    try_order(system, package, order, arg).expect(order)
}

/// The record of the end of this process, once there is one.
#[track_caller]
fn wait_for_exit_record(system: &System, pid: i32) -> Value {
    let mut record = None;
    crate::harness::wait_for_exit(pid);
    eventually("the exit is recorded", || {
        let exits = system.json(&["dumpsys", "activity", "exit-info", "--json"]);
        record = exits.as_array().unwrap().iter().find(|it| it["pid"] == pid).cloned();
        record.is_some()
    });
    record.unwrap()
}

/// What `doctor` says of one bound of the running system: whether it is in force, and the detail.
#[track_caller]
fn bound(system: &System, name: &str) -> (bool, String) {
    let findings = system.json(&["doctor", "--json"]);
    let bounds = findings["running"]["bounds"].as_array().unwrap();
    let row = bounds.iter().find(|row| row["name"] == name).expect(name);
    (row["in_force"] == true, row["detail"].as_str().unwrap().to_owned())
}

fn boot_as(system: &mut System, owner: u32, group: &Path, settings: &[&str]) {
    let command = boot_command(system, owner, group, settings);
    system.reboot_by(command);
}

/// In a virtual machine: `bindery boot` as this user, and in this control group.
fn boot_command(system: &System, owner: u32, group: &Path, settings: &[&str]) -> Command {
    fs::create_dir_all(system.home()).unwrap();
    for folder in [system.scratch(), system.home()] {
        chown(folder, Some(owner), Some(owner)).unwrap();
    }
    let script = format!(r#"echo 0 > "$0"/cgroup.procs && exec nsenter -S{owner} -G{owner} "$@""#);
    let mut command = Command::new("sh");
    command.args(["-c", &script]).arg(group).arg(env!("CARGO_BIN_EXE_bindery"));
    command.args(["boot", "--until-stdin-closes"]).env(Home::VARIABLE, system.home());
    command.args(settings.iter().map(|setting| format!("--set={setting}")));
    command
}
