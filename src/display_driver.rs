//! The display driver's process, which the daemon starts with `display = drm`. It hands the
//! daemon's orders to `bindery_display`, and its reports and its log back.

use std::io;
use std::os::fd::AsFd;
use std::process::{self, ExitCode};
use std::sync::Arc;

use anyhow::{Context, Result};
use bindery_binder::internal::PacketSocket;
use bindery_display::{Options, Taken, WantedMode};
use bindery_proto::host::{MAX_MESSAGE_BYTES, truncate};
use bindery_server::internal::display::{ARGUMENT, Orders, Report, Task};
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::prctl;
use nix::sys::signal::{SigSet, Signal};

/// How long after its calls have begun to fail a dying daemon may still have the socket.
const DAEMON_EXIT_MILLIS: u8 = 200;

pub(crate) fn is_asked_for() -> bool {
    std::env::args_os().skip(1).eq([ARGUMENT])
}

pub(crate) fn run() -> Result<ExitCode> {
    let daemon = Daemon(Arc::new(io::stdin().as_fd().try_clone_to_owned()?.into()));
    let orders = daemon.0.recv::<Orders>().ok().flatten();
    let orders = orders.context("only the daemon runs this; boot with --set display=drm")?.message;
    // Not the daemon's mask. This one lets a process in the background write to its terminal.
    SigSet::from(Signal::SIGTTOU).thread_set_mask()?;
    prctl::set_name(c"bindery-display")?;
    daemon.take_log_and_panics()?;

    let taken = orders.taken.map(|taken| serde_json::from_str::<Taken>(&taken));
    let mut taken = taken.transpose()?.unwrap_or_default();
    if let Some(task) = orders.task {
        let pass_on = |report| daemon.pass_on(report);
        if let Err(error) =
            bindery_display::run(&options(task), &mut taken, daemon.0.as_fd(), &pass_on)
        {
            daemon.send(&Report::Trouble(shorten(&format!("{error:#}"))));
            if !daemon.has_hung_up() {
                // The console stays as it is, for the next driver.
                return Ok(ExitCode::FAILURE);
            }
        }
    }
    taken.release();
    daemon.send(&Report::Released);
    Ok(ExitCode::SUCCESS)
}

fn options(task: Task) -> Options {
    Options {
        socket: task.socket.into(),
        device: task.device.map(Into::into),
        output: task.output,
        mode: task.mode.map(|mode| WantedMode { size: mode.size, rate: mode.rate }),
        backlight: task.backlight.map(Into::into),
        calibration: task.calibration,
        layout: task.layout,
    }
}

fn shorten(message: &str) -> String {
    truncate(message, MAX_MESSAGE_BYTES).to_owned()
}

#[derive(Clone)]
struct Daemon(Arc<PacketSocket>);

impl Daemon {
    /// A panic on any thread ends the process, since half a driver would never be replaced.
    fn take_log_and_panics(&self) -> Result<()> {
        log::set_boxed_logger(Box::new(self.clone()))?;
        log::set_max_level(log::LevelFilter::Info);
        std::panic::set_hook(Box::new(|panic| {
            log::error!("The driver has {panic}");
            process::exit(101);
        }));
        Ok(())
    }

    fn pass_on(&self, report: bindery_display::Report) {
        match report {
            bindery_display::Report::Taking(taken) => match serde_json::to_string(&taken) {
                Ok(taken) => self.send(&Report::Taking(taken)),
                Err(error) => log::warn!("Cannot tell the daemon how the console was: {error}"),
            },
            bindery_display::Report::Ready => self.send(&Report::Ready),
            bindery_display::Report::Trouble(why) => self.send(&Report::Trouble(shorten(&why))),
        }
    }

    /// If it has gone, the driver hears of that by itself.
    fn send(&self, report: &Report) {
        let _ = self.0.send(report, &[]);
    }

    fn has_hung_up(&self) -> bool {
        poll(&mut [PollFd::new(self.0.as_fd(), PollFlags::POLLIN)], DAEMON_EXIT_MILLIS) == Ok(1)
    }
}

impl log::Log for Daemon {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.level() <= log::max_level()
    }

    fn log(&self, record: &log::Record<'_>) {
        self.send(&Report::Log(record.level().into(), shorten(&record.args().to_string())));
    }

    fn flush(&self) {}
}
