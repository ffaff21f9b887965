//! What this process's pool tells a peer about when to ring.

use super::Peer;
use super::frame::Frame;
use super::link::{Handles, Link};
use crate::channel::{Listener, NO_CPU, Want};
use crate::lock;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Whereabouts {
    OtherCore,
    ThisCore,
    /// It has more busy clients than there are cores.
    InCrowd,
    /// This process does not spin.
    NoMatter,
}

impl Peer {
    /// Where the peer last ran, as far as spinning for it goes.
    #[inline]
    pub(crate) fn whereabouts(&self) -> Whereabouts {
        let cpu = self.link().map_or(NO_CPU, |link| link.inward.cpu(&link.memory));
        if !self.core().spins || self.core().crowd.is_crowded() {
            Whereabouts::NoMatter
        } else if cpu == NO_CPU {
            Whereabouts::InCrowd
        } else if cpu == crate::sys::current_cpu() {
            Whereabouts::ThisCore
        } else {
            Whereabouts::OtherCore
        }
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

    /// Like `arm`, but not for the frames with this tag, which may stay in the ring. This thread must
    /// `arm` or `mute` once it has stopped serving those.
    pub(crate) fn arm_except_for(self: &Arc<Self>, tag: u64) {
        if let Some(link) = self.link() {
            link.inward.listen(&link.memory, Listener::Serving(tag));
            if self.has_frames_to_read() && !self.has_only_oneway_calls(link, tag) {
                self.drain();
            }
        }
    }

    /// Whether all unread frames are short oneway calls to the object with this tag.
    fn has_only_oneway_calls(&self, link: &Link, tag: u64) -> bool {
        let mut incoming = lock(&self.incoming);
        if incoming.ring.refresh(&link.memory).is_err() {
            return false;
        }
        let mut ring = incoming.ring;
        while ring.available() > 0 {
            match self.peek(link, &mut ring) {
                Some((Frame::Oneway { target, .. }, contents))
                    if target.tag() == tag && ring.skip(&link.memory, contents.bytes).is_ok() => {}
                _ => return false,
            }
        }
        true
    }

    #[inline]
    pub(super) fn is_armed_except_for(&self, tag: u64) -> bool {
        self.link()
            .is_some_and(|link| link.inward.is_listening(&link.memory, Listener::Serving(tag)))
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

    /// A oneway call that was queued here has ended.
    #[inline]
    pub(super) fn oneway_left_backlog(&self, charge: usize) {
        self.oneway_backlog.fetch_sub(charge, Release);
        self.oneway_served(charge);
    }

    /// Lets the peer queue as much again.
    #[inline]
    pub(super) fn oneway_served(&self, charge: usize) {
        let Some(link) = self.link() else { return };
        let before = link.inward.add_served(&link.memory, charge as u64);
        // Waking the sender for each call that is served would cost more than the calls. One that
        // waits has a whole queue here, so the sum passes a multiple of this before half is left.
        let step_bits = (self.limits().queue_bytes / 2).max(1).ilog2();
        if before >> step_bits != before.wrapping_add(charge as u64) >> step_bits
            && link.inward.is_wanted(&link.memory, Want::Credit)
        {
            link.ring();
        }
    }

    /// Shows the peer that a oneway call of its has come to nothing.
    #[cold]
    pub(super) fn count_refusal(&self) {
        if let Some(link) = self.link() {
            link.inward.count_refusal(&link.memory);
        }
    }
}
