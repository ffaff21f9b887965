//! Each app's share of the CPU, and when it gets none: an app whose processes have all been cached
//! for a while is frozen.
//!
//! An app is a uid, together with its isolated processes. Before it is frozen, each of its processes
//! is asked whether it is at rest. One that never answers, such as one built before there was that
//! question, is never frozen. Nothing here is used where there are no control groups.

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::processes::{ProcessRecord, Processes};
use super::{Importance, Manager, ProcId, Uid};

/// The least first, so that `max` picks the right one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Share {
    #[default]
    Background,
    /// It is starting, runs a callback, has a foreground service, or serves one that does.
    Working,
    /// The user sees one of its activities.
    Foreground,
}

/// What one process has a claim to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub(crate) app: Uid,
    pub(crate) process: ProcId,
    pub(crate) share: Share,
    pub(crate) is_cached: bool,
}

/// Names one attempt to freeze an app, so that a late answer counts for no other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Round {
    pub(crate) app: Uid,
    serial: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    SetShare(Uid, Share),
    /// Asks these processes whether they are at rest.
    Prepare(Round, BTreeSet<ProcId>),
    Freeze(Uid),
    /// Also calls a preparation off.
    Thaw(Uid),
}

#[derive(Debug, Default)]
enum Sleep {
    #[default]
    Awake,
    /// It is to be asked then.
    Drowsy(Instant),
    Preparing(Round, BTreeSet<ProcId>),
    Frozen,
}

#[derive(Debug, Default)]
struct App {
    share: Share,
    processes: BTreeSet<ProcId>,
    sleep: Sleep,
    /// Each doubles the wait, so that a call that never ends does not keep waking the system.
    refusals: u32,
}

#[derive(Debug)]
pub(crate) struct Shares {
    /// Zero is never.
    freeze_after: Duration,
    apps: BTreeMap<Uid, App>,
    drowsy: BTreeSet<(Instant, Uid)>,
    last_round: u64,
    orders: Vec<Order>,
}

impl Shares {
    pub(crate) fn new(freeze_after: Duration) -> Self {
        let (apps, drowsy, orders) = Default::default();
        Self { freeze_after, apps, drowsy, last_round: 0, orders }
    }

    pub(crate) fn take_orders(&mut self) -> Vec<Order> {
        std::mem::take(&mut self.orders)
    }

    pub(crate) fn next_due(&self) -> Option<Instant> {
        self.drowsy.first().map(|&(due, _)| due)
    }

    /// For what cannot wait for the next review: the app has at least this share until then.
    pub(crate) fn raise(&mut self, uid: Uid, share: Share) {
        self.wake(uid);
        let app = self.apps.entry(uid).or_default();
        if share > app.share {
            app.share = share;
            self.orders.push(Order::SetShare(uid, share));
        }
    }

    /// One of its processes is being started, perhaps in a new group that has no share yet.
    pub(crate) fn on_start(&mut self, uid: Uid) {
        self.wake(uid);
        let app = self.apps.entry(uid).or_default();
        app.share = app.share.max(Share::Working);
        self.orders.push(Order::SetShare(uid, app.share));
    }

    /// Takes the claims of all processes, after they have been ranked.
    pub(crate) fn review(&mut self, now: Instant, claims: impl Iterator<Item = Claim>) {
        let mut by_app: BTreeMap<Uid, Vec<Claim>> = BTreeMap::new();
        by_app.extend(self.apps.keys().map(|&uid| (uid, Vec::new())));
        for claim in claims {
            by_app.entry(claim.app).or_default().push(claim);
        }
        for (uid, claims) in by_app {
            self.review_app(now, uid, &claims);
        }
    }

    fn review_app(&mut self, now: Instant, uid: Uid, claims: &[Claim]) {
        let share = claims.iter().map(|claim| claim.share).max().unwrap_or_default();
        let processes: BTreeSet<_> = claims.iter().map(|claim| claim.process).collect();
        let is_cached = !claims.is_empty() && claims.iter().all(|claim| claim.is_cached);

        let app = self.apps.entry(uid).or_default();
        if std::mem::replace(&mut app.share, share) != share {
            self.orders.push(Order::SetShare(uid, share));
        }
        let has_changed = app.processes != processes;
        let is_awake = matches!(app.sleep, Sleep::Awake);
        app.processes = processes;
        if !is_cached {
            self.wake(uid);
        } else if has_changed || is_awake {
            self.count_down(now, uid);
        }
        if claims.is_empty() {
            self.apps.remove(&uid);
        }
    }

