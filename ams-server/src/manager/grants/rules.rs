//! Who may grant what, and who needs it.
//!
//! Checking is apart from giving, so that a start can be refused before it has changed anything.

use bindery_binder::Exception;
use bindery_proto::content::pm::{PathPermission, ProviderInfo, pattern_matcher};
use bindery_proto::user::{self, user_id};
use bindery_proto::{FromValue, Intent, IntentFlags, Uri, Value};

use super::{Hold, Holder, Key, MODES, PERSISTABLE, PREFIX, READ, Source, WRITE};
use crate::manager::{Caller, Charge, Env, Kind, Uid, UserId, access, check_uri_length, users};

/// A URI, and the provider that serves it.
pub(super) struct Subject<'a> {
    pub(super) provider: &'a ProviderInfo,
    pub(super) source: Source,
    /// With no user in it.
    pub(super) uri: Uri,
}

impl<'a> Subject<'a> {
    /// `None` if no provider serves it. `user` counts if the URI names none.
    pub(super) fn find(env: &Env<'a>, uri: &Uri, user: UserId) -> Option<Self> {
        let (named, uri) = uri.split_user()?;
        let authority = uri.authority()?;
        let user = users::host_of_authority(env, authority, named.unwrap_or(user)).ok()?;
        let provider = env.packages.provider_by_authority(authority, user)?;
        Some(Subject { provider, source: Source::of(provider, user), uri: uri.into_owned() })
    }

    /// Whether the manifests alone give `uid` the modes, with `PREFIX` also on all below the URI.
    pub(super) fn is_open_to(&self, env: &Env, uid: Uid, flags: IntentFlags) -> bool {
        let Source { user, package } = &self.source;
        let component = &self.provider.component;
        let is_in_reach = user_id(uid) == *user
            || component.single_user
            || access::may_reach_other_users(env, uid);
        let is_own = env.packages.uid(package, *user).map(user::app_id) == Some(user::app_id(uid));
        let passes = |mode| self.passes(env, uid, mode, flags.contains(PREFIX));
        user::is_privileged(uid)
            || is_in_reach && (is_own || component.exported && (flags & MODES).iter().all(passes))
    }

    fn passes(&self, env: &Env, uid: Uid, mode: IntentFlags, all_below: bool) -> bool {
        let holds = |permission: &String| env.packages.check_permission(permission, uid);
        let provider = self.provider;
        let general =
            if mode == READ { &provider.read_permission } else { &provider.write_permission };
        if general.as_ref().is_some_and(holds) {
            return true;
        }
        let mut is_guarded = general.is_some();
        for PathPermission { path, read_permission, write_permission, .. } in
            &provider.path_permissions
        {
            let Some(permission) = (if mode == WRITE { write_permission } else { read_permission })
            else {
                continue;
            };
            let applies = path.matches_path_of(&self.uri);
            let reaches = !all_below || path.kind == pattern_matcher::Kind::PREFIX;
            if applies && reaches && holds(permission) {
                return true;
            }
            // Any pattern might match something below the URI.
            is_guarded |= (applies || all_below) && !holds(permission);
        }
        !is_guarded
    }

    fn check_is_grantable(&self) -> Result<(), Exception> {
        let (provider, uri) = (self.provider, &self.uri);
        let name = &provider.component.name;
        let patterns = &provider.uri_permission_patterns;
        let refusal = if !provider.grant_uri_permissions {
            format!("Provider {name} does not allow granting of Uri permissions (uri {uri})")
        } else if !patterns.is_empty() && !patterns.iter().any(|it| it.matches(&uri.path())) {
            format!("Provider {name} does not allow granting of permission to path of Uri {uri}")
        } else {
            return Ok(());
        };
        Err(Exception::security(refusal))
    }
}

/// Grants that have been checked and not yet given.
#[derive(Debug, Default)]
#[must_use]
pub(crate) struct Needed {
    keys: Vec<(Key, Option<Charge>)>,
    package: String,
    flags: IntentFlags,
    payer: Uid,
}

