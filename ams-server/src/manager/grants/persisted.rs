//! Grants that outlast a reboot, because they were offered as persistable and their app took them.

use bindery_binder::Exception;
use bindery_proto::content::UriPermission;
use bindery_proto::user::user_id;
use bindery_proto::{IntentFlags, Uri};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::calls::check_flags;
use super::rules::Subject;
use super::{Grants, Hold, Holder, Key, MODES, READ, Source, WRITE, withdraw};
use crate::manager::kept::{self, Table, Unusable};
use crate::manager::{Caller, Env, Kind, Uid, UserId};

/// For each app, as on Android. Beyond that, its oldest go.
const MAX_PERSISTED: usize = 512;

/// One grant as it is stored.
#[derive(Serialize, Deserialize)]
struct Row {
    uri: String,
    prefix: bool,
    read: bool,
    write: bool,
    source: String,
    user: UserId,
    package: String,
    uid: Uid,
    time_millis: i64,
}

impl Grants {
    /// Each with the time at which it was taken.
    fn persisted_by(&self, grantee: Uid) -> impl Iterator<Item = (i64, &Key, &Hold)> {
        self.iter().filter_map(move |(key, hold)| match hold.holder {
            Holder::Persisted(time) if key.grantee == grantee => Some((time, key, hold)),
            _ => None,
        })
    }
}

/// The keys under which the caller may have this very URI: by itself, and as a prefix.
fn own_keys(env: &Env, caller: &Caller, uri: &Uri, user: UserId) -> Vec<Key> {
    let Some(Subject { source, uri, .. }) = Subject::find(env, uri, user) else {
        return Vec::new();
    };
    let key = |prefix| Key::new(source.clone(), caller.uid, uri.clone(), prefix);
    vec![key(false), key(true)]
}

pub(crate) fn take_persisted(
    env: &mut Env,
    caller: &Caller,
    uri: &Uri,
    modes: IntentFlags,
    user: UserId,
    time_millis: i64,
) -> Result<(), Exception> {
    check_flags(modes, MODES)?;
    let mut is_taken = false;
    for key in own_keys(env, caller, uri, user) {
        let Some(holds) = env.grants.holds.get_mut(&key) else { continue };
        if !holds.iter().map(|hold| hold.persistable).collect::<IntentFlags>().contains(modes) {
            continue;
        }
        let Some(package) = holds.first().map(|hold| hold.package.clone()) else { continue };
        let earlier = holds.extract_if(.., |hold| hold.holder.is_persisted()).map(|it| it.modes);
        let modes = modes | earlier.collect::<IntentFlags>();
        let holder = Holder::Persisted(time_millis);
        let charge = Some(env.accounts.impose(key.cost(caller.uid, Kind::PersistedGrant)));
        holds.push(Hold { holder, package, modes, persistable: modes, _charge: charge });
        store(env, &key);
        is_taken = true;
    }
    if !is_taken {
        let uid = caller.uid;
        let message = format!("No persistable permission grants found for UID {uid} and Uri {uri}");
        return Err(Exception::security(message));
    }
    let mut taken: Vec<_> = env.grants.persisted_by(caller.uid).collect();
    taken.sort_by_key(|(time, ..)| *time);
    taken.truncate(taken.len().saturating_sub(MAX_PERSISTED));
    for key in taken.into_iter().map(|(_, key, _)| key.clone()).collect::<Vec<_>>() {
        withdraw(env, &key, MODES, |hold| hold.holder.is_persisted());
    }
    Ok(())
}

pub(crate) fn release_persisted(
    env: &mut Env,
    caller: &Caller,
    uri: &Uri,
    modes: IntentFlags,
    user: UserId,
) -> Result<(), Exception> {
    check_flags(modes, MODES)?;
    let keys = own_keys(env, caller, uri, user);
    if !keys.iter().any(|key| env.grants.holds.contains_key(key)) {
        let message = format!("No permission grants found for UID {} and Uri {uri}", caller.uid);
        return Err(Exception::security(message));
    }
    for key in keys {
        withdraw(env, &key, modes, |hold| hold.holder.is_persisted());
    }
    Ok(())
}

pub(crate) fn list_persisted(env: &Env, caller: &Caller) -> Vec<UriPermission> {
    let describe = |(time, key, hold): (i64, &Key, &Hold)| UriPermission {
        uri: match key.source.user {
            user if user == caller.user() => key.uri.clone(),
            other => key.uri.with_user(other),
        },
        read: hold.modes.contains(READ),
        write: hold.modes.contains(WRITE),
        prefix: key.prefix,
        persisted_time_millis: time,
        ..UriPermission::default()
    };
    env.grants.persisted_by(caller.uid).map(describe).collect()
}

/// Has what is persisted under a key stored, or forgotten if there is nothing.
pub(super) fn store(env: &mut Env, key: &Key) {
    let Key { source: Source { user, package: source }, grantee, uri, prefix } = key;
    let row = env.grants.holds.get(key).into_iter().flatten().find_map(|hold| {
        let Holder::Persisted(time_millis) = hold.holder else { return None };
        Some(json!(Row {
            uri: uri.to_string(),
            prefix: *prefix,
            read: hold.modes.contains(READ),
            write: hold.modes.contains(WRITE),
            source: source.clone(),
            user: *user,
            package: hold.package.clone(),
            uid: *grantee,
            time_millis,
        }))
    });
    kept::put(env, Table::UriGrants, format!("{grantee} {user} {source} {prefix} {uri}"), row);
}

/// Takes in a stored grant, unless either of its packages is gone.
pub(in crate::manager) fn restore(env: &mut Env, row: &Value) -> Result<(), Unusable> {
    let row = Row::deserialize(row)?;
    let mut modes = IntentFlags::empty();
    modes.set(READ, row.read);
    modes.set(WRITE, row.write);
    if modes.is_empty()
        || env.packages.uid(&row.source, row.user).is_none()
        || env.packages.uid(&row.package, user_id(row.uid)) != Some(row.uid)
    {
        return Err(Unusable::Obsolete);
    }
    let source = Source { user: row.user, package: row.source };
    let key = Key::new(source, row.uid, row.uri.into(), row.prefix);
    let holder = Holder::Persisted(row.time_millis);
    let charge = Some(env.accounts.impose(key.cost(row.uid, Kind::PersistedGrant)));
    let hold = Hold { holder, package: row.package, modes, persistable: modes, _charge: charge };
    env.grants.add(key, hold);
    Ok(())
}
