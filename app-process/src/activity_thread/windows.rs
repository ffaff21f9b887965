//! The messages for the windows of activities and services.

use bindery_binder::Binder;

use super::h::H;
use crate::preferences::queued_work;
use crate::view::{self, ServiceWindow, WindowEvent};

impl H {
    /// An answer goes even if the window is gone: the window manager is waiting.
    pub(super) fn handle_window_event(&self, token: &Binder, event: WindowEvent) {
        let mut of_services = self.services.values().map(|record| record.service.windows());
        if let Some(activity) = self.activities.get(token) {
            activity.perform_window_event(event);
        } else if let Some(window) = of_services.find_map(|windows| windows.find(token)) {
            window.handle(event);
        } else if let Some(serial) = event.serial() {
            view::answer(&self.thread, serial);
        }
    }

    /// Draws what earlier messages have asked for, without waiting for the display's refresh.
    pub(super) fn flush_windows(&self) {
        for activity in self.activities.values() {
            activity.perform_window_event(WindowEvent::Flush);
        }
        for window in self.service_windows() {
            window.handle(WindowEvent::Flush);
        }
    }

    /// Answers the idle checks, once the window manager has all that they have flushed.
    pub(super) fn answer_idle_checks(&mut self) {
        if self.idle_checks.is_empty()
            || !self.activities.values().all(|activity| activity.is_flushed())
            || !self.service_windows().all(|window| window.root().is_flushed())
        {
            return;
        }
        queued_work::wait_to_finish();
        for serial in std::mem::take(&mut self.idle_checks) {
            self.thread.report(|manager| manager.idle_check_done(serial));
        }
    }

    fn service_windows(&self) -> impl Iterator<Item = ServiceWindow> {
        self.services.values().flat_map(|record| record.service.windows().all())
    }
}
