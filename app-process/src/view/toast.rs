//! Short messages that the system shows for an app.

use bindery_proto::host::truncate;

use crate::{Context, Result};

/// More than a toast can show.
const MAX_BYTES: usize = 1_024;

/// How long a toast shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToastLength {
    /// Two seconds.
    Short,
    /// Three and a half.
    Long,
}

impl dyn Context {
    /// Shows up to two lines over all windows, after the toasts that are waiting. False if it is
    /// dropped: five of the app's are waiting, or the app is in the background and may not post
    /// notifications.
    pub fn show_toast(&self, text: &str, length: ToastLength) -> Result<bool> {
        let manager = self.activity_thread().window_manager()?;
        Ok(manager.show_toast(truncate(text, MAX_BYTES), length == ToastLength::Long)?)
    }
}
