//! Starts, watches and kills app processes, for the daemon's event loop.
//!
//! A start goes to the package's zygote, which the forker executes first if there is none. Nothing
//! here waits: requests are sent without looking for an answer, and each answer has a deadline.
//! Every start that is accepted ends in [`LaunchEvent::Failed`], or in `Started` and then `Died`.
//!
//! A zygote runs the app's code and may stall or lie. So a pid that it names must be in its own
//! session, processes are watched and killed through pidfds, and a zygote that says too much or too
//! little is killed. Its processes always die with it.

mod apps;
mod channel;
mod freezing;
mod idle;
mod processes;
mod scores;
mod surveys;
mod watch;
mod zygotes;

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::io;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::time::Duration;

use bindery_proto::host::Exit;
use nix::sys::resource::{Resource, getrlimit, setrlimit};

use self::apps::App;
use self::channel::{Channel, Received};
use self::processes::Process;
pub(crate) use self::surveys::SurveyId;
use self::watch::{Source, Timer, Watch};
use self::zygotes::Zygote;
pub(crate) use crate::forker::Executable;
use crate::forker::{Forker, ForkerProcess, Report, Request};
use crate::groups::AppGroups;
use crate::logs::Logs;
use crate::oom_scores::OomScores;
use crate::sandbox::Profile;
use crate::settings::{Deadlines, Settings, Starts};

/// Room for an app's spares, and for the idle zygotes of its packages.
const SLACK: usize = 32;

/// Names one process, from the request to its death. Never used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LaunchId(u64);

/// A process to start.
#[derive(Debug)]
pub(crate) struct Launch {
    pub(crate) package: String,
    pub(crate) uid: i32,
    /// The uid of its app, which differs for an isolated process.
    pub(crate) app: i32,
    pub(crate) process_name: String,
    pub(crate) executable: Executable,
    pub(crate) profile: Profile,
    /// The socket that the broker has admitted it on.
    pub(crate) broker: OwnedFd,
}

/// What has become of a start.
#[derive(Debug)]
pub(crate) enum LaunchEvent {
    /// The process runs. This is ready before its first Binder call.
    Started { id: LaunchId, pid: i32 },
    /// There will be no process.
    Failed { id: LaunchId, cause: LaunchError },
    /// The process has ended. `out_of_memory` has the words for it if that is why.
    Died { id: LaunchId, exit: Exit, out_of_memory: Option<String> },
    /// An executable has said which classes it lacks, by their places, and has ended.
    Surveyed { id: SurveyId, missing: Result<Vec<usize>, LaunchError> },
    /// All apps have died with the forker, and none can be started again.
    ForkerDied,
}

/// Why there is no process. It reads well after "cannot start NAME: ".
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum LaunchError {
    #[error("{0}")]
    System(String),
    #[error(
        "its executable ended ({0}) without becoming a zygote; the main function of a Bindery app \
         must call App::run"
    )]
    NotAnApp(Exit),
    #[error(
        "its executable did not become a zygote within {0:?}; the main function of a Bindery app \
         must call App::run"
    )]
    Silent(Duration),
    #[error(
        "its executable speaks version {app} of the zygote protocol and this system versions 1 \
         to {system}; update the system, or build the app against this system's release of Bindery"
    )]
    Version { app: u32, system: u32 },
    /// In the zygote's own words.
    #[error("{0}")]
    Refused(String),
    #[error("its zygote did not preload and fork within {0:?}")]
    Stalled(Duration),
    #[error("its zygote died ({0})")]
    ZygoteDied(Exit),
    #[error("its zygote broke the protocol")]
    Protocol,
    #[error("it ended as it was being started ({0})")]
    EndedAtOnce(Exit),
    #[error("its zygote died; {0}")]
    OutOfMemory(String),
    #[error("its app has {0} processes or zygotes that run, or have yet to end")]
    TooMany(usize),
    #[error("it was killed before it had started")]
    Cancelled,
}

impl From<io::Error> for LaunchError {
    fn from(error: io::Error) -> Self {
        Self::System(error.to_string())
    }
}

/// Its descriptor becomes readable when [`Spawner::poll`] has work.
#[derive(Debug)]
pub(crate) struct Spawner {
    /// None once the forker has died.
    forker: Option<Channel<Request>>,
    /// After `forker`, which must be closed first.
    _forker_process: ForkerProcess,
    groups: Option<AppGroups>,
    scores: OomScores,
    watch: Watch,
    logs: Logs,
    deadlines: Deadlines,
    kept: Starts,
    /// Of processes, and again of zygotes.
    most_for_an_app: usize,
    /// By uid.
    apps: HashMap<i32, App>,
    roused: BTreeSet<i32>,
    next_zygote: u64,
    next_launch: u64,
    zygotes: HashMap<u64, Zygote>,
    /// The zygotes that take new requests: one for each user that the package runs for.
    serving: HashMap<String, Vec<u64>>,
    /// Those among them that have no process but a spare, oldest first.
    idle_zygotes: VecDeque<u64>,
    /// Those among them that have a spare, oldest first.
    spares: VecDeque<u64>,
    processes: HashMap<LaunchId, Process>,
    by_pid: HashMap<i32, LaunchId>,
    events: Vec<LaunchEvent>,
}

