//! A buggy app does all that it is allowed, at random and at once, while innocent apps are used.
//!
//! `BINDERY_FLOOD_SECONDS` makes the run long, and `--nocapture` shows its figures.
//! `BINDERY_FLOOD_SEED` decides what each of the buggy app's threads does, though not how their
//! steps interleave.

use std::collections::BTreeSet;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, thread};

use bindery_binder::{CallOptions, Interface};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::view::{DisplayProxy, FrameSourceProxy};
use bindery_proto::{ComponentName, Intent, IntentFlags, Message, Messenger};

use super::account;
use super::cast::{CULPRIT, DEEDS, VICTIM, culprit_manifest, innocent_manifest};
use crate::harness::{Footprint, PATIENCE, System, eventually, number_from_env};

/// An innocent app that is started afresh in each round, and uses the victim.
const VISITOR: &str = "org.floods.visitor";
const THREADS: i32 = 6;
/// For the threads' stacks, full logs, and the pages that glibc cannot give back since a small
/// value or an entry of a thread's cache lies in each.
const MEMORY_SLACK_KIB: usize = 4 << 10;

/// The two allowances that the culprit has little use for are small, so that the bound is tight.
const SETTINGS: [&str; 5] = [
    "limit.saved-state-bytes=64KiB",
    "limit.stored-bytes=1MiB",
    "log.main-bytes=64KiB",
    "log.crash-bytes=64KiB",
    "log.lifecycle-bytes=64KiB",
];

struct Stage<'a> {
    system: &'a System,
    manager: ActivityManagerProxy,
    screen: FrameSourceProxy,
    witness: Messenger,
    reports: Receiver<Message>,
    round: i32,
    laps: usize,
    slowest_round: Duration,
}

impl<'a> Stage<'a> {
    fn new(system: &'a System) -> Self {
        let options = || CallOptions::new().timeout(PATIENCE);
        let display: DisplayProxy = system.service(DisplayProxy::SERVICE_NAME);
        display.set_size(320, 240).unwrap();
        let (sender, reports) = mpsc::channel();
        Self {
            system,
            manager: system.activity_manager().with_options(options()),
            screen: display.watch().unwrap().with_options(options()),
            witness: Messenger::new(move |message| _ = sender.send(message)),
            reports,
            round: 0,
            laps: 0,
            slowest_round: Duration::ZERO,
        }
    }

    fn intent(&self, package: &str, class: &str) -> Intent {
        let intent =
            Intent::new().class(ComponentName::new(package, format!("test.floods.{class}")));
        intent.extra("witness", self.witness.as_binder().clone()).extra("round", self.round)
    }

    fn start_service(&self, intent: &Intent) {
        self.manager.start_service(None, intent, None, 0).unwrap().unwrap();
    }

    /// Starts, calls, binds, broadcasts and draws, and waits until all of it has happened.
    fn play_round(&mut self) {
        self.round += 1;
        let began = Instant::now();
        let color = (0xff00_0000_u32).cast_signed() | self.round;
        let intent = self.intent(VICTIM, "Screen").flags(IntentFlags::ACTIVITY_NEW_TASK);
        let request = StartRequest { intent: intent.extra("color", color), ..Default::default() };
        self.manager.start_activity(&request).unwrap();
        self.start_service(&self.intent(VICTIM, "Worker").action("announce"));
        self.start_service(&self.intent(VISITOR, "Worker").action("visit"));

        let awaited = ["activity", "registered", "manifest", "service", "provider", "binding"];
        let mut awaited = BTreeSet::from(awaited);
        while !awaited.is_empty() {
            let report = self.reports.recv_timeout(PATIENCE.saturating_sub(began.elapsed()));
            let report = report.unwrap_or_else(|_| panic!("round {}: no {awaited:?}", self.round));
            match report.data.get::<&str>("what").unwrap() {
                "lap" => self.laps += 1,
                what => assert!(report.what == self.round && awaited.remove(what), "{report:?}"),
            }
        }
        self.wait_for_frame(color);
        self.slowest_round = self.slowest_round.max(began.elapsed());
        self.manager.force_stop_package(VISITOR, 0).unwrap();
    }

    fn wait_for_frame(&self, color: i32) {
        let (mut after, mut last_pixel) = (0, [0; 4]);
        while i32::from_ne_bytes(last_pixel) << 8 != color << 8 {
            let frame = self.screen.next_frame(after).expect("another frame");
            frame.pixels.read_at(frame.pixels.len() - 4, &mut last_pixel).unwrap();
            after = frame.number;
        }
    }

