//! Charging a call that has arrived to its app, until it ends.

use super::body::Body;
use super::{IncomingCall, Peer};
use crate::account::{Grant, Share, Tallied};
use crate::process::Job;
use crate::{Limit, TransportError};

/// A call's place in a queue that grows by doubling, and its entry among the open calls.
const CALL_BYTES: usize = 2 * size_of::<IncomingCall>() + 96;
/// An attachment's place in the call, and a proxy with its entry in the table.
const ATTACHMENT_BYTES: usize = 256;

/// The task of an async handler, without its future.
const TASK_BYTES: usize = 512;

/// What a call is charged for being there. It must be given to `Peer::refund`.
#[derive(Debug)]
pub(super) struct Admitted {
    bytes: usize,
    pub(super) share: Share,
    _descriptors: Option<Tallied>,
}

impl Peer {
    /// `share` is what the call may use as long as it is small.
    #[inline]
    pub(super) fn admit(&self, body: &mut Body, share: Share) -> Result<Admitted, TransportError> {
        let account = self.account();
        let descriptors = match body.descriptors() {
            0 => None,
            count => Some(self.admit_descriptors(count)?),
        };
        // A buffer that is used again can be far larger than its call.
        if !account.memory.is_nearly_empty() {
            body.shrink();
        }
        let bytes = CALL_BYTES + body.buffer_bytes() + body.attachments.len() * ATTACHMENT_BYTES;
        account.memory.charge(bytes, share)?;
        Ok(Admitted { bytes, share, _descriptors: descriptors })
    }

    pub(super) fn admit_descriptors(&self, count: usize) -> Result<Tallied, TransportError> {
        let account = self.account();
        let max = account.max_descriptors();
        Tallied::within(&account.descriptors, count, max)
            .map_err(|total| Limit::AppDescriptors.exceeded(total, max))
    }

    /// The future is there already, and its size is the service's choice.
    pub(super) fn charge_task(&self, admitted: &mut Admitted, future_bytes: usize) {
        self.account().memory.charge_anyway(TASK_BYTES + future_bytes);
        admitted.bytes += TASK_BYTES + future_bytes;
    }

    #[inline]
    pub(super) fn refund(&self, admitted: Admitted) {
        self.account().memory.refund(admitted.bytes);
    }

    /// Ends a grant, and queues the calls of the app that have waited for that.
    pub(super) fn release(&self, grant: Grant) {
        for (mut call, grant) in self.account().memory.release(grant) {
            call.grant = Some(Box::new(grant));
            self.core().queue(call.peer.cause(), Job::Call(call));
        }
    }
}
