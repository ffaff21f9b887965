//! Copying and pasting between apps.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bindery_proto::content::{
    ClipData, ClipboardListenerProxy, ClipboardProxy, IClipboardListener,
};

use crate::os::{Backlog, Inbox};
use crate::{CallbackResult, Context, Handler, Result};

/// The clipboard that a user's apps share. Any app may set it. It seems empty to all but the app
/// with the focus and the current input method.
///
/// It keeps no context, so it may outlive the component that it came from.
#[derive(Clone, Debug)]
pub struct ClipboardManager {
    service: ClipboardProxy,
    main: Handler,
}

impl dyn Context {
    /// The system service "clipboard".
    pub fn clipboard_manager(&self) -> Result<ClipboardManager> {
        Ok(ClipboardManager {
            service: self.required_service(ClipboardProxy::SERVICE_NAME)?,
            main: self.activity_thread().handler().clone(),
        })
    }
}

impl ClipboardManager {
    /// Replaces what the clipboard holds. It fails for more than `limit.intent-bytes`.
    pub fn set_text(&self, text: &str) -> Result<()> {
        let clip = ClipData { text: Some(text.to_owned()), ..ClipData::default() };
        Ok(self.service.set_clip(Some(&clip))?)
    }

    /// None if the clipboard holds no text, or if this app may not read it now.
    pub fn text(&self) -> Result<Option<String>> {
        Ok(self.service.get_clip()?.and_then(|clip| clip.text))
    }

    /// Whether [`text`](Self::text) would give any, without the cost of fetching it.
    pub fn has_text(&self) -> Result<bool> {
        Ok(self.service.has_text()?)
    }

    /// Empties the clipboard.
    pub fn clear(&self) -> Result<()> {
        Ok(self.service.set_clip(None)?)
    }

    /// Runs `callback` on the main thread after each change that happens while this app may read
    /// the clipboard. An app that gains the focus is not told what it has missed.
    pub fn register_listener<R: CallbackResult>(
        &self,
        mut callback: impl FnMut() -> R + Send + 'static,
    ) -> Result<ClipboardListener> {
        let registered = Arc::new(AtomicBool::new(true));
        let still_registered = registered.clone();
        let inbox = Inbox::new(&self.main, Backlog::default(), move |()| -> Result<()> {
            if still_registered.load(Ordering::Acquire) {
                callback().into_result()?;
            }
            Ok(())
        });
        let proxy = ClipboardListenerProxy::new(Changes(inbox));
        self.service.register_listener(&proxy)?;
        Ok(ClipboardListener { proxy, registered, service: self.service.clone() })
    }
}

/// A registered listener. Dropping it unregisters it.
#[derive(Debug)]
#[must_use = "dropping a listener unregisters it"]
pub struct ClipboardListener {
    proxy: ClipboardListenerProxy,
    registered: Arc<AtomicBool>,
    service: ClipboardProxy,
}

impl Drop for ClipboardListener {
    fn drop(&mut self) {
        self.registered.store(false, Ordering::Release);
        // This fails only if the system is gone, and its records with it.
        let _ = self.service.unregister_listener(&self.proxy);
    }
}

struct Changes(Inbox<()>);

impl IClipboardListener for Changes {
    fn on_clipboard_changed(&self) -> bindery_binder::Result<()> {
        self.0.deliver(());
        Ok(())
    }
}
