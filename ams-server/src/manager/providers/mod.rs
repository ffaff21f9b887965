//! Content providers: which process has published which, who waits for one, and who uses one.
//!
//! Calls to a provider never pass through here. A provider's death costs its clients nothing but
//! an error: they are not killed, and their next call starts it again.

mod access;
mod hosts;
mod links;
mod observers;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};

use bindery_binder::{Binder, Exception, Interface};
use bindery_proto::ComponentName;
use bindery_proto::app::i_activity_manager::ProviderHolder;
use bindery_proto::content::ContentProviderProxy;
use bindery_proto::content::pm::ProviderInfo;
use serde_json::{Value, json};

use self::observers::Observers;
pub(crate) use self::observers::check_uri_length;
use super::processes::Processes;
use super::{Answer, Caller, Env, ProcId, StartedBy, Ticket, UserId};

/// The deadline by which a process must have published the providers that it was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Timer(ProcId);

/// All providers that run or are starting.
#[derive(Debug, Default)]
pub(crate) struct Providers {
    hosts: BTreeMap<ProcId, BTreeMap<ComponentName, Provider>>,
    /// By client and provider.
    uses: HashMap<(ProcId, Binder), Use>,
    observers: Observers,
}

#[derive(Debug)]
struct Provider {
    info: ProviderInfo,
    user: UserId,
    stage: Stage,
    waiters: Vec<Request>,
}

impl Provider {
    fn new(info: &ProviderInfo, user: UserId) -> Self {
        Provider { info: info.clone(), user, stage: Stage::Wanted, waiters: Vec::new() }
    }

    fn is_published(&self) -> bool {
        matches!(self.stage, Stage::Published(_))
    }
}

#[derive(Debug, PartialEq)]
enum Stage {
    /// Its process has not been told of it yet.
    Wanted,
    Creating,
    Published(ContentProviderProxy),
}

/// A call of getContentProvider that has not been answered.
#[derive(Debug)]
struct Request {
    ticket: Ticket,
    caller: Caller,
    authority: String,
    user: UserId,
    /// How many processes have died while it waited.
    deaths: u32,
    /// False if the caller only wants to know when the provider is there.
    acquires: bool,
}

/// One client's hold on one provider.
#[derive(Debug)]
struct Use {
    host: ProcId,
    count: usize,
}

impl Providers {
    /// Answers the ticket, with the provider once it is published or with an error.
    pub(crate) fn get_content_provider(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        authority: &str,
        user: UserId,
        ticket: Ticket,
    ) {
        let (caller, authority) = (caller.clone(), authority.to_owned());
        self.request(env, Request { ticket, caller, authority, user, deaths: 0, acquires: true });
    }

    /// Like [`get_content_provider`](Self::get_content_provider), with nothing to release.
    pub(crate) fn await_content_provider(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        authority: &str,
        user: UserId,
        ticket: Ticket,
    ) {
        let (caller, authority) = (caller.clone(), authority.to_owned());
        self.request(env, Request { ticket, caller, authority, user, deaths: 0, acquires: false });
    }

    /// Undoes one `get_content_provider`.
    pub(crate) fn release_content_provider(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        provider: &ContentProviderProxy,
    ) {
        let Some(client) = caller.process else { return };
        let key = (client, provider.as_binder().clone());
        if let Some(Use { host, count: count @ 2.. }) = self.uses.remove(&key) {
            self.uses.insert(key, Use { host, count: count - 1 });
        } else {
            links::unlink(env, client, &key.1);
        }
    }

    /// Names the providers that are starting.
    pub(crate) fn under_way(&self, what: &mut Vec<String>) {
        for (_, provider) in self.iter().filter(|(_, provider)| !provider.is_published()) {
            what.push(format!("provider {} is starting", provider.info.component.name));
        }
    }

