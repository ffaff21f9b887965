//! The machine against simulated hosts: rules as tables, and invariants under random events.

mod random;
mod rules;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use bindery_binder::{Binder, Exception, Interface};
use bindery_proto::app::ApplicationThreadProxy;
use bindery_proto::app::i_activity_manager::ProviderHolder;
use bindery_proto::content::ContentProviderProxy;
use bindery_proto::content::pm::ProviderInfo;

use crate::manager::testing::exit_of;
use crate::manager::{
    Answer, AppCall, Caller, ClientCall, Effect, Env, Manager, ProcId, Shared, StartedBy, Ticket,
};
use crate::packages::Packages;

const HOST: &str = "org.host";
const CLIENT: &str = "org.client";

const MANIFESTS: [&str; 2] = [
    r#"<manifest package="org.host">
      <permission android:name="org.host.HELD"/>
      <application>
        <provider android:name=".Open" android:authorities="open;second" android:exported="true"/>
        <provider android:name=".Early" android:authorities="private" android:initOrder="5"/>
        <provider android:name=".Locked" android:authorities="locked" android:exported="true"
            android:readPermission="org.host.READ" android:writePermission="org.host.WRITE"
            android:process=":more"/>
        <provider android:name=".Half" android:authorities="half" android:exported="true"
            android:readPermission="org.host.READ" android:process=":more"/>
        <provider android:name=".Held" android:authorities="held" android:exported="true"
            android:permission="org.host.HELD" android:process=":more"/>
        <provider android:name=".Part" android:authorities="part" android:exported="true"
            android:permission="org.host.READ" android:process=":more">
          <path-permission android:pathPrefix="/public" android:readPermission="org.host.HELD"/>
        </provider>
      </application></manifest>"#,
    r#"<manifest package="org.client"><uses-permission android:name="org.host.HELD"/>
      <application>
        <provider android:name=".Own" android:authorities="own" android:exported="true"
            android:process=":own"/>
      </application></manifest>"#,
];

type Outcome = Result<Option<Box<ProviderHolder>>, Exception>;

struct World {
    manager: Manager,
    shared: Shared,
    packages: Packages,
    now: Instant,
    starting: BTreeSet<ProcId>,
    /// The attached processes, each with the providers that it has still to publish.
    running: BTreeMap<ProcId, Vec<ProviderInfo>>,
    /// The providers that live processes have published.
    published: Vec<(ProcId, ProviderHolder)>,
    tickets: u64,
    answers: BTreeMap<Ticket, Outcome>,
    changes: Vec<ClientCall>,
    watched: usize,
}

impl World {
    fn new() -> Self {
        World {
            manager: Manager::default(),
            shared: Shared::default(),
            packages: Packages::from_manifests(&MANIFESTS),
            now: Instant::now(),
            starting: BTreeSet::new(),
            running: BTreeMap::new(),
            published: Vec::new(),
            tickets: 0,
            answers: BTreeMap::new(),
            changes: Vec::new(),
            watched: 0,
        }
    }

    fn event<T>(&mut self, event: impl FnOnce(&mut Manager, &mut Env) -> T) -> T {
        let mut env = self.shared.env(self.now, &self.packages);
        let value = event(&mut self.manager, &mut env);
        self.manager.settle(&mut env);
        for effect in std::mem::take(&mut self.shared.effects) {
            match effect {
                Effect::StartProcess { process, .. } => {
                    self.starting.insert(process);
                }
                Effect::KillProcess(process) => self.exit(process, false),
                Effect::CallApp { process, call, .. } => self.receive(process, *call),
                Effect::CallClient(call, _) => self.changes.push(*call),
                Effect::Answer(ticket, Ok(Answer::Provider(found))) => self.note(ticket, Ok(found)),
                Effect::Answer(ticket, Err(why)) => self.note(ticket, Err(why)),
                Effect::Watch(_) => self.watched += 1,
                Effect::Unwatch(_) => self.watched -= 1,
                _ => {}
            }
        }
        value
    }

