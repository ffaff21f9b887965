//! Broadcasts: who gets one, and in which order.
//!
//! Registered receivers get an unordered broadcast as fast as they take it, and nobody waits for
//! them. Everything else goes through the queues, a receiver at a time. Who the receivers are is
//! decided when the broadcast is sent; whether each may have it, when its turn comes.
//!
//! An app that has too much of one sender's waiting already misses the broadcast, so that the
//! sender and the other receivers go on. The sender is refused instead if nobody has room, and the
//! broadcast names its receiver or is part of a flood.

mod job;
mod queue;
mod registry;
mod sticky;
#[cfg(test)]
mod tests;
mod turn;

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use bindery_binder::{Binder, Exception, Interface};
use bindery_proto::app::i_activity_manager::BroadcastRequest;
use bindery_proto::content::BroadcastDelivery;
use bindery_proto::host::truncate;
use bindery_proto::{ComponentName, Intent, IntentFlags};
use log::Level;
use serde_json::{Value, json};

use self::job::Job;
pub(crate) use self::queue::Timer;
use self::queue::{Lane, Queues};
pub(crate) use self::registry::Registration;
use self::registry::{RegistrationId, Registry};
use self::sticky::Stickies;
use super::deliveries::Postage;
use super::processes::Processes;
use super::{
    Caller, Charge, ClientCall, Cost, Death, Env, Kind, ProcId, USER_ALL, Uid, UserId, Weigh,
    access, users,
};
use crate::packages::Denial;

/// How much of an intent or a permission a line of the log quotes. There may be one for each receiver.
const QUOTED_BYTES: usize = 1024;

/// A package's manifest receivers are not started to hear these about the package itself.
const NOT_FOR_THE_PACKAGE_ITSELF: [&str; 3] = [
    Intent::ACTION_PACKAGE_ADDED,
    Intent::ACTION_PACKAGE_RESTARTED,
    Intent::ACTION_PACKAGE_DATA_CLEARED,
];

/// What was sent, and by whom. All who get it share this.
#[derive(Debug)]
struct Broadcast {
    /// As a receiver gets it that nobody waits for.
    delivery: Arc<BroadcastDelivery>,
    resolved_type: Option<String>,
    sender: Caller,
    receiver_permission: Option<String>,
    content: Arc<Charge>,
    description: OnceLock<String>,
}

impl Broadcast {
    /// Takes what it needs out of the request, and charges for that.
    fn new(
        env: &Env,
        caller: &Caller,
        request: &mut BroadcastRequest,
        user: UserId,
    ) -> Result<Self, Exception> {
        let mut intent = std::mem::take(&mut request.intent);
        intent.add_flags(IntentFlags::EXCLUDE_STOPPED_PACKAGES);
        intent.extras_mut().pack();
        let mut result = std::mem::take(&mut request.initial_result);
        result.aborted = false;
        result.extras.iter_mut().for_each(|extras| extras.pack());
        let resolved_type = request.resolved_type.take();
        let receiver_permission = request.receiver_permission.take();

        let texts = resolved_type.weigh() + receiver_permission.weigh();
        let cost = Cost::new(
            payer(caller, &intent),
            Kind::Content,
            intent.weigh() + result.weigh() + texts,
        );
        let content = Arc::new(env.charge(cost)?);
        let delivery =
            BroadcastDelivery { intent, result, sending_user: user, ..Default::default() };
        Ok(Self {
            delivery: Arc::new(delivery),
            resolved_type,
            sender: caller.clone(),
            receiver_permission,
            content,
            description: OnceLock::new(),
        })
    }

    fn intent(&self) -> &Intent {
        &self.delivery.intent
    }

    fn user(&self) -> UserId {
        self.delivery.sending_user
    }

    fn payer(&self) -> Uid {
        self.content.payer()
    }

    /// Its intent, for the log.
    fn describe(&self) -> &str {
        self.description.get_or_init(|| truncate(&self.intent().to_string(), QUOTED_BYTES).into())
    }

    /// Checks both ways for one receiver, and logs a refusal.
    fn may_reach(&self, env: &mut Env, receiver: &Guard<'_>) -> bool {
        let (sender, name) = (&self.sender, receiver.name);
        let message = if let Err(denial) = receiver.check(env, sender.uid) {
            let denial = denial.to_string();
            let denial = truncate(&denial, QUOTED_BYTES);
            format!("broadcasting {} from {sender} to {name}: {denial}", self.describe())
        } else if let Some(needed) = &self.receiver_permission
            && !access::holds(env, receiver.uid, needed)
        {
            let (intent, needed) = (self.describe(), truncate(needed, QUOTED_BYTES));
            format!("receiving {intent} to {name} requires {needed} due to sender {sender}")
        } else {
            return true;
        };
        // An app could register any number of receivers that fail, to fill the sender's share.
        let app = if receiver.is_registered { receiver.uid } else { self.payer() };
        env.log_about(app, Level::Warn, format!("Permission Denial: {message}"));
        false
    }
}

