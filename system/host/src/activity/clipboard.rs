//! Joins a program's selection to the system's clipboard.

use bindery_app::prelude::*;
use bindery_app::{ClipboardListener, ClipboardManager};

use super::session::Session;
use crate::TAG;

pub(super) struct Clipboard {
    manager: ClipboardManager,
    /// What the system's had last. While that stays, a selection that is no text stays too.
    known: Option<String>,
    _listener: ClipboardListener,
}

impl Clipboard {
    pub(super) fn new(cx: &dyn Context, on_change: impl FnMut() + Send + 'static) -> Result<Self> {
        let manager = cx.clipboard_manager()?;
        Ok(Self { _listener: manager.register_listener(on_change)?, manager, known: None })
    }

    /// Only the app with the focus can read it.
    pub(super) fn pass_to_program(&mut self, session: &Session) -> Result<()> {
        let text = self.manager.text()?;
        if text != self.known {
            session.with(|server| server.set_clipboard(text.as_deref()));
            self.known = text;
        }
        Ok(())
    }

    pub(super) fn pass_to_system(&mut self, text: String) {
        match self.manager.set_text(&text) {
            Ok(()) => self.known = Some(text),
            Err(error) => {
                log::warn!(target: TAG, "Other apps cannot paste what was copied: {error}")
            }
        }
    }
}
