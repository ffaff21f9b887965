//! The labels and icons of other apps and their activities. Whatever is wrong with one, it has both.

use bindery_app::prelude::*;
use bindery_app::proto::content::pm::ComponentInfo;
use bindery_ui::{AppIcon, shorten};

/// A label is another app's text, so it may be of any length.
const MAX_CHARS: usize = 80;

pub(crate) fn of_component(cx: &dyn Context, info: &ComponentInfo) -> String {
    shorten(&cx.component_label(info), MAX_CHARS)
}

pub(crate) fn of_activity(cx: &dyn Context, name: &ComponentName) -> String {
    match cx.package_manager().and_then(|packages| packages.activity_info(name)) {
        Ok(Some(info)) => of_component(cx, &info.component),
        _ => of_app(cx, name.package()),
    }
}

pub(crate) fn of_app(cx: &dyn Context, package: &str) -> String {
    match cx.package_manager().and_then(|packages| packages.application_info(package)) {
        Ok(Some(info)) => shorten(&cx.application_label(&info), MAX_CHARS),
        _ => shorten(package, MAX_CHARS),
    }
}

pub(crate) fn icon_of_activity(cx: &dyn Context, name: &ComponentName, label: &str) -> AppIcon {
    let info = cx.package_manager().and_then(|packages| packages.activity_info(name));
    let icon = info.ok().flatten().and_then(|info| info.component.icon);
    AppIcon::new(cx, name.package(), icon.as_deref(), label)
}
