//! Started services: startService, the ways to stop, and which starts outlive a process.
//!
//! A start is charged to its sender until the service is through with it. For a service that asks
//! for redelivery, that is when it calls stopSelf.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bindery_binder::{Binder, Exception};
use bindery_proto::{ComponentName, Intent};

use super::executing::{Callback, Work};
use super::{ServiceId, ServiceIntent, Services, State};
use crate::manager::deliveries::is_stranger;
use crate::manager::grants::{self, Holder, Needed};
use crate::manager::{AppCall, Caller, Charge, Cost, Env, Kind, Uid, UserId, Weigh, weigh_filter};

pub(super) const START_STICKY_COMPATIBILITY: i32 = 0;
pub(super) const START_NOT_STICKY: i32 = 2;
pub(super) const START_REDELIVER_INTENT: i32 = 3;
pub(super) const START_FLAG_REDELIVERY: i32 = 1;
pub(super) const START_FLAG_RETRY: i32 = 2;

/// A start that has been cut short this often is probably the cause, and is dropped.
const MAX_UNFINISHED_DELIVERIES: u32 = 3;
const MAX_COMPLETED_DELIVERIES: u32 = 6;

#[derive(Debug)]
struct Start {
    id: i32,
    intent: Intent,
    charge: Arc<Charge>,
    /// Deliveries since onStartCommand last returned for it.
    unfinished: u32,
    completed: u32,
    delivered_at: Option<Instant>,
}

/// A start whose sender has no room in the process yet. It has no id, so others can overtake it.
#[derive(Debug)]
struct Held {
    /// Its place among the held starts and postponed callbacks of all services.
    serial: u64,
    intent: Intent,
    charge: Charge,
    grants: Needed,
}

/// The started side of one service.
#[derive(Debug, Default)]
pub(super) struct Starts {
    /// Started, and not stopped since.
    pub(super) requested: bool,
    pub(super) last_id: i32,
    /// What the latest onStartCommand asked for, should the process die.
    stop_if_killed: bool,
    wants_null_intent: bool,
    /// By sender. None is empty.
    held: BTreeMap<Uid, VecDeque<Held>>,
    /// Whether it would be stopped, but for the starts that are held.
    is_only_held: bool,
    pending: VecDeque<Start>,
    delivered: VecDeque<Start>,
    /// The root intent of a removed task that the service has yet to hear of.
    removed_task: Option<Intent>,
}

impl Starts {
    fn next_id(&mut self) -> i32 {
        self.last_id = self.last_id.checked_add(1).unwrap_or(1);
        self.last_id
    }

    pub(super) fn has_held(&self) -> bool {
        !self.held.is_empty()
    }

    /// The sender of each start that is held.
    pub(super) fn held_senders(&self) -> impl Iterator<Item = Uid> {
        self.held.values().flatten().map(|held| held.charge.payer())
    }

    pub(super) fn oldest_held(&self, sender: Uid) -> Option<u64> {
        Some(self.held.get(&sender)?.front()?.serial)
    }

    /// False if there were none.
    pub(super) fn drop_held(&mut self, sender: Uid) -> bool {
        let had_some = self.held.remove(&sender).is_some();
        if self.is_only_held && !self.has_held() {
            self.requested = false;
        }
        had_some
    }

    /// Its starts that have had their turn will not come again.
    pub(super) fn forget_sender(&mut self, sender: Uid) {
        self.delivered.retain(|start| start.charge.payer() != sender);
    }

    /// Gives the sender's oldest held start its id and its grants. False if there is none.
    fn admit(&mut self, env: &mut Env, token: &Binder, sender: Uid) -> bool {
        let Some(queue) = self.held.get_mut(&sender) else { return false };
        let Some(Held { intent, charge, grants, .. }) = queue.pop_front() else { return false };
        self.is_only_held = false;
        if queue.is_empty() {
            self.held.remove(&sender);
        }
        let (id, charge) = (self.next_id(), Arc::new(charge));
        grants.give(env, &Holder::ServiceStart(token.clone(), id));
        let start = Start { id, intent, charge, unfinished: 0, completed: 0, delivered_at: None };
        self.pending.push_back(start);
        true
    }

    /// Notes what onStartCommand returned.
    pub(super) fn completed(&mut self, id: i32, mode: i32) {
        self.wants_null_intent = mode != START_STICKY_COMPATIBILITY;
        self.stop_if_killed = match mode {
            START_NOT_STICKY => self.stop_if_killed || id == self.last_id,
            START_REDELIVER_INTENT => true,
            _ => false,
        };
        let Ok(position) = self.delivered.binary_search_by_key(&id, |start| start.id) else {
            return;
        };
        if mode != START_REDELIVER_INTENT {
            self.delivered.remove(position);
        } else if let Some(start) = self.delivered.get_mut(position) {
            start.unfinished = 0;
            start.completed += 1;
        }
    }

