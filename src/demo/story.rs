//! What the demo does, and what must follow from it.

use std::collections::BTreeSet;

use anyhow::Result;
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult};
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::host::path_to_text;
use bindery_proto::view::KeyCode;
use bindery_proto::{Intent, IntentFlags};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::hands::Hands;
use super::stage::Stage;
use super::witness::Witness;
use crate::system::System;

const VIEWER: &str = "org.example.viewer";
const LAUNCHER: &str = bindery_launcher::PACKAGE;
const PROVIDER: &str = "org.example.counter";
const SERVICE: &str = "org.example.counter:service";

/// The pids of the three processes.
#[derive(Clone, Copy)]
struct Cast {
    viewer: i32,
    provider: i32,
    service: i32,
}

pub(super) fn tell(stage: &Stage, system: &System, witness: &mut Witness) -> Result<()> {
    let manager = system.activity_manager()?;
    witness.part("A new system boots, and two apps and the launcher are installed", |witness| {
        install(stage, system, witness)
    })?;
    let cast = witness
        .part("Viewer starts, binds to Counter's service and calls it", |witness| {
            first_call(&manager, witness)
        })?;
    let cast = witness
        .part("The service's process is killed, and a second later it is back", |witness| {
            kill_and_reconnect(&manager, cast, witness)
        })?;
    witness.part("A tap on Viewer's button shows up on Counter's screen", |witness| {
        tap_and_look(&Hands::new(system)?, cast, witness)
    })
}

fn install(stage: &Stage, system: &System, witness: &mut Witness) -> Result<()> {
    let packages = system.package_manager()?;
    let mut names = Vec::new();
    for folder in &stage.apps {
        let request = InstallRequest { path: path_to_text(folder), ..InstallRequest::default() };
        let installed = packages.install_package(&request)?;
        let warnings = &installed.warnings;
        witness.check(warnings.is_empty(), format_args!("a clean install, not {warnings:?}"))?;
        names.push(installed.package_name.rsplit('.').next().unwrap_or_default().to_owned());
    }
    crate::pm::system_apps::LAUNCHER.grant_permissions(system)?;
    witness.note(stage.daemon_pid, "system", names.join(", "));
    Ok(())
}

fn first_call(manager: &ActivityManagerProxy, witness: &mut Witness) -> Result<Cast> {
    let intent = Intent::new().component("org.example.viewer/.Main")?;
    let intent = intent.flags(IntentFlags::ACTIVITY_NEW_TASK);
    let result = manager.start_activity(&StartRequest { intent, ..StartRequest::default() })?;
    witness.check(result == StartResult::SUCCESS, format_args!("a start, not {result:?}"))?;

    let viewer = witness.expect(VIEWER, "Main.onResume", "forked from its zygote")?;
    let service = witness.expect(SERVICE, "CounterService.onBind", "started on demand")?;
    witness.expect(VIEWER, "Main.onServiceConnected", "passes a callback")?;
    let provider = witness.expect(PROVIDER, "History.insert", "a provider keeps the count")?;
    let cast = Cast { viewer, provider, service };
    for (process, what) in signs_of_count(cast, 1, &format!("1 by {service}")) {
        witness.expect(process, &what, "")?;
    }
    check_running(manager, cast, witness)?;
    Ok(cast)
}

fn kill_and_reconnect(
    manager: &ActivityManagerProxy,
    before: Cast,
    witness: &mut Witness,
) -> Result<Cast> {
    witness.note(before.service, SERVICE, "SIGKILL");
    kill(Pid::from_raw(before.service), Signal::SIGKILL)?;

    witness.expect(VIEWER, "Main.onServiceDisconnected", "still bound")?;
    let service = witness.expect(SERVICE, "CounterService.onBind", "in a new process")?;
    witness.check(service != before.service, "a new process for the service")?;
    let viewer = witness.expect(VIEWER, "Main.onServiceConnected", "by itself")?;
    witness.check(viewer == before.viewer, "Viewer to survive")?;

    let after = Cast { service, ..before };
    witness.expect(VIEWER, "increment() returned 2", "")?;
    let history = format!("1 by {}, 2 by {service}", before.service);
    for (process, what) in signs_of_count(after, 2, &history) {
        witness.expect_silently(process, &what)?;
    }
    check_running(manager, after, witness)?;
    Ok(after)
}

fn tap_and_look(hands: &Hands<'_>, cast: Cast, witness: &mut Witness) -> Result<()> {
    hands.expect_marks(2)?;
    let (x, y) = hands.tap("org.example.viewer/.Main", "Add one")?;
    witness.expect(VIEWER, "increment() returned 3", &format!("for a tap at {x}, {y}"))?;
    hands.expect_marks(3)?;

    hands.press(KeyCode::HOME)?;
    witness.expect(LAUNCHER, "Home.onResume", "a tap on the notification")?;
    hands.expect_marks(0)?;
    hands.tap("bindery.launcher/.Home", "The count is 3")?;
    let pid = witness.expect_silently(PROVIDER, "Board.onResume")?;
    witness.check(pid == cast.provider, "Counter's screen in its provider's process")?;
    let pixels = hands.expect_marks(3)?;
    witness.note(pid, PROVIDER, format_args!("draws 3 squares: {pixels} green pixels seen"));
    Ok(())
}

/// One call, and the four ways in which its result reaches the viewer.
fn signs_of_count(cast: Cast, count: i32, history: &str) -> [(&'static str, String); 5] {
    [
        (SERVICE, format!("called by {VIEWER}, pid {}", cast.viewer)),
        (VIEWER, format!("increment() returned {count}")),
        (VIEWER, format!("callback: the count is {count}")),
        (VIEWER, format!("broadcast: the count is {count}")),
        (VIEWER, format!("history: {history}")),
    ]
}

fn check_running(manager: &ActivityManagerProxy, cast: Cast, witness: &mut Witness) -> Result<()> {
    let listed: Vec<serde_json::Value> = serde_json::from_str(&manager.dump("processes")?)?;
    let running: BTreeSet<_> = listed.iter().filter_map(|it| it["pid"].as_i64()).collect();
    let expected = BTreeSet::from([cast.viewer, cast.provider, cast.service].map(i64::from));
    let expectation = format_args!("the three processes {expected:?}, but found {running:?}");
    witness.check(running.len() == 3 && running == expected, expectation)
}
