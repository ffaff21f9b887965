//! Who may get at a provider at all. The provider's own process then checks each call.

use bindery_binder::Exception;
use bindery_proto::content::pm::ProviderInfo;

use crate::manager::{Caller, Env, Uid, UserId};
use crate::packages::Packages;

/// Whether the manifests open any part of the provider to `uid`, for reading or for writing.
pub(super) fn is_allowed(packages: &Packages, uid: Uid, info: &ProviderInfo, user: UserId) -> bool {
    let Some(owner) = packages.uid(info.component.name.package(), user) else { return false };
    let of_paths = info.path_permissions.iter();
    let of_paths = of_paths.flat_map(|path| [&path.read_permission, &path.write_permission]);
    let passes = |permission: &Option<String>| {
        packages.check_access(uid, owner, info.component.exported, permission.as_deref()).is_ok()
    };
    [&info.read_permission, &info.write_permission]
        .into_iter()
        .chain(of_paths.filter(|permission| permission.is_some()))
        .any(passes)
}

/// Refuses a caller that has neither that nor a grant of one of the provider's URIs.
pub(super) fn check(
    env: &Env,
    caller: &Caller,
    info: &ProviderInfo,
    user: UserId,
) -> Result<(), Exception> {
    let packages = env.packages;
    if is_allowed(packages, caller.uid, info, user) || env.grants.opens(caller.uid, info, user) {
        return Ok(());
    }
    let name = &info.component.name;
    let why = match (&info.read_permission, &info.write_permission) {
        (Some(read), Some(write)) if info.component.exported => {
            format!("requires {read} or {write}")
        }
        _ if info.component.exported => "that is closed to isolated processes".to_owned(),
        _ => {
            let owner = packages.uid(name.package(), user).unwrap_or_default();
            format!("that is not exported from UID {owner}")
        }
    };
    let class = name.class();
    Err(Exception::security(format!(
        "Permission Denial: opening provider {class} from {caller} {why}"
    )))
}
