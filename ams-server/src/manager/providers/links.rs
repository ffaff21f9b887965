//! What providers mean for the ranks of processes, and for the trace of a hang.

use bindery_binder::Binder;

use super::Providers;
use crate::manager::processes::{Link, LinkId};
use crate::manager::{Env, Importance, ProcId};

impl Providers {
    /// Whether the process has yet to publish a provider, which a client may be waiting for.
    pub(crate) fn is_publishing(&self, host: ProcId) -> bool {
        self.hosts.get(&host).is_some_and(|all| all.values().any(|it| !it.is_published()))
    }

    /// Each process that waits for a provider to be published, and the one that is to publish it.
    pub(crate) fn awaited_hosts(&self) -> impl Iterator<Item = (ProcId, ProcId)> {
        self.iter().flat_map(|(host, provider)| {
            provider.waiters.iter().filter_map(move |waiter| Some((waiter.caller.process?, host)))
        })
    }

    /// Which process needs which other, because it uses or waits for a provider there.
    #[cfg(test)]
    pub(super) fn dependencies(&self) -> Vec<(ProcId, ProcId)> {
        let using = self.uses.iter().map(|((client, _), used)| (*client, used.host));
        using.chain(self.awaited_hosts()).collect()
    }
}

/// Has the host rise with its client, as far as the foreground.
pub(super) fn link(env: &mut Env, client: ProcId, provider: &Binder, host: ProcId) {
    let link = Link { client: Some(client), host, ceiling: Importance::Foreground, activity: None };
    env.processes.links.set(LinkId::Provider(client, provider.clone()), Some(link));
}

pub(super) fn unlink(env: &mut Env, client: ProcId, provider: &Binder) {
    env.processes.links.remove(&LinkId::Provider(client, provider.clone()));
}
