//! What the spawner keeps for each app as a whole: its control group, and its turn at the forker.
//!
//! An app is a uid, together with its isolated processes. It has one zygote at a time on its way
//! through the forker, so however many it asks for, another app's waits behind no more than one.

use std::collections::{BTreeSet, VecDeque};
use std::io;
use std::os::fd::OwnedFd;

use bindery_proto::host::Exit;

use super::{LaunchError, LaunchId, Spawner};
use crate::forker::{Request, ZygoteSpec};
use crate::groups::{AppGroup, GroupUsage};

/// It lasts for as long as it has a zygote or a process.
#[derive(Debug, Default)]
pub(super) struct App {
    pub(super) zygotes: BTreeSet<u64>,
    pub(super) processes: BTreeSet<LaunchId>,
    pub(super) group: Option<AppGroup>,
    /// See the module `freezing`.
    pub(super) tripwires: Vec<OwnedFd>,
    /// The zygote that the forker has been asked for, and has not reported on.
    spawning: Option<u64>,
    /// Those that wait for that, with their standard streams.
    unspawned: VecDeque<(ZygoteSpec, Vec<OwnedFd>)>,
}

impl Spawner {
    pub(crate) fn has_groups(&self) -> bool {
        self.groups.is_some()
    }

    pub(crate) fn set_cpu_weight(&mut self, app: i32, weight: usize) {
        if let Some(group) = self.group_mut(app) {
            group.set_weight(weight);
        }
    }

    /// None if the app has no control group.
    pub(crate) fn group_usage(&self, app: i32) -> Option<GroupUsage> {
        Some(self.apps.get(&app)?.group.as_ref()?.usage())
    }

    /// The manager bounds the processes that live. This also counts those that are slow to end, or
    /// that were called off while their zygote stalled.
    pub(super) fn check_room(&self, app: i32) -> Result<(), LaunchError> {
        let held = self.apps.get(&app).map_or(0, |app| app.zygotes.len().max(app.processes.len()));
        if held >= self.most_for_an_app { Err(LaunchError::TooMany(held)) } else { Ok(()) }
    }

    /// Has the forker start a zygote, in its app's turn. After `Ok`, the forker reports on it.
    pub(super) fn queue_spawn(
        &mut self,
        uid: i32,
        spec: ZygoteSpec,
        streams: Vec<OwnedFd>,
    ) -> io::Result<()> {
        if !self.apps.contains_key(&uid) {
            let group = self.groups.as_mut().map(|groups| groups.create(uid)).transpose()?;
            self.apps.insert(uid, App { group, ..App::default() });
        }
        self.rouse(uid);
        let (zygote, app) = (spec.zygote, self.apps.entry(uid).or_default());
        if app.spawning.is_some() {
            app.unspawned.push_back((spec, streams));
        } else if let Err(error) = self.spawn_now(uid, spec, streams) {
            self.forget_app_if_gone(uid);
            return Err(error);
        }
        self.apps.entry(uid).or_default().zygotes.insert(zygote);
        Ok(())
    }

    fn spawn_now(&mut self, uid: i32, spec: ZygoteSpec, mut fds: Vec<OwnedFd>) -> io::Result<()> {
        let zygote = spec.zygote;
        fds.extend(self.group_mut(uid).map(|group| group.open()).transpose()?);
        self.ask_forker(Request::Spawn(spec), fds)?;
        self.apps.entry(uid).and_modify(|app| app.spawning = Some(zygote));
        Ok(())
    }

    /// The forker is done with this zygote's start, so the app's next one may follow.
    pub(super) fn end_turn(&mut self, uid: i32, zygote: u64) {
        let Some(app) = self.apps.get_mut(&uid) else { return };
        if app.spawning.take_if(|spawning| *spawning == zygote).is_none() {
            return;
        }
        while let Some(app) = self.apps.get_mut(&uid)
            && let Some((spec, streams)) = app.unspawned.pop_front()
        {
            let next = spec.zygote;
            // Not one that was called off while it waited.
            if self.zygotes.get(&next).is_some_and(|zygote| !zygote.is_condemned()) {
                match self.spawn_now(uid, spec, streams) {
                    Ok(()) => return,
                    Err(error) => self.condemn(next, error.into()),
                }
            }
            self.on_zygote_exited(next, Exit::Unknown);
        }
    }

    /// What to say of an exit, if it is the kernel's kill for want of memory.
    pub(super) fn explain_exit(&mut self, app: i32, exit: Exit) -> Option<String> {
        self.group_mut(app).filter(|_| exit == Exit::Signal(libc::SIGKILL))?.explain_kill()
    }

    pub(super) fn forget_app_if_gone(&mut self, uid: i32) {
        let is_gone = |app: &App| app.zygotes.is_empty() && app.processes.is_empty();
        if !self.apps.get(&uid).is_some_and(is_gone) {
            return;
        }
        self.rouse(uid);
        let group = self.apps.remove(&uid).and_then(|app| app.group);
        if let (Some(groups), Some(group)) = (&mut self.groups, group) {
            groups.remove(group);
        }
    }

    fn group_mut(&mut self, app: i32) -> Option<&mut AppGroup> {
        self.apps.get_mut(&app)?.group.as_mut()
    }
}
