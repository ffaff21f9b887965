//! What becomes of services when their process dies: given up, or restarted after a delay.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use log::Level;

use super::{ServiceId, Services, State};
use crate::manager::{Death, DeathCause, Env, ProcId, StartedBy, Uid};
use crate::settings::Deadlines;

const DELAY_FACTOR: u32 = 4;
const MAX_DELAY: Duration = Duration::from_secs(24 * 60 * 60);
const MAX_CRASHES: u32 = 2;

/// How a service has fared lately.
#[derive(Debug, Default)]
pub(super) struct Backoff {
    pub(super) running_since: Option<Instant>,
    pub(super) crashes: u32,
    /// The delay before its last restart.
    delay: Option<Duration>,
    /// Whether it has had its one immediate second try since it last came up.
    relaunched: bool,
}

impl Backoff {
    /// The next delay, for a service that ran for `ran` and will get a start again that is `age`
    /// old.
    fn next_delay(&mut self, deadlines: &Deadlines, ran: Duration, age: Duration) -> Duration {
        let for_starts = age.saturating_mul(2);
        let least = deadlines.service_restart.max(for_starts);
        let delay = match self.delay {
            Some(last) if ran < deadlines.service_reset.max(for_starts) => {
                least.max(last.saturating_mul(DELAY_FACTOR))
            }
            _ => least,
        };
        *self.delay.insert(delay.min(MAX_DELAY))
    }
}

impl Services {
    pub(crate) fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        let process = death.process.id;
        self.executing.forget(env, process);
        self.unbind_process(env, process);
        for id in self.hosted_in(process) {
            self.disconnect_clients(env, id);
            self.host_died(env, id, death.cause);
        }
    }

    fn host_died(&mut self, env: &mut Env, id: ServiceId, cause: DeathCause) {
        self.set_state(env, id, State::Down);
        let Some(record) = self.records.get_mut(&id) else { return };
        record.jobs.clear();
        let name = record.name().short().to_string();
        let (app, persistent) = (record.application.uid, record.application.persistent);
        let created = std::mem::take(&mut record.created);
        let backoff = &mut record.backoff;
        let ran = backoff.running_since.take().map_or(Duration::ZERO, |since| env.now - since);
        backoff.relaunched &= !created;
        if ran >= env.deadlines.service_reset {
            backoff.crashes = 0;
        }
        backoff.crashes += u32::from(cause.is_crash());

        let keeps_crashing = cause == DeathCause::CrashedAgain || backoff.crashes >= MAX_CRASHES;
        if cause == DeathCause::FailedToStart || (keeps_crashing && !persistent) {
            let why = if keeps_crashing { "keeps crashing" } else { "could not be started" };
            env.log_about(app, Level::Warn, format!("Stopping service {name}: its process {why}"));
            return self.bring_down(env, id);
        }

        // The process may have been dead before the service was sent there.
        let relaunch = cause == DeathCause::Killed && !created && !backoff.relaunched;
        let delay = if relaunch {
            backoff.relaunched = true;
            record.starts.take_back();
            Duration::ZERO
        } else {
            let (age, dropped) = record.starts.survive_death(env.now);
            if !record.starts.requested {
                env.grants.end(&record.token);
            }
            if dropped {
                let message = format!("Dropping a start of service {name}: it came too often");
                env.log_about(app, Level::Warn, message);
            }
            // Even a persistent service must not spin if it dies as soon as it is up.
            let steady = backoff.delay.is_none() || ran >= env.deadlines.service_restart;
            let delay = backoff.next_delay(env.deadlines, ran, age);
            if persistent && steady { Duration::ZERO } else { delay }
        };
        if !record.is_needed() {
            self.bring_down(env, id);
        } else if delay.is_zero() {
            self.restart(env, id);
        } else {
            let due = self.free_slot(app, env.now + delay, env.deadlines.service_restart_spacing);
            let millis = (due - env.now).as_millis();
            let message = format!("Scheduling restart of service {name} in {millis}ms");
            env.log_about(app, Level::Warn, message);
            self.set_state(env, id, State::Restarting(due));
        }
    }

    /// The first time from `earliest` on that keeps its distance from pending restarts. Of another
    /// app only the next one counts, or an app with many services could put it off for hours.
    fn free_slot(&self, app: Uid, earliest: Instant, spacing: Duration) -> Instant {
        let spacing = spacing.min(MAX_DELAY);
        let mut due = earliest;
        let mut seen = HashSet::new();
        for (other, id) in &self.restarts {
            let Some(owner) = self.records.get(id).map(|it| it.application.uid) else { continue };
            let counts = owner == app || seen.insert(owner);
            if counts && due + spacing > *other && due < *other + spacing {
                due = *other + spacing;
            }
        }
        due
    }

    pub(super) fn restart(&mut self, env: &mut Env, id: ServiceId) {
        let Some(record) = self.records.get(&id) else { return };
        match self.start_host(env, &record.info, &record.application, StartedBy::Background) {
            Ok(host) => self.bring_up(env, id, host),
            Err(why) => {
                let message = format!("Stopping service {}: {why}", record.name().short());
                env.log_about(record.application.uid, Level::Warn, message);
                self.bring_down(env, id);
            }
        }
    }

    /// The process is up anyway, so its services need wait no longer.
    pub(super) fn restart_all_in(&mut self, env: &mut Env, process: ProcId) {
        let belongs = |id: &ServiceId| {
            self.records.get(id).is_some_and(|record| {
                let name = &record.info.component.process_name;
                !record.info.isolated_process
                    && env.processes.find(name, record.application.uid) == Some(process)
            })
        };
        let waiting: Vec<_> = self.restarts.iter().map(|(_, id)| *id).filter(belongs).collect();
        for id in waiting {
            self.restart(env, id);
        }
    }
}
