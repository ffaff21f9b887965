//! Keeps a display driver running, if the settings ask for one.
//!
//! The driver is the daemon's own executable in another process, and an ordinary client of the
//! screen. It ends when its socket does, so also when the daemon is killed. One thread sleeps on
//! that socket, and starts the next driver when one has ended.

mod process;
pub mod protocol;

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use bindery_proto::Printable;
use bindery_proto::host::{Home, Level};
use nix::poll::{PollFd, PollFlags};
use nix::sys::eventfd::{EfdFlags, EventFd};

use self::process::{Heard, Process};
use self::protocol::{Orders, Report, Task};
use crate::Settings;
use crate::settings::Driver;

const TAG: &str = "Display";

/// How long a boot waits to hear whether there is a card.
const FIRST_WORD: Duration = Duration::from_secs(30);
/// Before a restart. It doubles with each driver that does not last.
const SHORTEST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

/// Dropping it ends the driver, and waits until the console is back.
#[derive(Debug)]
pub(crate) struct DisplayDriver {
    stop: Arc<EventFd>,
    thread: Option<JoinHandle<()>>,
}

impl DisplayDriver {
    /// Returns once the driver has looked at the hardware. An error says what is wrong with that.
    pub(crate) fn start(
        home: &Home,
        settings: &Settings,
        is_service: bool,
    ) -> io::Result<Option<Self>> {
        if settings.display.driver == Driver::None {
            return Ok(None);
        }
        let stop = Arc::new(EventFd::from_flags(EfdFlags::EFD_CLOEXEC)?);
        let task = task(home, settings);
        let mut keeper = Keeper { task, stop: Arc::clone(&stop), taken: None, trouble: None };
        let first = keeper.start()?;
        if let Err(why) = keeper.hear_first_word(&first) {
            // While a machine starts, its card, the rights to it and its master all change.
            if !settings.display.wait.unwrap_or(is_service) {
                keeper.finish(Some(first));
                return Err(io::Error::other(why));
            }
            let _ = writeln!(io::stderr(), "Waiting for the display: {}", Printable(why));
        }
        let thread = thread::Builder::new().name("display".into()).spawn(|| keeper.keep(first))?;
        Ok(Some(Self { stop, thread: Some(thread) }))
    }

    /// Has the driver begin to end, so that it is no news when its calls fail.
    pub(crate) fn dismiss(&self) {
        let _ = self.stop.write(1);
    }
}

impl Drop for DisplayDriver {
    fn drop(&mut self) {
        self.dismiss();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

fn task(home: &Home, settings: &Settings) -> Task {
    let display = settings.display.clone();
    Task {
        socket: home.socket().into(),
        device: display.device.map(Into::into),
        output: display.output,
        mode: display.mode,
        backlight: display.backlight.map(Into::into),
        calibration: display.calibration.0,
        layout: display.layout,
    }
}

#[derive(Debug)]
struct Keeper {
    task: Task,
    stop: Arc<EventFd>,
    taken: Option<String>,
    /// The last one, so that it is logged only once.
    trouble: Option<String>,
}

impl Keeper {
    fn start(&self) -> io::Result<Process> {
        Process::start(&Orders { taken: self.taken.clone(), task: Some(self.task.clone()) })
    }

    fn hear_first_word(&mut self, driver: &Process) -> Result<(), String> {
        let due = Instant::now() + FIRST_WORD;
        loop {
            match driver.hear(None, Some(due)) {
                Heard::Report(Report::Ready) => return Ok(()),
                Heard::Report(report) => self.note(report),
                Heard::End => return Err("the display driver has ended without a word".into()),
                Heard::Nothing => {
                    return Err(format!("the card has not answered in {FIRST_WORD:?}"));
                }
            }
            if let Some(trouble) = &self.trouble {
                return Err(trouble.clone());
            }
        }
    }

    fn keep(mut self, first: Process) {
        let (mut started, mut pause) = (Ok(first), SHORTEST_PAUSE);
        loop {
            let began = Instant::now();
            match started {
                Ok(driver) if self.follow(&driver) => return self.finish(Some(driver)),
                Ok(driver) => {
                    let status = driver.end(|report| self.note(report));
                    if self.trouble.is_none() {
                        log::error!(target: TAG, "The driver has ended ({status}); starting another");
                    }
                }
                Err(error) => self.note(Report::Trouble(format!("no driver starts: {error}"))),
            }
            if began.elapsed() > LONGEST_PAUSE {
                pause = SHORTEST_PAUSE;
            }
            let mut stop = [PollFd::new(self.stop.as_fd(), PollFlags::POLLIN)];
            if process::wait_for(&mut stop, Some(Instant::now() + pause)) {
                return self.finish(None);
            }
            pause = LONGEST_PAUSE.min(2 * pause);
            started = self.start();
        }
    }

    /// Until the driver ends, or it is time to stop, which gives true.
    fn follow(&mut self, driver: &Process) -> bool {
        loop {
            match driver.hear(Some(&self.stop), None) {
                Heard::Report(report) => self.note(report),
                Heard::End => return false,
                Heard::Nothing => return true,
            }
        }
    }

    /// A driver that was killed has given nothing back, so one more is run for that alone.
    fn finish(&mut self, driver: Option<Process>) {
        if let Some(driver) = driver {
            self.end(driver);
        }
        if let Some(taken) = self.taken.take() {
            match Process::start(&Orders { taken: Some(taken), task: None }) {
                Ok(driver) => self.end(driver),
                Err(error) => log::error!(target: TAG, "Cannot restore the console: {error}"),
            }
        }
    }

    fn end(&mut self, driver: Process) {
        driver.end(|report| {
            if !matches!(report, Report::Trouble(_)) {
                self.note(report);
            }
        });
    }

    fn note(&mut self, report: Report) {
        match report {
            Report::Log(level, message) => log::log!(target: TAG, level_of(level), "{message}"),
            Report::Taking(taken) => self.taken = Some(taken),
            Report::Released => self.taken = None,
            Report::Ready => self.trouble = None,
            Report::Trouble(why) => {
                if self.trouble.as_ref() != Some(&why) {
                    log::error!(target: TAG, "The screen is not shown: {why}");
                }
                self.trouble = Some(why);
            }
        }
    }
}

fn level_of(level: Level) -> log::Level {
    match level {
        Level::Trace => log::Level::Trace,
        Level::Debug => log::Level::Debug,
        Level::Info => log::Level::Info,
        Level::Warn => log::Level::Warn,
        Level::Error => log::Level::Error,
    }
}
