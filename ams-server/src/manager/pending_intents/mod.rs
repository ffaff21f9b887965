//! PendingIntents: rights to send one intent as the app that made them.
//!
//! The table holds tokens weakly, so a PendingIntent lasts as long as a process, an alarm or a
//! notification holds it. Nobody reports the last release: the records of tokens that are gone
//! are swept out when their app reaches its limit.

mod sending;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::BuildHasher;

use bindery_binder::{Binder, Exception, WeakBinder};
use bindery_proto::app::{PendingIntentInfo, PendingIntentKind, PendingIntentRequest};
use bindery_proto::user::user_id;
use bindery_proto::{FilterKey, Intent, PendingIntent, PendingIntentFlags};
use serde_json::{Value, json};

use super::{Caller, Charge, Env, Notice, SizedQuota, Uid, UserId, access, index};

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

/// Every PendingIntent that has not been cancelled.
#[derive(Debug, Default)]
pub(crate) struct PendingIntents {
    records: BTreeMap<RecordId, Record>,
    by_key: HashMap<Key, RecordId>,
    /// By the token's hash, since the token itself would keep the PendingIntent alive.
    by_token: HashMap<u64, BTreeSet<RecordId>>,
    by_uid: HashMap<Uid, BTreeSet<RecordId>>,
    quota: SizedQuota,
    last_id: u64,
}

impl PendingIntents {
    pub(crate) fn get_intent_sender(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        request: PendingIntentRequest,
        user: UserId,
    ) -> Result<Option<PendingIntent>, Exception> {
        let flags = PendingIntentFlags::from_bits_retain(request.flags);
        let charge = Charge::new(caller.uid, &request);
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
        if let Some(&id) = self.by_key.get(&key) {
            match self.records[&id].token.upgrade() {
                Some(token) if !flags.contains(PendingIntentFlags::CANCEL_CURRENT) => {
                    if flags.contains(PendingIntentFlags::UPDATE_CURRENT) {
                        self.replace_extras(env, id, request.intent, charge)?;
                    }
                    return Ok(Some(PendingIntent::from_binder(token)));
                }
                Some(_) if creates => self.check_room(env, charge, Some(id))?,
                _ => {}
            }
            self.remove(env, id);
        }
        if !creates {
            return Ok(None);
        }
        self.check_room(env, charge, None)?;
        Ok(Some(self.insert(key, request.intent, charge)))
    }

    pub(crate) fn cancel(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        sender: &PendingIntent,
    ) -> Result<(), Exception> {
        let Some(id) = self.find(sender) else { return Ok(()) };
        let uid = self.records[&id].key.uid;
        if caller.uid != uid && !caller.is_owner() {
            return Err(Exception::security(format!(
                "Permission Denial: {caller} may not cancel a PendingIntent of uid {uid}"
            )));
        }
        self.remove(env, id);
        Ok(())
    }

    pub(crate) fn info(&self, sender: &PendingIntent) -> Option<PendingIntentInfo> {
        let key = &self.records[&self.find(sender)?].key;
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
        for id in self.select(uid, |record| record.key.package.as_deref() == Some(package)) {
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

    fn find(&self, sender: &PendingIntent) -> Option<RecordId> {
        let token = sender.as_binder();
        let mut candidates = self.by_token.get(&self.hash(token))?.iter().copied();
        candidates.find(|id| self.records[id].token.upgrade().as_ref() == Some(token))
    }

    fn select(&self, uid: Uid, wanted: impl Fn(&Record) -> bool) -> Vec<RecordId> {
        let all = self.by_uid.get(&uid).into_iter().flatten().copied();
        all.filter(|id| wanted(&self.records[id])).collect()
    }

    /// Refuses if there is no room for one more, even after a sweep and without `replaced`.
    fn check_room(
        &mut self,
        env: &mut Env,
        charge: Charge,
        replaced: Option<RecordId>,
    ) -> Result<(), Exception> {
        let (what, limit) = ("PendingIntents", env.limits.pending_intents);
        let freed = replaced.map(|id| self.records[&id].charge);
        if self.quota.check_instead(env, charge, freed, what, limit).is_ok() {
            return Ok(());
        }
        let unheld = self.select(charge.uid, |record| record.token.upgrade().is_none());
        for id in unheld.into_iter().filter(|id| Some(*id) != replaced) {
            self.remove(env, id);
        }
        self.quota.check_instead(env, charge, freed, what, limit)
    }

    fn replace_extras(
        &mut self,
        env: &mut Env,
        id: RecordId,
        mut from: Intent,
        charge: Charge,
    ) -> Result<(), Exception> {
        self.check_room(env, charge, Some(id))?;
        if let Some(record) = self.records.get_mut(&id) {
            std::mem::swap(record.intent.extras_mut(), from.extras_mut());
            self.quota.release(std::mem::replace(&mut record.charge, charge));
            self.quota.add(charge);
        }
        Ok(())
    }

    fn insert(&mut self, key: Key, intent: Intent, charge: Charge) -> PendingIntent {
        self.last_id += 1;
        let (id, token) = (RecordId(self.last_id), Binder::token());
        let token_hash = self.hash(&token);
        self.quota.add(charge);
        self.by_key.insert(key.clone(), id);
        self.by_token.entry(token_hash).or_default().insert(id);
        self.by_uid.entry(key.uid).or_default().insert(id);
        let record = Record { key, intent, token: token.downgrade(), token_hash, charge };
        self.records.insert(id, record);
        PendingIntent::from_binder(token)
    }

    fn remove(&mut self, env: &mut Env, id: RecordId) {
        let Some(record) = self.records.remove(&id) else { return };
        self.quota.release(record.charge);
        self.by_key.remove(&record.key);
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
            && self.quota.is_empty()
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
