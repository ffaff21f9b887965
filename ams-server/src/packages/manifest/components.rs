//! Reads the components under `<application>`.

use std::collections::BTreeSet;

use bindery_binder::Encode;
use bindery_proto::IntentFilter;
use bindery_proto::content::pm::{
    ApplicationInfo, ComponentInfo, PathPermission, ProviderInfo, ReceiverInfo, ServiceInfo,
};

use super::activity::ActivityReader;
use super::element::Element;
use super::filter::{patterns, read_filters};
use super::{ComponentOutline, Declared, Manifest, programs};
use crate::packages::shares::bytes_in_a_parcel;

const KINDS: [&str; 5] = ["activity", "activity-alias", "service", "receiver", "provider"];
/// From this API level on, a component with a filter must say whether it is exported.
const EXPLICIT_EXPORT_SDK: i32 = 31;

pub(super) fn read_components(
    application: Element<'_>,
    manifest: &mut Manifest,
) -> Vec<ComponentOutline> {
    application.ignore_children_but(&[&KINDS[..], &["meta-data"]].concat());
    let activities = ActivityReader::new(application, &manifest.application);
    let mut outline = Vec::new();
    for element in application.children().filter(|child| KINDS.contains(&child.tag())) {
        let filters = read_filters(element);
        let Some(mut component) = read_common(element, &manifest.application, &filters) else {
            continue;
        };
        if element.tag() == "activity-alias" {
            component.process_name = activities.process_of_alias(element);
        }
        programs::check(element, &component);
        outline.push(outline_of(element, &component, &filters));

        let (class, name) = (component.name.class().to_owned(), component.name.short());
        let is_new = match element.tag() {
            "service" => {
                let info = read_service(element, component);
                manifest.services.insert(class, declare(element, info, filters))
            }
            "receiver" => {
                let info = ReceiverInfo { component, ..ReceiverInfo::default() };
                manifest.receivers.insert(class, declare(element, info, filters))
            }
            "provider" => {
                let info = read_provider(element, component);
                manifest.providers.insert(class, declare(element, info, filters))
            }
            _ => {
                let info = activities.read(element, component);
                manifest.activities.insert(class, declare(element, info, filters))
            }
        };
        if !is_new {
            element.warn(format_args!("{name} is declared again; these attributes count"));
        }
    }
    programs::settle(manifest, &mut outline);
    programs::check_boot(application, manifest);
    outline
}

fn declare<T: Encode>(element: Element<'_>, info: T, filters: Vec<IntentFilter>) -> Declared<T> {
    let bytes = bytes_in_a_parcel(&info);
    element.expand_by(bytes);
    Declared { info, filters, bytes }
}

fn read_common(
    element: Element<'_>,
    application: &ApplicationInfo,
    filters: &[IntentFilter],
) -> Option<ComponentInfo> {
    let is_provider = element.tag() == "provider";
    let children = ["intent-filter", "meta-data", "path-permission", "grant-uri-permission"];
    element.ignore_children_but(if is_provider { &children } else { &children[..2] });

    let exported_by_filter = !element.has("exported") && !is_provider && !filters.is_empty();
    if exported_by_filter && application.target_sdk_version >= EXPLICIT_EXPORT_SDK {
        element.lacks("android:exported, since it has a filter and targets API level 31 or later");
    }
    Some(ComponentInfo {
        name: element.component_name()?,
        process_name: element.process().unwrap_or_else(|| application.process_name.clone()),
        exported: exported_by_filter || element.is("exported"),
        enabled: element.flag("enabled").unwrap_or(true),
        permission: element.name_or("permission", application.permission.as_ref()),
        single_user: element.is("singleUser"),
        label: element.reference("label").or_else(|| application.label.clone()),
        icon: element.reference("icon").or_else(|| application.icon.clone()),
        meta_data: element.meta_data(),
        ..ComponentInfo::default()
    })
}

fn outline_of(
    element: Element<'_>,
    component: &ComponentInfo,
    filters: &[IntentFilter],
) -> ComponentOutline {
    let actions: BTreeSet<_> = filters.iter().flat_map(IntentFilter::get_actions).collect();
    let is_written = element.has("exported");
    ComponentOutline {
        kind: element.tag().to_owned(),
        name: component.name.class().to_owned(),
        process: component.process_name.clone(),
        exported: if is_written { element.flag("exported") } else { Some(component.exported) },
        authorities: if element.tag() == "provider" { authorities(element) } else { Vec::new() },
        actions: actions.into_iter().cloned().collect(),
        enabled: component.enabled,
        permission: component.permission.clone(),
    }
}

fn read_service(element: Element<'_>, component: ComponentInfo) -> ServiceInfo {
    ServiceInfo {
        component,
        isolated_process: element.is("isolatedProcess"),
        stop_with_task: element.is("stopWithTask"),
        foreground_service_types: element.words("foregroundServiceType"),
        ..ServiceInfo::default()
    }
}

fn authorities(element: Element<'_>) -> Vec<String> {
    let list = element.name("authorities").unwrap_or_default();
    list.split(';').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

fn read_provider(element: Element<'_>, component: ComponentInfo) -> ProviderInfo {
    let authorities = authorities(element);
    if authorities.is_empty() {
        element.lacks("android:authorities");
    }
    let grantable = element.children_named("grant-uri-permission");
    let uri_permission_patterns: Vec<_> =
        grantable.flat_map(|child| patterns(child, "path")).collect();
    ProviderInfo {
        authorities,
        read_permission: element.name_or("readPermission", component.permission.as_ref()),
        write_permission: element.name_or("writePermission", component.permission.as_ref()),
        path_permissions: element
            .children_named("path-permission")
            .flat_map(guarded_paths)
            .collect(),
        grant_uri_permissions: element.is("grantUriPermissions")
            || !uri_permission_patterns.is_empty(),
        uri_permission_patterns,
        init_order: element.integer("initOrder").unwrap_or(0),
        multiprocess: element.is("multiprocess"),
        component,
        ..ProviderInfo::default()
    }
}

fn guarded_paths(element: Element<'_>) -> Vec<PathPermission> {
    let both = element.name("permission");
    let guard = |path| PathPermission {
        path,
        read_permission: element.name_or("readPermission", both.as_ref()),
        write_permission: element.name_or("writePermission", both.as_ref()),
        ..PathPermission::default()
    };
    let mut guards: Vec<_> = patterns(element, "path").map(guard).collect();
    guards.retain(|guard| guard.read_permission.is_some() || guard.write_permission.is_some());
    if guards.is_empty() {
        element.warn("<path-permission> needs a path and a permission; ignored");
    }
    guards
}
