//! Builders for the generated notification types.

use std::time::Duration;

use crate::app::notification::Action;
use crate::app::notification_channel::Importance;
use crate::app::{Notification, NotificationChannel};
use crate::{PendingIntent, Value};

impl Notification {
    /// A notification for one of the app's channels.
    pub fn new(channel_id: impl Into<String>, title: impl Into<String>) -> Self {
        Self { channel_id: channel_id.into(), title: title.into(), ..Self::default() }
    }

    /// Sets what is shown below the title.
    #[must_use]
    pub fn text(mut self, text: impl Into<String>) -> Self {
        self.text = text.into();
        self
    }

    /// Sets a drawable of 24 dp, such as `R::drawable::bell`, whose shape is shown in one colour.
    #[must_use]
    pub fn small_icon(mut self, drawable: impl std::fmt::Display) -> Self {
        self.small_icon = Some(drawable.to_string());
        self
    }

    /// Sets what a click sends.
    #[must_use]
    pub fn content_intent(mut self, intent: PendingIntent) -> Self {
        self.content_intent = Some(intent);
        self
    }

    /// Sets what a dismissal sends.
    #[must_use]
    pub fn delete_intent(mut self, intent: PendingIntent) -> Self {
        self.delete_intent = Some(intent);
        self
    }

    /// Adds a button.
    #[must_use]
    pub fn action(mut self, title: impl Into<String>, intent: PendingIntent) -> Self {
        self.actions.push(Action { title: title.into(), intent, non_exhaustive: () });
        self
    }

    /// Keeps the user from dismissing it.
    #[must_use]
    pub fn ongoing(mut self) -> Self {
        self.flags |= Self::FLAG_ONGOING_EVENT;
        self
    }

    /// Has a click remove it.
    #[must_use]
    pub fn auto_cancel(mut self) -> Self {
        self.flags |= Self::FLAG_AUTO_CANCEL;
        self
    }

    /// Has it removed this long after it is posted.
    #[must_use]
    pub fn timeout_after(mut self, timeout: Duration) -> Self {
        self.timeout_millis = timeout.as_millis().max(1).try_into().unwrap_or(i64::MAX);
        self
    }

    /// Adds an extra.
    #[must_use]
    pub fn extra(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.extras.put(key, value);
        self
    }

    /// Whether any of these `FLAG_` bits is set.
    pub fn has_flag(&self, flags: i32) -> bool {
        self.flags & flags != 0
    }
}

impl NotificationChannel {
    /// A channel with no description.
    pub fn new(id: impl Into<String>, name: impl Into<String>, importance: Importance) -> Self {
        Self { id: id.into(), name: name.into(), importance, ..Self::default() }
    }
}
