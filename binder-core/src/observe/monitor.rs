//! The owner's side: asking the broker to have calls counted or reported, and reading the taps.

use super::protocol::{self, Counting, Notice, Report, Request};
use crate::account::Payer;
use crate::blocking::Deadline;
use crate::descriptor_reserve::open_files_limit;
use crate::packet::PacketSocket;
use crate::{Error, Exception, Identity, ProcessId, ProcessState, Result, TransportError, lock};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::eventfd::{EfdFlags, EventFd};
use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const BROKER_PATIENCE: Duration = Duration::from_secs(30);
/// For a process to begin reporting. A stopped one does so when it runs again.
const JOINING: Duration = Duration::from_secs(2);
const MAX_NOTICES: usize = 4096;
/// How many reports one process gets before the others have a turn.
const TURN: usize = 64;
/// A process can keep its tap after its connection, so the broker's bounds do not hold for taps.
const MAX_TAPS_PER_PAYER: usize = 1024;
/// One payer gets a tap for this many of the monitor's descriptors.
const DESCRIPTORS_PER_TAP: usize = 8;

/// Tells every process what to do about its statistics. Each has heard of it before it gets another
/// link. Only an owner may ask, and not on a connection that is a monitor.
pub fn set_counting(process: &ProcessState, counting: Counting) -> Result<()> {
    ask(process, Request::Count(counting)).map(drop)
}

/// What the broker has said, and nobody has read yet.
#[derive(Debug)]
struct Notices {
    queue: Mutex<Vec<(Notice, Option<OwnedFd>)>>,
    bell: EventFd,
}

impl Notices {
    fn push(&self, notice: Notice, socket: Option<OwnedFd>) {
        let mut queue = lock(&self.queue);
        let processes = match notice {
            Notice::Untapped(processes) => processes,
            Notice::Tap(_) | Notice::TooOld(_) if queue.len() >= MAX_NOTICES => 1,
            _ => 0,
        };
        match queue.last_mut() {
            _ if processes == 0 => queue.push((notice, socket)),
            Some((Notice::Untapped(earlier), _)) => *earlier += processes,
            _ => queue.push((Notice::Untapped(processes), None)),
        }
        let _ = self.bell.write(1);
    }
}

/// Returns once the broker has done it.
fn ask(process: &ProcessState, request: Request) -> Result<Arc<Notices>> {
    let core = process.core();
    if core.broker_version() < protocol::VERSION {
        let message = "the broker is of a release that can neither count nor report calls";
        return Err(Exception::illegal_state(message).into());
    }
    let bell =
        EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK).map_err(failed)?;
    let notices = Arc::new(Notices { queue: Mutex::default(), bell });
    let inbox = Arc::downgrade(&notices);
    lock(&core.observers.state).inbox = Some(Box::new(move |notice, socket| {
        if let Some(notices) = inbox.upgrade() {
            notices.push(notice, socket);
        }
    }));
    core.ask_to_observe(request).map_err(failed)?;
    let deadline = Deadline::after(BROKER_PATIENCE);
    while !deadline.time_left().is_zero() {
        wait_for([notices.bell.as_fd()], deadline.time_left())?;
        let _ = notices.bell.read();
        for (notice, _) in &*lock(&notices.queue) {
            match notice {
                Notice::Done => return Ok(Arc::clone(&notices)),
                Notice::Refused(reason) => return Err(Exception::illegal_state(reason).into()),
                _ => {}
            }
        }
    }
    Err(TransportError::TimedOut { after: BROKER_PATIENCE }.into())
}

/// What a monitor learns.
#[derive(Debug)]
pub enum Seen {
    /// This process says so. The broker vouches for who it is.
    Report(Identity, Box<Report>),
    /// A process will say no more: it has ended.
    Left(ProcessId),
    /// This process has sent what is no report, and is no longer listened to.
    Garbled(Identity),
    /// This process is of a release that reports nothing.
    TooOld(Identity),
    /// This many processes report nothing, for want of descriptors or because the monitor was behind.
    Untapped(u64),
}

/// Is told of every call that another process of the system serves.
#[derive(Debug)]
pub struct Monitor {
    notices: Arc<Notices>,
    taps: Vec<(Identity, PacketSocket)>,
    taps_per_payer: usize,
    seen: Vec<Seen>,
}

impl Monitor {
    /// Returns once every process that runs reports. Only an owner may ask, once on a connection.
    pub fn start(process: &ProcessState, wants_contents: bool) -> Result<Self> {
        let notices = ask(process, Request::Monitor { wants_contents })?;
        let taps_per_payer = MAX_TAPS_PER_PAYER.min(open_files_limit() / DESCRIPTORS_PER_TAP);
        let mut monitor = Self { notices, taps: Vec::new(), taps_per_payer, seen: Vec::new() };
        monitor.take_notices();
        let deadline = Deadline::after(JOINING);
        for (_, tap) in &monitor.taps {
            wait_for([tap.as_fd()], deadline.time_left())?;
        }
        Ok(monitor)
    }

