//! The dropbox: reports of crashes, hangs, rollbacks and the daemon's own faults, which outlast a
//! boot.
//!
//! Whoever adds an entry only changes the index in memory. A thread, which lives while there is
//! something to store, writes the entry's file and deletes those that have made way for it. Entries
//! are ordered by their ids and never expire, since a device's clock may show any year.

mod files;
mod index;
mod own_faults;
mod rate;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Instant, SystemTime};
use std::{fmt, mem, thread};

use bindery_proto::host::truncate;
use bindery_proto::os::DropBoxEntry;

use self::files::Folder;
pub use self::files::read_dropbox;
use self::index::Index;
pub(crate) use self::own_faults::Run;
use self::rate::RateLimiter;
use crate::manager::Incident;

const TAG: &str = "DropBox";
/// An entry fits in a reply, however low `binder.transaction-bytes` is.
const MAX_TEXT_BYTES: usize = 40 << 10;

/// A handle on the dropbox.
#[derive(Clone)]
pub(crate) struct DropBox(Arc<Inner>);

struct Inner {
    folder: Folder,
    state: Mutex<State>,
    writer_ended: Condvar,
    /// Hears of each new entry. It must not wait.
    listener: Box<dyn Fn(&DropBoxEntry) + Send + Sync>,
}

#[derive(Debug, Default)]
struct State {
    index: Index,
    rate: RateLimiter,
    /// The entries of the index that have no file yet. On a full disk they stay here.
    unstored: BTreeMap<i64, Arc<DropBoxEntry>>,
    /// The files that the index no longer has.
    obsolete: Vec<i64>,
    has_writer: bool,
}

impl fmt::Debug for DropBox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("DropBox").field(&self.0.folder).finish()
    }
}

impl DropBox {
    /// Nothing that is in the folder, or wrong with it, keeps a system from booting.
    pub(crate) fn open(
        home: &Path,
        limit: usize,
        listener: impl Fn(&DropBoxEntry) + Send + Sync + 'static,
    ) -> Self {
        let folder = Folder::of(home);
        let mut state = State { index: Index::new(limit), ..State::default() };
        for (id, stored) in folder.load() {
            match stored {
                Some(entry) => state.obsolete.extend(state.index.add(&entry, files::room(&entry))),
                None => state.index.pass_over(id),
            }
        }
        let (state, listener) = (Mutex::new(state), Box::new(listener));
        Self(Arc::new(Inner { folder, state, writer_ended: Condvar::new(), listener }))
    }

    /// Keeps a report, unless too many like it have come lately.
    pub(crate) fn add(&self, incident: Incident, now: Instant) {
        self.count_dropped(now);
        let is_admitted = self.0.state().rate.admit(incident.tag, &incident.package, now);
        if is_admitted {
            self.keep(incident, 0);
        }
    }

    /// When [`count_dropped`](Self::count_dropped) has work.
    pub(crate) fn next_due(&self) -> Option<Instant> {
        self.0.state().rate.next_due()
    }

    /// Adds an entry for each run of dropped reports whose period is over.
    pub(crate) fn count_dropped(&self, now: Instant) {
        let ended = self.0.state().rate.end_periods(now);
        ended.into_iter().for_each(|dropped| self.keep_count(dropped));
    }

    /// Waits for the disk, so an entry that has been read is still there after a power cut.
    pub(crate) fn next_entry(&self, tag: Option<&str>, mut after: i64) -> Option<DropBoxEntry> {
        loop {
            let state = self.0.state_at_rest();
            let id = state.index.next(tag, after)?;
            if let Some(entry) = state.unstored.get(&id) {
                return Some(DropBoxEntry::clone(entry));
            }
            drop(state);
            // It may have made way for another meanwhile.
            match self.0.folder.read(id) {
                Ok(entry) => return Some(entry),
                Err(_) => after = id,
            }
        }
    }

    /// Returns once all is stored, with the counts of what was dropped, or has been tried again.
    fn flush(&self) {
        let ended = self.0.state().rate.end_all_periods();
        ended.into_iter().for_each(|dropped| self.keep_count(dropped));
        self.0.state_at_rest().has_writer = true;
        self.0.store();
    }

    fn keep_count(&self, rate::Dropped { tag, package, count }: rate::Dropped) {
        let text = format!("Dropped-Count: {count}\n\nThese came too fast, and were not kept.");
        self.keep(Incident { tag, package, text }, count);
    }

    fn keep(&self, Incident { tag, package, text }: Incident, dropped_count: i64) {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let mut entry = DropBoxEntry {
            time_millis: since_1970.as_millis().try_into().unwrap_or(i64::MAX),
            tag: tag.name().to_owned(),
            package_name: package,
            text: shorten(text),
            dropped_count,
            ..DropBoxEntry::default()
        };
        let room = files::room(&entry);

        let mut state = self.0.state();
        entry.id = state.index.next_id();
        for id in state.index.add(&entry, room) {
            if state.unstored.remove(&id).is_none() {
                state.obsolete.push(id);
            }
        }
        let entry = Arc::new(entry);
        state.unstored.insert(entry.id, Arc::clone(&entry));
        if !state.has_writer {
            let (inner, writer) =
                (Arc::clone(&self.0), thread::Builder::new().name("dropbox".into()));
            // Without a thread, the next entry or the flush stores this one too.
            state.has_writer = writer.spawn(move || inner.store()).is_ok();
        }
        drop(state);
        (self.0.listener)(&entry);
    }
}

impl Inner {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn state_at_rest(&self) -> MutexGuard<'_, State> {
        let waited = self.writer_ended.wait_while(self.state(), |state| state.has_writer);
        waited.unwrap_or_else(PoisonError::into_inner)
    }

    /// Deleting comes first, since it may be what makes room on the disk.
    fn store(&self) {
        let mut state = self.state();
        loop {
            let obsolete = mem::take(&mut state.obsolete);
            let next = state.unstored.values().next().cloned();
            if obsolete.is_empty() && next.is_none() {
                break;
            }
            drop(state);
            obsolete.into_iter().for_each(|id| self.folder.delete(id));
            let written = next.map(|entry| self.folder.write(&entry).map(|()| entry.id));
            state = self.state();
            match written {
                Some(Ok(id)) => {
                    let has_made_way = state.unstored.remove(&id).is_none();
                    state.obsolete.extend(has_made_way.then_some(id));
                }
                Some(Err(error)) => {
                    log::error!(target: TAG, "Cannot store a report: {error}");
                    break;
                }
                None => {}
            }
        }
        state.has_writer = false;
        self.writer_ended.notify_all();
    }
}

fn shorten(text: String) -> String {
    if text.len() <= MAX_TEXT_BYTES {
        return text;
    }
    format!("{}\n[[TRUNCATED]]", truncate(&text, MAX_TEXT_BYTES))
}