/// An app can change its own components at any rate, so it pays for the system's news of that.
fn payer(caller: &Caller, intent: &Intent) -> Uid {
    let is_news_of_component = caller.is_owner()
        && intent.get_action() == Some(Intent::ACTION_PACKAGE_CHANGED)
        && intent.has_flags(IntentFlags::RECEIVER_REGISTERED_ONLY);
    let subject = is_news_of_component.then(|| intent.get_extras().clone().get(Intent::EXTRA_UID));
    subject.flatten().unwrap_or(caller.payer)
}

/// What stands between a sender and a receiver of either kind.
struct Guard<'a> {
    name: &'a str,
    uid: Uid,
    exported: bool,
    permission: Option<&'a str>,
    is_registered: bool,
}

impl Guard<'_> {
    fn check(&self, env: &Env, sender: Uid) -> Result<(), Denial> {
        env.packages.check_access(sender, self.uid, self.exported, None)?;
        match self.permission {
            // As on Android, this one asks its permission of its own app too.
            Some(needed) if self.is_registered && !access::holds(env, sender, needed) => {
                Err(Denial::Requires(truncate(needed, QUOTED_BYTES).to_owned()))
            }
            permission => env.packages.check_access(sender, self.uid, self.exported, permission),
        }
    }
}

/// A receiver that has yet to get a queued broadcast.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Target {
    Registered(RegistrationId),
    Manifest(ComponentName, UserId),
}

/// A receiver whose filter a broadcast passes.
#[derive(Debug, PartialEq)]
struct Match {
    priority: i32,
    app: Uid,
    target: Target,
}

