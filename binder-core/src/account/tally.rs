//! A count that many threads charge.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Debug, Default)]
pub(crate) struct Tally(AtomicUsize);

impl Tally {
    #[inline]
    pub(crate) fn get(&self) -> usize {
        self.0.load(Relaxed)
    }

    /// Adds `amount`, or gives the total that would have been over `max`.
    #[inline]
    pub(crate) fn try_add(&self, amount: usize, max: usize) -> Result<(), usize> {
        let within = |total: usize| total.checked_add(amount).filter(|total| *total <= max);
        match self.0.fetch_update(Relaxed, Relaxed, within) {
            Ok(_) => Ok(()),
            Err(total) => Err(total.saturating_add(amount)),
        }
    }

    pub(crate) fn add(&self, amount: usize) {
        self.0.fetch_add(amount, Relaxed);
    }

    #[inline]
    pub(crate) fn subtract(&self, amount: usize) {
        self.0.fetch_sub(amount, Relaxed);
    }
}

/// A part of a tally, which is given back when this is dropped.
#[derive(Debug)]
pub(crate) struct Tallied(Arc<Tally>, usize);

impl Tallied {
    pub(crate) fn new(tally: &Arc<Tally>, amount: usize) -> Self {
        tally.add(amount);
        Self(Arc::clone(tally), amount)
    }

    /// Fails with the total that would have been over `max`.
    pub(crate) fn within(tally: &Arc<Tally>, amount: usize, max: usize) -> Result<Self, usize> {
        tally.try_add(amount, max).map(|()| Self(Arc::clone(tally), amount))
    }
}

impl Drop for Tallied {
    fn drop(&mut self) {
        self.0.subtract(self.1);
    }
}
