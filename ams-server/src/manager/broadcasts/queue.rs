//! The two queues, in which broadcasts go to one receiver at a time.
//!
//! The front broadcast of a queue always has a turn running: [`Broadcasts::advance`] returns only
//! once it has found a receiver to wait for, or the queue is empty. A turn's deadline includes the
//! start of the receiver's process.

use std::collections::VecDeque;

use bindery_binder::Binder;
use bindery_proto::content::{BroadcastDelivery, BroadcastResult};
use bindery_proto::{ComponentName, IntentFlags};
use log::Level;
use serde_json::{Value, json};

use super::{Broadcast, Broadcasts, Guard, Target};
use crate::manager::{AppCall, Caller, ClientCall, Env, ProcId, StartedBy, Timer, UserId};

const RESULT_CANCELED: i32 = 0;

/// Which queue. A slow broadcast in the one does not hold up the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Lane {
    Foreground,
    Background,
}

const LANES: [Lane; 2] = [Lane::Foreground, Lane::Background];

/// A broadcast in a queue.
#[derive(Debug)]
pub(super) struct Queued {
    pub(super) broadcast: Broadcast,
    pub(super) ordered: bool,
    pub(super) result: BroadcastResult,
    pub(super) result_to: Option<Binder>,
    pub(super) targets: VecDeque<Target>,
    /// Whether the current receiver has been given a second process already.
    pub(super) retried: bool,
}

impl Queued {
    fn delivery(&self, id: i64) -> BroadcastDelivery {
        BroadcastDelivery { id, ordered: self.ordered, ..self.broadcast.delivery(&self.result) }
    }

    /// Calls a manifest receiver in its attached process. False if it has been disabled.
    fn send(&self, env: &mut Env, turn: &Turn) -> bool {
        let (Target::Manifest(name, user), Some(process)) = (&turn.target, turn.process) else {
            return false;
        };
        let info = env.packages.receiver(name, *user).cloned();
        let application = env.packages.application_info(name.package(), *user);
        let (Some(info), Some(application)) = (info, application) else { return false };
        let mut delivery = self.delivery(turn.id);
        delivery.intent.set_component(Some(name.clone()));
        env.call(process, AppCall::Receiver { info, application, delivery });
        true
    }

    /// Finds or starts the process of a manifest receiver that may have the broadcast.
    fn find_host(&self, env: &mut Env, name: &ComponentName, user: UserId) -> Option<ProcId> {
        let component = &env.packages.receiver(name, user)?.component;
        let application = env.packages.application_info(name.package(), user)?;
        let guard = Guard {
            name: &name.short().to_string(),
            uid: application.uid,
            exported: component.exported,
            permission: component.permission.as_deref(),
        };
        if !self.broadcast.may_reach(env, &guard) {
            return None;
        }
        let host = env.start_process(&application, &component.process_name, StartedBy::Background);
        if let Err(why) = &host {
            let intent = &self.broadcast.intent;
            env.log(Level::Warn, format!("Unable to launch {} for {intent}: {why}", guard.name));
        }
        host.ok()
    }

    /// Hands the result to whoever asked for it.
    fn finish(self, env: &mut Env) {
        if let Some(receiver) = self.result_to {
            let delivery = self.broadcast.delivery(&self.result);
            let process = self.broadcast.sender.process;
            env.call_client(process, ClientCall::Receive { receiver, delivery });
        }
    }
}

/// The receiver that a queue waits for.
#[derive(Debug)]
pub(super) struct Turn {
    id: i64,
    target: Target,
    /// For messages.
    name: String,
    /// None for a plain program.
    pub(super) process: Option<ProcId>,
    /// Set for a registered receiver.
    pub(super) receiver: Option<Binder>,
    /// False while its process starts.
    sent: bool,
}

#[derive(Debug, Default)]
pub(super) struct Queue {
    pub(super) waiting: VecDeque<Queued>,
    pub(super) turn: Option<Turn>,
}

impl Queue {
    pub(super) fn describe(&self) -> Option<String> {
        let intent = &self.waiting.front()?.broadcast.intent;
        Some(format!("Broadcast of {intent} to {} (onReceive)", self.turn.as_ref()?.name))
    }

    pub(super) fn dump(&self) -> Value {
        let row = |(position, queued): (usize, &Queued)| {
            let turn = self.turn.as_ref().filter(|_| position == 0);
            json!({
                "intent": queued.broadcast.intent.to_string(),
                "sender_uid": queued.broadcast.sender.uid,
                "ordered": queued.ordered,
                "waiting_for": turn.map(|turn| &turn.name),
                "receivers_left": queued.targets.len(),
            })
        };
        self.waiting.iter().enumerate().map(row).collect()
    }
}

