//! The process table, against make-believe apps.

mod incidents;
mod persistent;
mod random;

use std::time::Duration;

use bindery_proto::host::Exit;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::StartedBy;
use super::lifecycle::StartRefused;
use crate::manager::testing::{Rig, check_cases, manifest};
use crate::manager::{Answer, ProcId};

const ONE: &str = "org.one";
const TWO: &str = "org.two";

fn rig() -> Rig {
    Rig::new(&[manifest(ONE, "", ""), manifest(TWO, "", "")])
}

fn start(rig: &mut Rig, package: &str, name: &str, by: StartedBy) -> Result<ProcId, StartRefused> {
    let application = rig.packages.application_info(package, 0).unwrap();
    rig.event(|_, env| env.start_process(&application, name, by))
}

#[test]
fn a_process_is_known_by_its_name_and_uid() {
    let rig = &mut rig();
    let first = start(rig, ONE, "org.shared", StartedBy::User).unwrap();
    assert_eq!(start(rig, ONE, "org.shared", StartedBy::Background), Ok(first));
    assert_ne!(start(rig, ONE, "org.other", StartedBy::User), Ok(first));
    assert_ne!(start(rig, TWO, "org.shared", StartedBy::User), Ok(first));
}

#[test]
fn packages_share_a_process_only_if_they_share_its_executable() {
    let rig = &mut rig();
    let first = start(rig, ONE, ONE, StartedBy::User).unwrap();
    let mut guest = rig.packages.application_info(ONE, 0).unwrap();
    guest.package_name = TWO.into();
    let mut stranger = guest.clone();
    stranger.executable = "/another".into();
    let refused = rig.event(|_, env| env.start_process(&stranger, ONE, StartedBy::User));
    assert!(matches!(refused, Err(StartRefused::OtherExecutable { .. })));
    assert_eq!(rig.event(|_, env| env.start_process(&guest, ONE, StartedBy::User)), Ok(first));
    rig.force_stop(TWO);
    assert_eq!(rig.process(ONE), None);
}

#[test]
fn a_process_that_does_not_attach_in_time_is_killed() {
    let rig = &mut rig();
    start(rig, ONE, ONE, StartedBy::User).unwrap();
    rig.app(TWO);
    rig.advance(Duration::from_secs(10));
    assert!(rig.logged("Killing 101:org.one/10000: it did not attach within 10s"));
    assert_eq!(rig.process(ONE), None);
    assert!(rig.process(TWO).is_some());
}

#[test]
fn a_second_crash_within_a_minute_marks_a_process_bad_until_the_user_starts_it() {
    for (between, bad) in [(59, true), (60, false)] {
        let rig = &mut rig();
        rig.app(ONE);
        rig.crash(ONE);
        rig.advance(Duration::from_secs(between));
        let id = rig.app(ONE).process.unwrap();
        rig.event(|_, env| env.process_exited(id, Exit::Signal(libc::SIGSEGV)));
        assert_eq!(start(rig, ONE, ONE, StartedBy::Background).is_err(), bad);
        assert!(start(rig, ONE, "org.one:other", StartedBy::Background).is_ok());
        assert!(start(rig, ONE, ONE, StartedBy::User).is_ok());
    }
}

#[test]
fn plain_kills_do_not_count_as_crashes() {
    let rig = &mut rig();
    for _ in 0..3 {
        rig.app(ONE);
        rig.kill(ONE);
    }
    assert!(start(rig, ONE, ONE, StartedBy::Background).is_ok());
}

#[test]
fn an_app_has_a_bound_on_its_processes() {
    let rig = &mut rig();
    rig.shared.settings.limits.processes = 1;
    rig.app(ONE);
    let refused = start(rig, ONE, "org.one:more", StartedBy::User).unwrap_err();
    assert_eq!(refused, StartRefused::TooMany { name: "org.one:more".into(), limit: 1 });
    rig.app(TWO);
}

#[test]
fn force_stop_returns_once_the_processes_have_exited() {
    let rig = &mut rig();
    let old = rig.app(ONE).process.unwrap();
    rig.app(TWO);
    let ticket = rig.force_stop(ONE);
    assert!(rig.answers.is_empty() && rig.packages.is_stopped(ONE, 0));
    assert_eq!(rig.announced[0].get_data().unwrap().as_str(), "package:org.one");

    // The name is free meanwhile, and the old process's exit is not taken for the new one's.
    let new = rig.app(ONE).process;
    rig.exit(old);
    assert_eq!(rig.answers[&ticket], Ok(Answer::Done));
    assert_eq!(rig.process(ONE), new);
    assert!(rig.process(TWO).is_some());
}

#[derive(Clone, Debug)]
enum Step {
    Start(&'static str, &'static str, StartedBy),
    Work(Index),
    Exit(Index),
    Crash(Index),
    Wait(u64),
    ForceStop(&'static str),
    WaitIdle(u64),
}

#[test]
fn names_stay_unique_every_waiter_is_answered_and_nothing_is_left() {
    let package = || select(&[ONE, TWO][..]);
    let by = select(&[StartedBy::User, StartedBy::Background][..]);
    let step = prop_oneof![
        5 => (package(), select(&["org.a", "org.b", "org.c"][..]), by)
            .prop_map(|(package, name, by)| Step::Start(package, name, by)),
        8 => any::<Index>().prop_map(Step::Work),
        2 => any::<Index>().prop_map(Step::Exit),
        2 => any::<Index>().prop_map(Step::Crash),
        2 => (0..70_u64).prop_map(Step::Wait),
        1 => package().prop_map(Step::ForceStop),
        1 => (0..30_u64).prop_map(Step::WaitIdle),
    ];
    check_cases(300, prop::collection::vec(step, 0..80), |steps| {
        let rig = &mut rig();
        rig.shared.settings.limits.processes = 2;
        let mut tickets = 0;
        for step in steps {
            let all = rig.unexited();
            tickets += usize::from(matches!(step, Step::ForceStop(_) | Step::WaitIdle(_)));
            match step {
                Step::Start(package, name, by) => _ = start(rig, package, name, by),
                Step::Work(_) | Step::Exit(_) | Step::Crash(_) if all.is_empty() => {}
                Step::Work(index) => _ = rig.step(*index.get(&all)),
                Step::Exit(index) => rig.exit(*index.get(&all)),
                Step::Crash(index) => rig.event(|_, env| env.process_crashed(*index.get(&all), "")),
                Step::Wait(time) => rig.advance(Duration::from_secs(time)),
                Step::ForceStop(package) => _ = rig.force_stop(package),
                Step::WaitIdle(time) => {
                    let ticket = rig.ticket();
                    rig.event(|m, env| m.idle.wait(env, ticket, Duration::from_secs(time)));
                }
            }
            let table = &rig.shared.processes;
            assert!(table.iter().all(|live| table.find(&live.name, live.uid) == Some(live.id)));
            assert!(table.by_name.values().all(|names| names.len() <= 2));
            assert_eq!(table.iter().count() + table.dying().count(), rig.unexited().len());
        }
        rig.force_stop(ONE);
        rig.force_stop(TWO);
        rig.run();
        assert_eq!(rig.answers.len(), tickets + 2);
        let table = &rig.shared.processes;
        assert!(table.live.is_empty() && table.by_name.is_empty() && table.dying.is_empty());
        assert!(table.crashes.is_empty() && table.unchecked.is_empty());
        rig.assert_nothing_left();
    });
}