impl Needed {
    /// Checks that `caller` may grant the URIs to `package`, which runs as `grantee`.
    pub(super) fn check<'a>(
        env: &Env,
        caller: &Caller,
        uris: impl Iterator<Item = &'a Uri>,
        flags: IntentFlags,
        (package, grantee): (&str, Uid),
        user: UserId,
    ) -> Result<Self, Exception> {
        // The owner starts every app, and would soon reach a limit that is meant for one.
        let payer = if caller.is_owner() { grantee } else { caller.payer };
        let mut needed = Needed { keys: Vec::new(), package: package.to_owned(), flags, payer };
        for (count, uri) in uris.enumerate() {
            if count >= env.limits.uri_grants {
                let limit = env.limits.uri_grants;
                let message = format!("Too many URIs to grant at once: the limit is {limit}");
                return Err(Exception::illegal_argument(message));
            }
            let Some(subject) = Subject::find(env, uri, user) else { continue };
            let is_basic = !flags.intersects(PERSISTABLE | PREFIX);
            if is_basic && subject.is_open_to(env, grantee, flags) {
                continue;
            }
            check_uri_length(uri)?;
            subject.check_is_grantable()?;
            let Subject { source, uri, .. } = &subject;
            if !subject.is_open_to(env, caller.uid, flags)
                && !env.grants.modes(source, caller.uid, uri, flags).contains(flags & MODES)
            {
                let message = format!("UID {} does not have permission to {uri}", caller.uid);
                return Err(Exception::security(message));
            }
            let Subject { source, uri, .. } = subject;
            needed.keys.push((Key::new(source, grantee, uri, flags.contains(PREFIX)), None));
        }
        Ok(needed)
    }

    /// Charges for those that will be new holds. How long one lasts is up to its grantee.
    pub(super) fn pay(
        &mut self,
        env: &Env,
        is_new: impl Fn(&Key) -> bool,
    ) -> Result<(), Exception> {
        for (key, charge) in self.keys.iter_mut().filter(|(key, _)| is_new(key)) {
            let cost = key.cost(self.payer, Kind::UriGrant).waiting_for(key.grantee);
            *charge = Some(env.charge(cost)?);
        }
        Ok(())
    }

    pub(crate) fn give(self, env: &mut Env, holder: &Holder) {
        let modes = self.flags & MODES;
        let persistable =
            if self.flags.contains(PERSISTABLE) { modes } else { IntentFlags::empty() };
        for (key, charge) in self.keys {
            let (holder, package) = (holder.clone(), self.package.clone());
            env.grants.add(key, Hold { holder, package, modes, persistable, _charge: charge });
        }
    }
}

/// What an intent's flags grant to the package that it goes to, which runs as `grantee`.
pub(crate) fn needed_for_intent(
    env: &Env,
    caller: &Caller,
    intent: &Intent,
    package: &str,
    grantee: Uid,
) -> Result<Needed, Exception> {
    let flags = intent.get_flags();
    if !flags.intersects(MODES) {
        return Ok(Needed::default());
    }
    // The owner belongs to no user, and means the one that it acts as.
    let user = if caller.is_owner() { user_id(grantee) } else { caller.user() };
    let mut needed = Needed::check(env, caller, uris_of(intent), flags, (package, grantee), user)?;
    needed.pay(env, |_| true)?;
    Ok(needed)
}

/// The data, and the one or many in `EXTRA_STREAM`.
fn uris_of(intent: &Intent) -> impl Iterator<Item = &Uri> {
    let streams = match intent.get_extras().value(Intent::EXTRA_STREAM) {
        Some(Value::List(many)) => many.as_slice(),
        Some(one) => std::slice::from_ref(one),
        None => &[],
    };
    intent.get_data().into_iter().chain(streams.iter().filter_map(<&Uri>::from_value))
}
