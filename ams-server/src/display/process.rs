//! One run of the display driver.

use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use bindery_binder::internal::PacketSocket;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::eventfd::EventFd;
use nix::sys::socket::{Shutdown, shutdown};
use nix::unistd::Pid;

use super::protocol::{ARGUMENT, Orders, Report};
use crate::sys::PidFd;

/// For a driver to give the console back, and again for one that is killed to go.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub(super) struct Process {
    child: Child,
    handle: PidFd,
    socket: PacketSocket,
}

#[derive(Debug)]
pub(super) enum Heard {
    Report(Report),
    /// The driver has ended, or said what is no report.
    End,
    /// The time is up, or the bell has rung.
    Nothing,
}

impl Process {
    /// The driver inherits the daemon's control group and its protection from the OOM killer.
    pub(super) fn start(orders: &Orders) -> io::Result<Self> {
        let (socket, theirs) = PacketSocket::pair()?;
        socket.send(orders, &[])?;
        // Nothing here keeps `Command` from using posix_spawn, so this process does not fork.
        let mut command = Command::new("/proc/self/exe");
        command.arg0("bindery").arg(ARGUMENT).env_remove("NOTIFY_SOCKET");
        // Whoever boots a system in the background reads its streams to their end.
        command.stdin(OwnedFd::from(theirs)).stdout(Stdio::null()).stderr(Stdio::null());
        // Ctrl-C is for the daemon, which shows the screen while the apps save their work.
        let child = command.process_group(0).spawn()?;
        let handle = PidFd::open(Pid::from_raw(child.id().cast_signed()))?;
        Ok(Self { child, handle, socket })
    }

    pub(super) fn hear(&self, bell: Option<&EventFd>, due: Option<Instant>) -> Heard {
        let fds = [self.socket.as_fd()].into_iter().chain(bell.map(AsFd::as_fd));
        let mut fds: Vec<_> = fds.map(|fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
        wait_for(&mut fds, due);
        if fds.get(1).is_some_and(|bell| bell.any() == Some(true)) {
            return Heard::Nothing;
        }
        match self.socket.try_recv() {
            Ok(Some(packet)) => Heard::Report(packet.message),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Heard::Nothing,
            Ok(None) | Err(_) => Heard::End,
        }
    }

    /// Tells it to end, hears its last words, and kills it if it takes too long. Says how it ended.
    pub(super) fn end(mut self, mut hear: impl FnMut(Report)) -> String {
        let _ = shutdown(self.socket.as_fd().as_raw_fd(), Shutdown::Write);
        let due = Instant::now() + PATIENCE;
        while let Heard::Report(report) = self.hear(None, Some(due)) {
            hear(report);
        }
        if !self.handle.wait(due.saturating_duration_since(Instant::now())) {
            self.handle.kill();
            self.handle.wait(PATIENCE);
        }
        match self.child.try_wait() {
            Ok(Some(status)) => status.to_string(),
            _ => "unknown status".to_owned(),
        }
    }
}

/// True if one of them is ready.
pub(super) fn wait_for(fds: &mut [PollFd<'_>], due: Option<Instant>) -> bool {
    loop {
        let left = due.map(|due| due.saturating_duration_since(Instant::now()));
        let left = left.map(|left| PollTimeout::try_from(left).unwrap_or(PollTimeout::MAX));
        match poll(fds, left.unwrap_or(PollTimeout::NONE)) {
            Err(Errno::EINTR) => {}
            ready => return ready.is_ok_and(|count| count > 0),
        }
    }
}
