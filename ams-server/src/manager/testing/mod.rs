//! A whole manager with make-believe apps and a clock that only moves when told, for tests.
//!
//! Nothing happens by itself: a process attaches, runs a callback or exits in [`Rig::step`], so a
//! test can put any event between any two others. [`Rig::run`] steps until all are done.

mod app;

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::time::{Duration, Instant};

use bindery_binder::{Binder, Exception};
use bindery_proto::app::ApplicationExitInfo;
use bindery_proto::app::i_alarm_manager::Clock;
use bindery_proto::host::Exit;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner};

pub(crate) use self::app::Script;
use super::{Answer, AppCall, Caller, Effect, Env, Manager, ProcId, Shared, StartedBy, Ticket};
use crate::manager::kept::Table;
use crate::manager::{Composition, Incident, Kind, ProcessEffect, Reading};
use crate::packages::Packages;

/// A make-believe process.
#[derive(Debug, Default)]
struct App {
    name: String,
    attached: bool,
    killed: bool,
    inbox: VecDeque<AppCall>,
    /// The class of each service that has been created and not destroyed.
    services: HashMap<Binder, String>,
}

pub(crate) struct Rig {
    pub(crate) manager: Manager,
    pub(crate) shared: Shared,
    pub(crate) packages: Packages,
    pub(crate) now: Instant,
    pub(crate) script: Script,
    /// The names of the processes whose main thread stands still.
    pub(crate) hung: BTreeSet<String>,
    /// Every call to an app or a client, as it was decided.
    pub(crate) sent: Vec<(Option<ProcId>, AppCall)>,
    pub(crate) answers: BTreeMap<Ticket, Result<Answer, Exception>>,
    pub(crate) log: Vec<String>,
    pub(crate) announced: Vec<bindery_proto::Intent>,
    /// The time that each alarm clock is wound to.
    pub(crate) wound: BTreeMap<Clock, i64>,
    pub(crate) watches_network: bool,
    /// How processes ended, oldest first.
    pub(crate) exits: Vec<ApplicationExitInfo>,
    /// What the dropbox was given, oldest first.
    pub(crate) incidents: Vec<Incident>,
    /// Each pid and score that the kernel was told.
    pub(crate) scores: Vec<(i32, i32)>,
    /// What the next boot would find.
    pub(crate) kept: BTreeMap<Table, BTreeMap<String, serde_json::Value>>,
    /// What the compositor has yet to answer, oldest first.
    pub(crate) compositions: VecDeque<Composition>,
    /// What the package manager's threads have been asked for.
    pub(crate) updates: Vec<super::UpdateEffect>,
    apps: BTreeMap<ProcId, App>,
    trace: Vec<String>,
    labels: HashMap<Binder, String>,
    watches: usize,
    last_ticket: u64,
}

