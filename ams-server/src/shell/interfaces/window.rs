//! IWindowManager.

use bindery_binder::{Binder, InlineExecutor, Interface, Result};
use bindery_proto::ComponentName;
use bindery_proto::host::monotonic_nanos;
use bindery_proto::view::{
    IWindowManagerAsync, KeyCode, Layer, LayoutParams, WindowAttributes, WindowManagerProxy,
};

use super::Published;
use crate::manager::{Manager, Pointers};
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate) -> Published {
    let proxy = WindowManagerProxy::new_async(WindowManagerService(gate), InlineExecutor);
    (WindowManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct WindowManagerService(Gate);

impl WindowManagerService {
    async fn finish(&self, serial: i64, pointers: Pointers) -> Result<()> {
        let noted = self.0.app("eventHandled", move |manager, env, _, process| {
            manager.windows.on_event_handled(env, process, serial, pointers);
        });
        noted.await
    }
}

impl IWindowManagerAsync for WindowManagerService {
    async fn update_layers(&self, token: Binder, epoch: i64, layers: Vec<Layer>) -> Result<()> {
        let answer = self.0.wait(move |manager, env, caller, ticket| {
            manager.windows.update_layers(env, caller, (&token, epoch), layers, ticket)
        });
        answer.await.map(drop)
    }

    async fn event_handled(&self, serial: i64) -> Result<()> {
        self.finish(serial, Pointers::One).await
    }

    async fn dump(&self) -> Result<String> {
        let dump = self.0.call(|manager, env, caller| {
            Manager::may_dump(env, caller)?;
            Ok(manager.windows.dump(env).to_string())
        });
        dump.await
    }

    async fn submit_layers(&self, token: Binder, epoch: i64, layers: Vec<Layer>) -> Result<()> {
        let taken = self.0.app("submitLayers", move |manager, env, _, process| {
            manager.windows.submit_layers(env, process, (token, epoch), layers);
        });
        taken.await
    }

    async fn finish_event(&self, serial: i64) -> Result<()> {
        self.finish(serial, Pointers::Several).await
    }

    async fn request_frame(&self, token: Binder) -> Result<()> {
        let noted = self.0.app("requestFrame", move |manager, _, _, process| {
            manager.windows.request_refresh(process, &token);
        });
        noted.await
    }

    async fn set_attributes(&self, token: Binder, attributes: WindowAttributes) -> Result<()> {
        let noted = self.0.app("setAttributes", move |manager, _, _, process| {
            manager.set_window_attributes(process, token, attributes);
        });
        noted.await
    }

    async fn put_window(
        &self,
        token: Binder,
        service: ComponentName,
        params: LayoutParams,
    ) -> Result<()> {
        let put = self.0.call(move |manager, env, caller| {
            manager.put_window(env, caller, (token, service), params)
        });
        put.await
    }

    async fn remove_window(&self, token: Binder) -> Result<()> {
        let removed = self.0.app("removeWindow", move |manager, env, _, process| {
            manager.windows.remove_window(env, process, &token);
        });
        removed.await
    }

    async fn show_toast(&self, text: String, is_long: bool) -> Result<bool> {
        self.0
            .call(move |manager, env, caller| manager.show_toast(env, caller, &text, is_long))
            .await
    }

    async fn press_key(&self, code: KeyCode) -> Result<()> {
        let now = monotonic_nanos();
        self.0.call(move |manager, env, caller| manager.press_key(env, caller, code, now)).await
    }
}
