//! The saved states of stopped activities, which the daemon holds at their app's charge.

use bindery_binder::Parcel;
use bindery_proto::Bundle;
use bindery_proto::host::{MAX_NAME_BYTES, truncate};

use crate::manager::{Charge, Cost, Env, Kind, Uid, Weigh};

/// What an activity wrote in onSaveInstanceState, measured and packed. That takes long for a large
/// one, so it is done before the manager is asked.
#[derive(Debug)]
pub(crate) struct OfferedState {
    bundle: Bundle,
    /// On the wire.
    bytes: usize,
    has_descriptors: bool,
    largest: Option<(usize, String)>,
}

impl From<Bundle> for OfferedState {
    fn from(mut bundle: Bundle) -> Self {
        let (mut has_descriptors, mut largest) = (false, None);
        for (key, value) in &bundle {
            let mut parcel = Parcel::new();
            parcel.write(value);
            has_descriptors |= parcel.has_file_descriptors();
            largest = largest.max(Some((parcel.len(), key)));
        }
        let largest = largest.map(|(size, key)| (size, truncate(key, MAX_NAME_BYTES).to_owned()));
        bundle.pack();
        let bytes = bundle.packed().map_or(0, |packed| packed.size());
        Self { bundle, bytes, has_descriptors, largest }
    }
}

impl OfferedState {
    /// Charges for it, or says why it cannot be kept.
    pub(super) fn keep(self, env: &Env, app: Uid) -> Result<SavedState, String> {
        let Self { bundle, bytes, has_descriptors, largest } = self;
        if has_descriptors {
            return Err("it has file descriptors, which the system does not hold for apps".into());
        }
        match (env.charge(Cost::new(app, Kind::SavedState, bundle.weigh())), largest) {
            (Ok(charge), _) => Ok(SavedState { bundle, bytes, _charge: charge }),
            (Err(why), None) => Err(why.message().to_owned()),
            (Err(why), Some((size, key))) => {
                Err(format!("{}; its largest key is {key:?}, with {size} bytes", why.message()))
            }
        }
    }
}

#[derive(Debug)]
pub(super) struct SavedState {
    pub(super) bundle: Bundle,
    pub(super) bytes: usize,
    _charge: Charge,
}

#[cfg(test)]
mod tests {
    use std::fs::File;

    use bindery_binder::ParcelFileDescriptor;
    use bindery_proto::Value;

    use super::*;
    use crate::manager::testing::Rig;

    #[test]
    fn an_apps_states_share_one_limit() {
        let mut rig = Rig::new(&[]);
        rig.shared.settings.limits.saved_state_bytes = 1_000;
        let state = || OfferedState::from(Bundle::new().with("bulk", vec![0_u8; 600]));
        rig.event(|_, env| {
            let first = state().keep(env, 10_000).unwrap();
            assert!(state().keep(env, 10_000).is_err());
            assert!(state().keep(env, 10_001).is_ok());
            drop(first);
            assert!(state().keep(env, 10_000).is_ok());
        });
    }

    #[test]
    fn a_state_cannot_pin_a_file_descriptor() {
        let descriptor = ParcelFileDescriptor::new(File::open("/dev/null").unwrap());
        let state =
            OfferedState::from(Bundle::new().with("file", Value::FileDescriptor(descriptor)));
        let refusal = Rig::new(&[]).event(|_, env| state.keep(env, 10_000)).unwrap_err();
        assert!(refusal.contains("file descriptors"));
    }
}
