//! The thread on which backups and restores run, one at a time. It exists only while one is
//! running, waiting, or due later.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bindery_binder::Exception;

use super::{TAG, Target, Transport};

/// More of the owner's requests than this do not wait for their turn.
const MAX_WAITING: usize = 1_000;

type Task = Box<dyn FnOnce(&Transport) + Send>;

/// The way to the backup thread.
#[derive(Clone)]
pub(crate) struct Worker(Arc<Shared>);

struct Shared {
    transport: Transport,
    delay: Duration,
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Default)]
struct Queue {
    tasks: VecDeque<Task>,
    /// When each app that has asked for a backup did so.
    asked: BTreeMap<Target, Instant>,
    /// Those of them that the disk does not know of yet.
    unmarked: BTreeSet<Target>,
    has_thread: bool,
}

impl Worker {
    /// `delay` is how long a change waits. Those that the last boot left start to wait anew.
    pub(crate) fn new(transport: Transport, delay: Duration) -> Self {
        let shared = Shared { transport, delay, queue: Mutex::default(), changed: Condvar::new() };
        let worker = Self(Arc::new(shared));
        let transport = &worker.0.transport;
        for user in transport.packages.snapshot().users() {
            for package in transport.shelf.changed(user).unwrap_or_default() {
                if let Err(why) = worker.data_changed(Target { user, package }) {
                    log::warn!(target: TAG, "A changed app waits for `bmgr run`: {why}");
                }
            }
        }
        worker
    }

    /// Does the work when its turn has come.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Transport) -> T + Send + 'static,
    ) -> Result<T, Exception> {
        let (sender, done) = futures_channel::oneshot::channel();
        self.enqueue(Box::new(move |transport| _ = sender.send(work(transport))))?;
        done.await.map_err(|_| Exception::illegal_state("The backup thread has ended"))
    }

    fn enqueue(&self, task: Task) -> Result<(), Exception> {
        let mut queue = self.lock();
        if queue.tasks.len() >= MAX_WAITING {
            let message = format!("{MAX_WAITING} backups and restores are waiting already");
            return Err(Exception::illegal_state(message));
        }
        self.wake(&mut queue)?;
        queue.tasks.push_back(task);
        Ok(())
    }

    /// Has the app backed up after the delay. Saying it again does not put that off.
    pub(crate) fn data_changed(&self, target: Target) -> Result<(), Exception> {
        let mut queue = self.lock();
        self.wake(&mut queue)?;
        queue.unmarked.insert(target.clone());
        queue.asked.entry(target).or_insert_with(Instant::now);
        Ok(())
    }

    fn wake(&self, queue: &mut Queue) -> Result<(), Exception> {
        self.0.changed.notify_one();
        if !queue.has_thread {
            let worker = self.clone();
            let spawned = std::thread::Builder::new().name("backup".into()).spawn(move || {
                while let Some(task) = worker.next() {
                    task(&worker.0.transport);
                }
            });
            let why = |error| Exception::illegal_state(format!("No thread for backups: {error}"));
            spawned.map_err(why)?;
            queue.has_thread = true;
        }
        Ok(())
    }

    /// None once there is nothing to wait for, and the thread is to end.
    fn next(&self) -> Option<Task> {
        let mut queue = self.lock();
        loop {
            if let Some(target) = queue.unmarked.pop_first() {
                return Some(Box::new(move |transport| transport.mark_changed(&target)));
            }
            if let Some(task) = queue.tasks.pop_front() {
                return Some(task);
            }
            let Some((target, asked)) = queue.asked.iter().min_by_key(|(_, asked)| **asked) else {
                queue.has_thread = false;
                return None;
            };
            let (target, left) = (target.clone(), self.0.delay.saturating_sub(asked.elapsed()));
            if left.is_zero() {
                queue.asked.remove(&target);
                return Some(Box::new(move |transport| back_up_if_changed(transport, &target)));
            }
            let waited = self.0.changed.wait_timeout(queue, left);
            queue = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.0.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// An app that is stopped, or whose user is, stays marked for a later backup.
fn back_up_if_changed(transport: &Transport, target: &Target) {
    let changed = transport.shelf.changed(target.user).unwrap_or_default();
    if changed.contains(&target.package) && transport.may_start(target) {
        transport.back_up(target, true);
    }
}

impl fmt::Debug for Worker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Worker").finish_non_exhaustive()
    }
}
