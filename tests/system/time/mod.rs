//! Jobs, the clock's broadcasts, and the tasks that outlast a boot.

mod machine;

use serde_json::Value;

pub(crate) use self::machine::check_in_a_virtual_machine;
use crate::harness::{System, manifest_with};

const PACKAGE: &str = "org.timed";
const MAIN: &str = "org.timed/.Main";
const WORK: &str = "org.timed/.Work";

fn install(system: &System) {
    let permissions = r#"
        <uses-permission android:name="android.permission.RECEIVE_BOOT_COMPLETED"/>
        <uses-permission android:name="android.permission.ACCESS_NETWORK_STATE"/>"#;
    let components = r#"
        <activity android:name=".Main" android:persistableMode="persistAcrossReboots"/>
        <service android:name=".Hand"/>
        <service android:name=".Work" android:permission="android.permission.BIND_JOB_SERVICE"/>
        <receiver android:name=".Ear" android:exported="false"><intent-filter>
          <action android:name="android.intent.action.TIME_SET"/>
          <action android:name="android.intent.action.TIMEZONE_CHANGED"/>
        </intent-filter></receiver>"#;
    system.install_stand_in(&manifest_with(PACKAGE, permissions, components));
}

#[track_caller]
fn run(system: &System, command: &str) -> String {
    system.ok(&command.split(' ').collect::<Vec<_>>())
}

/// Has the app do something, through a service that is started for that.
#[track_caller]
fn act(system: &System, verb: &str) -> String {
    run(system, "am startservice org.timed/.Hand");
    system.wait_idle();
    run(system, &format!("stand-in org.timed/.Hand {verb}"))
}

fn jobs(system: &System) -> Value {
    system.json(&["dumpsys", "jobscheduler", "--json"])
}

#[test]
fn jobs_repeat_back_off_obey_the_owner_and_outlast_a_boot() {
    let mut system = System::boot_with(&[
        "jobs.min-period=50ms",
        "jobs.min-flex=1ms",
        "jobs.min-backoff=1ms",
        "deadline.job-launch=60s",
        "deadline.job-answer=60s",
    ]);
    install(&system);
    for options in ["--period 100", "--fail --backoff 20"] {
        act(&system, &format!("schedule-job 1 {WORK} {options}"));
        system.wait_for_nth_callback("Work.onStartJob", 3);
        run(&system, "stand-in org.timed/.Hand cancel-job 1");
        system.wait_idle();
        system.clear_logs();
    }

    act(&system, &format!("schedule-job 2 {WORK} --latency 3600000"));
    act(
        &system,
        &format!("schedule-job 3 {WORK} --latency 3600000 --work 3600000 --network --persisted"),
    );
    system.shutdown();
    system.reboot();
    let job = &jobs(&system)[0];
    assert_eq!((&job["id"], &job["waits_for"]), (&3.into(), &"time".into()));
    assert_eq!(run(&system, "cmd jobscheduler run -f org.timed 3"), "Running job [FORCED]\n");
    system.wait_idle();
    assert_eq!(jobs(&system)[0]["state"], "running");
    run(&system, "cmd jobscheduler timeout org.timed");
    system.wait_for_log("onStopJob id=3 reason=TIMEOUT");
    system.wait_idle();
    assert_eq!(jobs(&system)[0]["failures"], 1);
    assert!(system.callbacks().contains(&"Work.onDestroy".to_owned()));

    let missing = system.run(&["cmd", "jobscheduler", "run", PACKAGE, "2"]);
    assert!(missing.status == 1 && missing.stderr.contains("Could not find job 2"), "{missing:?}");
    run(&system, "pm clear org.timed");
    system.wait_idle();
    assert_eq!(jobs(&system), Value::Array(Vec::new()));
}

#[test]
fn a_persistable_activity_gets_its_state_after_each_boot() {
    let mut system = System::boot();
    install(&system);
    system.start_activity(MAIN);
    for (generation, way_back) in [(1, "am task focus 1"), (2, "am start -n org.timed/.Main")] {
        system.shutdown();
        system.reboot();
        system.wait_idle();
        assert_eq!(run(&system, "am task list"), format!("1\t{MAIN}\t{MAIN}\t1\n"));
        assert_eq!(system.pid_of(PACKAGE), None);
        run(&system, way_back);
        system.wait_for_log(&format!("onCreate generation={generation}"));
        system.wait_for_callback("Main.onRestoreInstanceState");
        system.wait_idle();
    }
}
