//! Random requests, deaths and timeouts in any order.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use bindery_binder::Binder;
use bindery_proto::app::ConnectionEvent;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::manager::testing::check_cases;
use crate::manager::{AppCall, ClientCall, ProcId};

const CLASSES: &[&str] = &["A", "B", "Far"];

#[derive(Clone, Debug)]
enum Step {
    Start(&'static str),
    Stop(&'static str),
    StopSelf(&'static str, Index, i32),
    Bind { connection: usize, class: &'static str, action: &'static str, auto_create: bool },
    Unbind(usize),
    Script { mode: i32, rebind: bool, null: bool },
    Work(Index),
    Kill(Index),
    Crash(Index),
    Wait(u64),
    ForceStop,
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let class = || select(CLASSES);
    let binding = (0..4_usize, class(), select(&["", "x"][..]), any::<bool>());
    let step = prop_oneof![
        5 => class().prop_map(Step::Start),
        2 => class().prop_map(Step::Stop),
        1 => (class(), any::<Index>(), -1..4).prop_map(|(c, p, id)| Step::StopSelf(c, p, id)),
        5 => binding.prop_map(|(connection, class, action, auto_create)| {
            Step::Bind { connection, class, action, auto_create }
        }),
        3 => (0..4_usize).prop_map(Step::Unbind),
        1 => (0..4, any::<bool>(), prop::bool::weighted(0.2))
            .prop_map(|(mode, rebind, null)| Step::Script { mode, rebind, null }),
        40 => any::<Index>().prop_map(Step::Work),
        2 => any::<Index>().prop_map(Step::Kill),
        1 => any::<Index>().prop_map(Step::Crash),
        2 => select(&[1, 1, 4, 11, 250][..]).prop_map(Step::Wait),
        1 => Just(Step::ForceStop),
    ];
    prop::collection::vec(step, 0..150)
}

/// The rig, and what the test expects of it.
struct World {
    rig: Rig,
    /// The starts that nothing has excused from arriving, by class.
    owed: BTreeMap<&'static str, BTreeSet<String>>,
    starts: usize,
    /// What each instance has been bound with, and the last start id that it got.
    instances: HashMap<(ProcId, Binder), (BTreeSet<String>, i32)>,
    connected: BTreeSet<(usize, ComponentName)>,
    /// The caller that last used each connection.
    users: BTreeMap<usize, Caller>,
}

impl World {
    fn pick(&self, index: Index) -> Option<ProcId> {
        let processes = self.rig.unexited();
        (!processes.is_empty()).then(|| *index.get(&processes))
    }

    /// Connection 0 is a plain program's, 1 the host's own, and the others the client's.
    fn user_of(&mut self, connection: usize) -> Caller {
        let caller = match connection {
            0 => owner(),
            1 => self.rig.app(HOST),
            _ => self.rig.app(CLIENT),
        };
        self.check_calls();
        if self.users.insert(connection, caller.clone()).as_ref() != Some(&caller) {
            self.connected.retain(|(known, _)| *known != connection);
        }
        caller
    }

    fn take(&mut self, step: Step) {
        match step {
            Step::Start(class) => {
                self.starts += 1;
                let action = format!("start{}", self.starts);
                start(&mut self.rig, class, &action);
                self.owed.entry(class).or_default().insert(action);
            }
            Step::Stop(class) => {
                stop(&mut self.rig, class);
                self.owed.remove(class);
            }
            Step::StopSelf(class, process, id) => {
                let Some(process) = self.pick(process) else { return };
                let token = self.rig.service_token(process, class);
                let Some((caller, token)) = self.rig.caller(process).zip(token) else { return };
                self.rig.event(|m, env| m.services.stop_service_token(env, &caller, &token, id));
                self.owed.remove(class);
            }
            Step::Bind { connection, class, action, auto_create } => {
                let flags = if auto_create { BindFlags::AUTO_CREATE } else { BindFlags::empty() };
                let (caller, label) = (self.user_of(connection), connection.to_string());
                match try_bind(&mut self.rig, &caller, &label, target(class, action), flags) {
                    Ok(found) => assert!(found),
                    Err(error) => assert!(error.message().contains("is bad"), "{error}"),
                }
            }
            Step::Unbind(connection) => {
                let caller = self.user_of(connection);
                let binder = self.rig.binder(&connection.to_string());
                self.rig.event(|m, env| m.services.unbind_service(env, &caller, &binder)).unwrap();
                self.connected.retain(|(known, _)| *known != connection);
            }
            Step::Script { mode, rebind, null } => {
                let script = &mut self.rig.script;
                (script.start_mode, script.wants_rebind, script.null_binding) =
                    (mode, rebind, null);
            }
            Step::Work(process) => {
                self.pick(process).map(|process| self.rig.step(process));
            }
            Step::Kill(process) => {
                if let Some(process) = self.pick(process) {
                    self.rig.exit(process);
                }
            }
            Step::Crash(process) => {
                if let Some(process) =
                    self.pick(process).filter(|id| self.rig.caller(*id).is_some())
                {
                    self.rig.event(|_, env| env.process_crashed(process, "random"));
                }
            }
            Step::Wait(time) => self.rig.advance(seconds(time)),
            Step::ForceStop => {
                self.rig.force_stop(HOST);
                self.owed.clear();
            }
        }
    }

    /// Every callback must be one that its instance or connection can get next.
    fn check_calls(&mut self) {
        for (process, call) in std::mem::take(&mut self.rig.sent) {
            let key = |token| (process.unwrap(), token);
            let action = |intent: &Intent| intent.get_action().unwrap_or_default().to_owned();
            match call {
                AppCall::CreateService { token, .. } => {
                    assert!(self.instances.insert(key(token), Default::default()).is_none());
                }
                AppCall::BindService { token, intent, .. } => {
                    assert!(self.instances.get_mut(&key(token)).unwrap().0.insert(action(&intent)));
                }
                AppCall::UnbindService { token, intent } => {
                    assert!(
                        self.instances.get_mut(&key(token)).unwrap().0.remove(&action(&intent))
                    );
                }
                AppCall::ServiceArgs { token, id, .. } => {
                    let last = &mut self.instances.get_mut(&key(token)).unwrap().1;
                    assert!(std::mem::replace(last, id) < id, "start ids go backwards");
                }
                AppCall::StopService { token } => {
                    let (bound, _) = self.instances.remove(&key(token)).unwrap();
                    assert!(bound.is_empty(), "destroyed without onUnbind");
                }
                AppCall::Client(ClientCall::Connected { connection, name, event, .. }) => {
                    let number = (0..4).find(|n| self.rig.binder(&n.to_string()) == connection);
                    let pair = (number.unwrap(), name);
                    match event {
                        ConnectionEvent::CONNECTED => assert!(self.connected.insert(pair)),
                        ConnectionEvent::DISCONNECTED => assert!(self.connected.remove(&pair)),
                        _ => assert!(!self.connected.contains(&pair)),
                    }
                }
                _ => {}
            }
        }
    }

    /// A start may be lost only where the log says that it, or its service, was given up.
    fn excuse_what_was_given_up(&mut self) {
        for line in std::mem::take(&mut self.rig.log) {
            let about = |class| line.contains(&format!("service {HOST}/.{class}:"));
            self.owed.retain(|class, _| !about(*class));
        }
    }
}

#[test]
fn callbacks_are_legal_no_start_is_lost_and_nothing_is_left() {
    check_cases(300, steps(), |steps| {
        let mut world = World {
            rig: rig(),
            owed: BTreeMap::new(),
            starts: 0,
            instances: HashMap::new(),
            connected: BTreeSet::new(),
            users: BTreeMap::new(),
        };
        for step in steps {
            world.take(step);
            world.check_calls();
            world.excuse_what_was_given_up();
        }

        let mut trace = world.rig.run();
        while world.rig.next_timer().is_some() {
            trace.extend(world.rig.run_next_timer());
        }
        world.check_calls();
        world.excuse_what_was_given_up();
        for (class, action) in
            world.owed.iter().flat_map(|(c, all)| all.iter().map(move |a| (c, a)))
        {
            let callback = format!("{class}.onStartCommand {action} ");
            assert!(trace.iter().any(|line| line.starts_with(&callback)), "{callback}is lost");
        }
        // At rest, exactly those services run that are needed.
        for record in world.rig.manager.services.records.values() {
            assert!(record.is_needed() == record.state.host().is_some(), "{record:#?}");
        }

        (0..4).for_each(|connection| world.take(Step::Unbind(connection)));
        CLASSES.iter().for_each(|class| world.take(Step::Stop(class)));
        world.rig.run();
        world.check_calls();
        world.rig.assert_nothing_left();
    });
}
