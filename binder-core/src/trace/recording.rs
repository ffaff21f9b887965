//! The receiving end of a trace.
//!
//! The recorder gives the broker one end of a socket, and the broker gives it to every other
//! process that has joined or will. What they send may be false, but for the pid.

use super::event::Event;
use crate::ProcessState;
use crate::packet::PacketSocket;
use nix::sys::socket::{Shutdown, setsockopt, shutdown, sockopt};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd};

/// The kernel lowers it to what it allows.
const BUFFER_BYTES: usize = 8 << 20;

/// Every process of a system is traced for as long as this exists.
#[derive(Debug)]
pub struct Recording(PacketSocket);

impl Recording {
    /// Each process says `Joined` once it is traced. If `process` is no owner, or another recording
    /// is under way, there are no events.
    pub fn start(process: &ProcessState) -> io::Result<Self> {
        let (ours, theirs) = PacketSocket::pair()?;
        setsockopt(&ours, sockopt::PassCred, &true)?;
        setsockopt(&theirs, sockopt::SndBuf, &BUFFER_BYTES)?;
        process.core().ask_for_trace(theirs.as_fd())?;
        Ok(Self(ours))
    }

    /// Waits for an event, and gives its sender's pid too. `None` is the end.
    pub fn next_event(&self) -> io::Result<Option<(u32, Event)>> {
        loop {
            return match self.0.recv() {
                Ok(packet) => Ok(packet.map(|packet| (packet.pid.unwrap_or(0), packet.message))),
                Err(error) if error.kind() == ErrorKind::InvalidData => continue,
                Err(error) => Err(error),
            };
        }
    }

    /// Takes no more events. Those that have been sent can still be read.
    pub fn stop(&self) -> io::Result<()> {
        Ok(shutdown(self.0.as_fd().as_raw_fd(), Shutdown::Both)?)
    }
}
