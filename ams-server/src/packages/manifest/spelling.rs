//! Warns of attributes that look like slips.
//!
//! Real manifests have hundreds of attributes that mean nothing here, so being unknown is no fault.

use roxmltree::{Attribute, Node};

use super::Report;
use super::element::ANDROID;
use crate::packages::slips::is_one_slip_from;

/// Those whose absence changes how an app runs, and is hard to trace back.
const WEIGHTY: [&str; 14] = [
    "authorities",
    "configChanges",
    "enabled",
    "exported",
    "grantUriPermissions",
    "isolatedProcess",
    "launchMode",
    "permission",
    "persistent",
    "process",
    "readPermission",
    "targetSdkVersion",
    "taskAffinity",
    "writePermission",
];

pub(super) fn check(root: Node<'_, '_>, report: &Report<'_>) {
    for attribute in root.descendants().flat_map(|node| node.attributes()) {
        if let Some(meant) = meant_by(&attribute) {
            let message = format!("{} is ignored; did you mean android:{meant}?", attribute.name());
            report.warn(attribute.range().start, message);
        }
    }
}

fn meant_by(attribute: &Attribute<'_, '_>) -> Option<&'static str> {
    let name = attribute.name();
    WEIGHTY.into_iter().find(|weighty| match attribute.namespace() {
        None => name == *weighty,
        Some(ANDROID) => is_one_slip_from(name, weighty),
        Some(_) => false,
    })
}
