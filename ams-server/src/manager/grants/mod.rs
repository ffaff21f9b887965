//! URI grants: access to a part of a provider, given to an app that its manifest would keep out.
//!
//! A grant lasts as long as its *holder*: the activity or service start whose intent brought it, or
//! else until it is revoked. One URI may be held several times over. The table is in the `Env`,
//! since activities, services and providers all need it; who may grant what is in `rules`.

mod calls;
mod persisted;
mod rules;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use bindery_binder::Binder;
use bindery_proto::content::pm::ProviderInfo;
use bindery_proto::user::user_id;
use bindery_proto::{IntentFlags, Uri};
use serde_json::{Value, json};

pub(crate) use self::calls::{check, grant, revoke};
pub(super) use self::persisted::restore;
pub(crate) use self::persisted::{list_persisted, release_persisted, take_persisted};
pub(crate) use self::rules::{Needed, needed_for_intent};
use super::{Charge, Cost, Env, Kind, Uid, UserId, Weigh, index};

const READ: IntentFlags = IntentFlags::GRANT_READ_URI_PERMISSION;
const WRITE: IntentFlags = IntentFlags::GRANT_WRITE_URI_PERMISSION;
const MODES: IntentFlags = READ.union(WRITE);
const PERSISTABLE: IntentFlags = IntentFlags::GRANT_PERSISTABLE_URI_PERMISSION;
const PREFIX: IntentFlags = IntentFlags::GRANT_PREFIX_URI_PERMISSION;

/// A provider's app. Grants name it, so that none passes to another that takes over the authority.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Source {
    user: UserId,
    package: String,
}

impl Source {
    fn of(provider: &ProviderInfo, user: UserId) -> Self {
        Source { user, package: provider.component.name.package().to_owned() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    source: Source,
    grantee: Uid,
    prefix: bool,
    /// With no user in it. A prefix ends with its last segment.
    uri: Uri,
}

impl Key {
    fn new(source: Source, grantee: Uid, mut uri: Uri, prefix: bool) -> Self {
        if prefix {
            let before_query = uri.as_str().split(['?', '#']).next().unwrap_or_default();
            uri = Uri::parse(before_query.trim_end_matches('/'));
        }
        Key { source, grantee, prefix, uri }
    }

    /// Its URI is in the table, and again in an index or a stored row and its key.
    fn cost(&self, payer: Uid, kind: Kind) -> Cost {
        Cost::new(payer, kind, 3 * self.uri.weigh())
    }

    /// It compares texts, since one check may pass through all of an app's grants.
    fn covers(&self, uri: &Uri) -> bool {
        let Some(rest) = uri.as_str().strip_prefix(self.uri.as_str()) else { return false };
        rest.is_empty() || (self.prefix && rest.starts_with(['/', '?', '#']))
    }
}

/// What a grant lasts as long as.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Holder {
    Activity(Binder),
    /// A service's token, and the id of one of its starts.
    ServiceStart(Binder, i32),
    /// Until it is revoked, either package is stopped, or the system ends.
    UntilRevoked,
    /// Until it is revoked or released. It carries the time when it was taken.
    Persisted(i64),
}

impl Holder {
    fn token(&self) -> Option<&Binder> {
        match self {
            Holder::Activity(token) | Holder::ServiceStart(token, _) => Some(token),
            Holder::UntilRevoked | Holder::Persisted(_) => None,
        }
    }

    fn is_persisted(&self) -> bool {
        matches!(self, Holder::Persisted(_))
    }
}

#[derive(Debug)]
struct Hold {
    holder: Holder,
    /// The grantee's.
    package: String,
    modes: IntentFlags,
    /// Those of the modes that the grantee may persist.
    persistable: IntentFlags,
    /// None for one that is about to be merged into another.
    _charge: Option<Charge>,
}

/// All grants.
#[derive(Debug, Default)]
pub(crate) struct Grants {
    holds: BTreeMap<Key, Vec<Hold>>,
    by_token: HashMap<Binder, BTreeSet<Key>>,
}

impl Grants {
    /// Whether `uid` has been granted anything of the provider's app.
    pub(crate) fn opens(&self, uid: Uid, provider: &ProviderInfo, user: UserId) -> bool {
        let serves =
            |key: &Key| provider.authorities.iter().any(|it| key.uri.authority() == Some(it));
        self.between(&Source::of(provider, user), uid).any(|(key, _)| serves(key))
    }

    /// Whether `uid` has been granted a reading of `uri`, which names no user.
    pub(crate) fn lets_read(
        &self,
        uid: Uid,
        provider: &ProviderInfo,
        user: UserId,
        uri: &Uri,
    ) -> bool {
        self.modes(&Source::of(provider, user), uid, uri, IntentFlags::empty()).contains(READ)
    }

    /// The modes in which `grantee` could pass `uri` on with these further flags.
    fn modes(&self, source: &Source, grantee: Uid, uri: &Uri, flags: IntentFlags) -> IntentFlags {
        // A provider that maps paths to files would follow `..` out of a prefix.
        let climbs = uri.path().split('/').any(|segment| segment == "..");
        let suffices = |key: &Key| {
            let is_of_use = if key.prefix { !climbs } else { !flags.contains(PREFIX) };
            is_of_use && key.covers(uri)
        };
        let holds = self.between(source, grantee).filter(|(key, _)| suffices(key));
        let holds = holds.flat_map(|(_, holds)| holds);
        holds
            .map(|it| if flags.contains(PERSISTABLE) { it.persistable } else { it.modes })
            .collect()
    }

