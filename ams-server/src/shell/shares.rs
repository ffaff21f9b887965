//! Between the ranks and the control groups: sets each app's CPU weight, freezes it and thaws it.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use bindery_binder::{ParcelFileDescriptor, Result};
use bindery_proto::app::{FreezeListenerProxy, IFreezeListener};

use super::{Mailbox, Shell};
use crate::manager::shares::{Claim, Order, Round, Share};
use crate::manager::{ProcId, Uid};

/// Only the process that was asked has it, and it takes one answer.
struct Listener {
    mailbox: Mailbox,
    round: Round,
    process: ProcId,
    has_heard: AtomicBool,
}

impl IFreezeListener for Listener {
    fn on_prepared(&self, tripwire: Option<&ParcelFileDescriptor>) -> Result<()> {
        if !self.has_heard.swap(true, Relaxed) {
            let (round, process, tripwire) = (self.round, self.process, tripwire.cloned());
            self.mailbox.post(move |shell| shell.on_prepared(round, process, tripwire));
        }
        Ok(())
    }
}

impl Shell {
    /// Ranks come too late for a start. The order is carried out once the app has its group.
    pub(super) fn raise_share_for_start(&mut self, app: Uid) {
        if self.outside.spawner.has_groups() {
            self.vitals.shares.on_start(app);
        }
    }

    /// For when the processes have been ranked.
    pub(super) fn review_shares(&mut self, now: Instant) {
        if self.outside.spawner.has_groups() {
            // A call to a wrapped program's process would not thaw its app.
            let connected: HashSet<Uid> = self.programs.apps().collect();
            let may_freeze = |app| self.shutdown.is_none() && !connected.contains(&app);
            let claims = self.manager.claims(&self.shared.processes);
            let claims =
                claims.map(|it| Claim { is_cached: it.is_cached && may_freeze(it.app), ..it });
            self.vitals.shares.review(now, claims);
        }
    }

    /// For the end of each turn of the loop.
    pub(super) fn tend_shares(&mut self, now: Instant) {
        if !self.outside.spawner.has_groups() {
            return;
        }
        for app in self.manager.apps_in_view(&self.shared.processes) {
            self.vitals.shares.raise(app, Share::Foreground);
        }
        self.vitals.shares.on_time(now);
        loop {
            for app in self.outside.spawner.take_roused() {
                self.vitals.shares.on_roused(now, app);
            }
            let orders = self.vitals.shares.take_orders();
            if orders.is_empty() {
                return;
            }
            for order in orders {
                self.carry_out_for_app(now, order);
            }
        }
    }

    fn carry_out_for_app(&mut self, now: Instant, order: Order) {
        let (spawner, weights) = (&mut self.outside.spawner, &self.shared.settings.groups);
        match order {
            Order::SetShare(app, share) => {
                let weight = match share {
                    Share::Foreground => weights.foreground,
                    Share::Working => weights.working,
                    Share::Background => weights.background,
                };
                spawner.set_cpu_weight(app, weight);
            }
            Order::Prepare(round, processes) => {
                spawner.prepare_to_freeze(round.app);
                for process in processes {
                    if !self.ask_to_prepare(round, process) {
                        self.vitals.shares.on_answer(now, round, process, false);
                    }
                }
            }
            Order::Freeze(app) => spawner.freeze(app),
            Order::Thaw(app) => spawner.thaw(app),
        }
    }

    fn ask_to_prepare(&self, round: Round, process: ProcId) -> bool {
        let (mailbox, has_heard) = (self.outside.mailbox.clone(), AtomicBool::new(false));
        let listener = FreezeListenerProxy::new(Listener { mailbox, round, process, has_heard });
        let thread = self.shared.processes.get(process).and_then(|process| process.thread());
        thread.is_some_and(|thread| thread.prepare_to_freeze(&listener).is_ok())
    }

    fn on_prepared(&mut self, round: Round, process: ProcId, wire: Option<ParcelFileDescriptor>) {
        if self.vitals.shares.awaits(round, process) {
            let wire = wire.and_then(|wire| wire.into_owned().ok());
            let rests = wire.is_some_and(|it| self.outside.spawner.add_tripwire(round.app, it));
            self.vitals.shares.on_answer(Instant::now(), round, process, rests);
        }
    }
}
