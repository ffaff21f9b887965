//! The messages for activities' windows, and their answers to the window manager.

use bindery_binder::Binder;

use super::h::H;
use crate::view::WindowEvent;

impl H {
    /// The answer goes even if the activity is gone: the window manager is waiting.
    pub(super) fn handle_window_event(&self, token: &Binder, event: WindowEvent) {
        let serial = event.serial();
        if let Some(activity) = self.activities.get(token) {
            activity.perform_window_event(event);
        }
        let Some(serial) = serial else { return };
        let answer = self.thread.window_manager().and_then(|it| Ok(it.event_handled(serial)?));
        if let Err(error) = answer {
            log::warn!(target: "ActivityThread", "Unable to reach the window manager: {error}");
        }
    }

    /// Draws what earlier messages have asked for, whose traversals are further back in the queue.
    pub(super) fn finish_drawing(&self) {
        for activity in self.activities.values() {
            activity.perform_window_event(WindowEvent::Traverse);
        }
    }
}
