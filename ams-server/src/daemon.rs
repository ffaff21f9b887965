//! Booting a system, and ending it.
//!
//! The order matters. The lock comes first, so that a second daemon touches nothing. The forker is
//! split off before any thread exists, and before signals are blocked, so that apps inherit
//! neither. Nothing outlives the daemon but the socket's name, which the next boot takes over.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bindery_app::internal::{release_free_memory, system_main};
use bindery_binder::{Broker, PermissionController};
use bindery_proto::content::Configuration;
use bindery_proto::graphics::FontManagerProxy;
use bindery_proto::host::{Home, HomeError, HomeLock};
use nix::sys::resource::{Resource, getrlimit, rlim_t, setrlimit};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use nix::sys::stat::{Mode, umask};
use nix::unistd::getpid;

use crate::backup::{Transport, Worker};
use crate::broker::FilePolicy;
use crate::disk::DiskWatch;
use crate::display::DisplayDriver;
use crate::dropbox::{DropBox, Run};
use crate::fonts::MachineFonts;
use crate::forker::Forker;
use crate::groups::{self, AppGroups, Tree};
use crate::logs::Logs;
use crate::packages::{ADD_SYSTEM_SERVICE, PackageManager};
use crate::sandbox::Sandbox;
use crate::settings::{GroupMode, IsolationMode};
use crate::shell::{self, KeptTables, Mailbox, Outside, Shell};
use crate::spawner::Spawner;
use crate::supervisor::Supervisor;
use crate::sys::{self, PidFd};
use crate::{Settings, durable, tenancy};

