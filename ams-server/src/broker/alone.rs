//! A broker with no system around it.

use std::fs::DirBuilder;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use bindery_binder::internal::{limit_apps, on_broker_end};
use bindery_binder::{Broker, ProcessOptions};
use bindery_proto::host::family;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::eventfd::{EfdFlags, EventFd};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::Signal;
use nix::sys::signalfd::SignalFd;

use super::{FilePolicy, Sockets, socket_activation};
use crate::Error;
use crate::daemon::take_signals;
use crate::supervisor::Supervisor;

/// What one user's calls may hold in the service manager, whose arguments are all small.
const BYTES_PER_GUEST: usize = 16 << 20;
const DESCRIPTORS_PER_GUEST: usize = 16;

/// What `bindery broker` is told.
#[derive(Debug)]
pub struct LoneBrokerOptions {
    /// It may be left out if a service manager passes a socket.
    pub socket: Option<PathBuf>,
    /// By default for its own user alone, or with a policy for all.
    pub socket_mode: Option<u32>,
    /// The policy file.
    pub policy: Option<PathBuf>,
    /// Whether every process counts its calls from the start.
    pub stats: bool,
}

/// A broker that has started.
#[derive(Debug)]
pub struct LoneBroker {
    broker: Broker,
    socket: PathBuf,
    policy: Option<Arc<FilePolicy>>,
    signals: SignalFd,
    /// Readable once the broker's thread has ended.
    ended: Arc<EventFd>,
    supervisor: Supervisor,
}

impl LoneBroker {
    /// The process must have one thread, and have opened no descriptor. From here on SIGTERM,
    /// SIGINT, SIGHUP and SIGQUIT are the broker's.
    pub fn start(options: LoneBrokerOptions) -> Result<Self, Error> {
        let passed = socket_activation::take().map_err(Error::during("take the passed socket"))?;
        let signals = take_signals().map_err(Error::during("take over signals"))?;
        family::restore_default_action(libc::SIGCHLD);
        let supervisor =
            Supervisor::from_env().map_err(Error::during("find the service manager"))?;
        use_all_descriptors().map_err(Error::during("raise the limit on open files"))?;
        let socket = passed.as_ref().and_then(socket_activation::path_of).or(options.socket);
        let missing = || io::Error::other("no Unix socket with a path was passed; give --socket");
        let socket = socket.ok_or_else(missing).and_then(std::path::absolute);
        let socket = socket.map_err(Error::during("find the socket"))?;

        let sockets = Sockets { for_owners: socket.clone(), for_guests: Some(socket.clone()) };
        let policy = options.policy.map(|path| FilePolicy::read(&path, sockets)).transpose();
        let policy = policy.map_err(Error::during("use the policy"))?;
        let bounded = limit_apps(ProcessOptions::new(), BYTES_PER_GUEST, DESCRIPTORS_PER_GUEST);
        let mut builder = Broker::builder().process_options(bounded).count_calls(options.stats);
        if let Some(policy) = policy.clone() {
            builder = builder.policy(policy);
        }
        builder = match passed {
            Some(listener) => builder.listen_on(listener),
            None => {
                make_folder_of(&socket).map_err(Error::during("make the socket's folder"))?;
                let usual_mode = if policy.is_some() { 0o666 } else { 0o600 };
                builder.listen(&socket).socket_mode(options.socket_mode.unwrap_or(usual_mode))
            }
        };
        let broker = builder.start().map_err(Error::during("start the broker"))?;
        let ended = EventFd::from_flags(EfdFlags::EFD_CLOEXEC);
        let ended = Arc::new(ended.map_err(Error::during("watch the broker"))?);
        let bell = Arc::clone(&ended);
        on_broker_end(&broker, move || _ = bell.write(1));
        Ok(Self { broker, socket, policy, signals, ended, supervisor })
    }

    /// Where it listens.
    pub fn socket(&self) -> &Path {
        &self.socket
    }

    /// Serves until a signal ends it. With a policy, SIGHUP has that read again.
    pub fn run(mut self) -> Result<(), Error> {
        self.supervisor.ready();
        loop {
            match (self.next_signal().map_err(Error::during("wait for signals"))?, &self.policy) {
                (Some(Signal::SIGHUP), Some(policy)) => {
                    let is_good = policy.reload(|| self.broker.apply_policy());
                    let refused = "Running with an earlier policy, since the file has faults";
                    self.supervisor.status(if is_good { "Running" } else { refused });
                }
                (Some(_), _) => break,
                (None, _) if !self.broker.process().is_connected() => {
                    return Err(Error::during("go on")(io::Error::other("its thread has ended")));
                }
                (None, _) => self.supervisor.keep_alive(Instant::now()),
            }
        }
        self.supervisor.stopping("Stopping");
        Ok(())
    }

    /// None if the watchdog is due first, or the broker's thread has ended.
    fn next_signal(&self) -> nix::Result<Option<Signal>> {
        let left =
            self.supervisor.next_due().map(|it| it.saturating_duration_since(Instant::now()));
        let timeout = left.map(|left| PollTimeout::try_from(left).unwrap_or(PollTimeout::MAX));
        let mut fds =
            [self.signals.as_fd(), self.ended.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        // After an interruption there is no signal to read, and the caller comes back.
        let _ = poll(&mut fds, timeout.unwrap_or(PollTimeout::NONE));
        let signal = self.signals.read_signal()?;
        signal.map(|signal| Signal::try_from(signal.ssi_signo.cast_signed())).transpose()
    }
}

/// Others can pass through it, as far as the umask allows, so that the socket's mode decides.
pub(super) fn make_folder_of(socket: &Path) -> io::Result<()> {
    let folder = socket.parent().ok_or(io::ErrorKind::InvalidInput)?;
    DirBuilder::new().recursive(true).mode(0o755).create(folder)
}

fn use_all_descriptors() -> nix::Result<()> {
    let (_, most) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, most, most)
}
