//! Keeps something on the screen: brings back the locked activity, or else home, whatever has ended
//! it and however often. One that ends at once must not spin, so it waits longer each time.

use std::time::{Duration, Instant};

use log::Level;

use super::Activities;
use crate::manager::{Env, Importance, Timer};

const FIRST_PAUSE: Duration = Duration::from_millis(100);

/// Why the screen is empty, for the user to read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Outage {
    pub(crate) title: &'static str,
    pub(crate) detail: String,
}

#[derive(Debug, Default)]
pub(super) struct Fallback {
    /// Whether something has been shown since the screen was last left empty for want of a home.
    pub(super) is_due: bool,
    /// Home's package. It is kept here, since one that is being changed shows no activity.
    home: Option<String>,
    /// The package that was last brought back, and when.
    last_try: Option<(String, Instant)>,
    /// How long after that the next try may be.
    pause: Duration,
    /// What has last ended the activity.
    cause: Option<String>,
    /// Whether its package was stopped in this event, which must end before anything starts it.
    is_held: bool,
    is_waiting: bool,
    outage: Option<Outage>,
}

impl Fallback {
    /// Something may have cured it, or the user has asked for it.
    pub(super) fn start_afresh(&mut self) {
        self.pause = Duration::ZERO;
    }

    /// Something is on the screen.
    pub(super) fn rest(&mut self, env: &mut Env) {
        (self.outage, self.is_held) = (None, false);
        if std::mem::take(&mut self.is_waiting) {
            env.cancel_timer(Timer::Fallback);
        }
    }

    /// One that waits out a longer pause is not.
    pub(super) fn is_under_way(&self) -> bool {
        self.is_waiting && self.pause <= FIRST_PAUSE
    }

    fn last_try_of(&self, package: &str) -> Option<Instant> {
        self.last_try.as_ref().filter(|(tried, _)| tried == package).map(|(_, time)| *time)
    }

    fn wait(&mut self, env: &mut Env, time: Duration, title: &'static str, detail: String) {
        (self.outage, self.is_waiting) = (Some(Outage { title, detail }), true);
        env.set_timer(Timer::Fallback, time);
    }

    /// False if it is too early.
    fn take_turn(&mut self, env: &mut Env, package: &str) -> bool {
        let passed = self.last_try_of(package).map_or(Duration::MAX, |time| env.now - time);
        let (left, longest) = (self.pause.saturating_sub(passed), env.deadlines.home_retry);
        if !left.is_zero() || self.is_held {
            let cause = self.cause.as_deref().unwrap_or("it has finished");
            let detail = format!("{package}: {cause}");
            if !self.is_waiting && left > FIRST_PAUSE {
                let millis = left.as_millis();
                env.log(Level::Warn, format!("Starting {package} again in {millis}ms: {cause}"));
            }
            self.wait(env, left, "The app has stopped, and will start again", detail);
            return false;
        }
        let former = if passed > longest.saturating_mul(2) { Duration::ZERO } else { self.pause };
        self.pause = former.saturating_mul(2).min(longest).max(FIRST_PAUSE);
        (self.last_try, self.cause) = (Some((package.to_owned(), env.now)), None);
        true
    }
}

impl Activities {
    pub(crate) fn outage(&self) -> Option<&Outage> {
        self.fallback.outage.as_ref()
    }

    pub(crate) fn on_fallback_due(&mut self, env: &mut Env) {
        self.fallback.is_held = false;
        self.settle(env);
    }

    pub(crate) fn on_package_changed(&mut self, env: &mut Env, package: &str) {
        self.unlock_if_uninstalled(env);
        if self.kept_package() == Some(package) || self.fallback.last_try_of(package).is_some() {
            self.fallback.start_afresh();
            self.fallback.is_due = true;
        }
        if !self.fallback.home.as_ref().is_some_and(|home| env.packages.is_being_changed(home)) {
            self.find_home(env);
        }
        self.settle(env);
    }

    pub(super) fn find_home(&mut self, env: &Env) {
        let home = self.home_activity(env);
        self.fallback.home = home.map(|home| home.component.name.package().to_owned());
    }

    /// `holds` keeps it away until this event has ended.
    pub(super) fn note_loss(&mut self, package: &str, cause: &str, holds: bool) {
        if self.kept_package() == Some(package) {
            self.fallback.cause = Some(cause.to_owned());
            self.fallback.is_held |= holds;
        }
    }

    /// The one that is brought back.
    fn kept_package(&self) -> Option<&str> {
        self.locked().map(|it| it.activity.package()).or(self.fallback.home.as_deref())
    }

    /// Called while the screen lacks its activity. False if none has been started.
    pub(super) fn fall_back(&mut self, env: &mut Env) -> bool {
        if self.is_asleep {
            self.fallback.rest(env);
            return false;
        }
        let locked = self.locked().map(|locked| locked.activity.package().to_owned());
        // The next best home must not take its place meanwhile. A change that fails is not
        // announced, so it cannot be waited for.
        let changing = self.kept_package().filter(|it| env.packages.is_being_changed(it));
        if let Some(package) = changing.map(str::to_owned) {
            self.fallback.wait(env, FIRST_PAUSE, "The app is being updated", package);
            return false;
        }
        let wanted = match &locked {
            Some(_) => self.activity_to_lock(env),
            None => self.home_activity(env).filter(|_| self.fallback.is_due),
        };
        let Some(info) = wanted else {
            self.fallback.rest(env);
            self.fallback.is_due = false;
            self.fallback.outage = locked.map(|package| Outage {
                title: "The app cannot be started",
                detail: format!("{package}: it is disabled, or has no activity to start"),
            });
            return false;
        };

        let package = info.component.name.package();
        let uid = env.packages.uid(package, self.current_user);
        let process = uid.and_then(|uid| env.processes.find(&info.component.process_name, uid));
        if process
            .and_then(|id| env.processes.get(id))
            .is_some_and(|it| it.kept == Importance::Backup)
        {
            let title = "The app's data is being copied";
            self.fallback.wait(env, FIRST_PAUSE, title, package.to_owned());
            return false;
        }
        if !self.fallback.take_turn(env, package) {
            return false;
        }
        // After a refusal the caller asks again, and so the pause begins.
        if let Err(why) = self.start_for_system(env, info, self.has_lost_locked_task()) {
            self.fallback.cause = Some(why);
        }
        true
    }
}
