//! The steps of a run, and their counts.

use std::collections::BTreeMap;
use std::time::Duration;
use std::{fmt, thread};

use fastrand::Rng;

use super::apps::{ACTION, ACTIVITIES, Apps, PACKAGES, SERVICES};
use crate::harness::{Descendant, Signal, System, descendants};

/// A step's name, its share of all steps, and the step, which says whether it had its effect.
type Action = (&'static str, usize, fn(&mut Actor<'_>) -> bool);

const ACTIONS: [Action; 18] = [
    ("start an activity", 10, |actor| actor.start_activity()),
    ("start for a result", 4, |actor| actor.start_for_result()),
    ("finish an activity", 4, |actor| actor.finish_activity()),
    ("start a service", 8, |actor| actor.command_service("startservice")),
    ("stop a service", 3, |actor| actor.command_service("stopservice")),
    ("bind", 10, |actor| actor.bind()),
    ("unbind", 3, |actor| actor.unbind()),
    ("broadcast", 6, |actor| actor.broadcast()),
    ("query", 8, |actor| actor.query()),
    ("insert", 3, |actor| actor.insert()),
    ("install", 4, |actor| actor.install()),
    ("uninstall", 1, |actor| actor.command_package(["pm", "uninstall"])),
    ("clear", 1, |actor| actor.command_package(["pm", "clear"])),
    ("force-stop", 2, |actor| actor.command_package(["am", "force-stop"])),
    ("kill in the background", 1, |actor| actor.command_package(["am", "kill"])),
    ("panic", 2, |actor| actor.panic()),
    ("SIGKILL", 6, |actor| actor.kill()),
    ("SIGSTOP and SIGCONT", 4, |actor| actor.pause()),
];

/// Longer than the run's deadlines for services and receivers.
const LONG_PAUSE_MILLIS: u64 = 1_500;

/// How often each step had its effect, and how often it was refused.
#[derive(Debug, Default)]
pub(super) struct Tally(BTreeMap<&'static str, (usize, usize)>);

impl Tally {
    pub(super) fn add(&mut self, other: &Self) {
        for (name, (done, refused)) in &other.0 {
            let counts = self.0.entry(name).or_default();
            *counts = (counts.0 + done, counts.1 + refused);
        }
    }

    pub(super) fn has_succeeded_at_everything(&self) -> bool {
        ACTIONS.iter().all(|(name, ..)| self.0.get(name).is_some_and(|(done, _)| *done > 0))
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, (done, refused)) in &self.0 {
            writeln!(f, "{name:<24}{done:>7} done{refused:>7} refused")?;
        }
        writeln!(
            f,
            "{} steps",
            self.0.values().map(|(done, refused)| done + refused).sum::<usize>()
        )
    }
}

/// One thread of the run.
pub(super) struct Actor<'a> {
    system: &'a System,
    apps: &'a Apps,
    rng: Rng,
}

impl<'a> Actor<'a> {
    pub(super) fn new(system: &'a System, apps: &'a Apps, rng: Rng) -> Self {
        Self { system, apps, rng }
    }

    pub(super) fn play(mut self, steps: usize) -> Tally {
        let lots = ACTIONS.iter().flat_map(|action| std::iter::repeat_n(action, action.1));
        let (lots, mut tally): (Vec<_>, _) = (lots.collect(), Tally::default());
        for _ in 0..steps {
            let (name, _, step) = self.pick(&lots);
            let (done, refused) = tally.0.entry(*name).or_default();
            if step(&mut self) { *done += 1 } else { *refused += 1 }
        }
        tally
    }

    fn start_activity(&mut self) -> bool {
        let activity = self.component(&ACTIVITIES);
        let option = self.pick(&["-W", "--activity-clear-top", "--activity-single-top"]);
        self.run(&["am", "start", option, "-n", &activity])
    }

    fn start_for_result(&mut self) -> bool {
        let (from, to) = (self.live_activity(), self.component(&ACTIVITIES));
        self.run(&["stand-in", &from, "start-activity", "--request", "1", "-n", &to])
    }

