//! The changes that apps ask for, such as enabling and disabling their own components.
//!
//! Each costs a synced write and a broadcast, and may have to wait for an install. So they wait in
//! a short queue for each app, where they hold no Binder thread. One thread serves the apps by
//! turns, and slows down an app that keeps asking.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use bindery_binder::{Exception, Result};
use futures_channel::oneshot;

/// Of one app.
pub(super) const MAX_WAITING: usize = 64;
/// An app gets this many changes at once, and then one for each `INTERVAL`.
const BURST: u32 = 128;
const INTERVAL: Duration = Duration::from_millis(50);

type Job = Box<dyn FnOnce() + Send>;

#[derive(Clone, Default)]
pub(crate) struct Requests(Arc<Shared>);

impl std::fmt::Debug for Requests {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Requests").finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    asked: Condvar,
}

#[derive(Default)]
struct State {
    queues: Queues<Job>,
    has_thread: bool,
}

impl Requests {
    /// Makes a change in the app's turn, also if the caller stops waiting for it.
    pub(crate) async fn make(
        &self,
        app_id: i32,
        change: impl FnOnce() -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let (reply, outcome) = oneshot::channel();
        self.add(app_id, Box::new(move || _ = reply.send(change())))?;
        outcome.await.unwrap_or_else(|_| Err(Exception::illegal_state("The change failed").into()))
    }

    /// Does a job in the app's turn. It never waits.
    pub(crate) fn add(&self, app_id: i32, job: Job) -> Result<(), Exception> {
        let mut state = self.state();
        if !state.has_thread {
            let (requests, builder) = (self.clone(), thread::Builder::new());
            let spawned =
                builder.name("package-changes".to_owned()).spawn(move || requests.serve());
            spawned.map_err(|error| Exception::illegal_state(format!("No thread: {error}")))?;
            state.has_thread = true;
        }
        self.0.asked.notify_one();
        state.queues.add(app_id, job, Instant::now())
    }

    fn serve(&self) {
        loop {
            let mut state = self.state();
            match state.queues.next(Instant::now()) {
                Next::Job(job) => {
                    drop(state);
                    // The other apps' changes must still be made.
                    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(job));
                }
                Next::After(pause) => drop(self.0.asked.wait_timeout(state, pause)),
                Next::Nothing => return state.has_thread = false,
            }
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// By app id, of which there are 10,000 at most.
struct Queues<T> {
    apps: BTreeMap<i32, Queue<T>>,
    last_served: i32,
}

struct Queue<T> {
    waiting: VecDeque<T>,
    /// When the app's changes so far would have been made, had each taken an `INTERVAL`.
    paid_off: Instant,
}

#[derive(Debug, PartialEq)]
enum Next<T> {
    Job(T),
    After(Duration),
    Nothing,
}

impl<T> Default for Queues<T> {
    fn default() -> Self {
        Self { apps: BTreeMap::new(), last_served: 0 }
    }
}

impl<T> Queue<T> {
    /// None if nothing waits.
    fn pause(&self, now: Instant) -> Option<Duration> {
        let debt = self.paid_off.saturating_duration_since(now);
        self.waiting.front().map(|_| debt.saturating_sub(INTERVAL * (BURST - 1)))
    }
}

impl<T> Queues<T> {
    fn add(&mut self, app_id: i32, job: T, now: Instant) -> Result<(), Exception> {
        let empty = || Queue { waiting: VecDeque::new(), paid_off: now };
        let queue = self.apps.entry(app_id).or_insert_with(empty);
        if queue.waiting.len() == MAX_WAITING {
            return Err(Exception::illegal_state(format!(
                "Too many changes of app {app_id} to packages wait; the limit is {MAX_WAITING}"
            )));
        }
        queue.waiting.push_back(job);
        Ok(())
    }

    fn next(&mut self, now: Instant) -> Next<T> {
        self.apps.retain(|_, queue| !queue.waiting.is_empty() || queue.paid_off > now);
        let last_served = self.last_served;
        let waiting = self.apps.iter_mut().filter_map(|(&app, it)| Some((it.pause(now)?, app, it)));
        match waiting.min_by_key(|&(pause, app, _)| (pause, app <= last_served)) {
            Some((Duration::ZERO, app, queue)) => {
                self.last_served = app;
                queue.paid_off = queue.paid_off.max(now) + INTERVAL;
                queue.waiting.pop_front().map_or(Next::Nothing, Next::Job)
            }
            Some((pause, ..)) => Next::After(pause),
            None => Next::Nothing,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn apps_take_turns() {
        let (mut queues, now) = (Queues::default(), Instant::now());
        for (app, job) in [(1, "a1"), (1, "a2"), (1, "a3"), (2, "b1"), (3, "c1"), (3, "c2")] {
            queues.add(app, job, now).unwrap();
        }
        for job in ["a1", "b1", "c1", "a2", "c2", "a3"] {
            assert_eq!(queues.next(now), Next::Job(job));
        }
        assert_eq!(queues.next(now + 3 * INTERVAL), Next::Nothing);
        assert!(queues.apps.is_empty());
    }

    #[test]
    fn an_app_that_keeps_asking_slows_down_only_itself() {
        let (mut queues, now) = (Queues::default(), Instant::now());
        for _ in 0..BURST {
            queues.add(1, "burst", now).unwrap();
            assert_eq!(queues.next(now), Next::Job("burst"));
        }
        queues.add(1, "more", now).unwrap();
        queues.add(2, "other", now).unwrap();
        assert_eq!(queues.next(now), Next::Job("other"));
        assert_eq!(queues.next(now), Next::After(INTERVAL));
        assert_eq!(queues.next(now + INTERVAL), Next::Job("more"));
    }
}
