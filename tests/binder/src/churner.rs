//! Passes, drops and calls references at random, and logs whatever should not have happened: the
//! log outlives a process that is killed.

use crate::i_churner::{Baggage, Findings, Held, Player};
use crate::{ChurnerProxy, IChurner, open_file, own_pid, pattern, thing, to_usize};
use bindery_binder::{CallOptions, Error, Interface, Result, SharedBuffer, TransportError};
use fastrand::Rng;
use std::sync::Mutex;
use std::time::Duration;

const SLOTS: i32 = 8;

#[derive(Default)]
struct Churner {
    slots: [Mutex<Option<Held>>; SLOTS as usize],
    findings: Mutex<Findings>,
}

pub(crate) fn create() -> ChurnerProxy {
    ChurnerProxy::new(Churner::default())
}

fn random_baggage(random: &mut Rng) -> Baggage {
    let len = [0, 0, 0, 100, 20_000, 100_000][random.usize(..6)];
    Baggage {
        fd: (random.u8(..8) == 0).then(open_file),
        buffer: (random.u8(..8) == 0).then(|| SharedBuffer::new(4096).unwrap()),
        bytes: pattern(len),
    }
}

impl Churner {
    fn get(&self, slot: i32) -> Option<Held> {
        self.slots[to_usize(slot)].lock().unwrap().clone()
    }

    fn set(&self, slot: i32, held: Option<Held>) -> Option<Held> {
        std::mem::replace(&mut self.slots[to_usize(slot)].lock().unwrap(), held)
    }

    /// The result of a call to an object of the process `pid`, if there is one.
    fn judge<T>(&self, pid: i32, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => return Some(value),
            Err(Error::Transport(TransportError::TimedOut { .. })) => {}
            Err(error) if error.is_dead_object() => {
                let dead_pids = &mut self.findings.lock().unwrap().dead_pids;
                if !dead_pids.contains(&pid) {
                    dead_pids.push(pid);
                }
            }
            Err(error) => log::error!("a call to {pid} failed: {error}"),
        }
        None
    }

    fn call(&self, held: &Held) {
        let Held { thing, id, owner_pid } = held;
        if thing.as_binder().is_local() != (*owner_pid == own_pid()) {
            log::error!("a thing of {owner_pid} has arrived as {thing:?}");
        }
        let answer = thing.with_options(CallOptions::new().outlive_caller()).id();
        if answer.is_err() && thing.as_binder().is_alive() {
            log::error!("a thing of {owner_pid} was freed early: {answer:?}");
        }
        match self.judge(*owner_pid, answer) {
            Some(answer) if answer != *id => log::error!("thing {id} answered {answer}"),
            Some(_) if *owner_pid != own_pid() => {
                self.findings.lock().unwrap().calls_to_others_things += 1;
            }
            _ => {}
        }
    }

    fn step(&self, random: &mut Rng, players: &[Player]) {
        let (slot, other_slot) = (random.i32(0..SLOTS), random.i32(0..SLOTS));
        let Player { churner, pid } = &players[random.usize(..players.len())];
        let third = &players[random.usize(..players.len())];
        // Calls that are given up leave references in parcels that nobody will read.
        let impatient = CallOptions::new().timeout(Duration::from_micros(random.u64(..200)));
        let churner = &match random.u8(..5) {
            0 => churner.with_options(impatient),
            _ => churner.clone(),
        };
        let (action, keeps, baggage) = (random.u8(..12), random.bool(), random_baggage(random));
        let id = random.i64(..);
        let to_pass = || if keeps { self.get(slot) } else { self.set(slot, None) };
        match action {
            0 | 1 => drop(self.set(slot, self.new_thing(id).ok())),
            2 => drop(self.set(slot, None)),
            3..6 => self.get(slot).iter().for_each(|held| self.call(held)),
            6 | 7 => {
                let sent = to_pass().map(|held| churner.take(other_slot, &held, &baggage));
                self.judge(*pid, sent.transpose());
            }
            8 | 9 => {
                let sent = to_pass().map(|held| churner.take_oneway(other_slot, &held, &baggage));
                self.judge(*pid, sent.transpose());
            }
            10 => drop(self.set(slot, self.judge(*pid, churner.give(other_slot)).flatten())),
            _ => {
                self.set(slot, self.judge(*pid, churner.give_from(third, other_slot)).flatten());
            }
        }
    }
}

impl IChurner for Churner {
    fn churn(&self, seed: i64, steps: i32, players: &[Player]) -> Result<()> {
        let mut random = Rng::with_seed(seed.cast_unsigned());
        for _ in 0..steps {
            self.step(&mut random, players);
        }
        Ok(())
    }

    fn take(&self, slot: i32, held: &Held, baggage: &Baggage) -> Result<()> {
        if baggage.bytes != pattern(baggage.bytes.len()) {
            log::error!("{} bytes were changed on their way", baggage.bytes.len());
        }
        // The next to arrive may replace it before any step has called it.
        if held.id % 4 == 0 {
            self.call(held);
        }
        self.set(slot, Some(held.clone()));
        Ok(())
    }

    fn take_oneway(&self, slot: i32, held: &Held, baggage: &Baggage) -> Result<()> {
        self.take(slot, held, baggage)
    }

    fn give(&self, slot: i32) -> Result<Option<Held>> {
        Ok(if slot % 2 == 0 { self.get(slot) } else { self.set(slot, None) })
    }

    fn give_from(&self, player: &Player, slot: i32) -> Result<Option<Held>> {
        Ok(self.judge(player.pid, player.churner.give(slot)).flatten())
    }

    fn pass_new_thing(&self, from: &Player, to: &Player, slot: i32) -> Result<()> {
        to.churner.take_oneway(slot, &from.churner.new_thing(0)?, &Baggage::default())
    }

    fn new_thing(&self, id: i64) -> Result<Held> {
        Ok(Held { thing: thing::create(id), id, owner_pid: own_pid() })
    }

    fn drop_all(&self) -> Result<()> {
        for held in (0..SLOTS).filter_map(|slot| self.set(slot, None)) {
            self.call(&held);
        }
        Ok(())
    }

    fn findings(&self) -> Result<Findings> {
        Ok(self.findings.lock().unwrap().clone())
    }
}
