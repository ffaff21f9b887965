//! The input method: it joins the keys to the system and to the field that has the focus.

use std::time::Duration;

use bindery_app::MessageId;
use bindery_app::prelude::*;
use bindery_app::view::{EditorInfo, InputConnection, InputMethod, LayoutParams, ServiceWindow};
use bindery_ui::egui::vec2;

use crate::board;
use crate::layouts::Layouts;
use crate::typing::{Effect, Typing};
use crate::view::Keys;

/// For each locale, the id of the layout that the user has switched to last.
const PREFERENCES: &str = "layouts";
const DOTS_PER_INCH_OF_A_DP: f32 = 160.0;

#[derive(Default)]
pub(crate) struct Keyboard {
    pub(crate) typing: Typing,
    window: Option<ServiceWindow>,
    connection: Option<InputConnection>,
    /// The wait for a long press, or for the next repeat.
    timer: Option<MessageId>,
}

impl Service for Keyboard {
    fn on_create(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        self.typing.layouts = Layouts::load(cx.as_context())?;
        self.window = Some(cx.add_keyboard_window(height(&cx.configuration()), Keys::new())?);
        Ok(())
    }

    fn on_configuration_changed(
        &mut self,
        _: &mut ServiceContext<Self>,
        configuration: &Configuration,
    ) -> Result<()> {
        let Some(window) = &self.window else { return Ok(()) };
        window.set_params(LayoutParams { height: height(configuration), ..window.params() })
    }
}

impl InputMethod for Keyboard {
    fn on_start_input(
        &mut self,
        cx: &mut ServiceContext<Self>,
        editor: &EditorInfo,
        connection: InputConnection,
    ) -> Result<()> {
        let locale = cx.configuration().locale;
        let picked = cx.shared_preferences(PREFERENCES).and_then(|it| it.get::<String>(&locale));
        self.typing.start(editor, &locale, picked.ok().flatten().as_deref());
        self.connection = Some(connection);
        Ok(())
    }

    fn on_finish_input(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        self.connection = None;
        self.typing.let_go();
        Ok(())
    }
}

impl Keyboard {
    pub(crate) fn carry_out(&mut self, cx: &ServiceContext<Self>, effects: Vec<Effect>) {
        for effect in effects {
            match self.apply(cx, effect) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(error) => log::warn!("A key had no effect: {error}"),
            }
            self.typing.let_go();
        }
        if let Some(timer) = self.timer.take_if(|_| self.typing.press.is_none()) {
            cx.handle().remove(timer);
        }
        self.window.iter().for_each(ServiceWindow::invalidate);
    }

    /// False if the field has gone.
    fn apply(&mut self, cx: &ServiceContext<Self>, effect: Effect) -> Result<bool> {
        let Some(connection) = &self.connection else { return Ok(false) };
        match effect {
            Effect::Commit(text) => return connection.commit_text(&text),
            Effect::Compose(text) => return connection.set_composing_text(&text),
            Effect::Press(code) => return connection.press_key(code),
            Effect::Hide => connection.hide_keyboard()?,
            Effect::Remember(id) => {
                let locale = cx.configuration().locale;
                cx.shared_preferences(PREFERENCES)?.edit().put(&locale, id).apply();
            }
            Effect::Wait(delay) => self.wait(cx, delay),
        }
        Ok(true)
    }

    fn wait(&mut self, cx: &ServiceContext<Self>, delay: Duration) {
        let timer = cx.handle().post_delayed(delay, |keyboard, cx| {
            let effects = keyboard.typing.on_held();
            keyboard.carry_out(cx, effects);
        });
        if let Some(earlier) = std::mem::replace(&mut self.timer, timer) {
            cx.handle().remove(earlier);
        }
    }
}

/// In dp.
fn height(configuration: &Configuration) -> f32 {
    let screen = configuration.screen_bounds();
    let pixels = vec2(screen.width() as f32, screen.height() as f32);
    board::height(pixels * DOTS_PER_INCH_OF_A_DP / configuration.density as f32)
}
