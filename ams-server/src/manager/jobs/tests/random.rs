//! Whatever happens in whatever order, the limits hold, no job is lost and nothing is left over.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::manager::kept::Table;
use crate::manager::testing::check_cases;

#[derive(Clone, Debug)]
enum Step {
    Schedule(JobInfo),
    Cancel(&'static str, i32),
    Finish(bool),
    Work(Index, usize),
    Kill(Index),
    Network(bool),
    Wait(u32),
    Update(&'static str),
    ForceStop(&'static str),
    Reboot(bool),
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let app = || select(&APPS[..]);
    let job =
        (app(), 0..3, 0..4, any::<[bool; 2]>()).prop_map(|(app, id, timing, [online, lasts])| {
            let job = match timing {
                0 => job(app, id),
                1 => job(app, id).minimum_latency(MINUTE),
                2 => job(app, id).override_deadline(MINUTE),
                _ => job(app, id).periodic(HOUR),
            };
            JobInfo { network_type: NetworkType(online.into()), is_persisted: lasts, ..job }
        });
    let step = prop_oneof![
        8 => job.prop_map(Step::Schedule),
        2 => (app(), 0..3).prop_map(|(app, id)| Step::Cancel(app, id)),
        4 => any::<bool>().prop_map(Step::Finish),
        10 => (any::<Index>(), 1..6_usize).prop_map(|(process, count)| Step::Work(process, count)),
        1 => any::<Index>().prop_map(Step::Kill),
        3 => any::<bool>().prop_map(Step::Network),
        3 => select(&[1, 9, 61, 700, 4_000][..]).prop_map(Step::Wait),
        1 => app().prop_map(Step::Update),
        1 => app().prop_map(Step::ForceStop),
        1 => any::<bool>().prop_map(Step::Reboot),
    ];
    prop::collection::vec(step, 0..60)
}

fn take(rig: &mut Rig, step: Step) {
    let processes = rig.unexited();
    match step {
        Step::Schedule(job) => schedule(rig, job),
        Step::Cancel(app, id) => {
            let caller = rig.app(app);
            rig.event(|it, env| it.jobs.cancel(env, &caller, Some(id)));
        }
        Step::Finish(retry) if !rig.manager.jobs.runs.is_empty() => finish(rig, retry),
        Step::Work(process, count) if !processes.is_empty() => {
            (0..count).for_each(|_| _ = rig.step(*process.get(&processes)));
        }
        Step::Kill(process) if !processes.is_empty() => rig.exit(*process.get(&processes)),
        Step::Network(is_up) => set_network(rig, is_up),
        Step::Wait(seconds) => rig.advance(seconds * SECOND),
        Step::Update(app) => change_package(rig, app, ChangeKind::Replaced),
        Step::ForceStop(app) => _ = rig.force_stop(app),
        Step::Reboot(has_clock) => rig.reboot_at(TODAY * u32::from(has_clock)),
        Step::Finish(_) | Step::Work(..) | Step::Kill(_) => {}
    }
}

#[test]
fn limits_hold_every_job_gets_done_and_nothing_is_left() {
    check_cases(150, steps(), |steps| {
        let mut rig = rig();
        (rig.shared.settings.jobs.concurrency, rig.shared.settings.limits.running_jobs) = (3, 2);
        for step in steps {
            rig.script.job_goes_on = true;
            take(&mut rig, step);
            let jobs = &rig.manager.jobs;
            let keys: Vec<Key> = jobs.runs.values().map(|run| run.scheduled.key()).collect();
            assert!(keys.len() <= 3);
            for key in &keys {
                assert!(keys.iter().filter(|other| other.0 == key.0).count() <= 2);
                assert_eq!(keys.iter().filter(|other| *other == key).count(), 1);
            }
            let persisted = jobs.jobs.values().filter(|job| job.scheduled.info.is_persisted);
            assert_eq!(persisted.count(), rig.kept.get(&Table::Jobs).map_or(0, BTreeMap::len));
        }

        rig.script.job_goes_on = false;
        set_network(&mut rig, true);
        let is_due_once = |job: &Job| !job.scheduled.info.is_periodic();
        for _ in 0..100 {
            rig.run();
            if rig.manager.jobs.jobs.values().any(is_due_once) {
                rig.advance(rig.next_timer().expect("a job waits for nothing"));
            }
        }
        assert!(!rig.manager.jobs.jobs.values().any(is_due_once), "{:#?}", rig.manager.jobs);
        APPS.iter().for_each(|app| _ = rig.force_stop(app));
        rig.run();
        rig.assert_nothing_left();
    });
}