    fn finish_activity(&mut self) -> bool {
        let activity = self.live_activity();
        self.run(&["stand-in", &activity, "finish"])
    }

    fn command_service(&mut self, verb: &str) -> bool {
        let service = self.component(&SERVICES);
        self.run(&["am", verb, "-n", &service])
    }

    fn bind(&mut self) -> bool {
        let (client, service) = (self.live_client(), self.component(&SERVICES));
        self.run(&["stand-in", &client, "bind-service", "-n", &service])
    }

    fn unbind(&mut self) -> bool {
        let (client, service) = (self.live_client(), self.component(&SERVICES));
        self.run(&["stand-in", &client, "bind-service", "-n", &service]);
        self.run(&["stand-in", &client, "unbind-service"])
    }

    fn broadcast(&mut self) -> bool {
        if self.rng.bool() {
            return self.run(&["am", "broadcast", "-a", ACTION]);
        }
        let sender = self.live_client();
        self.run(&["stand-in", &sender, "broadcast", "-a", ACTION])
    }

    fn query(&mut self) -> bool {
        let uri = self.uri();
        if self.rng.bool() {
            return self.run(&["content", "query", "--uri", &uri]);
        }
        let client = self.live_client();
        self.run(&["stand-in", &client, "query", &uri])
    }

    fn insert(&mut self) -> bool {
        let uri = self.uri();
        self.run(&["content", "insert", "--uri", &uri, "--bind", "text:s:chaos"])
    }

    fn install(&mut self) -> bool {
        let file = self.apps.manifest_file(self.pick(&PACKAGES));
        self.system.ok(&["pm", "install", "-r", "--stand-in", &file]);
        true
    }

    fn command_package(&mut self, [command, verb]: [&str; 2]) -> bool {
        let package = self.pick(&PACKAGES);
        self.run(&[command, verb, package])
    }

    fn panic(&mut self) -> bool {
        let client = self.live_client();
        self.run(&["stand-in", &client, "panic"])
    }

    fn kill(&mut self) -> bool {
        self.victim().is_some_and(|victim| victim.signal(Signal::SIGKILL))
    }

    /// The daemon must answer while the process stands still.
    fn pause(&mut self) -> bool {
        let millis = if self.rng.u8(..8) == 0 { LONG_PAUSE_MILLIS } else { self.rng.u64(..100) };
        let Some(victim) = self.victim().filter(|victim| victim.signal(Signal::SIGSTOP)) else {
            return false;
        };
        thread::sleep(Duration::from_millis(millis));
        self.system.ok(&["dumpsys", "activity"]);
        victim.signal(Signal::SIGCONT);
        true
    }

    /// An app process, a spare or a zygote. Without the forker a system ends, by design.
    fn victim(&mut self) -> Option<Descendant> {
        let (daemon, lot) = (self.system.daemon_pid(), self.rng.usize(..));
        let mut processes = descendants(daemon);
        processes.retain(|process| process.parent != daemon);
        let index = lot.checked_rem(processes.len())?;
        Some(processes.swap_remove(index))
    }

    /// A component that has just been started, and so is likely to be there.
    fn live_client(&mut self) -> String {
        if self.rng.u8(..3) == 0 {
            return self.live_activity();
        }
        let service = self.component(&[".Near", ".Far"]);
        self.run(&["am", "startservice", "-n", &service]);
        service
    }

    fn live_activity(&mut self) -> String {
        let activity = self.component(&ACTIVITIES);
        self.run(&["am", "start", "-W", "-n", &activity]);
        activity
    }

    fn component(&mut self, classes: &[&str]) -> String {
        format!("{}/{}", self.pick(&PACKAGES), self.pick(classes))
    }

    fn uri(&mut self) -> String {
        format!("content://{}/rows", self.pick(&PACKAGES))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// A command that does not return in time fails the run, and so does one that crashes.
    fn run(&self, args: &[&str]) -> bool {
        let output = self.system.run(args);
        assert!(matches!(output.status, 0 | 1), "bindery {args:?}: {output:#?}");
        output.status == 0
    }
}
