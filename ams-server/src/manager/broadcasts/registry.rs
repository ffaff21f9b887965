//! The receivers that were registered in code. One receiver may have several filters, and gets a
//! broadcast once however many of them match.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use bindery_binder::{Binder, Exception};
use bindery_proto::IntentFilter;
use bindery_proto::content::BroadcastDelivery;
use serde_json::{Value, json};

use super::{Broadcast, Guard, Target};
use crate::manager::processes::Processes;
use crate::manager::{
    Caller, Charge, ClientCall, Effect, Env, ProcId, SizedQuota, USER_ALL, UserId, index,
};
use crate::packages::IntentResolver;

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
    pub(super) fn wants(&self, broadcast: &Broadcast) -> bool {
        let Broadcast { intent, resolved_type, user, .. } = broadcast;
        intent.get_component().is_none()
            && intent.get_package().is_none_or(|package| self.package.as_deref() == Some(package))
            && (*user == self.user || *user == USER_ALL || self.user == USER_ALL)
            && self.filter.matches(intent, resolved_type.as_deref()).is_some()
    }

    pub(super) fn guard(&self) -> Guard<'_> {
        Guard {
            name: self.name(),
            uid: self.owner.uid,
            exported: self.exported,
            permission: self.sender_permission.as_deref(),
        }
    }

    fn charge(&self) -> Charge {
        Charge::new(self.owner.uid, &self.filter).and(&self.sender_permission)
    }

    fn name(&self) -> &str {
        if self.owner.process.is_some() { &self.owner.name } else { "a plain program" }
    }
}

#[derive(Debug, Default)]
pub(super) struct Registry {
    registrations: BTreeMap<RegistrationId, (Binder, Registration)>,
    by_receiver: HashMap<Binder, BTreeSet<RegistrationId>>,
    by_process: HashMap<ProcId, BTreeSet<RegistrationId>>,
    resolver: IntentResolver<RegistrationId>,
    quota: SizedQuota,
    last_id: u64,
}

impl Registry {
    fn of_receiver(&self, receiver: &Binder) -> impl Iterator<Item = &Registration> {
        let ids = self.by_receiver.get(receiver).into_iter().flatten();
        ids.filter_map(|id| Some(&self.registrations.get(id)?.1))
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
        let charge = registration.charge();
        self.quota.check(env, charge, "registered receivers", env.limits.receivers)?;
        self.quota.add(charge);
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
        self.registrations.insert(id, (receiver.clone(), registration.clone()));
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
        let Some((receiver, registration)) = self.registrations.remove(&id) else { return };
        self.resolver.remove(&id, &registration.filter);
        self.quota.release(registration.charge());
        index::remove(&mut self.by_receiver, &receiver, &id);
        match registration.owner.process {
            Some(process) => index::remove(&mut self.by_process, &process, &id),
            None => env.emit(Effect::Unwatch(receiver)),
        }
    }

    /// The receivers of a broadcast with their priorities, highest and then oldest first.
    pub(super) fn matching(&self, broadcast: &Broadcast) -> Vec<(i32, Target)> {
        let mut found = Vec::new();
        for id in self.resolver.candidates(&broadcast.intent, broadcast.resolved_type.as_deref()) {
            if let Some((receiver, registration)) = self.registrations.get(id)
                && registration.wants(broadcast)
            {
                found.push((registration.filter.get_priority(), *id, receiver));
            }
        }
        found.sort_by_key(|(priority, id, _)| (Reverse(*priority), *id));
        let mut seen = HashSet::new();
        found.retain(|(_, _, receiver)| seen.insert(*receiver));
        found.into_iter().map(|(priority, id, _)| (priority, Target::Registered(id))).collect()
    }

    /// Sends a delivery, unless the receiver is gone or may not have it. Says who got it.
    pub(super) fn deliver(
        &self,
        env: &mut Env,
        id: RegistrationId,
        broadcast: &Broadcast,
        delivery: BroadcastDelivery,
    ) -> Option<(&Binder, &Registration)> {
        let (receiver, registration) = self.registrations.get(&id)?;
        let process = registration.owner.process;
        let alive = process.is_none_or(|process| env.processes.is_attached(process));
        if !alive || !broadcast.may_reach(env, &registration.guard()) {
            return None;
        }
        env.call_client(process, ClientCall::Receive { receiver: receiver.clone(), delivery });
        Some((receiver, registration))
    }

    pub(super) fn dump(&self, processes: &Processes) -> Value {
        let row = |(_, registration): &(Binder, Registration)| {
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
        self.registrations.is_empty()
            && self.by_receiver.is_empty()
            && self.by_process.is_empty()
            && self.quota.is_empty()
    }
}
