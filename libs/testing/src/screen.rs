//! Reads an activity's screen by its texts, and works it by taps and keys.

use std::time::Instant;

use bindery_binder::{CallOptions, Interface};
use bindery_proto::view::DisplayProxy;
use serde_json::Value;

use crate::{PATIENCE, System};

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
}

impl ScreenText {
    fn parse_all(json: &str) -> Option<Vec<Self>> {
        let parse = |entry: &Value| {
            let number = |key| entry[key].as_i64()?.try_into().ok();
            Some(Self {
                text: entry["text"].as_str()?.to_owned(),
                x: number("x")?,
                y: number("y")?,
            })
        };
        serde_json::from_str::<Vec<Value>>(json).ok()?.iter().map(parse).collect()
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
        let texts = self.wait_for_screen(activity, text, |texts| texts.iter().any(is_wanted));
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
        let display: DisplayProxy = self.service(DisplayProxy::SERVICE_NAME);
        let frames = display.watch().expect("a running system");
        let (began, mut after, mut texts) = (Instant::now(), 0, Vec::new());
        loop {
            let left = PATIENCE.saturating_sub(began.elapsed());
            after = match frames.with_options(CallOptions::new().timeout(left)).next_frame(after) {
                Ok(frame) if !left.is_zero() => frame.number,
                Ok(_) => panic!("{activity} does not show {what}: {texts:#?}"),
                Err(error) => panic!("{activity} does not show {what} ({error}): {texts:#?}"),
            };
            // It fails until the activity has an instance.
            let dump = self.run(&["dumpsys", "view", activity, "--json"]);
            texts = ScreenText::parse_all(&dump.stdout).unwrap_or_default();
            if done(&texts) {
                return texts;
            }
        }
    }

    /// Taps `text` once the activity shows it, and [waits](Self::wait_idle) for all that follows.
    #[track_caller]
    pub fn tap_text(&self, activity: &str, text: &str) {
        self.wait_idle();
        let ScreenText { x, y, .. } = self.wait_for_text(activity, text);
        self.ok(&["input", "tap", &x.to_string(), &y.to_string()]);
        self.wait_idle();
    }

    /// Presses a key such as `BACK`, and [waits](Self::wait_idle) for all that follows.
    #[track_caller]
    pub fn press_key(&self, key: &str) {
        self.wait_idle();
        self.ok(&["input", "keyevent", key]);
        self.wait_idle();
    }
}