    fn between(&self, source: &Source, grantee: Uid) -> impl Iterator<Item = (&Key, &Vec<Hold>)> {
        self.of_source(source, grantee).take_while(move |(key, _)| key.grantee == grantee)
    }

    /// The grants of a source, to `grantee` and to all higher uids.
    fn of_source(&self, source: &Source, grantee: Uid) -> impl Iterator<Item = (&Key, &Vec<Hold>)> {
        let first = Key { source: source.clone(), grantee, uri: Uri::default(), prefix: false };
        self.holds.range(first..).take_while(move |(key, _)| key.source == *source)
    }

    fn iter(&self) -> impl Iterator<Item = (&Key, &Hold)> {
        self.holds.iter().flat_map(|(key, holds)| holds.iter().map(move |hold| (key, hold)))
    }

    fn add(&mut self, key: Key, hold: Hold) {
        // No start ends before an earlier one, so a service that never stops needs only the last.
        if let Holder::ServiceStart(token, _) = &hold.holder {
            let is_outlasted = |earlier: &Hold| {
                earlier.holder.token() == Some(token)
                    && hold.persistable.contains(earlier.persistable)
            };
            self.withdraw(&key, hold.modes, is_outlasted);
        }
        if let Some(token) = hold.holder.token() {
            self.by_token.entry(token.clone()).or_default().insert(key.clone());
        }
        let holds = self.holds.entry(key).or_default();
        if let Some(same) = holds.iter_mut().find(|it| it.holder == hold.holder) {
            same.modes |= hold.modes;
            same.persistable |= hold.persistable;
            return;
        }
        holds.push(hold);
    }

    /// Takes modes from the chosen holds of a key. True if a persisted one has changed.
    fn withdraw(&mut self, key: &Key, modes: IntentFlags, chosen: impl Fn(&Hold) -> bool) -> bool {
        let Some(holds) = self.holds.get_mut(key) else { return false };
        let mut was_persisted = false;
        for hold in holds.iter_mut().filter(|hold| hold.modes.intersects(modes) && chosen(hold)) {
            hold.modes.remove(modes);
            hold.persistable.remove(modes);
            was_persisted |= hold.holder.is_persisted();
        }
        let ended: Vec<Hold> = holds.extract_if(.., |hold| hold.modes.is_empty()).collect();
        let tokens_left: Vec<_> = holds.iter().filter_map(|hold| hold.holder.token()).collect();
        for hold in ended {
            if let Some(token) = hold.holder.token().filter(|it| !tokens_left.contains(it)) {
                index::remove(&mut self.by_token, token, key);
            }
        }
        if holds.is_empty() {
            self.holds.remove(key);
        }
        was_persisted
    }

    /// Ends what an activity or a service holds.
    pub(crate) fn end(&mut self, token: &Binder) {
        self.end_starts(token, i32::MAX);
    }

    /// Ends what the starts of a service hold, up to the one with this id.
    pub(crate) fn end_starts(&mut self, token: &Binder, last_id: i32) {
        let ends = |hold: &Hold| match &hold.holder {
            Holder::ServiceStart(own, id) => own == token && *id <= last_id,
            other => other.token() == Some(token),
        };
        for key in self.by_token.get(token).cloned().unwrap_or_default() {
            self.withdraw(&key, MODES, ends);
        }
    }

    pub(crate) fn dump(&self) -> Value {
        let row = |(key, hold): (&Key, &Hold)| {
            json!({
                "uri": key.uri.as_str(),
                "prefix": key.prefix,
                "read": hold.modes.contains(READ),
                "write": hold.modes.contains(WRITE),
                "persistable": !hold.persistable.is_empty(),
                "source": key.source.package,
                "user": key.source.user,
                "package": hold.package,
                "uid": key.grantee,
                "lasts": match hold.holder {
                    Holder::Activity(_) => "activity",
                    Holder::ServiceStart(..) => "service-start",
                    Holder::UntilRevoked => "until-revoked",
                    Holder::Persisted(_) => "persisted",
                },
            })
        };
        self.iter().map(row).collect()
    }

    #[cfg(test)]
    fn is_empty(&self) -> bool {
        self.holds.is_empty() && self.by_token.is_empty()
    }
}

/// Ends the grants of a stopped package's providers, and those to it, but for the persisted ones.
pub(crate) fn force_stop(env: &mut Env, package: &str, user: UserId) {
    end_package(env, package, user, false);
}

/// The package has been removed, or its data cleared.
pub(crate) fn forget_package(env: &mut Env, package: &str, user: UserId) {
    end_package(env, package, user, true);
}

fn end_package(env: &mut Env, package: &str, user: UserId, persisted_too: bool) {
    let ends = |key: &Key, hold: &Hold| {
        let is_source = key.source.user == user && key.source.package == package;
        let is_grantee = user_id(key.grantee) == user && hold.package == package;
        (is_source || is_grantee) && (persisted_too || !hold.holder.is_persisted())
    };
    let keys = env.grants.iter().filter(|(key, hold)| ends(key, hold)).map(|(key, _)| key.clone());
    for key in keys.collect::<BTreeSet<_>>() {
        withdraw(env, &key, MODES, |hold| ends(&key, hold));
    }
}

fn withdraw(env: &mut Env, key: &Key, modes: IntentFlags, chosen: impl Fn(&Hold) -> bool) {
    if env.grants.withdraw(key, modes, chosen) {
        persisted::store(env, key);
    }
}
