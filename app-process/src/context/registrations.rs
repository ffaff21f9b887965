//! The connections and receivers of one context.
//!
//! An entry holds the only strong reference to its dispatcher, so removing it also silences the
//! callbacks that already wait on the main thread. Entries hold the app's closures: drop them with
//! the table unlocked.

use std::collections::BTreeMap;
use std::panic::Location;
use std::sync::Mutex;

use crate::os::lock;

/// Something that must be undone, and where the app did it.
#[derive(Clone)]
pub(super) struct Registration<T> {
    pub(super) link: T,
    pub(super) place: &'static Location<'static>,
}

/// By the id of the app's connection or receiver. `None` once the context has ended.
pub(super) struct Registrations<T>(Mutex<Option<BTreeMap<u64, Registration<T>>>>);

pub(super) enum Registered<T> {
    New(T),
    Already(T),
}

impl<T: Clone> Registrations<T> {
    pub(super) fn new() -> Self {
        Self(Mutex::new(Some(BTreeMap::new())))
    }

    /// `None` if the context has ended.
    #[track_caller]
    pub(super) fn add(&self, id: u64, make: impl FnOnce() -> T) -> Option<Registered<T>> {
        let mut entries = lock(&self.0);
        let entries = entries.as_mut()?;
        if let Some(registration) = entries.get(&id) {
            return Some(Registered::Already(registration.link.clone()));
        }
        let link = make();
        entries.insert(id, Registration { link: link.clone(), place: Location::caller() });
        Some(Registered::New(link))
    }

    pub(super) fn contains(&self, id: u64) -> bool {
        lock(&self.0).as_ref().is_some_and(|entries| entries.contains_key(&id))
    }

    pub(super) fn remove(&self, id: u64) -> Option<T> {
        lock(&self.0).as_mut()?.remove(&id).map(|registration| registration.link)
    }

    /// Gives what is left, and refuses more.
    pub(super) fn close(&self) -> Vec<Registration<T>> {
        lock(&self.0).take().unwrap_or_default().into_values().collect()
    }
}
