//! Android's `RemoteCallbackList`.

use crate::{Binder, DeathLink, Interface, Result, WhenFull, lock};
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::{Arc, Mutex};

/// The callbacks that clients have registered with a service, each with a *cookie* of the service's
/// own. One whose process dies leaves the list by itself. Clones are the same list.
pub struct RemoteCallbackList<I, C = ()>(Arc<Shared<I, C>>);

struct Shared<I, C> {
    state: Mutex<State<I, C>>,
    on_death: DeathHandler<I, C>,
}

type DeathHandler<I, C> = Box<dyn Fn(&I, &C) + Send + Sync>;

struct State<I, C> {
    /// In the order of registration.
    entries: BTreeMap<u64, Entry<I, C>>,
    places: HashMap<Binder, u64>,
    next_place: u64,
    is_killed: bool,
}

struct Entry<I, C> {
    registered: Arc<(I, C)>,
    link: DeathLink,
}

impl<I: Interface, C> State<I, C> {
    fn remove(&mut self, place: u64) -> Option<Entry<I, C>> {
        let entry = self.entries.remove(&place)?;
        self.places.remove(entry.registered.0.as_binder());
        crate::shrink_if_sparse(&mut self.places);
        Some(entry)
    }
}

impl<I: Interface, C> Entry<I, C> {
    fn unlink(self) {
        let _ = self.registered.0.as_binder().unlink_to_death(self.link);
    }
}

impl<I: Interface + Send + Sync + 'static, C: Send + Sync + 'static> RemoteCallbackList<I, C> {
    /// An empty list.
    pub fn new() -> Self {
        Self::with_death_handler(|_, _| {})
    }

    /// An empty list that calls `on_death`, on a pool thread, after a dead callback has left it.
    pub fn with_death_handler(on_death: impl Fn(&I, &C) + Send + Sync + 'static) -> Self {
        let (entries, places) = Default::default();
        let state = Mutex::new(State { entries, places, next_place: 0, is_killed: false });
        Self(Arc::new(Shared { state, on_death: Box::new(on_death) }))
    }

    /// Adds a callback with the default cookie.
    pub fn register(&self, callback: &I) -> bool
    where
        C: Default,
    {
        self.register_with(callback, C::default())
    }

    /// Adds a callback, in place of an earlier registration of the same object. Returns false if it
    /// is dead, or the list has been killed.
    pub fn register_with(&self, callback: &I, cookie: C) -> bool {
        let options = callback.remote().options().clone().when_full(WhenFull::Fail);
        let registered = Arc::new((callback.with_options(options), cookie));
        let binder = callback.as_binder();
        let mut state = lock(&self.0.state);
        if state.is_killed || !binder.is_alive() {
            return false;
        }
        let (list, place) = (Arc::downgrade(&self.0), state.next_place);
        let linked = binder.link_to_death(move || {
            let Some(list) = list.upgrade() else { return };
            let removed = lock(&list.state).remove(place);
            if let Some(Entry { registered, .. }) = removed {
                (list.on_death)(&registered.0, &registered.1);
            }
        });
        let Ok(link) = linked else { return false };
        state.next_place += 1;
        let earlier = state.places.get(binder).copied().and_then(|place| state.remove(place));
        state.places.insert(binder.clone(), place);
        state.entries.insert(place, Entry { registered, link });
        drop(state);
        earlier.into_iter().for_each(Entry::unlink);
        true
    }

    /// Returns whether the callback was registered.
    pub fn unregister(&self, callback: &I) -> bool {
        let mut state = lock(&self.0.state);
        let place = state.places.get(callback.as_binder()).copied();
        let removed = place.and_then(|place| state.remove(place));
        drop(state);
        removed.map(Entry::unlink).is_some()
    }

    /// Calls `call` for each callback that is registered now, in the order of registration, and
    /// returns how many of those calls succeeded. It holds no lock, so `call` may change the list.
    ///
    /// A call to a client that has left its queue full fails instead of waiting. So if the methods
    /// are oneway, no client can hold the service up.
    pub fn broadcast(&self, mut call: impl FnMut(&I, &C) -> Result<()>) -> usize {
        let state = lock(&self.0.state);
        let all: Vec<_> = state.entries.values().map(|it| Arc::clone(&it.registered)).collect();
        drop(state);
        all.iter().filter(|registered| call(&registered.0, &registered.1).is_ok()).count()
    }

    /// How many callbacks are registered.
    pub fn len(&self) -> usize {
        lock(&self.0.state).entries.len()
    }

    /// Whether none is.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Unregisters all callbacks, and refuses later ones.
    pub fn kill(&self) {
        let mut state = lock(&self.0.state);
        state.is_killed = true;
        let (entries, places) =
            (std::mem::take(&mut state.entries), std::mem::take(&mut state.places));
        drop(state);
        drop(places);
        entries.into_values().for_each(Entry::unlink);
    }
}

impl<I: Interface + Send + Sync + 'static, C: Send + Sync + 'static> Default
    for RemoteCallbackList<I, C>
{
    fn default() -> Self {
        Self::new()
    }
}

impl<I, C> Clone for RemoteCallbackList<I, C> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<I, C> fmt::Debug for RemoteCallbackList<I, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RemoteCallbackList").field(&lock(&self.0.state).places.len()).finish()
    }
}
