//! Charging a call that has arrived to its app, until it ends.

use super::body::Body;
use super::{IncomingCall, Peer};
use crate::account::{Class, Grant, Share};
use crate::descriptor_reserve::is_reserved;
use crate::parcel::Attachment;
use crate::process::Job;
use crate::{Limit, TransportError};
use nix::errno::Errno;
use std::os::fd::AsFd;

/// A call's place in a queue that grows by doubling, and its entry among the open calls.
const CALL_BYTES: usize = 2 * size_of::<IncomingCall>() + 96;
/// An attachment's place in the call, and a proxy with its entry in the table.
const ATTACHMENT_BYTES: usize = 256;

/// The task of an async handler, without its future.
const TASK_BYTES: usize = 512;

/// What a call is charged for being there. It must be given to `Peer::refund`.
#[derive(Debug)]
pub(super) struct Admitted {
    bytes: u32,
    descriptors: u16,
    pub(super) share: Share,
}

// A larger value is moved by calling memcpy, which adds a tenth to the cost of a hot call.
const _: () = assert!(size_of::<Job>() <= 128);

impl Peer {
    /// `share` is what the call may use as long as it is small.
    #[inline]
    pub(super) fn admit(&self, body: &mut Body, share: Share) -> Result<Admitted, TransportError> {
        let account = self.account();
        // A buffer that is used again can be far larger than its call.
        if !account.memory.is_nearly_empty() {
            body.shrink();
        }
        let bytes = CALL_BYTES + body.buffer_bytes() + body.attachments.len() * ATTACHMENT_BYTES;
        account.memory.charge(bytes, share)?;
        let bytes = u32::try_from(bytes).expect("a frame's size is bounded");
        let admitted = Admitted { bytes, descriptors: 0, share };
        if body.attachments.is_empty() {
            Ok(admitted)
        } else {
            self.admit_attachments(body, admitted)
        }
    }

    fn admit_attachments(
        &self,
        body: &Body,
        admitted: Admitted,
    ) -> Result<Admitted, TransportError> {
        let count = body.descriptors();
        if let Err(error) =
            self.spare_the_reserve(body).and_then(|()| self.charge_descriptors(count))
        {
            self.refund(admitted);
            return Err(error);
        }
        let descriptors = u16::try_from(count).expect("a frame's size is bounded");
        Ok(Admitted { descriptors, ..admitted })
    }

    fn spare_the_reserve(&self, body: &Body) -> Result<(), TransportError> {
        // A shared buffer's descriptor may have been opened long ago, and then tells nothing.
        let is_last = |attachment: &Attachment| match attachment {
            Attachment::Fd(fd) => is_reserved(fd.as_fd()),
            Attachment::Binder(_) | Attachment::Buffer(_) => false,
        };
        if self.cause().class == Class::App && body.attachments.iter().any(is_last) {
            return Err(TransportError::os("take a parcel's descriptors", Errno::EMFILE));
        }
        Ok(())
    }

    pub(super) fn charge_descriptors(&self, count: usize) -> Result<(), TransportError> {
        if count == 0 {
            return Ok(());
        }
        let account = self.account();
        let max = account.max_descriptors(count);
        let charged = account.descriptors.try_add(count, max);
        charged.map_err(|total| Limit::AppDescriptors.exceeded(total, max))
    }

    /// The future is there already, and its size is the service's choice.
    pub(super) fn charge_task(&self, admitted: &mut Admitted, future_bytes: usize) {
        let before = admitted.bytes;
        let more = u32::try_from(TASK_BYTES + future_bytes).unwrap_or(u32::MAX);
        admitted.bytes = before.saturating_add(more);
        self.account().memory.charge_anyway((admitted.bytes - before) as usize);
    }

    #[inline]
    pub(super) fn refund(&self, admitted: Admitted) {
        let account = self.account();
        account.memory.refund(admitted.bytes as usize);
        if admitted.descriptors > 0 {
            account.descriptors.subtract(admitted.descriptors.into());
        }
    }

    /// Ends a grant, and queues the calls of the app that have waited for that.
    pub(super) fn release(&self, grant: Grant) {
        for (mut call, grant) in self.account().memory.release(grant) {
            call.grant = Some(Box::new(grant));
            self.core().queue(call.peer.cause(), Job::Call(call));
        }
    }
}
