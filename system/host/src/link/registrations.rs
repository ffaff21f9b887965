//! What the host holds for one program: its bindings, receivers and cursors. Each ends by being
//! dropped, when the program lets go of its place or when the table is closed.

use std::any::Any;
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bindery_binder::Exception;
use bindery_proto::app::ProgramHostProxy;

const LIMIT: usize = ProgramHostProxy::MAX_REGISTRATIONS as usize;

type Entries = HashMap<u64, Box<dyn Any + Send>>;

#[derive(Debug)]
pub(super) struct Registrations {
    /// None once the program has ended.
    entries: Mutex<Option<Entries>>,
    next_id: AtomicU64,
}

pub(super) fn ended() -> Exception {
    Exception::illegal_state("the program has ended")
}

impl Registrations {
    pub(super) fn new() -> Self {
        Self { entries: Mutex::new(Some(Entries::new())), next_id: AtomicU64::new(0) }
    }

    pub(super) fn is_open(&self) -> bool {
        self.lock().is_some()
    }

    pub(super) fn reserve(self: &Arc<Self>) -> Result<Place, Exception> {
        let mut entries = self.lock();
        let entries = entries.as_mut().ok_or_else(ended)?;
        let count = entries.len();
        if count >= LIMIT {
            return Err(Exception::illegal_state(format!(
                "Too many bindings, receivers and cursors: the program has {count}, and the limit \
                 is {LIMIT}"
            )));
        }
        let id = self.next_id.fetch_add(1, Relaxed);
        entries.insert(id, Box::new(()));
        Ok(Place { table: Arc::clone(self), id })
    }

    pub(super) fn close(&self) {
        // Here and below, an entry is dropped after the lock, since that calls the system.
        let _entries = self.lock().take();
    }

    fn lock(&self) -> MutexGuard<'_, Option<Entries>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Room for one entry, which goes with it.
pub(super) struct Place {
    table: Arc<Registrations>,
    id: u64,
}

impl Place {
    pub(super) fn fill(&self, entry: impl Any + Send) -> Result<(), Exception> {
        let mut entries = self.table.lock();
        entries.as_mut().ok_or_else(ended)?.insert(self.id, Box::new(entry));
        Ok(())
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let _entry = self.table.lock().as_mut().and_then(|entries| entries.remove(&self.id));
    }
}
