//! Users, app ids and the uids made of the two.
//!
//! These uids are the system's own. They need not be the kernel's: without root, every app runs
//! under the kernel uid of whoever started the daemon.

use bindery_binder::{Identity, Role};

/// The user that always exists.
pub const USER_SYSTEM: i32 = 0;
/// The highest user all of whose uids fit an `i32`.
pub const LAST_USER: i32 = i32::MAX / UIDS_PER_USER - 1;
/// The uid of the system's owner, who passes every check.
pub const ROOT_UID: i32 = 0;
/// The uid of the system server and of the package "android".
pub const SYSTEM_UID: i32 = 1000;
/// The lowest app id of an installed package.
pub const FIRST_APPLICATION_UID: i32 = 10_000;
/// The highest app id of an installed package.
pub const LAST_APPLICATION_UID: i32 = 19_999;
/// The lowest app id of an isolated process.
pub const FIRST_ISOLATED_UID: i32 = 99_000;
/// The highest app id of an isolated process.
pub const LAST_ISOLATED_UID: i32 = 99_999;

const UIDS_PER_USER: i32 = 100_000;

/// The uid of an app id for a user.
pub const fn uid(user: i32, app_id: i32) -> i32 {
    user.saturating_mul(UIDS_PER_USER).saturating_add(app_id % UIDS_PER_USER)
}

/// The user of a uid.
pub const fn user_id(uid: i32) -> i32 {
    uid / UIDS_PER_USER
}

/// The part of a uid that is the same for every user.
pub const fn app_id(uid: i32) -> i32 {
    uid % UIDS_PER_USER
}

/// Whether it is the uid of an installed package.
pub const fn is_app(uid: i32) -> bool {
    matches!(app_id(uid), FIRST_APPLICATION_UID..=LAST_APPLICATION_UID)
}

/// Whether it is the uid of an isolated process.
pub const fn is_isolated(uid: i32) -> bool {
    matches!(app_id(uid), FIRST_ISOLATED_UID..=LAST_ISOLATED_UID)
}

/// Whether it is the owner's or the system's, which pass every access check.
pub const fn is_privileged(uid: i32) -> bool {
    uid == ROOT_UID || app_id(uid) == SYSTEM_UID
}

/// The uid by which to check a caller. The owner counts as root, whatever its kernel uid. A guest
/// counts as an isolated process, since its kernel uid may be the number of an app or the system.
pub fn of_caller(caller: &Identity) -> i32 {
    match caller.role() {
        Role::Owner => ROOT_UID,
        Role::Guest => LAST_ISOLATED_UID,
        _ => i32::try_from(caller.uid()).unwrap_or(LAST_ISOLATED_UID),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uid_splits_into_its_user_and_app_id() {
        let uid = uid(10, 10_042);
        assert_eq!((uid, user_id(uid), app_id(uid)), (1_010_042, 10, 10_042));
        assert!(is_app(uid) && !is_isolated(uid) && !is_privileged(uid));
        assert!(is_isolated(1_099_000) && is_privileged(1_001_000));
    }
}
