//! Activities that fill their buffers with one colour, and log what their windows bring them.

use std::io::Write;

use bindery_app::prelude::*;
use bindery_app::view::{KeyAction, MotionAction, Rect};
use bindery_proto::view::{DisplayProxy, FrameSourceProxy, Layer, WindowManagerProxy};

const TAG: &str = "Paint";
const MARK: u32 = 0xffff_ff00;
const DIALOG: u32 = 0xff00_ffff;

pub(crate) fn register(app: App) -> App {
    let classes = ["Paint", "Turns", "Glass", "Floating", "Home", "Immersive"];
    let app = classes
        .into_iter()
        .fold(app, |app, class| app.activity::<Paint>(&format!("test.windows.{class}")));
    app.activity::<Plain>("test.windows.Plain").activity::<Nosy>("test.windows.Nosy")
}

/// Its colour is the extra `color`, or the item of its menu that was chosen last. A tap leaves a
/// mark. The key D opens a dialog, A begins an animation, and K has BACK consumed.
#[derive(Default)]
struct Paint {
    color: u32,
    is_stale: bool,
    mark: Option<Rect>,
    animates: bool,
    keeps_back: bool,
}

struct Fill;

impl View<Paint> for Fill {
    fn draw(
        &mut self,
        paint: &mut Paint,
        cx: &mut ActivityContext<Paint>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        if paint.animates {
            paint.color = paint.color.wrapping_add(0x01_0101) | 0xff00_0000;
            cx.window().invalidate();
        }
        if canvas.is_blank() || paint.animates || std::mem::take(&mut paint.is_stale) {
            canvas.fill(paint.color);
        }
        if let Some(mark) = paint.mark.take() {
            canvas.fill_rect(mark, MARK);
        }
        Ok(())
    }

    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        Ok(writeln!(out, "390 290 410 310 Paint")?)
    }
}

struct DialogFill;

impl View<Paint> for DialogFill {
    fn draw(
        &mut self,
        _: &mut Paint,
        _: &mut ActivityContext<Paint>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        canvas.fill(DIALOG);
        Ok(())
    }

    fn on_input(
        &mut self,
        _: &mut Paint,
        _: &mut ActivityContext<Paint>,
        event: &InputEvent,
    ) -> Result<bool> {
        if let InputEvent::Motion(motion) = event {
            log::info!(target: TAG, "dialog {}", describe(motion));
        }
        Ok(false)
    }
}

fn describe(event: &MotionEvent) -> String {
    format!("{} {} {}", event.action.name().unwrap_or_default(), event.x, event.y)
}

impl Activity for Paint {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        self.color = cx.intent().get_extra::<i32>("color").map_or(MARK, i32::cast_unsigned);
        cx.window().set_content_view(Fill);
        Ok(())
    }

    fn on_window_focus_changed(&mut self, _: &mut ActivityContext<Self>, has: bool) -> Result<()> {
        log::info!(target: TAG, "focus {has}");
        Ok(())
    }

    #[expect(clippy::cast_possible_truncation, reason = "the tests tap whole pixels")]
    fn on_touch_event(
        &mut self,
        cx: &mut ActivityContext<Self>,
        event: &MotionEvent,
    ) -> Result<bool> {
        log::info!(target: TAG, "{}", describe(event));
        if event.action == MotionAction::UP {
            self.mark = Some(Rect::of_size(2, 2).offset(event.x as i32, event.y as i32));
            cx.window().invalidate();
        }
        Ok(false)
    }

    fn on_generic_motion_event(
        &mut self,
        _: &mut ActivityContext<Self>,
        event: &MotionEvent,
    ) -> Result<bool> {
        log::info!(target: TAG, "{} by {}", describe(event), event.scroll_y);
        Ok(true)
    }

    fn on_key_down(&mut self, _: &mut ActivityContext<Self>, event: &KeyEvent) -> Result<bool> {
        log::info!(target: TAG, "key {}", event.code.name().unwrap_or_default());
        Ok(self.keeps_back && event.code == KeyCode::BACK)
    }

    fn on_key_up(&mut self, cx: &mut ActivityContext<Self>, event: &KeyEvent) -> Result<bool> {
        match event.code {
            KeyCode::A => self.animates = true,
            KeyCode::K => self.keeps_back = true,
            KeyCode::D => {
                let dialog = Dialog::new(DialogFill).size(100.0, 60.0);
                let dialog = dialog.on_cancel(|_, _| log::info!(target: TAG, "cancelled"));
                cx.window_manager().add_dialog(dialog)?;
            }
            _ => {}
        }
        cx.window().invalidate();
        Ok(false)
    }

    fn on_key_multiple(&mut self, _: &mut ActivityContext<Self>, text: &str) -> Result<bool> {
        log::info!(target: TAG, "text {text}");
        Ok(true)
    }

    fn on_create_options_menu(
        &mut self,
        _: &mut ActivityContext<Self>,
        menu: &mut Menu,
    ) -> Result<()> {
        menu.add(0xff_0000, "Red").checked = true;
        menu.add(0x80_8080, "Grey").enabled = false;
        menu.add(0x00_00ff, "Blue");
        Ok(())
    }

    fn on_options_item_selected(
        &mut self,
        _: &mut ActivityContext<Self>,
        item: &MenuItem,
    ) -> Result<()> {
        log::info!(target: TAG, "chose {}", item.title);
        (self.color, self.is_stale) = (0xff00_0000 | item.id.cast_unsigned(), true);
        Ok(())
    }
}

#[derive(Default)]
struct Plain;

impl Activity for Plain {}

/// Asks for what only the owner may have, and logs the answers.
#[derive(Default)]
struct Nosy;

impl Activity for Nosy {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        let service = |name| cx.system_service(name)?.ok_or_else(|| Error::other("no service"));
        let display = DisplayProxy::from_binder(service(DisplayProxy::SERVICE_NAME)?);
        let windows = WindowManagerProxy::from_binder(service(WindowManagerProxy::SERVICE_NAME)?);
        let source = cx.intent().get_extra::<&Binder>("source").cloned();
        let source = FrameSourceProxy::from_binder(source.expect("the owner's frame source"));
        let answers = [
            display.get_info().map(drop),
            display.set_size(100, 100),
            display.watch().map(drop),
            display.inject_input(&InputEvent::key(KeyAction::UP, KeyCode::SLEEP), false).map(drop),
            source.next_frame(0).map(drop),
            windows.dump().map(drop),
        ];
        for answer in answers {
            log::info!(target: TAG, "{answer:?}");
        }
        let white = Layer { frame: Rect::of_size(64, 64), background: -1, ..Layer::default() };
        for epoch in 0..20 {
            windows.update_layers(&Binder::token(), epoch, std::slice::from_ref(&white))?;
        }
        Ok(())
    }
}