    fn forget_delivered(&mut self, up_to: i32) {
        while self.delivered.pop_front_if(|start| start.id <= up_to).is_some() {}
    }

    /// Forgets all but those that are held, which were sent in time and have yet to arrive.
    fn clear(&mut self) {
        (self.pending, self.delivered, self.removed_task) = Default::default();
    }

    /// The process died before the service was created, so no start has reached it.
    pub(super) fn take_back(&mut self) {
        while let Some(mut start) = self.delivered.pop_back() {
            start.unfinished = start.unfinished.saturating_sub(1);
            self.pending.push_front(start);
        }
    }

    /// The process died: queues again what deserves it, and ends the started state if nothing is
    /// left to come back for. Returns the age of the oldest start that will come again, and
    /// whether any was dropped.
    pub(super) fn survive_death(&mut self, now: Instant) -> (Duration, bool) {
        let mut oldest = Duration::ZERO;
        let mut dropped = false;
        while let Some(start) = self.delivered.pop_back() {
            if start.unfinished < MAX_UNFINISHED_DELIVERIES
                && start.completed < MAX_COMPLETED_DELIVERIES
            {
                oldest = oldest.max(start.delivered_at.map_or(Duration::ZERO, |then| now - then));
                self.pending.push_front(start);
            } else {
                dropped = true;
            }
        }
        if self.pending.is_empty() && !self.has_held() && (self.stop_if_killed || dropped) {
            self.requested = false;
        }
        (oldest, dropped)
    }
}

impl Services {
    /// `foreground` is whether the caller is.
    pub(crate) fn start_service(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        mut target: ServiceIntent,
        foreground: bool,
    ) -> Result<Option<ComponentName>, Exception> {
        let intent = &target.intent;
        let denied =
            |missing| format!("Not allowed to start service {intent} without permission {missing}");
        let Some(info) = Self::resolve(env, caller, &target, denied)? else { return Ok(None) };
        let package = info.component.name.package();
        let Some(application) = env.packages.application_info(package, target.user) else {
            return Ok(None);
        };
        let grants = grants::needed_for_intent(env, caller, intent, package, application.uid)?;
        target.intent.extras_mut().pack();
        let (intent, sender) = (&target.intent, caller.payer);
        // The call that delivers it has a clone.
        let cost = Cost::new(sender, Kind::ServiceStart, intent.weigh() + weigh_filter(intent));
        let charge = env.charge(cost.waiting_for(application.uid))?;
        let host = self.find_host(env, caller, info, &application).map_err(|why| {
            Exception::illegal_state(format!("Unable to start service {intent}: {why}"))
        })?;

        let id = self.record_for(info, application, target.user);
        if let Some(record) = self.records.get_mut(&id) {
            (record.foreground, record.requester) = (foreground, sender);
            record.starts.is_only_held |= !record.starts.requested;
            record.starts.requested = true;
            self.last_id += 1;
            let start = Held { serial: self.last_id, intent: target.intent, charge, grants };
            record.starts.held.entry(sender).or_default().push_back(start);
        }
        self.admit_starts(env, id, sender);
        self.bring_up(env, id, host);
        self.send_pending(env, id);
        Ok(Some(info.component.name.clone()))
    }

    pub(crate) fn stop_service(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        target: &ServiceIntent,
    ) -> Result<bool, Exception> {
        let denied = |_| format!("Not allowed to stop service {}", target.intent);
        let info = Self::resolve(env, caller, target, denied)?;
        let id = info.and_then(|info| self.find(info, target.user));
        let is_up = |id: &_| self.records.get(id).is_some_and(|record| record.state != State::Down);
        let Some(id) = id.filter(is_up) else { return Ok(false) };
        self.stop(env, id, caller.payer);
        Ok(true)
    }

    /// stopSelf. A `start_id` below zero stands for the latest.
    pub(crate) fn stop_service_token(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        start_id: i32,
    ) -> bool {
        let Some(id) = self.hosted_by(caller, token) else { return false };
        if start_id >= 0
            && let Some(record) = self.records.get_mut(&id)
        {
            record.starts.forget_delivered(start_id);
            env.grants.end_starts(token, start_id);
            if start_id != record.starts.last_id || record.starts.has_held() {
                record.starts.is_only_held |= start_id == record.starts.last_id;
                return false;
            }
        }
        self.stop(env, id, caller.payer);
        true
    }

