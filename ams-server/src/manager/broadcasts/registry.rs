//! The receivers that were registered in code. One receiver may have several filters, and gets a
//! broadcast once however many of them match.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use bindery_binder::{Binder, Exception};
use bindery_proto::IntentFilter;
use log::Level;
use serde_json::{Value, json};

use super::{Broadcast, Guard, Match, Target};
use crate::manager::processes::Processes;
use crate::manager::{
    Caller, Charge, Cost, Effect, Env, Kind, ProcId, USER_ALL, Uid, UserId, Weigh, index,
};
use crate::packages::{IntentResolver, steps_to_match};

/// How many bytes may be compared to match one broadcast against one app's filters. Real filters
/// need a thousandth of this; a megabyte of patterns against a megabyte of URI would take hours.
const MAX_MATCHING_WORK: usize = 16 << 20;

/// Bounds what each app's filters can cost in one event.
#[derive(Debug, Default)]
pub(super) struct MatchingBudget(HashMap<Uid, usize>);

impl MatchingBudget {
    /// Whether the receiver wants the broadcast. It does not if that is too much work to find out.
    pub(super) fn matches(
        &mut self,
        env: &mut Env,
        registration: &Registration,
        broadcast: &Broadcast,
    ) -> bool {
        let (steps, app) =
            (steps_to_match(&registration.filter, broadcast.intent()), registration.owner.uid);
        let spent = self.0.entry(app).or_default();
        let before = std::mem::replace(spent, spent.saturating_add(steps));
        if *spent <= MAX_MATCHING_WORK {
            return registration.wants(broadcast);
        }
        if before <= MAX_MATCHING_WORK {
            let message = format!(
                "Passing over receivers of uid {app} for {}: matching their filters would compare \
                 more than {MAX_MATCHING_WORK} bytes",
                broadcast.describe()
            );
            env.log_about(app, Level::Warn, message);
        }
        false
    }
}

/// Names one filter of one receiver. Older ones are smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct RegistrationId(u64);

/// The arguments of registerReceiver.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Registration {
    pub(crate) owner: Caller,
    /// None for a plain program.
    pub(crate) package: Option<String>,
    pub(crate) filter: IntentFilter,
    pub(crate) sender_permission: Option<String>,
    pub(crate) exported: bool,
    pub(crate) user: UserId,
}

impl Registration {
    fn wants(&self, broadcast: &Broadcast) -> bool {
        let (intent, user) = (broadcast.intent(), broadcast.user());
        intent.get_component().is_none()
            && intent.get_package().is_none_or(|package| self.package.as_deref() == Some(package))
            && (user == self.user || user == USER_ALL || self.user == USER_ALL)
            && self.filter.matches(intent, broadcast.resolved_type.as_deref()).is_some()
    }

    pub(super) fn guard(&self) -> Guard<'_> {
        Guard {
            name: self.name(),
            uid: self.owner.uid,
            exported: self.exported,
            permission: self.sender_permission.as_deref(),
            is_registered: true,
        }
    }

    fn name(&self) -> &str {
        if self.owner.process.is_some() { &self.owner.name } else { "a plain program" }
    }
}

#[derive(Debug, Default)]
pub(super) struct Registry {
    registrations: BTreeMap<RegistrationId, (Binder, Registration, Charge)>,
    by_receiver: HashMap<Binder, BTreeSet<RegistrationId>>,
    by_process: HashMap<ProcId, BTreeSet<RegistrationId>>,
    resolver: IntentResolver<RegistrationId>,
    last_id: u64,
}

impl Registry {
    fn of_receiver(&self, receiver: &Binder) -> impl Iterator<Item = &Registration> {
        let ids = self.by_receiver.get(receiver).into_iter().flatten();
        ids.filter_map(|id| Some(&self.registrations.get(id)?.1))
    }

    pub(super) fn has_action(&self, action: &str) -> bool {
        self.resolver.has_action(action)
    }

