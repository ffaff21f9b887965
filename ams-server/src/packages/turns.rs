//! A lock that is given in the order in which it was asked for.
//!
//! A `Mutex` lets the thread that has just released it take it again, so an app that changes its
//! components in a loop could keep an install waiting.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

#[derive(Debug, Default)]
pub(super) struct Turns {
    tickets: Mutex<Tickets>,
    turn_ended: Condvar,
}

#[derive(Debug, Default)]
struct Tickets {
    given: u64,
    served: u64,
}

/// Ends when it is dropped.
#[derive(Debug)]
pub(super) struct Turn<'a>(&'a Turns);

impl Turns {
    pub(super) fn wait(&self) -> Turn<'_> {
        let mut tickets = self.tickets();
        let own = tickets.given;
        tickets.given += 1;
        drop(self.turn_ended.wait_while(tickets, |tickets| tickets.served != own));
        Turn(self)
    }

    fn tickets(&self) -> MutexGuard<'_, Tickets> {
        self.tickets.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.tickets().served += 1;
        self.0.turn_ended.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    #[test]
    fn whoever_asks_again_comes_after_those_who_wait() {
        let (turns, order) = (Turns::default(), Mutex::new(Vec::new()));
        let take_turn = |name| {
            let _turn = turns.wait();
            order.lock().unwrap().push(name);
        };
        thread::scope(|scope| {
            let first = turns.wait();
            scope.spawn(|| take_turn("waiting"));
            while turns.tickets().given < 2 {
                thread::yield_now();
            }
            drop(first);
            take_turn("again");
        });
        assert_eq!(order.into_inner().unwrap(), ["waiting", "again"]);
    }
}