/// Registered receivers, sticky broadcasts and the queues.
#[derive(Debug, Default)]
pub(crate) struct Broadcasts {
    registry: Registry,
    stickies: Stickies,
    queues: Queues,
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
        let Caller { uid, process, .. } = registration.owner;
        let mut first = None;
        for sticky in self.stickies.matching(env, &registration) {
            if !sticky.may_reach(env, &registration.guard()) {
                continue;
            }
            first.get_or_insert_with(|| sticky.intent().clone());
            let Some(receiver) = receiver.clone() else { break };
            let cost = Cost::new(sticky.payer(), Kind::Delivery, 0);
            match env.charge(cost.sharing(&sticky.content).waiting_for(uid)) {
                Ok(charge) => {
                    let call = ClientCall::Receive { receiver, delivery: sticky.delivery.clone() };
                    env.deliver(process, call, Arc::new(charge));
                }
                Err(why) => env.note_missed(uid, sticky.describe(), &why),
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
        env.deliveries.recall_for(caller.process, receiver);
        self.on_binder_died(env, receiver);
        Ok(())
    }

    /// The receiver is gone, and must hold nothing up.
    pub(crate) fn on_binder_died(&mut self, env: &mut Env, receiver: &Binder) {
        self.registry.remove(env, receiver);
        self.end_turns(env, |turn| turn.receiver.as_ref() == Some(receiver));
    }

    pub(crate) fn broadcast_intent(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        mut request: BroadcastRequest,
        user: UserId,
    ) -> Result<(), Exception> {
        if let Some(action) = request.intent.get_action()
            && !caller.is_owner()
            && env.packages.is_protected_broadcast(action)
        {
            let message = format!("not allowed to send broadcast {action} from {caller}");
            return Err(Exception::security(format!("Permission Denial: {message}")));
        }
        let broadcast = Arc::new(Broadcast::new(env, caller, &mut request, user)?);
        let (parallel, in_turn) = self.receivers(env, &broadcast, request.ordered);
        let postage = Postage::pay(env, &broadcast.content, parallel.iter().map(|it| it.app));
        let result_to = request.result_to.map(|receiver| receiver.as_binder().clone());
        let (job, mut missed) = Job::plan(env, &broadcast, in_turn, request.ordered, result_to)?;
        missed.extend(postage.refusals().map(|(app, why)| (app, why.clone())));

        let intent = broadcast.intent();
        let is_addressed = intent.get_component().is_some() || intent.get_package().is_some();
        let is_flood = env.is_flood(&broadcast.content);
        let reaches_anybody =
            postage.reaches_anybody() || job.as_ref().is_some_and(Job::has_targets);
        if let Some((_, why)) = missed.first()
            && !reaches_anybody
            && (is_addressed || is_flood)
        {
            return Err(why.clone());
        }
        if request.sticky {
            self.stickies.keep(env, &broadcast)?;
        }

        for (app, why) in missed {
            env.note_missed(app, broadcast.describe(), &why);
        }
        for Match { app, target, .. } in parallel {
            if let (Target::Registered(id), Some(charge)) = (target, postage.to(app))
                && let Some((receiver, registration)) = self.registry.admit(env, id, &broadcast)
            {
                let (receiver, delivery) = (receiver.clone(), broadcast.delivery.clone());
                let call = ClientCall::Receive { receiver, delivery };
                env.deliver(registration.owner.process, call, charge);
            }
        }
        if let Some(job) = job {
            self.enqueue(env, job);
        }
        Ok(())
    }

    /// Those who get it at once, and those who take turns, in their order.
    fn receivers(
        &self,
        env: &mut Env,
        broadcast: &Broadcast,
        ordered: bool,
    ) -> (Vec<Match>, Vec<Match>) {
        let mut in_turn = self.registry.matching(env, broadcast);
        let parallel = if ordered { Vec::new() } else { std::mem::take(&mut in_turn) };
        in_turn.extend(manifest_receivers(env, broadcast));
        if let Some(name) = broadcast.intent().get_component().filter(|_| in_turn.is_empty()) {
            let name = name.short();
            let message = format!("No manifest has an enabled receiver {name} for a broadcast");
            env.log_about(broadcast.payer(), Level::Warn, message);
        }
        // The sort is stable, which keeps registered receivers first among equals.
        in_turn.sort_by_key(|found| Reverse(found.priority));
        (parallel, in_turn)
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
        self.end_turns(env, |turn| turn.process == Some(process));
    }

    /// Keeps what is already queued from starting the package again.
    pub(crate) fn force_stop(&mut self, package: &str, user: UserId) {
        self.queues.remove_targets(|target| match target {
            Target::Manifest(name, of) => name.package() == package && *of == user,
            Target::Registered(_) => false,
        });
    }

    /// An app has been uninstalled.
    pub(crate) fn forget_app(&mut self, uid: Uid) {
        self.stickies.remove_where(|sticky| sticky.sender.uid == uid);
    }

    /// A user has stopped.
    pub(crate) fn forget_user(&mut self, user: UserId) {
        let is_sender = |uid| bindery_proto::user::user_id(uid) == user;
        self.stickies.remove_where(|sticky| sticky.user() == user || is_sender(sticky.sender.uid));
    }

    /// Whether any receiver is registered for this action.
    pub(crate) fn is_awaited(&self, action: &str) -> bool {
        self.registry.has_action(action)
    }

    /// Whether a broadcast waits for one of the process's receivers.
    pub(crate) fn is_receiving(&self, process: ProcId) -> bool {
        self.queues.turns().any(|(_, turn)| turn.process == Some(process))
    }

    pub(crate) fn under_way(&self, what: &mut Vec<String>) {
        what.extend(self.queues.turns().filter_map(|(_, turn)| self.queues.describe(turn)));
    }

    pub(crate) fn dump(&self, processes: &Processes) -> Value {
        json!({
            "receivers": self.registry.dump(processes),
            "foreground": self.queues.dump(Lane::Foreground),
            "background": self.queues.dump(Lane::Background),
            "sticky": self.stickies.dump(),
        })
    }

    /// Sticky broadcasts do not count: they are meant to stay.
    #[cfg(test)]
    pub(crate) fn is_empty(&self) -> bool {
        self.registry.is_empty() && self.queues.is_empty()
    }
}

fn manifest_receivers(env: &Env, broadcast: &Broadcast) -> Vec<Match> {
    let (intent, resolved_type) = (broadcast.intent(), &broadcast.resolved_type);
    if intent.has_flags(IntentFlags::RECEIVER_REGISTERED_ONLY) {
        return Vec::new();
    }
    let about_itself = intent.get_action().is_some_and(|a| NOT_FOR_THE_PACKAGE_ITSELF.contains(&a));
    let subject = intent.get_data().filter(|_| about_itself);
    let left_out = subject.and_then(|uri| uri.as_str().strip_prefix("package:"));
    let users =
        if broadcast.user() == USER_ALL { env.users.running() } else { &[broadcast.user()] };

    let mut targets = Vec::new();
    for user in users {
        for found in env.packages.query_receivers(intent, resolved_type.as_deref(), *user) {
            let name = &found.info.component.name;
            let component = &found.info.component;
            let host = users::host_of_component(env, component, *user).unwrap_or(*user);
            let Some(app) = env.packages.uid(name.package(), host) else { continue };
            let target = Target::Manifest(name.clone(), host);
            let target = Match { priority: found.priority, app, target };
            if Some(name.package()) != left_out && (host == *user || !targets.contains(&target)) {
                targets.push(target);
            }
        }
    }
    targets
}
