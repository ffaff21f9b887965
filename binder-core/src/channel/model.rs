//! loom runs the ring and each sleep and wake exchange in the orders that the memory model allows,
//! with up to three preemptions.
//!
//! Each model must also fail with a fence or an ordering taken away, or it would prove nothing.

mod exchanges;
mod lanes;
mod ring;

use super::Memory;
use loom::sync::Mutex;
use loom::sync::atomic::{AtomicU32, AtomicU64, fence};
use loom::thread::JoinHandle;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::atomic::Ordering::{self, Relaxed, Release, SeqCst};
use std::time::Duration;

/// Where the bytes start. Words lie below.
const RING_START: usize = 2048;
const RING_BYTES: usize = 40;
/// The words that the models touch: each costs time in every execution.
const WORDS: [usize; 5] = [0, 128, 256, 264, 384];
const FLAGS: [usize; 4] = [512, 516, 640, 896];

/// What is taken away from one side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Weakness {
    Fences,
    Acquires,
    Releases,
}

/// The model's own thread, or those that it spawns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    Main,
    Spawned,
}

/// One thread's view of the memory. loom runs all its threads on one, so `Rc` will do.
#[derive(Clone)]
struct Model {
    cells: Rc<Cells>,
    side: Side,
    weakened: Option<(Side, Weakness)>,
}

struct Cells {
    words: HashMap<usize, AtomicU64>,
    flags: HashMap<usize, AtomicU32>,
    /// loom reports any two accesses to one of these that nothing orders.
    bytes: Vec<loom::cell::Cell<u8>>,
    /// Like the kernel's lock on a futex: whether a thread sleeps there.
    has_sleeper: Mutex<bool>,
    threads: RefCell<Vec<JoinHandle<()>>>,
}

impl Model {
    fn new(weakened: Option<(Side, Weakness)>) -> Self {
        let cells = Cells {
            words: WORDS.into_iter().map(|offset| (offset, AtomicU64::new(0))).collect(),
            flags: FLAGS.into_iter().map(|offset| (offset, AtomicU32::new(0))).collect(),
            bytes: (0..RING_BYTES).map(|_| loom::cell::Cell::new(0)).collect(),
            has_sleeper: Mutex::new(false),
            threads: RefCell::default(),
        };
        Self { cells: Rc::new(cells), side: Side::Main, weakened }
    }

    fn spawn(&self, work: impl FnOnce(&Self) + 'static) {
        let memory = Self { side: Side::Spawned, ..self.clone() };
        let thread = loom::thread::spawn(move || work(&memory));
        self.cells.threads.borrow_mut().push(thread);
    }

    fn join_all(&self) {
        for thread in self.cells.threads.take() {
            thread.join().unwrap();
        }
    }

    fn lacks(&self, weakness: Weakness) -> bool {
        self.weakened == Some((self.side, weakness))
    }

    fn unless(&self, weakness: Weakness, order: Ordering) -> Ordering {
        if self.lacks(weakness) { Relaxed } else { order }
    }
}

impl Memory for Model {
    fn read(&self, offset: usize, into: &mut [u8]) {
        for (index, byte) in into.iter_mut().enumerate() {
            *byte = self.cells.bytes[offset - RING_START + index].get();
        }
    }

    fn read_onto(&self, offset: usize, len: usize, into: &mut Vec<u8>) {
        into.extend(self.cells.bytes[offset - RING_START..][..len].iter().map(|byte| byte.get()));
    }

    fn write(&self, offset: usize, bytes: &[u8]) {
        for (index, byte) in bytes.iter().enumerate() {
            self.cells.bytes[offset - RING_START + index].set(*byte);
        }
    }

    fn load(&self, offset: usize, order: Ordering) -> u64 {
        self.cells.words[&offset].load(self.unless(Weakness::Acquires, order))
    }

    fn store(&self, offset: usize, value: u64, order: Ordering) {
        self.cells.words[&offset].store(value, self.unless(Weakness::Releases, order));
    }

    fn add(&self, offset: usize, value: u64) -> u64 {
        self.cells.words[&offset].fetch_add(value, Release)
    }

    fn swap(&self, offset: usize, value: u64) -> u64 {
        self.cells.words[&offset].swap(value, SeqCst)
    }

    fn replace(&self, offset: usize, old: u64, new: u64) -> bool {
        self.cells.words[&offset].compare_exchange(old, new, SeqCst, Relaxed).is_ok()
    }

    fn load_flag(&self, offset: usize, order: Ordering) -> u32 {
        self.cells.flags[&offset].load(self.unless(Weakness::Acquires, order))
    }

    fn store_flag(&self, offset: usize, value: u32, order: Ordering) {
        self.cells.flags[&offset].store(value, self.unless(Weakness::Releases, order));
    }

    fn replace_flag(&self, offset: usize, old: u32, new: u32) -> bool {
        self.cells.flags[&offset].compare_exchange(old, new, SeqCst, Relaxed).is_ok()
    }

    /// Only the main thread sleeps. It sleeps until all others have ended, and one must wake it.
    fn sleep_on_flag(&self, offset: usize, expected: u32, _: Option<Duration>) {
        let mut has_sleeper = self.cells.has_sleeper.lock().unwrap();
        if self.cells.flags[&offset].load(Relaxed) != expected {
            return;
        }
        *has_sleeper = true;
        drop(has_sleeper);
        self.join_all();
        let still_sleeps = *self.cells.has_sleeper.lock().unwrap();
        assert!(!still_sleeps, "lost wake-up: the caller sleeps for ever");
    }

    fn wake_flag(&self, _: usize) -> bool {
        std::mem::take(&mut self.cells.has_sleeper.lock().unwrap())
    }

    fn fence(&self) {
        if !self.lacks(Weakness::Fences) {
            fence(SeqCst);
        }
    }
}

fn explore(model: fn(&Model), weakened: Option<(Side, Weakness)>) {
    let mut builder = loom::model::Builder::new();
    // `LOOM_MAX_PREEMPTIONS` can raise this, which makes the model of three threads slow.
    builder.preemption_bound.get_or_insert(3);
    builder.check(move || {
        let memory = Model::new(weakened);
        model(&memory);
        memory.join_all();
    });
}

/// The model holds, and with each of the weaknesses it fails with a message that has `symptom`.
fn check(model: fn(&Model), weaknesses: &[(Side, Weakness)], symptom: &str) {
    explore(model, None);
    for weakened in weaknesses {
        let outcome = std::panic::catch_unwind(|| explore(model, Some(*weakened)));
        let Err(panic) = outcome else { panic!("the model also holds with {weakened:?}") };
        let literal = panic.downcast_ref::<&str>().map(|message| (*message).to_owned());
        let message = literal.or_else(|| panic.downcast_ref::<String>().cloned()).unwrap();
        assert!(message.contains(symptom), "{weakened:?} gave: {message}");
    }
}
