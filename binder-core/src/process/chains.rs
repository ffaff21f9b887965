//! Chains of calls: a call that comes back is served by the thread that waits for its cause.

use super::{Core, Job};
use crate::object::Request;
use crate::transport::{IncomingCall, Parker};
use crate::{ProcessId, lock};
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A peer that could guess a chain could put its own call on a thread that waits in it.
pub(super) struct ChainIds {
    hasher: RandomState,
    /// The hasher's own keys are inherited by every child of a zygote.
    secret: u128,
    next: AtomicU64,
}

impl ChainIds {
    pub(super) fn new() -> Self {
        let secret = u128::from_ne_bytes(crate::sys::random_bytes());
        Self { hasher: RandomState::new(), secret, next: AtomicU64::new(0) }
    }
}

/// A thread that waits in a call, and what the call is.
pub(super) struct Waiter {
    pub(super) chain: u64,
    pub(super) parker: Arc<Parker>,
    pub(super) callee: ProcessId,
    pub(super) request: Request,
}

/// A thread's place in a chain, for as long as it waits there.
pub(crate) struct ChainMembership<'a> {
    core: &'a Arc<Core>,
    parker: &'a Arc<Parker>,
    /// The thread waits in an outer call too.
    pub(crate) is_nested: bool,
}

impl Core {
    #[inline]
    pub(crate) fn new_chain(&self) -> u64 {
        let ChainIds { hasher, secret, next } = &self.chain_ids;
        hasher.hash_one((secret, next.fetch_add(1, Relaxed))).max(1)
    }

    #[inline]
    pub(crate) fn join_chain<'a>(
        self: &'a Arc<Self>,
        chain: u64,
        parker: &'a Arc<Parker>,
        callee: ProcessId,
        request: Request,
    ) -> ChainMembership<'a> {
        let mut chains = lock(&self.chains);
        let is_nested = chains.iter().any(|waiter| Arc::ptr_eq(&waiter.parker, parker));
        chains.push(Waiter { chain, parker: Arc::clone(parker), callee, request });
        ChainMembership { core: self, parker, is_nested }
    }

    /// Whether a thread waits in this chain.
    #[inline]
    pub(crate) fn is_awaited(&self, chain: u64) -> bool {
        lock(&self.chains).iter().any(|waiter| waiter.chain == chain)
    }

    /// Gives a two-way call to the thread that waits in its chain, or else to the pool.
    #[inline]
    pub(crate) fn route_call(self: &Arc<Self>, chain: u64, call: IncomingCall) {
        let chains = lock(&self.chains);
        if let Some(waiter) = chains.iter().rfind(|waiter| waiter.chain == chain) {
            return waiter.parker.push_nested(call);
        }
        drop(chains);
        self.queue(call.peer.cause(), Job::Call(call));
    }
}

impl Drop for ChainMembership<'_> {
    #[inline]
    fn drop(&mut self) {
        let mut chains = lock(&self.core.chains);
        let is_own = |waiter: &Waiter| Arc::ptr_eq(&waiter.parker, self.parker);
        if chains.pop_if(|last| is_own(last)).is_none()
            && let Some(place) = chains.iter().rposition(is_own)
        {
            chains.remove(place);
        }
        drop(chains);
        // What came too late for this thread is served like any other call.
        while let Some(call) = self.parker.take_nested() {
            Arc::clone(call.peer.core()).queue(call.peer.cause(), Job::Call(call));
        }
    }
}
