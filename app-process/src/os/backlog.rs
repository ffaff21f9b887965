//! Bounds the messages that other processes can pile up behind a blocked looper.
//!
//! When the backlog is full, the Binder thread that brings more waits. Binder's own queue then
//! fills, which the sender sees.

use std::sync::{Arc, Condvar, Mutex};

use super::lock;

const LIMIT: usize = 1024;

#[derive(Debug)]
pub(crate) struct Backlog {
    limit: usize,
    messages: Mutex<usize>,
    room: Condvar,
}

/// One waiting message.
pub(crate) struct Entry(Arc<Backlog>);

impl Default for Backlog {
    fn default() -> Self {
        Self::with_limit(LIMIT)
    }
}

impl Backlog {
    pub(crate) fn with_limit(limit: usize) -> Self {
        Self { limit, messages: Mutex::default(), room: Condvar::new() }
    }

    /// Never waits: the main thread sends to itself too.
    pub(crate) fn enter(self: &Arc<Self>) -> Entry {
        *lock(&self.messages) += 1;
        Entry(self.clone())
    }

    pub(crate) fn is_empty(&self) -> bool {
        *lock(&self.messages) == 0
    }

    pub(crate) fn wait_for_room(&self) {
        drop(self.room.wait_while(lock(&self.messages), |messages| *messages >= self.limit));
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        let mut messages = lock(&self.0.messages);
        *messages -= 1;
        if *messages == self.0.limit - 1 {
            self.0.room.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    #[test]
    fn a_sender_goes_on_only_once_there_is_room() {
        let backlog = Arc::<Backlog>::default();
        let entries: Vec<_> = (0..LIMIT + 5).map(|_| backlog.enter()).collect();
        thread::scope(|scope| {
            let sender = scope.spawn(|| {
                backlog.wait_for_room();
                *lock(&backlog.messages)
            });
            drop(entries);
            assert!(sender.join().unwrap() < LIMIT);
        });
    }
}