impl Spawner {
    /// Also raises the daemon's limit on descriptors, since it holds several for each process.
    /// Apps descend from the forker, and keep its lower limit.
    pub(crate) fn new(
        forker: Forker,
        groups: Option<AppGroups>,
        logs: Logs,
        settings: &Settings,
    ) -> io::Result<Self> {
        let (_, hard_limit) = getrlimit(Resource::RLIMIT_NOFILE)?;
        setrlimit(Resource::RLIMIT_NOFILE, hard_limit, hard_limit)?;
        let watch = Watch::new()?;
        Ok(Self {
            forker: Some(Channel::new(forker.socket, Source::Forker, &watch)?),
            _forker_process: forker.process,
            groups,
            scores: forker.scores,
            watch,
            logs,
            deadlines: settings.deadlines.clone(),
            kept: settings.starts.clone(),
            // Each process that lives may have one before it that is ending.
            most_for_an_app: settings.limits.processes.saturating_mul(2).saturating_add(SLACK),
            apps: HashMap::new(),
            roused: BTreeSet::new(),
            next_zygote: 0,
            next_launch: 0,
            zygotes: HashMap::new(),
            serving: HashMap::new(),
            idle_zygotes: VecDeque::new(),
            spares: VecDeque::new(),
            processes: HashMap::new(),
            by_pid: HashMap::new(),
            events: Vec::new(),
        })
    }

    /// Handles all that is ready, without waiting.
    pub(crate) fn poll(&mut self) -> Vec<LaunchEvent> {
        loop {
            let ready = self.watch.ready();
            if ready.is_empty() {
                return std::mem::take(&mut self.events);
            }
            // Deadlines come last: an answer is not late because the daemon was slow to read it.
            let only_the_clock = ready == [Source::Clock];
            for source in ready {
                match source {
                    Source::Forker => self.hear_forker(),
                    Source::Zygote(zygote) => self.hear_zygote(zygote),
                    Source::Process(pid) => self.on_process_ended(pid.cast_signed()),
                    Source::Tripwire(uid) => self.rouse(uid.cast_signed()),
                    Source::Clock if only_the_clock => self.expire_timers(),
                    Source::Clock => {}
                }
            }
        }
    }

    /// Ends every zygote and process, and returns when all have been reaped. So does dropping.
    pub(crate) fn shutdown(self) {}

    fn hear_forker(&mut self) {
        while let Some(forker) = &mut self.forker {
            forker.flush(&self.watch);
            match forker.receive() {
                Received::Message(report) => self.on_forker_report(report),
                Received::Nothing => return,
                Received::End => {
                    self.forker = None;
                    self.events.push(LaunchEvent::ForkerDied);
                }
            }
        }
    }

    fn on_forker_report(&mut self, report: Report) {
        match report {
            Report::Spawned { zygote, pid } => self.on_zygote_spawned(zygote, pid),
            Report::SpawnFailed { zygote, reason } => {
                self.condemn(zygote, LaunchError::System(reason));
                self.on_zygote_exited(zygote, Exit::Unknown);
            }
            Report::ZygoteExited { zygote, exit } => {
                self.hear_zygote(zygote);
                self.on_zygote_exited(zygote, exit);
            }
            Report::OrphanExited { pid, exit } => {
                if let Some(&id) = self.by_pid.get(&pid) {
                    self.on_process_reaped(id, exit);
                }
                if let Some(groups) = &mut self.groups {
                    groups.remove_emptied();
                }
            }
        }
    }

    fn expire_timers(&mut self) {
        while let Some(timer) = self.watch.take_expired() {
            match timer {
                Timer::Hello(zygote) => {
                    self.condemn(zygote, LaunchError::Silent(self.deadlines.zygote));
                }
                Timer::Fork(id) => self.on_fork_overdue(id),
                Timer::Parking(id) => self.on_parking_overdue(id),
                Timer::Status(id) => self.on_process_reaped(id, Exit::Unknown),
            }
        }
    }

    fn ask_forker(&mut self, request: Request, fds: Vec<OwnedFd>) -> io::Result<()> {
        let forker = self.forker.as_mut().ok_or_else(|| io::Error::other("the forker has died"))?;
        forker.send(request, fds, &self.watch).map_err(|(error, _)| error)
    }
}

impl AsRawFd for Spawner {
    fn as_raw_fd(&self) -> RawFd {
        self.watch.as_raw_fd()
    }
}
