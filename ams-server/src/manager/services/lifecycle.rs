//! Bringing a service up and down.

use bindery_binder::Binder;
use bindery_proto::content::pm::{ApplicationInfo, ServiceInfo};

use super::bindings::ENDED_BYTES_WHEN_STOPPED;
use super::executing::{Callback, Work};
use super::{ServiceId, Services, State};
use crate::manager::{AppCall, Caller, Env, Kind, ProcId, StartedBy, Uid, UserId};

impl Services {
    /// The process for a service that a caller wants. This comes before any record is touched, so
    /// that a refusal leaves nothing to undo.
    pub(super) fn find_host(
        &self,
        env: &mut Env,
        caller: &Caller,
        info: &ServiceInfo,
        application: &ApplicationInfo,
    ) -> Result<ProcId, String> {
        let by = if caller.is_owner() { StartedBy::User } else { StartedBy::Background };
        let name = &info.component.process_name;
        let host = self.start_host(env, info, application, by).map_err(|why| why.to_string())?;
        let backlog = self.executing.caused_by(host, caller.payer);
        let limit = env.limits.service_callbacks;
        if backlog >= limit {
            return Err(format!(
                "process {name} is {backlog} service callbacks behind, and the limit is {limit}"
            ));
        }
        Ok(host)
    }

    /// Creates the service in `host`, now or once that has attached, unless it is up already.
    pub(super) fn bring_up(&mut self, env: &mut Env, id: ServiceId, host: ProcId) {
        if self.records.get(&id).is_none_or(|record| record.state.host().is_some()) {
            return;
        }
        if env.processes.is_attached(host) {
            self.create(env, id, host);
        } else {
            self.set_state(env, id, State::Launching(host));
        }
    }

    fn create(&mut self, env: &mut Env, id: ServiceId, host: ProcId) {
        self.set_state(env, id, State::Running(host));
        let Some(record) = self.records.get_mut(&id) else { return };
        record.created = false;
        record.backoff.running_since = Some(env.now);
        let call = AppCall::CreateService {
            token: record.token.clone(),
            info: record.info.clone(),
            application: record.application.clone(),
        };
        let work =
            Work { callback: Callback::Create, call, cause: record.requester, content: None };
        self.executing.send(env, record, work);
        self.request_waiting_binds(env, id);
        self.send_first_starts(env, id);
        if let Some(record) = self.records.get(&id) {
            record.standing.await_promise(env, id, host);
        }
    }

    pub(crate) fn on_process_attached(&mut self, env: &mut Env, process: ProcId) {
        for id in self.hosted_in(process) {
            self.create(env, id, process);
            self.bring_down_if_unneeded(env, id);
        }
        self.restart_all_in(env, process);
    }

    /// A callback has returned. `start_id` and `mode` matter only if it was onStartCommand.
    pub(crate) fn service_done_executing(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        start_id: i32,
        mode: i32,
    ) {
        let Some(process) = caller.process else { return };
        let done = self.executing.done(env, process, token);
        let record = self.hosted_by(caller, token).and_then(|id| self.records.get_mut(&id));
        match (done.map(|done| done.callback), record) {
            (Some(Callback::Create), Some(record)) => record.created = true,
            (Some(Callback::StartCommand), Some(record)) => record.starts.completed(start_id, mode),
            _ => {}
        }
        if let Some(app) = done.and_then(|done| done.frees) {
            self.catch_up(env, process, app);
        }
        self.end_if_spent(env, process);
    }

    /// Goes on with what had to wait until `app` had room in the process, the oldest first.
    fn catch_up(&mut self, env: &mut Env, process: ProcId, app: Uid) {
        let (hosted, mut waiting) = (self.hosted_in(process), Vec::new());
        for (id, record) in hosted.iter().filter_map(|id| Some((*id, self.records.get(id)?))) {
            let postponed = record.postponed.range((app, 0)..=(app, u64::MAX)).next();
            waiting.extend(postponed.map(|((_, serial), _)| (*serial, id, false)));
            waiting.extend(record.starts.oldest_held(app).map(|serial| (serial, id, true)));
        }
        waiting.sort_unstable();
        for (_, id, is_start) in waiting {
            if is_start {
                self.send_starts(env, id, app);
            } else {
                self.send_postponed(env, id, app);
            }
        }
        for id in hosted {
            self.bring_down_if_unneeded(env, id);
        }
    }

    /// Drops the starts that are held for an app that has been stopped, and its ended bindings
    /// unless they are few.
    pub(crate) fn recall_from(&mut self, env: &mut Env, sender: Uid) {
        if env.accounts.bytes_of(sender, Kind::EndedBinding) > ENDED_BYTES_WHEN_STOPPED {
            self.forget_ended_bindings(sender);
        }
        let records = self.records.iter_mut();
        let changed = records.filter_map(|(id, it)| it.starts.drop_held(sender).then_some(*id));
        for id in changed.collect::<Vec<_>>() {
            self.bring_down_if_unneeded(env, id);
        }
    }

    /// Forgets all that is kept at the expense of an app that has been uninstalled.
    pub(crate) fn forget_client(&mut self, client: Uid) {
        for record in self.records.values_mut() {
            record.starts.forget_sender(client);
        }
        self.forget_ended_bindings(client);
    }

    fn forget_ended_bindings(&mut self, client: Uid) {
        for record in self.records.values_mut() {
            record.intents.retain(|_, bound| !bound.has_ended_for(client));
        }
    }

    pub(super) fn bring_down_if_unneeded(&mut self, env: &mut Env, id: ServiceId) {
        let Some(record) = self.records.get(&id) else { return };
        let stays = match record.state {
            State::Down => record.has_clients(),
            State::Launching(_) => true,
            State::Restarting(_) => record.is_needed(),
            State::Running(_) => {
                record.is_needed()
                    || !record.postponed.is_empty()
                    || !self.executing.has_room(record, record.requester, 0)
            }
        };
        if !stays {
            self.bring_down(env, id);
        }
    }

    /// Ends the record. Its clients must bind anew.
    pub(super) fn bring_down(&mut self, env: &mut Env, id: ServiceId) {
        self.end_bindings_to(env, id);
        if let Some(record) = self.records.get(&id) {
            let call = AppCall::StopService { token: record.token.clone() };
            let (callback, cause) = (Callback::Destroy, record.requester);
            self.executing.send(env, record, Work { callback, call, cause, content: None });
        }
        self.set_state(env, id, State::Down);
        if let Some(record) = self.records.remove(&id) {
            env.grants.end(&record.token);
            self.by_token.remove(&record.token);
            self.by_name.remove(&(record.info.component.name, record.user));
        }
    }

    /// Ends those of a package's services that have been disabled, whoever needs them.
    pub(crate) fn bring_down_disabled(&mut self, env: &mut Env, package: &str, user: UserId) {
        for id in self.of_package(package, user) {
            let Some(record) = self.records.get(&id) else { continue };
            if env.packages.service(record.name(), user).is_some() {
                continue;
            }
            let host = record.state.host();
            self.bring_down(env, id);
            if let Some(host) = host {
                self.end_if_spent(env, host);
            }
        }
    }

    /// Ends a package's services. Its processes are gone, so they hear nothing of it.
    pub(crate) fn force_stop(&mut self, env: &mut Env, package: &str, user: UserId) {
        for id in self.of_package(package, user) {
            self.bring_down(env, id);
        }
    }
}