    pub(crate) fn dump(&self, processes: &Processes) -> Value {
        let name_of = |id: ProcId| processes.get(id).map(|process| process.name.as_str());
        let mut clients: HashMap<&Binder, Vec<&str>> = HashMap::new();
        for (client, provider) in self.uses.keys() {
            clients.entry(provider).or_default().extend(name_of(*client));
        }
        let describe = |(host, provider): (ProcId, &Provider)| {
            let mut clients = match &provider.stage {
                Stage::Published(proxy) => clients.remove(proxy.as_binder()).unwrap_or_default(),
                Stage::Wanted | Stage::Creating => Vec::new(),
            };
            clients.sort_unstable();
            json!({
                "component": provider.info.component.name.to_string(),
                "authorities": provider.info.authorities,
                "user": provider.user,
                "state": if provider.is_published() { "published" } else { "starting" },
                "process": name_of(host),
                "pid": processes.get(host).and_then(|process| process.pid),
                "clients": clients,
                "waiting": provider.waiters.len(),
                "observers": self.observers.count(provider.user, &provider.info.authorities),
            })
        };
        self.iter().map(describe).collect()
    }

    fn iter(&self) -> impl Iterator<Item = (ProcId, &Provider)> {
        let hosts = self.hosts.iter();
        hosts.flat_map(|(host, providers)| providers.values().map(|provider| (*host, provider)))
    }

    fn request(&mut self, env: &mut Env, request: Request) {
        let Some(info) = env.packages.provider_by_authority(&request.authority, request.user)
        else {
            return env.answer(request.ticket, Answer::Provider(None));
        };
        let host = match find_host(env, info, &request) {
            Ok(host) => host,
            Err(why) => return env.refuse(request.ticket, why),
        };
        let providers = self.hosts.entry(host).or_default();
        let provider = providers.entry(info.component.name.clone());
        provider.or_insert_with(|| Provider::new(info, request.user)).waiters.push(request);
        self.install_wanted(env, host);
        self.answer_waiters(env, host);
    }

    fn answer_waiters(&mut self, env: &mut Env, host: ProcId) {
        for provider in self.hosts.get_mut(&host).into_iter().flat_map(BTreeMap::values_mut) {
            let Stage::Published(proxy) = &provider.stage else { continue };
            for waiter in provider.waiters.drain(..) {
                let client = waiter.caller.process.filter(|id| env.processes.get(*id).is_some());
                if let Some(client) = client.filter(|_| waiter.acquires) {
                    let key = (client, proxy.as_binder().clone());
                    self.uses.entry(key).or_insert(Use { host, count: 0 }).count += 1;
                    links::link(env, client, proxy.as_binder(), host);
                }
                let holder = ProviderHolder {
                    info: provider.info.clone(),
                    provider: proxy.clone(),
                    non_exhaustive: (),
                };
                env.answer(waiter.ticket, Answer::Provider(Some(Box::new(holder))));
            }
        }
    }

    #[cfg(test)]
    pub(crate) fn is_empty(&self) -> bool {
        self.hosts.is_empty() && self.uses.is_empty() && self.observers.is_empty()
    }
}

/// The provider's process, which is started if the caller may use the provider.
fn find_host(env: &mut Env, info: &ProviderInfo, request: &Request) -> Result<ProcId, Exception> {
    access::check(env, &request.caller, info, request.user)?;
    let application = env.packages.application_info(info.component.name.package(), request.user);
    let application = application.ok_or_else(|| unavailable(info, "its package is gone"))?;
    let is_by_user = request.caller.is_owner() && request.deaths == 0;
    let by = if is_by_user { StartedBy::User } else { StartedBy::Background };
    let started = env.start_process(&application, &info.component.process_name, by);
    started.map_err(|why| unavailable(info, &why.to_string()))
}

fn unavailable(info: &ProviderInfo, why: &str) -> Exception {
    let name = info.component.name.short();
    Exception::illegal_state(format!("Unable to get provider {name}: {why}"))
}
