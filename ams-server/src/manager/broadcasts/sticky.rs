//! Sticky broadcasts: the latest of each filter-equal intent, for receivers that come later.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use bindery_binder::Exception;
use bindery_proto::content::BroadcastDelivery;
use bindery_proto::{FilterKey, Intent};
use serde_json::{Value, json};

use super::registry::MatchingBudget;
use super::{Broadcast, Registration};
use crate::manager::{Caller, Charge, Cost, Env, Kind, UserId, Weigh, access, weigh_filter};

const BROADCAST_STICKY: &str = "android.permission.BROADCAST_STICKY";

#[derive(Debug)]
struct Sticky {
    /// As a receiver gets it that registers later.
    broadcast: Broadcast,
    charge: Charge,
}

#[derive(Debug, Default)]
pub(super) struct Stickies {
    by_action: BTreeMap<String, BTreeMap<(UserId, FilterKey), Sticky>>,
}

impl Stickies {
    pub(super) fn keep(&mut self, env: &Env, broadcast: &Broadcast) -> Result<(), Exception> {
        let (intent, sender) = (broadcast.intent(), &broadcast.sender);
        access::enforce(env, sender, "broadcastIntent", BROADCAST_STICKY)?;
        if intent.get_component().is_some() {
            return Err(Exception::security("Sticky broadcasts can't target a specific component"));
        }
        if let Some(permission) = &broadcast.receiver_permission {
            let message = format!("Can't broadcast sticky {intent} and enforce {permission}");
            return Err(Exception::illegal_argument(message));
        }
        let action = intent.get_action().unwrap_or_default();
        let key = (broadcast.user(), intent.filter_key());
        let replaced = self.by_action.get(action).and_then(|stickies| stickies.get(&key));
        let copies = 2 * weigh_filter(intent) + action.weigh() + broadcast.resolved_type.weigh();
        let cost = Cost::new(broadcast.payer(), Kind::StickyBroadcast, copies);
        let charge = env.charge_instead(cost, replaced.map(|old| &old.charge))?;
        let delivery = BroadcastDelivery {
            intent: intent.clone(),
            initial_sticky: true,
            sending_user: broadcast.user(),
            ..BroadcastDelivery::default()
        };
        let broadcast = Broadcast {
            delivery: Arc::new(delivery),
            resolved_type: broadcast.resolved_type.clone(),
            sender: sender.clone(),
            receiver_permission: None,
            content: Arc::clone(&broadcast.content),
            description: OnceLock::new(),
        };
        let stickies = self.by_action.entry(action.to_owned()).or_default();
        stickies.insert(key, Sticky { broadcast, charge });
        Ok(())
    }

    pub(super) fn remove(
        &mut self,
        env: &Env,
        caller: &Caller,
        intent: &Intent,
        user: UserId,
    ) -> Result<(), Exception> {
        access::enforce(env, caller, "unbroadcastIntent", BROADCAST_STICKY)?;
        let action = intent.get_action().unwrap_or_default();
        if !caller.is_owner() && env.packages.is_protected_broadcast(action) {
            let message = format!("not allowed to remove broadcast {action} from {caller}");
            return Err(Exception::security(format!("Permission Denial: {message}")));
        }
        let Some(stickies) = self.by_action.get_mut(action) else { return Ok(()) };
        stickies.remove(&(user, intent.filter_key()));
        if stickies.is_empty() {
            self.by_action.remove(action);
        }
        Ok(())
    }

    pub(super) fn remove_where(&mut self, goes: impl Fn(&Broadcast) -> bool) {
        for stickies in self.by_action.values_mut() {
            stickies.retain(|_, sticky| !goes(&sticky.broadcast));
        }
        self.by_action.retain(|_, stickies| !stickies.is_empty());
    }

    pub(super) fn matching(&self, env: &mut Env, registration: &Registration) -> Vec<&Broadcast> {
        let (mut seen, mut budget) = (BTreeSet::new(), MatchingBudget::default());
        let actions = registration.filter.get_actions().iter().filter(|it| seen.insert(*it));
        let stickies = actions.filter_map(|action| self.by_action.get(action));
        let stickies = stickies.flat_map(BTreeMap::values).map(|sticky| &sticky.broadcast);
        stickies.filter(|sticky| budget.matches(env, registration, sticky)).collect()
    }

    pub(super) fn dump(&self) -> Value {
        let row = |Sticky { broadcast, .. }: &Sticky| {
            let (intent, uid) = (broadcast.describe(), broadcast.sender.uid);
            json!({ "intent": intent, "sender_uid": uid, "user": broadcast.user() })
        };
        self.by_action.values().flat_map(BTreeMap::values).map(row).collect()
    }
}
