//! Whose jobs the pool's threads are in, and who may have one more. No I/O.
//!
//! Anybody may take the `max_threads` ordinary seats. While those are taken, a caller that has
//! few gets a reserved one. Each class of caller has its own, which the others cannot fill.

use crate::account::{Cause, Class};

/// A caller with this many seats gets no reserved one, unless it is the system.
const FEW: usize = 2;

fn reserved_for(class: Class) -> usize {
    match class {
        Class::System => 4,
        Class::Owner => 8,
        Class::App => 16,
    }
}

/// The right to run a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Seat {
    pub(crate) cause: Cause,
    pub(crate) is_reserved: bool,
}

impl Seat {
    pub(super) fn ordinary(cause: Cause) -> Self {
        Self { cause, is_reserved: false }
    }
}

#[derive(Debug)]
pub(super) struct Seats {
    max_ordinary: usize,
    ordinary: usize,
    taken: Vec<Seat>,
}

impl Seats {
    pub(super) fn new(max_ordinary: usize) -> Self {
        Self { max_ordinary, ordinary: 0, taken: Vec::new() }
    }

    #[inline]
    pub(super) fn taken(&self) -> &[Seat] {
        &self.taken
    }

    #[inline]
    pub(super) fn has_ordinary(&self) -> bool {
        self.ordinary < self.max_ordinary
    }

    pub(super) fn has_reserved_for(&self, cause: Cause) -> bool {
        // A program with one thread may rely on its handlers never running at once.
        if self.max_ordinary <= 1 {
            return false;
        }
        let own = self.taken.iter().filter(|seat| seat.cause.account == cause.account).count();
        let of_class = |seat: &&Seat| seat.is_reserved && seat.cause.class == cause.class;
        let (used, reserved) =
            (self.taken.iter().filter(of_class).count(), reserved_for(cause.class));
        match cause.class {
            Class::System => own < self.max_ordinary && used < reserved,
            _ if own == 0 => used < reserved,
            // Half are left for those that have none.
            _ => own < FEW && used < reserved / 2,
        }
    }

    #[inline]
    pub(super) fn take(&mut self, cause: Cause) -> Seat {
        let seat = Seat { cause, is_reserved: !self.has_ordinary() };
        self.ordinary += usize::from(!seat.is_reserved);
        self.taken.push(seat);
        seat
    }

    #[inline]
    pub(super) fn leave(&mut self, seat: Seat) {
        let is_same = |taken: &Seat| {
            taken.cause.account == seat.cause.account && taken.is_reserved == seat.is_reserved
        };
        if let Some(place) = self.taken.iter().position(is_same) {
            self.taken.swap_remove(place);
            self.ordinary -= usize::from(!seat.is_reserved);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ProcessId;

    /// Takes all the seats that a caller can get, and returns how many.
    fn fill(seats: &mut Seats, account: u64, class: Class) -> usize {
        let cause = Cause { process: ProcessId(account), account: ProcessId(account), class };
        let before = seats.taken().len();
        while seats.has_ordinary() || seats.has_reserved_for(cause) {
            seats.take(cause);
        }
        seats.taken().len() - before
    }

    #[test]
    fn apps_together_leave_the_seats_of_the_system_and_the_owner() {
        let mut seats = Seats::new(16);
        let apps: Vec<_> = (1..=15).map(|app| fill(&mut seats, app, Class::App)).collect();
        assert_eq!(apps, [16, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0]);
        assert_eq!(fill(&mut seats, 100, Class::Owner), 2);
        assert_eq!(fill(&mut seats, 101, Class::System), 4);
    }

    #[test]
    fn a_lone_caller_gets_exactly_the_ordinary_seats() {
        for class in [Class::System, Class::Owner, Class::App] {
            for max in [0, 1, 2, 16] {
                assert_eq!(fill(&mut Seats::new(max), 1, class), max);
            }
        }
    }

    #[test]
    fn a_pool_of_one_has_no_reserve() {
        let mut seats = Seats::new(1);
        assert_eq!(fill(&mut seats, 1, Class::App), 1);
        assert_eq!(fill(&mut seats, 2, Class::System), 0);
    }
}
