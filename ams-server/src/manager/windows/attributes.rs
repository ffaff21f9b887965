//! What windows ask of the system: no bars, a screen that stays on, a keyboard.

use bindery_binder::Binder;
use bindery_proto::view::{EditorInfo, WindowAttributes};

use super::Windows;
use super::composing::without_composed_secrets;
use super::window::Window;
use crate::manager::{Env, ProcId};

/// One for each token at most, so it is paid for with the activity or the window.
#[derive(Debug)]
pub(super) struct Wishes {
    pub(super) process: ProcId,
    pub(super) attributes: WindowAttributes,
    /// The composing text in its field.
    pub(super) composed: String,
    /// The last request for the keyboard that the user has turned down.
    dismissed: i64,
}

/// The field that wants the keyboard.
#[derive(Clone, Debug)]
pub(crate) struct TextField {
    pub(crate) window: Binder,
    pub(crate) editor: EditorInfo,
    /// Changes when it asks again.
    pub(crate) request: i64,
}

impl Windows {
    /// The token is one of the process's.
    pub(in crate::manager) fn set_attributes(
        &mut self,
        process: ProcId,
        token: Binder,
        mut attributes: WindowAttributes,
    ) {
        attributes.editor = attributes.editor.map(without_composed_secrets);
        let former = self.wishes.remove(&token);
        let dismissed = former.as_ref().map_or(0, |wishes| wishes.dismissed);
        let field = |it: &WindowAttributes| it.editor.map(|it| (it.composing, it.generation));
        let composed = match former {
            Some(former) if field(&former.attributes) == field(&attributes) => former.composed,
            _ => {
                self.window_mut(&token).into_iter().for_each(Window::drop_composing_text);
                String::new()
            }
        };
        self.wishes.insert(token, Wishes { process, attributes, composed, dismissed });
    }

    pub(super) fn attributes(&self, window: &Window) -> WindowAttributes {
        self.wishes.get(&window.token).map(|wishes| wishes.attributes).unwrap_or_default()
    }

    pub(in crate::manager) fn text_field(&self) -> Option<TextField> {
        let window = self.focus.as_ref()?;
        let Wishes { attributes, dismissed, .. } = self.wishes.get(window)?;
        let (editor, request) = (attributes.editor?, attributes.keyboard_request);
        let is_wanted = request > *dismissed && self.window(window)?.is_resumed();
        is_wanted.then(|| TextField { window: window.clone(), editor, request })
    }

    /// Hides the keyboard until the field asks again.
    pub(in crate::manager) fn dismiss_keyboard(&mut self, env: &Env) {
        self.finish_composing(env);
        if let Some(wishes) = self.focus.as_ref().and_then(|focus| self.wishes.get_mut(focus)) {
            wishes.dismissed = wishes.attributes.keyboard_request;
        }
    }

    pub(in crate::manager) fn shows_keyboard(&self) -> bool {
        self.keyboard.is_some()
    }
}
