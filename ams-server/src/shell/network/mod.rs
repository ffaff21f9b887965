//! Follows whether the machine has a default route, for the jobs that need a network.
//!
//! The kernel can hold up a question about routes for as long as a driver takes to change a link.
//! So this is a thread's work, and the thread lives only while the answer is wanted.

mod netlink;

use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::eventfd::{EfdFlags, EventFd};

use self::netlink::{Changes, has_default_route};
use super::{Mailbox, TAG};

/// The kernel tells of a link or an address that goes before it drops their routes, and says
/// nothing of those. So there is a second look this much later.
const SETTLING_MILLIS: u16 = 500;

#[derive(Clone, Debug, Default)]
pub(super) struct NetworkWatch(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    is_wanted: bool,
    /// Wakes the thread, if there is one.
    bell: Option<Arc<EventFd>>,
}

impl NetworkWatch {
    /// Each time that it is wanted, the manager soon hears how things are.
    pub(super) fn set_wanted(&self, is_wanted: bool, mailbox: &Mailbox) {
        let mut state = self.state();
        state.is_wanted = is_wanted;
        if let Some(bell) = &state.bell {
            // It fails only if it has been rung already.
            let _ = bell.write(1);
        } else if is_wanted {
            state.bell = self.spawn(mailbox.clone()).map_err(|why| give_up(mailbox, &why)).ok();
        }
    }

    fn spawn(&self, mailbox: Mailbox) -> io::Result<Arc<EventFd>> {
        let bell = Arc::new(EventFd::from_flags(EfdFlags::EFD_NONBLOCK | EfdFlags::EFD_CLOEXEC)?);
        let (watch, heard) = (self.clone(), Arc::clone(&bell));
        thread::Builder::new().name("network".into()).spawn(move || {
            if let Err(why) = watch.follow(&heard, &mailbox) {
                watch.state().bell = None;
                give_up(&mailbox, &why);
            }
        })?;
        Ok(bell)
    }

    fn follow(&self, bell: &EventFd, mailbox: &Mailbox) -> io::Result<()> {
        let (changes, mut told) = (Changes::subscribe()?, None);
        loop {
            if bell.read().is_ok() {
                told = None;
            }
            if self.ends() {
                return Ok(());
            }
            let has_changed = changes.drain()?;
            let is_up = has_default_route()?;
            if told.replace(is_up) != Some(is_up) {
                tell(mailbox, is_up);
            }
            let timeout = if has_changed { SETTLING_MILLIS.into() } else { PollTimeout::NONE };
            let sources = [bell.as_fd(), changes.as_fd()];
            match poll(&mut sources.map(|fd| PollFd::new(fd, PollFlags::POLLIN)), timeout) {
                Ok(_) | Err(Errno::EINTR) => {}
                Err(errno) => return Err(errno.into()),
            }
        }
    }

    /// Whether the thread is to end, which it then must.
    fn ends(&self) -> bool {
        let mut state = self.state();
        if !state.is_wanted {
            state.bell = None;
        }
        !state.is_wanted
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn tell(mailbox: &Mailbox, is_up: bool) {
    mailbox.post(move |shell| shell.event(|manager, env| manager.jobs.on_network(env, is_up)));
}

/// A job that runs and fails is tried again. One that waits for news that cannot come is lost.
fn give_up(mailbox: &Mailbox, why: &io::Error) {
    log::warn!(target: TAG, "Jobs will run as if there were a network, which is unknown: {why}");
    tell(mailbox, true);
}
