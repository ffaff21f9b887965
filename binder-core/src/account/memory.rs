//! The heap that one app's calls take in this process. No I/O.
//!
//! Large charges stop short of the bound, so that an app which is at it can still make small
//! calls. A call whose arguments find no room waits until other large charges have ended.

use super::Tally;
use crate::{Limit, TransportError, lock};
use std::collections::VecDeque;
use std::sync::Mutex;

/// The largest charge that is small.
const SMALL_BYTES: usize = 16 << 10;
/// A reader is granted as much again as it has, between these, so that few of its values ask.
const LEAST_STEP: usize = 256;
const LARGEST_STEP: usize = 64 << 10;

/// What glibc's allocator takes for `bytes`: a word more, in steps of 16, and at least 32.
#[inline]
pub(crate) fn allocation(bytes: usize) -> usize {
    if bytes == 0 { 0 } else { (bytes.saturating_add(8 + 15) & !15).max(32) }
}

/// How much of the bound a charge may fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Share {
    /// Three quarters.
    Large,
    /// Seven eighths.
    Small,
    /// All of it: for a small call from a process that has few others under way.
    Quiet,
}

impl Share {
    /// The share for `bytes`, of a call that has this one while it is small.
    #[inline]
    pub(crate) fn for_size(self, bytes: usize) -> Self {
        if bytes > SMALL_BYTES { Self::Large } else { self }
    }
}

/// What one call's values, or one reply, have been granted. It must be given to `Memory::release`.
#[derive(Debug, Default)]
pub(crate) struct Grant {
    bytes: usize,
    /// What it has beyond the bound, which only one grant at a time can.
    excess: usize,
    is_large: bool,
}

impl Grant {
    #[inline]
    pub(crate) fn total(&self) -> usize {
        self.bytes + self.excess
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.bytes == 0 && !self.is_large
    }
}

/// Why a grant could not grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shortage {
    /// What the grant would have been.
    pub(crate) wanted: usize,
    /// What the account would have held, and what it may.
    pub(crate) total: usize,
    pub(crate) max: usize,
    /// Whether it could fit once other large grants have ended.
    pub(crate) may_pass: bool,
}

impl From<Shortage> for TransportError {
    fn from(Shortage { total, max, .. }: Shortage) -> Self {
        Limit::AppBytes.exceeded(total, max)
    }
}

/// `C` is a call.
#[derive(Debug)]
pub(crate) struct Memory<C> {
    used: Tally,
    max: usize,
    large: Mutex<Large<C>>,
}

#[derive(Debug)]
struct Large<C> {
    grants: usize,
    excess: usize,
    waiting: VecDeque<Waiting<C>>,
}

#[derive(Debug)]
struct Waiting<C> {
    call: C,
    wanted: usize,
    wire_bytes: usize,
}

impl<C> Memory<C> {
    pub(crate) fn new(max: usize) -> Self {
        let large = Large { grants: 0, excess: 0, waiting: VecDeque::new() };
        Self { used: Tally::default(), max, large: Mutex::new(large) }
    }

    pub(crate) fn total(&self) -> usize {
        self.used.get() + lock(&self.large).excess
    }

    #[inline]
    pub(crate) fn is_nearly_empty(&self) -> bool {
        self.used.get() < self.max / 64
    }

    /// Whether charges that cannot be refused have taken it far beyond the bound.
    pub(crate) fn is_overdrawn(&self) -> bool {
        self.used.get() > self.max.saturating_add(self.max / 2)
    }

    #[inline]
    fn bound(&self, share: Share) -> usize {
        match share {
            Share::Large => self.max - self.max / 4,
            Share::Small => self.max - self.max / 8,
            Share::Quiet => self.max,
        }
    }

    /// What a parcel may have beyond the bound. With it, one that is large on the wire can take
    /// that size and the whole bound.
    fn allowance(&self, wire_bytes: usize) -> usize {
        if wire_bytes >= self.max / 4 { wire_bytes + self.max / 4 } else { 0 }
    }

    #[inline]
    pub(crate) fn charge(&self, bytes: usize, share: Share) -> Result<(), TransportError> {
        let max = self.bound(share.for_size(bytes));
        self.used.try_add(bytes, max).map_err(|total| Limit::AppBytes.exceeded(total, max))
    }

    /// For what cannot be refused.
    pub(crate) fn charge_anyway(&self, bytes: usize) {
        self.used.add(bytes);
    }

