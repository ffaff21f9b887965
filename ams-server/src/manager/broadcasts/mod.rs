//! Broadcasts: who gets one, and in which order.
//!
//! Registered receivers get an unordered broadcast at once, and nobody waits for them. Everything
//! else goes through one of two queues, a receiver at a time. Who the receivers are is decided
//! when the broadcast is sent; whether each may have it, when its turn comes.

mod queue;
mod registry;
mod sticky;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use bindery_binder::{Binder, Exception, Interface};
use bindery_proto::app::i_activity_manager::BroadcastRequest;
use bindery_proto::content::{BroadcastDelivery, BroadcastResult};
use bindery_proto::{ComponentName, Intent, IntentFlags};
use log::Level;
use serde_json::{Value, json};

pub(crate) use self::queue::Lane as Timer;
use self::queue::{Lane, Queue, Queued};
pub(crate) use self::registry::Registration;
use self::registry::{RegistrationId, Registry};
use self::sticky::Stickies;
use super::processes::Processes;
use super::{
    Caller, Charge, ClientCall, Death, Env, ProcId, SizedQuota, USER_ALL, Uid, UserId, access,
    users,
};

/// A package's manifest receivers are not started to hear these about the package itself.
const NOT_FOR_THE_PACKAGE_ITSELF: [&str; 3] = [
    Intent::ACTION_PACKAGE_ADDED,
    Intent::ACTION_PACKAGE_RESTARTED,
    Intent::ACTION_PACKAGE_DATA_CLEARED,
];

/// What was sent, and by whom.
#[derive(Clone, Debug)]
struct Broadcast {
    intent: Intent,
    resolved_type: Option<String>,
    sender: Caller,
    charge: Charge,
    receiver_permission: Option<String>,
    user: UserId,
}

impl Broadcast {
    /// Checks both ways for one receiver, and logs a refusal.
    fn may_reach(&self, env: &mut Env, receiver: &Guard<'_>) -> bool {
        let Guard { name, uid, exported, permission } = *receiver;
        let Self { intent, sender, .. } = self;
        if let Err(denial) = env.packages.check_access(sender.uid, uid, exported, permission) {
            let message = format!("broadcasting {intent} from {sender} to {name}: {denial}");
            env.log(Level::Warn, format!("Permission Denial: {message}"));
            return false;
        }
        if let Some(needed) = &self.receiver_permission
            && !access::holds(env, uid, needed)
        {
            let message = format!("receiving {intent} to {name} requires {needed}");
            env.log(Level::Warn, format!("Permission Denial: {message} due to sender {sender}"));
            return false;
        }
        true
    }

    /// A delivery that nobody waits for.
    fn delivery(&self, result: &BroadcastResult) -> BroadcastDelivery {
        BroadcastDelivery {
            id: 0,
            intent: self.intent.clone(),
            result: result.clone(),
            ordered: false,
            initial_sticky: false,
            sending_user: self.user,
            ..BroadcastDelivery::default()
        }
    }
}

/// What stands between a sender and a receiver of either kind.
struct Guard<'a> {
    name: &'a str,
    uid: Uid,
    exported: bool,
    permission: Option<&'a str>,
}

/// A receiver that has yet to get a queued broadcast.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Target {
    Registered(RegistrationId),
    Manifest(ComponentName, UserId),
}

/// Registered receivers, sticky broadcasts and the queues.
#[derive(Debug, Default)]
pub(crate) struct Broadcasts {
    registry: Registry,
    stickies: Stickies,
    foreground: Queue,
    background: Queue,
    queued: SizedQuota,
    last_delivery: i64,
}

impl Broadcasts {
    /// Returns a sticky broadcast that matches, and delivers all that do.
    pub(crate) fn register_receiver(
        &mut self,
        env: &mut Env,
        receiver: Option<Binder>,
        registration: Registration,
    ) -> Result<Option<Intent>, Exception> {
        if let Some(receiver) = &receiver {
            self.registry.add(env, receiver, &registration)?;
        }
        let mut first = None;
        for sticky in self.stickies.candidates(&registration.filter) {
            if registration.wants(sticky) && sticky.may_reach(env, &registration.guard()) {
                first.get_or_insert_with(|| sticky.intent.clone());
                let Some(receiver) = receiver.clone() else { break };
                let mut delivery = sticky.delivery(&BroadcastResult::default());
                delivery.initial_sticky = true;
                let process = registration.owner.process;
                env.call_client(process, ClientCall::Receive { receiver, delivery });
            }
        }
        Ok(first)
    }

    pub(crate) fn unregister_receiver(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        receiver: &Binder,
    ) -> Result<(), Exception> {
        self.registry.check_owner(caller, receiver)?;
        self.on_binder_died(env, receiver);
        Ok(())
    }

    /// The receiver is gone, and must hold nothing up.
    pub(crate) fn on_binder_died(&mut self, env: &mut Env, receiver: &Binder) {
        self.registry.remove(env, receiver);
        self.skip_current(env, |turn| turn.receiver.as_ref() == Some(receiver));
    }

