//! One broadcast in the hands of one receiver.
//!
//! The activity manager may be waiting for it. Whoever holds the `PendingResult` lets it go on by
//! dropping that, so no path through a receiver can stall an ordered broadcast by forgetting to.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use bindery_proto::content::{BroadcastDelivery, BroadcastResult};
use bindery_proto::{Bundle, Intent};

use crate::preferences::queued_work;
use crate::{ActivityThread, UserHandle};

/// What a receiver is given: the intent, and through `Deref`, the [`PendingResult`].
#[derive(Debug)]
pub struct Broadcast {
    intent: Intent,
    pending: PendingResult,
}

impl Broadcast {
    pub(crate) fn new(thread: &Arc<ActivityThread>, delivery: BroadcastDelivery) -> Self {
        let BroadcastDelivery { id, intent, result, ordered, initial_sticky, sending_user, .. } =
            delivery;
        let pending = PendingResult {
            thread: Some(thread.clone()),
            id,
            result,
            ordered,
            initial_sticky,
            sending_user: UserHandle::new(sending_user),
        };
        Self { intent, pending }
    }

    /// What was sent.
    pub fn intent(&self) -> &Intent {
        &self.intent
    }

    /// Holds the broadcast beyond the receiver's return, until the value is finished or dropped, on
    /// any thread. The system's deadline still runs. A second call gives `None`.
    #[must_use = "dropping the PendingResult finishes the broadcast"]
    pub fn go_async(&mut self) -> Option<PendingResult> {
        let thread = Some(self.pending.thread.take()?);
        Some(PendingResult { thread, result: self.pending.result.clone(), ..self.pending })
    }
}

impl Deref for Broadcast {
    type Target = PendingResult;

    fn deref(&self) -> &PendingResult {
        &self.pending
    }
}

impl DerefMut for Broadcast {
    fn deref_mut(&mut self) -> &mut PendingResult {
        &mut self.pending
    }
}

/// The result that the receivers of an ordered broadcast hand on to each other.
#[derive(Debug)]
pub struct PendingResult {
    /// `None` in what `go_async` leaves behind.
    thread: Option<Arc<ActivityThread>>,
    /// 0 if the activity manager does not wait.
    id: i64,
    result: BroadcastResult,
    ordered: bool,
    initial_sticky: bool,
    sending_user: UserHandle,
}

impl PendingResult {
    /// Whether the receivers run one at a time. Only then does a result mean anything.
    pub fn is_ordered_broadcast(&self) -> bool {
        self.ordered
    }

    /// Whether this is a sticky broadcast from before the receiver was registered.
    pub fn is_initial_sticky_broadcast(&self) -> bool {
        self.initial_sticky
    }

    /// The user for whom it was sent.
    pub fn sending_user(&self) -> UserHandle {
        self.sending_user
    }

    /// The code so far.
    pub fn result_code(&self) -> i32 {
        self.result.code
    }

    /// The text so far.
    pub fn result_data(&self) -> Option<&str> {
        self.result.data.as_deref()
    }

    /// The extras so far.
    pub fn result_extras(&self) -> Option<&Bundle> {
        self.result.extras.as_ref()
    }

    /// Replaces the code.
    pub fn set_result_code(&mut self, code: i32) {
        self.result_to_change().code = code;
    }

    /// Replaces the text.
    pub fn set_result_data(&mut self, data: Option<String>) {
        self.result_to_change().data = data;
    }

    /// Replaces the extras.
    pub fn set_result_extras(&mut self, extras: Option<Bundle>) {
        self.result_to_change().extras = extras;
    }

    /// Skips the remaining receivers. The sender's result receiver still runs.
    pub fn abort_broadcast(&mut self) {
        self.result_to_change().aborted = true;
    }

    /// Undoes [`abort_broadcast`](Self::abort_broadcast).
    pub fn clear_abort_broadcast(&mut self) {
        self.result.aborted = false;
    }

    /// Lets the broadcast go on, as dropping does.
    pub fn finish(self) {}

    fn result_to_change(&mut self) -> &mut BroadcastResult {
        if self.thread.is_none() {
            log::error!(
                target: "BroadcastReceiver",
                "Call while result is not pending: after go_async, set it on the PendingResult"
            );
        } else if !self.ordered && !self.initial_sticky {
            log::error!(
                target: "BroadcastReceiver",
                "BroadcastReceiver trying to return result during a non-ordered broadcast"
            );
        }
        &mut self.result
    }
}

impl Drop for PendingResult {
    fn drop(&mut self) {
        if let Some(thread) = &self.thread
            && self.id != 0
        {
            queued_work::wait_to_finish();
            thread.report(|manager| manager.finish_receiver(self.id, &self.result));
        }
    }
}
