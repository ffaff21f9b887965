//! Components with `android:singleUser`: one instance, which runs for user 0, serves every user.
//!
//! Each function gives the user in whose process a component runs. For user 0 that costs nothing.

use bindery_binder::Exception;
use bindery_proto::content::pm::ComponentInfo;
use bindery_proto::user::USER_SYSTEM;

use crate::manager::access::{self, INTERACT_ACROSS_USERS};
use crate::manager::{Env, ServiceIntent, UserId};

pub(crate) fn host_of_service(env: &Env, target: &ServiceIntent) -> Result<UserId, Exception> {
    let ServiceIntent { intent, resolved_type, user } = target;
    if *user == USER_SYSTEM {
        return Ok(USER_SYSTEM);
    }
    let service = env.packages.resolve_service(intent, resolved_type.as_deref(), *user);
    service.map_or(Ok(*user), |service| host_of_component(env, &service.component, *user))
}

pub(crate) fn host_of_authority(
    env: &Env,
    authority: &str,
    user: UserId,
) -> Result<UserId, Exception> {
    if user == USER_SYSTEM {
        return Ok(USER_SYSTEM);
    }
    let provider = env.packages.provider_by_authority(authority, user);
    provider.map_or(Ok(user), |provider| host_of_component(env, &provider.component, user))
}

pub(crate) fn host_of_component(
    env: &Env,
    component: &ComponentInfo,
    user: UserId,
) -> Result<UserId, Exception> {
    if user == USER_SYSTEM || !component.single_user {
        return Ok(user);
    }
    let host = env.packages.uid(component.name.package(), USER_SYSTEM);
    if host.is_some_and(|uid| access::may_reach_other_users(env, uid)) {
        return Ok(USER_SYSTEM);
    }
    Err(Exception::security(format!(
        "Permission Denial: Component {} requests FLAG_SINGLE_USER, but app does not hold \
         {INTERACT_ACROSS_USERS}",
        component.name.short()
    )))
}
