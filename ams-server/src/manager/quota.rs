//! Counts what each app holds of one kind, so that no table grows without an owner and a bound.

use std::collections::HashMap;

use bindery_binder::{Encode, Exception, Parcel};

use super::{Env, Uid};

/// How many of one thing each uid holds.
#[derive(Debug, Default)]
pub(crate) struct Quota {
    held: HashMap<Uid, usize>,
}

impl Quota {
    /// Refuses if `uid` already holds `limit` of `what`, a plural.
    pub(crate) fn check(&self, uid: Uid, what: &str, limit: usize) -> Result<(), Exception> {
        let held = self.held.get(&uid).copied().unwrap_or(0);
        if held >= limit {
            return Err(Exception::illegal_state(format!(
                "Too many {what}: uid {uid} has {held}, and the limit is {limit}"
            )));
        }
        Ok(())
    }

    /// Counts one more, after a `check`.
    pub(crate) fn add(&mut self, uid: Uid) {
        *self.held.entry(uid).or_default() += 1;
    }

    /// Checks, and counts one more.
    pub(crate) fn charge(&mut self, uid: Uid, what: &str, limit: usize) -> Result<(), Exception> {
        self.check(uid, what, limit)?;
        self.add(uid);
        Ok(())
    }

    /// Undoes one charge.
    pub(crate) fn release(&mut self, uid: Uid) {
        let held = self.held.remove(&uid).unwrap_or(0);
        debug_assert!(held > 0, "uid {uid} released more than it held");
        if held > 1 {
            self.held.insert(uid, held - 1);
        }
    }

    #[cfg(test)]
    pub(crate) fn is_empty(&self) -> bool {
        self.held.is_empty()
    }
}

/// The size of a value on the wire, which stands for the memory that keeping it takes.
pub(crate) fn encoded_size(value: &impl Encode) -> usize {
    let mut parcel = Parcel::new();
    parcel.write(value);
    parcel.len()
}

/// What one kept value costs, and who pays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Charge {
    pub(super) uid: Uid,
    bytes: usize,
}

impl Charge {
    pub(super) fn new(uid: Uid, value: &impl Encode) -> Self {
        Self { uid, bytes: encoded_size(value) }
    }

    /// For one more value that is kept with the first.
    pub(super) fn and(self, value: &impl Encode) -> Self {
        Self { bytes: self.bytes + encoded_size(value), ..self }
    }
}

/// A quota for things whose size the app chooses.
#[derive(Debug, Default)]
pub(super) struct SizedQuota {
    count: Quota,
    bytes: HashMap<Uid, usize>,
}

impl SizedQuota {
    /// Refuses if the app already holds `limit` of `what`, a plural, or they would be too large.
    pub(super) fn check(
        &self,
        env: &Env,
        charge: Charge,
        what: &str,
        limit: usize,
    ) -> Result<(), Exception> {
        let Charge { uid, bytes } = charge;
        self.count.check(uid, what, limit)?;
        let (total, limit) = (self.bytes.get(&uid).unwrap_or(&0) + bytes, env.limits.held_bytes);
        if total > limit {
            return Err(Exception::illegal_state(format!(
                "The {what} of uid {uid} would take {total} bytes, and the limit is {limit}"
            )));
        }
        Ok(())
    }

    /// Like [`check`](Self::check), for a value that would take the place of `replaced`.
    pub(super) fn check_instead(
        &mut self,
        env: &Env,
        charge: Charge,
        replaced: Option<Charge>,
        what: &str,
        limit: usize,
    ) -> Result<(), Exception> {
        let Some(replaced) = replaced else { return self.check(env, charge, what, limit) };
        self.release(replaced);
        let verdict = self.check(env, charge, what, limit);
        self.add(replaced);
        verdict
    }

    pub(super) fn add(&mut self, charge: Charge) {
        self.count.add(charge.uid);
        *self.bytes.entry(charge.uid).or_default() += charge.bytes;
    }

    pub(super) fn release(&mut self, charge: Charge) {
        self.count.release(charge.uid);
        let left = self.bytes.remove(&charge.uid).unwrap_or(0).saturating_sub(charge.bytes);
        if left > 0 {
            self.bytes.insert(charge.uid, left);
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.count.is_empty() && self.bytes.is_empty()
    }
}
