//! The events on their way to the system.
//!
//! The kernel keeps about ten characters of a keyboard, so the thread that reads must never wait
//! for the system. And the system refuses events while too many wait for an app, which a scanner
//! can bring about. So a second thread sends them from here, and offers a refused one again.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bindery_binder::{ExceptionKind, Result};
use bindery_proto::view::{InputEvent, MotionAction};

use super::keyboard::keycodes;
use crate::TAG;

/// The largest QR code is 7,089 digits, of three events each.
pub(super) const CAPACITY: usize = 32_768;
const PAUSE: Duration = Duration::from_millis(20);
/// Longer than the system waits for an app before it empties that app's queue.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Debug, Default)]
pub(super) struct Outbox {
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Debug, Default)]
struct Queue {
    events: VecDeque<InputEvent>,
    has_overflowed: bool,
    is_closed: bool,
}

impl Outbox {
    pub(super) fn push(&self, event: InputEvent) {
        let mut queue = self.lock();
        queue.events.pop_back_if(|last| supersedes(&event, last));
        if queue.events.len() < CAPACITY || is_system_key(&event) {
            queue.events.push_back(event);
            self.changed.notify_one();
        } else if !std::mem::replace(&mut queue.has_overflowed, true) {
            log::warn!(target: TAG, "Input is lost: {CAPACITY} events wait already, and that is the limit");
        }
    }

    /// Has [`deliver`](Self::deliver) return once it has offered what is here.
    pub(super) fn close(&self) {
        self.lock().is_closed = true;
        self.changed.notify_one();
    }

    /// Sends the events in their order, until the outbox is closed.
    pub(super) fn deliver(&self, mut inject: impl FnMut(&InputEvent) -> Result<bool>) {
        while let Some(event) = self.next() {
            let began = Instant::now();
            while let Err(error) = inject(&event) {
                let kind = error.exception().map(|refusal| refusal.kind());
                let may_pass = kind == Some(ExceptionKind::IllegalState);
                if may_pass && began.elapsed() < PATIENCE && !self.lock().is_closed {
                    // HOME and POWER must work while an app takes nothing.
                    for key in self.take_system_keys() {
                        let _ = inject(&key);
                    }
                    std::thread::sleep(PAUSE);
                    continue;
                }
                if !error.is_dead_object() && kind != Some(ExceptionKind::DeadSystem) {
                    log::warn!(target: TAG, "An input event is lost: {error}");
                }
                if may_pass {
                    self.lock().events.clear();
                }
                break;
            }
        }
    }

    fn next(&self) -> Option<InputEvent> {
        let mut queue = self.lock();
        if queue.events.is_empty() {
            queue.events.shrink_to(16);
            queue.has_overflowed = false;
        }
        let is_idle = |queue: &mut Queue| queue.events.is_empty() && !queue.is_closed;
        let woken = self.changed.wait_while(queue, is_idle);
        woken.unwrap_or_else(PoisonError::into_inner).events.pop_front()
    }

    fn take_system_keys(&self) -> Vec<InputEvent> {
        let events = &mut self.lock().events;
        let keys: Vec<_> = events.iter().filter(|event| is_system_key(event)).cloned().collect();
        if !keys.is_empty() {
            events.retain(|event| !is_system_key(event));
        }
        keys
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn is_system_key(event: &InputEvent) -> bool {
    matches!(event, InputEvent::Key(key) if keycodes::is_for_the_system(key.code))
}

/// Of moves that pile up, the last is enough.
fn supersedes(new: &InputEvent, old: &InputEvent) -> bool {
    let (InputEvent::Motion(new), InputEvent::Motion(old)) = (new, old) else { return false };
    let is_move = [MotionAction::MOVE, MotionAction::HOVER_MOVE].contains(&new.action);
    is_move && new.action == old.action
}