    /// Refuses a receiver that somebody else has registered.
    pub(super) fn check_owner(&self, caller: &Caller, receiver: &Binder) -> Result<(), Exception> {
        match self.of_receiver(receiver).next() {
            Some(other) if other.owner.process != caller.process => Err(Exception::security(
                format!("Permission Denial: the receiver does not belong to {caller}"),
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn add(
        &mut self,
        env: &mut Env,
        receiver: &Binder,
        registration: &Registration,
    ) -> Result<(), Exception> {
        let owner = &registration.owner;
        self.check_owner(owner, receiver)?;
        if self.of_receiver(receiver).any(|other| other == registration) {
            return Ok(());
        }
        let bytes = registration.filter.weigh() + registration.sender_permission.weigh();
        let charge = env.charge(Cost::new(owner.uid, Kind::Receiver, bytes))?;
        self.last_id += 1;
        let id = RegistrationId(self.last_id);
        match owner.process {
            Some(process) => {
                self.by_process.entry(process).or_default().insert(id);
            }
            None => env.emit(Effect::Watch(receiver.clone())),
        }
        self.by_receiver.entry(receiver.clone()).or_default().insert(id);
        self.resolver.add(id, &registration.filter);
        self.registrations.insert(id, (receiver.clone(), registration.clone(), charge));
        Ok(())
    }

    pub(super) fn remove(&mut self, env: &mut Env, receiver: &Binder) {
        for id in self.by_receiver.remove(receiver).unwrap_or_default() {
            self.remove_one(env, id);
        }
    }

    pub(super) fn remove_process(&mut self, env: &mut Env, process: ProcId) {
        for id in self.by_process.remove(&process).unwrap_or_default() {
            self.remove_one(env, id);
        }
    }

    fn remove_one(&mut self, env: &mut Env, id: RegistrationId) {
        let Some((receiver, registration, _)) = self.registrations.remove(&id) else { return };
        self.resolver.remove(&id, &registration.filter);
        index::remove(&mut self.by_receiver, &receiver, &id);
        match registration.owner.process {
            Some(process) => index::remove(&mut self.by_process, &process, &id),
            None => env.emit(Effect::Unwatch(receiver)),
        }
    }

    /// The receivers of a broadcast, by priority and then oldest first.
    pub(super) fn matching(&self, env: &mut Env, broadcast: &Broadcast) -> Vec<Match> {
        let (mut found, mut budget) = (Vec::new(), MatchingBudget::default());
        for id in self.resolver.candidates(broadcast.intent(), broadcast.resolved_type.as_deref()) {
            if let Some((receiver, registration, _)) = self.registrations.get(id)
                && budget.matches(env, registration, broadcast)
            {
                let (priority, app) = (registration.filter.get_priority(), registration.owner.uid);
                found.push((receiver, Match { priority, app, target: Target::Registered(*id) }));
            }
        }
        // The candidates came oldest first, and the sort is stable.
        found.sort_by_key(|(_, it)| Reverse(it.priority));
        let mut seen = HashSet::new();
        found.into_iter().filter(|(receiver, _)| seen.insert(*receiver)).map(|(_, it)| it).collect()
    }

    /// The receiver, unless it is gone or may not have the broadcast.
    pub(super) fn admit(
        &self,
        env: &mut Env,
        id: RegistrationId,
        broadcast: &Broadcast,
    ) -> Option<(&Binder, &Registration)> {
        let (receiver, registration, _) = self.registrations.get(&id)?;
        let process = registration.owner.process;
        let alive = process.is_none_or(|process| env.processes.is_attached(process));
        (alive && broadcast.may_reach(env, &registration.guard()))
            .then_some((receiver, registration))
    }

    pub(super) fn dump(&self, processes: &Processes) -> Value {
        let row = |(_, registration, _): &(Binder, Registration, Charge)| {
            let process = registration.owner.process.and_then(|id| processes.get(id));
            json!({
                "process": process.map(|process| &process.name),
                "pid": registration.owner.pid,
                "package": registration.package,
                "actions": registration.filter.get_actions(),
                "priority": registration.filter.get_priority(),
                "permission": registration.sender_permission,
                "exported": registration.exported,
            })
        };
        self.registrations.values().map(row).collect()
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.registrations.is_empty() && self.by_receiver.is_empty() && self.by_process.is_empty()
    }
}