    /// Lets the culprit loose until it has done every deed `laps` times, and stops it again.
    fn play_act(&mut self, seed: i64, laps: usize) -> u64 {
        let order = self.intent(CULPRIT, "Culprit").extra("deeds", DEEDS.join(","));
        self.start_service(&order.extra("seed", seed).extra("threads", THREADS));
        self.laps = 0;
        while self.laps < laps * THREADS as usize {
            self.play_round();
        }
        let charged = account(self.system, CULPRIT)["bytes"].as_u64().unwrap();
        self.system.ok(&["am", "force-stop", CULPRIT]);
        charged
    }
}

/// Runs `work`, and gives the most private memory that the daemon was seen with meanwhile, in KiB.
fn peak_during(daemon: i32, work: impl FnOnce()) -> usize {
    let (running, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let sampler = scope.spawn(move || {
            let mut peak = 0;
            while ended.recv_timeout(Duration::from_millis(10)) == Err(RecvTimeoutError::Timeout) {
                peak = peak.max(Footprint::private_kib(daemon));
            }
            peak
        });
        work();
        drop(running);
        sampler.join().unwrap()
    })
}

#[test]
fn a_buggy_app_that_does_all_it_is_allowed_harms_nobody() {
    let first_seed = number_from_env("BINDERY_FLOOD_SEED").unwrap_or(1).cast_signed();
    let length = Duration::from_secs(number_from_env("BINDERY_FLOOD_SECONDS").unwrap_or(0));
    let mut system = System::boot_with(&SETTINGS);
    for manifest in [culprit_manifest(), innocent_manifest(VICTIM), innocent_manifest(VISITOR)] {
        system.install_test_app(&manifest);
    }
    let (daemon, mut stage) = (system.daemon_pid(), Stage::new(&system));
    stage.start_service(&stage.intent(VICTIM, "Worker").action("listen"));
    stage.play_round();
    system.wait_idle();
    let (victim, idle) = (system.pid_of(VICTIM), Footprint::of(daemon));
    let idle_kib = Footprint::private_kib(daemon);
    let quota = account(&system, CULPRIT)["bytes_limit"].as_u64().unwrap();
    let quota_kib = usize::try_from(quota >> 10).unwrap();

    let (began, mut most_charged) = (Instant::now(), 0);
    let peak_kib = peak_during(daemon, || {
        for seed in first_seed.. {
            let laps = if length.is_zero() {
                2
            } else {
                1 + usize::try_from(seed.rem_euclid(12)).unwrap()
            };
            most_charged = most_charged.max(stage.play_act(seed, laps));
            assert_eq!(system.pid_of(VICTIM), victim, "the victim has died, with seed {seed}");
            if began.elapsed() >= length {
                return println!("seeds {first_seed} to {seed}, in {:?}", began.elapsed());
            }
        }
    });
    println!("{} rounds, the slowest in {:?}", stage.round, stage.slowest_round);
    println!(
        "idle {idle_kib} KiB, peak {peak_kib} KiB, quota {quota_kib} KiB, most charged {most_charged} B"
    );
    assert!(peak_kib < idle_kib + 2 * quota_kib, "from {idle_kib} KiB to {peak_kib} KiB");
    assert!(account(&system, CULPRIT)["refusals"].as_u64() > Some(0), "it met no limit");
    assert_eq!(account(&system, VICTIM)["refusals"], 0);

    // Its sticky broadcasts and its channels are meant to outlast a force-stop.
    system.ok(&["pm", "uninstall", CULPRIT]);
    stage.play_round();
    system.wait_idle();
    let after = eventually(|| {
        let (now, kib) = (Footprint::of(daemon), Footprint::private_kib(daemon));
        if now.fds.len() > idle.fds.len() || kib > idle_kib + MEMORY_SLACK_KIB {
            return Err(format!("from {idle_kib} KiB and {idle:#?} to {kib} KiB and {now:#?}"));
        }
        Ok(format!("{kib} KiB, {} descriptors", now.fds.len()))
    });
    println!("before: {idle_kib} KiB, {} descriptors; after: {after}", idle.fds.len());
    let exits = system.json(&["dumpsys", "activity", "exit-info", VICTIM, "--json"]);
    assert_eq!(exits.as_array().map(Vec::len), Some(0), "{exits:#}");
    drop(stage);
    system.shutdown();
    assert_eq!(fs::read_to_string(system.daemon_stderr()).unwrap(), "");
}
