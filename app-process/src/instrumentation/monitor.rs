//! Watching, and intercepting, the activities that a process starts.

use std::sync::atomic::{AtomicUsize, Ordering};

use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::app::i_application_thread::ResultInfo;
use bindery_proto::{Intent, IntentFilter};

/// Counts the starts that match it, and can answer in place of the activity. Add it with
/// [`Instrumentation::add_monitor`](crate::Instrumentation::add_monitor).
#[derive(Debug)]
pub struct ActivityMonitor {
    wanted: Wanted,
    blocking: Option<(i32, Option<Intent>)>,
    hits: AtomicUsize,
}

#[derive(Debug)]
enum Wanted {
    Class(String),
    Filter(Box<IntentFilter>),
}

impl ActivityMonitor {
    /// Matches the intents that name this class, which is given in full.
    pub fn for_class(class: impl Into<String>) -> Self {
        Self::new(Wanted::Class(class.into()))
    }

    /// Matches the intents that pass `filter`.
    pub fn for_filter(filter: IntentFilter) -> Self {
        Self::new(Wanted::Filter(Box::new(filter)))
    }

    fn new(wanted: Wanted) -> Self {
        Self { wanted, blocking: None, hits: AtomicUsize::new(0) }
    }

    /// Stops the starts that match. A caller that asked for a result gets this one.
    #[must_use]
    pub fn blocking(mut self, result_code: i32, data: Option<Intent>) -> Self {
        self.blocking = Some((result_code, data));
        self
    }

    /// How many starts have matched.
    pub fn hits(&self) -> usize {
        self.hits.load(Ordering::Relaxed)
    }

    /// Counts the start if it matches.
    pub(super) fn hit(&self, request: &StartRequest) -> bool {
        let intent = &request.intent;
        let matches = match &self.wanted {
            Wanted::Class(class) => intent.get_component().is_some_and(|c| c.class() == class),
            Wanted::Filter(filter) => {
                filter.matches(intent, request.resolved_type.as_deref()).is_some()
            }
        };
        if matches {
            self.hits.fetch_add(1, Ordering::Relaxed);
        }
        matches
    }

    /// `None` unless it blocks.
    pub(super) fn result(&self, request_code: i32) -> Option<ResultInfo> {
        let (result_code, data) = self.blocking.clone()?;
        Some(ResultInfo { request_code, result_code, data, ..ResultInfo::default() })
    }
}
