//! The one place where the driver's main thread sleeps.

use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::time::Duration;

use anyhow::{Context, Result};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::eventfd::{EfdFlags, EventFd};

use crate::card::Card;
use crate::uevents::Uevents;

#[derive(Debug)]
pub(crate) struct Waiting<'a> {
    stop: BorrowedFd<'a>,
    uevents: Uevents,
    doorbell: Arc<Doorbell>,
}

/// What ended a wait. With none of them it was the time, or another thread.
#[derive(Debug)]
pub(crate) struct Woken {
    pub(crate) must_stop: bool,
    pub(crate) hardware_changed: bool,
    pub(crate) card_has_events: bool,
}

#[derive(Debug)]
struct Doorbell(EventFd);

impl Wake for Doorbell {
    fn wake(self: Arc<Self>) {
        let _ = self.0.write(1);
    }
}

impl<'a> Waiting<'a> {
    pub(crate) fn new(stop: BorrowedFd<'a>) -> Result<Self> {
        let uevents = Uevents::listen().context("cannot listen for the kernel's device events")?;
        let doorbell = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?;
        Ok(Self { stop, uevents, doorbell: Arc::new(Doorbell(doorbell)) })
    }

    /// Ends a wait from another thread.
    pub(crate) fn waker(&self) -> Waker {
        Arc::clone(&self.doorbell).into()
    }

    pub(crate) fn wait(&self, card: Option<&Card>, limit: Option<Duration>) -> Result<Woken> {
        let always = [self.stop, self.uevents.as_fd(), self.doorbell.0.as_fd()];
        let fds = always.into_iter().chain(card.map(Card::as_fd));
        let mut fds: Vec<_> = fds.map(|fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
        match ppoll(&mut fds, limit.map(Into::into), None) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno).context("cannot wait for events"),
        }
        let is_ready = |index: usize| fds.get(index).is_some_and(|fd| fd.any().unwrap_or(true));
        if is_ready(2) {
            let _ = self.doorbell.0.read();
        }
        Ok(Woken {
            must_stop: is_ready(0),
            hardware_changed: is_ready(1) && self.uevents.drain(),
            card_has_events: is_ready(3),
        })
    }
}
