//! Isolated processes: each is for one service, under a uid that no other process has.

use std::collections::{BTreeSet, HashMap};

use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::user::{self, FIRST_ISOLATED_UID, LAST_ISOLATED_UID};

use super::lifecycle::StartRefused;
use crate::manager::{Env, ProcId, Uid, index};

const UID_COUNT: i32 = LAST_ISOLATED_UID - FIRST_ISOLATED_UID + 1;

/// The uids that are in use. One is free again only once its process has exited, and they are
/// given out in turn, so that none comes back soon.
#[derive(Debug, Default)]
pub(super) struct IsolatedUids {
    taken: BTreeSet<Uid>,
    by_app: HashMap<Uid, BTreeSet<Uid>>,
    next: i32,
}

impl IsolatedUids {
    pub(super) fn count(&self, app: Uid) -> usize {
        self.by_app.get(&app).map_or(0, BTreeSet::len)
    }

    fn take(&mut self, app: Uid) -> Option<Uid> {
        for _ in 0..UID_COUNT {
            let uid = user::uid(user::user_id(app), FIRST_ISOLATED_UID + self.next);
            self.next = (self.next + 1) % UID_COUNT;
            if self.taken.insert(uid) {
                self.by_app.entry(app).or_default().insert(uid);
                return Some(uid);
            }
        }
        None
    }

    pub(super) fn release(&mut self, app: Uid, uid: Uid) {
        self.taken.remove(&uid);
        index::remove(&mut self.by_app, &app, &uid);
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.taken.is_empty() && self.by_app.is_empty()
    }
}

impl Env<'_> {
    /// Like [`start_process`](Self::start_process), but always a new process, with no rights.
    pub(crate) fn start_isolated_process(
        &mut self,
        application: &ApplicationInfo,
        name: &str,
    ) -> Result<ProcId, StartRefused> {
        let charge = self.charge_process(application, name, true)?;
        let uid = self.processes.isolated.take(application.uid);
        let uid = uid.ok_or(StartRefused::NoIsolatedUid(UID_COUNT))?;
        let id = self.add_process(application, name, uid, charge);
        self.note_use(id, application);
        Ok(id)
    }
}
