//! A service that adds the windows that it is told to, a keyboard, and activities that have a text
//! field, count fingers or follow the refresh. All log what they get.

use bindery_app::prelude::*;
use bindery_app::view::{
    EditorInfo, FrameTime, Gravity, InputConnection, InputMethod, InputType, LayoutParams, Rect,
    ServiceView, ServiceWindow, WindowType,
};
use bindery_proto::host::monotonic_nanos;

const TAG: &str = "Paint";
const KEYS: u32 = 0xff80_8080;
const FIELD: u32 = 0xff00_ffff;
const PAPER: u32 = 0xffff_0000;

pub(crate) fn register(app: App) -> App {
    let app = ["Field", "Composes", "Pans", "Covered"]
        .into_iter()
        .fold(app, |app, class| app.activity::<Field>(&format!("test.windows.{class}")));
    app.service::<Adder>("test.windows.Adder")
        .service::<Keys>("test.windows.Keys")
        .activity::<Fingers>("test.windows.Fingers")
        .activity::<Ticks>("test.windows.Ticks")
}

fn describe(event: &InputEvent) -> String {
    match event {
        InputEvent::Motion(motion) => {
            let pointers = motion.pointers().map(|it| format!(" {}:{},{}", it.id, it.x, it.y));
            let action = motion.action.name().unwrap_or_default();
            format!("{action}({}){}", motion.action_pointer().id, pointers.collect::<String>())
        }
        InputEvent::Key(key) => {
            format!(
                "{} {}",
                key.action.name().unwrap_or_default(),
                key.code.name().unwrap_or_default()
            )
        }
        InputEvent::Text(text) => format!("text {text}"),
        InputEvent::Composing(text) => format!("composing {text}"),
        _ => String::new(),
    }
}

/// Fills its window with one colour.
struct Fill(u32);

impl<S: Service> ServiceView<S> for Fill {
    fn draw(
        &mut self,
        _: &mut S,
        _: &mut ServiceContext<S>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        canvas.fill(self.0);
        Ok(())
    }

    fn on_input(
        &mut self,
        _: &mut S,
        _: &mut ServiceContext<S>,
        event: &InputEvent,
    ) -> Result<bool> {
        log::info!(target: TAG, "window {}", describe(event));
        Ok(true)
    }
}

#[derive(Default)]
struct Adder {
    windows: Vec<ServiceWindow>,
}

impl Adder {
    fn obey(&mut self, cx: &ServiceContext<Self>, order: &Intent) -> Result<()> {
        let number = |name| order.get_extra::<i32>(name);
        let length = |name| number(name).map_or(LayoutParams::MATCH_PARENT, |dp| dp as f32);
        let color = number("color").unwrap_or(-1).cast_unsigned();
        let params = LayoutParams {
            kind: WindowType(number("kind").unwrap_or(0)),
            gravity: number("gravity").map_or(Gravity::CENTER, Gravity),
            width: length("width"),
            height: length("height"),
            focusable: number("focusable") == Some(1),
            touchable: number("touchable") != Some(0),
            translucent: color >> 24 != 0xff,
            ..LayoutParams::default()
        };
        match (order.get_extra::<&str>("do"), self.windows.last()) {
            (Some("change"), Some(last)) => last.set_params(params)?,
            (Some("remove"), Some(last)) => last.remove(),
            (Some("press"), _) => cx.press_key(KeyCode(number("key").unwrap_or(0)))?,
            _ => self.windows.push(cx.add_window(params, Fill(color))?),
        }
        Ok(())
    }
}

impl Service for Adder {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        if let Some(Err(error)) = intent.map(|order| self.obey(cx, order)) {
            log::info!(target: TAG, "refused: {error}");
        }
        Ok(StartMode::NotSticky)
    }
}

/// A tap types its package's name. A start with the extra `replay` types into the last field,
/// and one with `compose` composes there.
#[derive(Default)]
struct Keys {
    connection: Option<InputConnection>,
}

struct KeysView;

impl ServiceView<Keys> for KeysView {
    fn draw(
        &mut self,
        _: &mut Keys,
        _: &mut ServiceContext<Keys>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        canvas.fill(KEYS);
        Ok(())
    }

    fn on_input(
        &mut self,
        keys: &mut Keys,
        cx: &mut ServiceContext<Keys>,
        event: &InputEvent,
    ) -> Result<bool> {
        if let (InputEvent::Motion(motion), Some(field)) = (event, &keys.connection)
            && motion.action == MotionAction::UP
        {
            field.commit_text(cx.component_name().package())?;
        }
        Ok(true)
    }
}

