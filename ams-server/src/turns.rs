//! A queue that many senders share by turns, so that one's backlog delays no other.

use std::collections::{BTreeMap, VecDeque};

/// Each sender's items come out in order. Between two of one sender's, every other gets one out.
#[derive(Debug)]
pub(crate) struct Turns<K, V> {
    /// None is empty.
    queues: BTreeMap<K, VecDeque<V>>,
    order: VecDeque<K>,
}

impl<K, V> Default for Turns<K, V> {
    fn default() -> Self {
        Self { queues: BTreeMap::new(), order: VecDeque::new() }
    }
}

impl<K: Copy + Ord, V> Turns<K, V> {
    pub(crate) fn push(&mut self, sender: K, item: V) {
        let queue = self.queues.entry(sender).or_default();
        if queue.is_empty() {
            self.order.push_back(sender);
        }
        queue.push_back(item);
    }

    pub(crate) fn pop(&mut self) -> Option<V> {
        let sender = self.order.pop_front()?;
        self.next_of(sender)
    }

    /// The next item of each sender that is ready.
    pub(crate) fn pop_round(&mut self, is_ready: impl Fn(K) -> bool) -> Vec<V> {
        let mut round = Vec::new();
        for _ in 0..self.order.len() {
            match self.order.pop_front() {
                Some(sender) if is_ready(sender) => round.extend(self.next_of(sender)),
                other => self.order.extend(other),
            }
        }
        round
    }

    /// For a sender that has been taken out of the order.
    fn next_of(&mut self, sender: K) -> Option<V> {
        let queue = self.queues.get_mut(&sender)?;
        let item = queue.pop_front();
        if queue.is_empty() {
            self.queues.remove(&sender);
        } else {
            self.order.push_back(sender);
        }
        item
    }

    /// Takes out the first of a sender's items that is the one meant.
    pub(crate) fn remove(&mut self, sender: K, is_meant: impl Fn(&V) -> bool) -> Option<V> {
        let queue = self.queues.get_mut(&sender)?;
        let item = queue.remove(queue.iter().position(is_meant)?);
        if queue.is_empty() {
            self.queues.remove(&sender);
            self.order.retain(|other| *other != sender);
        }
        item
    }

    /// Those that have an item.
    pub(crate) fn senders(&self) -> impl Iterator<Item = K> {
        self.order.iter().copied()
    }

    pub(crate) fn has(&self, sender: K) -> bool {
        self.queues.contains_key(&sender)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_sender_waits_for_one_item_of_a_flood() {
        let mut turns = Turns::default();
        for item in ["a1", "a2", "a3", "b1", "c1", "b2"] {
            turns.push(item.as_bytes()[0], item);
        }
        assert_eq!(turns.remove(b'c', |item| *item == "c1"), Some("c1"));
        assert!(turns.has(b'b') && !turns.has(b'c'));
        let order: Vec<_> = std::iter::from_fn(|| turns.pop()).collect();
        assert_eq!(order, ["a1", "b1", "a2", "b2", "a3"]);
    }
}
