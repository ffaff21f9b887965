//! The home screen, the chooser and the dialog for permissions. They are an ordinary app, which uses
//! only what any app can: to make a launcher of your own, begin with a copy.
//!
//! The `bindery` executable holds this app, and `bindery pm install --launcher` installs it.

mod apps;
mod chooser;
mod home;
mod labels;
mod permissions;
mod recents;

use bindery_app::App;

/// The package's name.
pub const PACKAGE: &str = "bindery.launcher";

/// The files of the app's folder, other than its executable, by their paths.
pub const FILES: &[(&str, &str)] = &[
    ("AndroidManifest.xml", include_str!("../AndroidManifest.xml")),
    ("res/values/themes.xml", include_str!("../res/values/themes.xml")),
    ("res/values-night/colors.xml", include_str!("../res/values-night/colors.xml")),
    ("res/values/strings.xml", include_str!("../res/values/strings.xml")),
    ("res/values-ar/strings.xml", include_str!("../res/values-ar/strings.xml")),
    ("res/values-de/strings.xml", include_str!("../res/values-de/strings.xml")),
    ("res/values-es/strings.xml", include_str!("../res/values-es/strings.xml")),
    ("res/values-fr/strings.xml", include_str!("../res/values-fr/strings.xml")),
    ("res/values-hi/strings.xml", include_str!("../res/values-hi/strings.xml")),
    ("res/values-iw/strings.xml", include_str!("../res/values-iw/strings.xml")),
    ("res/values-ja/strings.xml", include_str!("../res/values-ja/strings.xml")),
    ("res/values-th/strings.xml", include_str!("../res/values-th/strings.xml")),
    ("res/values-vi/strings.xml", include_str!("../res/values-vi/strings.xml")),
    ("res/values-zh-rCN/strings.xml", include_str!("../res/values-zh-rCN/strings.xml")),
    ("res/values-zh-rTW/strings.xml", include_str!("../res/values-zh-rTW/strings.xml")),
];

/// What the owner must grant by name. Without them, the launcher shows only the apps.
pub const GRANTS: &[&str] = &[
    "android.permission.ACCESS_NOTIFICATIONS",
    "android.permission.GRANT_RUNTIME_PERMISSIONS",
    "android.permission.REAL_GET_TASKS",
    "android.permission.REMOVE_TASKS",
];

/// The type behind each class that the manifest names.
pub fn app() -> App {
    App::new()
        .activity::<home::Home>(".Home")
        .activity::<chooser::Chooser>(".Chooser")
        .activity::<permissions::GrantPermissions>(".GrantPermissions")
}
