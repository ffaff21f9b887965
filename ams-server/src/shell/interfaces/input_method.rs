//! IInputMethodManager.

use bindery_binder::{InlineExecutor, Interface, Result};
use bindery_proto::view::{IInputMethodManagerAsync, InputEvent, InputMethodManagerProxy};

use super::Published;
use super::display::stamped;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate) -> Published {
    let proxy = InputMethodManagerProxy::new_async(InputMethodService(gate), InlineExecutor);
    (InputMethodManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct InputMethodService(Gate);

impl IInputMethodManagerAsync for InputMethodService {
    async fn send_input(&self, session: i64, event: InputEvent) -> Result<bool> {
        let event = stamped(event);
        let sent = self.0.call(move |manager, env, caller| {
            manager.send_from_keyboard(env, caller, session, event)
        });
        sent.await
    }

    async fn hide_soft_input(&self, session: i64) -> Result<()> {
        self.0.call(move |manager, env, caller| manager.hide_keyboard(env, caller, session)).await
    }
}
