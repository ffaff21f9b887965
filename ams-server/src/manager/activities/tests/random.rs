//! Random starts, finishes, deaths and timeouts, with apps that lag by any amount.
//!
//! The simulated apps refuse every illegal order of steps. The other invariants are checked here.

use std::collections::{BTreeMap, BTreeSet};

use bindery_proto::app::i_activity_manager::StartResult;
use bindery_proto::{Intent, IntentFlags};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::app::Stage;
use super::world::{Handle, MAIN, OTHER, SHELL, World, intent};
use crate::manager::activities::Activities;
use crate::manager::activities::record::{ActivityId, State};
use crate::manager::{Caller, ProcId, Ticket};

const NAMES: &[&str] = &[
    "A",
    "B",
    "Remote",
    "Top",
    "Task",
    "Away",
    "Alone",
    "PerTask",
    "Loner",
    "Glass",
    "Brief",
    "Turns",
    "Fresh",
    "Passing",
    "TopAlias",
    "X",
    "Doc",
    "DocAlways",
    "Red",
    "RedTop",
    "Blue",
    "Usher",
];

const FLAGS: &[IntentFlags] = &[
    IntentFlags::ACTIVITY_NEW_DOCUMENT,
    IntentFlags::ACTIVITY_PREVIOUS_IS_TOP,
    IntentFlags::ACTIVITY_TASK_ON_HOME,
    IntentFlags::ACTIVITY_NEW_TASK,
    IntentFlags::ACTIVITY_SINGLE_TOP,
    IntentFlags::ACTIVITY_CLEAR_TOP,
    IntentFlags::ACTIVITY_CLEAR_TASK,
    IntentFlags::ACTIVITY_MULTIPLE_TASK,
    IntentFlags::ACTIVITY_REORDER_TO_FRONT,
    IntentFlags::ACTIVITY_FORWARD_RESULT,
    IntentFlags::ACTIVITY_NO_HISTORY,
    IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED,
];

