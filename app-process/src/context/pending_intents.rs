//! The everyday ways to make and send a PendingIntent.

use bindery_proto::app::PendingIntentKind;
use bindery_proto::{Intent, PendingIntent, PendingIntentFlags};

use super::Context;
use crate::{Error, Result};

/// What the sender of a PendingIntent adds to it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SendOptions {
    pub(super) code: i32,
    pub(super) fill_in: Option<Intent>,
    /// For an activity that the sender starts as its own: the request code, or -1.
    pub(crate) start_for_result: Option<i32>,
}

impl SendOptions {
    /// Nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// The result code that a broadcast's receivers find.
    pub fn code(mut self, code: i32) -> Self {
        self.code = code;
        self
    }

    /// Fills what the creator left unset, as [`Intent::fill_in`] does. An immutable PendingIntent
    /// takes nothing of it.
    pub fn fill_in(mut self, intent: Intent) -> Self {
        self.fill_in = Some(intent);
        self
    }
}

/// PendingIntents. For `NO_CREATE`, use [`pending_intent_with`](Context::pending_intent_with).
impl dyn Context {
    /// The right to start an activity as this app.
    pub fn pending_activity(
        &self,
        request_code: i32,
        intent: &Intent,
        flags: PendingIntentFlags,
    ) -> Result<PendingIntent> {
        self.make_pending(PendingIntentKind::ACTIVITY, request_code, intent, flags)
    }

    /// The right to send a broadcast as this app.
    pub fn pending_broadcast(
        &self,
        request_code: i32,
        intent: &Intent,
        flags: PendingIntentFlags,
    ) -> Result<PendingIntent> {
        self.make_pending(PendingIntentKind::BROADCAST, request_code, intent, flags)
    }

    /// The right to start a service as this app.
    pub fn pending_service(
        &self,
        request_code: i32,
        intent: &Intent,
        flags: PendingIntentFlags,
    ) -> Result<PendingIntent> {
        self.make_pending(PendingIntentKind::SERVICE, request_code, intent, flags)
    }

    /// The right to start a service for the foreground as this app.
    pub fn pending_foreground_service(
        &self,
        request_code: i32,
        intent: &Intent,
        flags: PendingIntentFlags,
    ) -> Result<PendingIntent> {
        self.make_pending(PendingIntentKind::FOREGROUND_SERVICE, request_code, intent, flags)
    }

    /// Sends a PendingIntent as it is.
    pub fn send_pending_intent(&self, pending: &PendingIntent) -> Result<()> {
        self.send_pending_intent_with(pending, SendOptions::new())
    }

    fn make_pending(
        &self,
        kind: PendingIntentKind,
        request_code: i32,
        intent: &Intent,
        flags: PendingIntentFlags,
    ) -> Result<PendingIntent> {
        let none = || Error::IllegalState(format!("NO_CREATE found no PendingIntent for {intent}"));
        self.pending_intent_with(kind, request_code, intent, flags)?.ok_or_else(none)
    }
}
