//! Shows a program's windows as the activity's view, and gives them its input.

use std::mem;

use bindery_app::internal::{HeldInput, after_handover, hold_input};
use bindery_app::prelude::*;
use bindery_app::view::{EditorInfo, FrameTime, InputEvent, KeyAction, MotionAction};
use bindery_wayland::{Screen, Server, Status};

use super::ProgramActivity;
use super::clipboard::Clipboard;
use super::frames::{Frames, USUAL_REFRESH_MILLIHERTZ};
use super::options::Options;
use super::session::Session;
use crate::environment;
use crate::program::Launch;

type Cx = ActivityContext<ProgramActivity>;

const PLAIN_DENSITY: f32 = 160.0;

pub(super) struct Windows {
    session: Session,
    options: Options,
    clipboard: Clipboard,
    /// The activity's title while the program gives none.
    label: String,
    status: Status,
    frames: Frames,
    awaits_refresh: bool,
    /// Whether the keyboard is to show while the program names no text field.
    is_keyboard_forced: bool,
    /// Whether the next draw is to bring back a keyboard that the user has hidden.
    asks_for_keyboard: bool,
    /// The event that the program has yet to read. That holds the next ones back, and makes a
    /// program that never reads it an ANR.
    held: Option<HeldInput>,
}

struct ProgramView;

impl Windows {
    pub(super) fn open(cx: &Cx, options: Options, launch: &mut Launch) -> Result<Self> {
        let configuration = cx.configuration();
        let size = configuration.screen_bounds();
        let screen = Screen {
            width: size.width(),
            height: size.height(),
            scale: configuration.density as f32 / PLAIN_DENSITY,
            refresh_millihertz: USUAL_REFRESH_MILLIHERTZ,
        };
        let post = |work: fn(&mut Self, &Cx) -> Result<()>| {
            let activity = cx.handle();
            move || _ = activity.post(move |it, cx| it.with_windows(|windows| work(windows, cx)))
        };
        let runtime_dir = environment::runtime_dir(cx.as_context())?;
        let session = Session::start(screen, &runtime_dir, launch, post(Self::follow))?;
        cx.window().set_content_view(ProgramView);
        Ok(Self {
            session,
            options,
            clipboard: Clipboard::new(cx.as_context(), post(Self::on_clipboard_changed))?,
            label: cx.title(),
            status: Status::default(),
            frames: Frames::default(),
            awaits_refresh: false,
            is_keyboard_forced: options.always_wants_keyboard,
            asks_for_keyboard: false,
            held: None,
        })
    }

    pub(super) fn on_focus_changed(&mut self, cx: &Cx, has_focus: bool) -> Result<()> {
        if has_focus {
            self.clipboard.pass_to_program(&self.session)?;
        } else {
            // It may be frozen from now on, which is not its fault.
            self.held = None;
        }
        self.session.with(|server| server.set_focus(has_focus));
        self.follow(cx)
    }

    pub(super) fn on_back_pressed(&mut self, cx: &Cx) -> Result<()> {
        if !self.session.with(Server::close_top) {
            let Some(code) = self.options.back_key else { return cx.go_back() };
            for action in [KeyAction::DOWN, KeyAction::UP] {
                self.session.with(|server| server.input(&InputEvent::key(action, code), false));
            }
        }
        self.follow(cx)
    }

    /// False if there is no window to ask.
    pub(super) fn ask_to_close(&self) -> bool {
        self.session.with(Server::close_all);
        self.session.with(|server| server.status().has_windows)
    }

    fn on_clipboard_changed(&mut self, cx: &Cx) -> Result<()> {
        if cx.window().has_focus() {
            self.clipboard.pass_to_program(&self.session)?;
        }
        self.follow(cx)
    }

