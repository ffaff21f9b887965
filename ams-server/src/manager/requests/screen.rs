//! Requests about the screen and the configuration.

use std::time::Instant;

use bindery_binder::Exception;
use bindery_locale::checked_tag;
use bindery_proto::content::Configuration;
use bindery_proto::host::truncate;
use bindery_proto::view::i_display::{Info, Panel};
use bindery_proto::view::{InputEvent, Rotation};

use super::Checked;
use crate::manager::screen::Delivery;
use crate::manager::windows::{check_event, check_screen};
use crate::manager::{Answer, Caller, Env, Manager, Ticket, WatcherId, access};

const CHANGE_CONFIGURATION: &str = "android.permission.CHANGE_CONFIGURATION";

impl Manager {
    pub(crate) fn change_configuration(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        mut configuration: Configuration,
    ) -> Checked<()> {
        access::enforce(env, caller, "updateConfiguration", CHANGE_CONFIGURATION)?;
        configuration.locale = checked_tag(&configuration.locale).ok_or_else(|| {
            let locale = truncate(&configuration.locale, 128);
            let cause = format!("The locale {locale:?} is not a language tag such as de or pt-BR");
            Exception::illegal_argument(cause)
        })?;
        check_screen(&configuration)?;
        let is_resized = configuration.screen_bounds() != self.windows.display.bounds();
        self.update_configuration(env, configuration);
        if is_resized {
            self.windows.display.keep_size(env.screen.size);
        }
        self.store_overrides(env);
        Ok(())
    }

    pub(crate) fn reset_configuration(&mut self, env: &mut Env, caller: &Caller) -> Checked<()> {
        access::enforce_owner(caller, "resetConfiguration")?;
        self.drop_overrides(env);
        Ok(())
    }

    pub(crate) fn reset_screen_size(&mut self, env: &mut Env, caller: &Caller) -> Checked<()> {
        access::enforce_owner(caller, "resetSize")?;
        self.windows.set_fixed_size(env.screen.size);
        self.follow_display(env);
        self.store_overrides(env);
        Ok(())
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

    pub(crate) fn display_info(&self, caller: &Caller) -> Checked<Info> {
        access::enforce_owner(caller, "getInfo")?;
        Ok(self.windows.display.info())
    }

    pub(crate) fn set_panel(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        panel: Panel,
    ) -> Checked<()> {
        access::enforce_owner(caller, "setPanel")?;
        let mut configuration = Configuration::default();
        configuration.set_screen_size(panel.width, panel.height);
        check_screen(&configuration)?;
        self.windows.set_panel(panel);
        self.follow_display(env);
        Ok(())
    }

    pub(crate) fn report_refresh(&mut self, caller: &Caller, time: Instant) -> Checked<()> {
        access::enforce_owner(caller, "reportRefresh")?;
        self.windows.note_refresh(time);
        Ok(())
    }

    pub(crate) fn set_rotation(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        rotation: Rotation,
    ) -> Checked<()> {
        access::enforce_owner(caller, "setRotation")?;
        if rotation.name().is_none() {
            let message = format!("The rotation is {}, and must be from 0 to 3", rotation.0);
            return Err(Exception::illegal_argument(message));
        }
        self.windows.set_rotation(rotation);
        self.follow_display(env);
        self.store_overrides(env);
        Ok(())
    }

    pub(crate) fn set_brightness(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        percent: i32,
    ) -> Checked<()> {
        access::enforce_owner(caller, "setBrightness")?;
        if !(1..=100).contains(&percent) {
            let message = format!("The brightness is {percent}, and must be from 1 to 100 percent");
            return Err(Exception::illegal_argument(message));
        }
        self.windows.set_brightness(percent);
        self.store_overrides(env);
        Ok(())
    }

    /// Answers `ticket` once the event is queued, or with `wait` once it has been handled.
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
        let delivery = self.inject_input(env, event, wait.then_some(ticket))?;
        if !wait || delivery != Delivery::Queued {
            env.answer(ticket, Answer::Delivered(delivery != Delivery::Dropped));
        }
        Ok(())
    }
}
