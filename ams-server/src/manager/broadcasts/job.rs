//! A broadcast that has receivers to visit, one at a time.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use bindery_binder::{Binder, Exception};
use bindery_proto::IntentFlags;
use bindery_proto::content::{BroadcastDelivery, BroadcastResult};

use super::queue::{Lane, Place};
use super::{Broadcast, Match, Target};
use crate::manager::{Charge, ClientCall, Cost, Env, Kind, Uid, Weigh, weigh_filter};

const RESULT_CANCELED: i32 = 0;
/// A target, with the name of its component.
const TARGET_BYTES: usize = 192;

/// Receivers of one app that come one after another.
#[derive(Debug)]
pub(super) struct Part {
    pub(super) app: Uid,
    pub(super) targets: VecDeque<Target>,
    charge: Charge,
}

#[derive(Debug)]
pub(super) struct Job {
    pub(super) broadcast: Arc<Broadcast>,
    pub(super) ordered: bool,
    /// What the receivers have made of the first result, and what that costs the last of them.
    result: Option<(BroadcastResult, Option<Arc<Charge>>)>,
    result_to: Option<Binder>,
    pub(super) parts: VecDeque<Part>,
    pub(super) sent: Instant,
    /// The app in whose line it is. None while it waits behind its sender's earlier ones.
    pub(super) at: Option<Uid>,
    /// Whether a receiver has had its turn, or is having it.
    pub(super) has_begun: bool,
    /// Whether the current receiver has been given a second process already.
    pub(super) retried: bool,
}

/// The apps that are too far behind to get a broadcast, each with the reason.
pub(super) type Missed = Vec<(Uid, Exception)>;

impl Job {
    /// None if there is nobody to visit and nobody to tell.
    pub(super) fn plan(
        env: &Env,
        broadcast: &Arc<Broadcast>,
        receivers: Vec<Match>,
        ordered: bool,
        result_to: Option<Binder>,
    ) -> Result<(Option<Self>, Missed), Exception> {
        let mut job = Self { ordered, result_to, ..Self::new(broadcast, env.now) };
        let mut missed = Missed::new();
        for run in receivers.chunk_by(|one, next| one.app == next.app) {
            let Some(&Match { app, .. }) = run.first() else { continue };
            // What waits for one app's receiver must not fill the shares of those that come later.
            let is_waited_for = !job.is_chain() || job.parts.is_empty();
            let cost = job.cost(run.len());
            let cost = if is_waited_for { cost.waiting_for(app) } else { cost.uncounted() };
            match env.charge(cost) {
                Ok(charge) => {
                    let targets = run.iter().map(|found| found.target.clone()).collect();
                    job.parts.push_back(Part { app, targets, charge });
                }
                Err(why) => missed.push((app, why)),
            }
        }
        if job.parts.is_empty() && job.result_to.is_some() {
            let charge = env.charge(job.cost(0))?;
            job.parts.push_back(Part { app: charge.payer(), targets: VecDeque::new(), charge });
        }
        Ok(((!job.parts.is_empty()).then_some(job), missed))
    }

    fn new(broadcast: &Arc<Broadcast>, sent: Instant) -> Self {
        Self {
            broadcast: Arc::clone(broadcast),
            ordered: false,
            result: None,
            result_to: None,
            parts: VecDeque::new(),
            sent,
            at: None,
            has_begun: false,
            retried: false,
        }
    }

    fn cost(&self, targets: usize) -> Cost {
        let content = &self.broadcast.content;
        Cost::new(content.payer(), Kind::Broadcast, targets * TARGET_BYTES).sharing(content)
    }

    /// For one that takes the place of an earlier one.
    pub(super) fn sent_at(self, sent: Instant) -> Self {
        Self { sent, ..self }
    }

    pub(super) fn has_targets(&self) -> bool {
        self.parts.iter().any(|part| !part.targets.is_empty())
    }

