//! Waits until a device may have come or gone.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::PathBuf;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, InotifyEvent, WatchDescriptor};

use super::TAG;
use super::catalog::{Catalog, Scan};
use crate::sandbox::pattern::Name;

/// udev sets a device's group and mode after the kernel has made it.
const EVENTS: AddWatchFlags = AddWatchFlags::IN_CREATE
    .union(AddWatchFlags::IN_DELETE)
    .union(AddWatchFlags::IN_MOVE)
    .union(AddWatchFlags::IN_ATTRIB)
    .union(AddWatchFlags::IN_DELETE_SELF)
    .union(AddWatchFlags::IN_MOVE_SELF)
    .union(AddWatchFlags::IN_ONLYDIR);

#[derive(Debug)]
pub(super) struct Watch {
    inotify: Inotify,
    /// A watched folder is not told when a mount covers it, as one does `/run/user/1000`.
    mounts: File,
    /// The names that matter in each folder.
    watched: HashMap<WatchDescriptor, Vec<Name>>,
}

impl Watch {
    pub(super) fn new() -> io::Result<Self> {
        Ok(Self {
            inotify: Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK)?,
            mounts: File::open("/proc/self/mountinfo")?,
            watched: HashMap::new(),
        })
    }

    /// What is there. Any change to it from now on ends the next `wait`.
    pub(super) fn follow(&mut self, catalog: &Catalog) -> Scan {
        let mut before = catalog.scan();
        loop {
            self.watch(&before.lookouts);
            let after = catalog.scan();
            if after.lookouts == before.lookouts {
                return after;
            }
            before = after;
        }
    }

    pub(super) fn wait(&self) -> io::Result<()> {
        loop {
            let mut fds = [
                PollFd::new(self.mounts.as_fd(), PollFlags::POLLPRI),
                PollFd::new(self.inotify.as_fd(), PollFlags::POLLIN),
            ];
            match poll(&mut fds, PollTimeout::NONE) {
                Ok(_) if fds[0].any() == Some(true) => return Ok(()),
                Ok(_) | Err(Errno::EINTR) => {}
                Err(errno) => return Err(errno.into()),
            }
            match self.inotify.read_events() {
                Ok(events) if events.iter().any(|event| self.matters(event)) => return Ok(()),
                Ok(_) | Err(Errno::EAGAIN | Errno::EINTR) => {}
                Err(errno) => return Err(errno.into()),
            }
        }
    }

    /// One with no name is about a folder itself, or says that events were lost.
    fn matters(&self, event: &InotifyEvent) -> bool {
        let Some(changed) = &event.name else { return true };
        self.watched.get(&event.wd).into_iter().flatten().any(|name| name.matches(changed))
    }

    fn watch(&mut self, lookouts: &BTreeSet<(PathBuf, Name)>) {
        let mut watched: HashMap<_, Vec<_>> = HashMap::new();
        for (folder, name) in lookouts {
            match self.inotify.add_watch(folder, EVENTS) {
                Ok(descriptor) => watched.entry(descriptor).or_default().push(name.clone()),
                Err(Errno::ENOENT | Errno::ENOTDIR) => {}
                Err(errno) => log::warn!(target: TAG, "Changes in {folder:?} go unseen: {errno}"),
            }
        }
        for old in self.watched.keys().filter(|old| !watched.contains_key(old)) {
            // It has ended by itself if its folder is gone.
            let _ = self.inotify.rm_watch(*old);
        }
        self.watched = watched;
    }
}
