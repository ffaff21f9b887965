//! The socket of the recording that is under way, kept for the processes that join during it.

use crate::packet::has_hung_up;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

#[derive(Debug, Default)]
pub(super) struct TraceSocket(Option<OwnedFd>);

impl TraceSocket {
    /// Returns false if another recording is under way.
    pub(super) fn start(&mut self, socket: OwnedFd) -> bool {
        let is_free = self.current().is_none();
        if is_free {
            self.0 = Some(socket);
        }
        is_free
    }

    /// None once the recorder has hung up.
    pub(super) fn current(&mut self) -> Option<BorrowedFd<'_>> {
        self.0.take_if(|socket| has_hung_up(socket));
        self.0.as_ref().map(AsFd::as_fd)
    }
}
