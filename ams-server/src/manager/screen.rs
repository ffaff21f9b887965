//! What concerns the window manager and other machines at once: the keys that are the system's,
//! sleeping and waking, and a display whose size is also a part of the configuration.

use bindery_binder::Exception;
use bindery_proto::view::{InputEvent, KeyAction, KeyCode, KeyEvent, MotionAction};
use bindery_proto::{Intent, IntentFlags};

use super::{Env, Manager, Ticket};

const POWER_KEYS: [KeyCode; 3] = [KeyCode::POWER, KeyCode::SLEEP, KeyCode::WAKEUP];
const EXTRA_REASON: &str = "reason";

/// What has become of an input event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delivery {
    /// A window has it, and the waiter will hear when it is handled.
    Queued,
    /// The system has acted on it.
    Taken,
    Dropped,
}

impl Manager {
    /// Gives the configuration the display's size.
    pub(super) fn follow_display(&mut self, env: &mut Env) {
        let (mut configuration, bounds) =
            (env.configuration.clone(), self.windows.display.bounds());
        if configuration.screen_bounds() != bounds {
            configuration.set_screen_size(bounds.width(), bounds.height());
            self.update_configuration(env, configuration);
        }
    }

    /// Puts the activities to sleep or wakes them, and says so to registered receivers.
    pub(crate) fn set_screen_on(&mut self, env: &mut Env, on: bool) {
        if self.activities.is_asleep() != on {
            return;
        }
        self.activities.set_asleep(env, !on);
        let action = if on { Intent::ACTION_SCREEN_ON } else { Intent::ACTION_SCREEN_OFF };
        self.announce_urgently(env, Intent::new().action(action));
        if !on {
            self.close_system_dialogs(env, "screen_off");
        }
    }

    /// Whether no app is to see it.
    pub(super) fn is_system_key(code: KeyCode) -> bool {
        code == KeyCode::HOME || POWER_KEYS.contains(&code)
    }

    pub(crate) fn inject_input(
        &mut self,
        env: &mut Env,
        event: InputEvent,
        waiter: Option<Ticket>,
    ) -> Result<Delivery, Exception> {
        self.windows.display.note_input(env);
        let by_system = match &event {
            InputEvent::Key(key) if POWER_KEYS.contains(&key.code) => {
                self.on_power_key(env, key);
                Some(Delivery::Taken)
            }
            event if self.windows.display.is_blanked() => self.wake_by(env, event),
            InputEvent::Key(key) => self.intercept_key(env, key),
            _ => None,
        };
        if let Some(delivery) = by_system {
            return Ok(delivery);
        }
        let is_queued = self.windows.route(env, event, waiter)?;
        Ok(if is_queued { Delivery::Queued } else { Delivery::Dropped })
    }

    fn on_power_key(&mut self, env: &mut Env, key: &KeyEvent) {
        if key.action == KeyAction::UP {
            let is_asleep = self.activities.is_asleep();
            self.windows.display.stay_asleep();
            let on = key.code == KeyCode::WAKEUP || (key.code == KeyCode::POWER && is_asleep);
            self.set_screen_on(env, on);
        }
    }

    /// No app gets the event. The rest of a touch belongs to no gesture, so none gets that either.
    fn wake_by(&mut self, env: &mut Env, event: &InputEvent) -> Option<Delivery> {
        match event {
            InputEvent::Motion(it) if it.action == MotionAction::HOVER_EXIT => return None,
            InputEvent::Key(key) if key.action == KeyAction::DOWN => self.held_key = Some(key.code),
            _ => {}
        }
        self.set_screen_on(env, true);
        Some(Delivery::Taken)
    }

    /// HOME is the system's, and so is BACK while the keyboard shows.
    fn intercept_key(&mut self, env: &mut Env, key: &KeyEvent) -> Option<Delivery> {
        let is_up = key.action == KeyAction::UP;
        if self.held_key == Some(key.code) && (is_up || key.repeat_count > 0) {
            self.held_key.take_if(|_| is_up);
            return Some(Delivery::Taken);
        }
        // Its release was lost.
        self.held_key.take_if(|held| *held == key.code);
        match key.code {
            KeyCode::HOME if is_up => return Some(self.on_home_key(env)),
            KeyCode::HOME => {}
            KeyCode::BACK if !is_up && self.windows.shows_keyboard() => {
                self.held_key = Some(key.code);
                self.windows.dismiss_keyboard(env);
            }
            _ => return None,
        }
        Some(Delivery::Taken)
    }

    fn on_home_key(&mut self, env: &mut Env) -> Delivery {
        if self.activities.is_asleep() {
            return Delivery::Dropped;
        }
        self.close_system_dialogs(env, "homekey");
        self.windows.dismiss_keyboard(env);
        if self.activities.go_home(env) { Delivery::Taken } else { Delivery::Dropped }
    }

    pub(super) fn close_system_dialogs(&mut self, env: &mut Env, reason: &str) {
        let intent = Intent::new().action(Intent::ACTION_CLOSE_SYSTEM_DIALOGS);
        self.announce_urgently(env, intent.extra(EXTRA_REASON, reason));
    }

    pub(super) fn announce_urgently(&mut self, env: &mut Env, intent: Intent) {
        let flags = IntentFlags::RECEIVER_REGISTERED_ONLY | IntentFlags::RECEIVER_FOREGROUND;
        self.announce(env, intent.flags(flags));
    }
}
