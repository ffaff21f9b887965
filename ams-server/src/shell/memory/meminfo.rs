//! `dumpsys meminfo`.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::fs;

use nix::unistd::Pid;
use serde_json::{Value, json};

use super::machine::Machine;
use super::usage::Usage;
use crate::procfs::Children;

/// `processes` has the rows of `dumpsys activity processes`.
pub(super) fn gather(processes: &Value, budget: u64, pressure: &str) -> Value {
    let rows = processes.as_array().map_or(&[][..], Vec::as_slice);
    let pid_of = |row: &Value| i32::try_from(row["pid"].as_i64()?).ok();
    let apps =
        measure(rows.iter().filter_map(|row| Some((pid_of(row)?, row.clone()))), Usage::of_app);

    let own = own_processes(&rows.iter().filter_map(pid_of).collect());
    let own = measure(
        own.into_iter().map(|pid| (pid, json!({"pid": pid, "name": title(pid)}))),
        Usage::of,
    );
    let total = |rows: &[Value]| rows.iter().filter_map(|row| row["pss_kib"].as_u64()).sum::<u64>();
    let machine = Machine::read();
    json!({
        "processes": apps,
        "system": own,
        "apps_pss_kib": total(&apps),
        "system_pss_kib": total(&own),
        "budget_kib": (budget > 0).then_some(budget >> 10),
        "available_kib": machine.map(|machine| machine.available >> 10),
        "total_kib": machine.map(|machine| machine.total >> 10),
        "pressure": pressure,
    })
}

/// Adds each process's memory to its row, and puts the largest first.
fn measure(
    rows: impl Iterator<Item = (i32, Value)>,
    usage_of: fn(i32) -> Option<Usage>,
) -> Vec<Value> {
    let complete = |(pid, mut row): (i32, Value)| {
        let Usage { pss, rss, swap, .. } = usage_of(pid)?;
        for (name, bytes) in [("pss_kib", pss), ("rss_kib", rss), ("swap_kib", swap)] {
            row[name] = (bytes >> 10).into();
        }
        Some(row)
    };
    let mut rows: Vec<_> = rows.filter_map(complete).collect();
    rows.sort_by_key(|row| Reverse(row["pss_kib"].as_u64()));
    rows
}

/// The daemon, and all below it as far as the apps: the forker, zygotes and spares. Each of those
/// is forked by its parent's first thread.
fn own_processes(apps: &HashSet<i32>) -> Vec<i32> {
    let (mut found, mut all_children) = (Vec::new(), Children::default());
    let mut unvisited = vec![std::process::id().cast_signed()];
    while let Some(pid) = unvisited.pop() {
        found.push(pid);
        let children = all_children.of(Pid::from_raw(pid)).into_iter().map(Pid::as_raw);
        unvisited.extend(children.filter(|child| !apps.contains(child)));
    }
    found
}

fn title(pid: i32) -> String {
    let name = fs::read(format!("/proc/{pid}/comm")).unwrap_or_default();
    String::from_utf8_lossy(&name).trim_end().to_owned()
}
