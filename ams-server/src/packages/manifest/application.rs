//! Reads `<manifest>` and `<application>`: all but the components.

use bindery_proto::content::pm::permission_info::Protection;
use bindery_proto::content::pm::{ApplicationInfo, InstrumentationInfo, PermissionInfo};
use roxmltree::Node;

use super::components::read_components;
use super::element::{Element, is_unresolved, parse_integer};
use super::{ComponentOutline, Manifest, ManifestError, Report};
use crate::packages::shares::bytes_in_a_parcel;

/// The API level that the system stands for, where a manifest asks.
const SDK_VERSION: i32 = 35;
const RUNTIME_PERMISSIONS_SDK: i32 = 23;
/// A package's name is also a folder's.
const MAX_PACKAGE_NAME: usize = 223;
const USES_PERMISSION: [&str; 3] =
    ["uses-permission", "uses-permission-sdk-23", "uses-permission-sdk-m"];

/// Whether a package may have this name.
pub fn is_package_name(name: &str) -> bool {
    let is_word = |word: &str| {
        !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    name.len() <= MAX_PACKAGE_NAME && name.split('.').all(is_word)
}

pub(super) fn package_name(
    root: Node<'_, '_>,
    fallback: Option<&str>,
    report: &Report<'_>,
) -> Result<String, ManifestError> {
    let (offset, tag) = (root.range().start, root.tag_name().name());
    if tag != "manifest" {
        return Err(report.fatal(offset, format!("the root element is <{tag}>, not <manifest>")));
    }
    let written = root.attribute("package").filter(|name| !name.is_empty() && !is_unresolved(name));
    let Some(name) = written.or(fallback) else {
        let cause = "<manifest> names no package; add the attribute, or give --package ID";
        return Err(report.fatal(offset, cause));
    };
    if !is_package_name(name) {
        let cause = format!(
            "{name:?} is not a package name: words of letters, digits and _, joined by dots, \
             with at most {MAX_PACKAGE_NAME} characters"
        );
        return Err(report.fatal(offset, cause));
    }
    Ok(name.to_owned())
}

pub(super) fn read_manifest(root: Element<'_>) -> (Manifest, Vec<ComponentOutline>) {
    let known = ["application", "instrumentation", "permission", "uses-sdk"];
    root.ignore_children_but(&[&known[..], &USES_PERMISSION].concat());

    let stated_sdk = |name| root.children_named("uses-sdk").find_map(|sdk| sdk_version(sdk, name));
    let min_sdk = stated_sdk("minSdkVersion");
    let target_sdk = stated_sdk("targetSdkVersion").or(min_sdk);
    let mut manifest = Manifest {
        application: ApplicationInfo {
            package_name: root.package().to_owned(),
            process_name: root.package().to_owned(),
            min_sdk_version: min_sdk.unwrap_or(1),
            target_sdk_version: target_sdk.unwrap_or(1),
            version_code: version_code(root),
            ..ApplicationInfo::default()
        },
        version_name: root.text("versionName"),
        shared_user_id: shared_user_id(root),
        // A manifest that gives no level leaves it to its build, and is not old.
        predates_runtime_permissions: target_sdk.is_some_and(|sdk| sdk < RUNTIME_PERMISSIONS_SDK),
        instrumentations: root
            .children_named("instrumentation")
            .filter_map(instrumentation)
            .collect(),
        permissions: root.children_named("permission").filter_map(permission).collect(),
        requested_permissions: root.children().filter_map(requested_permission).collect(),
        screens: root.resources().screens(),
        has_outdated_table: root.resources().is_outdated(),
        ..Manifest::default()
    };

    let mut applications = root.children_named("application");
    let outline = applications.next().map(|element| {
        read_application(element, &mut manifest.application);
        read_components(element, &mut manifest)
    });
    manifest.application_bytes = bytes_in_a_parcel(&manifest.application);
    for extra in applications {
        extra.warn("only the first <application> counts");
    }
    (manifest, outline.unwrap_or_default())
}

fn read_application(element: Element<'_>, info: &mut ApplicationInfo) {
    if let Some(process) = element.process() {
        info.process_name = process;
    }
    info.class_name = element.class("name");
    info.label = element.reference("label");
    info.icon = element.reference("icon");
    info.theme = element.reference("theme");
    info.permission = element.name("permission");
    info.app_component_factory = element.class("appComponentFactory");
    info.backup_agent = element.class("backupAgent");
    info.allow_backup = element.flag("allowBackup").unwrap_or(true);
    info.full_backup_only = element.is("fullBackupOnly");
    info.restore_any_version = element.is("restoreAnyVersion");
    info.persistent = element.is("persistent");
    info.cant_save_state = element.is("cantSaveState");
    info.debuggable = element.is("debuggable");
    info.enabled = element.flag("enabled").unwrap_or(true);
    info.meta_data = element.meta_data();
}

/// The level may be the code name of a preview, which says nothing here.
fn sdk_version(element: Element<'_>, name: &str) -> Option<i32> {
    let text = element.text(name)?;
    let level = parse_integer(&text);
    if level.is_none() {
        element.warn(format_args!("android:{name}={text:?} is not an API level; ignored"));
    }
    level
}

fn version_code(root: Element<'_>) -> i64 {
    let Some(text) = root.text("versionCode") else { return 0 };
    let code = parse_integer(&text).map(i64::from).or(text.parse().ok());
    code.unwrap_or_else(|| {
        // Templates hold all manner of markers here for their build to replace.
        root.warn(format_args!("android:versionCode={text:?} is not a number; it counts as 0"));
        0
    })
}

fn shared_user_id(root: Element<'_>) -> Option<String> {
    let id = root.text("sharedUserId").filter(|id| !id.is_empty())?;
    if id.starts_with("android.") || is_unresolved(&id) {
        root.warn(format_args!(
            "sharedUserId {id} is ignored; the package gets an ordinary app id"
        ));
        return None;
    }
    Some(id)
}

fn instrumentation(element: Element<'_>) -> Option<InstrumentationInfo> {
    let target_package = element.name("targetPackage").unwrap_or(element.package().to_owned());
    Some(InstrumentationInfo {
        name: element.component_name()?,
        target_package,
        ..InstrumentationInfo::default()
    })
}

fn permission(element: Element<'_>) -> Option<PermissionInfo> {
    let name = element.required_name()?;
    Some(PermissionInfo {
        name: if name.starts_with('.') { format!("{}{name}", element.package()) } else { name },
        package_name: element.package().to_owned(),
        protection: protection(&element.words("protectionLevel")),
        group: element.reference("permissionGroup"),
        label: element.reference("label"),
        ..PermissionInfo::default()
    })
}

/// A level that is not known here is taken for the strictest.
fn protection(words: &[String]) -> Protection {
    let has = |wanted: &str| words.iter().any(|word| word == wanted);
    let number = words.first().and_then(|word| parse_integer(word)).map(|level| level & 0xf);
    if has("signature") {
        Protection::SIGNATURE
    } else if has("dangerous") || number == Some(1) {
        Protection::DANGEROUS
    } else if words.is_empty() || has("normal") || number == Some(0) {
        Protection::NORMAL
    } else {
        Protection::SIGNATURE
    }
}

fn requested_permission(element: Element<'_>) -> Option<String> {
    if !USES_PERMISSION.contains(&element.tag()) {
        return None;
    }
    let Some(name) = element.name("name") else {
        element.warn(format_args!("<{}> has no android:name; ignored", element.tag()));
        return None;
    };
    sdk_version(element, "maxSdkVersion").is_none_or(|last| last >= SDK_VERSION).then_some(name)
}
