//! Windows across real processes: apps fill their buffers, and the owner looks at the pixels.

mod clipboard;
mod costs;
mod covers;
mod failures;
mod input;
mod keyboards;
mod menus;
mod overlays;
mod panels;
mod picture;
mod sizes;
mod stacking;
mod toasts;

use std::cell::Cell;
use std::ops::Deref;

use bindery_binder::{CallOptions, Interface};
use bindery_proto::view::{DisplayProxy, FrameSourceProxy};
use serde_json::Value;

use self::picture::{Picture, Viewer};
use crate::harness::{PATIENCE, System, manifest};

/// Two packages with the same activities.
const ONE: &str = "org.one";
const TWO: &str = "org.two";

const ACTIVITIES: &str = r#"
    <activity android:name="test.windows.Paint"/>
    <activity android:name="test.windows.Plain" android:label="Plain"/>
    <activity android:name="test.windows.Turns" android:configChanges="orientation|screenSize"/>
    <activity android:name="test.windows.Glass" android:theme="@android:style/Theme.Translucent"/>
    <activity android:name="test.windows.Nosy" android:theme="@android:style/Theme.Translucent"/>
    <activity android:name="test.windows.Floating" android:theme="@android:style/Theme.Dialog"/>
    <activity android:name="test.windows.Immersive"
        android:theme="@android:style/Theme.NoTitleBar.Fullscreen"/>
    <activity android:name="test.windows.Field"/>
    <activity android:name="test.windows.Composes"/>
    <activity android:name="test.windows.Pans" android:windowSoftInputMode="stateHidden|adjustPan"/>
    <activity android:name="test.windows.Covered" android:windowSoftInputMode="adjustNothing"/>
    <activity android:name="test.windows.Fingers"/>
    <activity android:name="test.windows.Ticks"/>
    <service android:name="test.windows.Adder"/>
    <service android:name="test.windows.Clips"/>
    <service android:name="test.windows.Keys" android:exported="false">
        <intent-filter><action android:name="android.view.InputMethod"/></intent-filter>
    </service>"#;

/// They ask for these, and have none until a test grants it.
const PERMISSIONS: &str = r#"
    <uses-permission android:name="android.permission.SYSTEM_ALERT_WINDOW"/>
    <uses-permission android:name="android.permission.STATUS_BAR"/>
    <uses-permission android:name="bindery.permission.INPUT_METHOD"/>
    <application"#;

const RED: u32 = 0xffff_0000;
const GREEN: u32 = 0xff00_ff00;
const BLUE: u32 = 0xff00_00ff;
const WHITE: u32 = 0xffff_ffff;
const BLACK: u32 = 0xff00_0000;
/// What a tap leaves.
const MARK: u32 = 0xffff_ff00;
const DIALOG: u32 = 0xff00_ffff;
const BACKDROP: u32 = 0xffc9_d3e3;

const TITLE_HEIGHT: i32 = 56;

/// A system with both packages, and a screen of 480 by 320, which a debug build paints quickly.
struct Device {
    system: System,
    display: DisplayProxy,
    /// How many of the apps' lines [`Device::said`] has given.
    heard: Cell<usize>,
}

impl Deref for Device {
    type Target = System;

    fn deref(&self) -> &System {
        &self.system
    }
}

impl Device {
    fn boot() -> Self {
        Self::boot_with(&[])
    }

    /// A loaded machine misses the usual deadlines, so only those in `settings` are short.
    fn boot_with(settings: &[&str]) -> Self {
        let patient = ["deadline.activity-pause=60s", "deadline.activity-idle=60s"];
        let system = System::boot_with(&[&patient, settings].concat());
        for package in [ONE, TWO] {
            system.install_test_app(
                &manifest(package, ACTIVITIES).replace("<application", PERMISSIONS),
            );
        }
        let display: DisplayProxy = system.service(DisplayProxy::SERVICE_NAME);
        display.set_size(480, 320).unwrap();
        Self { system, display, heard: Cell::new(0) }
    }

    /// A device that shows `Paint` of the first package in red, and has nothing more to say.
    fn red() -> Self {
        let device = Self::boot();
        device.open(ONE, "Paint", RED);
        device.said();
        device
    }

    /// Returns once the activity is idle, whatever the others do.
    fn start(&self, package: &str, class: &str, color: u32) {
        let name = format!("{package}/test.windows.{class}");
        let color = color.cast_signed().to_string();
        self.ok(&["am", "start", "-W", "-n", &name, "--ei", "color", &color]);
    }

    fn open(&self, package: &str, class: &str, color: u32) {
        self.start(package, class, color);
        self.wait_idle();
    }

    /// Runs `bindery` with the words of `line`, and waits until the system is idle.
    #[track_caller]
    fn act(&self, line: &str) {
        self.ok(&line.split(' ').collect::<Vec<_>>());
        self.wait_idle();
    }

    /// What the apps have logged since the last time.
    fn said(&self) -> Vec<String> {
        let all = self.log().into_iter().filter(|line| line.tag == "Paint");
        let new: Vec<String> = all.skip(self.heard.get()).map(|line| line.message).collect();
        self.heard.set(self.heard.get() + new.len());
        new
    }

    fn watch(&self) -> FrameSourceProxy {
        self.display.watch().unwrap().with_options(CallOptions::new().timeout(PATIENCE))
    }

    fn viewer(&self) -> Viewer {
        Viewer::new(self.watch())
    }

    fn screen(&self) -> Picture {
        self.viewer().next()
    }

    fn dump(&self) -> Value {
        self.json(&["dumpsys", "window", "--json"])
    }

    fn grant(&self, package: &str, permission: &str) {
        self.act(&format!("pm grant {package} {permission}"));
    }

    /// Those of the windows on the screen, top first.
    fn types(&self) -> Vec<String> {
        let dump = self.dump();
        let windows = dump["windows"].as_array().unwrap();
        windows.iter().map(|window| window["type"].as_str().unwrap().to_owned()).collect()
    }

    /// Those of the activity in front, bottom first.
    fn layers(&self) -> Vec<Value> {
        self.dump()["windows"][0]["layers"].as_array().unwrap().clone()
    }

    /// Taps the middle of a rectangle of the dump.
    fn tap_on(&self, bounds: &Value) {
        let middle =
            |low: usize| (bounds[low].as_i64().unwrap() + bounds[low + 2].as_i64().unwrap()) / 2;
        self.act(&format!("input tap {} {}", middle(0), middle(1)));
    }

    fn has_called(&self, callback: &str) -> bool {
        self.lifecycle_with_windows().iter().any(|it| it.short() == callback)
    }
}
