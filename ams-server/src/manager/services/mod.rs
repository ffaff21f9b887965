//! Services: started, bound or both.
//!
//! A record exists while its service is needed or has clients waiting for it. Bringing a service
//! down ends the record, so whatever its process still says of that token is ignored, and a later
//! start makes a new record with a new token and start ids from 1.
//!
//! Another app has only a few callbacks in a process at a time. Beyond those its starts are *held*,
//! its onBind and onUnbind are *postponed*, and a service that it no longer needs stays up, until
//! the process has answered. So a flood delays nobody but its sender.

mod bindings;
mod connections;
mod executing;
mod foreground;
mod jobs;
mod lifecycle;
mod links;
mod restart;
mod starts;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Instant;

use bindery_binder::{Binder, Exception};
use bindery_proto::content::pm::{ApplicationInfo, ServiceInfo};
use bindery_proto::{ComponentName, FilterKey, Intent};
use serde_json::{Value, json};

pub(crate) use self::bindings::BindRequest;
use self::bindings::IntentBinding;
use self::connections::Connections;
use self::executing::Executing;
use self::foreground::Standing;
pub(crate) use self::jobs::Hold;
use self::restart::Backoff;
use self::starts::Starts;
use super::jobs::RunId;
use super::processes::Processes;
use super::{Caller, Env, Importance, ProcId, Uid, UserId};
use crate::packages::Denial;

/// What the services wait for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Timer {
    /// The oldest unanswered callback of a process.
    Executing(ProcId),
    Restart(ServiceId),
    /// The time that a service has to enter the foreground.
    Promise(ServiceId),
}

/// Names one record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ServiceId(u64);

/// The service that a caller means.
#[derive(Clone, Debug)]
pub(crate) struct ServiceIntent {
    pub(crate) intent: Intent,
    pub(crate) resolved_type: Option<String>,
    pub(crate) user: UserId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// Nothing needs it, but clients without AUTO_CREATE wait for it.
    Down,
    /// Its process has not attached yet.
    Launching(ProcId),
    /// It has been told to create itself.
    Running(ProcId),
    /// Its process died, and it comes back at this time.
    Restarting(Instant),
}

impl State {
    fn host(self) -> Option<ProcId> {
        match self {
            Self::Launching(host) | Self::Running(host) => Some(host),
            Self::Down | Self::Restarting(_) => None,
        }
    }
}

#[derive(Debug)]
struct ServiceRecord {
    token: Binder,
    info: ServiceInfo,
    application: ApplicationInfo,
    user: UserId,
    state: State,
    /// Whether onCreate has returned in the current process.
    created: bool,
    /// Whether the latest request came from the foreground, which shortens the deadline.
    foreground: bool,
    /// Who made that request, and so has caused the onCreate or onDestroy that follows.
    requester: Uid,
    standing: Standing,
    starts: Starts,
    intents: BTreeMap<Arc<FilterKey>, IntentBinding>,
    /// The intents whose next callback waits until an app has room, by that app and in order.
    postponed: BTreeMap<(Uid, u64), Arc<FilterKey>>,
    /// How many of its bindings have AUTO_CREATE.
    keepers: usize,
    /// The runs of jobs that it is up for.
    jobs: BTreeSet<RunId>,
    backoff: Backoff,
}

impl ServiceRecord {
    fn name(&self) -> &ComponentName {
        &self.info.component.name
    }

    fn is_needed(&self) -> bool {
        self.starts.requested || self.starts.has_held() || self.keepers > 0 || !self.jobs.is_empty()
    }

    fn has_clients(&self) -> bool {
        self.intents.values().any(|binding| !binding.clients.is_empty())
    }
}

/// All services, and all bindings to them.
#[derive(Debug, Default)]
pub(crate) struct Services {
    records: BTreeMap<ServiceId, ServiceRecord>,
    by_name: HashMap<(ComponentName, UserId), ServiceId>,
    by_token: HashMap<Binder, ServiceId>,
    by_host: HashMap<ProcId, BTreeSet<ServiceId>>,
    restarts: BTreeSet<(Instant, ServiceId)>,
    connections: Connections,
    executing: Executing,
    last_id: u64,
}

impl Services {
    pub(crate) fn on_timer(&mut self, env: &mut Env, timer: Timer) {
        match timer {
            Timer::Executing(process) => self.executing.timed_out(env, process),
            Timer::Restart(id) => self.restart(env, id),
            Timer::Promise(id) => self.promise_broken(env, id),
        }
    }

