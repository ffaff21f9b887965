//! Gets a cached process ready to be frozen.
//!
//! This runs on the main thread, behind all that the system has sent. So a process that is frozen
//! has no work left for which a deadline could run.

use std::sync::Arc;
use std::time::Duration;

use bindery_binder::ParcelFileDescriptor;
use bindery_binder::internal::tripwire;
use bindery_proto::app::FreezeListenerProxy;

use super::ActivityThread;
use crate::preferences::queued_work;

/// The Binder thread that has brought the request may not be asleep again yet.
const ATTEMPTS: u32 = 10;
const PAUSE: Duration = Duration::from_millis(10);

impl ActivityThread {
    pub(super) fn prepare_to_freeze(self: &Arc<Self>, listener: FreezeListenerProxy) {
        self.attempt_later(listener, ATTEMPTS);
    }

    fn attempt_later(self: &Arc<Self>, listener: FreezeListenerProxy, attempts: u32) {
        let thread = Arc::clone(self);
        self.handler.post_delayed(PAUSE, move || thread.attempt(listener, attempts));
    }

    fn attempt(self: &Arc<Self>, listener: FreezeListenerProxy, attempts: u32) {
        queued_work::wait_to_finish();
        // The backlog after the wire: a message that comes in between trips that.
        let wire = tripwire(&self.process).ok().flatten().filter(|_| self.backlog.is_empty());
        if wire.is_none() && attempts > 1 {
            return self.attempt_later(listener, attempts - 1);
        }
        // Without an answer the process is not frozen, which does it no harm.
        let _ = listener.on_prepared(wire.map(ParcelFileDescriptor::new).as_ref());
    }
}
