//! The descriptors that the server waits for, behind one that its user waits for.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;

use rustix::buffer::spare_capacity;
use rustix::event::Timespec;
use rustix::event::epoll::{self, CreateFlags, EventData, EventFlags};

/// Tokens. Those of connections follow.
pub(crate) const LISTENER: u64 = 0;
pub(crate) const CLIPBOARD: u64 = 1;
pub(crate) const FIRST_CONNECTION: u64 = 2;

#[derive(Clone, Debug)]
pub(crate) struct Watch(Arc<OwnedFd>);

/// It leaves the watch when it is dropped, also if a client has a copy of the descriptor.
#[derive(Debug)]
pub(crate) struct Watched<F: AsFd> {
    pub(crate) file: F,
    pub(crate) token: u64,
    interest: EventFlags,
    watch: Watch,
}

impl Watch {
    pub(crate) fn new() -> io::Result<Self> {
        Ok(Self(Arc::new(epoll::create(CreateFlags::CLOEXEC)?)))
    }

    pub(crate) fn add<F: AsFd>(
        &self,
        file: F,
        token: u64,
        interest: EventFlags,
    ) -> io::Result<Watched<F>> {
        epoll::add(&self.0, &file, EventData::new_u64(token), interest)?;
        Ok(Watched { file, token, interest, watch: self.clone() })
    }

    /// The tokens of what is ready now.
    pub(crate) fn ready(&self) -> Vec<u64> {
        let mut events = Vec::with_capacity(64);
        // What is missed is still ready the next time.
        let _ = epoll::wait(&self.0, spare_capacity(&mut events), Some(&Timespec::default()));
        events.into_iter().map(|event| event.data.u64()).collect()
    }
}

impl AsFd for Watch {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl<F: AsFd> Watched<F> {
    pub(crate) fn set_interest(&mut self, interest: EventFlags) -> io::Result<()> {
        if std::mem::replace(&mut self.interest, interest) != interest {
            epoll::modify(&self.watch, &self.file, EventData::new_u64(self.token), interest)?;
        }
        Ok(())
    }
}

impl<F: AsFd> Drop for Watched<F> {
    fn drop(&mut self) {
        let _ = epoll::delete(&self.watch, &self.file);
    }
}
