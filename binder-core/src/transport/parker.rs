//! How a thread that waits in a call sleeps, and how it is woken.
//!
//! The peer wakes it through a futex in their shared memory. Threads of this process wake it with
//! an ordinary `Waker`: for a reply that they read first, a nested call, a death or a cancellation.

use super::{IncomingCall, Peer, Wait};
use crate::channel::CALLER_SLOTS;
use crate::lock;
use crate::process::Core;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Wake, Waker};
use std::thread::Thread;
use std::time::{Duration, Instant};

/// A hostile peer can write to the futex at the wrong moment, and so swallow a local wake-up. One
/// that found nobody asleep is repeated after this long.
const WAKE_AGAIN: Duration = Duration::from_millis(100);

thread_local! {
    static CURRENT: (Arc<Parker>, Waker) = Parker::new();
}

#[derive(Debug)]
pub(crate) struct Parker {
    thread: Thread,
    notified: AtomicBool,
    bed: Mutex<Bed>,
    /// Calls in this thread's chain.
    nested: Mutex<VecDeque<IncomingCall>>,
    /// Spares a hot call the lock.
    has_nested: AtomicBool,
    /// The id for the thread's next chain, or 0. It is made while a call is under way.
    spare_chain: AtomicU64,
}

#[derive(Debug)]
enum Bed {
    Awake,
    Parked,
    Futex(Arc<Peer>, u32),
}

impl Parker {
    fn new() -> (Arc<Self>, Waker) {
        let parker = Arc::new(Self {
            thread: std::thread::current(),
            notified: AtomicBool::new(false),
            bed: Mutex::new(Bed::Awake),
            nested: Mutex::default(),
            has_nested: AtomicBool::new(false),
            spare_chain: AtomicU64::new(0),
        });
        (Arc::clone(&parker), parker.into())
    }

    #[inline]
    pub(crate) fn with_current<T>(mut work: impl FnMut(&Arc<Self>, &Waker) -> T) -> T {
        // The destructor of another thread-local may make a call after this one has gone.
        CURRENT.try_with(|(parker, waker)| work(parker, waker)).unwrap_or_else(|_| {
            let (parker, waker) = Self::new();
            work(&parker, &waker)
        })
    }

    pub(crate) fn thread_name(&self) -> &str {
        self.thread.name().unwrap_or("<unnamed>")
    }

    /// Forgets earlier wake-ups. Look for work afterwards.
    #[inline]
    pub(super) fn reset(&self) {
        if self.notified.load(Relaxed) {
            self.notified.swap(false, SeqCst);
        }
    }

    pub(crate) fn push_nested(self: &Arc<Self>, call: IncomingCall) {
        let mut nested = lock(&self.nested);
        nested.push_back(call);
        self.has_nested.store(true, SeqCst);
        drop(nested);
        self.wake_by_ref();
    }

    #[inline]
    pub(super) fn has_nested(&self) -> bool {
        self.has_nested.load(SeqCst)
    }

    #[inline]
    pub(crate) fn take_nested(&self) -> Option<IncomingCall> {
        if !self.has_nested() {
            return None;
        }
        let mut nested = lock(&self.nested);
        let call = nested.pop_front();
        self.has_nested.store(!nested.is_empty(), SeqCst);
        call
    }

    #[inline]
    pub(super) fn take_chain(&self, core: &Core) -> u64 {
        let spare = self.spare_chain.load(Relaxed);
        self.spare_chain.store(0, Relaxed);
        if spare == 0 { core.new_chain() } else { spare }
    }

    #[inline]
    pub(super) fn prepare_chain(&self, core: &Core) {
        if self.spare_chain.load(Relaxed) == 0 {
            self.spare_chain.store(core.new_chain(), Relaxed);
        }
    }

    /// Sleeps until woken from within this process. It may return early.
    pub(super) fn park(&self, deadline: Option<Instant>) {
        *lock(&self.bed) = Bed::Parked;
        if !self.notified.load(SeqCst) {
            match deadline {
                Some(deadline) => std::thread::park_timeout(time_until(deadline)),
                None => std::thread::park(),
            }
        }
        *lock(&self.bed) = Bed::Awake;
    }

    /// Waits until the peer has written or this thread is woken. Read the ring afterwards.
    #[inline]
    pub(super) fn wait_for_reply(&self, peer: &Arc<Peer>, call: u32, deadline: Option<Instant>) {
        let has_work = || self.notified.load(SeqCst) || peer.has_frames_to_read();
        let mut wait = Wait::begin(peer);
        if !wait.as_mut().is_some_and(|wait| wait.spin(peer, has_work)) {
            self.sleep(peer, call, deadline);
            wait.into_iter().for_each(Wait::slept);
        }
    }

    fn sleep(&self, peer: &Arc<Peer>, call: u32, deadline: Option<Instant>) {
        let has_work = || self.notified.load(SeqCst) || peer.has_frames_to_read();
        match peer.link() {
            _ if has_work() => {}
            Some(link) if (call as usize) < CALLER_SLOTS => {
                *lock(&self.bed) = Bed::Futex(Arc::clone(peer), call);
                link.inward.sleep(&link.memory, call, deadline.map(time_until), has_work);
                *lock(&self.bed) = Bed::Awake;
            }
            _ => self.park(deadline),
        }
    }
}

fn time_until(deadline: Instant) -> Duration {
    deadline.saturating_duration_since(Instant::now())
}

impl Wake for Parker {
    #[inline]
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    #[inline]
    fn wake_by_ref(self: &Arc<Self>) {
        self.notified.store(true, SeqCst);
        match &*lock(&self.bed) {
            Bed::Awake => {}
            Bed::Parked => self.thread.unpark(),
            Bed::Futex(peer, call) => {
                if peer.link().is_some_and(|link| !link.inward.force_wake(&link.memory, *call)) {
                    peer.core().timers.set(Instant::now() + WAKE_AGAIN, Arc::clone(self).into());
                }
            }
        }
    }
}
