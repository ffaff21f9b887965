//! PendingIntents: rights to send one intent as the app that made them.
//!
//! The table holds tokens weakly, so a PendingIntent lasts as long as a process, an alarm or a
//! notification holds it. The last release may come on any thread, so it only leaves a note, and
//! the record is swept out before the next event.

mod sending;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use bindery_binder::{Binder, Exception, WeakBinder};
use bindery_proto::app::{PendingIntentInfo, PendingIntentKind, PendingIntentRequest};
use bindery_proto::user::user_id;
use bindery_proto::{FilterKey, Intent, PendingIntent, PendingIntentFlags};
use serde_json::{Value, json};

use super::{
    Caller, Charge, Cost, Env, Kind, Notice, Uid, UserId, Weigh, access, index, weigh_filter,
};

/// From this target version on, an app must say whether a PendingIntent is mutable.
const EXPLICIT_MUTABILITY_SDK: i32 = 31;

/// The flags that say what to do about an existing PendingIntent, and are no part of one.
const LOOKUP_FLAGS: PendingIntentFlags = PendingIntentFlags::NO_CREATE
    .union(PendingIntentFlags::CANCEL_CURRENT)
    .union(PendingIntentFlags::UPDATE_CURRENT);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct RecordId(u64);

/// What makes two requests mean the same PendingIntent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Key {
    uid: Uid,
    package: Option<String>,
    user: UserId,
    kind: PendingIntentKind,
    request_code: i32,
    filter: FilterKey,
    resolved_type: Option<String>,
    flags: PendingIntentFlags,
}

#[derive(Debug)]
struct Record {
    key: Key,
    intent: Intent,
    token: WeakBinder,
    token_hash: u64,
    charge: Charge,
}

/// The records whose tokens nobody holds any more.
type Released = Arc<Mutex<Vec<RecordId>>>;

/// Lives in a token.
struct Release(RecordId, Released);

impl Drop for Release {
    fn drop(&mut self) {
        self.1.lock().unwrap_or_else(PoisonError::into_inner).push(self.0);
    }
}

/// Every PendingIntent that has not been cancelled.
#[derive(Debug, Default)]
pub(crate) struct PendingIntents {
    records: BTreeMap<RecordId, Record>,
    by_key: HashMap<Key, RecordId>,
    /// By the token's hash, since the token itself would keep the PendingIntent alive.
    by_token: HashMap<u64, BTreeSet<RecordId>>,
    by_uid: HashMap<Uid, BTreeSet<RecordId>>,
    released: Released,
    last_id: u64,
}

impl PendingIntents {
    pub(crate) fn get_intent_sender(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        mut request: PendingIntentRequest,
        user: UserId,
    ) -> Result<Option<PendingIntent>, Exception> {
        let flags = PendingIntentFlags::from_bits_retain(request.flags);
        request.intent.extras_mut().pack();
        // The key is in the record and in an index.
        let key_bytes = weigh_filter(&request.intent) + request.resolved_type.weigh();
        let cost =
            Cost::new(caller.uid, Kind::PendingIntent, request.intent.weigh() + 2 * key_bytes);
        let key = Key {
            uid: caller.uid,
            package: access::calling_package(env, caller, request.calling_package)?,
            user: access::one_user(env, caller, user)?,
            kind: request.kind,
            request_code: request.request_code,
            filter: request.intent.filter_key(),
            resolved_type: request.resolved_type,
            flags: flags.difference(LOOKUP_FLAGS),
        };
        check(env, &key, &request.intent)?;

        let creates = !flags.contains(PendingIntentFlags::NO_CREATE);
        let id = self.by_key.get(&key).copied();
        let mut old = id.and_then(|id| self.records.get_mut(&id));
        if let Some(record) =
            old.as_mut().filter(|_| !flags.contains(PendingIntentFlags::CANCEL_CURRENT))
            && let Some(token) = record.token.upgrade()
        {
            if flags.contains(PendingIntentFlags::UPDATE_CURRENT) {
                record.charge = env.charge_instead(cost, Some(&record.charge))?;
                std::mem::swap(record.intent.extras_mut(), request.intent.extras_mut());
            }
            return Ok(Some(PendingIntent::from_binder(token)));
        }
        let charge = creates.then(|| env.charge_instead(cost, old.map(|old| &old.charge)));
        let charge = charge.transpose()?;
        if let Some(id) = id {
            self.remove(env, id);
        }
        Ok(charge.map(|charge| self.insert(key, request.intent, charge)))
    }

    /// Forgets those that nobody holds any more.
    pub(super) fn sweep(&mut self, env: &mut Env) {
        // One may be the last holder of another.
        while let Some(id) = self.next_released() {
            self.remove(env, id);
        }
    }

    fn next_released(&self) -> Option<RecordId> {
        self.released.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }

