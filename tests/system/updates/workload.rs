//! A stream of updates, rollbacks and commits that can be cut short anywhere, and its judge.

use bindery_app::Result;
use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::*;

/// It is updated together with the ledger.
const HELPER: &str = "org.helper";
/// It comes with an update whenever it is absent.
const EXTRA: &str = "org.extra";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Step {
    Update,
    RollBack,
    AddRow,
    Count,
    RemoveExtra,
}

/// All that can be seen of a system. Version 0 is one with nothing installed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct State {
    version: i64,
    rows: i64,
    count: i64,
    has_extra: bool,
    has_rollback: bool,
}

impl State {
    /// A rollback's rows and count are the judge's to know.
    fn after(self, step: Step) -> Self {
        let Self { version, rows, count, .. } = self;
        match step {
            Step::Update => {
                Self { version: version + 1, has_extra: true, has_rollback: version > 0, ..self }
            }
            Step::RollBack => Self { version: version - 1, has_rollback: false, ..self },
            Step::AddRow => Self { rows: rows + 1, ..self },
            Step::Count => Self { count: count + 1, ..self },
            Step::RemoveExtra => Self { has_extra: false, ..self },
        }
    }

    fn choose(self, rng: &mut Rng) -> Step {
        match rng.u8(..10) {
            _ if self.version == 0 => Step::Update,
            0..3 => Step::AddRow,
            3..6 => Step::Count,
            6 if self.has_extra => Step::RemoveExtra,
            7.. if self.has_rollback => Step::RollBack,
            _ => Step::Update,
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Report {
    Found(State),
    Began(Step),
    /// The system has said that the step is done.
    Done,
}

/// Looks at a system that has just booted, and checks that its parts agree.
pub(super) fn observe(system: &System) -> State {
    let manager: PackageManagerProxy = system.service(PackageManagerProxy::SERVICE_NAME);
    let installed = |package: &'static str| {
        let info = manager.get_application_info(package, 0).unwrap()?;
        let program = Release::new(package, info.version_code).program();
        assert_eq!(fs::read_to_string(info.executable_path()).unwrap(), program);
        let asset = fs::read_to_string(info.code_path().join("assets/version")).unwrap();
        assert_eq!(asset, info.version_code.to_string());
        Some(info.version_code)
    };
    let (version, has_extra) = (installed(LEDGER), installed(EXTRA).is_some());
    assert_eq!(installed(HELPER), version);
    let has_rollback = rollback_manager(system).available_rollback(HELPER).unwrap().is_some();
    let snapshots =
        fs::read_dir(system.home().join("data/.snapshots/0")).map_or(0, Iterator::count);
    assert_eq!(snapshots, if has_rollback { 2 } else { 0 });
    let Some(version) = version else { return State { has_extra, ..State::default() } };
    let [running, rows, count] = ledger(&resolver(system), "read").unwrap();
    assert_eq!(running, version);
    State { version, rows, count, has_extra, has_rollback }
}

/// Takes steps until one fails.
pub(super) fn work(
    system: &System,
    mut state: State,
    rng: &mut Rng,
    mut report: impl FnMut(Report),
) -> Result<()> {
    let (installer, rollbacks) = (installer(system), rollback_manager(system));
    let resolver = resolver(system);
    loop {
        let step = state.choose(rng);
        report(Report::Began(step));
        match step {
            Step::Update => update(system, &installer, state)?,
            Step::RollBack => {
                let id = rollbacks.available_rollback(LEDGER)?.unwrap().rollback_id;
                rollbacks.commit_rollback_and_wait(id, &[])?;
            }
            Step::AddRow => _ = ledger(&resolver, "add-row")?,
            Step::Count => _ = ledger(&resolver, "count")?,
            Step::RemoveExtra => installer.uninstall_and_wait(EXTRA)?,
        }
        report(Report::Done);
        state = state.after(step);
    }
}

fn update(system: &System, installer: &PackageInstaller, state: State) -> Result<()> {
    let mut parent =
        installer.create_session(&SessionParams::new().multi_package().enable_rollback())?;
    for package in [LEDGER, HELPER].into_iter().chain((!state.has_extra).then_some(EXTRA)) {
        let mut child = installer.create_session(&SessionParams::new())?;
        child.write_from(File::open(Release::new(package, state.version + 1).zip(system))?)?;
        parent.add_child(child)?;
    }
    parent.commit_and_wait().map(drop)
}

/// A state, and the one before the last update.
#[derive(Clone, Copy, Debug, Default)]
struct History {
    now: State,
    kept: State,
}

impl History {
    fn after(self, step: Step) -> Self {
        let (Self { kept, .. }, now) = (self, self.now.after(step));
        match step {
            Step::Update => Self { now, kept: self.now },
            Step::RollBack => {
                Self { now: State { rows: kept.rows, count: kept.count, ..now }, kept }
            }
            _ => Self { now, kept },
        }
    }
}

/// Holds a system to all that was reported done, and to all or nothing of the step that was not.
#[derive(Debug, Default)]
pub(super) struct Judge {
    history: History,
    open: Option<Step>,
    pub(super) steps_done: usize,
    /// Each step that was cut short, and whether it has taken effect.
    pub(super) cut: Vec<(Step, bool)>,
}

impl Judge {
    pub(super) fn hear(&mut self, report: Report) -> Result<(), String> {
        match (report, self.open.take()) {
            (Report::Began(step), _) => self.open = Some(step),
            (Report::Done, Some(step)) => {
                self.history = self.history.after(step);
                self.steps_done += 1;
            }
            (Report::Found(state), open) if state == self.history.now => {
                self.cut.extend(open.map(|step| (step, false)));
            }
            (Report::Found(state), Some(step)) if state == self.history.after(step).now => {
                self.history = self.history.after(step);
                self.cut.push((step, true));
            }
            (_, open) => return Err(format!("{report:?}, after {open:?} from {:?}", self.history)),
        }
        Ok(())
    }

    pub(super) fn summary(&self) -> String {
        let mut counts = std::collections::BTreeMap::<Step, [usize; 2]>::new();
        for (step, has_taken_effect) in &self.cut {
            counts.entry(*step).or_default()[usize::from(*has_taken_effect)] += 1;
        }
        format!("{} steps done; of those cut short, [absent, whole]: {counts:?}", self.steps_done)
    }
}
