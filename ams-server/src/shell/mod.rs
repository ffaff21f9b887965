//! The one thread that owns the manager: it turns calls, exits and time into events, and carries
//! the effects out.
//!
//! Nothing here waits for anything but the next event, and with no timer set it sleeps for good.
//! Replies are marshalled on this thread, too, since it is the one that wakes their futures.

mod alarm_clocks;
mod announcing;
mod apps;
mod bounds;
mod calls;
mod compositing;
mod devices;
mod effects;
mod errands;
mod exit_history;
mod gate;
mod hangs;
mod interfaces;
mod kept_tables;
mod launching;
mod mailbox;
mod memory;
mod monotonic;
mod network;
mod pacing;
mod panics;
mod profiles;
mod programs;
mod quota;
mod shares;
mod shutdown;
mod surveys;
mod unsent;
mod updating;
mod vitals;
mod wall_clock;
mod watches;

use std::collections::HashMap;
use std::io;
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::time::Instant;

use bindery_app::ActivityThread;
use bindery_binder::{Broker, Exception, Identity, Role};
use bindery_proto::host::Exit;
use mio::unix::SourceFd;
use mio::{Events, Interest, Token};
use nix::sys::signalfd::SignalFd;

use self::alarm_clocks::AlarmClocks;
use self::apps::Apps;
pub(crate) use self::devices::follow_devices;
pub(crate) use self::interfaces::publish;
pub(crate) use self::kept_tables::KeptTables;
use self::launching::Launches;
pub(crate) use self::mailbox::Mailbox;
use self::mailbox::{Inbox, Reply};
use self::network::NetworkWatch;
use self::panics::Panics;
use self::programs::ProgramConnections;
use self::quota::HeapTrimmer;
pub(crate) use self::quota::{binder_options, open_accounts};
use self::shutdown::Shutdown;
use self::surveys::Surveys;
use self::unsent::Unsent;
use self::updating::Updating;
use self::vitals::Vitals;
use self::wall_clock::WallClock;
use self::watches::Watches;
use crate::broker::FilePolicy;
use crate::disk::DiskWatch;
use crate::display::DisplayDriver;
use crate::dropbox::DropBox;
use crate::fonts::MachineFonts;
use crate::manager::kept::Table;
use crate::manager::{Answer, Caller, Env, Manager, ProcId, Shared, Ticket};
use crate::packages::PackageManager;
use crate::sandbox::{DeviceKeeper, IsolationReport};
use crate::screen::ScreenThread;
use crate::spawner::Spawner;
use crate::supervisor::Supervisor;
use crate::{Error, Settings};

const TAG: &str = "ActivityManager";

const MAIL: Token = Token(0);
const SPAWNER: Token = Token(1);
const SIGNALS: Token = Token(2);
const ALARMS: Token = Token(3);
const PRESSURE: Token = Token(4);

/// The rest of the daemon, as far as the shell deals with it.
#[derive(Debug)]
pub(crate) struct Outside {
    pub(crate) spawner: Spawner,
    pub(crate) broker: Arc<Broker>,
    pub(crate) policy: Option<Arc<FilePolicy>>,
    pub(crate) packages: PackageManager,
    pub(crate) kept: KeptTables,
    pub(crate) devices: DeviceKeeper,
    pub(crate) dropbox: DropBox,
    pub(crate) disk: DiskWatch,
    pub(crate) display: Option<DisplayDriver>,
    pub(crate) fonts: MachineFonts,
    pub(crate) system: Arc<ActivityThread>,
    pub(crate) signals: SignalFd,
    pub(crate) supervisor: Supervisor,
    pub(crate) isolation: IsolationReport,
    pub(crate) mailbox: Mailbox,
}

/// Why the loop ends.
#[derive(Debug)]
enum End {
    Asked,
    ForkerDied,
    MounterDied,
    /// This many in a short while.
    Panics(usize),
}

