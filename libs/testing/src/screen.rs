//! Reads an activity's screen by its texts, and works it by taps and keys.

use std::fmt::{self, Write};
use std::time::{Duration, Instant};

use bindery_binder::{CallOptions, Interface};
use bindery_proto::ComponentName;
use bindery_proto::view::DisplayProxy;
use serde_json::Value;

use crate::target::Miss;
use crate::{PATIENCE, System, Target};

/// How many of a window's texts a failure lists.
const MAX_LISTED: usize = 80;

/// A text that an activity shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScreenText {
    /// What it says.
    pub text: String,
    /// Of its middle, in pixels from the screen's left.
    pub x: i32,
    /// Of its middle, in pixels from the screen's top.
    pub y: i32,
    /// Of the part that is in sight, in pixels.
    pub width: i32,
    /// Of the part that is in sight, in pixels.
    pub height: i32,
    /// Why a tap would not reach it, such as `covered by a dialog`.
    pub obstacle: Option<String>,
}

impl ScreenText {
    fn parse_all(json: &str) -> Option<Vec<Self>> {
        let parse = |entry: &Value| {
            let number = |key| entry[key].as_i64()?.try_into().ok();
            Some(Self {
                text: entry["text"].as_str()?.to_owned(),
                x: number("x")?,
                y: number("y")?,
                width: number("width")?,
                height: number("height")?,
                obstacle: entry["obstacle"].as_str().map(str::to_owned),
            })
        };
        serde_json::from_str::<Vec<Value>>(json).ok()?.iter().map(parse).collect()
    }

    pub(crate) fn is_in_sight(&self) -> bool {
        self.obstacle.is_none() || self.width > 0
    }
}

impl fmt::Display for ScreenText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.text)?;
        if self.is_in_sight() {
            write!(f, " at {},{}", self.x, self.y)?;
        }
        self.obstacle.iter().try_for_each(|obstacle| write!(f, ", {obstacle}"))
    }
}

/// The screen. An `activity` is written `pkg/.Class`, and a `text` must match whole.
impl System {
    /// What the activity shows once the system is idle, in the order of painting.
    #[track_caller]
    pub fn screen_texts(&self, activity: &str) -> Vec<String> {
        self.wait_idle();
        let dump = self.ok(&["dumpsys", "view", activity, "--json"]);
        let texts = ScreenText::parse_all(&dump).expect("a list of texts");
        texts.into_iter().map(|it| it.text).collect()
    }

    /// Waits until the activity shows `text`. Of several alike, it gives the one painted last.
    #[track_caller]
    pub fn wait_for_text(&self, activity: &str, text: &str) -> ScreenText {
        let is_wanted = |shown: &ScreenText| shown.text == text;
        let what = format!("{text:?}");
        let texts = self.wait_for_screen(activity, &what, |texts| texts.iter().any(is_wanted));
        texts.into_iter().rfind(is_wanted).expect("the text that was waited for")
    }

    /// All that the activity shows, once that satisfies `done`. `what` names it in a failure.
    #[track_caller]
    pub fn wait_for_screen(
        &self,
        activity: &str,
        what: &str,
        done: impl Fn(&[ScreenText]) -> bool,
    ) -> Vec<ScreenText> {
        let shown = self.at_each_frame(PATIENCE, || {
            // It fails until the activity has an instance. An earlier command has no `--all`.
            let dump = self.run(&["dumpsys", "view", activity, "--json"]);
            let texts = ScreenText::parse_all(&dump.stdout).unwrap_or_default();
            done(&texts).then_some(texts)
        });
        match shown {
            Some(texts) => texts,
            None => panic!("{activity} does not show {what}.\n{}", self.describe_screen(activity)),
        }
    }

    /// Taps `text` once the activity shows it, and [waits](Self::wait_idle) for all that follows.
    /// It fails if a finger could tap several such texts, or none. [`Self::tap_on`] can choose.
    #[track_caller]
    pub fn tap_text(&self, activity: &str, text: &str) {
        self.tap_on(activity, Target::text(text));
    }

