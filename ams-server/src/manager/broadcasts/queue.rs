//! Where queued broadcasts wait: behind their sender's earlier ones, and then in the line of each
//! app that is to get them.
//!
//! Only the first of a sender's queue is in a line, so as a rule its broadcasts visit their
//! receivers strictly one after another. One that has waited too long is *let go*: it leaves the
//! sender's queue, and unless it is ordered, it joins the lines of all its apps at once. An app's
//! line serves its senders by turns. So a receiver that hangs holds up only its own app's
//! broadcasts, and the ordered ones that have reached it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use bindery_proto::IntentFlags;
use serde_json::{Value, json};

use super::job::Job;
use super::turn::Turn;
use super::{Broadcasts, Target};
use crate::manager::{self, Env, Uid};
use crate::turns::Turns;

/// A slow broadcast in the one does not hold up the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Lane {
    Foreground,
    Background,
}

/// Names a sender's queue, or a receiving app's line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(super) app: Uid,
    pub(super) lane: Lane,
}

/// What is waited for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Timer {
    /// The end of the turn that a line is at.
    Turn(Place),
    /// The time to let go of the first of a sender's queue.
    LetGo(Place),
}

impl From<Timer> for manager::Timer {
    fn from(timer: Timer) -> Self {
        Self::Broadcasts(timer)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct JobId(u64);

#[derive(Debug, Default)]
pub(super) struct Line {
    /// Outside an event, a line always has one.
    pub(super) turn: Option<Turn>,
    waiting: Turns<Uid, JobId>,
}

#[derive(Debug, Default)]
struct Source {
    jobs: VecDeque<JobId>,
    /// Whether the first has met a line that is known to be slow.
    is_held_up: bool,
}

#[derive(Debug, Default)]
pub(super) struct Queues {
    pub(super) jobs: BTreeMap<JobId, Job>,
    pub(super) lines: BTreeMap<Place, Line>,
    sources: BTreeMap<Place, Source>,
    /// The lines and the sources that may be able to go on.
    stirred_lines: BTreeSet<Place>,
    stirred_sources: BTreeSet<Place>,
    last_id: u64,
}

impl Queues {
    pub(super) fn turns(&self) -> impl Iterator<Item = (Place, &Turn)> {
        self.lines.iter().filter_map(|(place, line)| Some((*place, line.turn.as_ref()?)))
    }

    pub(super) fn describe(&self, turn: &Turn) -> Option<String> {
        let intent = self.jobs.get(&turn.job)?.broadcast.describe();
        Some(format!("Broadcast of {intent} to {} (onReceive)", turn.name))
    }

    pub(super) fn remove_targets(&mut self, goes: impl Fn(&Target) -> bool) {
        for part in self.jobs.values_mut().flat_map(|job| &mut job.parts) {
            part.targets.retain(|target| !goes(target));
        }
    }

    pub(super) fn dump(&self, lane: Lane) -> Value {
        let turns: BTreeMap<_, _> = self.turns().map(|(_, turn)| (turn.job, &turn.name)).collect();
        let row = |(id, job): (&JobId, &Job)| {
            json!({
                "intent": job.broadcast.describe(),
                "sender_uid": job.broadcast.sender.uid,
                "ordered": job.ordered,
                "waiting_for": turns.get(id),
                "receivers_left": job.parts.iter().map(|part| part.targets.len()).sum::<usize>(),
            })
        };
        self.jobs.iter().filter(|(_, job)| job.source().lane == lane).map(row).collect()
    }

    fn add(&mut self, job: Job) -> JobId {
        self.last_id += 1;
        self.jobs.insert(JobId(self.last_id), job);
        JobId(self.last_id)
    }

    /// Takes out a job that has no turn, wherever it waits.
    fn take(&mut self, id: JobId) -> Option<Job> {
        let job = self.jobs.remove(&id)?;
        let from = job.source();
        if let Some(line) = job.at.and_then(|app| self.lines.get_mut(&Place { app, ..from })) {
            line.waiting.remove(from.app, |other| *other == id);
        }
        if let Some(source) = self.sources.get_mut(&from)
            && let Ok(position) = source.jobs.binary_search(&id)
        {
            source.jobs.remove(position);
            source.is_held_up &= position > 0;
            self.stirred_sources.insert(from);
        }
        Some(job)
    }

    /// Puts a job into the line of its next app, or ends it if there is none.
    fn pass_on(&mut self, env: &mut Env, id: JobId) {
        let Some(job) = self.jobs.get_mut(&id) else { return };
        job.at = job.next_app(env);
        let from = job.source();
        let Some(app) = job.at else {
            return self.take(id).into_iter().for_each(|job| job.finish(env));
        };
        let line = self.lines.entry(Place { app, ..from }).or_default();
        let is_late = |turn: &Turn| env.now - turn.began >= env.deadlines.broadcast_order;
        let is_slow = line.waiting.has(from.app) || line.turn.as_ref().is_some_and(is_late);
        line.waiting.push(from.app, id);
        self.stirred_lines.insert(Place { app, ..from });
        if let Some(source) = self.sources.get_mut(&from).filter(|it| it.jobs.front() == Some(&id))
        {
            source.is_held_up = is_slow;
            self.stirred_sources.insert(from);
        }
    }

    /// Takes one step with the first of a sender's queue.
    fn advance_source(&mut self, env: &mut Env, place: Place) {
        env.cancel_timer(Timer::LetGo(place).into());
        let Some(source) = self.sources.get_mut(&place) else { return };
        let first = source.jobs.front().and_then(|id| Some((*id, self.jobs.get_mut(id)?)));
        let Some((id, job)) = first else {
            self.sources.remove(&place);
            return;
        };
        if job.at.is_none() {
            return self.pass_on(env, id);
        }
        let keeps_others_waiting =
            source.jobs.len() > 1 || (job.parts.len() > 1 && !job.is_chain());
        if !keeps_others_waiting {
            return;
        }
        let left = env.deadlines.broadcast_order.saturating_sub(env.now - job.sent);
        if !left.is_zero() && !source.is_held_up {
            return env.set_timer(Timer::LetGo(place).into(), left);
        }
        source.jobs.pop_front();
        source.is_held_up = false;
        self.stirred_sources.insert(place);
        for part in job.split() {
            let id = self.add(part);
            self.pass_on(env, id);
        }
    }

    /// The same sender's broadcasts that `job` takes the place of, oldest first.
    fn outdated_by(&self, job: &Job) -> Vec<JobId> {
        let intent = job.broadcast.intent();
        if !intent.has_flags(IntentFlags::RECEIVER_REPLACE_PENDING) {
            return Vec::new();
        }
        // Only its own: no app may cancel another's broadcast.
        let is_alike = |other: &Job| {
            !other.has_begun
                && other.source() == job.source()
                && other.broadcast.sender.uid == job.broadcast.sender.uid
                && other.broadcast.user() == job.broadcast.user()
                && other.broadcast.intent().filter_equals(intent)
        };
        let alike = || self.jobs.iter().filter(|(_, other)| is_alike(other));
        let latest = alike().max_by_key(|(id, other)| (other.sent, **id));
        let Some((_, latest)) = latest else { return Vec::new() };
        let parts = alike().filter(|(_, it)| Arc::ptr_eq(&it.broadcast, &latest.broadcast));
        parts.map(|(id, _)| *id).collect()
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.jobs.is_empty() && self.lines.is_empty() && self.sources.is_empty()
    }
}

impl Broadcasts {
    pub(super) fn enqueue(&mut self, env: &mut Env, job: Job) {
        let queues = &mut self.queues;
        let outdated = queues.outdated_by(&job);
        let still_queued = outdated.first().and_then(|id| queues.jobs.get_mut(id));
        if let Some(slot) = still_queued.filter(|other| other.at.is_none()) {
            let sent = slot.sent;
            return std::mem::replace(slot, job.sent_at(sent)).cancel(env);
        }
        for id in outdated {
            queues.take(id).into_iter().for_each(|job| job.cancel(env));
        }
        let from = job.source();
        let id = queues.add(job);
        queues.sources.entry(from).or_default().jobs.push_back(id);
        queues.stirred_sources.insert(from);
        self.advance(env);
    }

    /// Drops the broadcasts of an app that no receiver has begun with.
    pub(crate) fn recall_from(&mut self, env: &mut Env, sender: Uid) {
        let is_recalled = |job: &Job| job.broadcast.payer() == sender && !job.has_begun;
        let recalled = self.queues.jobs.iter().filter(|(_, job)| is_recalled(job));
        for id in recalled.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.queues.take(id);
        }
        self.advance(env);
    }

    pub(crate) fn on_timer(&mut self, env: &mut Env, timer: Timer) {
        match timer {
            Timer::Turn(place) => self.on_turn_timed_out(env, place),
            Timer::LetGo(place) => {
                self.queues.stirred_sources.insert(place);
                self.advance(env);
            }
        }
    }

    /// Ends the turn that a line is at, and goes on with its broadcast.
    pub(super) fn end_turn(&mut self, env: &mut Env, place: Place) {
        if let Some(turn) = self.queues.lines.get_mut(&place).and_then(|line| line.turn.take()) {
            env.cancel_timer(Timer::Turn(place).into());
            self.serve(env, place, turn.job);
            self.queues.stirred_lines.insert(place);
            self.advance(env);
        }
    }

    /// Goes on until every line waits for a receiver, and every sender's queue for a line.
    fn advance(&mut self, env: &mut Env) {
        loop {
            if let Some(place) = self.queues.stirred_lines.pop_first() {
                self.advance_line(env, place);
            } else if let Some(place) = self.queues.stirred_sources.pop_first() {
                self.queues.advance_source(env, place);
            } else {
                return;
            }
        }
    }

    fn advance_line(&mut self, env: &mut Env, place: Place) {
        while let Some(line) = self.queues.lines.get_mut(&place).filter(|it| it.turn.is_none()) {
            match line.waiting.pop() {
                Some(id) => self.serve(env, place, id),
                None => _ = self.queues.lines.remove(&place),
            }
        }
    }

    /// Gives the job's next receiver in this app its turn, or else passes the job on.
    fn serve(&mut self, env: &mut Env, place: Place, id: JobId) {
        while let Some(job) = self.queues.jobs.get_mut(&id)
            && let Some(target) = job.parts.front_mut().and_then(|part| part.targets.pop_front())
        {
            job.has_begun = true;
            if let Some(turn) = self.begin_turn(env, place, id, target) {
                self.queues.lines.entry(place).or_default().turn = Some(turn);
                return;
            }
        }
        self.queues.pass_on(env, id);
    }
}
