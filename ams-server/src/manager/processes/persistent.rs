//! Persistent apps: their main process runs from boot or install on, and comes back after any
//! death. As on Android, that is for the system user alone.
//!
//! One that dies as soon as it is up must not spin, so it waits longer each time, up to a bound.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use bindery_proto::user::USER_SYSTEM;
use log::Level;

use super::{Death, StartedBy, Timer};
use crate::manager::Env;

const DELAY_FACTOR: u32 = 4;
/// How soon to look again at a package that is in the middle of a change.
const CHANGE_RECHECK: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
struct App {
    /// The delay before its last start, unless that followed a steady run.
    delay: Option<Duration>,
    due: Option<Instant>,
}

#[derive(Debug, Default)]
pub(crate) struct PersistentApps {
    apps: BTreeMap<String, App>,
}

impl PersistentApps {
    pub(crate) fn on_boot(&mut self, env: &mut Env) {
        for package in env.packages.persistent_packages() {
            self.start(env, package);
        }
    }

    /// Starts the app if it is persistent now. Whatever has changed may have cured it.
    pub(crate) fn on_package_changed(&mut self, env: &mut Env, package: &str) {
        self.apps.remove(package);
        self.start(env, package);
        self.wind(env);
    }

    /// Even with no delay the start is an event of its own, after all that this death sets off.
    pub(crate) fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        if !death.process.is_persistent() {
            return;
        }
        let package = &death.process.application.package_name;
        let app = self.apps.entry(package.clone()).or_default();
        let (first, longest) = (env.deadlines.service_restart, env.deadlines.service_reset);
        let ran = env.now - death.process.started;
        let delay = match app.delay {
            Some(last) if ran < first.max(last) => {
                last.saturating_mul(DELAY_FACTOR).min(longest).max(first)
            }
            _ => Duration::ZERO,
        };
        (app.delay, app.due) = (Some(delay), Some(env.now + delay));
        if !delay.is_zero() {
            let millis = delay.as_millis();
            let message = format!("Scheduling restart of persistent app {package} in {millis}ms");
            env.log_about(death.process.application.uid, Level::Warn, message);
        }
        self.wind(env);
    }

    pub(crate) fn on_timer(&mut self, env: &mut Env) {
        let is_due = |app: &App| app.due.is_some_and(|due| due <= env.now);
        let due = self.apps.iter().filter(|(_, app)| is_due(app));
        for package in due.map(|(package, _)| package.clone()).collect::<Vec<_>>() {
            self.start(env, &package);
        }
        self.wind(env);
    }

    /// An app that waits out a delay is not under way.
    pub(crate) fn under_way(&self, now: Instant, what: &mut Vec<String>) {
        let due = self.apps.iter().filter(|(_, app)| app.due.is_some_and(|due| due <= now));
        what.extend(due.map(|(package, _)| format!("persistent app {package} is restarting")));
    }

    fn start(&mut self, env: &mut Env, package: &str) {
        let application = env.packages.application_info(package, USER_SYSTEM);
        let application = application.filter(|application| application.persistent);
        let retry = match application {
            // A change that fails is not announced, so it cannot be waited for.
            Some(_) if env.packages.is_being_changed(package) => Some(CHANGE_RECHECK),
            Some(application) if application.enabled => {
                let name = &application.process_name;
                let refusal = env.start_process(&application, name, StartedBy::User).err();
                refusal.map(|why| {
                    let message = format!("Cannot start persistent app {package}: {why}");
                    env.log_about(application.uid, Level::Warn, message);
                    env.deadlines.service_reset.max(CHANGE_RECHECK)
                })
            }
            _ => {
                self.apps.remove(package);
                return;
            }
        };
        self.apps.entry(package.to_owned()).or_default().due = retry.map(|after| env.now + after);
    }

    fn wind(&self, env: &mut Env) {
        match self.apps.values().filter_map(|app| app.due).min() {
            Some(due) => env.set_timer(Timer::Revival.into(), due - env.now),
            None => env.cancel_timer(Timer::Revival.into()),
        }
    }
}
