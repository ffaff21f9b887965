//! Sessions, rights and the watchdog, against make-believe apps.

use std::time::Duration;

use bindery_binder::ExceptionKind;
use bindery_proto::content::pm::{InstallStatus, RollbackManagerProxy, SessionParams};

use super::*;
use crate::manager::testing::{Rig, manifest};
use crate::manager::{Answer, Kind, Ticket};
use crate::packages::Failure;

const UPDATER: &str = "org.updater";
const OTHER_UPDATER: &str = "org.other";
const APP: &str = "org.app";
const SECOND: Duration = Duration::from_secs(1);

fn rig() -> Rig {
    let may_install = format!(r#"<uses-permission android:name="{INSTALL_PACKAGES}"/>"#);
    let updater = |name| manifest(name, &may_install, "");
    Rig::new(&[updater(UPDATER), updater(OTHER_UPDATER), manifest(APP, "", "")])
}

fn create(rig: &mut Rig, package: &str, params: SessionParams) -> Result<i32, Exception> {
    let caller = rig.app(package);
    rig.event(|m, env| m.updates.sessions.create(env, &caller, params))
}

fn commit(rig: &mut Rig, package: &str, id: i32) -> Result<Ticket, Exception> {
    let (caller, ticket) = (rig.app(package), rig.ticket());
    rig.event(|m, env| m.commit_session(env, &caller, id, Audience::Caller(ticket)))?;
    Ok(ticket)
}

fn take_jobs(rig: &mut Rig) -> Vec<(JobId, Work)> {
    let job = |effect| match effect {
        UpdateEffect::Start { job, work, .. } => Some((job, *work)),
        UpdateEffect::DropFeed(_) => None,
    };
    rig.updates.drain(..).filter_map(job).collect()
}

#[test]
fn only_an_installer_has_sessions_and_each_is_its_makers_alone() {
    let mut rig = rig();
    let refusal = create(&mut rig, APP, SessionParams::new()).unwrap_err();
    assert!(refusal.message().contains(INSTALL_PACKAGES), "{refusal}");
    let id = create(&mut rig, UPDATER, SessionParams::new()).unwrap();
    let (other, updater) = (rig.app(OTHER_UPDATER), rig.app(UPDATER));
    let refusals = [
        commit(&mut rig, OTHER_UPDATER, id).map(drop),
        rig.event(|m, env| m.updates.sessions.open_write(env, &other, id)).map(drop),
        rig.event(|m, env| m.updates.sessions.abandon(env, &other, id)),
        rig.event(|m, env| m.uninstall(env, &updater, APP.into(), Audience::Nobody)),
    ];
    assert_eq!(refusals.map(|it| it.unwrap_err().kind()), [ExceptionKind::Security; 4]);
    assert_eq!(rig.manager.updates.sessions.of(&other), []);
}

#[test]
fn a_family_has_one_progress_and_is_committed_as_one_even_if_its_maker_dies() {
    let mut rig = rig();
    let updater = rig.app(UPDATER);
    let parent = create(&mut rig, UPDATER, SessionParams::new().multi_package()).unwrap();
    assert!(commit(&mut rig, UPDATER, parent).unwrap_err().message().contains("no children"));
    let children =
        [(); 2].map(|()| create(&mut rig, UPDATER, SessionParams::new().size(100)).unwrap());
    let mut add = |pair| rig.event(|m, env| m.updates.sessions.add_child(env, &updater, pair));
    children.iter().for_each(|child| add((parent, *child)).unwrap());
    assert!(
        [(parent, parent), (parent, children[0]), (children[0], parent)]
            .map(add)
            .iter()
            .all(Result::is_err)
    );
    assert!(commit(&mut rig, UPDATER, children[0]).unwrap_err().message().contains("is a part"));

    let watcher = rig.ticket();
    rig.event(|m, env| m.updates.sessions.await_progress(env, &updater, (parent, 0.0), watcher));
    assert!(rig.answers.is_empty());
    rig.event(|m, env| m.updates.sessions.on_written(env, children[0], 50));
    assert!(matches!(&rig.answers[&watcher], Ok(Answer::Session(Some(it))) if it.progress == 0.2));

    let ticket = commit(&mut rig, UPDATER, parent).unwrap();
    assert!(commit(&mut rig, UPDATER, parent).unwrap_err().message().contains("been committed"));
    rig.kill(UPDATER);
    rig.advance(7_200 * SECOND);
    assert_eq!(rig.manager.updates.sessions.of(&updater).len(), 3);
    let [(job, Work::Install { parts, .. })] = &take_jobs(&mut rig)[..] else { panic!() };
    assert_eq!(*parts, children.map(|child| (child, None)));
    let failure = Failure::new("INSTALL_FAILED_UPDATE_INCOMPATIBLE", "another signer");
    rig.event(|m, env| m.on_update_done(env, *job, Err(failure)));
    let Ok(Answer::Installed(outcome)) = &rig.answers[&ticket] else { panic!() };
    assert_eq!((outcome.status, outcome.session_id), (InstallStatus::FAILURE_CONFLICT, parent));
    assert!(!rig.shared.accounts.kinds().contains(&Kind::InstallSession));
}

#[test]
fn sessions_are_bounded_and_end_when_they_are_idle_or_their_process_dies() {
    let mut rig = rig();
    rig.shared.settings.limits.install_sessions = 2;
    let refusal = create(&mut rig, UPDATER, SessionParams::new().size(2 << 30)).unwrap_err();
    assert!(refusal.message().contains("limit.staged-bytes"), "{refusal}");
    let [idle, busy] = [(); 2].map(|()| create(&mut rig, UPDATER, SessionParams::new()).unwrap());
    let refusal = create(&mut rig, UPDATER, SessionParams::new()).unwrap_err();
    assert!(refusal.message().contains("Too many install sessions"), "{refusal}");

    rig.advance(3_000 * SECOND);
    rig.event(|m, env| m.updates.sessions.on_written(env, busy, 1));
    rig.advance(3_000 * SECOND);
    assert_eq!(rig.updates, [UpdateEffect::DropFeed(idle)]);
    rig.crash(UPDATER);
    assert_eq!(rig.updates[1..], [UpdateEffect::DropFeed(busy)]);
    rig.run();
    rig.assert_nothing_left();
}

#[test]
fn an_installer_decides_only_about_its_own_rollbacks_and_hears_of_them() {
    let mut rig = rig();
    rig.packages.offer_rollback(7, &[APP], Some(UPDATER));
    let mut ask = |package| {
        let caller = rig.app(package);
        rig.event(|m, env| m.commit_rollback(env, &caller, (7, Vec::new()), Audience::Nobody))
    };
    for package in [APP, OTHER_UPDATER] {
        assert!(ask(package).unwrap_err().message().contains(MANAGE_ROLLBACKS));
    }
    ask(UPDATER).unwrap();
    let ((job, _), info) = (take_jobs(&mut rig).remove(0), rig.packages.rollback_of(APP).unwrap());
    rig.event(|m, env| m.on_update_done(env, job, Ok(Done::RolledBack(info))));
    let news = rig.announced.last().unwrap();
    assert_eq!(news.get_action(), Some(RollbackManagerProxy::ACTION_ROLLBACK_COMMITTED));
    assert_eq!(news.get_package(), Some(UPDATER));
}

/// After which failure the watchdog steps in. Each is a letter, after a pause of `seconds`: a
/// crash, an exit with 1, a hang, or a kill.
fn verdict(failures: &str, seconds: u32) -> Option<usize> {
    let mut rig = rig();
    rig.packages.offer_rollback(7, &[APP], None);
    for (index, failure) in failures.chars().enumerate() {
        let process = rig.app(APP).process.unwrap();
        rig.advance(seconds * SECOND);
        match failure {
            'c' => rig.crash(APP),
            'e' => {
                rig.event(|_, env| env.process_exited(process, bindery_proto::host::Exit::Code(1)))
            }
            'h' => {
                rig.event(|_, env| env.app_not_responding(process, "one deadline".into()));
                rig.run();
            }
            _ => rig.kill(APP),
        }
        if let [(_, work)] = &take_jobs(&mut rig)[..] {
            assert!(matches!(work, Work::RollBack { id: 7, cause } if cause.packages == [APP]));
            return Some(index + 1);
        }
    }
    None
}

#[test]
fn five_failures_in_a_row_roll_an_update_back() {
    assert_eq!(verdict("cccccc", 1), Some(5));
    assert_eq!(verdict("ceckkcc", 1), Some(7));
    assert_eq!(verdict("cccccc", 50), Some(5));
    assert_eq!(verdict("cccccccccc", 61), None);
    assert_eq!(verdict("hhhhhh", 300), Some(5));
    assert_eq!(verdict("hchchc", 300), Some(5));
    assert_eq!(verdict("hhhhhhhhhh", 601), None);
}

#[test]
fn a_process_that_misses_many_deadlines_counts_once() {
    let mut rig = rig();
    rig.packages.offer_rollback(7, &[APP], None);
    let process = rig.app(APP).process.unwrap();
    for _ in 0..10 {
        rig.event(|it, env| it.updates.on_hang(env, process));
        rig.advance(10 * SECOND);
    }
    assert_eq!(rig.event(|it, env| it.updates.watchdog.failures(env, APP)), 1);
}

#[test]
fn failures_count_for_one_version_and_start_one_rollback() {
    let mut rig = rig();
    let mut crash = |rollback, times| {
        rig.packages.offer_rollback(rollback, &[APP], None);
        for _ in 0..times {
            rig.app(APP);
            rig.crash(APP);
        }
        take_jobs(&mut rig).len()
    };
    assert_eq!([crash(1, 4), crash(2, 4), crash(2, 12)], [0, 0, 1]);
}
