//! What is kept for apps that do not run: zygotes with no process, and spares.
//!
//! A spare is a process that was forked before anybody asked, and has no name yet. It has run none
//! of the app's components, so ending it loses nothing. Of both kinds the oldest goes first.

use std::os::fd::OwnedFd;

use super::watch::Timer;
use super::{LaunchError, LaunchId, Spawner};

impl Spawner {
    /// Whether the app has a zygote that could fork a spare, and has none yet.
    pub(crate) fn wants_spare(&self, package: &str, uid: i32) -> bool {
        let lacks_one = |zygote| self.zygotes.get(&zygote).is_some_and(|it| it.spare.is_none());
        self.kept.spares > 0 && self.serving_zygote(package, uid).is_some_and(lacks_one)
    }

    /// Has the app's zygote fork a spare. Its events are those of any process.
    pub(crate) fn start_spare(
        &mut self,
        (package, uid): (&str, i32),
        broker: OwnedFd,
    ) -> Result<LaunchId, LaunchError> {
        let zygote = self.serving_zygote(package, uid).ok_or(LaunchError::Cancelled)?;
        let id = self.fork_spare(zygote, broker)?;
        self.zygotes.entry(zygote).and_modify(|zygote| zygote.spare = Some(id));
        self.spares.push_back(zygote);
        self.watch.set_timer(Timer::Parking(id), self.deadlines.attach);
        if self.spares.len() > self.kept.spares
            && let Some(&oldest) = self.spares.front()
        {
            self.end_spare(oldest);
        }
        Ok(id)
    }

    /// The spare has done all that it can without a name.
    pub(crate) fn on_spare_parked(&mut self, id: LaunchId) {
        self.watch.cancel_timer(Timer::Parking(id));
    }

    /// Makes the app's spare, if it has one, the process of this name.
    pub(crate) fn claim_spare(&mut self, app: (&str, i32), name: &str) -> Option<LaunchId> {
        let zygote = self.serving_zygote(app.0, app.1)?;
        let id = self.take_spare(zygote)?;
        self.mark_busy(zygote);
        self.name_process(id, name);
        Some(id)
    }

    /// Ends every spare and every zygote that has no process.
    pub(crate) fn trim(&mut self) {
        for zygote in self.spares.clone() {
            self.end_spare(zygote);
        }
        for zygote in self.idle_zygotes.clone() {
            self.retire(zygote);
        }
    }

    pub(super) fn end_spare(&mut self, zygote: u64) {
        if let Some(id) = self.take_spare(zygote) {
            self.kill(id);
        }
    }

    pub(super) fn take_spare(&mut self, zygote: u64) -> Option<LaunchId> {
        let id = self.zygotes.get_mut(&zygote)?.spare.take()?;
        self.spares.retain(|&other| other != zygote);
        self.watch.cancel_timer(Timer::Parking(id));
        Some(id)
    }

    pub(super) fn mark_busy(&mut self, zygote: u64) {
        self.idle_zygotes.retain(|&other| other != zygote);
    }

    /// One of its processes has gone. Counts it as idle if that was the last with a name.
    pub(super) fn mark_idle_if_unused(&mut self, id: u64) {
        let Some(zygote) = self.zygotes.get(&id) else { return };
        let is_named = |launch| self.processes.get(launch).is_some_and(|it| it.is_named());
        if zygote.is_host && zygote.processes.is_empty() {
            // What its programs have left in /tmp takes memory for as long as it lives.
            return self.retire(id);
        }
        let serves = self.serving_zygote(&zygote.package, zygote.uid) == Some(id);
        if !serves || zygote.processes.iter().any(is_named) || self.idle_zygotes.contains(&id) {
            return;
        }
        self.idle_zygotes.push_back(id);
        if self.idle_zygotes.len() > self.kept.idle_zygotes
            && let Some(&oldest) = self.idle_zygotes.front()
        {
            self.retire(oldest);
        }
    }
}