    fn receive(&mut self, process: ProcId, call: AppCall) {
        let Some(to_publish) = self.running.get_mut(&process) else { return };
        match call {
            AppCall::BindApplication(data) => to_publish.extend(data.providers),
            AppCall::InstallProvider { info, .. } => to_publish.push(info),
            AppCall::Client(call) => self.changes.push(call),
            _ => {}
        }
    }

    fn note(&mut self, ticket: Ticket, outcome: Outcome) {
        if let Ok(Some(holder)) = &outcome {
            assert!(self.published.iter().any(|(_, live)| live == &**holder), "a dead provider");
        }
        assert!(self.answers.insert(ticket, outcome).is_none(), "answered twice");
    }

    fn caller(&self, process: ProcId) -> Caller {
        let record = self.shared.processes.get(process).unwrap();
        Caller { pid: 7, ..Caller::app(record) }
    }

    /// The client package's main process, which is started if need be.
    fn client(&mut self) -> Caller {
        let application = self.packages.application_info(CLIENT, 0).unwrap();
        let process = self.event(|_, env| env.start_process(&application, CLIENT, StartedBy::User));
        let process = process.unwrap();
        self.attach(process);
        self.caller(process)
    }

    fn get(&mut self, caller: &Caller, authority: &str) -> Ticket {
        self.tickets += 1;
        let ticket = Ticket(self.tickets);
        self.event(|it, env| it.providers.get_content_provider(env, caller, authority, 0, ticket));
        ticket
    }

    /// The one process that is starting.
    fn newcomer(&self) -> ProcId {
        assert_eq!(self.starting.len(), 1);
        *self.starting.first().unwrap()
    }

    fn attach(&mut self, process: ProcId) {
        if self.starting.remove(&process) {
            self.running.insert(process, Vec::new());
            let thread = ApplicationThreadProxy::from_binder(Binder::token());
            self.event(|manager, env| manager.attach_application(env, process, thread)).unwrap();
        }
    }

    fn publish(&mut self, process: ProcId) {
        let Some(infos) = self.running.get_mut(&process).map(std::mem::take) else { return };
        let create = |info| ProviderHolder {
            info,
            provider: ContentProviderProxy::from_binder(Binder::token()),
            non_exhaustive: (),
        };
        let holders: Vec<_> = infos.into_iter().map(create).collect();
        self.published.extend(holders.iter().map(|holder| (process, holder.clone())));
        let caller = self.caller(process);
        self.event(|it, env| it.providers.publish_content_providers(env, &caller, holders))
            .unwrap();
    }

    /// Lets every process attach and publish.
    fn run(&mut self) {
        for process in self.processes() {
            self.attach(process);
            self.publish(process);
        }
    }

    fn processes(&self) -> Vec<ProcId> {
        self.running.keys().chain(&self.starting).copied().collect()
    }

    fn exit(&mut self, process: ProcId, crashed: bool) {
        self.starting.remove(&process);
        self.running.remove(&process);
        self.published.retain(|(host, _)| *host != process);
        self.event(|_, env| env.process_exited(process, exit_of(crashed)));
    }

    fn force_stop(&mut self, package: &str) {
        self.event(|manager, env| manager.stop_package(env, package, 0, Ticket(u64::MAX)));
    }

    fn time_out(&mut self) {
        if let Some(due) = self.shared.timers.next_due() {
            self.now = self.now.max(due);
            self.event(|manager, env| manager.fire_timer(env));
        }
    }

    fn provider(&self, ticket: Ticket) -> &ProviderHolder {
        self.answers[&ticket].as_ref().unwrap().as_ref().unwrap()
    }

    fn error(&self, ticket: Ticket) -> &str {
        self.answers[&ticket].as_ref().unwrap_err().message()
    }
}
