//! Notices the nodes that come and go, and remembers what has become of each.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::DirEntryExt;
use std::path::{Path, PathBuf};

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use super::evdev::{Nanos, SECOND};
use crate::TAG;

/// udev sets a node's group after the node has appeared, so a refusal is not believed at once.
pub(super) const GRACE: Nanos = 2 * SECOND;

/// A device that is plugged in again has the same path, and another inode.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub(super) path: PathBuf,
    pub(super) inode: u64,
}

/// It is readable when the folder has to be listed again.
#[derive(Debug)]
pub(super) struct Folder {
    path: PathBuf,
    inotify: Inotify,
    /// While the folder is missing: the kernel makes it for the first device, and removes it with
    /// the last.
    parent_watch: Option<WatchDescriptor>,
}

impl Folder {
    pub(super) fn new(path: &Path) -> io::Result<Self> {
        let inotify = Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK)?;
        Ok(Self { path: path.to_owned(), inotify, parent_watch: None })
    }

    /// Watches before it lists, so that no change falls between the two.
    pub(super) fn list(&mut self) -> Vec<Entry> {
        while self.inotify.read_events().is_ok() {}
        if let Err(error) = self.watch() {
            log::warn!(target: TAG, "Cannot watch {} for new devices: {error}", self.path.display());
        }
        let files = self.path.read_dir().into_iter().flatten().flatten();
        let nodes = files.filter(|file| file.file_name().as_encoded_bytes().starts_with(b"event"));
        nodes.map(|node| Entry { path: node.path(), inode: node.ino() }).collect()
    }

    fn watch(&mut self) -> nix::Result<()> {
        let arrivals = AddWatchFlags::IN_CREATE | AddWatchFlags::IN_MOVED_TO;
        let changes = arrivals | AddWatchFlags::IN_ATTRIB | AddWatchFlags::IN_DELETE;
        if self.inotify.add_watch(&self.path, changes).is_err() {
            let parent = self.path.parent().unwrap_or(&self.path);
            self.parent_watch = Some(self.inotify.add_watch(parent, arrivals)?);
            match self.inotify.add_watch(&self.path, changes) {
                Err(nix::Error::ENOENT) => return Ok(()),
                outcome => outcome?,
            };
        }
        self.parent_watch.take().map_or(Ok(()), |watch| self.inotify.rm_watch(watch))
    }
}

impl AsFd for Folder {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.inotify.as_fd()
    }
}

#[derive(Debug, Default)]
pub(super) struct Ledger(BTreeMap<Entry, Fate>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fate {
    /// It is in use, or of no use.
    Settled,
    Refused {
        report_at: Nanos,
    },
    Reported,
}

impl Ledger {
    /// Forgets the nodes that have gone, and gives those that are to be tried.
    pub(super) fn unsettled(&mut self, mut listed: Vec<Entry>) -> Vec<Entry> {
        self.0.retain(|entry, _| listed.contains(entry));
        listed.retain(|entry| self.0.get(entry) != Some(&Fate::Settled));
        listed.sort();
        listed
    }

    pub(super) fn settle(&mut self, entry: Entry) {
        self.0.insert(entry, Fate::Settled);
    }

    /// True if this is the one time to report it.
    pub(super) fn refuse(&mut self, entry: Entry, now: Nanos) -> bool {
        let fate = self.0.entry(entry).or_insert(Fate::Refused { report_at: now + GRACE });
        let is_due = matches!(*fate, Fate::Refused { report_at } if report_at <= now);
        if is_due {
            *fate = Fate::Reported;
        }
        is_due
    }

    /// When to try the refused nodes again.
    pub(super) fn deadline(&self) -> Option<Nanos> {
        let report_at = |fate: &Fate| match *fate {
            Fate::Refused { report_at } => Some(report_at),
            _ => None,
        };
        self.0.values().filter_map(report_at).min()
    }
}

/// Why a node cannot be used, and what to do about it.
pub(super) fn explain(path: &Path, error: &io::Error) -> String {
    let path = path.display();
    match error.kind() {
        io::ErrorKind::PermissionDenied => format!(
            "No permission to read {path}: add the system's user to the group input \
             (usermod -aG input USER), and start the system again"
        ),
        io::ErrorKind::ResourceBusy => {
            format!("Another program has grabbed {path}: end it, and plug the device in again")
        }
        _ => format!("Cannot use {path}: {error}"),
    }
}