    /// Waits for news, for at most `timeout`. Each process's come in their order.
    pub fn next(&mut self, timeout: Duration) -> Result<Vec<Seen>> {
        let taps = self.taps.iter().map(|(_, tap)| tap.as_fd());
        let timeout = if self.seen.is_empty() { timeout } else { Duration::ZERO };
        let mut ready = wait_for(taps.chain([self.notices.bell.as_fd()]), timeout)?.into_iter();
        self.taps.retain(|(process, tap)| {
            ready.next() != Some(true) || read_turn(process, tap, &mut self.seen)
        });
        self.take_notices();
        Ok(std::mem::take(&mut self.seen))
    }

    fn has_room_for(&self, process: &Identity) -> bool {
        let payer = Payer::of(process);
        self.taps.iter().filter(|(other, _)| Payer::of(other) == payer).count()
            < self.taps_per_payer
    }

    fn take_notices(&mut self) {
        let _ = self.notices.bell.read();
        for notice in std::mem::take(&mut *lock(&self.notices.queue)) {
            match notice {
                (Notice::Tap(process), Some(tap)) if self.has_room_for(&process) => {
                    self.taps.push((process, tap.into()));
                }
                (Notice::Tap(_), _) => self.seen.push(Seen::Untapped(1)),
                (Notice::TooOld(process), _) => self.seen.push(Seen::TooOld(process)),
                (Notice::Untapped(processes), _) => self.seen.push(Seen::Untapped(processes)),
                _ => {}
            }
        }
    }
}

/// Returns false if the tap has ended.
fn read_turn(process: &Identity, tap: &PacketSocket, seen: &mut Vec<Seen>) -> bool {
    for _ in 0..TURN {
        match tap.try_recv() {
            Ok(Some(packet)) => seen.push(Seen::Report(process.clone(), packet.message)),
            Err(error) if error.kind() == ErrorKind::WouldBlock => break,
            end => {
                seen.extend(end.is_err().then(|| Seen::Garbled(process.clone())));
                seen.push(Seen::Left(process.process));
                return false;
            }
        }
    }
    true
}

/// Says of each descriptor whether it has something to read, or has ended.
fn wait_for<'a>(
    descriptors: impl IntoIterator<Item = BorrowedFd<'a>>,
    timeout: Duration,
) -> Result<Vec<bool>> {
    let mut polled: Vec<_> =
        descriptors.into_iter().map(|it| PollFd::new(it, PollFlags::POLLIN)).collect();
    match poll(&mut polled, PollTimeout::try_from(timeout).unwrap_or(PollTimeout::MAX)) {
        Ok(_) | Err(Errno::EINTR) => Ok(polled.iter().map(|it| it.any() == Some(true)).collect()),
        Err(error) => Err(failed(error)),
    }
}

fn failed(error: impl Into<std::io::Error>) -> Error {
    TransportError::os("watch the system's calls", error).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::observe::protocol::News;
    use std::io::Write;

    #[test]
    fn a_process_that_floods_or_garbles_costs_only_its_own_reports() {
        let bell = EventFd::from_flags(EfdFlags::EFD_NONBLOCK).unwrap();
        let notices = Arc::new(Notices { queue: Mutex::default(), bell });
        let [flooding, _one_too_many, garbling, honest] = [1, 1, 2, 3].map(|uid| {
            let (ours, theirs) = PacketSocket::pair().unwrap();
            notices.push(Notice::Tap(Identity::app(uid, "app")), Some(ours.into()));
            theirs
        });
        let nothing: Report = Report { missed: 0, news: News::Nothing };
        while flooding.try_send(&nothing, &[]).is_ok() {}
        std::fs::File::from(OwnedFd::from(garbling)).write_all(&[0, 77]).unwrap();
        honest.send(&nothing, &[]).unwrap();

        let mut monitor =
            Monitor { notices, taps: Vec::new(), taps_per_payer: 1, seen: Vec::new() };
        monitor.take_notices();
        let seen = monitor.next(Duration::ZERO).unwrap();
        let is_from = |uid| move |it: &&Seen| matches!(it, Seen::Report(by, _) if by.uid() == uid);
        assert_eq!([1, 2, 3].map(|uid| seen.iter().filter(is_from(uid)).count()), [TURN, 0, 1]);
        assert!(seen.iter().any(|it| matches!(it, Seen::Garbled(by) if by.uid() == 2)));
        assert!(seen.iter().any(|it| matches!(it, Seen::Untapped(1))));
        assert_eq!(monitor.taps.len(), 2);
    }
}
