//! The saved states of stopped activities, which the daemon holds at their app's charge.

use std::collections::HashMap;

use bindery_binder::Parcel;
use bindery_proto::Bundle;

use crate::manager::{Uid, encoded_size};

/// What an activity wrote in onSaveInstanceState.
#[derive(Debug)]
pub(super) struct SavedState {
    pub(super) bundle: Bundle,
    pub(super) bytes: usize,
}

/// How many bytes of saved state each app has.
#[derive(Debug, Default)]
pub(super) struct StateBudget {
    held: HashMap<Uid, usize>,
}

impl StateBudget {
    /// Counts a state, or says why there is no room for it.
    pub(super) fn charge(
        &mut self,
        uid: Uid,
        bundle: Bundle,
        limit: usize,
    ) -> Result<SavedState, String> {
        let mut parcel = Parcel::new();
        parcel.write(&bundle);
        if parcel.has_file_descriptors() {
            return Err("it has file descriptors, which the system does not hold for apps".into());
        }
        let bytes = parcel.len();
        let held = self.held.get(&uid).copied().unwrap_or(0);
        if held + bytes <= limit {
            self.held.insert(uid, held + bytes);
            return Ok(SavedState { bundle, bytes });
        }
        let mut why =
            format!("it has {bytes} bytes, its app holds {held}, and the limit is {limit}");
        if let Some((size, key)) =
            bundle.iter().map(|(key, value)| (encoded_size(value), key)).max()
        {
            why += &format!("; its largest key is {key:?}, with {size} bytes");
        }
        Err(why)
    }

    pub(super) fn release(&mut self, uid: Uid, state: Option<SavedState>) {
        if let Some(state) = state
            && let Some(held) = self.held.remove(&uid)
            && held > state.bytes
        {
            self.held.insert(uid, held - state.bytes);
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.held.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use std::fs::File;

    use bindery_binder::ParcelFileDescriptor;
    use bindery_proto::Value;

    use super::*;

    #[test]
    fn an_apps_states_share_one_limit() {
        let mut budget = StateBudget::default();
        let state = || Bundle::new().with("bulk", vec![0_u8; 600]);
        let first = budget.charge(10_000, state(), 1_000).unwrap();
        assert!(budget.charge(10_000, state(), 1_000).is_err());
        assert!(budget.charge(10_001, state(), 1_000).is_ok());
        budget.release(10_000, Some(first));
        assert!(budget.charge(10_000, state(), 1_000).is_ok());
    }

    #[test]
    fn a_state_cannot_pin_a_file_descriptor() {
        let descriptor = ParcelFileDescriptor::new(File::open("/dev/null").unwrap());
        let state = Bundle::new().with("file", Value::FileDescriptor(descriptor));
        let refusal = StateBudget::default().charge(10_000, state, 1_000).unwrap_err();
        assert!(refusal.contains("file descriptors"));
    }
}
