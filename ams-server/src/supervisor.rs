//! Tells a service manager how the daemon is doing, by systemd's notification protocol.
//!
//! Each message is one datagram to `NOTIFY_SOCKET`. Sending never waits, since it is the shell's
//! thread that sends: that is what makes the watchdog notice a shell that hangs.

use std::env;
use std::ffi::OsStr;
use std::io;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::time::{Duration, Instant};

use bindery_proto::Printable;

const TAG: &str = "Supervisor";
const SHORTEST_INTERVAL: Duration = Duration::from_millis(1);

/// The service manager. The default is that there is none.
#[derive(Debug, Default)]
pub(crate) struct Supervisor {
    socket: Option<(UnixDatagram, SocketAddr)>,
    watchdog: Option<Watchdog>,
    /// So that a failure that repeats is logged once.
    is_failing: bool,
}

#[derive(Debug)]
struct Watchdog {
    interval: Duration,
    due: Instant,
}

impl Supervisor {
    pub(crate) fn from_env() -> io::Result<Self> {
        let Some(name) = env::var_os("NOTIFY_SOCKET").filter(|name| !name.is_empty()) else {
            return Ok(Self::default());
        };
        let socket = UnixDatagram::unbound()?;
        socket.set_nonblocking(true)?;
        let watchdog = watchdog_timeout().map(|timeout| Watchdog {
            // The protocol asks for half. A third leaves room for one that is lost.
            interval: (timeout / 3).max(SHORTEST_INTERVAL),
            due: Instant::now(),
        });
        Ok(Self { socket: Some((socket, address(&name)?)), watchdog, is_failing: false })
    }

    pub(crate) fn is_there(&self) -> bool {
        self.socket.is_some()
    }

    pub(crate) fn ready(&mut self) {
        self.send("READY=1\nSTATUS=Running\n");
    }

    pub(crate) fn stopping(&mut self, status: &str) {
        self.send(&format!("STOPPING=1\nSTATUS={}\n", Printable(status)));
    }

    pub(crate) fn status(&mut self, status: &str) {
        self.send(&format!("STATUS={}\n", Printable(status)));
    }

    /// When [`keep_alive`](Self::keep_alive) has work. None without a watchdog.
    pub(crate) fn next_due(&self) -> Option<Instant> {
        Some(self.watchdog.as_ref()?.due)
    }

    pub(crate) fn keep_alive(&mut self, now: Instant) {
        if let Some(watchdog) = self.watchdog.as_mut().filter(|watchdog| watchdog.due <= now) {
            watchdog.due = now + watchdog.interval;
            self.send("WATCHDOG=1\n");
        }
    }

    fn send(&mut self, message: &str) {
        let Some((socket, address)) = &self.socket else { return };
        let error = socket.send_to_addr(message.as_bytes(), address).err();
        if let Some(error) = error.as_ref().filter(|_| !self.is_failing) {
            log::warn!(target: TAG, "Cannot notify the service manager at {address:?}: {error}");
        }
        self.is_failing = error.is_some();
    }
}

fn address(name: &OsStr) -> io::Result<SocketAddr> {
    match name.as_bytes() {
        [b'@', rest @ ..] => SocketAddr::from_abstract_name(rest),
        [b'/', ..] => SocketAddr::from_pathname(name),
        _ => Err(io::Error::other(format!("NOTIFY_SOCKET is {name:?}, not /path or @name"))),
    }
}

/// None if no watchdog was asked for, or one was for another process.
fn watchdog_timeout() -> Option<Duration> {
    if env::var("WATCHDOG_PID").is_ok_and(|pid| pid != std::process::id().to_string()) {
        return None;
    }
    let micros: u64 = env::var("WATCHDOG_USEC").ok()?.parse().ok()?;
    (1..u64::MAX).contains(&micros).then(|| Duration::from_micros(micros))
}
