//! The broker says who each process is, and introduces those that want to talk. It is on the path
//! of no call.

mod apps;
pub(crate) mod key;
pub(crate) mod protocol;
mod server;
mod server_thread;
pub(crate) mod socket_path;
mod trace_socket;
pub(crate) mod watched;

pub(crate) use server::Roster;

use crate::service_manager::{PermissionController, Registry};
use crate::{
    Exception, Identity, Limits, ProcessId, ProcessOptions, ProcessState, Result, TransportError,
};
use server::{Command, Observation, Policy};
use server_thread::ServerThread;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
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

    /// True has every process [count the calls](ProcessState::count_calls) that it serves, from
    /// the start. `bindery dumpsys binder --stats` changes that in a running system.
    #[must_use]
    pub fn count_calls(mut self, counts: bool) -> Self {
        self.policy.observation.counts = counts;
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
        if self.policy.limits.queue_bytes == 0 {
            let message = "queue_bytes is 0, so every call would wait for ever; the least is 1";
            return Err(Exception::illegal_argument(message).into());
        }
        let listen = |path: &PathBuf| {
            socket_path::listen(path)
                .map_err(|error| TransportError::os(format!("listen at {}", path.display()), error))
        };
        let (listener, name) = self.path.as_ref().map(listen).transpose()?.unzip();
        if let Some(path) = self.path.as_ref().filter(|_| self.requires_key) {
            self.policy.key = Some(key::Key::create(path).map_err(|error| {
                TransportError::os(format!("make the key for {}", path.display()), error)
            })?);
        }
        let host = ProcessId::random();
        let (thread, roster) = ServerThread::start(self.policy, host, name).map_err(start_error)?;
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
                observation: Observation::default(),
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
