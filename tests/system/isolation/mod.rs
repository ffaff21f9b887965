//! Isolation: an app tries all that it must not do, under each set of layers and under none.
//!
//! The tests hold a system to what `bindery doctor` says is in force. Where this machine lacks a
//! layer they leave out what needs it, and say so.

mod allowances;
#[path = "../../apps/intruder/attempt.rs"]
mod attempt;
mod callers;
mod deep_folders;
mod devices;
mod doctor;
mod honest;
mod name_servers;
mod rig;
mod sys;
mod trials;

use std::fs;

use bindery_server::internal::IsolationReport;
use bindery_skip::skip;

use self::attempt::Attempt;
use self::rig::{Intruder, Rig};
use self::trials::{Guard, Targets};
use crate::harness::{self, Signal};
use crate::zygote::parent;

/// As on the kernels and in the containers that lack these layers.
const WITHOUT: [&str; 8] = [
    "",
    "namespaces",
    "landlock",
    "landlock-scopes",
    "seccomp",
    "uids",
    "seccomp,namespaces",
    "landlock,namespaces",
];

const TASKS: usize = 128;

#[test]
fn apps_are_kept_in() {
    check_everything(Rig::new());
}

#[test]
fn apps_are_kept_in_also_without_root() {
    as_ordinary_user(check_everything);
}

#[test]
fn wrapped_programs_are_kept_in() {
    check_wrapped(Rig::new());
}

#[test]
fn wrapped_programs_are_kept_in_also_without_root() {
    as_ordinary_user(check_wrapped);
}

fn check_wrapped(mut rig: Rig) {
    let targets = Targets::new(&rig);
    rig.install_wrapped();
    for without in WITHOUT {
        let mut settings = targets.grants();
        settings.push(format!("isolation.without={without}"));
        settings.push(format!("isolation.tmp-bytes={}", allowances::TMP_BYTES));
        let report = rig.boot(&settings);
        check_forbidden(&rig, &targets, &report, without);
        check_permitted(&rig, &targets, without);
        check_descriptors(&rig);
        allowances::check(&rig, &report, without);
    }
    check_without_isolation(&mut rig, &targets);
}

fn as_ordinary_user(check: fn(Rig)) {
    if !nix::unistd::geteuid().is_root() {
        return skip("not run as root, so nothing is tested as root");
    }
    match Rig::of_ordinary_user() {
        Ok(rig) => check(rig),
        Err(error) => skip(format!("nothing is tested as an ordinary user: {error}")),
    }
}

fn check_everything(mut rig: Rig) {
    let (allowed, targets) = (rig.allowed(), Targets::new(&rig));
    for protection in allowed.missing() {
        let (name, needs) = (&protection.name, &protection.needs);
        skip(format!("{name} is not tested as uid {}, since it needs {needs}", rig.uid()));
    }
    check_required(&rig, &allowed);
    rig.install();

    for without in WITHOUT {
        let report =
            rig.boot(&[targets.grants(), vec![format!("isolation.without={without}")]].concat());
        check_report(&report, &allowed, without);
        check_forbidden(&rig, &targets, &report, without);
        check_permitted(&rig, &targets, without);
        check_descriptors(&rig);
        check_children(&rig);
    }
    check_tasks(&mut rig);
    // Last, since now the files are really changed.
    check_without_isolation(&mut rig, &targets);
    check_children(&rig);
}

fn check_required(rig: &Rig, allowed: &IsolationReport) {
    let boot = |without: &str| {
        let without = format!("--set=isolation.without={without}");
        let args = ["boot", "--until-stdin-closes", "--set=isolation=required", &without];
        harness::finish(rig.bindery(&args))
    };
    let output = boot("");
    let has_booted = output.stdout.contains("Bindery is running");
    assert_eq!(has_booted, allowed.missing().count() == 0, "{output:?}");

    let output = boot("seccomp");
    assert_eq!((output.status, output.stdout.as_str()), (1, ""), "{output:?}");
    for words in ["isolation is required", "keyrings", "no seccomp", "bindery doctor"] {
        assert!(output.stderr.contains(words), "{output:?}");
    }
}

