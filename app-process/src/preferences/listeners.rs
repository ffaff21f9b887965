//! Who is told when a preference changes.
//!
//! Calls are always posted, also from the main thread, so a listener never runs inside an edit.

use std::fmt;
use std::sync::{Arc, Mutex, Weak};

use super::SharedPreferences;
use super::edit::Changed;
use crate::os::lock;
use crate::{Handler, Result};

type Callback = Box<dyn FnMut(&SharedPreferences, Option<&str>) -> Result<()> + Send>;

/// Keeps a listener of [`SharedPreferences`] registered. Once dropped, it is not called again.
#[must_use = "dropping it unregisters the listener"]
pub struct PreferenceListener {
    /// Only the main thread locks it.
    _callback: Arc<Mutex<Callback>>,
}

impl fmt::Debug for PreferenceListener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PreferenceListener").finish_non_exhaustive()
    }
}

pub(super) struct Listeners {
    main: Handler,
    all: Mutex<Vec<Weak<Mutex<Callback>>>>,
}

impl Listeners {
    pub(super) fn new(main: Handler) -> Self {
        Self { main, all: Mutex::default() }
    }

    pub(super) fn add(&self, callback: Callback) -> PreferenceListener {
        let callback = Arc::new(Mutex::new(callback));
        let mut all = lock(&self.all);
        all.retain(|listener| listener.strong_count() > 0);
        all.push(Arc::downgrade(&callback));
        PreferenceListener { _callback: callback }
    }

    pub(super) fn post(&self, preferences: &SharedPreferences, changed: Changed) {
        let mut listeners = lock(&self.all).clone();
        listeners.retain(|listener| listener.strong_count() > 0);
        if listeners.is_empty() || changed.is_empty() {
            return;
        }
        let preferences = preferences.clone();
        self.main.post(move || -> Result<()> {
            for key in &changed {
                for listener in listeners.iter().filter_map(Weak::upgrade) {
                    lock(&listener)(&preferences, key.as_deref())?;
                }
            }
            Ok(())
        });
    }
}
