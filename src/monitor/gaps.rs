//! Tells of the calls that are not printed, at most once a second.

use std::collections::{BTreeMap, HashSet};
use std::time::{Duration, Instant};

use bindery_binder::internal::observe::Seen;

use super::format::process_name;
use super::selection::Selection;
use crate::output::warn;

const PAUSE: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(super) struct Gaps {
    /// By the name of the process that served them.
    missed: BTreeMap<String, u64>,
    last_told: Option<Instant>,
    /// The users, and so the apps, that are known to have a process of an earlier release.
    too_old: HashSet<u32>,
}

impl Gaps {
    pub(super) fn note(&mut self, seen: &Seen, selection: &Selection) {
        match seen {
            Seen::Report(server, report) if report.missed > 0 && selection.has_process(server) => {
                let missed = self.missed.entry(process_name(server)).or_default();
                *missed = missed.saturating_add(report.missed);
            }
            Seen::Garbled(server) => {
                let name = process_name(server);
                warn(format_args!("process {name} has sent a bad report; its calls are left out"));
            }
            Seen::TooOld(server) if self.too_old.insert(server.uid()) => warn(format_args!(
                "process {} was built with an earlier release; the calls that such a process \
                 serves are left out",
                process_name(server)
            )),
            Seen::Untapped(count) => warn(format_args!(
                "the calls that {count} processes serve are left out: the monitor was behind when \
                 they started, or descriptors ran out"
            )),
            Seen::Report(..) | Seen::TooOld(_) | Seen::Left(_) => {}
        }
    }

    pub(super) fn tell(&mut self, is_last_chance: bool) {
        if !is_last_chance && self.last_told.is_some_and(|told| told.elapsed() < PAUSE) {
            return;
        }
        for (name, count) in std::mem::take(&mut self.missed) {
            warn(format_args!("missed {count} calls to process {name}"));
            self.last_told = Some(Instant::now());
        }
    }
}
