//! Says why nothing was found, where that is for want of the package.

use bindery_proto::Intent;

use crate::system::System;

/// A name that takes more edits than this is not offered.
const MOST_SLIPS: usize = 2;

/// Adds a line to Android's `error` if the package that `intent` names is not installed.
pub(super) fn explain(
    error: anyhow::Error,
    system: &System,
    intent: &Intent,
    user: i32,
) -> anyhow::Error {
    let package = intent.get_component().map(|name| name.package()).or(intent.get_package());
    match package.and_then(|package| hint(system, package, user)) {
        Some(hint) => anyhow::anyhow!("{error}\n{hint}"),
        None => error,
    }
}

/// `None` if the package is installed for the user, or if there is no telling.
pub(super) fn hint(system: &System, package: &str, user: i32) -> Option<String> {
    let installed = system.package_manager().ok()?.get_installed_applications(user).ok()?;
    let names = installed.iter().map(|application| application.package_name.as_str());
    if names.clone().any(|name| name == package) {
        return None;
    }
    let slips = |name: &&str| strsim::osa_distance(name, package);
    let nearest = names
        .filter(|name| name.len().abs_diff(package.len()) <= MOST_SLIPS)
        .min_by_key(slips)
        .filter(|name| slips(name) <= MOST_SLIPS);
    Some(match nearest {
        Some(name) => format!("{package} is not installed; did you mean {name}?"),
        None => format!("{package} is not installed; `bindery pm list packages` says what is."),
    })
}
