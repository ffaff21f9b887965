//! A queue whose senders take turns.
//!
//! Each process has a lane, which keeps its order. Apps take turns, and within its app's turns
//! so does each process.

use crate::account::Cause;
use std::collections::VecDeque;

/// Empty lanes with room for this many items in all are kept, so that a hot call allocates nothing.
const MAX_SPARE_ITEMS: usize = 128;

#[derive(Debug)]
pub(crate) struct Turns<T> {
    /// None is empty. The first has the next turn.
    lanes: VecDeque<(Cause, VecDeque<T>)>,
    spare: Vec<VecDeque<T>>,
    spare_items: usize,
}

impl<T> Default for Turns<T> {
    fn default() -> Self {
        Self { lanes: VecDeque::new(), spare: Vec::new(), spare_items: 0 }
    }
}

impl<T> Turns<T> {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.lanes.is_empty()
    }

    #[inline]
    pub(crate) fn cause(&self, place: usize) -> Option<Cause> {
        self.lanes.get(place).map(|(cause, _)| *cause)
    }

    /// Who waits, in the order of their turns.
    #[inline]
    pub(crate) fn causes(&self) -> impl Iterator<Item = Cause> {
        self.lanes.iter().map(|(cause, _)| *cause)
    }

    #[inline]
    pub(crate) fn push(&mut self, cause: Cause, item: T) {
        let is_own = |(owner, _): &&mut (Cause, _)| owner.process == cause.process;
        if let Some((_, lane)) = self.lanes.iter_mut().rfind(is_own) {
            return lane.push_back(item);
        }
        let mut lane = self.spare.pop().unwrap_or_default();
        self.spare_items -= lane.capacity();
        lane.push_back(item);
        self.lanes.push_back((cause, lane));
    }

    /// Gives the turn to the lane at this place among the `causes`.
    #[inline]
    pub(crate) fn pop(&mut self, place: usize) -> Option<T> {
        if self.lanes.len() > 1 {
            self.send_to_the_back(place);
        }
        let (_, lane) = self.lanes.back_mut()?;
        let item = lane.pop_front();
        if lane.is_empty()
            && let Some((_, lane)) = self.lanes.pop_back()
            && self.spare_items + lane.capacity() <= MAX_SPARE_ITEMS
        {
            self.spare_items += lane.capacity();
            self.spare.push(lane);
        }
        item
    }

    /// The app has had its turn, whichever of its processes took it.
    fn send_to_the_back(&mut self, place: usize) {
        let Some((served, lane)) = self.lanes.remove(place) else { return };
        if self.causes().any(|cause| cause.account == served.account) {
            self.lanes.make_contiguous().sort_by_key(|(cause, _)| cause.account == served.account);
        }
        self.lanes.push_back((served, lane));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ProcessId;
    use crate::account::Class;

    #[test]
    fn an_app_gets_one_turn_however_many_processes_it_has() {
        let mut turns = Turns::default();
        for (account, process, items) in [(1, 1, "ab"), (1, 2, "cd"), (1, 3, "e"), (4, 4, "XYZ")] {
            let (account, process) = (ProcessId(account), ProcessId(process));
            let cause = Cause { process, account, class: Class::App };
            items.chars().for_each(|item| turns.push(cause, item));
        }
        let order: String = std::iter::from_fn(|| turns.pop(0)).collect();
        assert_eq!(order, "aXcYeZbd");
    }
}
