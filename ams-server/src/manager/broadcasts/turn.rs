//! One receiver's turn with a queued broadcast. Its deadline includes the start of its process.

use std::sync::Arc;
use std::time::Instant;

use bindery_binder::{Binder, Exception};
use bindery_proto::ComponentName;
use bindery_proto::content::BroadcastResult;
use log::Level;

use super::job::Job;
use super::queue::{JobId, Lane, Place, Timer};
use super::{Broadcast, Broadcasts, Guard, Target};
use crate::manager::{AppCall, Caller, ClientCall, Cost, Env, Kind, ProcId, StartedBy, UserId};

/// The receiver that a line waits for.
#[derive(Debug)]
pub(super) struct Turn {
    id: i64,
    pub(super) job: JobId,
    target: Target,
    /// For messages.
    pub(super) name: String,
    /// None for a plain program.
    pub(super) process: Option<ProcId>,
    /// Set for a registered receiver.
    pub(super) receiver: Option<Binder>,
    pub(super) began: Instant,
    /// False while its process starts.
    sent: bool,
}

impl Turn {
    /// Calls a manifest receiver in its attached process. False if it has been disabled.
    fn send(&self, env: &mut Env, job: &Job) -> bool {
        let (Target::Manifest(name, user), Some(process)) = (&self.target, self.process) else {
            return false;
        };
        let info = env.packages.receiver(name, *user).cloned();
        let application = env.packages.application_info(name.package(), *user);
        let (Some(info), Some(application)) = (info, application) else { return false };
        let mut delivery = job.delivery(self.id);
        delivery.intent.set_component(Some(name.clone()));
        env.call_in_order(process, AppCall::Receiver { info, application, delivery });
        true
    }

    /// It must not overtake the sender's unordered broadcasts.
    fn send_to_registered(&self, env: &mut Env, place: Place, job: &Job, receiver: Binder) {
        let call = ClientCall::Receive { receiver, delivery: Arc::new(job.delivery(self.id)) };
        let sender = job.broadcast.payer();
        match self.process.filter(|process| env.deliveries.has_waiting(*process, sender)) {
            Some(process) => {
                let cost = Cost::new(sender, Kind::Delivery, 0).keeping(&job.broadcast.content);
                let charge = env.accounts.impose(cost);
                self.start_timer(env, place);
                env.deliver_turn(process, call, charge, Timer::Turn(place).into());
            }
            None => {
                env.call_client(self.process, call);
                self.start_timer(env, place);
            }
        }
    }

    fn start_timer(&self, env: &mut Env, place: Place) {
        let length = match place.lane {
            Lane::Foreground => env.deadlines.receiver_foreground,
            Lane::Background => env.deadlines.receiver_background,
        };
        match self.process {
            Some(process) => env.set_deadline(Timer::Turn(place).into(), process, length),
            None => env.set_timer(Timer::Turn(place).into(), length),
        }
    }
}

/// Finds or starts the process of a manifest receiver that may have the broadcast.
fn find_host(
    env: &mut Env,
    broadcast: &Broadcast,
    name: &ComponentName,
    user: UserId,
) -> Option<ProcId> {
    let component = &env.packages.receiver(name, user)?.component;
    let application = env.packages.application_info(name.package(), user)?;
    let guard = Guard {
        name: &name.short(),
        uid: application.uid,
        exported: component.exported,
        permission: component.permission.as_deref(),
        is_registered: false,
    };
    if !broadcast.may_reach(env, &guard) {
        return None;
    }
    let host = env.start_process(&application, &component.process_name, StartedBy::Background);
    if let Err(why) = &host {
        let message =
            format!("Unable to launch {} for {}: {why}", guard.name, broadcast.describe());
        env.log_about(broadcast.payer(), Level::Warn, message);
    }
    host.ok()
}

