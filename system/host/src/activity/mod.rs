//! An activity that is a program, and shows that program's Wayland windows.

mod clipboard;
mod frames;
mod options;
mod session;
mod windows;

use std::time::Duration;

use bindery_app::prelude::*;

use self::options::Options;
use self::windows::Windows;
use crate::link::{Link, Part};
use crate::program::Program;
use crate::{launch, outcome};

/// From asking its windows to close to SIGTERM. The main thread waits meanwhile.
const TIME_TO_CLOSE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct ProgramActivity {
    /// None if the intent was refused.
    running: Option<(Program, Windows, Link)>,
}

impl ProgramActivity {
    fn with_windows(&mut self, work: impl FnOnce(&mut Windows) -> Result<()>) -> Result<()> {
        self.running.as_mut().map_or(Ok(()), |(_, windows, _)| work(windows))
    }
}

impl Activity for ProgramActivity {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        let info = launch::activity_info(cx)?;
        let Some(mut launch) = launch::of_activity(cx, &info)? else { return cx.finish() };
        let windows = Windows::open(cx, Options::of(&info.meta_data)?, &mut launch)?;
        let link = Link::open(&cx.context(), Part::Activity, cx.intent(), &mut launch)?;
        let program = launch.start(cx.handle(), |_, cx, end| outcome::finish_activity(cx, &end))?;
        self.running = Some((program, windows, link));
        Ok(())
    }

    fn on_window_focus_changed(
        &mut self,
        cx: &mut ActivityContext<Self>,
        has_focus: bool,
    ) -> Result<()> {
        self.with_windows(|windows| windows.on_focus_changed(cx, has_focus))
    }

    fn on_back_pressed(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        self.with_windows(|windows| windows.on_back_pressed(cx))
    }

    fn on_destroy(&mut self, _: &mut ActivityContext<Self>) -> Result<()> {
        if let Some((program, windows, _link)) = self.running.take() {
            if windows.ask_to_close() {
                program.wait(TIME_TO_CLOSE);
            }
            program.end_and_wait();
        }
        Ok(())
    }
}
