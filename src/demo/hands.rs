//! The demo's finger and eyes: it taps what an activity shows, and looks at the screen's pixels.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use bindery_binder::{CallOptions, Interface};
use bindery_demo::{MARK_COLOR, MARK_SIDE};
use bindery_proto::view::{DisplayProxy, Frame, FrameSourceProxy};
use bindery_proto::view::{InputEvent, KeyAction, KeyCode, MotionAction};

use crate::dumpsys::view::texts;
use crate::system::System;

const PATIENCE: Duration = Duration::from_secs(20);

pub(super) struct Hands<'a> {
    system: &'a System,
    display: DisplayProxy,
    frames: FrameSourceProxy,
}

impl<'a> Hands<'a> {
    pub(super) fn new(system: &'a System) -> Result<Self> {
        let display = system.display()?;
        let frames = display.watch()?.with_options(CallOptions::new().timeout(PATIENCE));
        Ok(Self { system, display, frames })
    }

    /// Taps a text once the activity shows it, and says where that was.
    pub(super) fn tap(&self, activity: &str, text: &str) -> Result<(i32, i32)> {
        let name = activity.parse()?;
        let found = self.wait_for(&format!("{text:?} in {activity}"), |_| {
            Ok(texts(self.system, &name)?.into_iter().find(|shown| shown.text == text))
        })?;
        let (x, y) = (found.x as f32, found.y as f32);
        self.inject([MotionAction::DOWN, MotionAction::UP].map(|it| InputEvent::motion(it, x, y)))?;
        Ok((found.x, found.y))
    }

    pub(super) fn press(&self, key: KeyCode) -> Result<()> {
        self.inject([KeyAction::DOWN, KeyAction::UP].map(|action| InputEvent::key(action, key)))
    }

    /// Waits until the screen has exactly the pixels of so many squares, and gives their number.
    pub(super) fn expect_marks(&self, count: usize) -> Result<usize> {
        let wanted = count * usize::from(MARK_SIDE).pow(2);
        self.wait_for(&format!("{count} squares on the screen"), |frame| {
            Ok(Some(pixels_of_marks(frame)?).filter(|found| *found == wanted))
        })
    }

    fn inject(&self, events: [InputEvent; 2]) -> Result<()> {
        for event in events {
            ensure!(
                self.display.inject_input(&event, true)?,
                "expected somebody to take {event:?}"
            );
        }
        self.settle()
    }

    fn settle(&self) -> Result<()> {
        let under_way =
            self.system.activity_manager()?.wait_for_idle(PATIENCE.as_millis().try_into()?)?;
        ensure!(under_way.is_empty(), "expected an idle system, not {under_way:?}");
        Ok(())
    }

    /// Looks now, and again at each new frame.
    fn wait_for<T>(&self, what: &str, look: impl Fn(&Frame) -> Result<Option<T>>) -> Result<T> {
        self.settle()?;
        let mut after = 0;
        loop {
            let frame =
                self.frames.next_frame(after).with_context(|| format!("expected {what}"))?;
            if let Some(found) = look(&frame)? {
                return Ok(found);
            }
            after = frame.number;
        }
    }
}

fn pixels_of_marks(frame: &Frame) -> Result<usize> {
    let [red, green, blue] = MARK_COLOR;
    let mark = u32::from_be_bytes([0, red, green, blue]);
    let mut bytes = vec![0; 4 * usize::try_from(frame.width * frame.height)?];
    frame.pixels.read_at(0, &mut bytes)?;
    let pixels = bytes.as_chunks().0.iter().map(|bytes| u32::from_ne_bytes(*bytes));
    Ok(pixels.filter(|pixel| pixel & 0x00ff_ffff == mark).count())
}
