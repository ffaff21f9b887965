//! `dumpsys view`: the texts that an activity shows and where they are, so that a script can tap one.

use std::io::{self, PipeReader, Read};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use bindery_binder::ParcelFileDescriptor;
use bindery_proto::ComponentName;
use bindery_proto::app::ActivityManagerProxy;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use serde::Serialize;

use crate::system::System;

/// An app could write without end.
const MAX_BYTES: usize = 16 << 20;
/// Or never.
const PATIENCE: Duration = Duration::from_secs(30);

/// A text, and its middle on the screen.
#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct Text {
    pub(crate) text: String,
    pub(crate) x: i32,
    pub(crate) y: i32,
    width: i32,
    height: i32,
}

pub(super) fn fetch(system: &System, activity: &ComponentName) -> Result<serde_json::Value> {
    // Some windows are drawn only while somebody watches.
    let watcher = system.display()?.watch()?;
    watcher.next_frame(0)?;
    Ok(serde_json::to_value(texts(system, activity)?)?)
}

/// Those of the activity's last frame, in the order of painting.
pub(crate) fn texts(system: &System, activity: &ComponentName) -> Result<Vec<Text>> {
    let (reader, writer) = io::pipe()?;
    let writer = ParcelFileDescriptor::new(writer);
    let (args, user) = (["--view".to_owned()], ActivityManagerProxy::USER_CURRENT);
    let found = system.activity_manager()?.dump_component(activity, &args, &writer, user)?;
    ensure!(found, "{activity} has no live instance; start it with `bindery am start`");

    // The pipe ends when the activity has answered, or its process has died.
    drop(writer);
    let bytes = read_answer(reader).with_context(|| format!("cannot read {activity}'s view"))?;
    Ok(String::from_utf8_lossy(&bytes).lines().filter_map(parse).collect())
}

fn read_answer(mut reader: PipeReader) -> Result<Vec<u8>> {
    let (mut bytes, mut part, began) = (Vec::new(), [0; 4096], Instant::now());
    loop {
        let left = PollTimeout::try_from(PATIENCE.saturating_sub(began.elapsed()))?;
        let ready = poll(&mut [PollFd::new(reader.as_fd(), PollFlags::POLLIN)], left)?;
        ensure!(ready > 0, "it has not answered within {PATIENCE:?}");
        match reader.read(&mut part)? {
            0 => return Ok(bytes),
            count => bytes.extend_from_slice(&part[..count]),
        }
        ensure!(bytes.len() <= MAX_BYTES, "its answer is over the limit of {MAX_BYTES} bytes");
    }
}

/// A line is `left top right bottom text`. A view of the app's own may write others.
fn parse(line: &str) -> Option<Text> {
    let mut words = line.splitn(5, ' ');
    let mut edge = || words.next()?.parse::<i16>().ok().map(i32::from);
    let (left, top, right, bottom) = (edge()?, edge()?, edge()?, edge()?);
    let (x, y) = (left.midpoint(right), top.midpoint(bottom));
    Some(Text { text: words.next()?.to_owned(), x, y, width: right - left, height: bottom - top })
}
