use bindery_proto::app::job::job_info::BackoffPolicy;

use super::*;
use crate::manager::AppCall;

const NONE: [&str; 0] = [];

#[test]
fn a_job_starts_its_process_after_its_latency_and_leaves_nothing() {
    let mut rig = rig();
    rig.script.job_goes_on = true;
    schedule(&mut rig, job("org.a", 1).minimum_latency(HOUR));
    rig.kill("org.a");
    assert_eq!((rig.run(), rig.next_timer()), (vec![], Some(HOUR)));
    assert_eq!(rig.run_next_timer(), ["Work.onCreate", "Work.onStartJob 1"]);
    assert_eq!(rig.oom_adj("org.a"), 250);
    finish(&mut rig, false);
    assert_eq!(rig.run(), ["Work.onDestroy"]);
    assert_eq!(rig.oom_adj("org.a"), 900);
    rig.assert_nothing_left();
}

#[test]
fn a_bad_job_is_refused_with_the_reason() {
    let mut rig = rig();
    rig.shared.settings.limits.jobs = 1;
    schedule(&mut rig, job("org.a", 1).minimum_latency(HOUR));
    schedule(&mut rig, job("org.a", 1).minimum_latency(HOUR));
    let open = JobInfo::new(1, ComponentName::new("org.a", ".Open"));
    for (package, job, words) in [
        ("org.a", job("org.a", 2), "has 1, and the limit is 1"),
        ("org.a", job("org.b", 1), "another app"),
        ("org.a", open, "BIND_JOB_SERVICE"),
        ("org.a", JobInfo::new(1, ComponentName::new("org.a", ".Gone")), "No such service"),
        ("org.a", job("org.a", 1).periodic(HOUR).override_deadline(HOUR), "A periodic job"),
        ("org.a", JobInfo { min_latency_millis: -1, ..job("org.a", 1) }, "cannot be -1 ms"),
        ("org.a", job("org.a", 1).required_network_type(NetworkType(2)), "no network type 2"),
        ("org.bare", job("org.bare", 1).persisted(), "RECEIVE_BOOT_COMPLETED"),
        ("org.bare", job("org.bare", 1).required_network_type(NetworkType::ANY), "NETWORK_STATE"),
    ] {
        let refusal = try_schedule(&mut rig, package, job).unwrap_err();
        assert!(refusal.message().contains(words), "{words}: {refusal}");
    }
    let app = rig.app("org.a");
    assert!(run_now(&mut rig, &app, "org.a", true).unwrap_err().message().contains("owner"));
    let stranger = rig.app("org.b");
    assert!(!rig.event(|it, env| it.jobs.cancel(env, &stranger, Some(1))));
    assert_eq!(wait(&mut rig), HOUR);
}

#[test]
fn the_back_off_grows_by_its_policy_within_the_bounds() {
    for (policy, initial, waits) in [
        (BackoffPolicy::LINEAR, SECOND, [10, 20, 30, 40]),
        (BackoffPolicy::EXPONENTIAL, HOUR, [3_600, 7_200, 14_400, 18_000]),
    ] {
        let mut rig = rig();
        rig.script.job_goes_on = true;
        schedule(&mut rig, job("org.a", 1).backoff_criteria(initial, policy));
        for (attempt, seconds) in waits.into_iter().enumerate() {
            assert_eq!(callbacks(&mut rig), ["StartJob 1"]);
            // A crash counts as a failure, however often it happens.
            if attempt == 0 {
                finish(&mut rig, true)
            } else {
                rig.crash("org.a")
            }
            assert_eq!((callbacks(&mut rig), wait(&mut rig)), (vec![], seconds * SECOND));
            rig.advance(seconds * SECOND);
        }
    }
}

#[test]
fn a_periodic_job_runs_once_in_the_flex_of_each_period() {
    let mut rig = rig();
    schedule(&mut rig, job("org.a", 1).periodic(20 * MINUTE));
    assert_eq!((callbacks(&mut rig).len(), wait(&mut rig)), (1, 20 * MINUTE));
    // As on Android, the period is raised to 15 minutes and the flex to 5.
    schedule(&mut rig, job("org.a", 1).periodic(SECOND));
    assert_eq!((callbacks(&mut rig).len(), wait(&mut rig)), (0, 10 * MINUTE));

    let hourly = job("org.a", 1).periodic_with_flex(HOUR, SECOND);
    schedule(&mut rig, hourly.required_network_type(NetworkType::ANY));
    set_network(&mut rig, true);
    assert_eq!(wait(&mut rig), 55 * MINUTE);
    run_now(&mut rig, &Caller::owner(1), "org.a", false).unwrap();
    assert_eq!((callbacks(&mut rig).len(), wait(&mut rig)), (1, 55 * MINUTE));
    rig.advance(55 * MINUTE);
    assert_eq!((callbacks(&mut rig).len(), wait(&mut rig)), (1, HOUR));

    // The end of a period is no deadline, and missed periods are not made up for.
    set_network(&mut rig, false);
    rig.advance(5 * HOUR + 20 * MINUTE);
    assert_eq!((callbacks(&mut rig), rig.next_timer()), (vec![], None));
    set_network(&mut rig, true);
    assert_eq!((callbacks(&mut rig).len(), wait(&mut rig)), (1, 40 * MINUTE));
}

