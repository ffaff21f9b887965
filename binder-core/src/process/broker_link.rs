//! A process's side of its socket to the broker.

use crate::blocking::Deadline;
use crate::broker::protocol::{
    Greeting, Hello, NO_DESCRIPTORS, TOO_MANY_PROCESSES, ToBroker, ToProcess, Welcome,
};
use crate::observe::protocol::Request;
use crate::packet::{Packet, PacketSocket};
use crate::trace::sink;
use crate::wakers::WakerSet;
use crate::{Error, ProcessId, TransportError, lock};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::socket::{Shutdown, shutdown};
use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::Poll;
use std::time::{Duration, Instant};

/// How long a link waits in the socket for this process to have descriptors for it. Without a
/// bound, a thread that holds them all and makes a call would wait for itself.
const SHORTAGE_PATIENCE: Duration = Duration::from_secs(5);
const SHORTAGE_RETRY: Duration = Duration::from_millis(50);
const CLOSED: &str = "it closed the socket";

/// Whether a broker has turned this process away, as against ending or being full at the time.
pub(crate) fn is_refusal(error: &Error) -> bool {
    let Error::Transport(TransportError::Refused { reason }) = error else { return false };
    ![CLOSED, NO_DESCRIPTORS, TOO_MANY_PROCESSES].iter().any(|passing| reason.contains(passing))
}

/// How reading the broker's messages has ended.
pub(super) enum Read {
    All,
    /// The next one is to be tried again at this time.
    UntilLater(Instant),
    BrokerGone,
}

/// A time in which this process has had no room for the descriptors of the broker's messages.
#[derive(Clone, Copy, Debug)]
struct Shortage {
    began: Instant,
    retry_at: Instant,
}

#[derive(Debug)]
pub(super) struct BrokerLink {
    socket: PacketSocket,
    /// The wire version that the two have agreed on.
    pub(super) version: u32,
    open: AtomicBool,
    /// Held while reading, so that the broker's messages take effect in order.
    reading: Mutex<Option<Shortage>>,
    /// Requests that the socket had no room for. Each answer makes some.
    unsent: Mutex<VecDeque<ProcessId>>,
    awaiting_close: Arc<WakerSet>,
}

impl BrokerLink {
    pub(super) fn open(
        socket: PacketSocket,
        key: Option<BorrowedFd<'_>>,
        timeout: Duration,
        deadline: Deadline,
    ) -> Result<(Self, Welcome), TransportError> {
        let greeting = greet(&socket, key, deadline).map_err(|error| match error.kind() {
            ErrorKind::TimedOut => TransportError::TimedOut { after: timeout },
            _ => TransportError::os("greet the broker", error),
        })?;
        let Some(Packet { message, fds, .. }) = greeting else {
            return Err(TransportError::Refused { reason: CLOSED.to_owned() });
        };
        let mut welcome = match message {
            Greeting::Welcome(welcome) => welcome,
            Greeting::Refused(reason) => return Err(TransportError::Refused { reason }),
        };
        welcome.limits.validate()?;
        welcome.trailer.complete(&mut welcome.identity);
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

    /// Handles the messages that wait. A pair gets one link in its life, so each message is peeked
    /// at, and leaves the socket only once its descriptors have arrived.
    pub(super) fn read(&self, mut handle: impl FnMut(Packet<ToProcess>)) -> Read {
        let mut shortage = lock(&self.reading);
        loop {
            let packet = match self.socket.try_peek::<ToProcess>() {
                Ok(Some(packet)) => packet,
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    *shortage = None;
                    self.flush();
                    return Read::All;
                }
                Ok(None) | Err(_) => break,
            };
            if packet.lacks_fds {
                let now = Instant::now();
                let shortage = shortage.get_or_insert(Shortage { began: now, retry_at: now });
                if now < shortage.retry_at {
                    return Read::All;
                }
                if now < shortage.began + SHORTAGE_PATIENCE {
                    shortage.retry_at = now + SHORTAGE_RETRY;
                    return Read::UntilLater(shortage.retry_at);
                }
            }
            self.socket.skip();
            handle(packet);
        }
        drop(shortage);
        self.close();
        Read::BrokerGone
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
    deadline: Deadline,
) -> io::Result<Option<Packet<Greeting>>> {
    // A broker that refuses at once may have closed already. Its reason is still there to read.
    let sent = match socket.try_send(&Hello::ours(), key.as_slice()) {
        // The key is an earlier broker's, and this one takes no descriptors.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            socket.try_send(&Hello::ours(), &[])
        }
        sent => sent,
    };
    if let Err(error) = sent
        && !matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset)
    {
        return Err(error);
    }
    loop {
        let timeout = PollTimeout::try_from(deadline.time_left()).unwrap_or(PollTimeout::MAX);
        match poll(&mut [PollFd::new(socket.as_fd(), PollFlags::POLLIN)], timeout) {
            Err(Errno::EINTR) => {}
            Ok(0) => return Err(ErrorKind::TimedOut.into()),
            _ => return socket.try_recv(),
        }
    }
}
