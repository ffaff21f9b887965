//! The items of one stream, and the home's side of its lanes. Nothing here waits.
//!
//! An *inlet* is a lane from one sender, who has all the room as credit. An *outlet* shows the
//! first items to one receiver; they stay here until it has taken them. Anybody else who sends or
//! takes closes that lane first. So bounds and order are as if each item had been a call.

use super::Lane;
use super::item::Item;
use crate::channel::{Credit, Party};
use crate::parcel::PooledBuffer;
use std::collections::VecDeque;
use std::sync::Arc;

/// What an empty queue keeps of the memory that a burst took.
const KEPT_ITEMS: usize = 4096;

#[derive(Debug)]
pub(super) struct Backlog {
    capacity: usize,
    max_bytes: usize,
    items: VecDeque<Item>,
    bytes: usize,
    inlet: Option<Inlet>,
    outlet: Option<Outlet>,
    /// No more items will come, which an outlet must tell after the last.
    pub(super) is_ended: bool,
}

#[derive(Debug)]
struct Inlet {
    lane: Arc<Lane>,
    head: u64,
    received: Credit,
}

#[derive(Debug)]
struct Outlet {
    lane: Arc<Lane>,
    head: u64,
    tail: u64,
    /// How many of the items lie between those.
    shown: usize,
    has_detour: bool,
}

impl Backlog {
    pub(super) fn new(capacity: usize, max_bytes: usize) -> Self {
        let items = VecDeque::new();
        Self { capacity, max_bytes, items, bytes: 0, inlet: None, outlet: None, is_ended: false }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// As far as is known: an outlet's guest may have taken items since.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.items.len() >= self.capacity || self.bytes >= self.max_bytes
    }

    /// For a sender without a lane.
    #[inline]
    pub(super) fn has_room(&mut self) -> bool {
        self.close_inlet();
        if self.is_full() {
            self.forget_taken();
        }
        !self.is_full()
    }

    /// For a sender without a lane, for whom there is room.
    #[inline]
    pub(super) fn push(&mut self, append: impl FnOnce(&mut VecDeque<Item>)) {
        append(&mut self.items);
        self.bytes += self.items.back().map_or(0, Item::cost);
        if !self.show() {
            self.exchange(false, false);
        }
    }