    pub(crate) fn on_task_removed(
        &mut self,
        env: &mut Env,
        package: &str,
        user: UserId,
        intent: &Intent,
    ) {
        for id in self.of_package(package, user) {
            let record = self.records.get_mut(&id);
            let Some(record) = record.filter(|record| record.starts.requested) else { continue };
            if record.info.stop_with_task {
                let app = record.application.uid;
                self.stop(env, id, app);
            } else {
                record.starts.removed_task = Some(intent.clone());
                self.send_pending(env, id);
            }
        }
    }

    pub(super) fn stop(&mut self, env: &mut Env, id: ServiceId, requester: Uid) {
        self.release_promise(env, id);
        self.touch_host(env, id);
        let Some(record) = self.records.get_mut(&id) else { return };
        record.requester = requester;
        record.starts.requested = false;
        record.starts.wants_null_intent = false;
        // A service whose process is on its way still gets its starts, and is destroyed then.
        if !matches!(record.state, State::Launching(_)) {
            record.starts.clear();
            env.grants.end(&record.token);
        }
        if record.state.host().is_none() {
            record.starts.held.clear();
        }
        self.bring_down_if_unneeded(env, id);
    }

    /// The starts for a service that has just been created. A sticky one with none gets a null
    /// intent, which is not kept: another death makes another.
    pub(super) fn send_first_starts(&mut self, env: &mut Env, id: ServiceId) {
        let Some(record) = self.records.get_mut(&id) else { return };
        let starts = &mut record.starts;
        let senders: Vec<Uid> = starts.held.keys().copied().collect();
        let has_none = starts.pending.is_empty() && senders.is_empty();
        if starts.requested && starts.wants_null_intent && has_none {
            let (token, id) = (record.token.clone(), starts.next_id());
            let call =
                AppCall::ServiceArgs { token, intent: None, flags: 0, id, task_removed: false };
            let (callback, cause) = (Callback::StartCommand, record.application.uid);
            self.executing.send(env, record, Work { callback, call, cause, content: None });
        }
        self.send_pending(env, id);
        for sender in senders {
            self.send_starts(env, id, sender);
        }
    }

    /// Sends as many of one sender's held starts as there is room for.
    pub(super) fn send_starts(&mut self, env: &mut Env, id: ServiceId, sender: Uid) {
        self.admit_starts(env, id, sender);
        self.send_pending(env, id);
    }

    fn admit_starts(&mut self, env: &mut Env, id: ServiceId, sender: Uid) {
        let Some(record) = self.records.get_mut(&id) else { return };
        let pending = record.starts.pending.iter().filter(|it| it.charge.payer() == sender);
        let mut waiting =
            if is_stranger(sender, record.application.uid) { pending.count() } else { 0 };
        while self.executing.has_room(record, sender, waiting)
            && record.starts.admit(env, &record.token, sender)
        {
            waiting += 1;
        }
    }

    fn send_pending(&mut self, env: &mut Env, id: ServiceId) {
        let Some(record) = self.records.get_mut(&id) else { return };
        if !matches!(record.state, State::Running(_)) {
            return;
        }
        while let Some(mut start) = record.starts.pending.pop_front() {
            let retry = if start.unfinished > 0 { START_FLAG_RETRY } else { 0 };
            let redelivery = if start.completed > 0 { START_FLAG_REDELIVERY } else { 0 };
            let call = AppCall::ServiceArgs {
                token: record.token.clone(),
                intent: Some(start.intent.clone()),
                flags: retry | redelivery,
                id: start.id,
                task_removed: false,
            };
            let (cause, content) = (start.charge.payer(), Some(Arc::clone(&start.charge)));
            let work = Work { callback: Callback::StartCommand, call, cause, content };
            self.executing.send(env, record, work);
            start.unfinished += 1;
            start.delivered_at = Some(env.now);
            record.starts.delivered.push_back(start);
        }
        if let Some(intent) = record.starts.removed_task.take() {
            let (token, intent, id) = (record.token.clone(), Some(intent), record.starts.last_id);
            let call = AppCall::ServiceArgs { token, intent, flags: 0, id, task_removed: true };
            let (callback, cause) = (Callback::TaskRemoved, record.application.uid);
            self.executing.send(env, record, Work { callback, call, cause, content: None });
        }
        if !record.starts.requested {
            record.starts.clear();
            env.grants.end(&record.token);
        }
    }
}
