//! The programs that this process runs, each known by the socket to its keeper.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bindery_binder::internal::PacketSocket;

use super::keeper::GRACE;

/// Even SIGKILL does not end a process that waits for a broken device.
pub(crate) const TIME_TO_END: Duration = GRACE.saturating_add(Duration::from_millis(1500));

pub(super) type Keeper = Arc<PacketSocket>;

struct Running {
    keepers: Vec<Keeper>,
    is_shutting_down: bool,
}

static RUNNING: Mutex<Running> =
    Mutex::new(Running { keepers: Vec::new(), is_shutting_down: false });
static ONE_HAS_GONE: Condvar = Condvar::new();

pub(super) fn add(keeper: &Keeper) {
    lock().keepers.push(keeper.clone());
}

/// False if its component is not to hear of that.
pub(super) fn remove(keeper: &Keeper) -> bool {
    let mut running = lock();
    running.keepers.retain(|other| !Arc::ptr_eq(keeper, other));
    ONE_HAS_GONE.notify_all();
    !running.is_shutting_down
}

pub(super) fn ask_to_end(keeper: &Keeper) {
    // If the keeper has gone, so has the program.
    let _ = keeper.try_send(&(), &[]);
}

pub(super) fn wait_for(keeper: &Keeper, patience: Duration) {
    wait_while(patience, |keepers| keepers.iter().any(|other| Arc::ptr_eq(keeper, other)));
}

/// Ends every program. Their components stay as they are, so that tasks and locks are kept.
pub(crate) fn end_all_for_shutdown() {
    lock().is_shutting_down = true;
    lock().keepers.iter().for_each(ask_to_end);
    wait_while(TIME_TO_END, |keepers| !keepers.is_empty());
}

fn wait_while(patience: Duration, is_left: impl Fn(&[Keeper]) -> bool) {
    drop(ONE_HAS_GONE.wait_timeout_while(lock(), patience, |it| is_left(&it.keepers)));
}

fn lock() -> MutexGuard<'static, Running> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}
