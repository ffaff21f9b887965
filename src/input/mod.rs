//! `bindery input`: touches, keys and text, as if from the user.

mod device;

use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, ensure};
use bindery_proto::view::{InputEvent, KeyCode, MotionAction, MotionEvent, ToolType};

pub(crate) use self::device::press;
use self::device::{Device, LONG_PRESS, SWIPE_MILLIS, millis};
use crate::system::System;

/// Touch the screen, press keys or type. Returns once the app has handled it
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery input tap 640 360\n  bindery input keyevent BACK")]
pub(crate) struct Command {
    /// What it comes from. Apps can tell a mouse and a stylus from a finger
    source: Option<Source>,
    /// The display; there is only one
    #[arg(short, value_name = "ID", value_parser = ["0", "DEFAULT_DISPLAY"])]
    display: Option<String>,
    #[command(subcommand)]
    action: Action,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Source {
    #[value(aliases = ["touchpad", "touchnavigation"])]
    Touchscreen,
    #[value(alias = "trackball")]
    Mouse,
    Stylus,
    #[value(aliases = ["dpad", "gamepad", "joystick"])]
    Keyboard,
}

#[derive(Debug, clap::Args)]
struct Drag {
    /// Where it begins, in pixels from the left
    x1: f32,
    /// And from the top
    y1: f32,
    /// Where it ends, which may be off the screen
    #[arg(value_parser = parse_finite)]
    x2: f32,
    /// And from the top
    #[arg(value_parser = parse_finite)]
    y2: f32,
    /// How long it takes, in milliseconds
    #[arg(default_value_t = SWIPE_MILLIS.into())]
    duration: i64,
}

#[derive(Debug, clap::Args)]
struct Presses {
    /// Hold each key until it repeats
    #[arg(long)]
    longpress: bool,
    /// Press each key twice
    #[arg(long)]
    doubletap: bool,
    /// Do not wait for the app
    #[arg(long = "async")]
    no_wait: bool,
    /// Wait this long between two keys
    #[arg(long, value_name = "MS", default_value_t = 0)]
    delay: u32,
    /// Android's name or number: BACK, HOME, MENU, SLEEP, WAKEUP, ENTER, DEL, DPAD_UP and so on
    #[arg(value_name = "KEY", required = true, value_parser = parse_key)]
    keys: Vec<KeyCode>,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Touch one place
    #[command(allow_negative_numbers = true, after_help = "Example:\n  bindery input tap 640 360")]
    Tap {
        /// Pixels from the left
        x: f32,
        /// Pixels from the top
        y: f32,
    },
    /// Drag from one place to another
    #[command(
        allow_negative_numbers = true,
        after_help = "Example:\n  bindery input swipe 640 600 640 200"
    )]
    Swipe(Drag),
    /// Press for long, and then drag
    #[command(
        allow_negative_numbers = true,
        after_help = "Example:\n  bindery input draganddrop 100 100 400 100"
    )]
    Draganddrop(Drag),
    /// Send one part of a gesture
    #[command(
        allow_negative_numbers = true,
        after_help = "Example:\n  bindery input motionevent DOWN 640 360"
    )]
    Motionevent {
        /// DOWN, MOVE, UP or CANCEL
        #[arg(value_parser = parse_motion)]
        action: MotionAction,
        /// Pixels from the left
        #[arg(value_parser = parse_finite)]
        x: f32,
        /// Pixels from the top
        #[arg(value_parser = parse_finite)]
        y: f32,
    },
    /// Turn the mouse's wheel over one place
    #[command(
        allow_negative_numbers = true,
        after_help = "Example:\n  bindery input scroll 640 360 -3"
    )]
    Scroll {
        /// Pixels from the left
        x: f32,
        /// Pixels from the top
        y: f32,
        /// Above 0 shows what is further up, below 0 what is further down
        notches: f32,
    },
    /// Press and release keys, one after another
    #[command(after_help = "Example:\n  bindery input keyevent BACK\n  \
        bindery input keyevent KEYCODE_TAB 66")]
    Keyevent(Presses),
    /// Hold keys down together, in this order
    #[command(after_help = "Example:\n  bindery input keycombination CTRL_LEFT A")]
    Keycombination {
        /// Hold them this long
        #[arg(short = 't', value_name = "MS", default_value_t = 0)]
        duration: u32,
        /// As for keyevent
        #[arg(value_name = "KEY", required = true, num_args = 2.., value_parser = parse_key)]
        keys: Vec<KeyCode>,
    },
    /// Type text
    #[command(after_help = "Example:\n  bindery input text 'Grüße aus Köln'")]
    Text {
        /// Any characters. As on Android, %s is a space
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
    /// Show text that may still change, as an input method does. `input text` takes its place
    #[command(after_help = "Example:\n  bindery input compose nihao")]
    Compose {
        /// It takes the place of the last, and an empty one removes that
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let system = System::connect()?;
        let tool_type = match self.source {
            Some(Source::Mouse) => ToolType::MOUSE,
            Some(Source::Stylus) => ToolType::STYLUS,
            _ => ToolType::FINGER,
        };
        let waits = !matches!(self.action, Action::Keyevent(Presses { no_wait: true, .. }));
        let device = Device { display: system.display()?, tool_type, waits };
        match self.action {
            Action::Tap { x, y } => {
                device.drag(&Drag { x1: x, y1: y, x2: x, y2: y, duration: 0 }, Duration::ZERO)?;
            }
            Action::Swipe(drag) => device.drag(&drag, Duration::ZERO)?,
            Action::Draganddrop(drag) => device.drag(&drag, LONG_PRESS)?,
            Action::Motionevent { action, x, y } => device.touch(action, (x, y))?,
            Action::Scroll { x, y, notches } => {
                device.check_on_screen((x, y))?;
                let (action, rest) = (MotionAction::SCROLL, MotionEvent::default());
                device.send(&InputEvent::Motion(MotionEvent {
                    action,
                    x,
                    y,
                    scroll_y: notches,
                    ..rest
                }))?;
            }
            Action::Keyevent(presses) => device.press_each(&presses)?,
            Action::Keycombination { duration, keys } => device.hold(&keys, millis(duration))?,
            Action::Text { text } => device.type_text(&text.replace("%s", " "))?,
            Action::Compose { text } => {
                let is_taken = device.display.inject_input(&InputEvent::Composing(text), true)?;
                ensure!(
                    is_taken,
                    "no field that takes composing text has the focus; tap one first"
                );
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn parse_motion(text: &str) -> Result<MotionAction, &'static str> {
    let actions = [MotionAction::DOWN, MotionAction::MOVE, MotionAction::UP, MotionAction::CANCEL];
    let is_meant =
        |it: &MotionAction| it.name().is_some_and(|name| name.eq_ignore_ascii_case(text));
    actions.into_iter().find(is_meant).ok_or("expected DOWN, MOVE, UP or CANCEL")
}

fn parse_finite(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|number: &f32| number.is_finite()).ok_or("expected a number of pixels")
}

fn parse_key(text: &str) -> Result<KeyCode, &'static str> {
    KeyCode::parse(text).ok_or("expected a key's name, such as BACK or KEYCODE_A, or its number")
}