    /// Whether each app must wait for the one before, however long that takes.
    pub(super) fn is_chain(&self) -> bool {
        self.ordered || self.result_to.is_some()
    }

    /// The queue of its sender.
    pub(super) fn source(&self) -> Place {
        let is_urgent = self.broadcast.intent().has_flags(IntentFlags::RECEIVER_FOREGROUND);
        let lane = if is_urgent { Lane::Foreground } else { Lane::Background };
        Place { app: self.broadcast.payer(), lane }
    }

    /// Drops the parts that are done, and names the app of the next.
    pub(super) fn next_app(&mut self, env: &mut Env) -> Option<Uid> {
        let is_chain = self.is_chain();
        while self.parts.pop_front_if(|part| part.targets.is_empty()).is_some() {
            let cost = self.cost(self.parts.front()?.targets.len());
            // Only now does it wait for this app, which may have no room for it.
            if let Some(part) = self.parts.front_mut().filter(|_| is_chain) {
                match env.charge_instead(cost.waiting_for(part.app), Some(&part.charge)) {
                    Ok(charge) => part.charge = charge,
                    Err(why) => {
                        env.note_missed(part.app, self.broadcast.describe(), &why);
                        part.targets.clear();
                    }
                }
            }
        }
        Some(self.parts.front()?.app)
    }

    /// Makes a job of each part but the first, so that none waits for another.
    pub(super) fn split(&mut self) -> Vec<Self> {
        if self.is_chain() || self.parts.is_empty() {
            return Vec::new();
        }
        let others = self.parts.split_off(1).into_iter();
        others
            .map(|part| Self { parts: [part].into(), ..Self::new(&self.broadcast, self.sent) })
            .collect()
    }

    pub(super) fn delivery(&self, id: i64) -> BroadcastDelivery {
        let first = &*self.broadcast.delivery;
        BroadcastDelivery {
            id,
            intent: first.intent.clone(),
            result: self.result.as_ref().map_or(&first.result, |(result, _)| result).clone(),
            ordered: self.ordered && id != 0,
            sending_user: first.sending_user,
            ..BroadcastDelivery::default()
        }
    }

    /// Takes a receiver's result, unless its app has no room for it.
    pub(super) fn set_result(
        &mut self,
        env: &Env,
        app: Uid,
        mut result: BroadcastResult,
    ) -> Result<(), Exception> {
        result.extras.iter_mut().for_each(|extras| extras.pack());
        let content = &self.broadcast.content;
        let cost = Cost::new(app, Kind::Content, result.weigh()).waiting_for(content.payer());
        let charge = (result.weigh() > 0).then(|| env.charge(cost.keeping(content))).transpose()?;
        result.aborted &= !self.broadcast.intent().has_flags(IntentFlags::RECEIVER_NO_ABORT);
        if result.aborted {
            self.parts.iter_mut().for_each(|part| part.targets.clear());
        }
        self.result = Some((result, charge.map(Arc::new)));
        Ok(())
    }

    /// Ends it in favour of a later one.
    pub(super) fn cancel(mut self, env: &mut Env) {
        self.result = Some((BroadcastResult { code: RESULT_CANCELED, ..Default::default() }, None));
        self.finish(env);
    }

    /// Hands the result to whoever asked for it.
    pub(super) fn finish(mut self, env: &mut Env) {
        let Some(receiver) = self.result_to.take() else { return };
        let delivery = Arc::new(self.delivery(0));
        let Broadcast { content, sender, .. } = &*self.broadcast;
        let kept = self.result.as_ref().and_then(|(_, charge)| charge.as_ref()).unwrap_or(content);
        let copied = weigh_filter(&delivery.intent) + delivery.result.data.weigh();
        let cost = Cost::new(content.payer(), Kind::Delivery, size_of_val(&*delivery) + copied);
        let charge = Arc::new(env.accounts.impose(cost.keeping(kept)));
        env.deliver(sender.process, ClientCall::Receive { receiver, delivery }, charge);
    }
}