#[test]
fn the_network_is_followed_while_it_is_needed_and_a_deadline_overrides_it() {
    let mut rig = rig();
    rig.script.job_goes_on = true;
    let online = job("org.a", 1).required_network_type(NetworkType::ANY);
    schedule(&mut rig, online.clone());
    assert!(rig.watches_network && callbacks(&mut rig).is_empty());
    set_network(&mut rig, true);
    assert_eq!(callbacks(&mut rig), ["StartJob 1"]);
    set_network(&mut rig, false);
    assert_eq!(callbacks(&mut rig), ["StopJob 1 CONSTRAINT_CONNECTIVITY"]);
    assert!(run_now(&mut rig, &Caller::owner(1), "org.a", false).is_err());
    run_now(&mut rig, &Caller::owner(1), "org.a", true).unwrap();
    assert_eq!(callbacks(&mut rig), ["StartJob 1"]);

    schedule(&mut rig, online.override_deadline(MINUTE));
    assert_eq!(callbacks(&mut rig), ["StopJob 1 CANCELLED_BY_APP"]);
    rig.advance(MINUTE);
    assert_eq!(callbacks(&mut rig), ["StartJob 1"]);
    let is_overdue = |call: &_| matches!(call, AppCall::StartJob { params, .. } if params.is_override_deadline_expired);
    assert_eq!(rig.sent.iter().filter(|(_, call)| is_overdue(call)).count(), 1);
    set_network(&mut rig, false);
    finish(&mut rig, false);
    assert_eq!(callbacks(&mut rig), NONE);
    rig.assert_nothing_left();
}

#[test]
fn apps_take_turns_and_a_long_job_makes_way() {
    let mut rig = rig();
    (rig.script.job_goes_on, rig.script.job_wants_retry) = (true, false);
    (rig.shared.settings.jobs.concurrency, rig.shared.settings.limits.running_jobs) = (3, 2);
    for (package, id) in
        [("org.a", 1), ("org.a", 2), ("org.a", 3), ("org.b", 4), ("org.b", 5), ("org.c", 6)]
    {
        schedule(&mut rig, job(package, id));
    }
    assert_eq!(callbacks(&mut rig), ["StartJob 1", "StartJob 2", "StartJob 4"]);
    finish(&mut rig, false);
    assert_eq!(callbacks(&mut rig), ["StartJob 6"]);

    rig.advance(10 * MINUTE);
    let mut turns = callbacks(&mut rig);
    turns.sort();
    assert_eq!(
        turns,
        ["StartJob 3", "StartJob 5", "StopJob 2 DEVICE_STATE", "StopJob 4 DEVICE_STATE"]
    );
    rig.advance(20 * MINUTE);
    assert_eq!(callbacks(&mut rig), ["StopJob 6 TIMEOUT"]);
}

#[test]
fn an_app_that_does_not_answer_is_reported_and_loses_its_place() {
    let mut rig = rig();
    rig.script.job_goes_on = true;
    schedule(&mut rig, job("org.a", 1));
    rig.run();
    rig.hung.insert("org.a".into());
    schedule(&mut rig, job("org.a", 2));
    let other = rig.app("org.b").process.unwrap();
    rig.event(|it, env| it.jobs.on_finished(env, other, 1, false));
    assert_eq!(rig.manager.jobs.runs.len(), 2, "no other app can end a run");

    rig.advance(8 * SECOND);
    assert!(rig.logged("No response to onStartJob for job 2") && rig.process("org.a").is_none());
    assert_eq!(rig.manager.jobs.jobs.keys().map(|key| key.1).collect::<Vec<_>>(), [1]);
    assert_eq!(wait(&mut rig), 30 * SECOND);
}

#[test]
fn a_cancel_waits_for_on_start_job_and_is_final() {
    let mut rig = rig();
    rig.script.job_goes_on = true;
    schedule(&mut rig, job("org.a", 1));
    let app = rig.app("org.a");
    while rig.manager.jobs.runs[&1].stage == runs::Stage::Launching {
        rig.step(app.process.unwrap());
    }
    assert!(rig.event(|it, env| it.jobs.cancel(env, &app, None)));
    assert_eq!(callbacks(&mut rig), ["StartJob 1", "StopJob 1 CANCELLED_BY_APP"]);
    rig.assert_nothing_left();
}

#[test]
fn an_update_cancels_the_jobs_whose_service_it_lacks() {
    let mut rig = rig();
    schedule(&mut rig, job("org.a", 1).minimum_latency(HOUR));
    change_package(&mut rig, "org.a", ChangeKind::Replaced);
    assert_eq!(wait(&mut rig), HOUR);
    rig.packages = crate::packages::Packages::from_manifests(&[&manifest("org.a", "", "")]);
    change_package(&mut rig, "org.a", ChangeKind::Replaced);
    assert!(rig.manager.jobs.is_empty());
}
