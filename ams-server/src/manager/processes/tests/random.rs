//! Ranks and kills, while components of every kind come and go, with deaths and timeouts anywhere.

use std::collections::{BTreeMap, HashMap};

use bindery_binder::{Binder, Interface};
use bindery_proto::app::ExitReason;
use bindery_proto::app::i_activity_manager::{BroadcastRequest, ProviderHolder, StartRequest};
use bindery_proto::content::ContentProviderProxy;
use bindery_proto::content::pm::ProviderInfo;
use bindery_proto::{BindFlags, ComponentName, Intent, IntentFlags};

use super::*;
use crate::manager::{
    AppCall, BindRequest, Caller, Importance, Manager, ServiceIntent, Shortage, Ticket,
};

const PACKAGES: &[&str] = &["org.plain", "org.heavy", "org.kept"];
const KEPT: &str = "org.kept";
const CACHED_LIMIT: usize = 2;
const FLAGS: &[BindFlags] = &[
    BindFlags::empty(),
    BindFlags::IMPORTANT,
    BindFlags::WAIVE_PRIORITY,
    BindFlags::NOT_PERCEPTIBLE,
    BindFlags::ADJUST_WITH_ACTIVITY,
];

#[derive(Clone, Debug)]
enum Step {
    Show(ComponentName),
    Finish(ComponentName),
    Sleep(bool),
    Start(ComponentName),
    Stop(ComponentName),
    /// With no client, a plain program binds.
    Bind(Option<Index>, ComponentName, BindFlags),
    Unbind(Index),
    Ring(ComponentName),
    Use(Index, &'static str),
    Release(Index),
    Work(Index),
    Rest,
    Exit(Index),
    Crash(Index),
    Wait(u64),
    ForceStop(&'static str),
    Short(u64, Importance),
    Rank,
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let named = |classes: &'static [&'static str]| {
        let name = |(package, class): (&str, &str)| ComponentName::new(package, class);
        (select(PACKAGES), select(classes)).prop_map(name)
    };
    let activity = || named(&[".Main", ".Glass"]);
    let service = || named(&[".Near", ".Far", ".Alone"]);
    let client = prop::option::weighted(0.9, any::<Index>());
    let reach = select(&[Importance::Previous, Importance::Perceptible][..]);
    let request = prop_oneof![
        3 => activity().prop_map(Step::Show),
        2 => activity().prop_map(Step::Finish),
        1 => any::<bool>().prop_map(Step::Sleep),
        3 => service().prop_map(Step::Start),
        3 => service().prop_map(Step::Stop),
        6 => (client, service(), select(FLAGS)).prop_map(|(a, b, c)| Step::Bind(a, b, c)),
        2 => any::<Index>().prop_map(Step::Unbind),
        3 => named(&[".Bell"]).prop_map(Step::Ring),
        4 => (any::<Index>(), select(PACKAGES)).prop_map(|(a, b)| Step::Use(a, b)),
        1 => any::<Index>().prop_map(Step::Release),
    ];
    let step = prop_oneof![
        30 => request,
        30 => any::<Index>().prop_map(Step::Work),
        8 => Just(Step::Rest),
        2 => any::<Index>().prop_map(Step::Exit),
        2 => any::<Index>().prop_map(Step::Crash),
        3 => select(&[1, 1, 11, 61, 1801][..]).prop_map(Step::Wait),
        1 => select(PACKAGES).prop_map(Step::ForceStop),
        1 => (0..6_u64, reach).prop_map(|(bytes, reach)| Step::Short(bytes, reach)),
        15 => Just(Step::Rank),
    ];
    prop::collection::vec(step, 0..150)
}

struct World {
    rig: Rig,
    connections: Vec<(Caller, Binder)>,
    unpublished: BTreeMap<ProcId, Vec<ProviderInfo>>,
    hosts: HashMap<Binder, ProcId>,
    asked: Vec<(Caller, Ticket)>,
    used: Vec<(Caller, ContentProviderProxy)>,
}

impl World {
    fn new(has_persistent: bool) -> Self {
        let persistent = format!(r#"android:persistent="{has_persistent}""#);
        let attributes = ["", r#"android:cantSaveState="true""#, &persistent];
        let manifests = PACKAGES.iter().zip(attributes).map(|(package, attributes)| {
            let components = format!(
                r#"<activity android:name=".Main"/>
                <activity android:name=".Glass" android:process=":far"
                    android:theme="@android:style/Theme.Translucent"/>
                <service android:name=".Near" android:exported="true"/>
                <service android:name=".Far" android:exported="true" android:process=":far"/>
                <service android:name=".Alone" android:exported="true" android:isolatedProcess="true"/>
                <receiver android:name=".Bell" android:process=":bell"/>
                <provider android:name=".Store" android:authorities="{package}"
                    android:exported="true" android:process=":far"/>"#
            );
            let head = format!("<application {attributes}>");
            manifest(package, "", &components).replace("<application>", &head)
        });
        let mut rig = Rig::new(&manifests.collect::<Vec<_>>());
        rig.shared.settings.memory.cached_processes = CACHED_LIMIT;
        rig.event(Manager::on_boot);
        let (connections, unpublished, hosts, asked, used) = Default::default();
        Self { rig, connections, unpublished, hosts, asked, used }
    }

    fn pick(&self, index: Index) -> Option<ProcId> {
        let processes = self.rig.unexited();
        (!processes.is_empty()).then(|| *index.get(&processes))
    }

    /// A process that may call the system.
    fn client(&self, index: Index) -> Option<Caller> {
        let id = self.pick(index)?;
        self.rig.caller(id).filter(|_| !self.rig.shared.processes.get(id).unwrap().is_isolated())
    }

    fn is_live(&self, caller: &Caller) -> bool {
        caller.process.is_none_or(|id| self.rig.caller(id).is_some())
    }

    /// None if there is nobody to take it.
    fn take(&mut self, step: Step) -> Option<()> {
        let owner = &Caller::owner(1);
        let intent = |name| Intent::new().class(name);
        let target = |name| ServiceIntent { intent: intent(name), resolved_type: None, user: 0 };
        match step {
            Step::Show(name) => {
                let intent = intent(name).flags(IntentFlags::ACTIVITY_NEW_TASK);
                let request = StartRequest { intent, request_code: -1, ..Default::default() };
                self.rig
                    .event(|m, env| m.activities.start_activity(env, owner, request, 0))
                    .unwrap();
            }
            Step::Finish(name) => {
                let (process, token) = self.rig.manager.newest_instance(&name, 0)?;
                let caller = self.rig.caller(process)?;
                self.rig
                    .event(|m, env| m.activities.finish_activity(env, &caller, &token, 0, None));
            }
            Step::Sleep(asleep) => self.rig.event(|m, env| m.activities.set_asleep(env, asleep)),
            Step::Start(name) => {
                let target = target(name);
                self.rig
                    .event(|m, env| m.services.start_service(env, owner, target, true))
                    .unwrap();
            }
            Step::Stop(name) => {
                self.rig
                    .event(|m, env| m.services.stop_service(env, owner, &target(name)))
                    .unwrap();
            }
            Step::Bind(client, name, flags) => {
                let caller = client.map_or(Some(owner.clone()), |index| self.client(index))?;
                self.bind(caller, target(name), flags);
            }
            Step::Unbind(index) => {
                let count = Some(self.connections.len()).filter(|count| *count > 0)?;
                let (caller, connection) = self.connections.swap_remove(index.index(count));
                self.unbind(&caller, &connection);
            }
            Step::Ring(name) => {
                let request = BroadcastRequest { intent: intent(name), ..Default::default() };
                self.rig
                    .event(|m, env| m.broadcasts.broadcast_intent(env, owner, request, 0))
                    .unwrap();
            }
            Step::Use(client, authority) => {
                let (caller, ticket) = (self.client(client)?, self.rig.ticket());
                self.rig.event(|m, env| {
                    m.providers.get_content_provider(env, &caller, authority, 0, ticket);
                });
                self.asked.push((caller, ticket));
            }
            Step::Release(index) => {
                let count = Some(self.used.len()).filter(|count| *count > 0)?;
                let (caller, provider) = self.used.swap_remove(index.index(count));
                self.release(&caller, &provider);
            }
            Step::Work(process) => {
                let process = self.pick(process)?;
                _ = self.rig.step(process) || self.publish(process);
            }
            Step::Rest => self.rest(),
            Step::Exit(process) => {
                let process = self.pick(process)?;
                self.rig.exit(process);
            }
            Step::Crash(process) => {
                let process = self.pick(process)?;
                self.rig.event(|_, env| env.process_crashed(process, "random"));
            }
            Step::Wait(seconds) => self.rig.advance(Duration::from_secs(seconds)),
            Step::ForceStop(package) => _ = self.rig.force_stop(package),
            Step::Short(bytes, reach) => self.check_kills(bytes, reach),
            Step::Rank => self.check_ranks(),
        }
        Some(())
    }

    fn bind(&mut self, caller: Caller, target: ServiceIntent, flags: BindFlags) {
        let main = |package: &&str| {
            self.rig.manager.newest_instance(&ComponentName::new(*package, ".Main"), 0)
        };
        let own = PACKAGES.iter().filter_map(main).find(|(host, _)| Some(*host) == caller.process);
        let (label, flags) = (self.rig.ticket().0.to_string(), flags | BindFlags::AUTO_CREATE);
        let connection = self.rig.binder(&label);
        let activity = own.map(|(_, token)| token);
        let request = BindRequest { target, connection: connection.clone(), flags, activity };
        match self.rig.event(|m, env| m.services.bind_service(env, &caller, request, true)) {
            Ok(_) => self.connections.push((caller, connection)),
            Err(error) => assert!(error.message().contains("is bad"), "{error}"),
        }
    }

    fn unbind(&mut self, caller: &Caller, connection: &Binder) {
        if self.is_live(caller) {
            self.rig.event(|m, env| m.services.unbind_service(env, caller, connection)).unwrap();
        }
    }

    fn release(&mut self, caller: &Caller, provider: &ContentProviderProxy) {
        if self.is_live(caller) {
            self.rig.event(|m, env| m.providers.release_content_provider(env, caller, provider));
        }
    }

    /// Notes which providers are to be published, and which have been handed out.
    fn catch_up(&mut self) {
        for (process, call) in std::mem::take(&mut self.rig.sent) {
            let infos = match call {
                AppCall::BindApplication(data) => data.providers,
                AppCall::InstallProvider { info, .. } => vec![info],
                _ => continue,
            };
            self.unpublished.entry(process.unwrap()).or_default().extend(infos);
        }
        for (caller, ticket) in std::mem::take(&mut self.asked) {
            match self.rig.answers.remove(&ticket) {
                Some(Ok(Answer::Provider(Some(holder)))) => {
                    self.used.push((caller, holder.provider))
                }
                Some(_) => {}
                None => self.asked.push((caller, ticket)),
            }
        }
    }

    /// False if the process has nothing to publish.
    fn publish(&mut self, process: ProcId) -> bool {
        self.catch_up();
        let Some((infos, caller)) = self.unpublished.remove(&process).zip(self.rig.caller(process))
        else {
            return false;
        };
        for info in infos {
            let provider = ContentProviderProxy::from_binder(Binder::token());
            self.hosts.insert(provider.as_binder().clone(), process);
            let holders = vec![ProviderHolder { info, provider, non_exhaustive: () }];
            let rig = &mut self.rig;
            rig.event(|m, env| m.providers.publish_content_providers(env, &caller, holders))
                .unwrap();
        }
        true
    }

    fn rest(&mut self) {
        self.rig.run();
        while self.rig.unexited().into_iter().any(|process| self.publish(process)) {
            self.rig.run();
        }
        self.catch_up();
    }

    /// Every rank, after a check that following the changes gave what a fresh look gives.
    fn ranks(&mut self) -> BTreeMap<ProcId, Importance> {
        self.rig.event(|manager, env| {
            manager.update_ranks(env, None);
            let ranks = env.processes.iter().map(|it| (it.id, env.processes.links.rank(it.id)));
            let ranks: BTreeMap<_, _> = ranks.collect();
            assert_eq!(ranks, manager.ranks_from_scratch(env));
            ranks
        })
    }

    fn check_ranks(&mut self) {
        // A kill can leave others cached.
        let ranks = loop {
            let (ranks, exits) = (self.ranks(), self.rig.exits.len());
            self.rig.event(Manager::adjust);
            if self.rig.exits.len() == exits {
                break ranks;
            }
        };
        assert!(ranks.values().filter(|rank| **rank == Importance::Cached).count() <= CACHED_LIMIT);

        let Rig { manager, shared, scores, .. } = &self.rig;
        for process in shared.processes.iter() {
            let told = scores.iter().rfind(|(pid, _)| Some(*pid) == process.pid).map(|it| it.1);
            assert_eq!(told, Some(manager.ranking.oom_adj(&shared.processes, process.id)));
        }
        for (client, provider) in &self.used {
            let host = ranks.get(&self.hosts[provider.as_binder()]);
            if let Some((client, host)) = ranks.get(&client.process.unwrap()).zip(host) {
                assert!(*host >= Importance::Foreground.min(*client));
            }
        }
    }

    /// Each process takes one byte.
    fn check_kills(&mut self, bytes: u64, reach: Importance) {
        let (ranks, before) = (self.ranks(), self.rig.exits.len());
        let usage = ranks.keys().map(|id| (*id, 1)).collect();
        let shortage = Shortage { bytes, reach, why: String::new() };
        self.rig.event(|manager, env| manager.relieve(env, &shortage, &usage));

        let mut expected: Vec<_> = ranks.values().filter(|rank| **rank <= reach).collect();
        expected.sort();
        expected.truncate(bytes.try_into().unwrap());
        let killed =
            self.rig.exits[before..].iter().filter(|it| it.reason == ExitReason::LOW_MEMORY);
        let killed: Vec<_> = killed.map(|exit| exit.oom_adj).collect();
        assert_eq!(killed, expected.iter().map(|rank| rank.oom_adj()).collect::<Vec<_>>());
    }

    /// With every binding and provider let go, no process holds up another.
    fn check_no_link_is_left(&mut self) {
        self.rest();
        for (caller, connection) in std::mem::take(&mut self.connections) {
            self.unbind(&caller, &connection);
        }
        for (caller, provider) in std::mem::take(&mut self.used) {
            self.release(&caller, &provider);
        }
        let table = &self.rig.shared.processes;
        for high in table.iter().map(|process| process.id) {
            let own = |id| if id == high { Importance::Persistent } else { Importance::Cached };
            let ranks = table.links.ranks_from_scratch(own);
            assert!(ranks.into_iter().all(|(id, rank)| rank == own(id)), "{:#?}", table.links);
        }
    }
}

fn play(has_persistent: bool, steps: Vec<Step>) -> World {
    let mut world = World::new(has_persistent);
    for step in steps {
        world.take(step);
        world.catch_up();
    }
    world.check_ranks();
    world.check_no_link_is_left();
    world
}

#[test]
fn ranks_are_right_kills_are_in_order_each_end_is_recorded_and_nothing_is_left() {
    check_cases(200, steps(), |steps| {
        let rig = &mut play(false, steps).rig;
        PACKAGES.iter().for_each(|package| _ = rig.force_stop(package));
        rig.run();
        let table = &rig.shared.processes;
        assert!(table.links.is_empty() && table.isolated.is_empty(), "{table:#?}");
        assert!(rig.manager.ranking.is_empty(), "{:#?}", rig.manager.ranking);

        let mut ended: Vec<_> = rig.exits.iter().map(|exit| exit.pid).collect();
        ended.sort_unstable();
        assert_eq!(ended, (101..).take(table.last_id.try_into().unwrap()).collect::<Vec<i32>>());
        rig.assert_nothing_left();
    });
}

#[test]
fn a_persistent_app_is_back_within_a_minute_and_is_never_killed_for_memory_or_a_hang() {
    check_cases(100, steps(), |steps| {
        let mut world = play(true, steps);
        let is_up = |world: &World| world.rig.shared.processes.iter().any(|it| it.is_persistent());
        for _ in 0..=60 {
            if !is_up(&world) {
                world.rig.advance(Duration::from_secs(1));
                world.rest();
            }
        }
        assert!(is_up(&world));
        let is_its = |name: &str, uid| name == KEPT && !bindery_proto::user::is_isolated(uid);
        for exit in world.rig.exits.iter().filter(|exit| is_its(&exit.process_name, exit.uid)) {
            let judged = [ExitReason::LOW_MEMORY, ExitReason::ANR, ExitReason::OTHER];
            assert!(!judged.contains(&exit.reason), "{exit:?}");
        }
    });
}