    pub(crate) fn broadcast_intent(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        request: BroadcastRequest,
        user: UserId,
    ) -> Result<(), Exception> {
        let charge = Charge::new(caller.uid, &request);
        let BroadcastRequest { mut intent, resolved_type, receiver_permission, .. } = request;
        if let Some(action) = intent.get_action()
            && !caller.is_owner()
            && env.packages.is_protected_broadcast(action)
        {
            let message = format!("not allowed to send broadcast {action} from {caller}");
            return Err(Exception::security(format!("Permission Denial: {message}")));
        }
        intent.add_flags(IntentFlags::EXCLUDE_STOPPED_PACKAGES);
        let sender = caller.clone();
        let broadcast =
            Broadcast { intent, resolved_type, sender, charge, receiver_permission, user };

        let mut targets = self.registry.matching(&broadcast);
        let parallel = if request.ordered { Vec::new() } else { std::mem::take(&mut targets) };
        targets.extend(manifest_receivers(env, &broadcast));
        if let Some(name) = broadcast.intent.get_component()
            && targets.is_empty()
            && parallel.is_empty()
        {
            let name = name.short();
            env.log(
                Level::Warn,
                format!("No manifest has an enabled receiver {name} for a broadcast"),
            );
        }
        // The sort is stable, which keeps registered receivers first among equals.
        targets.sort_by_key(|(priority, _)| Reverse(*priority));
        let must_queue = !targets.is_empty() || request.result_to.is_some();
        if must_queue {
            self.queued.check(env, charge, "queued broadcasts", env.limits.broadcasts)?;
        }
        if request.sticky {
            self.stickies.keep(env, &broadcast)?;
        }

        for (_, target) in parallel {
            if let Target::Registered(id) = target {
                self.registry.deliver(
                    env,
                    id,
                    &broadcast,
                    broadcast.delivery(&request.initial_result),
                );
            }
        }
        if must_queue {
            let queued = Queued {
                broadcast,
                ordered: request.ordered,
                result: BroadcastResult { aborted: false, ..request.initial_result },
                result_to: request.result_to.map(|receiver| receiver.as_binder().clone()),
                targets: targets.into_iter().map(|(_, target)| target).collect(),
                retried: false,
            };
            self.enqueue(env, queued);
        }
        Ok(())
    }

    pub(crate) fn unbroadcast_intent(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        intent: &Intent,
        user: UserId,
    ) -> Result<(), Exception> {
        self.stickies.remove(env, caller, intent, user)
    }

    pub(crate) fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        let process = death.process.id;
        self.registry.remove_process(env, process);
        self.skip_current(env, |turn| turn.process == Some(process));
    }

    /// Keeps what is already queued from starting the package again.
    pub(crate) fn force_stop(&mut self, package: &str, user: UserId) {
        let stopped = |target: &Target| matches!(target, Target::Manifest(name, of) if name.package() == package && *of == user);
        for queued in self.foreground.waiting.iter_mut().chain(&mut self.background.waiting) {
            queued.targets.retain(|target| !stopped(target));
        }
    }

    /// An app has been uninstalled.
    pub(crate) fn forget_app(&mut self, uid: Uid) {
        self.stickies.remove_where(|sticky| sticky.sender.uid == uid);
    }

    /// A user has stopped.
    pub(crate) fn forget_user(&mut self, user: UserId) {
        let is_sender = |uid| bindery_proto::user::user_id(uid) == user;
        self.stickies.remove_where(|sticky| sticky.user == user || is_sender(sticky.sender.uid));
    }

    /// Whether a broadcast waits for one of the process's receivers.
    pub(crate) fn is_receiving(&self, process: ProcId) -> bool {
        let mut turns = self.foreground.turn.iter().chain(&self.background.turn);
        turns.any(|turn| turn.process == Some(process))
    }

    pub(crate) fn under_way(&self, what: &mut Vec<String>) {
        what.extend(self.foreground.describe());
        what.extend(self.background.describe());
    }

    pub(crate) fn dump(&self, processes: &Processes) -> Value {
        json!({
            "receivers": self.registry.dump(processes),
            "foreground": self.foreground.dump(),
            "background": self.background.dump(),
            "sticky": self.stickies.dump(),
        })
    }

    fn queue(&mut self, lane: Lane) -> &mut Queue {
        match lane {
            Lane::Foreground => &mut self.foreground,
            Lane::Background => &mut self.background,
        }
    }

    /// Sticky broadcasts do not count: they are meant to stay.
    #[cfg(test)]
    pub(crate) fn is_empty(&self) -> bool {
        let idle = |queue: &Queue| queue.waiting.is_empty() && queue.turn.is_none();
        self.registry.is_empty()
            && idle(&self.foreground)
            && idle(&self.background)
            && self.queued.is_empty()
    }
}

/// The manifest receivers of a broadcast, each with its priority.
fn manifest_receivers(env: &Env, broadcast: &Broadcast) -> Vec<(i32, Target)> {
    let Broadcast { intent, resolved_type, .. } = broadcast;
    if intent.has_flags(IntentFlags::RECEIVER_REGISTERED_ONLY) {
        return Vec::new();
    }
    let about_itself = intent.get_action().is_some_and(|a| NOT_FOR_THE_PACKAGE_ITSELF.contains(&a));
    let subject = intent.get_data().filter(|_| about_itself);
    let left_out = subject.and_then(|uri| uri.as_str().strip_prefix("package:"));
    let users = if broadcast.user == USER_ALL { env.users.running() } else { &[broadcast.user] };

    let mut targets = Vec::new();
    for user in users {
        for found in env.packages.query_receivers(intent, resolved_type.as_deref(), *user) {
            let name = &found.info.component.name;
            let component = &found.info.component;
            let host = users::host_of_component(env, component, *user).unwrap_or(*user);
            let target = (found.priority, Target::Manifest(name.clone(), host));
            if Some(name.package()) != left_out && (host == *user || !targets.contains(&target)) {
                targets.push(target);
            }
        }
    }
    targets
}
