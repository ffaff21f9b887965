//! The home activity: the best one with MAIN and HOME, if any is installed. Its task is the one
//! that it began. Nothing is kept about either, since packages come and go.

use std::time::Instant;

use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::content::pm::ActivityInfo;
use bindery_proto::{Intent, IntentFlags};
use log::Level;

use super::Activities;
use super::record::class_of;
use super::starter::Stop;
use super::tasks::{Key, Task, TaskId};
use crate::manager::{Caller, Env};

/// How often in a crash interval home is started just because nothing else is left.
const MAX_RETURNS: u32 = 3;

/// When home starts by itself.
#[derive(Debug, Default)]
pub(super) struct Fallback {
    /// Whether something has been shown since home was last tried.
    pub(super) is_due: bool,
    /// The tries of late, and the time of the first. A home that ends at once must not loop.
    recent: Option<(u32, Instant)>,
}

fn home_intent() -> Intent {
    Intent::new().action(Intent::ACTION_MAIN).category(Intent::CATEGORY_HOME)
}

impl Activities {
    /// Shows the home activity. False if there is none.
    pub(crate) fn go_home(&mut self, env: &mut Env) -> bool {
        self.fallback.recent = None;
        let started = self.start_home(env);
        if started {
            self.pause_unless_on_top(env, true);
            self.settle(env);
        }
        started
    }

    /// Starts home once the last activity has gone. False if it does not.
    pub(super) fn fall_back_on_home(&mut self, env: &mut Env) -> bool {
        if self.is_asleep || !std::mem::take(&mut self.fallback.is_due) {
            return false;
        }
        let Some(home) = self.home_activity(env) else { return false };
        let interval = env.deadlines.crash_interval;
        let recent = self.fallback.recent.filter(|(_, since)| env.now - *since < interval);
        let (tries, since) = recent.unwrap_or((0, env.now));
        if tries == MAX_RETURNS {
            let name = home.component.name.short();
            env.log(Level::Warn, format!("Not starting {name} again: it keeps ending"));
            return false;
        }
        self.fallback.recent = Some((tries + 1, since));
        self.start_home(env)
    }

    /// Puts the home task in front, and makes it if need be. The caller settles.
    pub(super) fn raise_home(&mut self, env: &mut Env) {
        match self.home_task(env) {
            Some(task) => self.tasks.move_to_front(task),
            None => _ = self.start_home(env),
        }
    }

    pub(super) fn home_task(&self, env: &Env) -> Option<TaskId> {
        let key = Key::Class(self.current_user, class_of(self.home_activity(env)?));
        let is_alive = |task: &Task| self.live_activities(task).next().is_some();
        Some(self.tasks.find(&key, is_alive)?.id)
    }

    pub(super) fn is_home_package(&self, env: &Env, package: &str) -> bool {
        self.home_activity(env).is_some_and(|home| home.component.name.package() == package)
    }

    fn home_activity<'a>(&self, env: &Env<'a>) -> Option<&'a ActivityInfo> {
        Some(env.packages.query_activities(&home_intent(), None, self.current_user).first()?.info)
    }

    fn start_home(&mut self, env: &mut Env) -> bool {
        let Some(home) = self.home_activity(env) else { return false };
        let flags = IntentFlags::ACTIVITY_NEW_TASK | IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED;
        let intent = home_intent().class(home.component.name.clone()).flags(flags);
        let request = StartRequest { intent, ..StartRequest::default() };
        let started = self.arrange(env, &Caller::owner(0), request, self.current_user);
        if let Err(Stop::Refused(why)) = &started {
            env.log(Level::Warn, format!("Unable to go home: {}", why.message()));
        }
        started.is_ok()
    }
}
