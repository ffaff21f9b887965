//! `dumpsys view`: the texts that an activity shows and where they are, so that a script can tap one.
//!
//! The app answers with lines, in the order of painting. A view of its own may write others.
//!
//! | Line | Says |
//! |---|---|
//! | `LEFT TOP RIGHT BOTTOM TEXT` | Where a text is |
//! | `hidden TEXT` | That a text is out of sight |
//! | `cover [LEFT TOP RIGHT BOTTOM] WHAT` | That something lies over the window's texts so far |
//! | `window LEFT TOP RIGHT BOTTOM` | That the next lines are of a service's window with this frame |

use std::io::{self, PipeReader, Read};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use bindery_binder::ParcelFileDescriptor;
use bindery_proto::ComponentName;
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::view::{Rect, WindowManagerProxy};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use serde::{Deserialize, Serialize};

use crate::system::System;

/// An app could write without end.
const MAX_BYTES: usize = 16 << 20;
/// Or never.
const PATIENCE: Duration = Duration::from_secs(30);
/// Each is compared with every text.
const MAX_COVERS: usize = 256;
const OUT_OF_SIGHT: &str = "scrolled out of sight";

/// A text, and its middle on the screen. One that is out of sight has no size.
#[derive(Debug, Default, PartialEq, Serialize)]
pub(crate) struct Text {
    pub(crate) text: String,
    pub(crate) x: i32,
    pub(crate) y: i32,
    width: i32,
    height: i32,
    /// Why a tap on its middle would not reach it.
    obstacle: Option<String>,
    /// The frame of its window, if that is a service's.
    #[serde(skip)]
    window: Option<[i32; 4]>,
    #[serde(skip)]
    is_hidden: bool,
}

/// What `dumpsys window` says. The topmost comes first.
#[derive(Deserialize)]
struct Screen {
    windows: Vec<Window>,
}

#[derive(Deserialize)]
struct Window {
    #[serde(rename = "type")]
    kind: String,
    component: String,
    frame: Option<[i32; 4]>,
    touch_area: Option<[i32; 4]>,
}

pub(super) fn fetch(
    system: &System,
    activity: &ComponentName,
    with_hidden: bool,
) -> Result<serde_json::Value> {
    // Some windows are drawn only while somebody watches.
    let watcher = system.display()?.watch()?;
    watcher.next_frame(0)?;
    let mut texts = parse(&ask(system, activity)?);
    texts.retain(|text| with_hidden || !text.is_hidden);

    let windows = system.service::<WindowManagerProxy>(WindowManagerProxy::SERVICE_NAME)?.dump()?;
    let screen: Screen = serde_json::from_str(&windows)?;
    let component = activity.to_string();
    for text in texts.iter_mut().filter(|text| !text.is_hidden) {
        text.obstacle = screen.obstacle(&component, text).or(text.obstacle.take());
    }
    Ok(serde_json::to_value(texts)?)
}

/// Those in sight in the activity's last frame, in the order of painting.
pub(crate) fn texts(system: &System, activity: &ComponentName) -> Result<Vec<Text>> {
    Ok(parse(&ask(system, activity)?).into_iter().filter(|text| !text.is_hidden).collect())
}

