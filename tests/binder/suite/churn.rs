//! Processes pass, drop and call references at random, while some are stopped and killed.
//!
//! The seed fixes what each process tries, though not how they interleave. For a longer run:
//! `BINDERY_CHURN_SEEDS=0..500 cargo test -p bindery-binder-tests churn`.

use crate::harness::{Remote, System, Usage, eventually_eq, impatient};
use bindery_binder::Interface;
use fastrand::Rng;
use probe::ChurnerProxy;
use probe::i_churner::Player;
use std::ops::Range;
use std::time::Duration;

const ROUNDS: usize = 4;
const STEPS: i32 = 300;

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("BINDERY_CHURN_SEEDS") else { return 0..3 };
    let (first, end) = range.split_once("..").expect("BINDERY_CHURN_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

fn player(remote: &Remote) -> Player {
    Player { churner: remote.create_churner().unwrap(), pid: remote.pid() }
}

/// Chance alone seldom leaves an object with no holder but an unread parcel from a dead process.
fn kill_with_a_reference_on_its_way(
    victim: &Remote,
    owner: &Remote,
    receiver: &Remote,
    players: &[Player],
) {
    let [victim_player, from, to] = [victim, owner, receiver]
        .map(|remote| players.iter().find(|player| player.pid == remote.pid()).unwrap());
    receiver.child.stop();
    // It may have to wait for the receiver, or for a thread of the owner's that does.
    let _ = impatient(&victim_player.churner).pass_new_thing(from, to, 0);
    victim.child.kill();
    owner.wait_until_it_misses(victim);
    receiver.child.resume();
}

/// Lets all play at once, and kills the victims in the middle of it.
fn play_round(random: &mut Rng, survivors: &[Remote], players: &[Player], victims: &[Remote]) {
    std::thread::scope(|scope| {
        for Player { churner, pid } in players {
            // A victim plays until it dies, so that it always dies at work.
            let is_victim = victims.iter().any(|victim| victim.pid() == *pid);
            let steps = if is_victim { i32::MAX } else { STEPS };
            for seed in [random.i64(..), random.i64(..)] {
                scope.spawn(move || match churner.churn(seed, steps, players) {
                    Err(error) if is_victim && error.is_dead_object() => {}
                    result => result.unwrap(),
                });
            }
        }
        for victim in victims {
            std::thread::sleep(Duration::from_micros(random.u64(..40_000)));
            let mut order: Vec<&Remote> = survivors.iter().collect();
            random.shuffle(&mut order);
            if random.bool() {
                victim.child.kill();
            } else {
                kill_with_a_reference_on_its_way(victim, order[0], order[1], players);
            }
        }
    });
}

/// Returns how many calls reached the things of others.
fn assert_only_the_killed_were_dead(churner: &ChurnerProxy, killed: &[i32]) -> i64 {
    let findings = churner.findings().unwrap();
    let wrongly_dead: Vec<_> =
        findings.dead_pids.iter().filter(|pid| !killed.contains(pid)).collect();
    assert!(wrongly_dead.is_empty(), "{wrongly_dead:?} live, but their objects were dead");
    findings.calls_to_others_things
}

fn run(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let (system, broker) = System::with_separate_broker();
    let survivors: [_; 3] = system.spawn_several();
    let probes = survivors.each_ref().map(|survivor| survivor.as_binder().clone());
    survivors.iter().for_each(|survivor| survivor.ping_all(&probes).unwrap());
    let usage = || -> Vec<Usage> { survivors.iter().map(|one| one.child.usage()).collect() };
    let usage_before = usage();
    let lasting: Vec<Player> = survivors.iter().map(player).collect();

    let mut killed = Vec::new();
    for _ in 0..ROUNDS {
        let victims: [_; 2] = system.spawn_several();
        let players: Vec<_> = lasting.iter().cloned().chain(victims.iter().map(player)).collect();
        play_round(&mut random, &survivors, &players, &victims);
        killed.extend(victims.iter().map(Remote::pid));
        victims.iter().for_each(|victim| assert_eq!(victim.child.log(), ""));
    }

    // Oneway calls may still bring references after a slot has been emptied.
    let live_things = || {
        lasting.iter().for_each(|player| player.churner.drop_all().unwrap());
        survivors.iter().map(|survivor| survivor.live_things().unwrap()).sum::<i32>()
    };
    eventually_eq(|| (live_things(), usage()), (0, usage_before));
    let calls: i64 = lasting
        .iter()
        .map(|player| assert_only_the_killed_were_dead(&player.churner, &killed))
        .sum();
    assert!(calls > 100, "only {calls} calls reached another process's thing");
    drop(lasting);
    for survivor in &survivors {
        let exported = || survivor.dump().objects.iter().map(|kind| kind.count).sum::<usize>();
        eventually_eq(exported, 1);
        assert_eq!(survivor.child.log(), "");
    }
    assert_eq!(broker.log(), "");
}

#[test]
fn nothing_leaks_and_nothing_is_freed_early() {
    for seed in seeds() {
        println!("seed {seed}");
        run(seed);
    }
}
