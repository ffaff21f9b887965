//! The job scheduler against simulated apps and clocks.

mod boots;
mod random;
mod rules;

use std::time::Duration;

use bindery_binder::Exception;
use bindery_proto::ComponentName;

use super::*;
use crate::manager::Caller;
use crate::manager::testing::{Rig, manifest};

const APPS: [&str; 3] = ["org.a", "org.b", "org.c"];
const SECOND: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(3_600);
/// What the wall clock shows at the first boot.
const TODAY: Duration = Duration::from_secs(1_800_000_000);

fn rig() -> Rig {
    let permissions = r#"<uses-permission android:name="android.permission.RECEIVE_BOOT_COMPLETED"/>
        <uses-permission android:name="android.permission.ACCESS_NETWORK_STATE"/>"#;
    let services = r#"<service android:name=".Open"/>
        <service android:name=".Work" android:permission="android.permission.BIND_JOB_SERVICE"/>"#;
    let mut manifests = Vec::from(APPS.map(|package| manifest(package, permissions, services)));
    manifests.push(manifest("org.bare", r#"<uses-sdk android:targetSdkVersion="34"/>"#, services));
    let mut rig = Rig::new(&manifests);
    rig.read_clocks(TODAY, MINUTE);
    rig
}

fn job(package: &str, id: i32) -> JobInfo {
    JobInfo::new(id, ComponentName::new(package, ".Work"))
}

fn try_schedule(rig: &mut Rig, package: &str, job: JobInfo) -> Result<(), Exception> {
    let caller = rig.app(package);
    rig.event(|it, env| it.jobs.schedule(env, &caller, job))
}

fn schedule(rig: &mut Rig, job: JobInfo) {
    let package = job.service.package().to_owned();
    try_schedule(rig, &package, job).unwrap();
}

/// The callbacks for jobs since the last time, once the apps have done all.
fn callbacks(rig: &mut Rig) -> Vec<String> {
    let all = rig.run();
    all.iter()
        .filter_map(|it| it.strip_prefix("Work.on"))
        .filter(|it| it.contains("Job"))
        .map(str::to_owned)
        .collect()
}

/// Ends the oldest run, as its app would.
fn finish(rig: &mut Rig, retry: bool) {
    let (&id, run) = rig.manager.jobs.runs.first_key_value().expect("no job runs");
    let process = run.hold.process;
    rig.event(|it, env| it.jobs.on_finished(env, process, id, retry));
}

fn set_network(rig: &mut Rig, is_up: bool) {
    rig.event(|it, env| it.jobs.on_network(env, is_up));
}

fn change_package(rig: &mut Rig, package: &str, kind: ChangeKind) {
    let uid = rig.packages.uid(package, 0).unwrap();
    let change = PackageChange { package: package.to_owned(), uid, kind };
    rig.event(|it, env| it.end_package(env, package, 0));
    rig.event(|it, env| it.on_package_changed(env, &change));
}

fn run_now(rig: &mut Rig, caller: &Caller, package: &str, force: bool) -> Result<(), Exception> {
    let job = Selection { package: package.to_owned(), user: 0, id: Some(1) };
    rig.event(|it, env| it.jobs.run_now(env, caller, job, force))
}

/// How long it is until the first job's window opens.
fn wait(rig: &mut Rig) -> Duration {
    let dump = rig.event(|it, env| it.jobs.dump(env));
    Duration::from_millis(dump[0]["earliest_in_ms"].as_u64().expect("there is no job"))
}
