//! A process's side of its socket to the broker.

use crate::blocking::Deadline;
use crate::broker::protocol::{Greeting, Hello, ToBroker, ToProcess, Welcome};
use crate::observe::protocol::Request;
use crate::packet::{Packet, PacketSocket};
use crate::trace::sink;
use crate::wakers::WakerSet;
use crate::{ProcessId, TransportError, lock};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::socket::{Shutdown, shutdown};
use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::Poll;
use std::time::Duration;

#[derive(Debug)]
pub(super) struct BrokerLink {
    socket: PacketSocket,
    /// The wire version that the two have agreed on.
    pub(super) version: u32,
    open: AtomicBool,
    /// Held while reading, so that the broker's messages take effect in order.
    reading: Mutex<()>,
    /// Requests that the socket had no room for. Each answer makes some.
    unsent: Mutex<VecDeque<ProcessId>>,
    awaiting_close: Arc<WakerSet>,
}

impl BrokerLink {
    pub(super) fn open(
        socket: PacketSocket,
        key: Option<BorrowedFd<'_>>,
        timeout: Duration,
    ) -> Result<(Self, Welcome), TransportError> {
        let greeting = greet(&socket, key, timeout).map_err(|error| match error.kind() {
            ErrorKind::TimedOut => TransportError::TimedOut { after: timeout },
            _ => TransportError::os("greet the broker", error),
        })?;
        let Some(Packet { message, fds, .. }) = greeting else {
            return Err(TransportError::Refused { reason: "it closed the socket".to_owned() });
        };
        let welcome = match message {
            Greeting::Welcome(welcome) => welcome,
            Greeting::Refused(reason) => return Err(TransportError::Refused { reason }),
        };
        welcome.limits.validate()?;
        sink::join(welcome.identity.process, fds);
        let open = AtomicBool::new(true);
        let (reading, unsent, awaiting_close) = Default::default();
        Ok((
            Self { socket, version: welcome.version, open, reading, unsent, awaiting_close },
            welcome,
        ))
    }

    pub(super) fn socket(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }

    pub(super) fn is_open(&self) -> bool {
        self.open.load(SeqCst)
    }

    /// Asks to be introduced. Returns false if there is no broker to ask.
    pub(super) fn ask_for(&self, process: ProcessId) -> bool {
        let is_open = self.is_open();
        if is_open {
            lock(&self.unsent).push_back(process);
            self.flush();
        }
        is_open
    }

    pub(super) fn ask_for_trace(&self, socket: BorrowedFd<'_>) -> io::Result<()> {
        self.socket.try_send(&ToBroker::Trace, &[socket])
    }

    pub(super) fn ask_to_observe(&self, request: Request) -> io::Result<()> {
        self.socket.try_send(&ToBroker::Observe(request), &[])
    }

    fn flush(&self) {
        let mut unsent = lock(&self.unsent);
        while let Some(process) = unsent.front()
            && self.socket.try_send(&ToBroker::Introduce(*process), &[]).is_ok()
        {
            unsent.pop_front();
        }
    }

    /// Handles the messages that wait. Returns false if the broker is gone.
    pub(super) fn read(&self, mut handle: impl FnMut(Packet<ToProcess>)) -> bool {
        let reading = lock(&self.reading);
        loop {
            match self.socket.try_recv() {
                Ok(Some(packet)) => handle(packet),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.flush();
                    return true;
                }
                Ok(None) | Err(_) => break,
            }
        }
        drop(reading);
        self.close();
        false
    }

    pub(super) fn close(&self) {
        self.open.store(false, SeqCst);
        let _ = shutdown(self.socket.as_fd().as_raw_fd(), Shutdown::Both);
        self.awaiting_close.wake_all();
    }

    pub(super) async fn closed(&self) {
        let mut waiting = None;
        std::future::poll_fn(|cx| {
            waiting.replace(self.awaiting_close.register(cx.waker()));
            if self.is_open() { Poll::Pending } else { Poll::Ready(()) }
        })
        .await;
    }
}

fn greet(
    socket: &PacketSocket,
    key: Option<BorrowedFd<'_>>,
    timeout: Duration,
) -> io::Result<Option<Packet<Greeting>>> {
    // A broker that refuses at once may have closed already. Its reason is still there to read.
    let sent = socket.try_send(&Hello::ours(), key.as_slice());
    if let Err(error) = sent
        && !matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset)
    {
        return Err(error);
    }
    let deadline = Deadline::after(timeout);
    loop {
        let timeout = PollTimeout::try_from(deadline.time_left()).unwrap_or(PollTimeout::MAX);
        match poll(&mut [PollFd::new(socket.as_fd(), PollFlags::POLLIN)], timeout) {
            Err(Errno::EINTR) => {}
            Ok(0) => return Err(ErrorKind::TimedOut.into()),
            _ => return socket.try_recv(),
        }
    }
}
