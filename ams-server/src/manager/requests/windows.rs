//! Apps' requests about windows that need a permission, or a token that is theirs.

use bindery_binder::{Binder, Exception};
use bindery_proto::ComponentName;
use bindery_proto::view::{
    InputEvent, InputMethodManagerProxy, KeyAction, KeyCode, KeyEvent, LayoutParams,
    WindowAttributes, WindowType,
};
use log::Level;

use super::Checked;
use crate::manager::{Caller, Env, Manager, Poster, ProcId, access};

const SYSTEM_ALERT_WINDOW: &str = "android.permission.SYSTEM_ALERT_WINDOW";
const STATUS_BAR: &str = "android.permission.STATUS_BAR";
const BAR_KEYS: [KeyCode; 3] = [KeyCode::BACK, KeyCode::HOME, KeyCode::MENU];

impl Manager {
    /// The permission is checked only here, since revoking it ends the app's processes.
    pub(crate) fn put_window(
        &mut self,
        env: &Env,
        caller: &Caller,
        (token, service): (Binder, ComponentName),
        params: LayoutParams,
    ) -> Checked<()> {
        let permission = match params.kind {
            WindowType::OVERLAY => SYSTEM_ALERT_WINDOW,
            WindowType::KEYBOARD => InputMethodManagerProxy::PERMISSION,
            WindowType::STATUS_BAR | WindowType::STATUS_PANEL => STATUS_BAR,
            WindowType(other) => {
                return Err(Exception::illegal_argument(format!(
                    "There is no window type {other}"
                )));
            }
        };
        access::enforce(env, caller, "putWindow", permission)?;
        access::calling_package(env, caller, Some(service.package().to_owned()))?;
        if self.activities.has_token(&token) {
            return Err(Exception::illegal_argument("A service's window needs a token of its own"));
        }
        self.windows.put_window(env, caller, (token, service), params)
    }

    /// Those for a token that is not the process's count for nothing.
    pub(crate) fn set_window_attributes(
        &mut self,
        process: ProcId,
        token: Binder,
        attributes: WindowAttributes,
    ) {
        if self.activities.process_of(&token) == Some(process)
            || self.windows.is_service_window_of(process, &token)
        {
            self.windows.set_attributes(process, token, attributes);
        }
    }

    /// As on Android, an app that may not post notifications can do it only from the foreground.
    pub(crate) fn show_toast(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        text: &str,
        is_long: bool,
    ) -> Checked<bool> {
        let package =
            access::calling_package(env, caller, None)?.unwrap_or_else(|| "android".into());
        let may_post = Poster::new(&package, caller.user()).may_post(env, caller.uid);
        if !may_post && !self.is_foreground(caller) {
            let message = format!(
                "Suppressing a toast of {package}: it is in the background, and lacks \
                 android.permission.POST_NOTIFICATIONS"
            );
            env.log_about(caller.uid, Level::Warn, message);
            return Ok(false);
        }
        self.windows.queue_toast(env, (caller, package), text, is_long)
    }

    pub(crate) fn press_key(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        code: KeyCode,
        event_time_nanos: i64,
    ) -> Checked<()> {
        access::enforce(env, caller, "pressKey", STATUS_BAR)?;
        if !BAR_KEYS.contains(&code) {
            let message = format!("A bar presses BACK, HOME or MENU, not {code:?}");
            return Err(Exception::illegal_argument(message));
        }
        for action in [KeyAction::DOWN, KeyAction::UP] {
            let key = KeyEvent { action, code, event_time_nanos, ..KeyEvent::default() };
            self.inject_input(env, InputEvent::Key(key), None)?;
        }
        Ok(())
    }
}
