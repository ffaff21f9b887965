//! The keyboard on the screen. It is an ordinary app, which uses only what any input method can:
//! to make a keyboard of your own, begin with a copy.
//!
//! The `bindery` executable holds this app, and `bindery pm install --keyboard` installs it.

mod board;
mod compose;
mod icons;
mod key;
mod layout;
mod layouts;
mod pages;
mod paint;
mod popup;
mod service;
mod strip;
#[cfg(test)]
mod tests;
mod typing;
mod view;

use bindery_app::App;

pub use layout::LayoutError;

/// The package's name.
pub const PACKAGE: &str = "bindery.keyboard";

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
    ("assets/layouts/ar.txt", include_str!("../assets/layouts/ar.txt")),
    ("assets/layouts/de.txt", include_str!("../assets/layouts/de.txt")),
    ("assets/layouts/el.txt", include_str!("../assets/layouts/el.txt")),
    ("assets/layouts/en.txt", include_str!("../assets/layouts/en.txt")),
    ("assets/layouts/es.txt", include_str!("../assets/layouts/es.txt")),
    ("assets/layouts/fr.txt", include_str!("../assets/layouts/fr.txt")),
    ("assets/layouts/he.txt", include_str!("../assets/layouts/he.txt")),
    ("assets/layouts/hi.txt", include_str!("../assets/layouts/hi.txt")),
    ("assets/layouts/ja.txt", include_str!("../assets/layouts/ja.txt")),
    ("assets/layouts/ko.txt", include_str!("../assets/layouts/ko.txt")),
    ("assets/layouts/ru.txt", include_str!("../assets/layouts/ru.txt")),
    ("assets/layouts/th.txt", include_str!("../assets/layouts/th.txt")),
    ("assets/layouts/tw.txt", include_str!("../assets/layouts/tw.txt")),
    ("assets/layouts/vi.txt", include_str!("../assets/layouts/vi.txt")),
    ("assets/layouts/zh.txt", include_str!("../assets/layouts/zh.txt")),
];

/// What the owner must grant by name. Without it, the keyboard is never started.
pub const GRANTS: &[&str] = &["bindery.permission.INPUT_METHOD"];

/// The type behind each class that the manifest names.
pub fn app() -> App {
    App::new().service::<service::Keyboard>(".Keyboard")
}

/// Checks the text of a file for `assets/layouts`.
pub fn check_layout(text: &str) -> Result<(), LayoutError> {
    layout::Layout::parse("", text).map(drop)
}
