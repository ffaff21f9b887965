//! How important each process is, given what it runs and who depends on it, and what follows from
//! that: its `oom_adj`, the bound on cached processes, and the word that its windows are hidden.
//!
//! An event only notes which processes it has touched. [`Manager::adjust`] runs a little later, or
//! when a decision needs the ranks, and looks at those, at the few that are in view or busy, and at
//! their hosts. So nothing here is on the path of a start, and nothing grows with the number of
//! processes.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Instant;

use bindery_proto::app::{ExitReason, TrimLevel};

use super::processes::{ProcessEffect, ProcessRecord, Processes};
use super::{AppCall, Caller, Effect, Env, Importance, Manager, ProcId};

/// The cached processes that were used last get an `oom_adj` each, this far apart; all the others
/// share the worst. So a change of their order rewrites only a few.
const CACHED_STEP: usize = 10;
const DISTINCT_CACHED: usize = 10;
const WORST_OOM_ADJ: i32 = 999;

#[derive(Debug, Default)]
struct Standing {
    /// Its key in `cached`.
    place: Option<u64>,
    /// Its key in `services`.
    service_since: Option<Instant>,
    /// What the kernel was last told.
    score: Option<i32>,
    /// Whether one of its activities has been visible since it last heard that none is.
    has_shown: bool,
}

#[derive(Debug, Default)]
pub(super) struct Ranking {
    standings: HashMap<ProcId, Standing>,
    /// Those whose importance can fall without their being touched.
    watched: BTreeSet<ProcId>,
    /// The cached processes, the least recently used first.
    cached: BTreeMap<u64, ProcId>,
    last_place: u64,
    /// The processes whose started services are not old yet, by their last use.
    services: BTreeSet<(Instant, ProcId)>,
    /// Those whose `oom_adj` may not be what the kernel was told.
    unpublished: BTreeSet<ProcId>,
    /// Whether an app has been at work since the budget was last checked.
    stirred: bool,
}

impl Ranking {
    pub(super) fn oom_adj(&self, processes: &Processes, id: ProcId) -> i32 {
        let base = processes.links.rank(id).oom_adj();
        if self.standings.get(&id).is_none_or(|standing| standing.place.is_none()) {
            return base;
        }
        let scores = (base..).step_by(CACHED_STEP).take(DISTINCT_CACHED);
        let found = self.cached.values().rev().zip(scores).find(|(cached, _)| **cached == id);
        found.map_or(WORST_OOM_ADJ, |(_, score)| score)
    }

    /// The least recently used first.
    pub(super) fn cached(&self) -> impl Iterator<Item = ProcId> {
        self.cached.values().copied()
    }

    pub(super) fn forget(&mut self, id: ProcId) {
        self.leave_cached(id);
        if let Some(Standing { service_since: Some(since), .. }) = self.standings.remove(&id) {
            self.services.remove(&(since, id));
        }
        self.watched.remove(&id);
        self.unpublished.remove(&id);
    }

    fn leave_cached(&mut self, id: ProcId) {
        if let Some(place) = self.standings.get_mut(&id).and_then(|it| it.place.take()) {
            self.cached.remove(&place);
        }
    }

    /// Puts a cached process at the newest end if it has just become one or been used.
    fn place(&mut self, id: ProcId, rank: Importance, used: bool) {
        if rank > Importance::Cached || used {
            self.leave_cached(id);
        }
        let standing = self.standings.entry(id).or_default();
        if rank == Importance::Cached && standing.place.is_none() {
            // The one that this pushes off the distinct scores would not be looked at otherwise.
            self.unpublished.extend(self.cached.values().rev().nth(DISTINCT_CACHED - 1));
            self.last_place += 1;
            standing.place = Some(self.last_place);
            self.cached.insert(self.last_place, id);
        }
        self.unpublished.insert(id);
    }

    fn track_service(&mut self, id: ProcId, since: Option<Instant>) {
        let standing = self.standings.entry(id).or_default();
        if let Some(before) = std::mem::replace(&mut standing.service_since, since) {
            self.services.remove(&(before, id));
        }
        self.services.extend(since.map(|since| (since, id)));
    }

    fn publish(&mut self, env: &mut Env) {
        self.unpublished.extend(self.cached.values().rev().take(DISTINCT_CACHED));
        for id in std::mem::take(&mut self.unpublished) {
            // One that has no pid yet is watched, and so comes round again.
            let Some(pid) = env.processes.get(id).and_then(|process| process.pid) else { continue };
            let score = self.oom_adj(env.processes, id);
            if self.standings.entry(id).or_default().score.replace(score) != Some(score) {
                env.ask_shell(ProcessEffect::SetOomScore { pid, score });
            }
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.standings.is_empty()
            && self.watched.is_empty()
            && self.cached.is_empty()
            && self.services.is_empty()
            && self.unpublished.is_empty()
    }
}

impl Manager {
    /// Whether a caller's requests get the short deadlines.
    pub(crate) fn is_foreground(&self, caller: &Caller) -> bool {
        caller.process.is_none_or(|process| {
            self.activities.importance(process) >= Importance::Visible || self.is_busy(process)
        })
    }