fn ask(system: &System, activity: &ComponentName) -> Result<String> {
    let (reader, writer) = io::pipe()?;
    let writer = ParcelFileDescriptor::new(writer);
    let (args, user) = (["--view".to_owned()], ActivityManagerProxy::USER_CURRENT);
    let found = system.activity_manager()?.dump_component(activity, &args, &writer, user)?;
    ensure!(found, "{activity} has no live instance; start it with `bindery am start`");

    // The pipe ends when the activity has answered, or its process has died.
    drop(writer);
    let bytes = read_answer(reader).with_context(|| format!("cannot read {activity}'s view"))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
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

fn parse(answer: &str) -> Vec<Text> {
    let mut texts: Vec<Text> = Vec::new();
    let (mut window, mut first_of_window, mut covers) = (None, 0, 0);
    for line in answer.lines() {
        match line.split_once(' ') {
            Some(("hidden", text)) => texts.push(Text {
                text: text.to_owned(),
                obstacle: Some(OUT_OF_SIGHT.to_owned()),
                is_hidden: true,
                ..Text::default()
            }),
            Some(("cover", rest)) if covers < MAX_COVERS => {
                covers += 1;
                cover(&mut texts[first_of_window..], rest);
            }
            Some(("window", rest)) => {
                (window, first_of_window) = (split_edges(rest).map(|it| it.0), texts.len());
            }
            _ => texts.extend(parse_text(line).map(|text| Text { window, ..text })),
        }
    }
    texts
}

fn parse_text(line: &str) -> Option<Text> {
    let ([left, top, right, bottom], text) = split_edges(line)?;
    Some(Text {
        text: text?.to_owned(),
        x: left.midpoint(right),
        y: top.midpoint(bottom),
        width: right - left,
        height: bottom - top,
        ..Text::default()
    })
}

fn cover(texts: &mut [Text], line: &str) {
    let (area, what) = split_edges(line).map_or((None, Some(line)), |it| (Some(it.0), it.1));
    let what: String = what.unwrap_or("something").chars().take(100).collect();
    for text in texts.iter_mut().filter(|text| !text.is_hidden) {
        if area.is_none_or(|area| text.lies_in(area)) {
            text.obstacle = Some(format!("covered by {what}"));
        }
    }
}

/// Four numbers, and what follows them.
fn split_edges(line: &str) -> Option<([i32; 4], Option<&str>)> {
    let mut words = line.splitn(5, ' ');
    let mut edge = || words.next()?.parse::<i16>().ok().map(i32::from);
    Some(([edge()?, edge()?, edge()?, edge()?], words.next()))
}

impl Text {
    fn lies_in(&self, [left, top, right, bottom]: [i32; 4]) -> bool {
        Rect::new(left, top, right, bottom).contains(self.x as f32, self.y as f32)
    }
}

impl Screen {
    /// What keeps a tap on the text from its window.
    fn obstacle(&self, component: &str, text: &Text) -> Option<String> {
        let is_own = |window: &Window| {
            window.component == component && (text.window.is_none() || window.frame == text.window)
        };
        let is_hit = |window: &&Window| window.touch_area.is_some_and(|area| text.lies_in(area));
        let hit = self.windows.iter().find(is_hit);
        if hit.is_some_and(is_own) {
            return None;
        }
        let is_untouchable = |it: &Window| it.kind != "activity" && it.touch_area.is_none();
        if self.windows.iter().any(|window| is_own(window) && is_untouchable(window)) {
            return Some("in a window that takes no touches".to_owned());
        }
        let Some(Window { kind, component, .. }) = hit else {
            return Some("outside its window's part of the screen".to_owned());
        };
        Some(match kind.as_str() {
            "activity" => format!("covered by the activity {component}"),
            "keyboard" => "covered by the keyboard".to_owned(),
            "overlay" => format!("covered by an overlay of {component}"),
            _ => format!("covered by a bar or panel of {component}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cover_holds_for_the_texts_before_it_in_its_window_and_area() {
        let answer = "window 0 0 99 20\n0 0 10 10 bar\nwindow 0 20 99 99\n0 20 10 30 under\n\
            50 20 60 30 beside\nhidden far\ncover 0 20 20 40 a popup\n0 20 10 30 over\nother line";
        let obstacles = |answer: &str| -> Vec<_> {
            let describe = |it: Text| format!("{}: {}", it.text, it.obstacle.unwrap_or_default());
            parse(answer).into_iter().map(describe).collect()
        };
        let far = "far: scrolled out of sight";
        let expected = ["bar: ", "under: covered by a popup", "beside: ", far, "over: "];
        assert_eq!(obstacles(answer), expected);
        assert_eq!(obstacles("1 2 3 4 a\ncover a dialog"), ["a: covered by a dialog"]);
    }
}