    /// Does what the clients want now.
    fn follow(&mut self, cx: &Cx) -> Result<()> {
        let former = mem::replace(&mut self.status, self.session.look(self.awaits_refresh));
        let (status, window) = (&self.status, cx.window());
        self.asks_for_keyboard |= status.keyboard_requests != former.keyboard_requests;
        if status.is_damaged || status.editor != former.editor || self.asks_for_keyboard {
            window.invalidate();
        }
        if status.title != former.title {
            cx.set_title(if status.title.is_empty() { &self.label } else { &status.title });
        }
        if status.keeps_screen_on != former.keeps_screen_on {
            window.set_keep_screen_on(status.keeps_screen_on);
        }
        if !status.awaits_answer {
            self.held = None;
        }
        let has_copied = status.has_copied;
        if status.wants_frame {
            self.await_refresh(cx);
        }
        if has_copied && let Some(text) = self.session.with(Server::take_copied) {
            self.clipboard.pass_to_system(text);
            return self.follow(cx);
        }
        Ok(())
    }

    fn await_refresh(&mut self, cx: &Cx) {
        if !mem::replace(&mut self.awaits_refresh, true) {
            let window = cx.window();
            window
                .post_frame_callback(|it, cx, time| it.with_windows(|it| it.on_refresh(cx, time)));
        }
    }

    fn on_refresh(&mut self, cx: &Cx, time: FrameTime) -> Result<()> {
        self.awaits_refresh = false;
        // An animation goes on, and its next commit then need not wake this thread.
        if self.session.with(|server| server.status().wants_frame) {
            self.await_refresh(cx);
        }
        self.session.with(|server| self.frames.on_refresh(server, time));
        self.follow(cx)
    }

    fn on_handed_over(&mut self, cx: &Cx) -> Result<()> {
        self.session.with(|server| self.frames.on_handed_over(server));
        self.follow(cx)
    }

    fn draw(&mut self, cx: &Cx, canvas: &mut Canvas<'_>) -> Result<()> {
        if self.session.with(|server| self.frames.draw(server, canvas)) {
            after_handover(&cx.window(), |it, cx| it.with_windows(|it| it.on_handed_over(cx)));
        }
        let editor = self.session.with(|server| server.status().editor);
        self.is_keyboard_forced &= editor.is_none() || self.options.always_wants_keyboard;
        // Its ENTER key does not hide the keyboard.
        let for_any_keys = EditorInfo { multiline: true, ..EditorInfo::default() };
        canvas.set_editor(editor.or(self.is_keyboard_forced.then_some(for_any_keys)));
        self.status.editor = editor;
        if mem::take(&mut self.asks_for_keyboard) {
            canvas.request_keyboard();
        }
        self.follow(cx)
    }

    fn on_input(&mut self, cx: &Cx, event: &InputEvent) -> Result<()> {
        let mut is_move = false;
        match event {
            InputEvent::Key(key) if key.code == KeyCode::MENU => {
                (self.is_keyboard_forced, self.asks_for_keyboard) = (true, true);
                return self.follow(cx);
            }
            InputEvent::Motion(motion) => {
                is_move = [MotionAction::MOVE, MotionAction::HOVER_MOVE].contains(&motion.action);
                self.asks_for_keyboard |=
                    self.options.always_wants_keyboard && motion.action == MotionAction::UP;
            }
            _ => {}
        }
        self.session.with(|server| server.input(event, !is_move));
        self.follow(cx)?;
        if self.status.awaits_answer && !is_move {
            self.held = hold_input(&cx.window());
        }
        Ok(())
    }
}

impl View<ProgramActivity> for ProgramView {
    fn draw(
        &mut self,
        activity: &mut ProgramActivity,
        cx: &mut Cx,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        activity.with_windows(|windows| windows.draw(cx, canvas))
    }

    fn on_input(
        &mut self,
        activity: &mut ProgramActivity,
        cx: &mut Cx,
        event: &InputEvent,
    ) -> Result<bool> {
        if matches!(event, InputEvent::Key(key) if key.code == KeyCode::BACK) {
            return Ok(false);
        }
        activity.with_windows(|windows| windows.on_input(cx, event))?;
        Ok(true)
    }
}
