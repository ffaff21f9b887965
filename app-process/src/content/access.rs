//! Who may read and write which of a provider's URIs.
//!
//! The activity manager lets a client at a provider if any part of it is open to that client, so
//! every call is checked again here, against its own URI.

use bindery_binder::{Exception, Result};
use bindery_proto::content::pm::{PathPermission, ProviderInfo};
use bindery_proto::{Uri, user};

/// Either of them lets an app of another user in.
const ACROSS_USERS: [&str; 2] =
    ["android.permission.INTERACT_ACROSS_USERS", "android.permission.INTERACT_ACROSS_USERS_FULL"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Access {
    Read,
    Write,
}

/// Who makes a call.
#[derive(Clone, Copy, Debug)]
pub(super) struct Caller {
    pub(super) pid: i64,
    pub(super) uid: i32,
}

impl Caller {
    pub(super) fn current() -> Self {
        let identity = bindery_binder::calling_identity();
        Caller { pid: identity.pid().into(), uid: user::of_caller(&identity) }
    }
}

/// The rules of one provider.
#[derive(Debug)]
pub(super) struct Guard {
    pub(super) info: ProviderInfo,
    pub(super) owner_uid: i32,
}

impl Guard {
    /// Refuses a URI that was meant for another provider.
    pub(super) fn check_authority(&self, uri: &Uri) -> Result<()> {
        let authorities = &self.info.authorities;
        if authorities.iter().any(|own| Some(own.as_str()) == uri.authority()) {
            return Ok(());
        }
        let message = format!("The authority of {uri} is none of the provider's: {authorities:?}");
        Err(Exception::security(message).into())
    }

    /// Refuses a call that the caller may not make. `holds` says if it has a permission, and
    /// `is_granted` if it has a grant for this call.
    pub(super) fn check(
        &self,
        caller: Caller,
        access: Access,
        uri: &Uri,
        holds: impl Fn(&str) -> Result<bool>,
        is_granted: impl FnOnce() -> Result<bool>,
    ) -> Result<()> {
        self.check_authority(uri)?;
        let Some(missing) = self.missing(caller.uid, access, uri, holds)? else {
            return Ok(());
        };
        if self.info.grant_uri_permissions && is_granted()? {
            return Ok(());
        }
        let doing = match access {
            Access::Read => "reading",
            Access::Write => "writing",
        };
        let class = self.info.component.name.class();
        let Caller { pid, uid } = caller;
        Err(Exception::security(format!(
            "Permission Denial: {doing} {class} uri {uri} from pid={pid}, uid={uid} requires \
             {missing}, or grantUriPermission()"
        ))
        .into())
    }

    /// What the caller lacks, if anything.
    fn missing(
        &self,
        uid: i32,
        access: Access,
        uri: &Uri,
        holds: impl Fn(&str) -> Result<bool>,
    ) -> Result<Option<&str>> {
        if [user::ROOT_UID, user::SYSTEM_UID, self.owner_uid].contains(&uid) {
            return Ok(None);
        }
        if user::is_isolated(uid) {
            return Ok(Some("a process that is not isolated"));
        }
        let is_in_reach = user::user_id(uid) == user::user_id(self.owner_uid)
            || self.info.component.single_user
            || holds(ACROSS_USERS[0])?
            || holds(ACROSS_USERS[1])?;
        if !is_in_reach {
            return Ok(Some(ACROSS_USERS[0]));
        }
        if user::app_id(uid) == user::app_id(self.owner_uid) {
            return Ok(None);
        }
        if !self.info.component.exported {
            return Ok(Some("the provider be exported"));
        }
        let of_provider = match access {
            Access::Read => &self.info.read_permission,
            Access::Write => &self.info.write_permission,
        };
        let of_paths = self.path_permissions(uri).map(|path| match access {
            Access::Read => &path.read_permission,
            Access::Write => &path.write_permission,
        });
        // Any one of them opens the URI. With none at all, it is open.
        let mut missing = None;
        for permission in [of_provider].into_iter().chain(of_paths).flatten() {
            if holds(permission)? {
                return Ok(None);
            }
            missing = Some(permission.as_str());
        }
        Ok(missing)
    }

    fn path_permissions(&self, uri: &Uri) -> impl Iterator<Item = &PathPermission> {
        self.info.path_permissions.iter().filter(|permission| permission.path.matches_path_of(uri))
    }
}

#[cfg(test)]
mod tests {
    use bindery_proto::content::pm::{PatternMatcher, pattern_matcher};

    use super::Access::{Read, Write};
    use super::*;

    const OWNER: i32 = 10_000;
    const OTHER: i32 = 10_001;

    /// Anyone may read all but /secret. Writing takes WRITE, or INBOX below /inbox.
    fn guard(exported: bool) -> Guard {
        let path = |kind, pattern: &str, read: Option<&str>, write: Option<&str>| PathPermission {
            path: PatternMatcher { kind, pattern: pattern.into(), ..PatternMatcher::default() },
            read_permission: read.map(Into::into),
            write_permission: write.map(Into::into),
            ..PathPermission::default()
        };
        let mut info = ProviderInfo {
            authorities: vec!["notes".into()],
            write_permission: Some("WRITE".into()),
            path_permissions: vec![
                path(pattern_matcher::Kind::LITERAL, "/secret", Some("SECRET"), None),
                path(pattern_matcher::Kind::PREFIX, "/inbox", None, Some("INBOX")),
            ],
            ..ProviderInfo::default()
        };
        info.component.exported = exported;
        Guard { info, owner_uid: OWNER }
    }

    #[test]
    fn decides_by_uid_export_permission_and_path() {
        let cases = [
            (false, OWNER, "", Write, "/secret", None),
            (false, user::ROOT_UID, "", Write, "/secret", None),
            (false, OTHER, "WRITE", Write, "/", Some("the provider be exported")),
            (true, OTHER, "", Read, "/any", None),
            (true, user::uid(10, OTHER), "", Read, "/any", Some(ACROSS_USERS[0])),
            (true, user::uid(10, OTHER), ACROSS_USERS[1], Read, "/any", None),
            (false, user::uid(10, OWNER), ACROSS_USERS[0], Write, "/secret", None),
            (true, user::FIRST_ISOLATED_UID, "", Read, "/", Some("a process that is not isolated")),
            (true, OTHER, "", Write, "/any", Some("WRITE")),
            (true, OTHER, "WRITE", Write, "/inbox/1", None),
            (true, OTHER, "INBOX", Write, "/inbox/1", None),
            (true, OTHER, "INBOX", Write, "/any", Some("WRITE")),
            (true, OTHER, "WRITE", Read, "/secret", Some("SECRET")),
            (true, OTHER, "", Read, "//secret/", Some("SECRET")),
            (true, OTHER, "", Read, "/%73ecret", Some("SECRET")),
            (true, OTHER, "SECRET", Read, "/secret", None),
        ];
        for (exported, uid, held, access, path, expected) in cases {
            let guard = guard(exported);
            let uri = Uri::parse(&format!("content://notes{path}"));
            let missing = guard.missing(uid, access, &uri, |name| Ok(name == held)).unwrap();
            assert_eq!(missing, expected, "uid {uid} with {held:?}: {access:?} {path}");
        }
    }

    #[test]
    fn refuses_another_providers_uri() {
        assert!(guard(true).check_authority(&Uri::parse("content://notes/1")).is_ok());
        assert!(guard(true).check_authority(&Uri::parse("content://other/1")).is_err());
    }
}
