//! IDropBoxManager. It reads the disk, so a call stays on its Binder thread.

use bindery_binder::{Exception, Interface, Result};
use bindery_proto::host::{MAX_NAME_BYTES, truncate};
use bindery_proto::os::{DropBoxEntry, DropBoxManagerProxy, IDropBoxManager};

use super::Published;
use crate::dropbox::DropBox;
use crate::manager::{IncidentTag, Manager};
use crate::shell::Mailbox;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate, dropbox: DropBox) -> Published {
    let proxy = DropBoxManagerProxy::new(DropBoxService { gate, dropbox });
    (DropBoxManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct DropBoxService {
    gate: Gate,
    dropbox: DropBox,
}

impl IDropBoxManager for DropBoxService {
    fn get_next_entry(&self, tag: Option<&str>, after_id: i64) -> Result<Option<DropBoxEntry>> {
        let allowed = self.gate.call(|_, env, caller| Manager::may_read_dropbox(env, caller));
        futures_executor::block_on(allowed)?;
        let tags = IncidentTag::ALL.map(IncidentTag::name);
        if let Some(unknown) = tag.filter(|tag| !tags.contains(tag)) {
            let (unknown, tags) = (truncate(unknown, MAX_NAME_BYTES), tags.join(", "));
            let message = format!("There is no tag {unknown:?}; there are {tags}");
            return Err(Exception::illegal_argument(message).into());
        }
        Ok(self.dropbox.next_entry(tag, after_id))
    }
}

impl Mailbox {
    pub(crate) fn announce_dropbox_entry(&self, entry: &DropBoxEntry) {
        let (tag, time_millis) = (entry.tag.clone(), entry.time_millis);
        self.post(move |shell| {
            shell.event(|manager, env| manager.on_dropbox_entry(env, &tag, time_millis));
        });
    }
}