impl Broadcasts {
    pub(super) fn enqueue(&mut self, env: &mut Env, queued: Queued) {
        let Broadcast { intent, sender, user, .. } = &queued.broadcast;
        let foreground = intent.has_flags(IntentFlags::RECEIVER_FOREGROUND);
        let lane = if foreground { Lane::Foreground } else { Lane::Background };
        let uid = sender.uid;
        self.queued.add(queued.broadcast.charge);
        // Only its own: no app may cancel another's broadcast.
        let is_replaced = |other: &&mut Queued| {
            let other = &other.broadcast;
            other.sender.uid == uid && other.user == *user && other.intent.filter_equals(intent)
        };
        if intent.has_flags(IntentFlags::RECEIVER_REPLACE_PENDING)
            && let Some(slot) = self.queue(lane).waiting.iter_mut().skip(1).rfind(is_replaced)
        {
            let mut replaced = std::mem::replace(slot, queued);
            replaced.result = BroadcastResult { code: RESULT_CANCELED, ..Default::default() };
            self.queued.release(replaced.broadcast.charge);
            return replaced.finish(env);
        }
        let queue = self.queue(lane);
        queue.waiting.push_back(queued);
        if queue.turn.is_none() {
            self.advance(env, lane);
        }
    }

    /// Ends the current turn, and goes on to the next receiver that has to be waited for.
    fn advance(&mut self, env: &mut Env, lane: Lane) {
        self.queue(lane).turn = None;
        while let Some(mut queued) = self.queue(lane).waiting.pop_front() {
            while let Some(target) = queued.targets.pop_front() {
                let Some(turn) = self.begin_turn(env, &queued, target) else { continue };
                let deadline = match lane {
                    Lane::Foreground => env.deadlines.receiver_foreground,
                    Lane::Background => env.deadlines.receiver_background,
                };
                env.set_timer(Timer::Broadcasts(lane), deadline);
                self.queue(lane).turn = Some(turn);
                self.queue(lane).waiting.push_front(queued);
                return;
            }
            self.queued.release(queued.broadcast.charge);
            queued.finish(env);
        }
        env.cancel_timer(Timer::Broadcasts(lane));
    }

    /// None if the receiver is skipped.
    fn begin_turn(&mut self, env: &mut Env, queued: &Queued, target: Target) -> Option<Turn> {
        self.last_delivery += 1;
        let id = self.last_delivery;
        match &target {
            Target::Registered(registration) => {
                let delivery = queued.delivery(id);
                let (receiver, registration) =
                    self.registry.deliver(env, *registration, &queued.broadcast, delivery)?;
                let name = format!("a receiver of {}", registration.guard().name);
                let (process, receiver) = (registration.owner.process, Some(receiver.clone()));
                Some(Turn { id, target, name, process, receiver, sent: true })
            }
            Target::Manifest(component, user) => {
                let host = queued.find_host(env, component, *user)?;
                let (name, sent) = (component.short().to_string(), env.processes.is_attached(host));
                let turn = Turn { id, target, name, process: Some(host), receiver: None, sent };
                (!sent || queued.send(env, &turn)).then_some(turn)
            }
        }
    }

    pub(crate) fn on_process_attached(&mut self, env: &mut Env, process: ProcId) {
        for lane in LANES {
            let Queue { waiting, turn } = self.queue(lane);
            if let (Some(queued), Some(turn)) = (waiting.front(), turn)
                && turn.process == Some(process)
                && !turn.sent
            {
                turn.sent = true;
                if !queued.send(env, turn) {
                    self.advance(env, lane);
                }
            }
        }
    }

    /// Without a result, the one before stays. An answer that comes after its deadline, or from
    /// somebody else, is ignored.
    pub(crate) fn finish_receiver(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        id: i64,
        result: Option<BroadcastResult>,
    ) {
        let answered = |turn: &Turn| turn.id == id && turn.sent && turn.process == caller.process;
        let Some(lane) = self.lane_where(answered) else { return };
        if let Some(queued) = self.queue(lane).waiting.front_mut() {
            queued.retried = false;
            if let Some(result) = result.filter(|_| queued.ordered) {
                let may_abort = !queued.broadcast.intent.has_flags(IntentFlags::RECEIVER_NO_ABORT);
                queued.result = BroadcastResult { aborted: result.aborted && may_abort, ..result };
            }
            if queued.result.aborted {
                queued.targets.clear();
            }
        }
        self.advance(env, lane);
    }

    /// A delivery to a manifest receiver found its process dead, so it gets another one.
    pub(crate) fn on_undelivered(&mut self, id: i64) {
        let Some(lane) = self.lane_where(|turn| turn.id == id) else { return };
        let Queue { waiting, turn } = self.queue(lane);
        if let (Some(queued), Some(turn)) = (waiting.front_mut(), turn)
            && !std::mem::replace(&mut queued.retried, true)
        {
            queued.targets.push_front(turn.target.clone());
        }
    }

    pub(crate) fn on_timer(&mut self, env: &mut Env, lane: Lane) {
        let queue = self.queue(lane);
        if let (Some(reason), Some(turn)) = (queue.describe(), &queue.turn) {
            match turn.process {
                Some(process) if turn.sent => env.app_not_responding(process, reason),
                _ => env.log(Level::Warn, format!("Timeout: {reason}")),
            }
        }
        self.advance(env, lane);
    }

    /// Gives up on the receivers that will never answer.
    pub(super) fn skip_current(&mut self, env: &mut Env, lost: impl Fn(&Turn) -> bool) {
        for lane in LANES {
            if self.queue(lane).turn.as_ref().is_some_and(&lost) {
                self.advance(env, lane);
            }
        }
    }

    fn lane_where(&mut self, wanted: impl Fn(&Turn) -> bool) -> Option<Lane> {
        LANES.into_iter().find(|lane| self.queue(*lane).turn.as_ref().is_some_and(&wanted))
    }
}