#[derive(Debug)]
pub(crate) struct Shell {
    manager: Manager,
    shared: Shared,
    outside: Outside,
    inbox: Inbox,
    apps: Apps,
    unsent: Unsent,
    launches: Launches,
    programs: ProgramConnections,
    surveys: Surveys,
    updating: Updating,
    watches: Watches,
    vitals: Vitals,
    alarm_clocks: AlarmClocks,
    wall_clock: WallClock,
    network: NetworkWatch,
    screen: Option<ScreenThread>,
    heap: HeapTrimmer,
    panics: Panics,
    tickets: HashMap<Ticket, Reply<Answer>>,
    last_ticket: u64,
    shutdown: Option<Shutdown>,
    end: Option<End>,
    /// Those who asked for the end, and return when it has come.
    shutdown_callers: Vec<Reply<()>>,
}

impl Shell {
    pub(crate) fn new(settings: Settings, outside: Outside, inbox: Inbox) -> io::Result<Self> {
        let registry = inbox.poll.registry();
        for (fd, token) in
            [(outside.spawner.as_raw_fd(), SPAWNER), (outside.signals.as_raw_fd(), SIGNALS)]
        {
            registry.register(&mut SourceFd(&fd), token, Interest::READABLE)?;
        }
        let alarm_clocks = AlarmClocks::new(registry, ALARMS)?;
        let wall_clock = WallClock::new(registry, ALARMS)?;
        let vitals = Vitals::new(&settings, registry, PRESSURE);
        let mut shell = Self {
            manager: Manager::default(),
            shared: Shared::new(settings, outside.mailbox.accounts().clone()),
            outside,
            inbox,
            apps: Apps::default(),
            unsent: Unsent::default(),
            launches: Launches::default(),
            programs: ProgramConnections::default(),
            surveys: Surveys::default(),
            updating: Updating::default(),
            watches: Watches::default(),
            vitals,
            alarm_clocks,
            wall_clock,
            network: NetworkWatch::default(),
            screen: None,
            heap: HeapTrimmer::default(),
            panics: Panics::default(),
            tickets: HashMap::new(),
            last_ticket: 0,
            shutdown: None,
            end: None,
            shutdown_callers: Vec::new(),
        };
        shell.read_clocks();
        for table in Table::ALL {
            let rows = shell.outside.kept.rows(table);
            shell.event(|manager, env| manager.restore(env, table, rows));
        }
        shell.event(Manager::on_boot);
        Ok(shell)
    }

    pub(crate) fn run(mut self) -> Result<(), Error> {
        self.outside.supervisor.ready();
        let served = self.serve();
        self.outside.supervisor.stopping("Ending the apps' processes");
        let Self { outside, inbox, tickets, surveys, shutdown_callers, .. } = self;
        outside.display.iter().for_each(DisplayDriver::dismiss);
        outside.devices.stop();
        outside.spawner.shutdown();
        // Every other caller fails now, so that no thread is left waiting for the shell.
        drop((inbox, surveys, tickets));
        drop(outside.display);
        if let Err(error) = outside.system.handler().looper().quit() {
            log::warn!(target: TAG, "The system context goes on: {error}");
        }
        outside.packages.flush_with_ages();
        outside.kept.flush();
        for reply in shutdown_callers {
            reply.send(Ok(()));
        }
        match served.map_err(Error::during("wait for events"))? {
            End::Asked => Ok(()),
            End::ForkerDied => Err(Error::ForkerDied),
            End::MounterDied => Err(Error::Step {
                step: "keep apps to their devices",
                source: "the mounter has died; boot the system again".into(),
            }),
            End::Panics(count) => Err(Error::Panics(count)),
        }
    }

