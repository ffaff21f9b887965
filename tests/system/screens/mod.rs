//! The screens that come with Bindery, read by their texts and worked by taps and keys.

mod chooser;
mod fonts;
mod images;
mod keyboard;
mod languages;
mod launcher;
mod notes;
mod permissions;
mod stand_in;
mod status_bar;
mod tapping;
mod viewer;
mod wayland;
mod x_server;

use std::ops::Deref;

use bindery_binder::{CallOptions, Interface};
use bindery_proto::view::{DisplayProxy, FrameSourceProxy, InputEvent, MotionAction};
use bindery_testing::ScreenText;

use crate::harness::{PATIENCE, System, manifest};

const HOME: &str = "bindery.launcher/.Home";
const NOTE_LIST: &str = "org.example.notes/.NoteList";
const NOTE_EDITOR: &str = "org.example.notes/.NoteEditor";
const NOTES_URI: &str = "content://org.example.notes/notes";

/// A system whose screen is looked at.
struct Device(System);

impl Deref for Device {
    type Target = System;

    fn deref(&self) -> &System {
        &self.0
    }
}

impl Device {
    fn boot() -> Self {
        Self(System::boot())
    }

    fn with_launcher() -> Self {
        Self::with_system_apps(&["--launcher"])
    }

    fn with_system_apps(flags: &[&str]) -> Self {
        let device = Self::boot();
        let installed = device.run(&[&["pm", "install"], flags].concat());
        assert_eq!((&*installed.stdout, &*installed.stderr), ("Success\n", ""));
        device
    }

    fn with_notes() -> Self {
        let device = Self::boot();
        device.install_notes_app();
        device
    }

    /// A stand-in whose activity `.Main` has this label and an intent filter.
    fn install_labelled(&self, package: &str, label: &str, action: &str, category: &str) {
        let activity = format!(
            r#"<activity android:name=".Main" android:exported="true" android:label="{label}">
                 <intent-filter>
                   <action android:name="android.intent.action.{action}"/>
                   <category android:name="android.intent.category.{category}"/>
                   <category android:name="android.intent.category.DEFAULT"/>
                 </intent-filter>
               </activity>"#
        );
        self.install_stand_in(&manifest(package, &activity));
    }

    /// Gives all that the activity shows, once `text` is among it.
    #[track_caller]
    fn see(&self, activity: &str, text: &str) -> Vec<String> {
        let texts = self.wait_for_screen(activity, text, |texts| count(texts, text) > 0);
        texts.into_iter().map(|it| it.text).collect()
    }

    /// Waits until the activity shows something, and `text` that often.
    #[track_caller]
    fn see_times(&self, activity: &str, text: &str, times: usize) {
        let what = format!("{text} {times} times");
        self.wait_for_screen(activity, &what, |texts| {
            !texts.is_empty() && count(texts, text) == times
        });
    }

    /// The middle of the text, once the system is idle.
    #[track_caller]
    fn find(&self, activity: &str, text: &str) -> (i32, i32) {
        self.wait_idle();
        let ScreenText { x, y, .. } = self.wait_for_text(activity, text);
        (x, y)
    }

    /// The activities of each task: front to back, and bottom to top.
    fn tasks(&self) -> Vec<String> {
        self.wait_idle();
        let tasks = self.json(&["dumpsys", "activity", "activities", "--json"]);
        let names = |task: &serde_json::Value| {
            let activities = task["activities"].as_array().unwrap().iter();
            let names = activities.map(|it| it["component"].as_str().unwrap());
            names.map(|name| name.split_once('/').unwrap().1).collect::<Vec<_>>().join(" ")
        };
        tasks.as_array().unwrap().iter().map(names).collect()
    }

    /// Waits until the screen has that many windows of a type, as `dumpsys window` calls it.
    #[track_caller]
    fn see_windows(&self, kind: &str, wanted: usize) {
        let (frames, mut after) = (self.watch(), 0);
        loop {
            let frame = frames.next_frame(after);
            let dump = self.json(&["dumpsys", "window", "--json"]);
            let windows = dump["windows"].as_array().unwrap().iter();
            if windows.filter(|it| it["type"] == kind && it["visible"] != false).count() == wanted {
                return;
            }
            after = frame.unwrap_or_else(|_| panic!("not {wanted} of {kind}: {dump:#}")).number;
        }
    }

    fn touch(&self, action: MotionAction, (x, y): (i32, i32), waits: bool) {
        let display: DisplayProxy = self.service(DisplayProxy::SERVICE_NAME);
        let event = InputEvent::motion(action, x as f32, y as f32);
        assert!(display.inject_input(&event, waits).unwrap());
    }

    /// The screen's rows, as `0xRRGGBB`.
    fn pixels(&self) -> Vec<Vec<u32>> {
        let frame = self.watch().next_frame(0).unwrap();
        let mut bytes = vec![0; 4 * usize::try_from(frame.width * frame.height).unwrap()];
        frame.pixels.read_at(0, &mut bytes).unwrap();
        bytes.chunks(4 * usize::try_from(frame.width).unwrap()).map(colors).collect()
    }

    fn watch(&self) -> FrameSourceProxy {
        let display: DisplayProxy = self.service(DisplayProxy::SERVICE_NAME);
        display.watch().unwrap().with_options(CallOptions::new().timeout(PATIENCE))
    }
}

fn count(texts: &[ScreenText], wanted: &str) -> usize {
    texts.iter().filter(|it| it.text == wanted).count()
}

fn colors(row: &[u8]) -> Vec<u32> {
    row.as_chunks().0.iter().map(|bytes| u32::from_ne_bytes(*bytes) & 0x00ff_ffff).collect()
}
