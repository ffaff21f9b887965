//! The package "android": the system's own permissions, and the broadcasts that only it may send.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use bindery_proto::app::DevicePolicyManagerProxy;
use bindery_proto::content::pm::permission_info::Protection;
use bindery_proto::content::pm::{ApplicationInfo, PermissionInfo};
use bindery_proto::hardware::DeviceManagerProxy;
use bindery_proto::user::{SYSTEM_UID, USER_SYSTEM};
use bindery_proto::view::InputMethodManagerProxy;

use super::manifest::Manifest;
use super::package::{Package, Record};

pub(super) const NAME: &str = "android";
const SIGNER: &str = "platform";

const PREFIX: &str = "android.permission.";

// Each of these follows that prefix.
const NORMAL: &[&str] = &[
    "ACCESS_NETWORK_STATE",
    "ACCESS_WIFI_STATE",
    "BLUETOOTH",
    "BROADCAST_STICKY",
    "FOREGROUND_SERVICE",
    "INTERNET",
    "KILL_BACKGROUND_PROCESSES",
    "NFC",
    "QUERY_ALL_PACKAGES",
    "RECEIVE_BOOT_COMPLETED",
    "REORDER_TASKS",
    "USE_EXACT_ALARM",
    "VIBRATE",
    "WAKE_LOCK",
];
const DANGEROUS: &[&str] = &[
    "ACCESS_BACKGROUND_LOCATION",
    "ACCESS_COARSE_LOCATION",
    "ACCESS_FINE_LOCATION",
    "ACTIVITY_RECOGNITION",
    "BLUETOOTH_CONNECT",
    "BLUETOOTH_SCAN",
    "BODY_SENSORS",
    "CALL_PHONE",
    "CAMERA",
    "GET_ACCOUNTS",
    "POST_NOTIFICATIONS",
    "READ_CALENDAR",
    "READ_CALL_LOG",
    "READ_CONTACTS",
    "READ_EXTERNAL_STORAGE",
    "READ_MEDIA_AUDIO",
    "READ_MEDIA_IMAGES",
    "READ_MEDIA_VIDEO",
    "READ_PHONE_STATE",
    "READ_SMS",
    "RECEIVE_MMS",
    "RECEIVE_SMS",
    "RECORD_AUDIO",
    "SEND_SMS",
    "SERIAL_PORT",
    "WRITE_CALENDAR",
    "WRITE_CALL_LOG",
    "WRITE_CONTACTS",
    "WRITE_EXTERNAL_STORAGE",
];
/// Those of `SIGNATURE` that the owner can grant all the same.
const DEVELOPMENT: &[&str] = &[
    "ACCESS_NOTIFICATIONS",
    "DELETE_PACKAGES",
    "INSTALL_PACKAGES",
    "GRANT_RUNTIME_PERMISSIONS",
    "INTERACT_ACROSS_USERS",
    "INTERACT_ACROSS_USERS_FULL",
    "MANAGE_ROLLBACKS",
    "MANAGE_USERS",
    "READ_LOGS",
    "REAL_GET_TASKS",
    "REMOVE_TASKS",
    "STATUS_BAR",
    "SYSTEM_ALERT_WINDOW",
];
const SIGNATURE: &[&str] = &[
    "ACCESS_NOTIFICATIONS",
    "BACKUP",
    "BIND_ACCESSIBILITY_SERVICE",
    "BIND_DEVICE_ADMIN",
    "BIND_INPUT_METHOD",
    "BIND_JOB_SERVICE",
    "BIND_NOTIFICATION_LISTENER_SERVICE",
    "BIND_QUICK_SETTINGS_TILE",
    "BIND_REMOTEVIEWS",
    "BIND_VPN_SERVICE",
    "BIND_WALLPAPER",
    "CHANGE_COMPONENT_ENABLED_STATE",
    "CHANGE_CONFIGURATION",
    "CLEAR_APP_USER_DATA",
    "DELETE_PACKAGES",
    "DUMP",
    "FORCE_STOP_PACKAGES",
    "GRANT_RUNTIME_PERMISSIONS",
    "INSTALL_PACKAGES",
    "INTERACT_ACROSS_USERS",
    "INTERACT_ACROSS_USERS_FULL",
    "MANAGE_DOCUMENTS",
    "MANAGE_ROLLBACKS",
    "MANAGE_USERS",
    "READ_LOGS",
    "REAL_GET_TASKS",
    "REMOVE_TASKS",
    "SHUTDOWN",
    "STATUS_BAR",
    "SYSTEM_ALERT_WINDOW",
];
/// Signature permissions that Android does not have. The owner can grant them.
const OUR_OWN: &[&str] = &[InputMethodManagerProxy::PERMISSION, ADD_SYSTEM_SERVICE];
/// Dangerous permissions that Android does not have.
const OUR_DANGEROUS: &[&str] = &["bindery.permission.PLAY_AUDIO"];

