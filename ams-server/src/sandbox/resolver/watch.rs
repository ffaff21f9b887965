//! Waits until a file changes, or a link or folder on the way to it.

use std::ffi::OsString;
use std::path::Path;

use nix::errno::Errno;
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify, WatchDescriptor};

use super::TAG;
use crate::sandbox::trail::Trail;

const OF_A_FOLDER: AddWatchFlags = AddWatchFlags::IN_CREATE
    .union(AddWatchFlags::IN_DELETE)
    .union(AddWatchFlags::IN_MOVE)
    .union(AddWatchFlags::IN_DELETE_SELF)
    .union(AddWatchFlags::IN_MOVE_SELF);
/// A folder is not told of these if the file is a mount, as in a container.
const OF_A_FILE: AddWatchFlags = AddWatchFlags::IN_CLOSE_WRITE.union(AddWatchFlags::IN_ATTRIB);

#[derive(Debug)]
pub(super) struct Watch {
    /// None if the kernel has refused one.
    inotify: Option<Inotify>,
    watched: Vec<WatchDescriptor>,
    /// Those that matter in the watched folders.
    names: Vec<OsString>,
}

impl Watch {
    pub(super) fn new() -> Self {
        let inotify = Inotify::init(InitFlags::IN_CLOEXEC).inspect_err(|errno| warn(*errno)).ok();
        Self { inotify, watched: Vec::new(), names: Vec::new() }
    }

    /// The files' trails. Any change to them from now on ends the next `wait`.
    pub(super) fn follow(&mut self, files: &[&str]) -> Vec<Trail> {
        let trails = || files.iter().map(|file| Trail::to(file.as_ref())).collect::<Vec<_>>();
        loop {
            let before = trails();
            self.watch(&before);
            if trails() == before {
                return before;
            }
        }
    }

    /// False if nothing more can be heard.
    pub(super) fn wait(&self) -> bool {
        let Some(inotify) = &self.inotify else { return false };
        let matters = |name: Option<&OsString>| name.is_none_or(|name| self.names.contains(name));
        loop {
            match inotify.read_events() {
                Ok(events) if events.iter().any(|it| matters(it.name.as_ref())) => return true,
                Ok(_) | Err(Errno::EINTR) => {}
                Err(errno) => {
                    warn(errno);
                    return false;
                }
            }
        }
    }

    fn watch(&mut self, trails: &[Trail]) {
        let Some(inotify) = &self.inotify else { return };
        let points = || trails.iter().flat_map(Trail::turning_points);
        let folders = points().filter_map(Path::parent).map(|folder| (folder, OF_A_FOLDER));
        let files = trails.iter().filter_map(Trail::end).filter(|path| path.is_file());
        let mut watched = Vec::new();
        for (path, events) in folders.chain(files.map(|file| (file, OF_A_FILE))) {
            match inotify.add_watch(path, events) {
                Ok(descriptor) => watched.push(descriptor),
                Err(Errno::ENOENT) => {}
                Err(errno) => warn(errno),
            }
        }
        for old in self.watched.iter().filter(|old| !watched.contains(old)) {
            // It has ended by itself if its file is gone.
            let _ = inotify.rm_watch(*old);
        }
        self.watched = watched;
        self.names = points().filter_map(Path::file_name).map(OsString::from).collect();
    }
}

fn warn(errno: Errno) {
    log::warn!(target: TAG, "Apps may miss new name servers or time zones, since inotify fails: {errno}");
}
