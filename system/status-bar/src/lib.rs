//! The status bar and its panel of notifications. They are an ordinary app, which uses only what
//! any app with its permissions can: to make a bar of your own, begin with a copy.
//!
//! The `bindery` executable holds this app, and `bindery pm install --status-bar` installs it.

mod bar;
mod clock;
mod panel;
mod service;

use bindery_app::prelude::*;

/// The package's name.
pub const PACKAGE: &str = "bindery.statusbar";

/// The class of the service that shows the bar. Start it once the permissions have been granted.
pub const SERVICE: &str = ".StatusBar";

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

/// What the owner must grant by name.
pub const GRANTS: &[&str] = &["android.permission.ACCESS_NOTIFICATIONS", service::PERMISSION];

/// The type behind each class that the manifest names.
pub fn app() -> App {
    App::new().application::<Starter>(".Starter").service::<service::StatusBar>(SERVICE)
}

/// The system keeps a persistent app's process running, and this gives that process its bar.
#[derive(Default)]
struct Starter;

impl Application for Starter {
    fn on_create(&mut self, cx: &mut ApplicationContext<Self>) -> Result<()> {
        let service = ComponentName::new(cx.package_name(), SERVICE);
        cx.start_service(&Intent::new().class(service)).map(drop)
    }
}
