//! A barcode scanner on a serial line, which sends each code with a line's end.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::thread;

use bindery_app::prelude::*;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::termios::{BaudRate, SetArg, cfmakeraw, cfsetspeed, tcgetattr, tcsetattr};

pub(crate) const PERMISSION: &str = "android.permission.SERIAL_PORT";

/// The rest of a longer line is dropped: a loose cable can send noise for ever.
const MAX_CODE_BYTES: usize = 256;

/// It is read until it is unplugged or this is dropped.
pub(crate) struct Scanner {
    _reading: io::PipeWriter,
}

impl Scanner {
    /// The first serial device that is plugged in. `scanned` is called on another thread.
    pub(crate) fn open(
        cx: &dyn Context,
        scanned: impl Fn(String) + Send + 'static,
    ) -> anyhow::Result<Option<Self>> {
        let devices = cx.device_manager()?;
        let list = devices.device_list()?;
        let Some(found) = list.iter().find(|it| it.permission.as_deref() == Some(PERMISSION))
        else {
            return Ok(None);
        };
        let line = devices.open_device(&found.path)?;
        let mut settings = tcgetattr(&line)?;
        cfmakeraw(&mut settings);
        cfsetspeed(&mut settings, BaudRate::B9600)?;
        tcsetattr(&line, SetArg::TCSANOW, &settings)?;

        let (dropped, _reading) = io::pipe()?;
        thread::spawn(move || {
            read_codes(line, &dropped, scanned).unwrap_or_else(|why| log::info!("Scanner: {why}"));
        });
        Ok(Some(Self { _reading }))
    }
}

fn read_codes(mut line: File, dropped: &impl AsFd, scanned: impl Fn(String)) -> io::Result<()> {
    let (mut code, mut byte) = (Vec::new(), [0]);
    loop {
        let mut ends = [dropped.as_fd(), line.as_fd()].map(|it| PollFd::new(it, PollFlags::POLLIN));
        poll(&mut ends, PollTimeout::NONE)?;
        if ends[0].any() == Some(true) {
            return Ok(());
        }
        line.read_exact(&mut byte)?;
        match byte[0] {
            b'\r' | b'\n' if code.is_empty() => {}
            b'\r' | b'\n' => scanned(String::from_utf8_lossy(&std::mem::take(&mut code)).into()),
            other if code.len() < MAX_CODE_BYTES => code.push(other),
            _ => {}
        }
    }
}
