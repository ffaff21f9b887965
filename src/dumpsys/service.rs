//! `dumpsys NAME`: a service's own dump.

use std::io::{self, Write};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use bindery_binder::{Binder, Error, TransportError};

use crate::output::printable_lines;

const MAX_BYTES: usize = 16 << 20;

/// Prints the dump, or as much of it as came, and returns whether the service has one.
pub(super) fn print(
    name: &str,
    service: &Binder,
    words: &[String],
    timeout: Duration,
) -> Result<bool> {
    // Printed afterwards, so that a pager neither holds the service up nor uses up its time.
    let mut bytes = vec![0; MAX_BYTES + 1];
    let mut room = bytes.as_mut_slice();
    let outcome = service.dump(&mut room, words, timeout);
    let written = MAX_BYTES + 1 - room.len();
    let text = String::from_utf8_lossy(&bytes[..written.min(MAX_BYTES)]);
    io::stdout().write_all(printable_lines(&text).as_bytes())?;
    io::stdout().flush()?;
    match outcome {
        _ if written > MAX_BYTES => bail!("the dump of {name} is cut off at {MAX_BYTES} bytes"),
        Err(Error::Transport(TransportError::TimedOut { .. })) => {
            bail!(
                "{name} did not finish its dump in {timeout:?}; `dumpsys -t SECONDS` waits longer"
            )
        }
        outcome => outcome.with_context(|| format!("cannot dump {name}")),
    }
}
