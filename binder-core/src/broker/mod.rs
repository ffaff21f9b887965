//! The broker says who each process is, and introduces those that want to talk. It is on the path
//! of no call.

mod apps;
mod credentials;
pub(crate) mod key;
mod policy;
pub(crate) mod protocol;
mod server;
mod server_thread;
pub(crate) mod socket_path;
mod trace_socket;
pub(crate) mod watched;

pub use policy::BrokerPolicy;
pub(crate) use server::Roster;

use crate::service_manager::{Access, PermissionController, Registry};
use crate::{
    Exception, Identity, Limits, ProcessId, ProcessOptions, ProcessState, Result, TransportError,
};
use server::{Command, Door, Observation, Terms};
use server_thread::ServerThread;
use socket_path::SocketName;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

/// Sets a [`Broker`] up.
pub struct BrokerBuilder {
    path: Option<PathBuf>,
    socket_mode: Option<u32>,
    listener: Option<OwnedFd>,
    requires_key: bool,
    identity: Identity,
    terms: Terms,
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

    /// The file mode of that socket, such as `0o666`. To connect takes the right to write. By
    /// default the umask decides.
    #[must_use]
    pub fn socket_mode(mut self, mode: u32) -> Self {
        self.socket_mode = Some(mode);
        self
    }

    /// Uses a `SOCK_SEQPACKET` socket that listens already, as systemd passes one, and makes none.
    /// Its file is left as it is, also when the broker ends.
    #[must_use]
    pub fn listen_on(mut self, listener: OwnedFd) -> Self {
        self.listener = Some(listener);
        self
    }

    /// Lets in, as guests, the programs that [`identify`](Self::identify) refuses and the policy
    /// admits.
    #[must_use]
    pub fn policy(mut self, policy: Arc<dyn BrokerPolicy>) -> Self {
        self.terms.policy = Some(policy);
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
        self.terms.identify = Box::new(identify);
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
        self.terms.is_refused = Box::new(is_refused);
        self
    }

    /// The limits for every process.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.terms.limits = limits;
        self
    }

    /// False keeps every process from [spinning](ProcessOptions::spin).
    #[must_use]
    pub fn spin(mut self, spins: bool) -> Self {
        self.terms.spins = spins;
        self
    }

    /// True has every process [count the calls](ProcessState::count_calls) that it serves, from
    /// the start. `bindery dumpsys binder --stats` changes that in a running system.
    #[must_use]
    pub fn count_calls(mut self, counts: bool) -> Self {
        self.terms.observation.counts = counts;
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
        self.terms.has_app_uids = true;
        self
    }

    /// Starts the broker and the service manager, on threads of their own.
    pub fn start(mut self) -> Result<Broker> {
        self.terms.limits.validate()?;
        if self.terms.limits.queue_bytes == 0 {
            let message = "queue_bytes is 0, so every call would wait for ever; the least is 1";
            return Err(Exception::illegal_argument(message).into());
        }
        let (listener, name) = match (self.listener, &self.path) {
            (Some(listener), _) => (Some(socket_path::adopt(listener)?), None),
            (None, path) => {
                path.as_ref().map(|it| listen(it, self.socket_mode)).transpose()?.unzip()
            }
        };
        if let Some(path) = self.path.as_ref().filter(|_| self.requires_key) {
            self.terms.key = Some(key::Key::create(path).map_err(|error| {
                TransportError::os(format!("make the key for {}", path.display()), error)
            })?);
        }
        let host = ProcessId::random();
        let access =
            Access { permissions: self.permissions, policy: self.terms.policy.clone(), host };
        let (thread, roster) = ServerThread::start(self.terms, host).map_err(start_error)?;
        name.into_iter().for_each(|name| thread.remove_at_end(name));
        let admission = thread.admit(self.identity, host).map_err(start_error)?;
        let process = self.options.connect_socket(admission.socket)?;
        let registry = Registry::install(process.core(), roster, access);
        // Only now, so that nobody finds the service manager missing.
        if let Some(listener) = listener {
            thread.send(Command::Listen(Door::Main, listener));
        }
        Ok(Broker { thread, process, registry })
    }
}

fn listen(path: &Path, mode: Option<u32>) -> Result<(OwnedFd, SocketName), TransportError> {
    socket_path::listen(path, mode)
        .map_err(|error| TransportError::os(format!("listen at {}", path.display()), error))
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
    registry: Registry,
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
            socket_mode: None,
            listener: None,
            requires_key: false,
            identity: Identity::owner(own),
            terms: Terms {
                identify,
                is_refused: Box::new(|_| false),
                policy: None,
                has_app_uids: false,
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

    /// Listens at a second socket, with this file mode. Whoever connects there is a guest if the
    /// [policy](BrokerBuilder::policy) admits it, and never an owner. It suits a broker whose first
    /// socket is in a private folder. A later call replaces the socket.
    pub fn listen_for_guests(&self, path: impl AsRef<Path>, mode: u32) -> Result<()> {
        let (listener, name) = listen(path.as_ref(), Some(mode))?;
        self.thread.remove_at_end(name);
        self.thread.send(Command::Listen(Door::Guests, listener));
        Ok(())
    }

    /// Asks the policy anew: withdraws the names that their holders may no longer own, and tells
    /// watchers of those that they now can or cannot find. References that were given out stay.
    pub fn apply_policy(&self) {
        self.registry.apply_policy();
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
