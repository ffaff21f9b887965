//! A keyboard on the screen.

use bindery_proto::view::{InputMethodManagerProxy, WindowType};

use super::service_window::EditorListener;
use super::{
    EditorInfo, Gravity, InputEvent, KeyAction, KeyCode, LayoutParams, ServiceView, ServiceWindow,
};
use crate::{Result, Service, ServiceContext};

/// A service that is a keyboard on the screen. The system starts it when a text field first wants
/// one, and it then calls [`add_keyboard_window`](ServiceContext::add_keyboard_window).
#[allow(unused_variables)]
pub trait InputMethod: Service {
    /// A field has the focus, and the keyboard's window is about to show. Input also finishes and
    /// starts again when [`EditorInfo::generation`] changes. The field keeps what was composed.
    fn on_start_input(
        &mut self,
        cx: &mut ServiceContext<Self>,
        editor: &EditorInfo,
        connection: InputConnection,
    ) -> Result<()>;

    /// The field has lost the focus, or the keyboard has been hidden.
    fn on_finish_input(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        Ok(())
    }
}

/// The way to one text field. Once that has lost the focus, what is sent here reaches nobody.
#[derive(Clone, Debug)]
pub struct InputConnection {
    manager: InputMethodManagerProxy,
    session: i64,
}

impl InputConnection {
    /// Shows text at the cursor that may still change, in place of the last such text. An empty
    /// text removes that, and [`commit_text`](Self::commit_text) finishes it. False if the field
    /// has lost the focus, or its [`EditorInfo::composing`] is false.
    pub fn set_composing_text(&self, text: &str) -> Result<bool> {
        self.send(&InputEvent::Composing(text.to_owned()))
    }

    /// Types at the cursor, in place of the composing text. False if the field has lost the focus.
    pub fn commit_text(&self, text: &str) -> Result<bool> {
        self.send(&InputEvent::Text(text.to_owned()))
    }

    /// Presses and releases a key, such as `DEL` or `ENTER`. False if the field has lost the focus.
    pub fn press_key(&self, code: KeyCode) -> Result<bool> {
        let is_pressed = self.send(&InputEvent::key(KeyAction::DOWN, code))?;
        self.send(&InputEvent::key(KeyAction::UP, code))?;
        Ok(is_pressed)
    }

    /// Hides the keyboard until the field asks for it again.
    pub fn hide_keyboard(&self) -> Result<()> {
        Ok(self.manager.hide_soft_input(self.session)?)
    }

    fn send(&self, event: &InputEvent) -> Result<bool> {
        Ok(self.manager.send_input(self.session, event)?)
    }
}

impl<S: InputMethod> ServiceContext<S> {
    /// Adds the keyboard's window, `height` dp high, which the system shows and hides. It needs the
    /// permission `bindery.permission.INPUT_METHOD`.
    pub fn add_keyboard_window(
        &self,
        height: f32,
        view: impl ServiceView<S>,
    ) -> Result<ServiceWindow> {
        let manager: InputMethodManagerProxy =
            self.required_service(InputMethodManagerProxy::SERVICE_NAME)?;
        let (kind, gravity) = (WindowType::KEYBOARD, Gravity::BOTTOM);
        let window =
            self.add_window(LayoutParams { kind, gravity, height, ..Default::default() }, view)?;
        let handle = self.handle();
        let listener: EditorListener = Box::new(move |session, editor| {
            let connection = InputConnection { manager: manager.clone(), session };
            handle.call_if_alive(|service, cx| match editor {
                Some(editor) => service.on_start_input(cx, &editor, connection),
                None => service.on_finish_input(cx),
            })
        });
        window.set_editor_listener(listener);
        Ok(window)
    }
}
