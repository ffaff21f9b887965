//! What a stand-in writes back to the command: a line that says how it went, then the rest.

use std::io::{self, Write};

use anyhow::{Result, bail};

const DONE: &[u8] = b"done\n";
const FAILED: &[u8] = b"failed\n";

pub(super) fn write(out: &mut dyn Write, outcome: Result<Vec<u8>>) -> io::Result<()> {
    match outcome {
        Ok(output) => out.write_all(DONE).and_then(|()| out.write_all(&output)),
        Err(error) => out.write_all(FAILED).and_then(|()| write!(out, "{error:#}")),
    }
}

pub(super) fn read(reply: &[u8]) -> Result<&[u8]> {
    if let Some(output) = reply.strip_prefix(DONE) {
        return Ok(output);
    }
    if reply.is_empty() {
        bail!("the component ended before it could answer; see `bindery logcat -d`");
    }
    bail!("{}", String::from_utf8_lossy(reply.strip_prefix(FAILED).unwrap_or(reply)))
}
