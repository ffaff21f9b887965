//! Requests about the screen and the configuration.

use bindery_proto::content::Configuration;
use bindery_proto::view::InputEvent;
use bindery_proto::view::i_display::Info;

use super::Checked;
use crate::manager::windows::{check_event, check_screen};
use crate::manager::{Caller, Env, Manager, Ticket, WatcherId, access};

const CHANGE_CONFIGURATION: &str = "android.permission.CHANGE_CONFIGURATION";

impl Manager {
    pub(crate) fn change_configuration(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        configuration: Configuration,
    ) -> Checked<()> {
        access::enforce(env, caller, "updateConfiguration", CHANGE_CONFIGURATION)?;
        check_screen(&configuration)?;
        self.update_configuration(env, configuration);
        Ok(())
    }

    pub(crate) fn display_info(&self, env: &Env, caller: &Caller) -> Checked<Info> {
        access::enforce_owner(caller, "getInfo")?;
        let screen = env.configuration.screen_bounds();
        Ok(Info {
            width: screen.width(),
            height: screen.height(),
            density: env.configuration.density,
            awake: !self.activities.is_asleep(),
            ..Info::default()
        })
    }

    pub(crate) fn set_screen_size(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        width: i32,
        height: i32,
    ) -> Checked<()> {
        access::enforce_owner(caller, "setSize")?;
        let mut configuration = env.configuration.clone();
        configuration.set_screen_size(width, height);
        self.change_configuration(env, caller, configuration)
    }

    pub(crate) fn watch_screen(&mut self, env: &mut Env, caller: &Caller) -> Checked<WatcherId> {
        access::enforce_owner(caller, "watch")?;
        self.windows.add_watcher(env)
    }

    pub(crate) fn next_frame(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        watcher: WatcherId,
        after: i64,
        ticket: Ticket,
    ) -> Checked<()> {
        access::enforce_owner(caller, "nextFrame")?;
        self.windows.request_frame(env, watcher, after, ticket)
    }

    pub(crate) fn take_input(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        event: InputEvent,
        wait: bool,
        ticket: Ticket,
    ) -> Checked<()> {
        access::enforce_owner(caller, "injectInput")?;
        check_event(&event)?;
        self.inject_input(env, event, wait, ticket)
    }
}