    fn serve(&mut self) -> io::Result<End> {
        let mut events = Events::with_capacity(8);
        loop {
            let now = Instant::now();
            let deadlines = [
                self.inbox.next_due(now),
                self.shared.timers.next_due(),
                self.unsent.next_retry(),
                self.heap.next_due(),
                self.outside.supervisor.next_due(),
                self.vitals.next_due(),
                self.outside.dropbox.next_due(),
            ];
            let due = deadlines.into_iter().flatten().min();
            let timeout = due.map(|due| due.saturating_duration_since(now));
            match self.inbox.poll.poll(&mut events, timeout) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other?,
            }
            let woke = Instant::now();
            let ready = |token| events.iter().any(|event| event.token() == token);
            self.outside.supervisor.keep_alive(woke);
            if ready(SIGNALS) {
                self.hear_signals()?;
            }
            // Deaths before calls, so that little is sent to the dead. Timers last: an answer is
            // not late because the daemon was slow to read it.
            if ready(SPAWNER) {
                self.guarded(None, Self::hear_spawner);
            }
            for job in self.inbox.take_round(woke) {
                self.guarded(job.cause, job.run);
            }
            self.guarded(None, |shell| shell.keep_time(woke, ready));
            if let Some(end) = self.end.take() {
                return Ok(end);
            }
        }
    }

    /// Does all that is due at `now`.
    fn keep_time(&mut self, now: Instant, ready: impl Fn(Token) -> bool) {
        self.retry_unsent();
        if ready(ALARMS) {
            if self.wall_clock.has_jumped() {
                self.read_clocks();
            }
            self.ring_alarms();
        }
        while self.shared.timers.next_due().is_some_and(|due| due <= now) {
            self.event(Manager::fire_timer);
        }
        self.advance_shutdown();
        if ready(PRESSURE) {
            self.vitals.memory.on_pressure();
        }
        self.tend_processes(now);
        self.outside.dropbox.count_dropped(now);
        self.heap.tend(&self.shared.accounts, self.outside.broker.process(), now);
    }

    /// Runs one event through the manager, and carries out its effects.
    fn event<T>(&mut self, handle: impl FnOnce(&mut Manager, &mut Env) -> T) -> T {
        let result = self.decide(handle);
        self.carry_out_effects();
        result
    }

    /// Runs one event through the manager. Its effects queue up behind those not carried out yet.
    fn decide<T>(&mut self, handle: impl FnOnce(&mut Manager, &mut Env) -> T) -> T {
        let packages = self.outside.packages.snapshot();
        let mut env = self.shared.env(Instant::now(), &packages);
        self.vitals.on_event(env.now);
        self.manager.sweep(&mut env);
        let result = handle(&mut self.manager, &mut env);
        self.manager.settle(&mut env);
        result
    }

    /// An event that a caller waits on, until the manager answers its ticket.
    fn event_with_ticket(
        &mut self,
        reply: Reply<Answer>,
        handle: impl FnOnce(&mut Manager, &mut Env, Ticket) -> Result<(), Exception>,
    ) {
        self.last_ticket += 1;
        let ticket = Ticket(self.last_ticket);
        self.tickets.insert(ticket, reply);
        self.event(|manager, env| {
            if let Err(why) = handle(manager, env, ticket) {
                env.refuse(ticket, why);
            }
        });
    }

    /// The process has ended, or else why it never began.
    fn process_gone(&mut self, id: ProcId, end: Result<Exit, String>) {
        self.apps.remove(id);
        self.unsent.forget(id);
        self.decide(|_, env| match end {
            Ok(exit) => env.process_exited(id, exit),
            Err(why) => env.process_not_started(id, &why),
        });
    }

    /// Who a call is from. A process that has been killed has no say any more.
    fn identify(&mut self, identity: &Identity) -> Result<Caller, Exception> {
        let refused = |why| Exception::security(format!("Permission Denial: {identity} {why}"));
        if identity.role() == Role::Owner {
            return Ok(Caller::owner(identity.pid().cast_signed()));
        }
        let id = self.apps.find(identity.process());
        let record = id.and_then(|id| self.shared.processes.get(id));
        if record.is_some_and(|record| record.pid.is_none()) {
            self.hear_spawner();
        }
        let record = id.and_then(|id| self.shared.processes.get(id));
        record.map(Caller::app).ok_or_else(|| refused("is not a running app process"))
    }

    /// Like [`identify`](Self::identify), for what a process may do only once it has attached.
    fn identify_attached(&mut self, identity: &Identity) -> Result<Caller, Exception> {
        let caller = self.identify(identity)?;
        if caller.process.is_some_and(|id| !self.shared.processes.is_attached(id)) {
            return Err(Exception::illegal_state(format!("{caller} has not attached")));
        }
        Ok(caller)
    }
}
