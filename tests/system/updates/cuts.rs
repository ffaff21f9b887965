//! The daemon is killed, or the machine loses its power, in the middle of the workload.

use std::io;
use std::process::Command;
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use fastrand::Rng;

use super::workload::{Judge, Report, Step, observe, work};
use super::*;
use crate::harness::vm::{self, Machine};
use crate::harness::volatile_disk::VolatileDisk;
use crate::harness::{self, Signal, descendants, number_from_env};

/// Begins a report on the machine's console.
const MARK: &str = "Report: ";

#[test]
fn updates_rollbacks_and_commits_are_whole_or_absent_after_a_kill() {
    let kills = number_from_env("BINDERY_KILLS").unwrap_or(20);
    let (mut system, mut judge, mut rng) = (booted(&[]), Judge::default(), Rng::with_seed(1));
    for round in 0..=kills {
        let state = observe(&system);
        judge.hear(Report::Found(state)).unwrap();
        if round == kills {
            break;
        }
        let (daemon, part) = (system.daemon_pid(), rng.f64());
        let target = if rng.bool() { Step::Update } else { Step::RollBack };
        let (begins, begin) = mpsc::channel();
        // Measured against the step before, the moments are as well spread on a slow machine.
        let killer = thread::spawn(move || {
            thread::sleep(begin.recv().unwrap());
            let processes = descendants(daemon);
            harness::signal(daemon, Signal::SIGKILL);
            processes
        });
        let (mut began, mut took) = (None::<Instant>, None::<std::time::Duration>);
        let end = work(&system, state, &mut rng, |report| {
            judge.hear(report).unwrap();
            match (report, took) {
                (Report::Began(step), None) if step == target => began = Some(Instant::now()),
                (Report::Began(step), Some(took)) if step == target => {
                    _ = begins.send(took.mul_f64(part))
                }
                (Report::Done, None) => took = began.map(|began| began.elapsed()),
                _ => {}
            }
        });
        drop(begins);
        let processes = killer.join().unwrap_or_else(|_| panic!("before the kill: {end:?}"));
        processes.iter().for_each(|process| harness::wait_for_exit(process.pid));
        boot(&mut system, &[]);
    }
    println!("{}", judge.summary());
}

#[test]
fn after_a_power_cut_all_is_whole_and_all_that_was_reported_saved_is_there() {
    if vm::is_guest() {
        return work_until_the_power_is_cut();
    }
    let cuts = number_from_env("BINDERY_POWER_CUTS").unwrap_or(2);
    let mut rng = Rng::with_seed(number_from_env("BINDERY_POWER_SEED").unwrap_or(1));
    let Some(machine) = Machine::default().with_ext4().prepare(&[apps()]) else { return };
    let (disk, mut judge) = (VolatileDisk::with_ext4(machine.folder()), Judge::default());
    let (mut boots, mut lost_blocks, mut is_judged) = (0, 0, false);
    while !is_judged {
        let plan = if boots < cuts { Plan::choose(&mut rng, boots) } else { Plan::AfterSteps(0) };
        let first_step = judge.steps_done;
        let mut run = machine.start(&disk.arguments());
        let power = disk.serve(run.power_switch());
        if let Plan::WhileBooting(requests) = plan {
            power.cut_after(requests);
        }
        while let Some(line) = run.next_line() {
            // A line that the cut has torn says nothing.
            let report = line.split_once(MARK).and_then(|(_, it)| serde_json::from_str(it).ok());
            let Some(report) = report else { continue };
            if let Err(fault) = judge.hear(report) {
                panic!("boot {boots}: {fault}\n{}", run.console());
            }
            is_judged |= boots == cuts;
            match (report, plan) {
                (Report::Found(_), Plan::AtRequest(requests)) => power.cut_after(requests),
                (_, Plan::AfterSteps(steps)) if judge.steps_done == first_step + steps => {
                    power.cut()
                }
                _ => {}
            }
        }
        let lost = power.lose_unflushed(&mut rng);
        lost_blocks += lost.unwrap_or_else(|| panic!("it has ended by itself:\n{}", run.console()));
        boots += 1;
    }
    println!("{cuts} power cuts lost {lost_blocks} written blocks. {}", judge.summary());
}

/// When the power is cut. Requests are the disk's writes and flushes.
#[derive(Clone, Copy, Debug)]
enum Plan {
    /// While ext4 and the daemon clean up after the last cut.
    WhileBooting(u32),
    AtRequest(u32),
    /// As soon as the last of them is reported done.
    AfterSteps(usize),
}

impl Plan {
    fn choose(rng: &mut Rng, boots: u64) -> Self {
        match rng.u8(..10) {
            // So that even two cuts come when there is something to lose.
            _ if boots == 0 => Self::AfterSteps(4),
            0 => Self::WhileBooting(rng.u32(..60)),
            1 | 2 => Self::AfterSteps(rng.usize(1..4)),
            _ => Self::AtRequest(rng.u32(..400)),
        }
    }
}

fn work_until_the_power_is_cut() {
    let mut mount = Command::new("mount");
    mount.args(["-t", "ext4", "-o", "errors=panic", "/dev/vda", "/mnt"]);
    assert_eq!(harness::finish(mount).stderr, "");
    let mut system = System::unbooted_in("/mnt/home");
    boot(
        &mut system,
        &[
            "start.spares=0",
            "rollback.failures=0",
            "deadline.zygote=60s",
            "deadline.attach=60s",
            "deadline.publish-providers=60s",
        ],
    );
    let report = |report: Report| {
        println!("{MARK}{}", serde_json::json!(report));
        // The host must know of a step before any of it can be on the disk.
        nix::sys::termios::tcdrain(io::stdout()).unwrap();
    };
    let state = observe(&system);
    report(Report::Found(state));
    let seed = serde_json::json!(state)
        .to_string()
        .bytes()
        .fold(0, |sum: u64, byte| sum.wrapping_mul(31) ^ u64::from(byte));
    work(&system, state, &mut Rng::with_seed(seed), report).unwrap();
}
