//! The broker says who each process is, and introduces those that want to talk. It is on the path
//! of no call.

pub(crate) mod key;
pub(crate) mod protocol;
mod server;
pub(crate) mod socket_path;
mod trace_socket;

use crate::packet::PacketSocket;
use crate::service_manager::{PermissionController, Registry};
use crate::{Identity, Limits, ProcessId, ProcessOptions, ProcessState, Result, TransportError};
use nix::sys::socket::{setsockopt, sockopt};
pub(crate) use server::Roster;
use server::{Command, Policy, Server};
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::{fmt, io};

/// Sets a [`Broker`] up.
pub struct BrokerBuilder {
    path: Option<PathBuf>,
    requires_key: bool,
    identity: Identity,
    policy: Policy,
    options: ProcessOptions,
    permissions: Option<Box<dyn PermissionController>>,
}

impl BrokerBuilder {
    /// Where programs connect. A socket that a dead broker has left there is replaced. Without a
    /// path, only [admitted](Broker::admit) processes can join.
    #[must_use]
    pub fn listen(mut self, path: impl Into<PathBuf>) -> Self {
        self.path = Some(path.into());
        self
    }

    /// Who the broker's own process is. By default, an owner with its effective uid.
    #[must_use]
    pub fn identity(mut self, identity: Identity) -> Self {
        self.identity = identity;
        self
    }

    /// Who a program that connects with this effective uid is; `None` refuses it. By default the
    /// broker's own user and root are owners, and all others are refused.
    #[must_use]
    pub fn identify(mut self, identify: impl Fn(u32) -> Option<Identity> + Send + 'static) -> Self {
        self.policy.identify = Box::new(identify);
        self
    }

    /// Has a program that connects prove that it may write the owner's files, which a sandboxed
    /// process with the owner's uid may not. The broker makes the file `<path>.key` for its own
    /// user alone, and [`ProcessState::connect`] shows it.
    #[must_use]
    pub fn require_key(mut self) -> Self {
        self.requires_key = true;
        self
    }

    /// Refuses a program that connects if this holds for its pid, which is 0 for one outside the
    /// broker's pid namespace.
    #[must_use]
    pub fn refuse_pids(mut self, is_refused: impl Fn(u32) -> bool + Send + 'static) -> Self {
        self.policy.is_refused = Box::new(is_refused);
        self
    }

    /// The limits for every process.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.policy.limits = limits;
        self
    }

    /// False keeps every process from [spinning](ProcessOptions::spin).
    #[must_use]
    pub fn spin(mut self, spins: bool) -> Self {
        self.policy.spins = spins;
        self
    }

    /// The options of the broker's own [`ProcessState`], which serves the service manager.
    #[must_use]
    pub fn process_options(mut self, options: ProcessOptions) -> Self {
        self.options = options;
        self
    }

    /// What answers [`check_calling_permission`](crate::check_calling_permission).
    #[must_use]
    pub fn permission_controller(mut self, controller: impl PermissionController) -> Self {
        self.permissions = Some(Box::new(controller));
        self
    }

    /// Starts the broker and the service manager, on threads of their own.
    pub fn start(mut self) -> Result<Broker> {
        self.policy.limits.validate()?;
        let listen = |path: &PathBuf| {
            socket_path::listen(path)
                .map_err(|error| TransportError::os(format!("listen at {}", path.display()), error))
        };
        let listener = self.path.as_ref().map(listen).transpose()?;
        if let Some(path) = self.path.as_ref().filter(|_| self.requires_key) {
            self.policy.key = Some(key::Key::create(path).map_err(|error| {
                TransportError::os(format!("make the key for {}", path.display()), error)
            })?);
        }
        let host = ProcessId::random();
        let (thread, roster) =
            ServerThread::start(self.policy, host, self.path).map_err(start_error)?;
        let admission = thread.admit(self.identity, host).map_err(start_error)?;
        let process = self.options.connect_socket(admission.socket)?;
        Registry::install(process.core(), roster, self.permissions);
        // Only now, so that nobody finds the service manager missing.
        if let Some(listener) = listener {
            thread.send(Command::Listen(listener));
        }
        Ok(Broker { thread, process })
    }
}

fn start_error(error: io::Error) -> TransportError {
    TransportError::os("start the broker", error)
}

impl fmt::Debug for BrokerBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BrokerBuilder").field("path", &self.path).finish_non_exhaustive()
    }
}

/// The centre of one system, embedded in any program.
///
/// Dropping it removes its socket and disconnects its own [`ProcessState`]. Other processes that
/// have met go on calling each other.
#[derive(Debug)]
pub struct Broker {
    thread: ServerThread,
    process: ProcessState,
}

/// What a process that is about to be started needs in order to join.
#[derive(Debug)]
#[non_exhaustive]
pub struct Admission {
    /// What its calls will come from.
    pub process: ProcessId,
    /// For its [`ProcessState::connect_socket`]. It is close-on-exec. Whoever has it is that process,
    /// so close every other copy.
    pub socket: OwnedFd,
}

impl Broker {
    /// The defaults, to be changed.
    pub fn builder() -> BrokerBuilder {
        let own = nix::unistd::geteuid().as_raw();
        let identify = Box::new(move |uid| (uid == own || uid == 0).then(|| Identity::owner(uid)));
        BrokerBuilder {
            path: None,
            requires_key: false,
            identity: Identity::owner(own),
            policy: Policy {
                identify,
                is_refused: Box::new(|_| false),
                key: None,
                limits: Limits::default(),
                spins: true,
            },
            options: ProcessOptions::new(),
            permissions: None,
        }
    }

    /// This process's own connection.
    pub fn process(&self) -> &ProcessState {
        &self.process
    }

    /// Lets one process join as `identity`, whichever user it runs as.
    pub fn admit(&self, identity: Identity) -> Result<Admission> {
        let admitted = self.thread.admit(identity, ProcessId::random());
        Ok(admitted.map_err(|error| TransportError::os("admit a process", error))?)
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        self.process.disconnect();
    }
}

#[derive(Debug)]
struct ServerThread {
    commands: mpsc::Sender<Command>,
    waker: mio::Waker,
    thread: Option<JoinHandle<()>>,
    path: Option<PathBuf>,
}

impl ServerThread {
    fn start(
        policy: Policy,
        host: ProcessId,
        path: Option<PathBuf>,
    ) -> io::Result<(Self, Arc<Roster>)> {
        let (commands, inbox) = mpsc::channel();
        let (server, waker) = Server::new(policy, host, inbox)?;
        let roster = server.roster();
        let thread =
            std::thread::Builder::new().name("broker".to_owned()).spawn(|| server.run())?;
        Ok((Self { commands, waker, thread: Some(thread), path }, roster))
    }

    fn admit(&self, mut identity: Identity, process: ProcessId) -> io::Result<Admission> {
        let (ours, theirs) = PacketSocket::pair()?;
        // The kernel then says which process sent the greeting.
        setsockopt(&ours, sockopt::PassCred, &true)?;
        identity.process = process;
        self.send(Command::Admit(ours, identity));
        Ok(Admission { process, socket: theirs.into() })
    }

    /// If the thread has ended, the command's socket closes, which tells whoever waits on it.
    fn send(&self, command: Command) {
        let _ = self.commands.send(command);
        let _ = self.waker.wake();
    }
}

impl Drop for ServerThread {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            let _ = std::fs::remove_file(path);
        }
        self.send(Command::Stop);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