impl Broadcasts {
    /// None if the receiver is skipped.
    pub(super) fn begin_turn(
        &mut self,
        env: &mut Env,
        place: Place,
        job_id: JobId,
        target: Target,
    ) -> Option<Turn> {
        self.last_delivery += 1;
        let (id, job, began) = (self.last_delivery, self.queues.jobs.get(&job_id)?, env.now);
        let (name, process, receiver) = match &target {
            Target::Registered(registration) => {
                let (receiver, registration) =
                    self.registry.admit(env, *registration, &job.broadcast)?;
                let name = format!("a receiver of {}", registration.guard().name);
                (name, registration.owner.process, Some(receiver.clone()))
            }
            Target::Manifest(component, user) => {
                (component.short(), Some(find_host(env, &job.broadcast, component, *user)?), None)
            }
        };
        let sent = process.is_none_or(|process| env.processes.is_attached(process));
        let turn = Turn { id, job: job_id, target, name, process, receiver, began, sent };
        if let Some(receiver) = turn.receiver.clone() {
            turn.send_to_registered(env, place, job, receiver);
        } else if sent && !turn.send(env, job) {
            return None;
        } else {
            turn.start_timer(env, place);
        }
        Some(turn)
    }

    pub(crate) fn on_process_attached(&mut self, env: &mut Env, process: ProcId) {
        for place in self.places_where(|turn| turn.process == Some(process) && !turn.sent) {
            let Some((turn, job)) = self.turn_at(place).filter(|(turn, _)| !turn.sent) else {
                continue;
            };
            turn.sent = true;
            if turn.send(env, job) {
                env.deadline_is_for_last_call(Timer::Turn(place).into());
            } else {
                self.end_turn(env, place);
            }
        }
    }

    /// Without a result, or with one that is refused, the one before stays. An answer that comes
    /// after its deadline, or from somebody else, is ignored.
    pub(crate) fn finish_receiver(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        id: i64,
        result: Option<BroadcastResult>,
    ) -> Result<(), Exception> {
        let answered = |turn: &Turn| turn.id == id && turn.sent && turn.process == caller.process;
        let Some(place) = self.places_where(answered).pop() else { return Ok(()) };
        let Some((_, job)) = self.turn_at(place) else { return Ok(()) };
        job.retried = false;
        let taken = match result.filter(|_| job.ordered) {
            Some(result) => job.set_result(env, caller.payer, result),
            None => Ok(()),
        };
        self.end_turn(env, place);
        taken
    }

    /// A delivery to a manifest receiver found its process dead, so it gets another one.
    pub(crate) fn on_undelivered(&mut self, id: i64) {
        let place = self.places_where(|turn| turn.id == id).pop();
        if let Some((turn, job)) = place.and_then(|place| self.turn_at(place))
            && !std::mem::replace(&mut job.retried, true)
            && let Some(part) = job.parts.front_mut()
        {
            part.targets.push_front(turn.target.clone());
        }
    }

    pub(super) fn on_turn_timed_out(&mut self, env: &mut Env, place: Place) {
        if let Some(turn) = self.queues.lines.get(&place).and_then(|line| line.turn.as_ref())
            && let Some(reason) = self.queues.describe(turn)
        {
            match turn.process {
                Some(process) if turn.sent => env.app_not_responding(process, reason),
                _ => env.log_about(place.app, Level::Warn, format!("Timeout: {reason}")),
            }
        }
        self.end_turn(env, place);
    }

    /// Gives up on the receivers that will never answer.
    pub(super) fn end_turns(&mut self, env: &mut Env, is_lost: impl Fn(&Turn) -> bool) {
        for place in self.places_where(is_lost) {
            self.end_turn(env, place);
        }
    }

    fn places_where(&self, wanted: impl Fn(&Turn) -> bool) -> Vec<Place> {
        self.queues.turns().filter(|(_, turn)| wanted(turn)).map(|(place, _)| place).collect()
    }

    fn turn_at(&mut self, place: Place) -> Option<(&mut Turn, &mut Job)> {
        let turn = self.queues.lines.get_mut(&place)?.turn.as_mut()?;
        let job = self.queues.jobs.get_mut(&turn.job)?;
        Some((turn, job))
    }
}
