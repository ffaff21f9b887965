//! The services' side of bindings: onBind, onUnbind and onRebind, once per distinct intent.
//!
//! A client may come while onUnbind is still running. It is connected at once with the cached
//! binder, and onRebind follows if onUnbind turns out to ask for it.
//!
//! An intent is kept at the expense of the first of its clients. When the last has gone, what
//! onBind returned is remembered only while that app's account has little of the kind: forgetting
//! it costs no more than another onBind.

use std::collections::BTreeSet;
use std::sync::Arc;

use bindery_binder::{Binder, Exception};
use bindery_proto::user::{ROOT_UID, user_id};
use bindery_proto::{BindFlags, FilterKey, Intent};
use serde_json::{Value, json};

use super::connections::{Binding, BindingId};
use super::executing::{Callback, Work};
use super::{ServiceId, ServiceIntent, ServiceRecord, Services, State};
use crate::manager::processes::Processes;
use crate::manager::{AppCall, Caller, Charge, Cost, Env, Kind, ProcId, Uid, Weigh, weigh_filter};

/// Ended bindings may take one part in this many of an app's account.
const ENDED_FRACTION: usize = 16;
/// What they may take of an app that has been force-stopped: a handful of ordinary intents.
pub(super) const ENDED_BYTES_WHEN_STOPPED: usize = 16 << 10;

/// The arguments of bindService.
#[derive(Clone, Debug)]
pub(crate) struct BindRequest {
    pub(crate) target: ServiceIntent,
    pub(crate) connection: Binder,
    pub(crate) flags: BindFlags,
    pub(crate) activity: Option<Binder>,
}

/// What the current instance of a service has been told about one intent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Unasked,
    /// It has had onBind or onRebind, and is owed onUnbind.
    Bound,
    /// onUnbind has not returned yet.
    Unbinding,
    WantsRebind,
    /// onUnbind returned false: it hears no more of this intent.
    Closed,
}

/// One of the filter-distinct intents that a service is bound with.
#[derive(Debug)]
pub(super) struct IntentBinding {
    intent: Intent,
    phase: Phase,
    /// What onBind returned, once it has.
    published: Option<Option<Binder>>,
    pub(super) clients: BTreeSet<BindingId>,
    charge: Arc<Charge>,
    /// Its key among the postponed, if it is there.
    postponed: Option<(Uid, u64)>,
}

impl IntentBinding {
    /// Whether it is only remembered, at this app's expense.
    pub(super) fn has_ended_for(&self, app: Uid) -> bool {
        self.charge.kind() == Kind::EndedBinding && self.charge.payer() == app
    }

    /// Pays for being remembered with no client. False if it is to be forgotten.
    fn remember(&mut self, env: &Env) -> bool {
        let app = self.charge.payer();
        if self.has_ended_for(app) {
            return true;
        }
        let bytes = 2 * weigh_filter(&self.intent);
        let ended =
            env.accounts.bytes_of(app, Kind::EndedBinding) + bytes + Kind::EndedBinding.overhead();
        let stays = ended <= room_for_ended(env, app);
        if stays {
            self.charge = Arc::new(env.accounts.impose(Cost::new(app, Kind::EndedBinding, bytes)));
        }
        stays
    }
}

/// The bytes that an app's ended bindings may take.
fn room_for_ended(env: &Env, app: Uid) -> usize {
    let room = env.limits.held_bytes / ENDED_FRACTION;
    let packages = env.packages.packages_for_uid(app);
    let is_in_use = |package: &String| !env.packages.is_stopped(package, user_id(app));
    if app == ROOT_UID || packages.iter().any(is_in_use) {
        room
    } else if packages.is_empty() {
        0
    } else {
        room.min(ENDED_BYTES_WHEN_STOPPED)
    }
}

impl ServiceRecord {
    fn forget_intent(&mut self, key: &FilterKey) {
        if let Some(slot) = self.intents.remove(key).and_then(|bound| bound.postponed) {
            self.postponed.remove(&slot);
        }
    }
}

