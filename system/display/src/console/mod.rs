//! Keeps the kernel's text console off the screen and away from the keys.
//!
//! The driver moves to an unused virtual terminal. No login prompt resets that one, and it is
//! empty, so the screen is black whenever no driver has the card. In graphics mode the kernel draws
//! nothing on it and refuses to switch away. All of this outlasts the process.

mod sys;

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use self::sys::{K_OFF, K_UNICODE, KD_GRAPHICS, KD_TEXT, Terminal};

/// Login prompts are on those below. The kernel tells of none above whether it is in use.
const FREE_TERMINALS: std::ops::RangeInclusive<u16> = 7..=15;
const LONGEST_SWITCH: Duration = Duration::from_secs(2);

const HIDE_TEXT: &[u8] = b"\x1b[?25l\x1b[H\x1b[2J";
const SHOW_CURSOR: &[u8] = b"\x1b[?25h";

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Console {
    /// The terminal to use. None is the controlling one, which is all that a plain user may set.
    number: Option<u16>,
    /// The one to go back to.
    former: u16,
    keyboard_mode: i32,
}

impl Console {
    /// Changes nothing. None if the machine has no virtual terminals.
    pub(crate) fn find() -> io::Result<Option<Self>> {
        let in_front = match open("/dev/tty0") {
            Ok(terminal) => terminal,
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) => return Self::controlling().map(Some).map_err(|_| error),
        };
        let state = in_front.state()?;
        if in_front.mode()? == KD_GRAPHICS && FREE_TERMINALS.contains(&state.active) {
            // A system was killed together with its driver.
            return Ok(Some(Self {
                number: Some(state.active),
                former: 1,
                keyboard_mode: K_UNICODE,
            }));
        }
        let is_free = |number: &u16| state.in_use & (1 << number) == 0;
        let number = FREE_TERMINALS.into_iter().find(is_free);
        let number = number.ok_or_else(|| io::Error::other("no virtual terminal is free"))?;
        Self::on(Some(number), state.active).map(Some)
    }

    fn controlling() -> io::Result<Self> {
        Self::on(None, open("/dev/tty")?.state()?.active)
    }

    fn on(number: Option<u16>, former: u16) -> io::Result<Self> {
        let mode = open_number(number)?.keyboard_mode()?;
        Ok(Self { number, former, keyboard_mode: if mode == K_OFF { K_UNICODE } else { mode } })
    }

    /// It may have been taken already.
    pub(crate) fn take(self) -> io::Result<()> {
        let mut terminal = open_number(self.number)?;
        terminal.0.write_all(HIDE_TEXT)?;
        if let Some(number) = self.number {
            switch_to(&terminal, number)?;
        }
        terminal.set_mode(KD_GRAPHICS)?;
        terminal.set_keyboard_mode(K_OFF)
    }

    pub(crate) fn release(self) -> io::Result<()> {
        let mut terminal = open_number(self.number)?;
        terminal.0.write_all(SHOW_CURSOR)?;
        terminal.set_keyboard_mode(self.keyboard_mode)?;
        terminal.set_mode(KD_TEXT)?;
        switch_to(&terminal, self.former)
    }
}

/// The kernel's own wait would never end if the switch is refused.
fn switch_to(terminal: &Terminal, number: u16) -> io::Result<()> {
    terminal.activate(number)?;
    let began = Instant::now();
    while terminal.state()?.active != number {
        if began.elapsed() > LONGEST_SWITCH {
            return Err(io::Error::other(format!(
                "another program keeps tty{number} from the front"
            )));
        }
        thread::sleep(Duration::from_millis(2));
    }
    Ok(())
}

fn open_number(number: Option<u16>) -> io::Result<Terminal> {
    open(&number.map_or_else(|| "/dev/tty".to_owned(), |number| format!("/dev/tty{number}")))
}

fn open(path: &str) -> io::Result<Terminal> {
    let file = File::options().write(true).custom_flags(libc::O_NOCTTY).open(path);
    file.map(Terminal).map_err(|error| io::Error::new(error.kind(), format!("{path}: {error}")))
}