#[derive(Clone, Debug)]
enum Event {
    OwnerStarts(&'static str, IntentFlags),
    Starts { source: Index, name: &'static str, flags: IntentFlags, for_result: bool },
    Finishes(Index),
    StartsUnclearly(Index),
    FinishesAffinity(Index),
    MovesToBack(Index),
    TaskToFront(i32),
    Home,
    Asleep(bool),
    TaskRemoved(i32),
    Locale(&'static str),
    Attach,
    Step(Index),
    CatchUp,
    Timeout,
    Death { process: Index, crashed: bool },
    ForceStop(&'static str),
}

fn event() -> impl Strategy<Value = Event> {
    let flags = || prop::collection::vec(select(FLAGS), 0..4).prop_map(IntentFlags::from_iter);
    let name = || select(NAMES);
    prop_oneof![
        4 => (name(), flags()).prop_map(|(name, flags)| Event::OwnerStarts(name, flags)),
        12 => (any::<Index>(), name(), flags(), any::<bool>()).prop_map(
            |(source, name, flags, for_result)| Event::Starts { source, name, flags, for_result }
        ),
        5 => any::<Index>().prop_map(Event::Finishes),
        1 => any::<Index>().prop_map(Event::MovesToBack),
        2 => any::<Index>().prop_map(Event::StartsUnclearly),
        1 => any::<Index>().prop_map(Event::FinishesAffinity),
        1 => (1..6).prop_map(Event::TaskToFront),
        1 => Just(Event::Home),
        3 => prop::bool::weighted(0.3).prop_map(Event::Asleep),
        1 => (1..6).prop_map(Event::TaskRemoved),
        2 => select(&["de", "fr"][..]).prop_map(Event::Locale),
        5 => Just(Event::Attach),
        20 => any::<Index>().prop_map(Event::Step),
        6 => Just(Event::CatchUp),
        3 => Just(Event::Timeout),
        2 => (any::<Index>(), any::<bool>())
            .prop_map(|(process, crashed)| Event::Death { process, crashed }),
        1 => select(&[MAIN, OTHER, SHELL][..]).prop_map(Event::ForceStop),
    ]
}

struct Run {
    world: World,
    tickets: u64,
    /// Who asked for a result, by request code.
    requests: BTreeMap<i32, ActivityId>,
    has_timed_out: bool,
    has_died: bool,
    callbacks: Vec<String>,
}

fn pick<T: Clone>(items: Vec<T>, index: Index) -> Option<T> {
    (!items.is_empty()).then(|| index.get(&items).clone())
}

impl Run {
    /// The instances that the apps have and the manager knows, oldest first.
    fn instances(&self) -> Vec<(ActivityId, Handle)> {
        let records = &self.world.manager.activities.records;
        let mut instances = BTreeMap::new();
        for (process, app) in &self.world.apps {
            for token in app.instances.keys() {
                instances.extend(records.find(token).map(|id| (id, (*process, token.clone()))));
            }
        }
        instances.into_iter().collect()
    }

    fn processes(&self) -> Vec<ProcId> {
        self.world.apps.keys().chain(&self.world.starting).copied().collect()
    }

    fn apply(&mut self, event: Event) -> Option<()> {
        match event {
            Event::OwnerStarts(name, flags) => {
                self.tickets += 1;
                self.world.start_and_wait(intent(name).flags(flags), Ticket(self.tickets));
            }
            Event::Starts { source, name, flags, for_result } => {
                self.start(pick(self.instances(), source)?, name, flags, for_result);
            }
            Event::Finishes(index) => {
                self.world.finish(pick(self.instances(), index)?.1, -1);
            }
            Event::StartsUnclearly(index) => {
                // From a chooser this is its pick. Without one installed, it is refused.
                let (id, source) = pick(self.instances(), index)?;
                let asks = self.world.manager.activities.records.get(id).unwrap().choice.is_some();
                let intent = if asks { intent("XViewer") } else { Intent::new().action("SHOW") };
                _ = self.world.start(Some(source), intent, -1);
            }
            Event::FinishesAffinity(index) => {
                self.world.act(pick(self.instances(), index)?.1, Activities::finish_affinity);
            }
            Event::MovesToBack(index) => {
                self.world.act(pick(self.instances(), index)?.1, Activities::move_task_to_back);
            }
            Event::TaskToFront(task) => {
                let owner = Caller::owner(1);
                self.world
                    .event(|it, env| it.activities.move_task_to_front(env, &owner, task))
                    .unwrap();
            }
            Event::Home => _ = self.world.go_home(),
            Event::Asleep(is_asleep) => self.world.set_asleep(is_asleep),
            Event::TaskRemoved(task) => {
                self.world.remove_task(task);
            }
            Event::Locale(locale) => self.world.set_locale(locale),
            Event::Attach => {
                self.world.attach();
            }
            Event::Step(index) => self.world.step(pick(self.processes(), index)?),
            Event::CatchUp => self.catch_up(),
            Event::Timeout => self.has_timed_out |= self.world.time_out(),
            Event::Death { process, crashed } => {
                self.has_died = true;
                self.world.exit(pick(self.processes(), process)?, crashed);
            }
            Event::ForceStop(package) => self.world.force_stop(package),
        }
        Some(())
    }

    fn start(&mut self, source: (ActivityId, Handle), name: &str, flags: IntentFlags, wants: bool) {
        let code = if wants { i32::try_from(self.requests.len()).unwrap() } else { -1 };
        let forwards = flags.contains(IntentFlags::ACTIVITY_FORWARD_RESULT);
        let result = self.world.start(Some(source.1), intent(name).flags(flags), code);
        let activities = &self.world.manager.activities;
        // A reset may put other activities on top of a new root.
        if result == Ok(StartResult::SUCCESS)
            && !flags.contains(IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED)
        {
            let top = activities.records.get(activities.top().unwrap()).unwrap();
            assert!(top.class.class().ends_with(name.trim_end_matches("Alias")), "{result:?}");
        }
        // Even a start that is refused has a result.
        if wants && !forwards {
            self.requests.insert(code, source.0);
        }
    }

    /// How many instances the singleInstance activity has.
    fn single_instances(&self) -> usize {
        let records = self.world.manager.activities.records.iter();
        records.filter(|(_, it)| it.class.class().ends_with("Alone") && !it.finishing).count()
    }

    fn catch_up(&mut self) {
        let mut callbacks = self.world.run();
        while self.world.manager.activities.outage().is_some() && self.world.time_out() {
            callbacks += &format!(" {}", self.world.run());
        }
        self.callbacks.extend(callbacks.split_whitespace().map(String::from));
        self.check_at_rest();
    }

    fn stages(&self) -> impl Iterator<Item = Stage> {
        self.world.apps.values().flat_map(|app| app.instances.values()).map(|it| it.stage)
    }

    fn check_always(&self) {
        assert!(self.single_instances() <= 1);
        let activities = &self.world.manager.activities;
        let in_front = activities.records.iter().filter(|(_, record)| {
            matches!(record.state, State::Resuming | State::Resumed | State::Pausing)
        });
        assert_eq!(
            in_front.map(|(id, _)| id).collect::<Vec<_>>(),
            Vec::from_iter(activities.front)
        );
        // An app that has missed its deadline may still believe that it is resumed.
        assert!(
            self.has_timed_out || self.stages().filter(|it| *it == Stage::Resumed).count() <= 1
        );

        let in_tasks: usize = activities.tasks.front_to_back().map(|it| it.activities.len()).sum();
        assert_eq!(in_tasks, activities.records.iter().count());
        for (id, record) in activities.records.iter() {
            assert!(activities.tasks.get(record.task).unwrap().activities.contains(&id));
        }
        assert!(activities.tasks.front_to_back().all(|task| !task.activities.is_empty()));
    }

    /// Every activity is where it is wanted, by the app's own account, and nothing waits.
    fn check_at_rest(&self) {
        let activities = &self.world.manager.activities;
        let mut is_visible = !activities.is_asleep();
        for (depth, id) in activities.front_to_back().enumerate() {
            let record = activities.records.get(id).unwrap();
            let app = record.process.map(|process| &self.world.apps[&process]);
            let instance = app.map(|app| &app.instances[&record.token]);
            match (depth, is_visible, instance.map(|instance| instance.stage)) {
                (0, true, Some(Stage::Resumed))
                | (1.., true, Some(Stage::Paused | Stage::Started))
                | (_, false, Some(Stage::Stopped) | None) => {}
                wrong => panic!("{} is {wrong:?} in {}", record.class, self.world.stack()),
            }
            assert!(instance.is_none_or(|instance| instance.held.is_empty()));
            assert!(!is_visible || record.configuration == self.world.shared.configuration);
            is_visible &= !record.covers_what_is_below();
        }
        assert!(activities.records.iter().all(|(_, record)| !record.finishing));
        assert_eq!(self.stages().count(), self.instances().len(), "an instance was forgotten");
        assert_eq!(self.world.shared.timers.next_due(), None);
        let mut under_way = Vec::new();
        activities.under_way(&mut under_way);
        assert_eq!(under_way, [""; 0]);

        let answered: BTreeSet<_> = self.world.answers.iter().map(|(ticket, _)| ticket).collect();
        assert_eq!(
            (answered.len(), answered.len() as u64),
            (self.world.answers.len(), self.tickets)
        );
    }

    /// Goes back through everything. Each activity must by then have had the results it asked for,
    /// except from activities that lie below it.
    fn unwind(&mut self) {
        self.world.set_asleep(false);
        self.catch_up();
        while let Some(top) = self.world.manager.activities.top() {
            let records = &self.world.manager.activities.records;
            let owed: Vec<_> = records.iter().filter_map(|(_, it)| it.result_to).collect();
            for (code, _) in self.requests.iter().filter(|(_, asker)| **asker == top) {
                let result = format!(".result({code},");
                let got = self.callbacks.iter().filter(|it| it.contains(&result)).count();
                let total = got + owed.iter().filter(|it| it.request_code == *code).count();
                // A restored activity is given again what its dead instance had got.
                assert!(total == 1 || (total > 1 && self.has_died), "{total} results for {code}");
            }
            // It would come back for ever.
            if self.world.stack() == "Home" {
                return;
            }
            self.world.finish(self.world.top().unwrap(), 0);
            self.catch_up();
        }
    }
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_events_keep_the_invariants(
        events in prop::collection::vec(event(), 0..150),
        ends_by_force in any::<bool>(),
        has_home in any::<bool>(),
    ) {
        let mut run = Run {
            world: if has_home { World::with_home() } else { World::new() },
            tickets: 0,
            requests: BTreeMap::new(),
            has_timed_out: false,
            has_died: false,
            callbacks: Vec::new(),
        };
        for event in events {
            run.apply(event);
            run.check_always();
        }
        if ends_by_force {
            run.world.force_stop(MAIN);
            run.world.force_stop(OTHER);
            run.world.force_stop(SHELL);
            run.world.set_asleep(false);
            run.catch_up();
        } else {
            run.unwind();
        }
        prop_assert_eq!(run.world.stack(), if has_home { "Home" } else { "" });
        prop_assert!(has_home || run.world.manager.activities.is_empty());
    }
}
