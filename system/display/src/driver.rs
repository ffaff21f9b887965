//! The driver's life: it looks for an output, shows the screen there, and looks again.

use std::os::fd::BorrowedFd;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use bindery_binder::{Interface, ProcessState};
use bindery_proto::view::DisplayProxy;

use crate::backlight::Backlight;
use crate::choice::{self, Output};
use crate::console::Console;
use crate::input::{self, Input};
use crate::waiting::Waiting;
use crate::{Options, Report, TAG, Taken, session};

/// After a trouble whose end no event announces.
const RETRY: Duration = Duration::from_secs(2);

/// Shows the screen until `stop` is readable. `taken` starts as what an earlier driver has left,
/// and is for the caller to release.
pub fn run(
    options: &Options,
    taken: &mut Taken,
    stop: BorrowedFd<'_>,
    report: &dyn Fn(Report),
) -> Result<()> {
    let waiting = Waiting::new(stop)?;
    let process = ProcessState::connect(&options.socket).context("cannot reach the system")?;
    let service = process.service_manager().get_service(DisplayProxy::SERVICE_NAME)?;
    let display = DisplayProxy::from_binder(service.context("the system has no screen")?);
    let cursor = Arc::default();
    let mut driver = Driver { options, taken, report, waiting, display, input: None, cursor };
    while driver.use_what_there_is()? == Next::LookAgain {}
    Ok(())
}

#[derive(Debug, PartialEq)]
pub(crate) enum Next {
    LookAgain,
    Stop,
}

/// What lasts from one monitor to the next.
pub(crate) struct Driver<'a> {
    pub(crate) options: &'a Options,
    pub(crate) taken: &'a mut Taken,
    report: &'a dyn Fn(Report),
    pub(crate) waiting: Waiting<'a>,
    pub(crate) display: DisplayProxy,
    /// Not before there is a card: a keyboard is not to be taken from another program's screen.
    pub(crate) input: Option<Input>,
    cursor: Arc<Mutex<Option<(f32, f32)>>>,
}

impl Driver<'_> {
    fn use_what_there_is(&mut self) -> Result<Next> {
        let found = match choice::find(self.options) {
            Ok(found) => found,
            Err(trouble) => {
                (self.report)(Report::Trouble(trouble.to_string()));
                return self.wait_for_change((!trouble.ends_with_an_event()).then_some(RETRY));
            }
        };
        if self.input.is_none() {
            self.input = Some(self.start_input()?);
            self.take_console();
        }
        match found {
            Some((card, output)) => {
                log::info!(target: TAG, "Showing the screen on {output} of {:?}", card.path);
                session::show(self, &card, &output)
            }
            None => {
                log::warn!(target: TAG, "No monitor is connected; waiting for one");
                self.report_ready();
                self.wait_for_change(None)
            }
        }
    }

    pub(crate) fn report_ready(&self) {
        (self.report)(Report::Ready);
    }

    /// In the screen's pixels.
    pub(crate) fn cursor(&self) -> Option<(f32, f32)> {
        *self.cursor.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps the backlight that it has, if that is this output's.
    pub(crate) fn take_backlight(&mut self, output: &Output) {
        let found = Backlight::find(self.options.backlight.as_deref(), &output.connector);
        if found.as_ref().map(Backlight::folder)
            == self.taken.backlight.as_ref().map(Backlight::folder)
        {
            return;
        }
        if let Some(former) = std::mem::replace(&mut self.taken.backlight, found) {
            former.release();
        }
        (self.report)(Report::Taking(self.taken.clone()));
    }

    fn start_input(&self) -> Result<Input> {
        let (cursor, waker) = (Arc::clone(&self.cursor), self.waiting.waker());
        let on_cursor = move |place| {
            *cursor.lock().unwrap_or_else(PoisonError::into_inner) = place;
            waker.wake_by_ref();
        };
        let (calibration, layout) = (self.options.calibration, self.options.layout.clone());
        Input::start(self.display.clone(), input::Options { calibration, layout }, on_cursor)
    }

    fn take_console(&mut self) {
        let console = self.taken.console.map_or_else(Console::find, |it| Ok(Some(it)));
        let outcome = console.and_then(|console| {
            self.taken.console = console;
            (self.report)(Report::Taking(self.taken.clone()));
            console.map_or(Ok(()), Console::take)
        });
        if let Err(error) = outcome {
            let risk = "its text may show while the driver restarts";
            log::warn!(target: TAG, "Cannot take over the console, so {risk}: {error}");
        }
    }

    fn wait_for_change(&self, limit: Option<Duration>) -> Result<Next> {
        let due = limit.map(|limit| Instant::now() + limit);
        loop {
            let left = due.map(|due| due.saturating_duration_since(Instant::now()));
            let woken = self.waiting.wait(None, left)?;
            if woken.must_stop {
                return Ok(Next::Stop);
            }
            if woken.hardware_changed || left == Some(Duration::ZERO) {
                return Ok(Next::LookAgain);
            }
        }
    }
}
