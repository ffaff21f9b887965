//! Hears through inotify which packages write, so that nothing need be looked at while none does.

use std::collections::{BTreeMap, BTreeSet};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;
use std::sync::Arc;

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use super::Tenant;

/// Watches come out of an allowance that the owner's programs share.
const MOST_FOR_A_TENANT: usize = 1_024;
/// Enough to empty the kernel's queue, and a bound while a flood keeps filling it.
const READS_AT_A_TIME: usize = 512;

/// What has happened since the last look.
#[derive(Debug, Default)]
pub(super) struct News {
    pub(super) writers: BTreeSet<Arc<Tenant>>,
    /// A data folder may have come, gone or changed hands.
    pub(super) has_layout_changed: bool,
    /// Events were lost, so anybody may have written.
    pub(super) is_incomplete: bool,
}

#[derive(Debug)]
pub(super) struct Watches {
    inotify: nix::Result<Inotify>,
    /// The watches that are not here are those of the folders above the tenants'.
    tenants: BTreeMap<WatchDescriptor, Arc<Tenant>>,
    counts: BTreeMap<Arc<Tenant>, usize>,
}

impl Watches {
    pub(super) fn new() -> Self {
        let inotify = Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK);
        Self { inotify, tenants: BTreeMap::new(), counts: BTreeMap::new() }
    }

    /// An error says why no folder can be watched.
    pub(super) fn check(&self) -> Result<(), String> {
        self.inotify.as_ref().map(drop).map_err(|errno| format!("inotify fails: {}", errno.desc()))
    }

    pub(super) fn fd(&self) -> Option<BorrowedFd<'_>> {
        self.inotify.as_ref().ok().map(AsFd::as_fd)
    }

    /// For a folder whose entries are users or tenants. False if it cannot be watched.
    pub(super) fn watch_layout(&self, folder: &Path) -> bool {
        let entries = AddWatchFlags::IN_CREATE | AddWatchFlags::IN_DELETE | AddWatchFlags::IN_MOVE;
        self.add(folder, entries | AddWatchFlags::IN_ATTRIB).is_some()
    }

    /// False if it cannot be watched.
    pub(super) fn watch(&mut self, tenant: &Arc<Tenant>, folder: &Path) -> bool {
        if self.counts.get(tenant).is_some_and(|count| *count >= MOST_FOR_A_TENANT) {
            return false;
        }
        let entries = AddWatchFlags::IN_CREATE | AddWatchFlags::IN_DELETE | AddWatchFlags::IN_MOVE;
        let writes = AddWatchFlags::IN_MODIFY | AddWatchFlags::IN_CLOSE_WRITE;
        let Some(watch) = self.add(folder, entries | writes) else { return false };
        if self.tenants.insert(watch, Arc::clone(tenant)).is_none() {
            *self.counts.entry(Arc::clone(tenant)).or_default() += 1;
        }
        true
    }

    pub(super) fn forget(&mut self, tenant: &Tenant) {
        self.counts.remove(tenant);
        for (watch, _) in self.tenants.extract_if(.., |_, owner| **owner == *tenant) {
            let _ = self.inotify.as_ref().map(|inotify| inotify.rm_watch(watch));
        }
    }

    /// Never waits.
    pub(super) fn news(&mut self) -> News {
        let mut news = News::default();
        let Ok(inotify) = &self.inotify else { return news };
        for event in (0..READS_AT_A_TIME).map_while(|_| inotify.read_events().ok()).flatten() {
            news.is_incomplete |= event.mask.contains(AddWatchFlags::IN_Q_OVERFLOW);
            let Some(tenant) = self.tenants.get(&event.wd).cloned() else {
                news.has_layout_changed = true;
                continue;
            };
            if event.mask.contains(AddWatchFlags::IN_IGNORED) {
                self.tenants.remove(&event.wd);
                self.counts
                    .entry(Arc::clone(&tenant))
                    .and_modify(|count| *count = count.saturating_sub(1));
            }
            news.writers.insert(tenant);
        }
        if news.is_incomplete {
            // Among the lost events may be the ends of watches. Measuring sets them anew.
            for tenant in self.counts.keys().cloned().collect::<Vec<_>>() {
                self.forget(&tenant);
            }
        }
        news
    }

    fn add(&self, folder: &Path, events: AddWatchFlags) -> Option<WatchDescriptor> {
        self.inotify.as_ref().ok()?.add_watch(folder, events).ok()
    }
}
