//! The clients' side of bindings: whose connection is bound to what, and what it has been told.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use bindery_binder::{Binder, Exception};
use bindery_proto::app::ConnectionEvent;
use bindery_proto::{BindFlags, ComponentName, FilterKey};

use super::ServiceId;
use crate::manager::processes::LinkId;
use crate::manager::{Caller, Charge, ClientCall, Effect, Env, ProcId, index};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct BindingId(u64);

impl BindingId {
    pub(super) fn link(self) -> LinkId {
        LinkId::Binding(self.0)
    }
}

/// One bindService.
#[derive(Debug)]
pub(super) struct Binding {
    pub(super) connection: Binder,
    pub(super) service: ServiceId,
    pub(super) intent: Arc<FilterKey>,
    pub(super) flags: BindFlags,
    pub(super) charge: Charge,
    /// The activity that it was made for, and ends with.
    pub(super) activity: Option<Binder>,
}

impl Binding {
    /// Whether it keeps its service alive.
    pub(super) fn is_keeper(&self) -> bool {
        self.flags.contains(BindFlags::AUTO_CREATE)
    }

    fn is_like(&self, other: &Self) -> bool {
        (self.service, self.flags, &self.activity) == (other.service, other.flags, &other.activity)
            && Arc::ptr_eq(&self.intent, &other.intent)
    }
}

#[derive(Debug)]
struct Connection {
    process: Option<ProcId>,
    bindings: BTreeSet<BindingId>,
    /// What it last heard that each service's onBind returned.
    heard: HashMap<ServiceId, Option<Binder>>,
}

#[derive(Debug, Default)]
pub(super) struct Connections {
    connections: HashMap<Binder, Connection>,
    bindings: BTreeMap<BindingId, Binding>,
    by_process: HashMap<ProcId, BTreeSet<BindingId>>,
    by_activity: HashMap<Binder, BTreeSet<BindingId>>,
    last_id: u64,
}

impl Connections {
    /// Refuses a connection that somebody else has bound.
    pub(super) fn check_owner(&self, caller: &Caller, binder: &Binder) -> Result<(), Exception> {
        match self.connections.get(binder) {
            Some(connection) if connection.process != caller.process => Err(Exception::security(
                format!("Permission Denial: the service connection does not belong to {caller}"),
            )),
            _ => Ok(()),
        }
    }

    /// None if the very same binding exists already.
    pub(super) fn add(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        binding: Binding,
    ) -> Option<BindingId> {
        let connection = self.connections.entry(binding.connection.clone()).or_insert_with(|| {
            if caller.process.is_none() {
                env.emit(Effect::Watch(binding.connection.clone()));
            }
            let (bindings, heard) = Default::default();
            Connection { process: caller.process, bindings, heard }
        });
        let mut others = connection.bindings.iter().filter_map(|id| self.bindings.get(id));
        if others.any(|other| other.is_like(&binding)) {
            return None;
        }
        self.last_id += 1;
        let id = BindingId(self.last_id);
        connection.bindings.insert(id);
        if let Some(process) = caller.process {
            self.by_process.entry(process).or_default().insert(id);
        }
        if let Some(activity) = &binding.activity {
            self.by_activity.entry(activity.clone()).or_default().insert(id);
        }
        self.bindings.insert(id, binding);
        Some(id)
    }

    pub(super) fn remove(&mut self, env: &mut Env, id: BindingId) -> Option<Binding> {
        let binding = self.bindings.remove(&id)?;
        env.processes.links.remove(&id.link());
        let connection = self.connections.get_mut(&binding.connection)?;
        connection.bindings.remove(&id);
        if let Some(process) = connection.process {
            index::remove(&mut self.by_process, &process, &id);
        }
        if let Some(activity) = &binding.activity {
            index::remove(&mut self.by_activity, activity, &id);
        }
        let mut others = connection.bindings.iter().filter_map(|id| self.bindings.get(id));
        if !others.any(|other| other.service == binding.service) {
            connection.heard.remove(&binding.service);
        }
        if connection.bindings.is_empty() {
            if connection.process.is_none() {
                env.emit(Effect::Unwatch(binding.connection.clone()));
            }
            self.connections.remove(&binding.connection);
            index::shrink(&mut self.connections);
        }
        Some(binding)
    }

    pub(super) fn of_connection(&self, binder: &Binder) -> Vec<BindingId> {
        let connection = self.connections.get(binder);
        connection.into_iter().flat_map(|connection| &connection.bindings).copied().collect()
    }

    pub(super) fn of_process(&self, process: ProcId) -> Vec<BindingId> {
        self.by_process.get(&process).into_iter().flatten().copied().collect()
    }

    pub(super) fn of_activity(&self, token: &Binder) -> Vec<BindingId> {
        self.by_activity.get(token).into_iter().flatten().copied().collect()
    }

    /// A binding, and the process of its client unless that is a plain program.
    pub(super) fn get(&self, id: BindingId) -> Option<(&Binding, Option<ProcId>)> {
        let binding = self.bindings.get(&id)?;
        Some((binding, self.connections.get(&binding.connection)?.process))
    }

    /// Tells a client what onBind returned, unless it knows.
    pub(super) fn connect(
        &mut self,
        env: &mut Env,
        id: BindingId,
        name: &ComponentName,
        service: Option<&Binder>,
    ) {
        let service = service.cloned();
        if self.heard(id).is_some_and(|(heard, key)| heard.get(&key) == Some(&service)) {
            return;
        }
        self.disconnect(env, id, name);
        if let Some((heard, key)) = self.heard(id) {
            heard.insert(key, service.clone());
        }
        let event = match service {
            Some(_) => ConnectionEvent::CONNECTED,
            None => ConnectionEvent::NULL_BINDING,
        };
        self.tell(env, id, name, event, service);
    }

    /// Tells a client that the binder it has is of no more use, if it has one.
    pub(super) fn disconnect(&mut self, env: &mut Env, id: BindingId, name: &ComponentName) {
        if let Some(Some(_)) = self.heard(id).and_then(|(heard, key)| heard.remove(&key)) {
            self.tell(env, id, name, ConnectionEvent::DISCONNECTED, None);
        }
    }

    /// Ends a binding whose service is brought down. A connection hears of that once, with the
    /// last of its bindings to the service.
    pub(super) fn end(&mut self, env: &mut Env, id: BindingId, name: &ComponentName) {
        let Some(binding) = self.bindings.get(&id) else { return };
        let siblings = self.of_connection(&binding.connection);
        let siblings = siblings.iter().filter_map(|id| self.bindings.get(id));
        if siblings.filter(|other| other.service == binding.service).count() == 1 {
            self.disconnect(env, id, name);
            self.tell(env, id, name, ConnectionEvent::BINDING_DIED, None);
        }
        self.remove(env, id);
    }

    fn heard(
        &mut self,
        id: BindingId,
    ) -> Option<(&mut HashMap<ServiceId, Option<Binder>>, ServiceId)> {
        let binding = self.bindings.get(&id)?;
        Some((&mut self.connections.get_mut(&binding.connection)?.heard, binding.service))
    }

    fn tell(
        &self,
        env: &mut Env,
        id: BindingId,
        name: &ComponentName,
        event: ConnectionEvent,
        service: Option<Binder>,
    ) {
        if let Some((binding, process)) = self.get(id) {
            let (connection, name) = (binding.connection.clone(), name.clone());
            env.call_client(process, ClientCall::Connected { connection, name, event, service });
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.connections.is_empty()
            && self.bindings.is_empty()
            && self.by_process.is_empty()
            && self.by_activity.is_empty()
    }
}
