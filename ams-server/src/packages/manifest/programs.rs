//! Finds the components that are foreign programs, and the processes that host them.

use std::collections::BTreeSet;

use bindery_proto::content::pm::{ActivityInfo, ComponentInfo};
use bindery_proto::host::programs::{BOOT_KEY, EXEC_KEY};

use super::element::Element;
use super::{ComponentOutline, Manifest};

/// Ends the name of each host in a package that also has code of its own.
const HOST_SUFFIX: &str = ":bindery.exec";

/// Which of a package's components are programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::packages) enum Programs {
    #[default]
    None,
    /// The others are in its executable, so these get processes of their own.
    Some,
    /// It needs no executable.
    All,
}

impl Programs {
    pub(in crate::packages) fn are_hosted_in(self, process: &str) -> bool {
        self == Self::All || (self == Self::Some && process.ends_with(HOST_SUFFIX))
    }
}

fn is_program(component: &ComponentInfo) -> bool {
    component.meta_data.contains_key(EXEC_KEY)
}

pub(super) fn check(element: Element<'_>, component: &ComponentInfo) {
    match element.tag() {
        _ if !is_program(component) => {}
        "service" if element.is("isolatedProcess") => {
            element.error(format_args!("a service with {EXEC_KEY} cannot be isolated"));
        }
        "activity" | "service" => {}
        tag => element.warn(format_args!("{EXEC_KEY} means nothing in <{tag}>; ignored")),
    }
}

/// For a manifest whose components have all been read.
pub(super) fn settle(manifest: &mut Manifest, outline: &mut [ComponentOutline]) {
    let targets = manifest.activities.infos().filter(|it| it.target_activity.is_none());
    let targets = targets.map(|it| &it.component).filter(|it| is_program(it));
    let targets: BTreeSet<_> = targets.map(|it| it.name.class().to_owned()).collect();
    let is_hosted = |activity: &ActivityInfo| {
        let class = activity.target_activity.as_deref();
        targets.contains(class.unwrap_or(activity.component.name.class()))
    };

    let total = manifest.activities.list.len() + manifest.services.list.len();
    let mut hosted = Vec::new();
    for activity in manifest.activities.list.iter_mut().filter(|it| is_hosted(&it.info)) {
        // A program cannot save its state, so it is never relaunched.
        activity.info.config_changes = !0;
        hosted.push(&mut activity.info.component);
    }
    let services = manifest.services.list.iter_mut().map(|it| &mut it.info.component);
    hosted.extend(services.filter(|it| is_program(it)));
    if hosted.is_empty() {
        return;
    }
    let has_code = hosted.len() < total
        || !manifest.receivers.list.is_empty()
        || !manifest.providers.list.is_empty()
        || !manifest.instrumentations.is_empty()
        || manifest.application.class_name.is_some()
        || manifest.application.backup_agent.is_some();
    manifest.programs = if has_code { Programs::Some } else { Programs::All };
    if has_code {
        hosted.iter_mut().for_each(|component| component.process_name += HOST_SUFFIX);
        let classes: BTreeSet<_> = hosted.iter().map(|it| it.name.class()).collect();
        for line in outline.iter_mut().filter(|line| classes.contains(line.name.as_str())) {
            line.process += HOST_SUFFIX;
        }
    }
}

/// Only a host that is a persistent app's own process starts services. Call it after [`settle`].
pub(super) fn check_boot(application: Element<'_>, manifest: &Manifest) {
    let why = match manifest.programs {
        Programs::All if manifest.application.persistent => return,
        Programs::All => "the app is not persistent",
        _ => "the package has code of its own, which must start the service",
    };
    for service in manifest.services.infos().map(|it| &it.component) {
        if service.meta_data.get(BOOT_KEY) == Some(true) {
            let name = service.name.short();
            application.warn(format_args!("{BOOT_KEY} of {name} is ignored: {why}"));
        }
    }
}