    /// Begins to prepare the apps whose time has come.
    pub(crate) fn on_time(&mut self, now: Instant) {
        while let Some(&(due, uid)) = self.drowsy.first().filter(|(due, _)| *due <= now) {
            self.drowsy.remove(&(due, uid));
            let Some(app) = self.apps.get_mut(&uid) else { continue };
            self.last_round += 1;
            let round = Round { app: uid, serial: self.last_round };
            app.sleep = Sleep::Preparing(round, app.processes.clone());
            self.orders.push(Order::Prepare(round, app.processes.clone()));
        }
    }

    /// Whether this process's answer is still wanted.
    pub(crate) fn awaits(&self, round: Round, process: ProcId) -> bool {
        let sleep = self.apps.get(&round.app).map(|app| &app.sleep);
        matches!(sleep, Some(Sleep::Preparing(it, left)) if *it == round && left.contains(&process))
    }

    pub(crate) fn on_answer(&mut self, now: Instant, round: Round, process: ProcId, rests: bool) {
        if !self.awaits(round, process) {
            return;
        }
        if !rests {
            return self.on_roused(now, round.app);
        }
        let Some(app) = self.apps.get_mut(&round.app) else { return };
        if let Sleep::Preparing(_, left) = &mut app.sleep
            && left.remove(&process)
            && left.is_empty()
        {
            (app.sleep, app.refusals) = (Sleep::Frozen, 0);
            self.orders.push(Order::Freeze(round.app));
        }
    }

    /// Something needs the app, though it may stay cached.
    pub(crate) fn on_roused(&mut self, now: Instant, uid: Uid) {
        let Some(app) = self.apps.get_mut(&uid) else { return };
        match app.sleep {
            Sleep::Awake | Sleep::Drowsy(_) => return,
            Sleep::Preparing(..) => app.refusals = app.refusals.saturating_add(1),
            Sleep::Frozen => {}
        }
        self.count_down(now, uid);
    }

    fn wake(&mut self, uid: Uid) {
        self.set_sleep(uid, Sleep::Awake);
        self.apps.entry(uid).and_modify(|app| app.refusals = 0);
    }

    fn count_down(&mut self, now: Instant, uid: Uid) {
        let refusals = self.apps.get(&uid).map_or(0, |app| app.refusals);
        let wait = self.freeze_after.saturating_mul(2_u32.saturating_pow(refusals));
        let due = now.checked_add(wait).filter(|_| !wait.is_zero());
        self.set_sleep(uid, due.map_or(Sleep::Awake, Sleep::Drowsy));
        self.drowsy.extend(due.map(|due| (due, uid)));
    }

    fn set_sleep(&mut self, uid: Uid, sleep: Sleep) {
        let Some(app) = self.apps.get_mut(&uid) else { return };
        match std::mem::replace(&mut app.sleep, sleep) {
            Sleep::Awake => {}
            Sleep::Drowsy(due) => _ = self.drowsy.remove(&(due, uid)),
            Sleep::Preparing(..) | Sleep::Frozen => self.orders.push(Order::Thaw(uid)),
        }
    }
}

impl Manager {
    /// As of the latest ranking.
    pub(crate) fn claims(&self, processes: &Processes) -> impl Iterator<Item = Claim> {
        let claim = |process: &ProcessRecord| {
            let rank = processes.links.rank(process.id);
            let share = if self.activities.importance(process.id) >= Importance::Visible {
                Share::Foreground
            } else if rank >= Importance::Perceptible {
                Share::Working
            } else {
                Share::Background
            };
            let is_cached = rank == Importance::Cached;
            Claim { app: process.application.uid, process: process.id, share, is_cached }
        };
        // Exiting takes the CPU too, and somebody may be waiting for that.
        let dying = processes.dying().map(|process| Claim {
            app: process.application.uid,
            process: process.id,
            share: Share::Working,
            is_cached: false,
        });
        processes.iter().map(claim).chain(dying)
    }

    /// The apps whose activities are visible, or are about to be.
    pub(crate) fn apps_in_view(&self, processes: &Processes) -> impl Iterator<Item = Uid> {
        let in_view = self.activities.processes_in_view();
        in_view.filter_map(|id| Some(processes.get(id)?.application.uid))
    }
}
