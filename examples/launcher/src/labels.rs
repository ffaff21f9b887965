//! What to call other apps and their activities. Whatever is wrong with one, it has a name.

use bindery_app::prelude::*;
use bindery_app::proto::content::pm::ComponentInfo;

/// A label is another app's text, so it may be of any length.
const MAX_CHARS: usize = 80;

pub(crate) fn of_component(cx: &dyn Context, info: &ComponentInfo) -> String {
    resolve(cx, info.name.package(), info.label.as_deref())
}

pub(crate) fn of_activity(cx: &dyn Context, name: &ComponentName) -> String {
    let info = || cx.package_manager().ok()?.get_activity_info(name, cx.user().id()).ok()?;
    info().map_or_else(|| of_app(cx, name.package()), |info| of_component(cx, &info.component))
}

pub(crate) fn of_app(cx: &dyn Context, package: &str) -> String {
    let info = || cx.package_manager().ok()?.get_application_info(package, cx.user().id()).ok()?;
    resolve(cx, package, info().and_then(|info| info.label).as_deref())
}

/// With no label that can be read, the package's name must do.
fn resolve(cx: &dyn Context, package: &str, label: Option<&str>) -> String {
    let text = label.and_then(|label| {
        if !label.starts_with('@') {
            return Some(label.to_owned());
        }
        let other = cx.create_package_context(package, ContextFlags::empty()).ok()?;
        other.resources().resolve_text(label).ok()
    });
    let text = text.as_deref().map(str::trim).filter(|text| !text.is_empty());
    shorten(text.unwrap_or(package), MAX_CHARS)
}

/// One line of at most `limit` characters.
pub(crate) fn shorten(text: &str, limit: usize) -> String {
    let mut chars = text.chars().map(|it| if it.is_control() { ' ' } else { it });
    let mut start: String = chars.by_ref().take(limit).collect();
    start.extend(chars.next().map(|_| '…'));
    start
}