    /// The same for a text that is one of several.
    #[track_caller]
    pub fn tap_on(&self, activity: &str, target: Target) {
        match self.locate(activity, target) {
            Ok(ScreenText { x, y, .. }) => {
                self.ok(&["input", "tap", &x.to_string(), &y.to_string()])
            }
            Err(message) => panic!("{message}"),
        };
        self.wait_idle();
    }

    /// What [`Self::tap_on`] would tap, or else the message with which it would fail.
    #[track_caller]
    pub fn locate(&self, activity: &str, target: Target) -> Result<ScreenText, String> {
        let look = || target.pick(&self.all_texts(activity)).cloned();
        let is_there = |outcome: &Result<_, _>| !matches!(outcome, Err(Miss::Absent(_)));
        let mut has_waited = false;
        self.wait_idle();
        let found = self.at_each_frame(target.patience, || {
            // What has brought the text may still be moving windows.
            if std::mem::replace(&mut has_waited, true) {
                is_there(&look()).then(|| self.wait_idle())?;
            }
            Some(look()).filter(is_there)
        });
        found.unwrap_or_else(look).map_err(|(Miss::Absent(why) | Miss::Unsafe(why))| {
            format!("Cannot tap {target} in {activity}: {why}.\n{}", self.describe_screen(activity))
        })
    }

    /// Presses a key such as `BACK`, and [waits](Self::wait_idle) for all that follows.
    #[track_caller]
    pub fn press_key(&self, key: &str) {
        self.wait_idle();
        self.ok(&["input", "keyevent", key]);
        self.wait_idle();
    }

    /// Calls `look` now and after each change of the screen, until it gives something.
    #[track_caller]
    fn at_each_frame<T>(
        &self,
        patience: Duration,
        mut look: impl FnMut() -> Option<T>,
    ) -> Option<T> {
        let display: DisplayProxy = self.service(DisplayProxy::SERVICE_NAME);
        let frames = display.watch().expect("a running system");
        let (began, mut after, mut left) = (Instant::now(), 0, PATIENCE);
        while !left.is_zero() {
            after = frames
                .with_options(CallOptions::new().timeout(left))
                .next_frame(after)
                .ok()?
                .number;
            if let Some(found) = look() {
                return Some(found);
            }
            left = patience.saturating_sub(began.elapsed());
        }
        None
    }

    /// Also those out of sight. There are none until the component has an instance.
    #[track_caller]
    fn all_texts(&self, component: &str) -> Vec<ScreenText> {
        let dump = self.run(&["dumpsys", "view", component, "--all", "--json"]);
        ScreenText::parse_all(&dump.stdout).unwrap_or_default()
    }

    /// Every window's texts, for a failure.
    #[track_caller]
    fn describe_screen(&self, wanted: &str) -> String {
        let dump = self.json(&["dumpsys", "window", "--json"]);
        let windows = dump["windows"].as_array().into_iter().flatten();
        let windows = windows.filter(|window| window["type"] != "toast");
        let mut components: Vec<_> = windows.filter_map(|it| it["component"].as_str()).collect();
        components.dedup();
        let mut report = String::new();
        let wanted = wanted.parse::<ComponentName>().map_or(wanted.to_owned(), |it| it.to_string());
        if !components.contains(&wanted.as_str()) {
            report = format!("{wanted} is not on the screen. ");
        }
        report += if components.is_empty() { "The screen is empty." } else { "The screen shows:" };
        for component in components {
            let mut texts = self.all_texts(component);
            texts.sort_by_key(|it| !it.is_in_sight());
            let _ = write!(report, "\n  {component}");
            for text in texts.iter().take(MAX_LISTED) {
                let _ = write!(report, "\n    {text}");
            }
            if texts.len() > MAX_LISTED {
                let _ = write!(report, "\n    and {} more", texts.len() - MAX_LISTED);
            }
        }
        report
    }
}
