//! What its activities make a process worth.

use bindery_binder::Binder;
use bindery_proto::Intent;

use super::Activities;
use super::record::ActivityId;
use crate::manager::{Importance, ProcId};

impl Activities {
    pub(crate) fn importance(&self, process: ProcId) -> Importance {
        let top = self.top();
        let of_activity = |id: ActivityId| {
            if Some(id) == top || Some(id) == self.front {
                Importance::Foreground
            } else if self.awake.contains(&id) {
                Importance::Visible
            } else if self.records.is(id, |it| it.intent.has_category(Intent::CATEGORY_HOME)) {
                Importance::Home
            } else if self.previous == Some(process) {
                Importance::Previous
            } else {
                Importance::Cached
            }
        };
        self.records.of_process(process).map(of_activity).max().unwrap_or(Importance::Cached)
    }

    /// Whether the process has any.
    pub(crate) fn run_in(&self, process: ProcId) -> bool {
        self.records.of_process(process).next().is_some()
    }

    /// Whether the activity is visible, or still on its way out of sight.
    pub(crate) fn is_visible(&self, token: &Binder) -> bool {
        self.records.find(token).is_some_and(|id| self.awake.contains(&id))
    }

    /// The processes whose activities are visible, or are about to be.
    pub(crate) fn processes_in_view(&self) -> impl Iterator<Item = ProcId> {
        let in_view = self.awake.iter().copied().chain(self.top());
        in_view.filter_map(|id| self.records.get(id)?.process)
    }
}
