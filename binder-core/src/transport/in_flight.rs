//! The descriptors that this process has sent and their receivers have yet to take.
//!
//! Linux counts those for all of a user's processes together, and lets none of them send another
//! once the count is over its `RLIMIT_NOFILE`. So a sender stops long before that. A socket tells
//! only whether it is empty, so a link's count stands until all of it has been read.

use super::link::Handles;
use crate::sys::has_unread_messages;
use crate::{ProcessId, lock};
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, Weak};

/// So few may always be on their way over a link, whatever the others hold.
const FEW: usize = 4;
const PER_LINK: usize = 128;
/// For the links to one app together. Beyond it in the whole process, each link gets less.
const PER_APP: usize = 256 + FEW;
const PER_LINK_WHEN_SCARCE: usize = 16;

#[derive(Debug, Default)]
pub(crate) struct InFlight(Mutex<Vec<Unread>>);

#[derive(Debug)]
struct Unread {
    link: Weak<Handles>,
    account: ProcessId,
    count: usize,
}

/// How many descriptors would be on their way, and how many may.
#[derive(Debug)]
pub(super) struct TooMany {
    pub(super) count: usize,
    pub(super) max: usize,
}

impl Unread {
    fn is_on(&self, link: &Arc<Handles>) -> bool {
        self.link.as_ptr() == Arc::as_ptr(link)
    }

    fn has_been_read(&self) -> bool {
        self.link.upgrade().is_none_or(|link| !has_unread_messages(link.socket.as_fd()))
    }
}

impl InFlight {
    /// Counts descriptors that are about to be sent over `link`, to a process of `account`.
    pub(super) fn add(
        &self,
        link: &Arc<Handles>,
        account: ProcessId,
        count: usize,
    ) -> Result<(), TooMany> {
        let mut links = lock(&self.0);
        let may_be_scarce = total(links.iter()) + count > PER_APP;
        links.retain(|unread| !((may_be_scarce || unread.is_on(link)) && unread.has_been_read()));

        let on_link = total(links.iter().filter(|unread| unread.is_on(link)));
        let to_app = total(links.iter().filter(|unread| unread.account == account));
        let max = if total(links.iter()) > PER_APP { PER_LINK_WHEN_SCARCE } else { PER_LINK };
        // One parcel may take a link over its bound, so that any fits.
        if on_link > FEW && on_link + count > max {
            return Err(TooMany { count: on_link + count, max });
        }
        if on_link + count > FEW && to_app + count > PER_APP {
            return Err(TooMany { count: to_app + count, max: PER_APP });
        }
        match links.iter_mut().find(|unread| unread.is_on(link)) {
            Some(unread) => unread.count += count,
            None => links.push(Unread { link: Arc::downgrade(link), account, count }),
        }
        Ok(())
    }
}

fn total<'a>(links: impl Iterator<Item = &'a Unread>) -> usize {
    links.map(|unread| unread.count).sum()
}
