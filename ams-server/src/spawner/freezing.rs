//! Freezes an app's control group, and thaws it for whatever needs the app.
//!
//! Calls go direct, so the daemon does not see them. Before an app is frozen, each of its processes
//! therefore hands over a *tripwire*: a descriptor that becomes readable once anybody calls the
//! process. A wire that lies harms only its own app. The zygote is frozen too, so the spawner also
//! thaws an app when that has to fork or to reap.

use std::fs;
use std::os::fd::{AsRawFd, OwnedFd};
use std::path::Path;

use super::Spawner;
use super::watch::Source;

impl Spawner {
    /// Ends the app's spares, which have no wire to give.
    pub(crate) fn prepare_to_freeze(&mut self, app: i32) {
        let zygotes = self.apps.get(&app).map(|app| app.zygotes.clone());
        for zygote in zygotes.unwrap_or_default() {
            self.end_spare(zygote);
        }
    }

    /// Watches the wire of one process, until its app is roused. False if that cannot be done.
    pub(crate) fn add_tripwire(&mut self, uid: i32, wire: OwnedFd) -> bool {
        let Some(app) = self.apps.get_mut(&uid) else { return false };
        let source = Source::Tripwire(uid.cast_unsigned());
        let is_watched = is_epoll(&wire) && self.watch.add(&wire, source).is_ok();
        if is_watched {
            app.tripwires.push(wire);
        }
        is_watched
    }

    /// Rouses the app instead if it has a process with no wire.
    pub(crate) fn freeze(&mut self, uid: i32) {
        let Some(app) = self.apps.get_mut(&uid) else { return };
        match &mut app.group {
            Some(group) if app.tripwires.len() == app.processes.len() => group.set_frozen(true),
            _ => {
                self.thaw(uid);
                self.roused.insert(uid);
            }
        }
    }

    /// Lets the app run, and drops its wires.
    pub(crate) fn thaw(&mut self, uid: i32) {
        let Some(app) = self.apps.get_mut(&uid) else { return };
        for wire in app.tripwires.drain(..) {
            self.watch.remove(&wire);
        }
        if let Some(group) = &mut app.group {
            group.set_frozen(false);
        }
    }

    /// The apps that the spawner has thawed, or kept from freezing, of its own accord.
    pub(crate) fn take_roused(&mut self) -> impl Iterator<Item = i32> + use<> {
        std::mem::take(&mut self.roused).into_iter()
    }

    pub(super) fn rouse(&mut self, uid: i32) {
        if self.apps.get(&uid).is_some_and(|app| !app.tripwires.is_empty()) {
            self.thaw(uid);
            self.roused.insert(uid);
        }
    }
}

/// Polling another kind of file could run code that makes the shell wait.
fn is_epoll(fd: &OwnedFd) -> bool {
    let target = fs::read_link(format!("/proc/self/fd/{}", fd.as_raw_fd()));
    target.is_ok_and(|target| target == Path::new("anon_inode:[eventpoll]"))
}
