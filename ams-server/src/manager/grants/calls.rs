//! Granting, revoking and checking by direct calls. `user` is whose provider a URI means by default.

use std::iter;

use bindery_binder::Exception;
use bindery_proto::user::{ROOT_UID, user_id};
use bindery_proto::{IntentFlags, Uri};

use super::rules::{Needed, Subject};
use super::{Hold, Holder, Key, MODES, PERSISTABLE, PREFIX, withdraw};
use crate::manager::{Caller, Env, Uid, UserId};

/// Refuses flags with no mode, or with any that is not among `allowed`.
pub(super) fn check_flags(flags: IntentFlags, allowed: IntentFlags) -> Result<(), Exception> {
    if flags.intersects(MODES) && allowed.contains(flags) {
        return Ok(());
    }
    Err(Exception::illegal_argument(format!(
        "Requested flags {:#x}, but only {:#x} are allowed, and reading or writing is needed",
        flags.bits(),
        allowed.bits()
    )))
}

fn is_at_or_below(uri: &Uri, ancestor: &Uri) -> bool {
    uri.authority() == ancestor.authority()
        && uri.path_segments().starts_with(&ancestor.path_segments())
}

pub(crate) fn grant(
    env: &mut Env,
    caller: &Caller,
    package: &str,
    uri: &Uri,
    flags: IntentFlags,
    user: UserId,
) -> Result<(), Exception> {
    check_flags(flags, MODES | PERSISTABLE | PREFIX)?;
    let grantees_user = if caller.is_owner() { user } else { caller.user() };
    // As on Android, there is nothing to do for a package or a provider that is not there.
    let Some(grantee) = env.packages.uid(package, grantees_user) else { return Ok(()) };
    let mut needed = Needed::check(env, caller, iter::once(uri), flags, (package, grantee), user)?;
    let is_held = |key: &Key| {
        let mut holds = env.grants.holds.get(key).into_iter().flatten();
        holds.any(|hold| hold.holder == Holder::UntilRevoked)
    };
    needed.pay(env, |key| !is_held(key))?;
    needed.give(env, &Holder::UntilRevoked);
    Ok(())
}

/// A caller with access of its own revokes everybody's grants. Any other gives up its own.
///
/// What an activity or a service start holds is revoked only from all packages at once.
pub(crate) fn revoke(
    env: &mut Env,
    caller: &Caller,
    package: Option<&str>,
    uri: &Uri,
    flags: IntentFlags,
    user: UserId,
) -> Result<(), Exception> {
    check_flags(flags, MODES | PERSISTABLE | PREFIX)?;
    let Some(subject) = Subject::find(env, uri, user) else { return Ok(()) };
    let modes = flags & MODES;
    let has_access = subject.is_open_to(env, caller.uid, modes);
    let reaches_all = subject.is_open_to(env, caller.uid, modes | PREFIX);
    let may_revoke = |key: &Key| {
        let uri = key.uri.clone();
        let granted = Subject { provider: subject.provider, source: key.source.clone(), uri };
        reaches_all || key.grantee == caller.uid || granted.is_open_to(env, caller.uid, modes)
    };
    let keys = env.grants.of_source(&subject.source, Uid::MIN).map(|(key, _)| key);
    let keys = keys.filter(|key| has_access || key.grantee == caller.uid);
    let keys = keys.filter(|key| is_at_or_below(&key.uri, &subject.uri) && may_revoke(key));
    let keys: Vec<Key> = keys.cloned().collect();

    let chosen = |hold: &Hold| {
        package.is_none_or(|package| package == hold.package)
            && (hold.holder.token().is_none() || has_access && package.is_none())
    };
    for key in keys {
        withdraw(env, &key, modes, chosen);
    }
    Ok(())
}

/// Whether `uid` has been granted all of the modes. What the manifests give it does not count.
pub(crate) fn check(
    env: &Env,
    caller: &Caller,
    uri: &Uri,
    uid: Uid,
    flags: IntentFlags,
    user: UserId,
) -> Result<bool, Exception> {
    check_flags(flags, MODES | PERSISTABLE | PREFIX)?;
    if uid == ROOT_UID {
        return Ok(true);
    }
    let Some(Subject { source, uri, .. }) = Subject::find(env, uri, user) else { return Ok(false) };
    let concerns_caller = caller.is_owner() || [user_id(uid), source.user].contains(&caller.user());
    Ok(concerns_caller && env.grants.modes(&source, uid, &uri, flags).contains(flags & MODES))
}