impl Services {
    /// False if there is no such service. `foreground` is whether the caller is.
    pub(crate) fn bind_service(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        request: BindRequest,
        foreground: bool,
    ) -> Result<bool, Exception> {
        let BindRequest { mut target, connection, flags, activity } = request;
        target.intent.extras_mut().pack();
        let intent = &target.intent;
        let denied = |_| format!("Not allowed to bind to service {intent}");
        let Some(info) = Self::resolve(env, caller, &target, denied)? else { return Ok(false) };
        let package = info.component.name.package();
        let Some(application) = env.packages.application_info(package, target.user) else {
            return Ok(false);
        };
        self.connections.check_owner(caller, &connection)?;
        let client = caller.payer;
        let charge = env.charge(Cost::new(client, Kind::Binding, 0))?;
        // Its key is one copy of the filter, and the call that delivers it has another.
        let cost = Cost::new(client, Kind::Content, intent.weigh() + 2 * weigh_filter(intent));
        let content = Arc::new(env.charge(cost.waiting_for(application.uid))?);
        let auto_create = flags.contains(BindFlags::AUTO_CREATE);
        let record = self.find(info, target.user).and_then(|id| self.records.get(&id));
        let is_up = record.is_some_and(|record| record.state.host().is_some());
        let host = (auto_create || is_up).then(|| self.find_host(env, caller, info, &application));
        let host = host.transpose().map_err(|why| {
            Exception::illegal_state(format!("Unable to bind to service {intent}: {why}"))
        })?;

        let service = self.record_for(info, application, target.user);
        let key = Arc::new(intent.filter_key());
        let known = self.records.get(&service).and_then(|it| it.intents.get_key_value(&key));
        let key = known.map_or(key, |(known, _)| Arc::clone(known));
        let binding = Binding { connection, service, intent: key.clone(), flags, charge, activity };
        if let Some(id) = self.connections.add(env, caller, binding)
            && let Some(record) = self.records.get_mut(&service)
        {
            (record.foreground, record.requester) = (foreground, client);
            record.keepers += usize::from(auto_create);
            let bound = record.intents.entry(key.clone()).or_insert_with(|| IntentBinding {
                intent: target.intent,
                phase: Phase::Unasked,
                published: None,
                clients: BTreeSet::new(),
                charge: Arc::clone(&content),
                postponed: None,
            });
            if bound.clients.is_empty() && bound.intent.get_extras().is_empty() {
                bound.charge = content;
            }
            bound.clients.insert(id);
            if let Some(binder) = &bound.published {
                self.connections.connect(env, id, &info.component.name, binder.as_ref());
            }
            self.link(env, id);
        }
        if let Some(host) = host {
            self.bring_up(env, service, host);
        }
        self.update_intent(env, service, &key, client);
        Ok(true)
    }

    /// False if the connection has no bindings.
    pub(crate) fn unbind_service(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        connection: &Binder,
    ) -> Result<bool, Exception> {
        self.connections.check_owner(caller, connection)?;
        let bindings = self.connections.of_connection(connection);
        self.unbind(env, &bindings);
        Ok(!bindings.is_empty())
    }

    /// The plain program that owned this connection has died.
    pub(crate) fn on_binder_died(&mut self, env: &mut Env, connection: &Binder) {
        self.unbind(env, &self.connections.of_connection(connection));
    }

    pub(crate) fn on_activity_gone(&mut self, env: &mut Env, token: &Binder) {
        self.unbind(env, &self.connections.of_activity(token));
    }

    pub(super) fn unbind_process(&mut self, env: &mut Env, process: ProcId) {
        self.unbind(env, &self.connections.of_process(process));
    }

    /// All of the bindings go before any service does, or those still to go would hear of it.
    fn unbind(&mut self, env: &mut Env, bindings: &[BindingId]) {
        let mut services = BTreeSet::new();
        for id in bindings {
            let Some(binding) = self.connections.remove(env, *id) else { continue };
            let Some(record) = self.records.get_mut(&binding.service) else { continue };
            record.keepers = record.keepers.saturating_sub(binding.is_keeper().into());
            record.requester = binding.charge.payer();
            if let Some(bound) = record.intents.get_mut(&binding.intent) {
                bound.clients.remove(id);
            }
            self.update_intent(env, binding.service, &binding.intent, binding.charge.payer());
            services.insert(binding.service);
        }
        for service in services {
            self.bring_down_if_unneeded(env, service);
        }
    }

    /// What onBind returned.
    pub(crate) fn publish_service(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        intent: &Intent,
        service: Option<Binder>,
    ) {
        let record = self.hosted_by(caller, token).and_then(|id| self.records.get_mut(&id));
        let Some(record) = record else { return };
        let Some(bound) = record.intents.get_mut(&intent.filter_key()) else { return };
        if bound.phase == Phase::Unasked || bound.published.is_some() {
            return;
        }
        for client in &bound.clients {
            self.connections.connect(env, *client, &record.info.component.name, service.as_ref());
        }
        bound.published = Some(service);
    }

    /// What onUnbind returned.
    pub(crate) fn unbind_finished(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        intent: &Intent,
        wants_rebind: bool,
    ) {
        let Some(id) = self.hosted_by(caller, token) else { return };
        let key = intent.filter_key();
        let bound = self.records.get_mut(&id).and_then(|record| record.intents.get_mut(&key));
        if let Some(bound) = bound.filter(|bound| bound.phase == Phase::Unbinding) {
            bound.phase = if wants_rebind { Phase::WantsRebind } else { Phase::Closed };
            let cause = bound.charge.payer();
            self.update_intent(env, id, &key, cause);
        }
    }

