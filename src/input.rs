//! `bindery input`: touches, keys and text, as if from the user.

use std::process::ExitCode;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use bindery_proto::host::truncate;
use bindery_proto::view::{
    DisplayProxy, InputEvent, KeyAction, KeyCode, MotionAction, MotionEvent, Rect,
};

use crate::system::System;

const MOVE_INTERVAL: Duration = Duration::from_millis(16);

/// Touch the screen, press keys or type. Returns once the app has handled it
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery input tap 640 360\n  bindery input keyevent BACK")]
pub(crate) struct Command {
    #[command(subcommand)]
    action: Action,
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
    Swipe {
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
        #[arg(default_value_t = 300)]
        duration: u32,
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
    Keyevent {
        /// Android's name or number: BACK, HOME, MENU, SLEEP, WAKEUP, ENTER, DEL, DPAD_UP and so on
        #[arg(value_name = "KEY", required = true, value_parser = parse_key)]
        keys: Vec<KeyCode>,
    },
    /// Type text
    #[command(after_help = "Example:\n  bindery input text 'Grüße aus Köln'")]
    Text {
        /// Any characters. As on Android, %s is a space
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let system = System::connect()?;
        let device = Device(system.display()?);
        match self.action {
            Action::Tap { x, y } => device.swipe((x, y), (x, y), Duration::ZERO)?,
            Action::Swipe { x1, y1, x2, y2, duration } => {
                device.swipe((x1, y1), (x2, y2), Duration::from_millis(duration.into()))?;
            }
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
            Action::Keyevent { keys } => keys.into_iter().try_for_each(|key| device.press(key))?,
            Action::Text { text } => device.type_text(&text.replace("%s", " "))?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

struct Device(DisplayProxy);

impl Device {
    /// As on Android, it is no error if there is nobody to take the event.
    fn send(&self, event: &InputEvent) -> Result<()> {
        self.0.inject_input(event, true)?;
        Ok(())
    }

    fn press(&self, key: KeyCode) -> Result<()> {
        self.send(&InputEvent::key(KeyAction::DOWN, key))?;
        self.send(&InputEvent::key(KeyAction::UP, key))
    }

    fn type_text(&self, mut text: &str) -> Result<()> {
        while !text.is_empty() {
            let part = truncate(text, DisplayProxy::MAX_TEXT_BYTES as usize);
            self.send(&InputEvent::Text(part.to_owned()))?;
            text = &text[part.len()..];
        }
        Ok(())
    }

    fn swipe(&self, from: (f32, f32), to: (f32, f32), duration: Duration) -> Result<()> {
        self.check_on_screen(from)?;
        let touch = |action, (x, y)| self.send(&InputEvent::motion(action, x, y));
        touch(MotionAction::DOWN, from)?;
        let began = Instant::now();
        while let Some(left) = duration.checked_sub(began.elapsed()).filter(|it| !it.is_zero()) {
            thread::sleep(left.min(MOVE_INTERVAL));
            let part = began.elapsed().div_duration_f32(duration);
            if part < 1.0 {
                let between = |start: f32, end: f32| start + (end - start) * part;
                touch(MotionAction::MOVE, (between(from.0, to.0), between(from.1, to.1)))?;
            }
        }
        if from != to {
            touch(MotionAction::MOVE, to)?;
        }
        touch(MotionAction::UP, to)
    }

    fn check_on_screen(&self, (x, y): (f32, f32)) -> Result<()> {
        let info = self.0.get_info()?;
        let (width, height) = (info.width, info.height);
        let is_inside = Rect::of_size(width, height).contains(x, y);
        ensure!(is_inside, "{x}, {y} is not on the screen, which is {width}x{height}");
        Ok(())
    }
}

fn parse_finite(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|number: &f32| number.is_finite()).ok_or("expected a number of pixels")
}

fn parse_key(text: &str) -> Result<KeyCode, &'static str> {
    KeyCode::parse(text).ok_or("expected a key's name, such as BACK or KEYCODE_A, or its number")
}