    /// For a receiver without a lane: the next item, which `pop` then takes.
    #[inline]
    pub(super) fn first(&mut self) -> Option<&Item> {
        self.close_outlet();
        if self.items.is_empty() {
            self.items.shrink_to(KEPT_ITEMS);
            self.read_inlet();
        }
        self.items.front()
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Item> {
        self.bytes -= self.items.front()?.cost();
        let item = self.items.pop_front();
        self.grant();
        item
    }

    #[inline]
    fn remove_first(&mut self) -> Option<Item> {
        let item = self.items.pop_front()?;
        self.bytes -= item.cost();
        Some(item)
    }

    /// Fails if the bounds would be passed by more than `spare` items or bytes.
    pub(super) fn put_back(&mut self, item: &Item, spare: (usize, usize)) -> Result<(), String> {
        self.close_lanes();
        let max_items = self.capacity.saturating_add(spare.0);
        let max_bytes = self.max_bytes.saturating_add(spare.1);
        let (items, bytes) = (self.items.len(), self.bytes);
        if items >= max_items || bytes >= max_bytes {
            return Err(format!(
                "the stream holds {items} items of {bytes} bytes; \
                 the limits are {max_items} and {max_bytes}"
            ));
        }
        self.bytes += item.cost();
        self.items.push_front(item.clone());
        Ok(())
    }

    /// Drops the oldest items until there is room. Those that may hold users' objects go to
    /// `dropped`, which the caller must empty outside its locks.
    pub(super) fn make_room(&mut self, dropped: &mut Vec<Item>) {
        while !self.has_room() {
            match (&mut self.outlet, self.items.front()) {
                (Some(outlet), Some(oldest)) if outlet.shown > 0 => {
                    let shown = outlet.shown;
                    outlet.lane.skip(outlet.head, oldest.cost());
                    self.forget_taken();
                    // One of the two has moved the head, unless the guest breaks the rules.
                    if self.outlet.as_ref().is_some_and(|outlet| outlet.shown == shown) {
                        self.close_outlet();
                    }
                }
                _ => dropped.extend(self.remove_first()),
            }
        }
    }

    pub(super) fn clear(&mut self) -> VecDeque<Item> {
        self.close_lanes();
        self.bytes = 0;
        std::mem::take(&mut self.items)
    }

    pub(super) fn open_inlet(&mut self, lane: Lane) {
        self.close_inlet();
        self.inlet = Some(Inlet { lane: Arc::new(lane), head: 0, received: Credit::default() });
    }

    pub(super) fn open_outlet(&mut self, lane: Lane) {
        self.close_outlet();
        let lane = Arc::new(lane);
        self.outlet = Some(Outlet { lane, head: 0, tail: 0, shown: 0, has_detour: false });
    }

    /// The inlet, and its tail when it has nothing new.
    pub(super) fn inlet(&self) -> Option<(Arc<Lane>, u64)> {
        self.inlet.as_ref().map(|inlet| (Arc::clone(&inlet.lane), inlet.head))
    }

    /// The outlet, and its head when nothing more has been taken.
    pub(super) fn outlet(&self) -> Option<(Arc<Lane>, u64)> {
        self.outlet.as_ref().map(|outlet| (Arc::clone(&outlet.lane), outlet.head))
    }

    /// Brings both lanes up to date, and asks their guests for a nudge when there is more to do.
    pub(super) fn exchange(&mut self, awaits_items: bool, awaits_room: bool) {
        if let Some(inlet) = &self.inlet
            && (awaits_items || self.outlet.is_some())
        {
            inlet.lane.expect(Party::Home);
        }
        self.read_inlet();
        self.forget_taken();
        let is_stuck = !self.show() || (self.is_full() && (awaits_room || self.inlet.is_some()));
        if let Some(outlet) = self.outlet.as_ref().filter(|_| is_stuck) {
            outlet.lane.expect(Party::Home);
            self.forget_taken();
            self.show();
        }
        self.grant();
    }

    fn close_lanes(&mut self) {
        self.close_inlet();
        self.close_outlet();
    }

    #[inline]
    pub(super) fn close_inlet(&mut self) {
        if let Some(mut inlet) = self.inlet.take() {
            let (_, tail) = inlet.lane.close();
            self.receive(&mut inlet, tail);
            self.exchange(false, false);
        }
    }

    #[inline]
    fn close_outlet(&mut self) {
        if let Some(outlet) = &self.outlet {
            let (head, _) = outlet.lane.close();
            self.forget_up_to(head);
            self.outlet = None;
            self.grant();
        }
    }

    fn read_inlet(&mut self) {
        let Some(mut inlet) = self.inlet.take() else { return };
        let (head, tail) = (inlet.head, inlet.lane.tail());
        if !self.receive(&mut inlet, tail) {
            inlet.lane.close();
            return;
        }
        if tail != head {
            inlet.lane.set_head(tail);
            inlet.lane.wake_guest();
            inlet.lane.is_apart(Party::Home, crate::sys::current_cpu());
        }
        self.inlet = Some(inlet);
    }

    /// Returns false if the guest has written what no correct one would.
    fn receive(&mut self, inlet: &mut Inlet, tail: u64) -> bool {
        if tail.wrapping_sub(inlet.head) > Lane::MEMORY_BYTES as u64 {
            return false;
        }
        let mut bytes = PooledBuffer::take();
        while inlet.head != tail {
            let next = inlet.lane.get(inlet.head, tail, &mut bytes);
            let Some(next) = next.filter(|_| !self.is_full()) else { return false };
            Item::append(&mut self.items, &bytes, &[]);
            self.bytes += bytes.len();
            inlet.head = next;
            inlet.received.items += 1;
            inlet.received.bytes += bytes.len() as u64;
        }
        true
    }

    #[inline]
    fn grant(&self) {
        let Some(Inlet { lane, received, .. }) = &self.inlet else { return };
        let items = self.capacity.saturating_sub(self.items.len()) as u64;
        let bytes = self.max_bytes.saturating_sub(self.bytes) as u64;
        lane.set_credit(Credit {
            items: received.items.saturating_add(items),
            bytes: received.bytes.saturating_add(bytes),
        });
        lane.wake_guest();
    }

    /// Writes to the outlet what it has yet to show. Returns false if that did not all fit.
    #[inline]
    fn show(&mut self) -> bool {
        let Some(outlet) = self.outlet.as_mut().filter(|it| !it.has_detour) else { return true };
        let before = outlet.tail;
        let all_fit = loop {
            match self.items.get(outlet.shown).map(Item::for_lane) {
                Some(Some(bytes)) if Lane::fits(outlet.head, outlet.tail, bytes.len()) => {
                    outlet.tail = outlet.lane.put(outlet.tail, bytes);
                    outlet.shown += 1;
                }
                Some(Some(_)) => break false,
                None if !self.is_ended => break true,
                Some(None) | None => {
                    (outlet.tail, outlet.has_detour) = (outlet.lane.put_detour(outlet.tail), true);
                    break true;
                }
            }
        };
        if outlet.tail != before {
            outlet.lane.set_tail(outlet.tail);
            outlet.lane.wake_guest();
        }
        all_fit
    }

    fn forget_taken(&mut self) {
        let Some(outlet) = &self.outlet else { return };
        outlet.lane.is_apart(Party::Home, crate::sys::current_cpu());
        if !self.forget_up_to(outlet.lane.head()) {
            self.close_outlet();
        }
    }

    /// Returns false if no item ends at `head`.
    fn forget_up_to(&mut self, head: u64) -> bool {
        let Some(outlet) = &mut self.outlet else { return true };
        while outlet.shown > 0
            && outlet.head < head
            && let Some(item) = self.items.pop_front()
        {
            self.bytes -= item.cost();
            outlet.head = Lane::after(outlet.head, item.cost());
            outlet.shown -= 1;
        }
        outlet.head == head
    }
}

/// A guest must not be left asleep in a lane that nobody looks at.
impl Drop for Backlog {
    fn drop(&mut self) {
        self.close_lanes();
    }
}