/// A manifest. `outer` goes before the application, and `inner` into it.
pub(crate) fn manifest(package: &str, outer: &str, inner: &str) -> String {
    format!(r#"<manifest package="{package}">{outer}<application>{inner}</application></manifest>"#)
}

/// The exit of a process that has crashed, or else was killed.
pub(crate) fn exit_of(crashed: bool) -> Exit {
    Exit::Signal(if crashed { libc::SIGSEGV } else { libc::SIGKILL })
}

/// Checks a property on the same random cases in every run.
pub(crate) fn check_cases<S: Strategy>(cases: u32, strategy: S, check: impl Fn(S::Value)) {
    let rng_seed = RngSeed::Fixed(1);
    let config = Config { cases, rng_seed, failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&strategy, |case| {
        check(case);
        Ok(())
    });
    if let Err(error) = outcome {
        panic!("{error}");
    }
}

impl Rig {
    pub(crate) fn new(manifests: &[String]) -> Self {
        let manifests: Vec<&str> = manifests.iter().map(String::as_str).collect();
        Self {
            manager: Manager::default(),
            shared: Shared::default(),
            packages: Packages::from_manifests(&manifests),
            now: Instant::now(),
            script: Script::default(),
            hung: BTreeSet::new(),
            sent: Vec::new(),
            answers: BTreeMap::new(),
            log: Vec::new(),
            announced: Vec::new(),
            wound: BTreeMap::new(),
            watches_network: false,
            exits: Vec::new(),
            incidents: Vec::new(),
            scores: Vec::new(),
            kept: BTreeMap::new(),
            compositions: VecDeque::new(),
            updates: Vec::new(),
            apps: BTreeMap::new(),
            trace: Vec::new(),
            labels: HashMap::new(),
            watches: 0,
            last_ticket: 0,
        }
    }

    /// Runs one event, as the shell would.
    pub(crate) fn event<T>(&mut self, handle: impl FnOnce(&mut Manager, &mut Env) -> T) -> T {
        let mut env = self.shared.env(self.now, &self.packages);
        self.manager.sweep(&mut env);
        let result = handle(&mut self.manager, &mut env);
        self.manager.settle(&mut env);
        while !self.shared.effects.is_empty() {
            for effect in std::mem::take(&mut self.shared.effects) {
                self.carry_out(effect);
            }
        }
        result
    }

    fn carry_out(&mut self, effect: Effect) {
        match effect {
            Effect::StartProcess { process, name, .. } => {
                self.apps.insert(process, App { name, ..App::default() });
                let pid = 100 + i32::try_from(process.0).unwrap();
                self.shared.env(self.now, &self.packages).process_forked(process, pid);
            }
            Effect::KillProcess(process) => self.apps.get_mut(&process).unwrap().killed = true,
            Effect::CallApp { process, call, .. } => {
                self.sent.push((Some(process), (*call).clone()));
                self.apps.get_mut(&process).unwrap().inbox.push_back(*call);
            }
            Effect::CallClient(call, _) => {
                self.sent.push((None, AppCall::Client((*call).clone())));
                self.note_client_call(&call);
            }
            Effect::Process(ProcessEffect::TraceHang(process)) => {
                let mut env = self.shared.env(self.now, &self.packages);
                self.manager.on_hang_traced(&mut env, process, Vec::new());
                self.manager.settle(&mut env);
            }
            Effect::Process(ProcessEffect::RecordExit(_, info)) => self.exits.push(*info),
            Effect::Process(ProcessEffect::SetOomScore { pid, score }) => {
                self.scores.push((pid, score))
            }
            Effect::Process(ProcessEffect::CheckBudget | ProcessEffect::ForgetExits { .. }) => {}
            Effect::Process(ProcessEffect::LookForDebugger(process)) => {
                let mut env = self.shared.env(self.now, &self.packages);
                self.manager.on_debugger_sought(&mut env, process, false);
            }
            Effect::Incident(incident) => self.incidents.push(incident),
            Effect::Watch(_) => self.watches += 1,
            Effect::Unwatch(_) => self.watches -= 1,
            Effect::Answer(ticket, answer) => {
                assert!(self.answers.insert(ticket, answer).is_none(), "answered twice");
            }
            Effect::SetStopped { package, user, stopped } => {
                self.packages.set_stopped(&package, user, stopped);
            }
            Effect::Announce(announcement) => {
                self.announced.push(announcement.intent);
                self.manager.on_announced();
            }
            Effect::WindAlarmClock(clock, Some(due)) => _ = self.wound.insert(clock, due),
            Effect::WindAlarmClock(clock, None) => _ = self.wound.remove(&clock),
            Effect::WatchNetwork(is_wanted) => self.watches_network = is_wanted,
            Effect::Keep { table, key, row } => {
                let rows = self.kept.entry(table).or_default();
                match row {
                    Some(row) => rows.insert(key, row),
                    None => rows.remove(&key),
                };
            }
            Effect::Compose(composition) => self.compositions.push_back(*composition),
            Effect::StoreLock(lock) => *self.packages.stored_lock() = lock,
            Effect::DropFrame(_) => {}
            Effect::Update(effect) => self.updates.push(effect),
            Effect::Log { message: line, .. } => self.log.push(line),
            Effect::DropZygote(_)
            | Effect::TrimZygotes
            | Effect::SetCurrentUser(_)
            | Effect::Configure(_) => {}
        }
    }

    /// Loses all but the packages, the settings and the kept tables.
    pub(crate) fn reboot(&mut self) {
        self.reboot_at(Duration::ZERO);
    }

    /// The same, and the machine starts with its clock at this time since 1970.
    pub(crate) fn reboot_at(&mut self, wall: Duration) {
        let former = std::mem::replace(self, Self::new(&[]));
        self.read_clocks(wall, Duration::ZERO);
        (self.packages, self.kept) = (former.packages, former.kept);
        self.shared.settings = former.shared.settings;
        for (table, rows) in self.kept.clone() {
            self.event(|manager, env| manager.restore(env, table, rows));
        }
    }

    /// The clocks now show these times: since 1970, and since the machine started.
    pub(crate) fn read_clocks(&mut self, wall: Duration, elapsed: Duration) {
        let reading = Reading { at: self.now, wall, elapsed };
        self.event(|manager, env| manager.on_clocks_read(env, reading));
    }

    pub(crate) fn ticket(&mut self) -> Ticket {
        self.last_ticket += 1;
        Ticket(self.last_ticket)
    }

    /// A binder that the trace calls `label`: the same one each time.
    pub(crate) fn binder(&mut self, label: &str) -> Binder {
        if let Some((binder, _)) = self.labels.iter().find(|(_, known)| *known == label) {
            return binder.clone();
        }
        let binder = Binder::token();
        self.labels.insert(binder.clone(), label.to_owned());
        binder
    }

    /// The live process of that name.
    pub(crate) fn process(&self, name: &str) -> Option<ProcId> {
        self.shared.processes.iter().find(|process| process.name == name).map(|process| process.id)
    }

    /// Every process that has not exited, killed or not.
    pub(crate) fn unexited(&self) -> Vec<ProcId> {
        self.apps.keys().copied().collect()
    }

    /// A package's main process as a caller. It is started and attached if need be.
    pub(crate) fn app(&mut self, package: &str) -> Caller {
        let application = self.packages.application_info(package, 0).unwrap();
        let started =
            self.event(|_, env| env.start_process(&application, package, StartedBy::User));
        let id = started.unwrap();
        if !self.shared.processes.is_attached(id) {
            self.attach(id);
        }
        self.caller(id).unwrap()
    }

    pub(crate) fn caller(&self, id: ProcId) -> Option<Caller> {
        self.shared.processes.get(id).filter(|process| process.is_attached()).map(Caller::app)
    }

    /// Lets a process do its next thing. False if it has none, or hangs.
    pub(crate) fn step(&mut self, id: ProcId) -> bool {
        let Some(app) = self.apps.get_mut(&id) else { return false };
        if app.killed {
            self.exit(id);
        } else if self.hung.contains(&app.name) {
            return false;
        } else if !app.attached {
            self.attach(id);
        } else if let Some(call) = app.inbox.pop_front() {
            self.serve(id, call);
        } else {
            return false;
        }
        true
    }

    /// Steps every process until none has anything to do, and returns the callbacks since the
    /// last time.
    pub(crate) fn run(&mut self) -> Vec<String> {
        for _ in 0..100_000 {
            if !self.unexited().into_iter().any(|id| self.step(id)) {
                return std::mem::take(&mut self.trace);
            }
        }
        panic!("the system never comes to rest");
    }

    /// Moves the clock, firing each timer at its time.
    pub(crate) fn advance(&mut self, by: Duration) {
        let end = self.now + by;
        while let Some(due) = self.shared.timers.next_due().filter(|due| *due <= end) {
            self.now = due;
            self.event(Manager::fire_timer);
        }
        self.now = end;
    }

    /// How long it is until the next timer.
    pub(crate) fn next_timer(&self) -> Option<Duration> {
        self.shared.timers.next_due().map(|due| due - self.now)
    }

    /// Moves on to the next timer, and runs.
    pub(crate) fn run_next_timer(&mut self) -> Vec<String> {
        self.advance(self.next_timer().expect("no timer is set"));
        self.run()
    }

    /// The process ends with no word, as by SIGKILL.
    pub(crate) fn exit(&mut self, id: ProcId) {
        self.apps.remove(&id);
        self.event(|_, env| env.process_exited(id, exit_of(false)));
    }

    pub(crate) fn kill(&mut self, name: &str) {
        self.exit(self.process(name).expect("no such process"));
    }

    pub(crate) fn crash(&mut self, name: &str) {
        let id = self.process(name).expect("no such process");
        self.event(|_, env| env.process_crashed(id, "a test says so"));
    }

    pub(crate) fn force_stop(&mut self, package: &str) -> Ticket {
        let ticket = self.ticket();
        self.event(|manager, env| manager.force_stop_package(env, package, 0, ticket));
        ticket
    }

    /// The `oom_adj` of the live process of that name, once all have been ranked.
    pub(crate) fn oom_adj(&mut self, name: &str) -> i32 {
        let id = self.process(name).expect("no such process");
        self.event(Manager::adjust);
        self.manager.ranking.oom_adj(&self.shared.processes, id)
    }

    pub(crate) fn logged(&self, text: &str) -> bool {
        self.log.iter().any(|line| line.contains(text))
    }

    /// Checks that no record, timer or watch is left.
    #[track_caller]
    pub(crate) fn assert_nothing_left(&self) {
        let Manager { activities, services, broadcasts, providers, .. } = &self.manager;
        assert!(services.is_empty(), "{services:#?}");
        assert!(broadcasts.is_empty(), "{broadcasts:#?}");
        assert!(activities.is_empty(), "{activities:#?}");
        assert!(providers.is_empty(), "{providers:#?}");
        let Manager { pending_intents, notifications, alarms, .. } = &self.manager;
        assert!(pending_intents.is_empty(), "{pending_intents:#?}");
        assert!(notifications.is_empty(), "{notifications:#?}");
        assert!(alarms.is_empty() && self.wound.is_empty(), "{alarms:#?}");
        assert!(self.manager.jobs.is_empty() && !self.watches_network, "{:#?}", self.manager.jobs);
        assert!(self.manager.windows.is_empty(), "{:#?}", self.manager.windows);
        assert_eq!(self.next_timer(), None, "{:#?}", self.shared.timers);
        assert_eq!(self.watches, 0);
        assert!(self.shared.deliveries.is_empty(), "{:#?}", self.shared.deliveries);
        self.assert_charged_only_for_what_stays();
    }

    /// Processes, and what is meant to outlast them.
    #[track_caller]
    fn assert_charged_only_for_what_stays(&self) {
        let mut kinds = self.shared.accounts.kinds();
        if kinds.remove(&Kind::StickyBroadcast) {
            kinds.remove(&Kind::Content);
        }
        kinds.retain(|kind| ![Kind::Process, Kind::Channel, Kind::PersistedGrant].contains(kind));
        assert_eq!(kinds, BTreeSet::new(), "{:#?}", self.shared.accounts);
    }
}