    /// Finds the service that an intent names, and checks that the caller may reach it. `denied`
    /// words the refusal, given the permission that is missing.
    fn resolve<'a>(
        env: &Env<'a>,
        caller: &Caller,
        target: &ServiceIntent,
        denied: impl FnOnce(String) -> String,
    ) -> Result<Option<&'a ServiceInfo>, Exception> {
        let ServiceIntent { intent, resolved_type, user } = target;
        if intent.get_component().is_none() && intent.get_package().is_none() {
            let message = format!("Service Intent must be explicit: {intent}");
            return Err(Exception::illegal_argument(message));
        }
        let Some(info) = env.packages.resolve_service(intent, resolved_type.as_deref(), *user)
        else {
            return Ok(None);
        };
        match env.packages.check_component_access(caller.uid, &info.component, *user) {
            Ok(()) => Ok(Some(info)),
            Err(Denial::Requires(permission)) => Err(Exception::security(denied(permission))),
            Err(other) => Err(Exception::security(denied(other.to_string()))),
        }
    }

    fn find(&self, info: &ServiceInfo, user: UserId) -> Option<ServiceId> {
        self.by_name.get(&(info.component.name.clone(), user)).copied()
    }

    /// The service's record, which is made if need be. A new one is down: the caller must give
    /// it a reason to exist.
    fn record_for(
        &mut self,
        info: &ServiceInfo,
        application: ApplicationInfo,
        user: UserId,
    ) -> ServiceId {
        if let Some(id) = self.find(info, user) {
            return id;
        }
        self.last_id += 1;
        let id = ServiceId(self.last_id);
        let record = ServiceRecord {
            token: Binder::token(),
            info: info.clone(),
            requester: application.uid,
            application,
            user,
            state: State::Down,
            created: false,
            foreground: false,
            standing: Standing::default(),
            starts: Starts::default(),
            intents: BTreeMap::new(),
            postponed: BTreeMap::new(),
            keepers: 0,
            jobs: BTreeSet::new(),
            backoff: Backoff::default(),
        };
        self.by_name.insert((record.name().clone(), user), id);
        self.by_token.insert(record.token.clone(), id);
        self.records.insert(id, record);
        id
    }

    /// The record behind a token, if the caller is the process that runs it.
    fn hosted_by(&self, caller: &Caller, token: &Binder) -> Option<ServiceId> {
        let id = *self.by_token.get(token)?;
        (self.records.get(&id)?.state == State::Running(caller.process?)).then_some(id)
    }

    /// Changes a record's state, and with it the indexes and the restart timer.
    fn set_state(&mut self, env: &mut Env, id: ServiceId, state: State) {
        let Some(record) = self.records.get_mut(&id) else { return };
        let old = std::mem::replace(&mut record.state, state);
        record.standing.follow(env, id, old);
        let timer = super::Timer::Services(Timer::Restart(id));
        if let Some(host) = old.host() {
            super::index::remove(&mut self.by_host, &host, &id);
        }
        if let State::Restarting(due) = old {
            self.restarts.remove(&(due, id));
            env.cancel_timer(timer);
        }
        if let Some(host) = state.host() {
            self.by_host.entry(host).or_default().insert(id);
        }
        if let State::Restarting(due) = state {
            self.restarts.insert((due, id));
            env.set_timer(timer, due - env.now);
        }
        if old.host() != state.host() {
            old.host().into_iter().for_each(|host| env.processes.touch(host));
            self.link_clients(env, id);
        }
    }

    fn hosted_in(&self, process: ProcId) -> Vec<ServiceId> {
        self.by_host.get(&process).into_iter().flatten().copied().collect()
    }

    fn of_package(&self, package: &str, user: UserId) -> Vec<ServiceId> {
        let belongs = |record: &ServiceRecord| {
            record.user == user && record.application.package_name == package
        };
        self.records.iter().filter(|(_, record)| belongs(record)).map(|(id, _)| *id).collect()
    }

    /// The process and token of a service that is running.
    pub(crate) fn instance(&self, name: &ComponentName, user: UserId) -> Option<(ProcId, Binder)> {
        let record = self.records.get(self.by_name.get(&(name.clone(), user))?)?;
        match record.state {
            State::Running(host) => Some((host, record.token.clone())),
            _ => None,
        }
    }

    /// Whether one of the process's service callbacks is running.
    pub(crate) fn is_executing(&self, process: ProcId) -> bool {
        self.executing.is_busy(process)
    }

    /// How many callbacks each app has caused that the process has not answered, or been sent.
    pub(crate) fn backlog(&self, process: ProcId) -> BTreeMap<Uid, usize> {
        let mut counts = self.executing.by_cause(process);
        for record in self.hosted_in(process).iter().filter_map(|id| self.records.get(id)) {
            for app in record.starts.held_senders().chain(record.postponed.keys().map(|it| it.0)) {
                *counts.entry(app).or_default() += 1;
            }
        }
        counts
    }

    /// What its started, foreground and job services make a process worth.
    pub(crate) fn importance(&self, process: ProcId) -> Importance {
        let of_service = |id| match self.records.get(&id) {
            Some(record) if record.standing.is_foreground() => Importance::Perceptible,
            Some(record) if !record.jobs.is_empty() => Importance::PerceptibleLow,
            Some(record) if record.starts.requested => Importance::Service,
            _ => Importance::Cached,
        };
        self.hosted_in(process).into_iter().map(of_service).max().unwrap_or(Importance::Cached)
    }

    /// A service that waits out its restart delay is not under way: the delay has no upper bound.
    pub(crate) fn under_way(&self, what: &mut Vec<String>) {
        self.executing.under_way(what);
    }

    pub(crate) fn dump(&self, processes: &Processes, now: Instant) -> Value {
        let row = |record: &ServiceRecord| {
            let (state, restart_in) = match record.state {
                State::Down => ("down", None),
                State::Launching(_) => ("launching", None),
                State::Running(_) => ("running", None),
                State::Restarting(due) => ("restarting", Some((due - now).as_millis())),
            };
            json!({
                "component": record.name().to_string(),
                "user": record.user,
                "process": record.info.component.process_name,
                "pid": record.state.host().and_then(|host| processes.get(host)?.pid),
                "state": state,
                "started": record.starts.requested,
                "foreground": record.standing.is_foreground(),
                "last_start_id": record.starts.last_id,
                "crashes": record.backoff.crashes,
                "restart_in_ms": restart_in,
                "bindings": self.dump_bindings(record, processes),
            })
        };
        self.records.values().map(row).collect()
    }

    #[cfg(test)]
    pub(crate) fn is_empty(&self) -> bool {
        self.records.is_empty()
            && self.by_name.is_empty()
            && self.by_token.is_empty()
            && self.by_host.is_empty()
            && self.restarts.is_empty()
            && self.connections.is_empty()
            && self.executing.is_empty()
    }
}