impl Service for Keys {
    fn on_create(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        if let Err(error) = cx.add_keyboard_window(100.0, KeysView) {
            log::info!(target: TAG, "refused: {error}");
        }
        Ok(())
    }

    fn on_start_command(
        &mut self,
        _: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        if let Some(field) = &self.connection
            && intent.is_some_and(|intent| intent.get_extra::<i32>("replay").is_some())
        {
            let (typed, pressed) = (field.commit_text("late")?, field.press_key(KeyCode::SLEEP)?);
            log::info!(target: TAG, "replayed {typed} {pressed}");
        }
        if let Some(field) = &self.connection
            && let Some(text) = intent.and_then(|intent| intent.get_extra::<&str>("compose"))
            && !field.set_composing_text(text)?
        {
            log::info!(target: TAG, "not composed");
        }
        Ok(StartMode::Sticky)
    }
}

impl InputMethod for Keys {
    fn on_start_input(
        &mut self,
        _: &mut ServiceContext<Self>,
        editor: &EditorInfo,
        connection: InputConnection,
    ) -> Result<()> {
        log::info!(target: TAG, "start {}", editor.input_type.name().unwrap_or_default());
        self.connection = Some(connection);
        Ok(())
    }

    fn on_finish_input(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        log::info!(target: TAG, "finish");
        Ok(())
    }
}

/// Has a field along its bottom, 20 pixels high. A tap there gives it the focus, and any other tap
/// takes that away. As `Composes`, it takes composing text.
#[derive(Default)]
struct Field {
    bounds: Rect,
    has_focus: bool,
    was_tapped: bool,
    taps: i32,
}

struct FieldView;

impl View<Field> for FieldView {
    fn draw(
        &mut self,
        field: &mut Field,
        cx: &mut ActivityContext<Field>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        let all = canvas.screen_bounds();
        field.bounds = Rect::new(0, all.height() - 20, all.width(), all.height());
        canvas.fill(PAPER);
        canvas.fill_rect(field.bounds, FIELD);
        let mut editor =
            EditorInfo { input_type: InputType::EMAIL, bounds: field.bounds, ..Default::default() };
        if cx.component_name().class().ends_with("Composes") {
            (editor.composing, editor.generation) = (true, field.taps);
        }
        canvas.set_editor(field.has_focus.then_some(editor));
        if std::mem::take(&mut field.was_tapped) {
            canvas.request_keyboard();
        }
        Ok(())
    }

    fn dump(&self, out: &mut dyn std::io::Write) -> Result<()> {
        Ok(writeln!(out, "0 300 480 320 Field")?)
    }

    fn on_input(
        &mut self,
        field: &mut Field,
        cx: &mut ActivityContext<Field>,
        event: &InputEvent,
    ) -> Result<bool> {
        match event {
            InputEvent::Motion(motion) if motion.action == MotionAction::UP => {
                field.has_focus = field.bounds.contains(motion.x, motion.y);
                field.was_tapped = true;
                field.taps += 1;
                cx.window().invalidate();
            }
            InputEvent::Motion(_) => {}
            _ => log::info!(target: TAG, "field {}", describe(event)),
        }
        Ok(false)
    }
}

impl Activity for Field {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(FieldView);
        Ok(())
    }
}

#[derive(Default)]
struct Fingers;

impl Activity for Fingers {
    fn on_touch_event(
        &mut self,
        _: &mut ActivityContext<Self>,
        event: &MotionEvent,
    ) -> Result<bool> {
        let since_down = event.event_time_nanos - event.down_time_nanos;
        log::info!(target: TAG, "{} after {since_down}", describe(&InputEvent::Motion(*event)));
        Ok(true)
    }
}

/// Logs the times of five frame callbacks in a row, and keeps the screen on.
#[derive(Default)]
struct Ticks {
    count: usize,
}

impl Ticks {
    fn tick(&mut self, cx: &mut ActivityContext<Self>, frame: FrameTime) {
        assert!(frame.time_nanos <= monotonic_nanos());
        log::info!(target: TAG, "{} {}", frame.time_nanos, frame.interval.as_nanos());
        self.count += 1;
        if self.count < 5 {
            cx.window().post_frame_callback(Self::tick);
        } else {
            log::info!(target: TAG, "ticked");
        }
    }
}

impl Activity for Ticks {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_keep_screen_on(true);
        cx.window().post_frame_callback(Self::tick);
        Ok(())
    }
}
