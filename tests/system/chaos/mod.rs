//! Does things to a system at random, from several threads, and looks at what is left of it.
//!
//! A command may be refused, since its package or process may just have gone, but it must return.
//! After each round the system must become idle and know each of its processes. Every few rounds all
//! apps are force-stopped, and the daemon must then be as small as it was before.
//!
//! `BINDERY_CHAOS_SECONDS` makes the run long, and `--nocapture` shows its figures.
//! `BINDERY_CHAOS_SEED` decides what each thread does, though not how their steps interleave.

mod actions;
mod apps;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};
use std::{fs, thread};

use bindery_proto::log::{LogBuffer, LogEntry, LogServiceProxy};
use fastrand::Rng;

use self::actions::{Actor, Tally};
use self::apps::{Apps, PACKAGES};
use crate::harness::{
    Descendant, Footprint, PATIENCE, System, descendants, eventually, number_from_env,
};

const THREADS: usize = 3;
const STEPS_IN_A_ROUND: usize = 40;
const ROUNDS_BETWEEN_RESTS: usize = 5;
/// For the allocator's own ups and downs.
const MEMORY_SLACK_KIB: usize = 1024;

const LOG_BYTES: usize = 64 << 10;

/// Small logs are soon full, and short deadlines are passed while a process is stopped.
const SETTINGS: [&str; 12] = [
    "log.main-bytes=64KiB",
    "log.crash-bytes=64KiB",
    "log.lifecycle-bytes=64KiB",
    "deadline.service-foreground=1s",
    "deadline.service-background=1s",
    "deadline.receiver-foreground=1s",
    "deadline.receiver-background=1s",
    "deadline.anr-report=300ms",
    "deadline.service-restart=20ms",
    "deadline.service-restart-spacing=20ms",
    "deadline.service-reset=1s",
    "deadline.crash-interval=300ms",
];

#[test]
fn a_system_outlasts_random_use_and_abuse() {
    let seed = number_from_env("BINDERY_CHAOS_SEED").unwrap_or(1);
    let length = Duration::from_secs(number_from_env("BINDERY_CHAOS_SECONDS").unwrap_or(0));
    println!("seed {seed}, for {length:?}");
    let mut system = System::boot_with(&SETTINGS);
    let apps = Apps::install(&system);
    let (mut rng, mut tally, began) = (Rng::with_seed(seed), Tally::default(), Instant::now());

    // Until the logs are full and the threads' pool has grown, the daemon grows by design.
    let (mut baseline, mut last, mut rounds) = (None::<Footprint>, None, 0);
    while last.is_none() || began.elapsed() < length || !tally.has_succeeded_at_everything() {
        let between_rests = if length.is_zero() { 1 } else { ROUNDS_BETWEEN_RESTS };
        for _ in 0..between_rests {
            tally.add(&play_round(&system, &apps, &mut rng));
            apps.restore(&system);
            assert_settles(&system);
            rounds += 1;
        }
        // First, since this connects to the daemon, which costs it descriptors.
        let is_warm = logs_are_full(&system) && began.elapsed() >= length / 4;
        let footprint = rest(&system, baseline.as_ref());
        println!("{:>5} s, {rounds:>4} rounds: {footprint}", began.elapsed().as_secs());
        match baseline {
            Some(_) => last = Some(footprint),
            None if is_warm => baseline = Some(footprint),
            None => {}
        }
        assert!(began.elapsed() < length + 5 * PATIENCE, "the run makes no headway:\n{tally}");
    }

    let (baseline, last) = (baseline.unwrap(), last.unwrap());
    println!("{tally}once warm:  {baseline}\nat the end: {last}");
    let limit = baseline.memory_kib + MEMORY_SLACK_KIB;
    assert!(last.memory_kib <= limit, "the daemon has grown from {baseline} to {last}");

    let processes = descendants(system.daemon_pid());
    system.shutdown();
    assert!(processes.iter().all(Descendant::has_ended), "{processes:#?}");
    assert_eq!(fs::read_to_string(system.daemon_stderr()).unwrap(), "");
}

fn play_round(system: &System, apps: &Apps, rng: &mut Rng) -> Tally {
    let actors: Vec<_> = (0..THREADS).map(|_| Actor::new(system, apps, rng.fork())).collect();
    let mut tally = Tally::default();
    thread::scope(|scope| {
        let threads: Vec<_> =
            actors.into_iter().map(|actor| scope.spawn(|| actor.play(STEPS_IN_A_ROUND))).collect();
        for thread in threads {
            tally.add(&thread.join().expect("a step has failed"));
        }
    });
    tally
}

/// Nothing stays under way, and the system's list of processes comes to agree with the kernel's.
fn assert_settles(system: &System) {
    system.wait_idle();
    eventually(|| {
        let listed = system.json(&["dumpsys", "activity", "processes", "--json"]);
        let listed = listed.as_array().unwrap().iter();
        let mut listed: BTreeMap<_, _> = listed.map(|it| (it["pid"].as_i64(), it)).collect();
        let mut strays = descendants(system.daemon_pid());
        strays.retain(|process| {
            let role = process.title.split(' ').next().unwrap_or_default();
            let is_listed = listed.remove(&Some(process.pid.into())).is_some();
            !is_listed && !["forker", "zygote", "spare"].contains(&role)
        });
        if strays.is_empty() && listed.is_empty() {
            return Ok(());
        }
        Err(format!("running but not listed: {strays:#?}\nlisted but not running: {listed:#?}"))
    });
}

/// Force-stops every app. Only the forker may be left, and no descriptor beyond the baseline's.
fn rest(system: &System, baseline: Option<&Footprint>) -> Footprint {
    let daemon = system.daemon_pid();
    eventually(|| {
        // An app that still runs can start one that has been stopped already.
        for package in PACKAGES {
            system.ok(&["am", "force-stop", package]);
        }
        let processes = descendants(daemon);
        if processes.len() != 1 {
            return Err(format!("left after a force-stop of everything: {processes:#?}"));
        }
        let footprint = Footprint::of(daemon);
        match baseline {
            Some(baseline) if footprint.fds.len() > baseline.fds.len() => {
                Err(format!("the descriptors have grown from {baseline:#?} to {footprint:#?}"))
            }
            _ => Ok(footprint),
        }
    })
}

/// Whether the main and the lifecycle log are within a tenth of their size.
fn logs_are_full(system: &System) -> bool {
    let logs: LogServiceProxy = system.service(LogServiceProxy::SERVICE_NAME);
    let weight = |entry: &LogEntry| {
        let callback = entry.callback.iter().flat_map(|it| [&it.kind, &it.component, &it.name]);
        let texts = [&entry.process, &entry.tag, &entry.message].into_iter().chain(callback);
        size_of::<LogEntry>() + texts.map(String::len).sum::<usize>()
    };
    [LogBuffer::MAIN, LogBuffer::LIFECYCLE].into_iter().all(|buffer| {
        let entries = logs.read(&[buffer], 0, 0).unwrap().entries;
        entries.iter().map(weight).sum::<usize>() > LOG_BYTES / 10 * 9
    })
}