    #[inline]
    pub(crate) fn refund(&self, bytes: usize) {
        self.used.subtract(bytes);
    }

    /// Adds `more` to the grant of a parcel that has `wire_bytes`.
    pub(crate) fn grow(
        &self,
        grant: &mut Grant,
        more: usize,
        share: Share,
        wire_bytes: usize,
    ) -> Result<(), Shortage> {
        let share = share.for_size(grant.total().saturating_add(more));
        if share != Share::Large && self.used.try_add(more, self.bound(share)).is_ok() {
            grant.bytes += more;
            return Ok(());
        }
        let mut large = lock(&self.large);
        large.grants += usize::from(!std::mem::replace(&mut grant.is_large, true));
        self.grow_large(&mut large, grant, more, wire_bytes)
    }

    fn grow_large(
        &self,
        large: &mut Large<C>,
        grant: &mut Grant,
        more: usize,
        wire_bytes: usize,
    ) -> Result<(), Shortage> {
        let bound = self.bound(Share::Large);
        if self.used.try_add(more, bound).is_ok() {
            grant.bytes += more;
            return Ok(());
        }
        let allowance = self.allowance(wire_bytes);
        let allowed = if large.excess == grant.excess { allowance } else { 0 };
        let excess = more.min(allowed.saturating_sub(grant.excess));
        if more > excess
            && let Err(total) = self.used.try_add(more - excess, bound)
        {
            let wanted = grant.total().saturating_add(more);
            let may_pass = large.grants > 1 && wanted <= bound.saturating_add(allowance);
            let (total, max) = (total.saturating_add(allowed), bound.saturating_add(allowed));
            return Err(Shortage { wanted, total, max, may_pass });
        }
        grant.bytes += more - excess;
        grant.excess += excess;
        large.excess += excess;
        Ok(())
    }

    /// Ends a grant. Returns the calls that have room now, each with a grant to start from.
    #[must_use]
    pub(crate) fn release(&self, grant: Grant) -> Vec<(C, Grant)> {
        self.used.subtract(grant.bytes);
        if !grant.is_large {
            return Vec::new();
        }
        let mut large = lock(&self.large);
        large.grants -= 1;
        large.excess -= grant.excess;
        self.admit(&mut large)
    }

    /// Keeps a call until `wanted` bytes can be granted. Release the grant that fell short next.
    pub(crate) fn wait_for_room(&self, call: C, wanted: usize, wire_bytes: usize) {
        lock(&self.large).waiting.push_back(Waiting { call, wanted, wire_bytes });
    }

    fn admit(&self, large: &mut Large<C>) -> Vec<(C, Grant)> {
        let mut admitted = Vec::new();
        while let Some(next) = large.waiting.pop_front() {
            let mut grant = Grant { is_large: true, ..Grant::default() };
            let fits = self.grow_large(large, &mut grant, next.wanted, next.wire_bytes).is_ok();
            // With nothing left to wait for, it tries anyway, and is refused if it falls short.
            if !fits && large.grants > 0 {
                large.waiting.push_front(next);
                return admitted;
            }
            large.grants += 1;
            admitted.push((next.call, grant));
        }
        large.waiting = VecDeque::new();
        admitted
    }
}

/// Charges the values of one call while they are decoded.
#[derive(Debug)]
pub(crate) struct Meter<'a> {
    account: &'a super::Account,
    share: Share,
    wire_bytes: usize,
    state: Mutex<(Grant, Option<Shortage>)>,
}

impl<'a> Meter<'a> {
    #[inline]
    pub(crate) fn new(
        account: &'a super::Account,
        share: Share,
        wire_bytes: usize,
        grant: Grant,
    ) -> Self {
        Self { account, share, wire_bytes, state: Mutex::new((grant, None)) }
    }

    /// Has at least `total` bytes granted, and returns how many are.
    pub(crate) fn cover(&self, total: usize) -> Result<usize, TransportError> {
        let (grant, shortage) = &mut *lock(&self.state);
        if total > grant.total() {
            let step = grant.total().clamp(LEAST_STEP, LARGEST_STEP);
            let more = step.max(total - grant.total());
            let grown = self.account.memory.grow(grant, more, self.share, self.wire_bytes);
            grown.inspect_err(|short| *shortage = Some(*short))?;
        }
        Ok(grant.total())
    }

    #[inline]
    pub(crate) fn state(&mut self) -> &mut (Grant, Option<Shortage>) {
        self.state.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}
