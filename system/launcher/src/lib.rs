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
