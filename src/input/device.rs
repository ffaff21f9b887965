//! Turns gestures and presses into the events that a device would send.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use bindery_proto::host::truncate;
use bindery_proto::view::{
    DisplayProxy, InputEvent, KeyAction, KeyCode, KeyEvent, MotionAction, MotionEvent, Rect,
    ToolType,
};

use super::{Drag, Presses};
use crate::system::System;

const MOVE_INTERVAL: Duration = Duration::from_millis(16);
// These three are Android's.
pub(super) const SWIPE_MILLIS: u32 = 300;
pub(super) const LONG_PRESS: Duration = Duration::from_millis(400);
const DOUBLE_TAP: Duration = Duration::from_millis(40);

pub(crate) fn press(system: &System, key: KeyCode) -> Result<()> {
    Device { display: system.display()?, tool_type: ToolType::FINGER, waits: true }
        .press(key, false)
}

pub(super) struct Device {
    pub(super) display: DisplayProxy,
    pub(super) tool_type: ToolType,
    /// Until the app has handled each event.
    pub(super) waits: bool,
}

impl Device {
    /// As on Android, it is no error if there is nobody to take the event.
    pub(super) fn send(&self, event: &InputEvent) -> Result<()> {
        self.display.inject_input(event, self.waits)?;
        Ok(())
    }

    pub(super) fn press_each(&self, presses: &Presses) -> Result<()> {
        for (index, key) in presses.keys.iter().enumerate() {
            if index > 0 {
                thread::sleep(millis(presses.delay));
            }
            self.press(*key, presses.longpress)?;
            if presses.doubletap {
                thread::sleep(DOUBLE_TAP);
                self.press(*key, presses.longpress)?;
            }
        }
        Ok(())
    }

    fn press(&self, code: KeyCode, is_long: bool) -> Result<()> {
        self.send(&InputEvent::key(KeyAction::DOWN, code))?;
        if is_long {
            thread::sleep(LONG_PRESS);
            self.send(&InputEvent::Key(KeyEvent { code, repeat_count: 1, ..KeyEvent::default() }))?;
        }
        self.send(&InputEvent::key(KeyAction::UP, code))
    }

    pub(super) fn hold(&self, keys: &[KeyCode], duration: Duration) -> Result<()> {
        let send = |action, code, held: &[KeyCode]| {
            let meta_state = held.iter().fold(0, |bits, key| bits | meta_bit(*key));
            self.send(&InputEvent::Key(KeyEvent {
                action,
                code,
                meta_state,
                ..KeyEvent::default()
            }))
        };
        for (index, key) in keys.iter().enumerate() {
            send(KeyAction::DOWN, *key, &keys[..=index])?;
        }
        thread::sleep(duration);
        for (index, key) in keys.iter().enumerate().rev() {
            send(KeyAction::UP, *key, &keys[..index])?;
        }
        Ok(())
    }

    pub(super) fn touch(&self, action: MotionAction, (x, y): (f32, f32)) -> Result<()> {
        let tool_type = self.tool_type;
        self.send(&InputEvent::Motion(MotionEvent {
            action,
            x,
            y,
            tool_type,
            ..MotionEvent::default()
        }))
    }

    pub(super) fn type_text(&self, mut text: &str) -> Result<()> {
        while !text.is_empty() {
            let part = truncate(text, DisplayProxy::MAX_TEXT_BYTES as usize);
            self.send(&InputEvent::Text(part.to_owned()))?;
            text = &text[part.len()..];
        }
        Ok(())
    }

    /// It rests for `hold` before it moves.
    pub(super) fn drag(&self, drag: &Drag, hold: Duration) -> Result<()> {
        let (from, to) = ((drag.x1, drag.y1), (drag.x2, drag.y2));
        // As on Android, a negative time means the usual one.
        let duration =
            Duration::from_millis(drag.duration.try_into().unwrap_or(SWIPE_MILLIS.into()));
        self.check_on_screen(from)?;
        let touch = |action, place| self.touch(action, place);
        touch(MotionAction::DOWN, from)?;
        thread::sleep(hold);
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

    pub(super) fn check_on_screen(&self, (x, y): (f32, f32)) -> Result<()> {
        let info = self.display.get_info()?;
        let (width, height) = (info.width, info.height);
        let is_inside = Rect::of_size(width, height).contains(x, y);
        ensure!(is_inside, "{x}, {y} is not on the screen, which is {width}x{height}");
        Ok(())
    }
}

pub(super) fn millis(count: u32) -> Duration {
    Duration::from_millis(count.into())
}

fn meta_bit(key: KeyCode) -> i32 {
    match key {
        KeyCode::SHIFT_LEFT | KeyCode::SHIFT_RIGHT => KeyEvent::META_SHIFT_ON,
        KeyCode::ALT_LEFT | KeyCode::ALT_RIGHT => KeyEvent::META_ALT_ON,
        KeyCode::CTRL_LEFT | KeyCode::CTRL_RIGHT => KeyEvent::META_CTRL_ON,
        KeyCode::META_LEFT | KeyCode::META_RIGHT => KeyEvent::META_META_ON,
        _ => 0,
    }
}
