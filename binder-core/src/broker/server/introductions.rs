//! Making links between processes.
//!
//! A link for a process that does not read keeps four of the broker's descriptors open, and is
//! charged to the app that asked. Beyond that app's bound its requests wait, and hold none.

use super::{Server, Unsent};
use crate::broker::apps::UndeliveredLink;
use crate::broker::protocol::{ToProcess, Trailer};
use crate::descriptor_reserve::is_reserved;
use crate::transport::LinkFds;
use crate::{Identity, ProcessId, Role};
use std::os::fd::AsFd;

const MAX_UNDELIVERED_LINKS: usize = 32;

impl Server {
    /// Answers a request for a link, now or once the other process has read its messages.
    pub(super) fn introduce(&mut self, key: usize, wanted: ProcessId) {
        if !self.try_to_introduce(key, wanted)
            && let Some(asker) = self.clients.get_mut(key)
        {
            asker.unsent.push_back(Unsent::new(ToProcess::Unreachable(wanted), Vec::new()));
        }
    }

    /// Takes up the first request that has waited for this client. Returns false if none has.
    pub(super) fn resume_introduction(&mut self, key: usize) -> bool {
        let Some(client) = self.clients.get_mut(key) else { return false };
        let Some(asker) = client.askers.pop_front() else { return false };
        let wanted = client.identity.process;
        self.answer_late(asker, wanted);
        true
    }

    pub(super) fn answer_late(&mut self, asker: ProcessId, wanted: ProcessId) {
        if let Some(asker) = self.roster.key(asker) {
            self.introduce(asker, wanted);
            self.unfinished.insert(asker);
        }
    }

    /// Returns false if there will be no link.
    pub(super) fn try_to_introduce(&mut self, key: usize, wanted: ProcessId) -> bool {
        let Some(other_key) = self.roster.key(wanted).filter(|other| *other != key) else {
            return false;
        };
        let Some((asker, other)) = self.clients.get2_mut(key, other_key) else { return false };
        if asker.partners.contains(&wanted) {
            return false;
        }
        let is_behind = !other.unsent.is_empty();
        let must_wait = is_behind && asker.app.undelivered_links.get() >= MAX_UNDELIVERED_LINKS;
        let is_app = asker.identity.role() != Role::Owner;
        let takes_reserve = |end: &LinkFds| end.0.iter().any(|fd| is_reserved(fd.as_fd()));
        let (askers_end, others_end) = match (!must_wait).then(LinkFds::pair) {
            Some(Ok(ends)) if !(is_behind && is_app && takes_reserve(&ends.1)) => ends,
            Some(Err(error)) => {
                let (from, to) = (&asker.identity, &other.identity);
                asker.app.warnings.warn(format_args!("cannot introduce {from} to {to}: {error}"));
                return false;
            }
            Some(Ok(_)) | None => {
                if !other.askers.contains(&asker.identity.process) {
                    other.askers.push_back(asker.identity.process);
                }
                return true;
            }
        };
        let version = asker.version.min(other.version).unwrap_or_default();
        asker.partners.insert(wanted);
        other.partners.insert(asker.identity.process);
        let link = |identity: Identity, end: LinkFds| Unsent {
            message: ToProcess::Link { version, trailer: Trailer::of(&identity), identity },
            fds: end.0.into(),
            _charge: Some(UndeliveredLink::new(&asker.app)),
        };
        let for_asker = link(other.identity.clone(), askers_end);
        other.unsent.push_back(link(asker.identity.clone(), others_end));
        asker.unsent.push_back(for_asker);
        // A failure shows again when the other's socket has its next event.
        let _ = self.flush(other_key);
        true
    }
}
