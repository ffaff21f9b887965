//! Counts a process's contexts for `dumpsys contexts`. Each object counts itself in when it is
//! made and out when it is dropped, so the figures are of what is in memory, not of records.

use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

use bindery_proto::app::i_activity_manager::ContextCounts;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Tally {
    Applications,
    Activities,
    Services,
    ContextImpls,
    /// ContextImpls that have outlived their component.
    Leaked,
}

#[derive(Debug, Default)]
pub(crate) struct Census([Arc<AtomicI32>; Tally::Leaked as usize + 1]);

/// Counts as one until it is dropped.
#[derive(Debug)]
pub(crate) struct Counted(Arc<AtomicI32>);

impl Census {
    pub(crate) fn count(&self, tally: Tally) -> Counted {
        let counter = self.0[tally as usize].clone();
        counter.fetch_add(1, Ordering::Relaxed);
        Counted(counter)
    }

    pub(crate) fn counts(&self) -> ContextCounts {
        let [applications, activities, services, context_impls, leaked] =
            self.0.each_ref().map(|counter| counter.load(Ordering::Relaxed));
        let total = applications + activities + services + context_impls;
        ContextCounts {
            applications,
            activities,
            services,
            context_impls,
            total,
            leaked,
            ..ContextCounts::default()
        }
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}
