//! The processes that hold providers: what they are told to create, what they publish, and what
//! happens when they do not.

use std::collections::BTreeMap;

use bindery_binder::Exception;
use bindery_proto::app::ExitReason;
use bindery_proto::app::i_activity_manager::ProviderHolder;
use bindery_proto::content::pm::ProviderInfo;
use bindery_proto::user::user_id;

use super::{Provider, Providers, Stage, Timer, unavailable};
use crate::manager::{self, AppCall, Caller, Death, DeathCause, Env, ProcId, StartedBy, UserId};

/// A client gives up when this many processes have died on it.
const MAX_DEATHS: u32 = 3;

impl Providers {
    /// The providers that a process creates before its Application's onCreate, in order.
    pub(crate) fn bind_providers(&mut self, env: &mut Env, host: ProcId) -> Vec<ProviderInfo> {
        let Some(process) = env.processes.get(host) else { return Vec::new() };
        let (name, uid, user) = (process.name.clone(), process.uid, user_id(process.uid));
        let mut bound = Vec::new();
        for info in env.packages.providers_of_process(&name, uid) {
            // Another package of the same uid joins the process only if its code is in there.
            let application = env.packages.application_info(info.component.name.package(), user);
            if application
                .is_some_and(|it| env.start_process(&it, &name, StartedBy::Background).is_ok())
            {
                let provider =
                    self.hosts.entry(host).or_default().entry(info.component.name.clone());
                provider.or_insert_with(|| Provider::new(info, user)).stage = Stage::Creating;
                bound.push(info.clone());
            }
        }
        if !bound.is_empty() {
            env.set_timer(timer(host), env.deadlines.publish_providers);
        }
        bound
    }

    pub(crate) fn on_process_attached(&mut self, env: &mut Env, host: ProcId) {
        self.install_wanted(env, host);
    }

    /// Has a running process create the providers that it did not get at its start.
    pub(super) fn install_wanted(&mut self, env: &mut Env, host: ProcId) {
        if !env.processes.is_attached(host) {
            return;
        }
        for provider in self.providers_of(host).filter(|provider| provider.stage == Stage::Wanted) {
            provider.stage = Stage::Creating;
            let info = provider.info.clone();
            let package = info.component.name.package();
            if let Some(application) = env.packages.application_info(package, provider.user) {
                env.call(host, AppCall::InstallProvider { info, application });
            }
            env.set_deadline(timer(host), host, env.deadlines.publish_providers);
        }
    }

    /// Takes only what the caller was told to create, and only its name from the caller's word.
    pub(crate) fn publish_content_providers(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        holders: Vec<ProviderHolder>,
    ) -> Result<(), Exception> {
        let host = caller.app_process("publishContentProviders")?;
        let Some(providers) = self.hosts.get_mut(&host) else { return Ok(()) };
        for holder in holders {
            if let Some(provider) = providers.get_mut(&holder.info.component.name)
                && provider.stage == Stage::Creating
            {
                provider.stage = Stage::Published(holder.provider);
            }
        }
        if providers.values().all(Provider::is_published) {
            env.cancel_timer(timer(host));
        }
        self.answer_waiters(env, host);
        Ok(())
    }

    /// Kills a process that has not published in time. Another would only hang in the same way.
    pub(crate) fn on_timer(&mut self, env: &mut Env, Timer(host): Timer) {
        if env.processes.is_debugged(host) {
            return;
        }
        let deadline = env.deadlines.publish_providers;
        let why = format!("timeout publishing content providers after {deadline:?}");
        for provider in self.providers_of(host) {
            provider.refuse_waiters(env, &why);
        }
        env.kill_process_for(host, ExitReason::INITIALIZATION_FAILURE, &why);
    }

    pub(crate) fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        let dead = death.process.id;
        env.cancel_timer(timer(dead));
        self.observers.remove_process(env, dead);
        self.uses.retain(|(client, _), used| *client != dead && used.host != dead);

        let providers = self.hosts.remove(&dead).unwrap_or_default();
        for provider in providers.into_values() {
            for mut request in provider.waiters {
                request.deaths += 1;
                let is_client_gone =
                    request.caller.process.is_some_and(|id| env.processes.get(id).is_none());
                let why = match death.cause {
                    DeathCause::FailedToStart => "its process could not be started",
                    DeathCause::CrashedAgain => "its process keeps crashing",
                    _ if request.deaths >= MAX_DEATHS => "its process keeps dying",
                    _ if is_client_gone => "the client has died",
                    _ => {
                        self.request(env, request);
                        continue;
                    }
                };
                env.refuse(request.ticket, unavailable(&provider.info, why));
            }
        }
    }

    /// Fails those who wait for the package's providers, so that they do not start it again.
    pub(crate) fn force_stop(&mut self, env: &mut Env, package: &str, user: UserId) {
        for provider in self.hosts.values_mut().flat_map(BTreeMap::values_mut) {
            if provider.user == user && provider.info.component.name.package() == package {
                provider.refuse_waiters(env, "its package was stopped");
            }
        }
    }

    fn providers_of(&mut self, host: ProcId) -> impl Iterator<Item = &mut Provider> {
        self.hosts.get_mut(&host).into_iter().flat_map(BTreeMap::values_mut)
    }
}

impl Provider {
    fn refuse_waiters(&mut self, env: &mut Env, why: &str) {
        for waiter in self.waiters.drain(..) {
            env.refuse(waiter.ticket, unavailable(&self.info, why));
        }
    }
}

fn timer(host: ProcId) -> manager::Timer {
    manager::Timer::Providers(Timer(host))
}
