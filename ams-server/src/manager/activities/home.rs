//! The home activity: the best one with MAIN and HOME, if any is installed. Its task is the one
//! that it began.

use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::content::pm::ActivityInfo;
use bindery_proto::{Intent, IntentFlags};
use log::Level;

use super::Activities;
use super::record::class_of;
use super::starter::Stop;
use super::tasks::{Key, Task, TaskId};
use crate::manager::{Caller, Env};

pub(super) fn main_intent(category: &str) -> Intent {
    Intent::new().action(Intent::ACTION_MAIN).category(category)
}

impl Activities {
    pub(crate) fn on_boot(&mut self, env: &mut Env) {
        self.restore_lock(env);
        self.find_home(env);
        self.fallback.is_due = true;
        self.settle(env);
    }

    /// Shows the home activity. False if there is none, or a locked task keeps it away.
    pub(crate) fn go_home(&mut self, env: &mut Env) -> bool {
        let started = self.may_go_home(env) && self.start_home(env);
        if started {
            self.fallback.start_afresh();
            self.pause_unless_on_top(env, true);
            self.settle(env);
        }
        started
    }

    /// Puts the home task in front, and makes it if need be. The caller settles.
    pub(super) fn raise_home(&mut self, env: &mut Env) {
        if self.lock.is_some() {
            return;
        }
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

    pub(super) fn home_activity<'a>(&self, env: &Env<'a>) -> Option<&'a ActivityInfo> {
        let intent = main_intent(Intent::CATEGORY_HOME);
        Some(env.packages.query_activities(&intent, None, self.current_user).first()?.info)
    }

    /// Starts an activity as home or as a launcher would, or says why not. The caller settles.
    pub(super) fn start_for_system(
        &mut self,
        env: &mut Env,
        info: &ActivityInfo,
        clears_task: bool,
    ) -> Result<(), String> {
        let name = &info.component.name;
        let is_home = self.home_activity(env).is_some_and(|home| class_of(home) == class_of(info));
        let category = if is_home { Intent::CATEGORY_HOME } else { Intent::CATEGORY_LAUNCHER };
        let mut flags = IntentFlags::ACTIVITY_NEW_TASK | IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED;
        flags.set(IntentFlags::ACTIVITY_CLEAR_TASK, clears_task);
        let intent = main_intent(category).class(name.clone()).flags(flags);
        let request = StartRequest { intent, ..StartRequest::default() };
        match self.arrange(env, &Caller::owner(0), request, self.current_user) {
            Ok(_) => Ok(()),
            Err(Stop::Code(code)) => Err(format!("its start has ended with {code:?}")),
            Err(Stop::Refused(why)) => {
                env.log(
                    Level::Warn,
                    format!("Unable to start {}: {}", name.short(), why.message()),
                );
                Err(why.message().to_owned())
            }
        }
    }

    fn start_home(&mut self, env: &mut Env) -> bool {
        let home = self.home_activity(env);
        home.is_some_and(|home| self.start_for_system(env, home, false).is_ok())
    }
}
