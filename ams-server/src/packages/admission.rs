//! Decides whether a package may join those that are installed, and under which app id.

use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::user::{FIRST_APPLICATION_UID, LAST_APPLICATION_UID};

use super::failure::Failure;
use super::manifest::{Manifest, is_unresolved};
use super::package::Record;
use super::table::Packages;
use super::{framework, slips};

/// The record that the package would have, still without its code.
pub(super) fn admit(
    packages: &Packages,
    manifest: &Manifest,
    signer: &str,
    request: &InstallRequest,
    warnings: &mut Vec<String>,
) -> Result<Record, Failure> {
    let mut record = match packages.record(manifest.package()) {
        Some(old) => {
            check_update(packages, old, manifest, signer, request)?;
            Record { earlier: None, ..old.clone() }
        }
        None => first_record(packages, manifest, signer)?,
    };
    record.version_code = manifest.application.version_code;
    check_authorities(packages, manifest, warnings)?;
    check_permissions(packages, manifest, &record, request.stand_in, warnings)?;
    warnings.extend(slips::check_requested_permissions(packages, manifest));

    // An update keeps what the owner has revoked from an old app revoked.
    let earlier = packages.get(manifest.package()).map(|old| &old.manifest.requested_permissions);
    let is_granted = |permission: &&String| {
        let is_new = !earlier.is_some_and(|earlier| earlier.contains(*permission));
        !framework::is_development_permission(permission)
            && (request.grant_permissions || (manifest.predates_runtime_permissions && is_new))
    };
    for user in packages.users() {
        let state = record.users.entry(user).or_default();
        state.components.retain(|class, _| manifest.declares(class));
        state.granted.retain(|permission| manifest.requested_permissions.contains(permission));
        state.granted.extend(manifest.requested_permissions.iter().filter(is_granted).cloned());
    }
    Ok(record)
}

/// For a version that comes back, and was admitted before.
pub(super) fn check_claims(
    packages: &Packages,
    manifest: &Manifest,
    record: &Record,
    is_stand_in: bool,
) -> Result<(), Failure> {
    check_authorities(packages, manifest, &mut Vec::new())?;
    check_permissions(packages, manifest, record, is_stand_in, &mut Vec::new())
}

fn check_update(
    packages: &Packages,
    old: &Record,
    manifest: &Manifest,
    signer: &str,
    request: &InstallRequest,
) -> Result<(), Failure> {
    let name = manifest.package();
    let refuse = |reason, cause: &str| Err(Failure::new(reason, format!("{name} {cause}")));
    if name == framework::NAME {
        return refuse("INSTALL_FAILED_DUPLICATE_PACKAGE", "is the system's own package");
    }
    if packages.get(name).is_some() && !request.replace {
        return refuse("INSTALL_FAILED_ALREADY_EXISTS", "is installed; add -r to replace it");
    }
    if old.signer != signer {
        let cause =
            format!("is signed by {}, and this by {signer}; uninstall it first", old.signer);
        return refuse("INSTALL_FAILED_UPDATE_INCOMPATIBLE", &cause);
    }
    if old.shared_user_id != manifest.shared_user_id {
        let cause = "cannot change its sharedUserId in an update; uninstall it first";
        return refuse("INSTALL_FAILED_UID_CHANGED", cause);
    }
    let (newer, version) = (old.version_code, manifest.application.version_code);
    if newer > version && !request.allow_downgrade {
        let cause = format!("has versionCode {newer}, and this has {version}; add -d to go back");
        return refuse("INSTALL_FAILED_VERSION_DOWNGRADE", &cause);
    }
    Ok(())
}

pub(super) fn first_record(
    packages: &Packages,
    manifest: &Manifest,
    signer: &str,
) -> Result<Record, Failure> {
    let shared_app_id = match &manifest.shared_user_id {
        Some(id) => shared_app_id(packages, id, signer)?,
        None => None,
    };
    Ok(Record {
        app_id: shared_app_id.map_or_else(|| free_app_id(packages), Ok)?,
        order: packages.allocations.next_order(),
        signer: signer.to_owned(),
        shared_user_id: manifest.shared_user_id.clone(),
        ..Record::default()
    })
}

fn shared_app_id(packages: &Packages, id: &str, signer: &str) -> Result<Option<i32>, Failure> {
    let member = packages.allocations.member_of(id);
    let member = member.and_then(|name| Some((name, packages.record(name)?)));
    let Some((name, record)) = member else { return Ok(None) };
    if record.signer != signer {
        let cause = format!("the sharedUserId {id} belongs to {name}, which has another signer");
        return Err(Failure::new("INSTALL_FAILED_SHARED_USER_INCOMPATIBLE", cause));
    }
    Ok(Some(record.app_id))
}

fn free_app_id(packages: &Packages) -> Result<i32, Failure> {
    packages.allocations.free_app_id().ok_or_else(|| {
        let count = LAST_APPLICATION_UID - FIRST_APPLICATION_UID + 1;
        let cause = format!("all {count} app ids are in use; uninstall a package");
        Failure::new("INSTALL_FAILED_INSUFFICIENT_STORAGE", cause)
    })
}

fn check_authorities(
    packages: &Packages,
    manifest: &Manifest,
    warnings: &mut Vec<String>,
) -> Result<(), Failure> {
    for authority in manifest.providers.infos().flat_map(|provider| &provider.authorities) {
        let mut claims = packages.authorities.get(authority).into_iter().flatten();
        let Some(other) = claims.find(|place| *place.package != *manifest.package()) else {
            continue;
        };
        let clash = format!("the authority {authority} is also that of {}", other.package);
        // Two apps' builds would have given the same placeholder different values.
        if !is_unresolved(authority) {
            return Err(Failure::new("INSTALL_FAILED_CONFLICTING_PROVIDER", clash));
        }
        warnings.push(format!("{clash}; the earlier install keeps it"));
    }
    Ok(())
}

fn check_permissions(
    packages: &Packages,
    manifest: &Manifest,
    record: &Record,
    is_stand_in: bool,
    warnings: &mut Vec<String>,
) -> Result<(), Failure> {
    for permission in &manifest.permissions {
        let Some((definer, _)) = packages.definition(&permission.name) else { continue };
        if definer.record.signer == record.signer {
            continue;
        }
        // An update of an earlier install would take the permission over.
        let stays_with_definer = definer.record.order < record.order;
        let (name, definer) = (&permission.name, definer.name());
        let clash = format!("the permission {name} is defined by {definer}, of another signer");
        // Apps of one family define the same permission, but their stand-ins' signers differ.
        let is_harmless = definer == framework::NAME || (is_stand_in && stays_with_definer);
        if !is_harmless {
            return Err(Failure::new("INSTALL_FAILED_DUPLICATE_PERMISSION", clash));
        }
        warnings.push(format!("{clash}; the earlier definition counts"));
    }
    Ok(())
}