    /// Sends the callback, if any, that brings the service up to date with an intent's clients.
    /// It is postponed if `cause`, the app that made it necessary, has no room.
    fn update_intent(&mut self, env: &mut Env, id: ServiceId, key: &FilterKey, cause: Uid) {
        let Some(record) = self.records.get_mut(&id) else { return };
        let running = matches!(record.state, State::Running(_));
        let is_crowded = record.intents.len() > env.limits.bindings;
        let has_room = self.executing.has_room(record, cause, 0);
        let shared_key = record.intents.get_key_value(key).map(|(key, _)| Arc::clone(key));
        let (Some(key), Some(bound)) = (shared_key, record.intents.get_mut(key)) else { return };
        let wanted = !bound.clients.is_empty();
        let callback = match (bound.phase, wanted) {
            (Phase::Unasked, true) if running => Callback::Bind,
            (Phase::WantsRebind, true) => Callback::Rebind,
            (Phase::Bound, false) => Callback::Unbind,
            (Phase::WantsRebind | Phase::Closed, false) if !is_crowded && bound.remember(env) => {
                bound.postponed.take().inspect(|slot| _ = record.postponed.remove(slot));
                return;
            }
            (Phase::Unasked | Phase::WantsRebind | Phase::Closed, false) => {
                return record.forget_intent(&key);
            }
            _ => return,
        };
        if !has_room {
            self.last_id += 1;
            let slot = *bound.postponed.get_or_insert((cause, self.last_id));
            record.postponed.insert(slot, key);
            return;
        }
        bound.phase = if wanted { Phase::Bound } else { Phase::Unbinding };
        let (token, intent) = (record.token.clone(), bound.intent.clone());
        if !wanted {
            bound.intent = intent.clone_filter();
        }
        let call = match callback {
            Callback::Unbind => AppCall::UnbindService { token, intent },
            _ => AppCall::BindService { token, intent, rebind: callback == Callback::Rebind },
        };
        let content = Some(Arc::clone(&bound.charge));
        self.executing.send(env, record, Work { callback, call, cause, content });
    }

    /// Sends as many of the callbacks that wait for an app as it has room for.
    pub(super) fn send_postponed(&mut self, env: &mut Env, id: ServiceId, app: Uid) {
        while let Some(record) = self.records.get_mut(&id)
            && self.executing.has_room(record, app, 0)
            && let Some((&slot, _)) = record.postponed.range((app, 0)..=(app, u64::MAX)).next()
            && let Some(key) = record.postponed.remove(&slot)
        {
            record.intents.entry(key.clone()).and_modify(|bound| bound.postponed = None);
            self.update_intent(env, id, &key, app);
        }
    }

    /// onBind for each intent that waited for the service, in the order in which they came.
    pub(super) fn request_waiting_binds(&mut self, env: &mut Env, id: ServiceId) {
        let Some(record) = self.records.get(&id) else { return };
        let mut waiting = Vec::new();
        for (key, bound) in &record.intents {
            let first =
                bound.clients.first().and_then(|id| Some((*id, self.connections.get(*id)?)));
            waiting.extend(first.map(|(id, (it, _))| (id, it.charge.payer(), Arc::clone(key))));
        }
        waiting.sort_unstable_by_key(|(first_client, ..)| *first_client);
        for (_, cause, key) in waiting {
            self.update_intent(env, id, &key, cause);
        }
    }

    /// The service's process has died. The bindings stay, for the next instance.
    pub(super) fn disconnect_clients(&mut self, env: &mut Env, id: ServiceId) {
        let Some(record) = self.records.get_mut(&id) else { return };
        record.intents.retain(|_, bound| !bound.clients.is_empty());
        record.postponed.clear();
        for bound in record.intents.values_mut() {
            (bound.phase, bound.published, bound.postponed) = (Phase::Unasked, None, None);
            for client in &bound.clients {
                self.connections.disconnect(env, *client, &record.info.component.name);
            }
        }
    }

    /// The service is being brought down.
    pub(super) fn end_bindings_to(&mut self, env: &mut Env, id: ServiceId) {
        let Some(record) = self.records.get_mut(&id) else { return };
        for bound in std::mem::take(&mut record.intents).into_values() {
            for client in bound.clients {
                self.connections.end(env, client, record.name());
            }
            if bound.phase == Phase::Bound {
                let token = record.token.clone();
                let call = AppCall::UnbindService { token, intent: bound.intent };
                let (cause, content) = (bound.charge.payer(), Some(bound.charge));
                let work = Work { callback: Callback::Unbind, call, cause, content };
                self.executing.send(env, record, work);
            }
        }
    }

    pub(super) fn dump_bindings(&self, record: &ServiceRecord, processes: &Processes) -> Value {
        let mut rows = Vec::new();
        for bound in record.intents.values() {
            let clients = bound.clients.iter().filter_map(|id| self.connections.get(*id));
            for (binding, client) in clients {
                rows.push(json!({
                    "intent": bound.intent.to_string(),
                    "client": client.and_then(|id| processes.get(id)).map(|client| &client.name),
                    "auto_create": binding.is_keeper(),
                    "connected": matches!(bound.published, Some(Some(_))),
                }));
            }
        }
        rows.into()
    }
}
