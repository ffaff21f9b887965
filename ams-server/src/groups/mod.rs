//! Control groups: what the kernel bounds of each app, where cgroup v2 is delegated to the daemon.
//!
//! ```text
//! the group that the daemon was started in
//! ├── bindery.system     the daemon and the forker
//! └── bindery.apps       leaves the system some memory and tasks, and half of a busy CPU
//!     └── app-UID-N      one app: its zygotes, its processes and all that they start
//! ```
//!
//! No app process is ever moved, which would take milliseconds. A zygote is born in its app's
//! group, and its processes inherit that.

mod app_group;
mod delegation;
mod tree;

use std::path::Path;
use std::{fs, io};

pub(crate) use self::app_group::{AppGroup, AppGroups, GroupUsage};
pub(crate) use self::tree::Tree;
use crate::sandbox::LayerReport;
use crate::settings::Settings;

/// The controllers that were delegated. Freezing needs none.
#[derive(Clone, Copy, Debug)]
struct Controllers {
    cpu: bool,
    memory: bool,
    pids: bool,
}

impl Controllers {
    fn of(group: &Path) -> io::Result<Self> {
        let names = read(group, "cgroup.controllers")?;
        let has = |wanted| names.split_whitespace().any(|name| name == wanted);
        Ok(Self { cpu: has("cpu"), memory: has("memory"), pids: has("pids") })
    }

    /// With `sign` '+' the group's children get them, and with '-' they lose them.
    fn pass_on(self, group: &Path, sign: char) -> io::Result<()> {
        let all = [("cpu", self.cpu), ("memory", self.memory), ("pids", self.pids)];
        let present = all.into_iter().filter(|(_, is_present)| *is_present);
        let changes: String = present.map(|(name, _)| format!("{sign}{name} ")).collect();
        write(group, "cgroup.subtree_control", changes)
    }
}

/// The rows of `bindery doctor`. An error says why there are no groups.
pub(crate) fn report(groups: Result<&AppGroups, &str>, settings: &Settings) -> Vec<LayerReport> {
    let needing = |controller: &str, has: fn(Controllers) -> bool| match groups {
        Ok(groups) if has(groups.controllers) => Ok(groups),
        Ok(_) => Err(format!("the controller {controller} is not delegated")),
        Err(_) => Err("it needs cgroups".to_owned()),
    };
    let wanted = &settings.groups;
    let place = groups.map(|groups| format!("one for each app, in {}", groups.folder.display()));
    let memory = needing("memory", |has| has.memory)
        .map(|groups| format!("{} MiB for each app", groups.memory_bytes >> 20));
    let weights = needing("cpu", |has| has.cpu).map(|_| {
        let (front, working, back) = (wanted.foreground, wanted.working, wanted.background);
        format!("{front} in the foreground, {working} at work, {back} in the background")
    });
    let tasks =
        needing("pids", |has| has.pids).map(|groups| format!("{} for each app", groups.tasks));
    let freezer = needing("", |_| true).and_then(|_| match wanted.freeze_after {
        after if after.is_zero() => Err("cgroups.freeze-after is 0s".to_owned()),
        after => Ok(format!("for an app that has been cached for {after:?}")),
    });
    vec![
        LayerReport::new("cgroups", place.map_err(str::to_owned)),
        LayerReport::new("memory-limit", memory),
        LayerReport::new("cpu-weights", weights),
        LayerReport::new("task-limit", tasks),
        LayerReport::new("freezer", freezer),
    ]
}

fn read(group: &Path, file: &str) -> io::Result<String> {
    let path = group.join(file);
    fs::read_to_string(&path).map_err(failed("read", &path))
}

/// None if the file is missing, or says "max".
fn read_number(group: &Path, file: &str) -> Option<u64> {
    read(group, file).ok()?.trim().parse().ok()
}

fn write(group: &Path, file: &str, value: impl ToString) -> io::Result<()> {
    let path = group.join(file);
    fs::write(&path, value.to_string()).map_err(failed("write", &path))
}

fn create(group: &Path) -> io::Result<()> {
    fs::create_dir(group).map_err(failed("make", group))
}

fn failed(action: &str, path: &Path) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot {action} {path:?}: {error}"))
}