/// Keeps the other checks from passing on a report that promises nothing.
fn check_report(report: &IsolationReport, allowed: &IsolationReport, without: &str) {
    let has = |name| report.layers.iter().any(|layer| layer.name == name && layer.in_force);
    assert!(!without.split(',').any(has), "{report:#?}");
    if without.is_empty() {
        assert_eq!((&report.layers, &report.protections), (&allowed.layers, &allowed.protections));
    }
    if ["landlock", "landlock-scopes", "seccomp"].into_iter().all(has) {
        assert!(report.missing().all(|it| it.name == "tasks"), "{report:#?}");
    }
}

fn check_forbidden(rig: &Rig, targets: &Targets, report: &IsolationReport, without: &str) {
    let mut trials = trials::forbidden(rig, targets);
    trials.retain(|trial| trial.guard.is_in_force(report));
    let outcomes = rig.make_all(&trials);
    let escapes: Vec<_> = outcomes.iter().filter(|(_, outcome)| outcome.is_ok()).collect();
    assert!(escapes.is_empty(), "without {without:?}, these succeeded: {escapes:#?}");
}

fn check_permitted(rig: &Rig, targets: &Targets, without: &str) {
    for (intruder, attempts) in trials::permitted(rig, targets) {
        for (attempt, outcome) in attempts.iter().zip(rig.make(intruder, &attempts)) {
            assert!(outcome.is_ok(), "without {without:?}, {attempt:?}: {outcome:?}");
        }
    }
}

/// The forker holds namespaces and a writable mount, which would lead out of the view.
fn check_descriptors(rig: &Rig) {
    let app = rig.pid_of(Intruder::Offline);
    for pid in [app, parent(app)] {
        for fd in fs::read_dir(format!("/proc/{pid}/fd")).unwrap().flatten() {
            let target = fs::read_link(fd.path()).unwrap_or_default().display().to_string();
            let is_namespace = target.starts_with("mnt:") || target.starts_with("user:");
            assert!(!is_namespace && !fd.path().is_dir(), "process {pid} holds {target}");
        }
    }
}

/// They end with their app whatever the setting, so the control is that they outlive their parent.
fn check_children(rig: &Rig) {
    let said = rig.make(Intruder::Offline, &[Attempt::Detach]).remove(0).unwrap();
    let (app, detached) = (rig.pid_of(Intruder::Offline), said.trim().parse().unwrap());
    assert_eq!(parent(detached), app);
    harness::signal(app, Signal::SIGKILL);
    harness::wait_for_exit(detached);
}

/// With an isolated process, since as root the first app ids are those of every other test too.
fn check_tasks(rig: &mut Rig) {
    let report = rig.boot(&[format!("isolation.tasks={TASKS}")]);
    if Guard::Protection("tasks").is_in_force(&report) {
        let attempts = [Attempt::StartThreads(TASKS / 8), Attempt::StartThreads(TASKS)];
        let outcomes = rig.make(Intruder::Isolated, &attempts);
        assert!(matches!(outcomes[..], [Ok(_), Err(_)]), "{outcomes:?}");
    }
}

/// The control: nothing but the sandbox made those attempts fail.
fn check_without_isolation(rig: &mut Rig, targets: &Targets) {
    let report = rig.boot(&["isolation=off".to_owned(), format!("isolation.tasks={TASKS}")]);
    assert_eq!(report.missing().count(), report.protections.len());
    assert!(rig.make(Intruder::Isolated, &[Attempt::StartThreads(TASKS)])[0].is_ok());

    for (trial, outcome) in rig.make_all(&trials::forbidden(rig, targets)) {
        let (attempt, Err(error)) = (&trial.attempt, outcome) else { continue };
        assert!(trial.machine_may_refuse(), "with isolation off, {trial:?}: {error}");
        skip(format!("{attempt:?} proves nothing, since this machine refuses it too: {error}"));
    }
}
