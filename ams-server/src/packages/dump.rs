//! The JSON of `dumpsys package`.

use std::collections::BTreeSet;

use bindery_proto::IntentFilter;
use bindery_proto::content::pm::permission_info::Protection;
use bindery_proto::content::pm::{
    ActivityInfo, PackageInfo, ProviderInfo, ReceiverInfo, ServiceInfo,
};
use bindery_proto::user::{USER_SYSTEM, user_id};
use serde_json::{Value, json};

use super::package::Package;
use super::query::Component;
use super::table::Packages;

pub(super) fn describe(packages: &Packages, chosen: &[&Package]) -> Value {
    chosen.iter().filter_map(|package| describe_package(packages, package)).collect()
}

fn describe_package(packages: &Packages, package: &Package) -> Option<Value> {
    let users = packages.users().into_iter();
    let infos: Vec<_> =
        users.filter_map(|user| packages.package_info(package.name(), user)).collect();
    let info = infos.first()?;
    let defined = info.permissions.iter().map(|permission| {
        let protection = match permission.protection {
            Protection::NORMAL => "normal",
            Protection::DANGEROUS => "dangerous",
            _ => "signature",
        };
        json!({ "name": permission.name, "protection": protection })
    });
    let authorities = info.providers.iter().flat_map(|provider| &provider.authorities);
    let application = &info.application;
    Some(json!({
        "package": application.package_name,
        "uid": application.uid,
        "shared_user_id": info.shared_user_id,
        "signer": info.signer,
        "stand_in": application.stand_in,
        "version_code": application.version_code,
        "version_name": info.version_name,
        "enabled": application.enabled,
        "stopped": info.stopped,
        "code_dir": application.code_path().to_string_lossy(),
        "data_dir": application.data_path().to_string_lossy(),
        "executable": application.executable_path().to_string_lossy(),
        "defined_permissions": defined.collect::<Value>(),
        "requested_permissions": info.requested_permissions,
        "granted_permissions": info.granted_permissions,
        "activities": describe_components::<ActivityInfo>(package),
        "services": describe_components::<ServiceInfo>(package),
        "receivers": describe_components::<ReceiverInfo>(package),
        "providers": describe_components::<ProviderInfo>(package),
        "authorities": authorities.collect::<Vec<_>>(),
        "users": infos.iter().map(describe_user).collect::<Value>(),
    }))
}

fn describe_user(info: &PackageInfo) -> Value {
    json!({
        "user": user_id(info.application.uid),
        "uid": info.application.uid,
        "enabled": info.application.enabled,
        "stopped": info.stopped,
        "data_dir": info.application.data_path().to_string_lossy(),
        "granted_permissions": info.granted_permissions,
    })
}

fn describe_components<T: Component>(package: &Package) -> Value {
    let described = T::declared_in(&package.manifest).all().iter().map(|declared| {
        let component = declared.info.common();
        let actions = declared.filters.iter().flat_map(IntentFilter::get_actions);
        json!({
            "component": component.name.to_string(),
            "process": component.process_name,
            "enabled": package.is_component_enabled(component, USER_SYSTEM),
            "exported": component.exported,
            "permission": component.permission,
            "actions": actions.collect::<BTreeSet<_>>(),
        })
    });
    described.collect()
}
