//! Noticing that memory is short.
//!
//! There are two causes to look: the kernel reports that tasks are stalled for memory, or a budget
//! is set and apps have been at work. Only a budget needs polling as well, since an app can grow
//! without a word to the system. Measuring many processes takes long, so it is done on a thread of
//! its own, which starts when it is first needed.

mod heirs;
mod machine;
mod meminfo;
mod pressure;
mod shortage;
mod usage;

use std::collections::HashMap;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use mio::{Registry, Token};
use serde_json::Value;

use self::machine::Machine;
use self::pressure::Pressure;
use self::usage::Usage;
use super::mailbox::Reply;
use super::{Shell, TAG};
use crate::manager::{ProcId, Shortage};
use crate::settings::MemorySettings;

/// The least time from one measuring to the next, in which those that were killed can exit.
const PAUSE: Duration = Duration::from_secs(1);

type Job = Box<dyn FnOnce() + Send>;

#[derive(Debug)]
pub(super) struct MemoryWatch {
    settings: MemorySettings,
    /// An error says why no pressure is reported.
    pressure: Result<Pressure, String>,
    /// Whether the kernel has reported pressure since the last measuring.
    pressed: bool,
    wanted: bool,
    /// When to check the budget, unless something happens before.
    routine: Option<Instant>,
    /// When the next measuring may begin. None while one is under way.
    earliest: Option<Instant>,
    worker: Option<mpsc::Sender<Job>>,
    waiting: heirs::Waiting,
}

impl MemoryWatch {
    pub(super) fn new(settings: &MemorySettings, registry: &Registry, token: Token) -> Self {
        let path = &settings.pressure_file;
        let pressure = if settings.pressure {
            let watched = Pressure::watch(path, registry, token);
            watched.map_err(|error| format!("unavailable: {}: {error}", path.display()))
        } else {
            Err("off".to_owned())
        };
        Self {
            settings: settings.clone(),
            pressure,
            pressed: false,
            wanted: false,
            routine: None,
            earliest: Some(Instant::now()),
            worker: None,
            waiting: heirs::Waiting::default(),
        }
    }

    pub(super) fn check_budget_soon(&mut self) {
        self.wanted |= self.settings.budget > 0;
    }

    /// A stall with memory to spare is another control group's trouble.
    pub(super) fn on_pressure(&mut self) {
        if let Ok(pressure) = &self.pressure {
            pressure.acknowledge();
        }
        if self.machine_shortage().is_some() {
            (self.pressed, self.wanted) = (true, true);
        }
    }

    pub(super) fn next_due(&self) -> Option<Instant> {
        let earliest = self.earliest?;
        if self.wanted { Some(earliest) } else { self.routine.map(|due| due.max(earliest)) }
    }

    fn machine_shortage(&self) -> Option<Shortage> {
        shortage::of_machine(Machine::read()?, self.settings.reserve_percent)
    }

    /// Gives the job back if there is no thread to be had.
    fn run(&mut self, job: Job) -> Result<(), Job> {
        if self.worker.is_none() {
            let (worker, jobs) = mpsc::channel::<Job>();
            let serve = move || jobs.into_iter().for_each(|job| job());
            self.worker =
                thread::Builder::new().name("memory".into()).spawn(serve).ok().and(Some(worker));
        }
        match &self.worker {
            Some(worker) => worker.send(job).map_err(|unsent| unsent.0),
            None => Err(job),
        }
    }
}

impl Shell {
    pub(super) fn measure_memory(&mut self) {
        let watch = &mut self.vitals.memory;
        (watch.wanted, watch.earliest) = (false, None);
        let processes = self.shared.processes.iter();
        let pids: Vec<_> = processes.filter_map(|it| Some((it.id, it.pid?))).collect();
        let mailbox = self.outside.mailbox.clone();
        let job = move || {
            let measure = |(id, pid)| Some((id, Usage::of_app(pid)?.charge()));
            let usage = pids.into_iter().filter_map(measure).collect();
            mailbox.post(move |shell| shell.on_memory_measured(usage));
        };
        if let Err(job) = watch.run(Box::new(job)) {
            log::warn!(target: TAG, "Cannot start a thread to measure memory");
            // That is likeliest when memory is shortest, so it is worth holding everything up.
            job();
        }
    }

    fn on_memory_measured(&mut self, mut usage: HashMap<ProcId, u64>) {
        usage.retain(|id, _| self.shared.processes.get(*id).is_some());
        let watch = &mut self.vitals.memory;
        let (now, interval) = (Instant::now(), watch.settings.budget_interval);
        watch.earliest = Some(now + PAUSE);
        let polls = watch.settings.budget > 0 && !interval.is_zero() && !usage.is_empty();
        watch.routine = polls.then(|| now + interval);
        let of_budget = shortage::of_budget(usage.values().sum(), watch.settings.budget as u64);
        let of_machine = std::mem::take(&mut watch.pressed).then(|| watch.machine_shortage());
        let shortages = of_budget.into_iter().chain(of_machine.flatten());
        if let Some(shortage) = shortages.max_by_key(|shortage| shortage.bytes) {
            self.event(|manager, env| manager.relieve(env, &shortage, &usage));
        }
    }

    /// `processes` is as in `dumpsys activity processes`.
    pub(super) fn dump_memory(&mut self, processes: Value, reply: Reply<String>) {
        let watch = &mut self.vitals.memory;
        let pressure = watch.pressure.as_ref().map_or_else(String::clone, |_| "watched".to_owned());
        let budget = watch.settings.budget as u64;
        let job = move || {
            reply.send(Ok(meminfo::gather(&processes, budget, &pressure).to_string()));
        };
        if let Err(job) = watch.run(Box::new(job)) {
            job();
        }
    }
}