    pub(crate) fn cancel(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        sender: &PendingIntent,
    ) -> Result<(), Exception> {
        let Some((id, record)) = self.find(sender) else { return Ok(()) };
        let uid = record.key.uid;
        if caller.uid != uid && !caller.is_owner() {
            return Err(Exception::security(format!(
                "Permission Denial: {caller} may not cancel a PendingIntent of uid {uid}"
            )));
        }
        self.remove(env, id);
        Ok(())
    }

    pub(crate) fn info(&self, sender: &PendingIntent) -> Option<PendingIntentInfo> {
        let key = &self.find(sender)?.1.key;
        Some(PendingIntentInfo {
            kind: key.kind,
            creator_package: key.package.clone(),
            creator_uid: key.uid,
            immutable: key.flags.contains(PendingIntentFlags::IMMUTABLE),
            ..PendingIntentInfo::default()
        })
    }

    /// Cancels all that a package has made.
    pub(super) fn cancel_package(&mut self, env: &mut Env, package: &str, uid: Uid) {
        let is_its = |(_, record): &(_, &Record)| record.key.package.as_deref() == Some(package);
        let own = self.listed(self.by_uid.get(&uid)).filter(is_its);
        for id in own.map(|(id, _)| id).collect::<Vec<_>>() {
            self.remove(env, id);
        }
    }

    pub(super) fn dump(&self) -> Value {
        let row = |Record { key, intent, .. }: &Record| {
            json!({
                "package": key.package,
                "uid": key.uid,
                "user": key.user,
                "kind": key.kind.name().map(str::to_lowercase),
                "request_code": key.request_code,
                "flags": format!("{:#x}", key.flags.bits()),
                "intent": intent.to_string(),
            })
        };
        self.records.values().filter(|record| record.token.upgrade().is_some()).map(row).collect()
    }

    fn hash(&self, token: &Binder) -> u64 {
        self.by_token.hasher().hash_one(token)
    }

    fn find(&self, sender: &PendingIntent) -> Option<(RecordId, &Record)> {
        let token = sender.as_binder();
        let mut candidates = self.listed(self.by_token.get(&self.hash(token)));
        candidates.find(|(_, record)| record.token.upgrade().as_ref() == Some(token))
    }

    fn listed<'a>(
        &'a self,
        ids: Option<&'a BTreeSet<RecordId>>,
    ) -> impl Iterator<Item = (RecordId, &'a Record)> {
        ids.into_iter().flatten().filter_map(|id| Some((*id, self.records.get(id)?)))
    }

    fn insert(&mut self, key: Key, intent: Intent, charge: Charge) -> PendingIntent {
        self.last_id += 1;
        let id = RecordId(self.last_id);
        let token = Binder::token_with(Release(id, Arc::clone(&self.released)));
        let token_hash = self.hash(&token);
        self.by_key.insert(key.clone(), id);
        self.by_token.entry(token_hash).or_default().insert(id);
        self.by_uid.entry(key.uid).or_default().insert(id);
        let record = Record { key, intent, token: token.downgrade(), token_hash, charge };
        self.records.insert(id, record);
        PendingIntent::from_binder(token)
    }

    fn remove(&mut self, env: &mut Env, id: RecordId) {
        let Some(record) = self.records.remove(&id) else { return };
        self.by_key.remove(&record.key);
        index::shrink(&mut self.by_key);
        index::remove(&mut self.by_token, &record.token_hash, &id);
        index::remove(&mut self.by_uid, &record.key.uid, &id);
        if let Some(token) = record.token.upgrade() {
            env.notify(Notice::PendingIntentCanceled(PendingIntent::from_binder(token)));
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.records.is_empty()
            && self.by_key.is_empty()
            && self.by_token.is_empty()
            && self.by_uid.is_empty()
    }
}

/// Refuses what could never be sent, while the creator is there to hear of it.
fn check(env: &Env, key: &Key, intent: &Intent) -> Result<(), Exception> {
    let refuse = |message: String| Err(Exception::illegal_argument(message));
    if key.kind.name().is_none() {
        return refuse(format!("There is no kind of PendingIntent with the number {}", key.kind.0));
    }
    let for_service =
        matches!(key.kind, PendingIntentKind::SERVICE | PendingIntentKind::FOREGROUND_SERVICE);
    let immutable = key.flags.contains(PendingIntentFlags::IMMUTABLE);
    let implicit = intent.get_component().is_none() && intent.get_package().is_none();
    if for_service && immutable && implicit {
        return refuse(format!("Service Intent must be explicit: {intent}"));
    }
    let package = key.package.as_deref().unwrap_or_default();
    let must_say = || access::targets(env, package, user_id(key.uid), EXPLICIT_MUTABILITY_SDK);
    match (immutable, key.flags.contains(PendingIntentFlags::MUTABLE)) {
        (true, true) => refuse("A PendingIntent cannot be both IMMUTABLE and MUTABLE".into()),
        (false, false) if must_say() => refuse(format!(
            "{package} targets version {EXPLICIT_MUTABILITY_SDK} or later, so a PendingIntent \
             needs the flag IMMUTABLE or MUTABLE"
        )),
        _ => Ok(()),
    }
}
