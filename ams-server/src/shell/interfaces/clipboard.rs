//! IClipboard.

use bindery_binder::{InlineExecutor, Interface, Result};
use bindery_proto::content::{ClipData, ClipboardListenerProxy, ClipboardProxy, IClipboardAsync};

use super::Published;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate) -> Published {
    let proxy = ClipboardProxy::new_async(ClipboardService(gate), InlineExecutor);
    (ClipboardProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct ClipboardService(Gate);

impl IClipboardAsync for ClipboardService {
    async fn set_clip(&self, clip: Option<ClipData>) -> Result<()> {
        self.0.check_payload("clip", &clip)?;
        self.0.call(move |manager, env, caller| manager.set_clip(env, caller, clip)).await
    }

    async fn get_clip(&self) -> Result<Option<ClipData>> {
        self.0.call(|manager, env, caller| Ok(manager.clip(env, caller).cloned())).await
    }

    async fn has_text(&self) -> Result<bool> {
        let answer = self.0.call(|manager, env, caller| {
            Ok(manager.clip(env, caller).is_some_and(|clip| clip.text.is_some()))
        });
        answer.await
    }

    async fn register_listener(&self, listener: ClipboardListenerProxy) -> Result<()> {
        let answer = self.0.call(move |manager, env, caller| {
            manager.clipboards.register_listener(env, caller, listener.as_binder().clone())
        });
        answer.await
    }

    async fn unregister_listener(&self, listener: ClipboardListenerProxy) -> Result<()> {
        let answer = self.0.call(move |manager, env, caller| {
            manager.clipboards.unregister_listener(env, caller, listener.as_binder());
            Ok(())
        });
        answer.await
    }
}
