//! What a sender and a receiver outside the stream's home have in common: when to ask for a lane,
//! and how to wait in one.

use super::{Lane, spin_or_else};
use crate::blocking::Deadline;
use crate::channel::Party;
use crate::object::Kind;
use crate::sys::MemoryFile;
use crate::wakers::Registration;
use crate::{
    Binder, Error, Executor, InlineExecutor, ParcelFileDescriptor, Result, TransportError,
};
use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::{Wake, Waker};
use std::time::Duration;

/// A lane costs about as much as a few items by call, so a short stream gets none.
const LEAST_PATIENCE: u32 = 4;
const MOST_PATIENCE: u32 = 1024;
/// A lane that moves this many items has paid for itself.
const WORTHWHILE: u32 = 16;
/// A longer wait is made with a call, since only a call thaws a home or a guest that is frozen.
const LONGEST_SLEEP: Duration = Duration::from_millis(50);

/// An end's lane, if it has one, with the `C` that it knows of it.
#[derive(Debug)]
pub(super) struct Tenancy<C> {
    lane: Option<(Arc<GuestLane>, C)>,
    /// Items in the lane; or without one, those in a row that would have fitted one.
    moved: u32,
    /// How many of those it takes to ask. It grows while lanes are lost early, to other ends or to
    /// items that need a call.
    patience: Option<u32>,
}

impl<C> Default for Tenancy<C> {
    fn default() -> Self {
        Self { lane: None, moved: 0, patience: Some(LEAST_PATIENCE) }
    }
}

impl<C: Default> Tenancy<C> {
    /// One that asks at once.
    pub(super) fn eager() -> Self {
        Self { patience: Some(0), ..Self::default() }
    }

    #[inline]
    pub(super) fn lane(&mut self) -> Option<(&Arc<GuestLane>, &mut C)> {
        self.lane.as_mut().map(|(lane, known)| (&*lane, known))
    }

    #[inline]
    pub(super) fn count_item(&mut self, fits_lane: bool) {
        self.moved = if fits_lane { self.moved.saturating_add(1) } else { 0 };
    }

    pub(super) fn wants_lane(&self) -> bool {
        self.lane.is_none() && self.patience.is_some_and(|patience| self.moved >= patience)
    }

    pub(super) fn enter(&mut self, opened: Result<GuestLane>) {
        self.moved = 0;
        match opened {
            Ok(lane) => self.lane = Some((Arc::new(lane), C::default())),
            // The first release has no lanes.
            Err(Error::Transport(TransportError::UnknownTransaction { .. })) => {
                self.patience = None
            }
            Err(_) => self.leave(),
        }
    }

    pub(super) fn leave(&mut self) {
        let grow = |patience: u32| (patience * 2).clamp(LEAST_PATIENCE, MOST_PATIENCE);
        let was_worthwhile = std::mem::take(&mut self.moved) >= WORTHWHILE;
        self.patience = if was_worthwhile { Some(LEAST_PATIENCE) } else { self.patience.map(grow) };
        self.lane = None;
    }
}

#[derive(Debug)]
pub(super) struct GuestLane {
    alarm: Arc<Alarm>,
    may_spin: bool,
    /// Sounds the alarm if the home dies.
    _watch: Option<Registration>,
}

#[derive(Debug)]
struct Alarm(Lane);

impl Wake for Alarm {
    fn wake(self: Arc<Self>) {
        self.0.force_wake_guest();
    }
}

impl GuestLane {
    /// Maps what the home of `end` has answered.
    pub(super) fn adopt(end: &Binder, fd: &ParcelFileDescriptor, may_spin: bool) -> Result<Self> {
        let map = || {
            let file = MemoryFile::adopt(fd.as_fd().try_clone_to_owned()?)?;
            if file.len() != Lane::MEMORY_BYTES {
                return Err(std::io::ErrorKind::InvalidData.into());
            }
            file.map()
        };
        let memory = map().map_err(|error| TransportError::os("map a lane", error))?;
        let alarm = Arc::new(Alarm(crate::channel::Lane(memory)));
        let Kind::Proxy(proxy) = end.kind() else {
            return Ok(Self { alarm, may_spin: false, _watch: None });
        };
        let watch = proxy.peer().closing.register(&Waker::from(Arc::clone(&alarm)));
        Ok(Self { alarm, may_spin: may_spin && proxy.peer().core().spins, _watch: Some(watch) })
    }

    #[inline]
    pub(super) fn lane(&self) -> &Lane {
        &self.alarm.0
    }

    /// Blocks for a moment, until the lane `has_news`, the home of `end` has died, or the deadline.
    /// Returns false if the wait must go on with a call.
    pub(super) fn block(
        &self,
        end: &Binder,
        deadline: Deadline,
        has_news: impl Fn() -> bool,
    ) -> bool {
        let timeout = deadline.time_left().min(LONGEST_SLEEP);
        let sleep = || self.lane().sleep(timeout, || has_news() || !end.is_alive());
        if self.may_spin {
            spin_or_else(self.lane(), Party::Guest, &has_news, sleep);
        } else {
            sleep();
        }
        has_news() || deadline.has_passed()
    }
}

/// An end's nudges, of which at most one waits for room in the home's queue.
#[derive(Debug, Default)]
pub(super) struct Nudges(Arc<AtomicUsize>);

impl Nudges {
    pub(super) fn send<F>(&self, nudge: impl Fn() -> F + Send + 'static)
    where
        F: Future<Output = Result<()>> + Send,
    {
        if self.0.fetch_add(1, SeqCst) > 0 {
            return;
        }
        let wanted = Arc::clone(&self.0);
        InlineExecutor.spawn(Box::pin(async move {
            loop {
                let covered = wanted.load(SeqCst);
                let _ = nudge().await;
                if wanted.fetch_sub(covered, SeqCst) == covered {
                    return;
                }
            }
        }));
    }
}
