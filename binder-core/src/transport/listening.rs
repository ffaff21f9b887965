//! What this process's pool tells a peer about when to ring.

use super::Peer;
use super::link::Handles;
use crate::channel::{Listener, NO_CPU, Want};
use crate::lock;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};

impl Peer {
    /// Whether the peer last ran on another core than this thread does now, and welcomes spinning.
    #[inline]
    pub(crate) fn is_worth_spinning_for(&self) -> bool {
        let cpu = self.link().map_or(NO_CPU, |link| link.inward.cpu(&link.memory));
        cpu != NO_CPU && cpu != crate::sys::current_cpu()
    }

    /// For a thread that spins: has the next frame fetched along with the news of it, instead of after.
    #[inline]
    pub(super) fn prefetch_frame(&self) {
        if let Some(link) = self.link() {
            let offset = self.read_offset.load(Relaxed);
            link.memory.prefetch(offset);
            link.memory.prefetch(offset + 64);
        }
    }

    /// Tells the peer not to ring. This thread must `arm` before it blocks or runs users' code.
    #[inline]
    pub(crate) fn mute(&self) {
        if let Some(link) = self.link() {
            link.inward.listen(&link.memory, Listener::Polling);
        }
    }

    /// Tells the peer to ring for new frames, and reads those that it did not ring for.
    #[inline]
    pub(crate) fn arm(self: &Arc<Self>) {
        if let Some(link) = self.link() {
            link.inward.listen(&link.memory, Listener::Armed(link.inward.tail(&link.memory)));
            self.drain();
        }
    }

    /// Like `arm`, but not for oneway calls to the object with this tag. This thread must `arm`
    /// or `mute` once it has stopped serving those.
    #[inline]
    pub(crate) fn arm_except_for(self: &Arc<Self>, tag: u64) {
        if let Some(link) = self.link() {
            link.inward.listen(&link.memory, Listener::Serving(tag));
            self.drain();
        }
    }

    /// None before the link has come, and once it is closed.
    pub(crate) fn handles(&self) -> Option<Arc<Handles>> {
        self.link()?.handles()
    }

    /// Whether all that the peer has sent has been read, and it will ring for anything more.
    pub(crate) fn is_armed(&self) -> bool {
        self.link().is_some_and(|link| link.inward.is_armed(&link.memory))
            && !self.has_frames_to_read()
    }

    /// Whether none of the peer's calls waits for this process.
    pub(crate) fn is_served(&self) -> bool {
        self.oneway_backlog.load(Relaxed) == 0 && lock(&self.open_calls).count() == 0
    }

    /// Lets the peer queue as much again.
    #[inline]
    pub(super) fn oneway_served(&self, charge: usize) {
        let backlog = self.oneway_backlog.fetch_sub(charge, Release) - charge;
        let Some(link) = self.link() else { return };
        link.inward.add_served(&link.memory, charge as u64);
        // Waking the sender for each call that is served would cost more than the calls.
        if backlog <= self.limits().queue_bytes / 2
            && link.inward.is_wanted(&link.memory, Want::Credit)
        {
            link.ring();
        }
    }
}
