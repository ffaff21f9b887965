//! Composing text: what an input method shows in a field while it may still change it.
//!
//! Only a window whose field has asked for it gets such an event: an app that was built with an
//! earlier release could not decode it. The text is remembered here, so that it can be committed
//! when the input method that knows it is gone.

use bindery_binder::{Binder, Exception};
use bindery_proto::view::{EditorInfo, InputEvent, InputType};

use super::Windows;
use crate::manager::{Env, Ticket};

/// A password never composes, whatever its view says.
pub(super) fn without_composed_secrets(editor: EditorInfo) -> EditorInfo {
    let is_secret = [InputType::PASSWORD, InputType::NUMBER_PASSWORD].contains(&editor.input_type);
    EditorInfo { composing: editor.composing && !is_secret, ..editor }
}

impl Windows {
    /// Queues a key or text. False if the window takes no such event.
    pub(super) fn type_into(
        &mut self,
        env: &Env,
        token: &Binder,
        event: InputEvent,
        waiter: Option<Ticket>,
    ) -> Result<bool, Exception> {
        let editor = self.wishes.get(token).and_then(|wishes| wishes.attributes.editor);
        let composed = match &event {
            InputEvent::Composing(_) if !editor.is_some_and(|it| it.composing) => return Ok(false),
            InputEvent::Composing(text) => Some(text.clone()),
            InputEvent::Text(_) => Some(String::new()),
            _ => None,
        };
        let Some(window) = self.window_mut(token).filter(|window| window.takes_input()) else {
            return Ok(false);
        };
        window.queue(env, event, waiter)?;
        if let Some((wishes, composed)) = self.wishes.get_mut(token).zip(composed) {
            wishes.composed = composed;
        }
        Ok(true)
    }

    /// Makes plain text of what has been composed in the field that has the focus.
    pub(in crate::manager) fn finish_composing(&mut self, env: &Env) {
        let Some(token) = self.focus.clone() else { return };
        let composed = self.wishes.get(&token).map(|wishes| wishes.composed.clone());
        if let Some(text) = composed.filter(|text| !text.is_empty()) {
            // A window whose queue is full is about to lose all of its input.
            let _ = self.type_into(env, &token, InputEvent::Text(text), None);
        }
    }
}
