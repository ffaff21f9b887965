//! Agents that answer at random, out of turn or never, in processes that die at any point.

use std::fs::File;

use bindery_binder::{Binder, Interface};
use proptest::prelude::*;

use super::*;
use crate::manager::testing::{Rig, check_cases};

const PACKAGE: &str = "org.one";
const MANIFEST: &str = "<manifest package='org.one'><application android:name='.App'>
    <provider android:name='.Store' android:authorities='store'/></application></manifest>";
const MODES: [BackupMode; 4] =
    [BackupMode::INCREMENTAL, BackupMode::FULL, BackupMode::RESTORE, BackupMode::RESTORE_FULL];

#[derive(Clone, Debug)]
enum Event {
    Bind(BackupMode),
    /// Something else wants the process.
    Launch,
    Connect(bool),
    Complete,
    Disconnect,
    Step,
    Exit,
    Crash,
    ForceStop,
    Timer,
}

fn event() -> impl Strategy<Value = Event> {
    prop_oneof![
        4 => prop::sample::select(&MODES[..]).prop_map(Event::Bind),
        4 => prop::bool::weighted(0.8).prop_map(Event::Connect),
        4 => Just(Event::Complete),
        4 => Just(Event::Disconnect),
        6 => Just(Event::Step),
        1 => Just(Event::Launch),
        1 => Just(Event::Exit),
        1 => Just(Event::Crash),
        1 => Just(Event::ForceStop),
        1 => Just(Event::Timer),
    ]
}

fn bind(rig: &mut Rig, mode: BackupMode) -> Option<Ticket> {
    let file = ParcelFileDescriptor::new(File::open("/dev/null").unwrap());
    let transfer = Transfer { input: file.clone(), output: file, version_code: 1 };
    let application = rig.packages.application_info(PACKAGE, 0).unwrap();
    let (request, ticket) = (AgentRequest { application, mode, transfer }, rig.ticket());
    rig.event(|manager, env| manager.backups.bind_backup_agent(env, request, ticket)).ok()?;
    Some(ticket)
}

/// Gives the ticket of a caller who now waits.
fn apply(rig: &mut Rig, event: &Event) -> Option<Ticket> {
    let attached = rig.process(PACKAGE).filter(|id| rig.shared.processes.is_attached(*id));
    match *event {
        Event::Bind(mode) => return bind(rig, mode),
        Event::Launch => _ = rig.app(PACKAGE),
        Event::Connect(exists) => {
            let (id, agent) = (attached?, BackupAgentProxy::from_binder(Binder::token()));
            rig.event(|it, env| it.backups.agent_connected(env, id, exists.then_some(agent)));
        }
        Event::Complete => {
            let id = attached?;
            rig.event(|it, env| it.backups.op_complete(env, id, BackupResult::default()));
        }
        Event::Disconnect => {
            let id = attached?;
            rig.event(|it, env| it.backups.agent_disconnected(env, id));
        }
        Event::Step => _ = rig.step(*rig.unexited().first()?),
        Event::Exit => rig.exit(*rig.unexited().first()?),
        Event::Crash => rig.crash(attached.map(|_| PACKAGE)?),
        Event::ForceStop => _ = rig.force_stop(PACKAGE),
        Event::Timer => rig.advance(rig.next_timer()?),
    }
    None
}

/// A process is kept just as long as its agent works, and a restricted one lives no longer.
fn check_processes(rig: &Rig) {
    let jobs = &rig.manager.backups.jobs;
    assert!(jobs.keys().all(|id| rig.shared.processes.get(*id).is_some()));
    for process in rig.shared.processes.iter() {
        let job = jobs.get(&process.id);
        assert_eq!(process.kept == Importance::Backup, job.is_some());
        let mut calls = rig.sent.iter().filter(|(to, _)| *to == Some(process.id));
        let Some((_, AppCall::BindApplication(data))) = calls.next() else { continue };
        let is_bare = data.application.class_name.is_none();
        assert_eq!(is_bare, data.providers.is_empty());
        match job.map(|job| job.request.mode) {
            None | Some(BackupMode::INCREMENTAL) => assert!(!is_bare),
            Some(BackupMode::FULL) => {}
            Some(_) => assert!(is_bare, "the app runs while it is restored"),
        }
    }
}

/// How many agents were told to end, which they are only after a result. It checks the order too.
fn destroyed_agents(rig: &Rig) -> usize {
    let (mut last, mut destroyed) = (BTreeMap::new(), 0);
    for (process, call) in &rig.sent {
        let (step, must_follow) = match call {
            AppCall::CreateBackupAgent { .. } => ("create", None),
            AppCall::BackupTransfer { .. } => ("transfer", Some("create")),
            AppCall::DestroyBackupAgent(_) => ("destroy", Some("transfer")),
            _ => continue,
        };
        let before = last.insert(process, step);
        assert!(if must_follow.is_some() {
            before == must_follow
        } else {
            before != Some("transfer")
        });
        destroyed += usize::from(step == "destroy");
    }
    destroyed
}

#[test]
fn every_request_is_answered_and_succeeds_only_by_its_agents_word() {
    check_cases(300, prop::collection::vec(event(), 0..60), |events| {
        let mut rig = Rig::new(&[MANIFEST.to_owned()]);
        let mut tickets = Vec::new();
        for event in &events {
            tickets.extend(apply(&mut rig, event));
            check_processes(&rig);
        }
        rig.run();
        rig.advance(rig.shared.settings.deadlines.backup);
        rig.run();

        let has_succeeded = |ticket: &&Ticket| match &rig.answers[*ticket] {
            Ok(Answer::Backup(result)) => result.status == Status::SUCCESS,
            other => panic!("{other:?}"),
        };
        assert_eq!(tickets.iter().filter(has_succeeded).count(), destroyed_agents(&rig));
        assert!(rig.manager.backups.jobs.is_empty());
        rig.force_stop(PACKAGE);
        rig.run();
        rig.assert_nothing_left();
    });
}
