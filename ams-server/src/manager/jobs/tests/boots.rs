//! What becomes of jobs at a boot, a change of their package and a step of the clock.

use super::*;
use crate::manager::kept::Table;

/// A persisted job that is due in ten hours, beside one that is not persisted.
fn rig_with_jobs() -> Rig {
    let mut rig = rig();
    schedule(&mut rig, job("org.a", 1).minimum_latency(10 * HOUR).extra("page", 3).persisted());
    schedule(&mut rig, job("org.a", 2).minimum_latency(10 * HOUR));
    rig
}

#[test]
fn a_persisted_job_counts_the_time_that_the_machine_was_off() {
    let mut rig = rig_with_jobs();
    let before = rig.manager.jobs.jobs.values().next().unwrap().scheduled.info.clone();
    rig.reboot_at(TODAY + 4 * HOUR);
    let app = rig.app("org.a");
    assert_eq!(rig.manager.jobs.pending(&app).collect::<Vec<_>>(), [&before]);
    assert_eq!(wait(&mut rig), 6 * HOUR);
    rig.reboot_at(TODAY + 11 * HOUR);
    assert_eq!(callbacks(&mut rig), ["StartJob 1"]);
    assert!(rig.kept[&Table::Jobs].is_empty());
}

#[test]
fn in_the_wrong_year_it_waits_what_it_had_left_until_the_clock_is_set() {
    let mut rig = rig_with_jobs();
    for hours_left in [10, 9] {
        rig.reboot_at(Duration::ZERO);
        assert_eq!(wait(&mut rig), hours_left * HOUR);
        rig.advance(HOUR);
        rig.event(|it, env| it.jobs.close(env));
    }
    rig.reboot_at(Duration::ZERO);
    rig.read_clocks(TODAY / 2, Duration::ZERO);
    assert_eq!(wait(&mut rig), 8 * HOUR, "that is no more believable");
    rig.read_clocks(TODAY + 7 * HOUR, Duration::ZERO);
    assert_eq!(rig.next_timer(), Some(3 * HOUR));
}

#[test]
fn a_step_moves_no_job_of_this_boot_but_mends_its_row_and_a_sleep_counts() {
    let mut rig = rig_with_jobs();
    rig.read_clocks(TODAY * 2, MINUTE);
    assert_eq!(rig.next_timer(), Some(10 * HOUR));
    rig.read_clocks(TODAY * 2 + HOUR, MINUTE + HOUR);
    assert_eq!(rig.next_timer(), Some(9 * HOUR));
    rig.reboot_at(TODAY * 2 + 3 * HOUR);
    assert_eq!(wait(&mut rig), 7 * HOUR);
}

#[test]
fn jobs_outlast_an_update_and_no_force_stop_clear_or_uninstall() {
    let mut rig = rig_with_jobs();
    change_package(&mut rig, "org.a", ChangeKind::Replaced);
    assert_eq!(rig.manager.jobs.jobs.len(), 2);

    for kind in [None, Some(ChangeKind::DataCleared), Some(ChangeKind::Removed)] {
        let mut rig = rig_with_jobs();
        rig.script.job_goes_on = true;
        schedule(&mut rig, job("org.a", 3).periodic(HOUR).persisted());
        rig.run();
        match kind {
            Some(kind) => change_package(&mut rig, "org.a", kind),
            None => _ = rig.force_stop("org.a"),
        }
        assert_eq!(callbacks(&mut rig), [""; 0]);
        assert!(rig.kept[&Table::Jobs].is_empty());
        rig.assert_nothing_left();
    }
}

#[test]
fn a_row_with_absurd_times_harms_nothing() {
    for time in [i64::MIN, i64::MAX] {
        let mut rig = rig();
        schedule(&mut rig, job("org.a", 1).periodic(HOUR).persisted());
        let row = rig.kept.get_mut(&Table::Jobs).unwrap().values_mut().next().unwrap();
        (row["stored_at"], row["window"]["period_end"]) = (time.into(), (!time).into());
        row["interval"] = i64::MAX.into();
        rig.reboot_at(TODAY);
        assert_eq!(callbacks(&mut rig), ["StartJob 1"]);
    }
}