/// Why a system did not boot, or ended before it was asked to.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The home cannot be used, or has a daemon already.
    #[error(transparent)]
    Home(#[from] HomeError),
    /// The kernel lacks a system call that the daemon cannot do without.
    #[error(
        "Bindery needs Linux 5.3 or later, and a container that allows pidfd_open; here it fails"
    )]
    Kernel(#[source] io::Error),
    /// Isolation is required, and this kernel or user does not allow all of it.
    #[error("isolation is required, but {0}; see `bindery doctor`, or set isolation=best-effort")]
    Isolation(String),
    /// A step failed.
    #[error("cannot {step}")]
    Step {
        /// What the daemon was doing.
        step: &'static str,
        /// What went wrong.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
    /// The process from which all apps descend is gone, and they with it.
    #[error("the forker has died, and every app with it; boot the system again")]
    ForkerDied,
    /// The activity manager has panicked this often within a minute.
    #[error("the activity manager has panicked {0} times in a minute; boot the system again")]
    Panics(usize),
}

impl Error {
    pub(crate) fn during<E>(step: &'static str) -> impl FnOnce(E) -> Self
    where
        E: std::error::Error + Send + Sync + 'static,
    {
        move |source| Self::Step { step, source: Box::new(source) }
    }
}

/// A system that has booted.
#[derive(Debug)]
pub struct Daemon {
    shell: Shell,
    logs: Logs,
    log_file: PathBuf,
    log_file_bytes: usize,
    this_run: Run,
    /// Last, so that it is held until all else has ended.
    _lock: HomeLock,
}

impl Daemon {
    /// Claims the home and publishes the system's services. Calls to the activity manager wait
    /// for [`run`](Self::run).
    ///
    /// The process must have one thread, and may boot only once. From here on SIGTERM, SIGINT,
    /// SIGHUP and SIGQUIT are the daemon's.
    pub fn boot(home: &Home, settings: Settings) -> Result<Self, Error> {
        // The newest of the calls that have no substitute. Without it every start would fail.
        PidFd::open(getpid()).map_err(|errno| Error::Kernel(errno.into()))?;
        sys::share_one_heap();
        // The lock would make it too, without a sync, and says better why that fails.
        let _ = durable::create_dir_all(home.root(), 0o700);
        let lock = home.lock()?;
        restrict(home.root(), 0o700).map_err(Error::during("make the home private"))?;
        // An app's view has no links that could lead to the home.
        let home = &Home::new(home.root().canonicalize().map_err(Error::during("find the home"))?);
        tenancy::begin(home.lock_file()).map_err(Error::during("find the home's lock"))?;
        let executable =
            std::env::current_exe().map_err(Error::during("find the executable in /proc"))?;
        let sandbox = prepare_sandbox(home, &executable, &settings)?;
        let mut isolation = sandbox.report();
        let (tree, groups) = claim_groups(&settings)?;
        isolation.bounds = groups::report(groups.as_ref().map_err(String::as_str), &settings);
        // Parsing the command line leaves a megabyte free, which each of the forker's forks would copy.
        release_free_memory();
        raise_open_files().map_err(Error::during("raise the limit on open files"))?;
        let forker = Forker::spawn(&sandbox, tree).map_err(Error::during("start the forker"))?;
        let devices = sandbox.keep_devices().map_err(Error::during("start the mounter"))?;
        let is_app = sandbox.leaves_sockets_open().then(|| forker.app_detector());
        let signals = take_signals().map_err(Error::during("take over signals"))?;
        let logs = Logs::start(&settings).map_err(Error::during("start the log"))?;
        logs.install_logger();
        let supervisor =
            Supervisor::from_env().map_err(Error::during("find the service manager"))?;
        match isolation.shortfall() {
            Some(_) if isolation.mode == IsolationMode::Off => {
                log::warn!(target: "Sandbox", "Isolation is off: apps have the owner's rights");
            }
            Some(shortfall) => log::warn!(target: "Sandbox", "Isolation is partial: {shortfall}"),
            None => {}
        }
        let spawner = Spawner::new(forker, groups.ok(), logs.clone(), &settings)
            .map_err(Error::during("start the spawner"))?;

        let accounts =
            shell::open_accounts(&settings).map_err(Error::during("count descriptors"))?;
        let (mailbox, inbox) = Mailbox::new(settings.clone(), accounts)
            .map_err(Error::during("make an event loop"))?;
        let shell = mailbox.clone();
        sandbox
            .follow_files(move |change| shell.tell_of_change(change))
            .map_err(Error::during("follow the name servers and the time zone"))?;
        let packages =
            PackageManager::open(home.root(), executable, settings.clone(), mailbox.clone())
                .map_err(Error::during("read the installed packages"))?;
        shell::follow_devices(&devices, &packages, &mailbox)
            .map_err(Error::during("follow the devices"))?;
        let kept = KeptTables::open(home.root()).map_err(Error::during("read the stored state"))?;
        let shell = mailbox.clone();
        let dropbox = DropBox::open(home.root(), settings.log.dropbox_bytes, move |entry| {
            shell.announce_dropbox_entry(entry);
        });
        let (disk, bounds) =
            DiskWatch::start(home, &settings.disk, sandbox.has_uids(), mailbox.clone())
                .map_err(Error::during("watch the apps' data"))?;
        isolation.bounds.extend(bounds);
        // After the forks, since looking a user up may load a library that starts a thread.
        let policy = FilePolicy::of_system(home, &settings)?;
        let mut builder = Broker::builder();
        if let Some(policy) = policy.clone() {
            builder = builder.policy(policy);
        }
        let broker = builder
            .listen(home.socket())
            .require_key()
            .refuse_pids(move |pid| is_app.as_ref().is_some_and(|is_app| is_app(pid)))
            .limits(binder_limits(&settings))
            .process_options(shell::binder_options(&settings))
            .spin(settings.binder.spin)
            .count_calls(settings.binder.stats)
            .permission_controller(Permits(packages.clone()))
            .start()
            .map_err(Error::during("start the broker"))?;
        restrict(&home.socket(), 0o600).map_err(Error::during("make the socket private"))?;

        let quota = settings.limits.backup_bytes;
        let transport = Transport::new(home, packages.clone(), mailbox.clone(), quota);
        let worker = Worker::new(transport, settings.deadlines.backup_delay);
        let fonts = MachineFonts::new(&settings.screen.fonts);
        (broker
            .process()
            .service_manager()
            .add_service(FontManagerProxy::SERVICE_NAME, &fonts.binder()))
        .map_err(Error::during("publish the fonts"))?;
        shell::publish(broker.process(), &mailbox, &packages, &logs, &dropbox, worker, &devices)
            .map_err(Error::during("publish a service"))?;
        policy.as_ref().map_or(Ok(()), |policy| policy.let_guests_in(&broker, &settings))?;
        let system = system_main(broker.process().clone(), Configuration::default())
            .map_err(Error::during("make the system context"))?;
        let display = DisplayDriver::start(home, &settings, supervisor.is_there())
            .map_err(Error::during("show the screen"))?;

        let outside = Outside {
            spawner,
            broker: Arc::new(broker),
            policy,
            packages,
            kept,
            devices,
            dropbox: dropbox.clone(),
            disk,
            display,
            fonts,
            system,
            signals,
            supervisor,
            isolation,
            mailbox,
        };
        let log_file_bytes = settings.log.file_bytes;
        let shell =
            Shell::new(settings, outside, inbox).map_err(Error::during("watch for events"))?;
        let (log_file, this_run) = (home.daemon_output(), Run::begin(home.root(), dropbox));
        Ok(Self { shell, logs, log_file, log_file_bytes, this_run, _lock: lock })
    }

    /// For a daemon with no terminal: sends this process's standard output and error, and the
    /// system's warnings, to the home's `daemon.log`, whose size is bounded.
    pub fn print_to_file(&self) -> Result<(), Error> {
        let adopted = self.logs.print_to(self.log_file.clone(), self.log_file_bytes);
        adopted.map_err(Error::during("open daemon.log"))
    }

    /// Serves until the owner shuts the system down or a signal ends it, and returns once every
    /// process of the system has ended.
    pub fn run(self) -> Result<(), Error> {
        sys::release_code();
        let outcome = self.shell.run().inspect_err(|error| self.this_run.end_with(error));
        log::logger().flush();
        outcome
    }
}

fn binder_limits(settings: &Settings) -> bindery_binder::Limits {
    let mut limits = bindery_binder::Limits::default();
    limits.transaction_bytes = settings.binder.transaction_bytes;
    limits.queue_bytes = settings.binder.queue_bytes;
    limits.nesting_depth = settings.binder.nesting_depth;
    limits.call_depth = settings.binder.call_depth;
    limits.references = settings.binder.references;
    limits.processes_per_app = settings.binder.processes_per_app;
    limits
}

/// Fails if isolation is required and a protection is missing.
fn prepare_sandbox(home: &Home, executable: &Path, settings: &Settings) -> Result<Sandbox, Error> {
    // Apps' uids must be able to read the installed code. The home's own mode keeps others out.
    umask(Mode::S_IWGRP | Mode::S_IWOTH);
    fs::create_dir_all(home.packages_dir()).map_err(Error::during("make the packages' folder"))?;
    let sandbox = Sandbox::prepare(home, executable, settings);
    match sandbox.report().shortfall() {
        Some(shortfall) if settings.isolation.mode == IsolationMode::Required => {
            Err(Error::Isolation(shortfall))
        }
        _ => Ok(sandbox),
    }
}

/// Fails if control groups are demanded and cannot be had. The inner error says why there are none.
fn claim_groups(settings: &Settings) -> Result<(Option<Tree>, Result<AppGroups, String>), Error> {
    match Tree::claim(settings) {
        Ok((tree, groups)) => Ok((Some(tree), Ok(groups))),
        Err(why) if settings.groups.mode == GroupMode::On => Err(Error::Step {
            step: "use control groups, as cgroups=on demands",
            source: why.into(),
        }),
        Err(why) => Ok((None, Err(why))),
    }
}

/// For apps, which inherit it. Linux holds the descriptors that all of a user's processes have on
/// their way to each sender's limit, so with the usual 1,024 one app could stop the others' sends.
fn raise_open_files() -> nix::Result<()> {
    const WANTED: rlim_t = 65_536;
    let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, soft.max(hard.min(WANTED)), hard)
}

fn restrict(path: &Path, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, Permissions::from_mode(mode))
}

/// Blocks the signals that end the daemon, in this thread and all later ones.
pub(crate) fn take_signals() -> nix::Result<SignalFd> {
    let signals =
        SigSet::from_iter([Signal::SIGTERM, Signal::SIGINT, Signal::SIGHUP, Signal::SIGQUIT]);
    signals.thread_block()?;
    // So that a write past the limit on a file's size fails as on a full disk.
    SigSet::from(Signal::SIGXFSZ).thread_block()?;
    SignalFd::with_flags(&signals, SfdFlags::SFD_NONBLOCK | SfdFlags::SFD_CLOEXEC)
}

/// Answers for the methods that an interface marks with `@EnforcePermission`.
struct Permits(PackageManager);

impl PermissionController for Permits {
    fn check_permission(&self, permission: &str, uid: u32) -> bool {
        self.0.snapshot().check_permission(permission, uid.cast_signed())
    }

    fn permission_to_publish(&self) -> Option<&str> {
        Some(ADD_SYSTEM_SERVICE)
    }
}