/// Lets an app put names in the service manager.
pub(crate) const ADD_SYSTEM_SERVICE: &str = "bindery.permission.ADD_SYSTEM_SERVICE";

const DEVICE_BROADCASTS: [&str; 2] =
    [DeviceManagerProxy::ACTION_DEVICE_ATTACHED, DeviceManagerProxy::ACTION_DEVICE_DETACHED];

// Each of these follows "android.intent.action.".
const PROTECTED_BROADCASTS: &[&str] = &[
    "ACTION_SHUTDOWN",
    "BOOT_COMPLETED",
    "CONFIGURATION_CHANGED",
    "DROPBOX_ENTRY_ADDED",
    "LOCALE_CHANGED",
    "LOCKED_BOOT_COMPLETED",
    "MY_PACKAGE_REPLACED",
    "PACKAGE_ADDED",
    "PACKAGE_CHANGED",
    "PACKAGE_DATA_CLEARED",
    "PACKAGE_FULLY_REMOVED",
    "PACKAGE_REMOVED",
    "PACKAGE_REPLACED",
    "PACKAGE_RESTARTED",
    "ROLLBACK_COMMITTED",
    "SCREEN_OFF",
    "SCREEN_ON",
    "TIMEZONE_CHANGED",
    "TIME_SET",
    "TIME_TICK",
    "UID_REMOVED",
    "USER_ADDED",
    "USER_BACKGROUND",
    "USER_FOREGROUND",
    "USER_PRESENT",
    "USER_REMOVED",
    "USER_STARTED",
    "USER_STARTING",
    "USER_STOPPED",
    "USER_STOPPING",
    "USER_SWITCHED",
];

const POLICY_BROADCASTS: &[&str] = &[
    DevicePolicyManagerProxy::ACTION_DEVICE_ADMIN_ENABLED,
    DevicePolicyManagerProxy::ACTION_LOCK_TASK_CHANGED,
    DevicePolicyManagerProxy::ACTION_LOCK_TASK_ENTERING,
    DevicePolicyManagerProxy::ACTION_LOCK_TASK_EXITING,
];

pub(super) fn is_protected_broadcast(action: &str) -> bool {
    let name = action.strip_prefix("android.intent.action.");
    name.is_some_and(|name| PROTECTED_BROADCASTS.contains(&name))
        || POLICY_BROADCASTS.contains(&action)
        || DEVICE_BROADCASTS.contains(&action)
}

/// Whether it is granted only by name, and never along with an install.
pub(super) fn is_development_permission(permission: &str) -> bool {
    let name = permission.strip_prefix(PREFIX);
    name.is_some_and(|name| DEVELOPMENT.contains(&name)) || OUR_OWN.contains(&permission)
}

/// The framework's package, with a dangerous permission for each name that it lacks.
pub(super) fn with_permissions(framework: &Package, names: &BTreeSet<String>) -> Package {
    let mut permissions = framework.manifest.permissions.clone();
    let is_new = |name: &&String| framework.manifest.permissions.iter().all(|it| it.name != **name);
    permissions.extend(names.iter().filter(is_new).map(|name| PermissionInfo {
        name: name.clone(),
        package_name: NAME.to_owned(),
        protection: Protection::DANGEROUS,
        ..PermissionInfo::default()
    }));
    let application = framework.manifest.application.clone();
    let manifest = Arc::new(Manifest { application, permissions, ..Manifest::default() });
    Package { manifest, ..framework.clone() }
}

/// It has no files and no record on disk.
pub(super) fn package(executable: PathBuf) -> Package {
    let levels = [
        (PREFIX, NORMAL, Protection::NORMAL),
        (PREFIX, DANGEROUS, Protection::DANGEROUS),
        (PREFIX, SIGNATURE, Protection::SIGNATURE),
        ("", OUR_OWN, Protection::SIGNATURE),
        ("", OUR_DANGEROUS, Protection::DANGEROUS),
    ];
    let mut permissions = Vec::new();
    for (prefix, names, protection) in levels {
        permissions.extend(names.iter().map(|name| PermissionInfo {
            name: format!("{prefix}{name}"),
            package_name: NAME.to_owned(),
            protection,
            ..PermissionInfo::default()
        }));
    }
    let application = ApplicationInfo {
        package_name: NAME.to_owned(),
        process_name: "system".to_owned(),
        ..ApplicationInfo::default()
    };
    let record = Record { app_id: SYSTEM_UID, signer: SIGNER.to_owned(), ..Record::default() };
    record.launched().insert(USER_SYSTEM);
    Package {
        manifest: Arc::new(Manifest { application, permissions, ..Manifest::default() }),
        record,
        code_dir: PathBuf::new(),
        executable,
        frozen: None,
    }
}