    /// Brings the ranks up to date, and acts on them.
    pub(crate) fn adjust(&mut self, env: &mut Env) {
        self.update_ranks(env, None);
        let limit = env.memory.cached_processes;
        let excess = self.ranking.cached.len().saturating_sub(limit);
        for id in self.ranking.cached().take(excess).collect::<Vec<_>>() {
            let why = format!("too many cached processes; the limit is {limit}");
            self.evict(env, id, ExitReason::OTHER, &why);
        }
        self.ranking.publish(env);
        if std::mem::take(&mut self.ranking.stirred) {
            env.ask_shell(ProcessEffect::CheckBudget);
        }
    }

    /// Kills a process for its memory. Its zygote goes too, or it would park a spare in its place.
    pub(super) fn evict(&mut self, env: &mut Env, id: ProcId, reason: ExitReason, why: &str) {
        let Some(process) = env.processes.get(id) else { return };
        let package = process.application.package_name.clone();
        env.kill_process_for(id, reason, why);
        env.emit(Effect::DropZygote(package));
        self.ranking.forget(id);
    }

    /// Brings the ranks up to date. The callback that a `hung` process is in does not count in
    /// its favour.
    pub(super) fn update_ranks(&mut self, env: &mut Env, hung: Option<ProcId>) {
        let (mut review, used) = env.processes.take_touched();
        self.ranking.stirred |= !review.is_empty();
        review.append(&mut self.ranking.watched);
        review.extend(self.activities.processes_in_view());
        review.extend(self.windows.processes_of_services());
        review.extend(hung);
        let is_old = |(since, _): &&(Instant, ProcId)| is_long_ago(env, *since);
        review.extend(self.ranking.services.iter().take_while(is_old).map(|(_, id)| *id));
        let following = self.hosts_of_visible_activities(env);
        review.extend(&following);

        for &id in &review {
            self.review(env, id, following.contains(&id), hung == Some(id));
        }
        review.append(&mut env.processes.links.settle());

        let mut changed: Vec<_> = review.iter().filter_map(|id| env.processes.get(*id)).collect();
        changed.sort_by_key(|process| process.last_use);
        for ProcessRecord { id, .. } in changed {
            self.ranking.place(*id, env.processes.links.rank(*id), used.contains(id));
        }
    }

    /// Works out afresh what one process is worth for what it runs itself.
    fn review(&mut self, env: &mut Env, id: ProcId, follows_activity: bool, is_hung: bool) {
        let Some(process) = env.processes.get(id) else { return };
        let is_busy = follows_activity || (self.is_busy(id) && !is_hung);
        let passing = if is_busy { Importance::Foreground } else { self.passing(process) };
        let lasting = self.lasting(env, process);
        if passing > Importance::Cached || is_hung {
            self.ranking.watched.insert(id);
        }
        let since = (lasting == Importance::Service).then_some(process.last_use.at);
        self.ranking.track_service(id, since);
        let is_attached = process.is_attached();
        self.ranking.stirred |= env.processes.links.set_own(id, passing.max(lasting));

        let is_shown = self.activities.importance(id) >= Importance::Visible;
        let standing = self.ranking.standings.entry(id).or_default();
        if std::mem::replace(&mut standing.has_shown, is_shown) && !is_shown && is_attached {
            env.call(id, AppCall::TrimMemory(TrimLevel::UI_HIDDEN));
        }
    }

    /// Whether a service callback, a receiver or the creation of a provider runs in it.
    fn is_busy(&self, process: ProcId) -> bool {
        self.services.is_executing(process)
            || self.broadcasts.is_receiving(process)
            || self.providers.is_publishing(process)
    }

    /// What its start, its activities and its windows make a process worth.
    fn passing(&self, process: &ProcessRecord) -> Importance {
        if !process.is_attached() {
            return Importance::Foreground;
        }
        let shown = self.activities.importance(process.id).max(self.windows.importance(process.id));
        if process.application.cant_save_state && self.activities.run_in(process.id) {
            return shown.max(Importance::Heavy);
        }
        shown
    }

    /// What it is worth until it is next touched, or its services grow old.
    fn lasting(&self, env: &Env, process: &ProcessRecord) -> Importance {
        if process.is_persistent() {
            return Importance::Persistent;
        }
        let services = match self.services.importance(process.id) {
            Importance::Service if is_long_ago(env, process.last_use.at) => Importance::OldService,
            other => other,
        };
        services.max(process.kept)
    }

    fn hosts_of_visible_activities(&self, env: &Env) -> BTreeSet<ProcId> {
        let followed = env.processes.links.followed_activities();
        followed.filter(|(_, token)| self.activities.is_visible(token)).map(|it| it.0).collect()
    }

    /// Every rank, from a look at every process.
    #[cfg(test)]
    pub(super) fn ranks_from_scratch(&self, env: &Env) -> BTreeMap<ProcId, Importance> {
        let following = self.hosts_of_visible_activities(env);
        env.processes.links.ranks_from_scratch(|id| {
            let process = env.processes.get(id).unwrap();
            let is_busy = self.is_busy(id) || following.contains(&id);
            let passing = if is_busy { Importance::Foreground } else { self.passing(process) };
            passing.max(self.lasting(env, process))
        })
    }
}

fn is_long_ago(env: &Env, time: Instant) -> bool {
    env.now - time >= env.deadlines.service_inactivity
}
