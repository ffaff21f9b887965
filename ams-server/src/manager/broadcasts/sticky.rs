//! Sticky broadcasts: the latest of each filter-equal intent, for receivers that come later.

use std::collections::BTreeMap;

use bindery_binder::Exception;
use bindery_proto::{FilterKey, Intent, IntentFilter};
use serde_json::{Value, json};

use super::Broadcast;
use crate::manager::{Caller, Env, SizedQuota, UserId, access};

const BROADCAST_STICKY: &str = "android.permission.BROADCAST_STICKY";

#[derive(Debug, Default)]
pub(super) struct Stickies {
    by_action: BTreeMap<String, BTreeMap<(UserId, FilterKey), Broadcast>>,
    quota: SizedQuota,
}

impl Stickies {
    pub(super) fn keep(&mut self, env: &Env, broadcast: &Broadcast) -> Result<(), Exception> {
        let Broadcast { intent, sender, user, .. } = broadcast;
        access::enforce(env, sender, "broadcastIntent", BROADCAST_STICKY)?;
        if intent.get_component().is_some() {
            return Err(Exception::security("Sticky broadcasts can't target a specific component"));
        }
        if let Some(permission) = &broadcast.receiver_permission {
            let message = format!("Can't broadcast sticky {intent} and enforce {permission}");
            return Err(Exception::illegal_argument(message));
        }
        let action = intent.get_action().unwrap_or_default();
        let key = (*user, intent.filter_key());
        let replaced = self.by_action.get(action).and_then(|stickies| stickies.get(&key));
        let replaces_own = replaced.is_some_and(|old| old.sender.uid == sender.uid);
        let limit = env.limits.sticky_broadcasts.saturating_add(usize::from(replaces_own));
        self.quota.check(env, broadcast.charge, "sticky broadcasts", limit)?;
        self.quota.add(broadcast.charge);
        let stickies = self.by_action.entry(action.to_owned()).or_default();
        if let Some(old) = stickies.insert(key, broadcast.clone()) {
            self.quota.release(old.charge);
        }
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
        if let Some(old) = stickies.remove(&(user, intent.filter_key())) {
            self.quota.release(old.charge);
        }
        if stickies.is_empty() {
            self.by_action.remove(action);
        }
        Ok(())
    }

    pub(super) fn remove_where(&mut self, goes: impl Fn(&Broadcast) -> bool) {
        for stickies in self.by_action.values_mut() {
            for (_, old) in stickies.extract_if(.., |_, sticky| goes(sticky)) {
                self.quota.release(old.charge);
            }
        }
        self.by_action.retain(|_, stickies| !stickies.is_empty());
    }

    /// Those with one of the filter's actions.
    pub(super) fn candidates(&self, filter: &IntentFilter) -> impl Iterator<Item = &Broadcast> {
        let actions = filter.get_actions().iter();
        actions.filter_map(|action| self.by_action.get(action)).flat_map(BTreeMap::values)
    }

    pub(super) fn dump(&self) -> Value {
        let row = |sticky: &Broadcast| {
            let Broadcast { intent, sender, user, .. } = sticky;
            json!({ "intent": intent.to_string(), "sender_uid": sender.uid, "user": user })
        };
        self.by_action.values().flat_map(BTreeMap::values).map(row).collect()
    }
}
