//! Reading what has gone wrong on the device, to send it home.

pub use bindery_proto::os::DropBoxEntry;
use bindery_proto::os::DropBoxManagerProxy;

use crate::{Context, Result};

/// The reports of all apps' crashes, hangs and rollbacks, and of the system's own faults.
///
/// Reading takes the device owner, or an app that was granted `android.permission.READ_LOGS`.
#[derive(Clone, Debug)]
pub struct DropBoxManager {
    service: DropBoxManagerProxy,
}

impl dyn Context {
    /// The system service "dropbox".
    pub fn dropbox_manager(&self) -> Result<DropBoxManager> {
        Ok(DropBoxManager { service: self.required_service(DropBoxManagerProxy::SERVICE_NAME)? })
    }
}

impl DropBoxManager {
    /// Broadcast for each new entry, to the apps that may read it.
    pub const ACTION_DROPBOX_ENTRY_ADDED: &str = DropBoxManagerProxy::ACTION_DROPBOX_ENTRY_ADDED;
    /// A string extra of that broadcast: the entry's tag.
    pub const EXTRA_TAG: &str = DropBoxManagerProxy::EXTRA_TAG;
    /// An `i64` extra of that broadcast: the entry's time.
    pub const EXTRA_TIME: &str = DropBoxManagerProxy::EXTRA_TIME;

    /// The oldest entry whose id is above `after_id`, with this tag or with any. Begin with 0.
    ///
    /// Android's method takes a time here. An id stays in order when the clock is wrong.
    pub fn next_entry(&self, tag: Option<&str>, after_id: i64) -> Result<Option<DropBoxEntry>> {
        Ok(self.service.get_next_entry(tag, after_id)?)
    }
}
