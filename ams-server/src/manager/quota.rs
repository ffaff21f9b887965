//! Counts what each app holds of one kind, so that no table grows without an owner and a bound.

use std::collections::HashMap;

use bindery_binder::Exception;

use super::Uid;

/// How many of one thing each uid holds.
#[derive(Debug, Default)]
pub(crate) struct Quota {
    held: HashMap<Uid, usize>,
}

impl Quota {
    /// Counts one more of `what`, a plural, or refuses if `uid` already holds `limit`.
    pub(crate) fn charge(&mut self, uid: Uid, what: &str, limit: usize) -> Result<(), Exception> {
        let held = self.held.get(&uid).copied().unwrap_or(0);
        if held >= limit {
            return Err(Exception::illegal_state(format!(
                "Too many {what}: uid {uid} has {held}, and the limit is {limit}"
            )));
        }
        self.held.insert(uid, held + 1);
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
