//! A whole device in a virtual machine: its picture and its input go through the kernel's drivers
//! and QEMU's hardware.

mod faults;
mod qemu;
mod rig;
mod sys;
mod touch_panel;

use std::time::Duration;
use std::{fs, thread};

use bindery_proto::view::{DisplayProxy, Rotation};

use self::rig::{Device, OUTPUT, PANEL, wait_for_file};
use self::touch_panel::TouchPanel;
use crate::harness::{eventually, manifest};

const HOME: &str = "bindery.launcher/.Home";
const STAND_IN: &str = "org.words/.Main";
const STAND_IN_ACTIVITY: &str = r#"
    <activity android:name=".Main" android:exported="true" android:label="Words">
      <intent-filter>
        <action android:name="android.intent.action.MAIN"/>
        <category android:name="android.intent.category.LAUNCHER"/>
      </intent-filter>
    </activity>"#;
const PAINT: &str = "org.paint/test.windows.Turns";
const PAINT_ACTIVITY: &str = r#"<activity android:name="test.windows.Turns"
    android:configChanges="orientation|screenSize"/>
    <activity android:name="test.windows.Fingers"/>"#;
const KEYBOARD: &str = "bindery.keyboard/.Keyboard";
const BLUE: u32 = 0x00_00ff;
/// What a tap leaves in it.
const MARK: u32 = 0xff_ff00;
/// A stand-in for a panel's, which no virtual card has.
const BACKLIGHT: &str = "/tmp/backlight";

#[test]
fn a_device_works_with_virtio_gpu() {
    qemu::machine("virtio-gpu-pci,xres=640,yres=480", "virtio_gpu").run(|| {
        let mut device = Device::unbooted();
        use_the_device(&mut device);
        device.follow_the_monitor();
        device.shut_down_with_the_driver_killed();
        device.check_that_the_console_is_back();

        device.blank_when_idle();
        device.system.shutdown();
        device.check_that_the_console_is_back();
    });
}

#[test]
fn a_device_works_with_bochs() {
    qemu::machine("bochs-display,xres=640,yres=480", "bochs").run(|| {
        faults::each_fault_is_named();
        let mut device = Device::unbooted();
        use_the_device(&mut device);
        device.kill_the_daemon();
        device.check_that_the_console_is_back();
        wait_for_file(&format!("{BACKLIGHT}/brightness"), "120");
    });
}

fn use_the_device(device: &mut Device) {
    fs::create_dir(BACKLIGHT).unwrap();
    for (file, level) in [("max_brightness", "200"), ("brightness", "120")] {
        fs::write(format!("{BACKLIGHT}/{file}"), level).unwrap();
    }
    device.boot(&[&format!("display.backlight={BACKLIGHT}")]);
    device.ok(&["pm", "install", "--launcher", "--keyboard"]);
    device.install_stand_in(&manifest("org.words", STAND_IN_ACTIVITY));
    device.install_test_app(&manifest("org.paint", PAINT_ACTIVITY));
    device.open_an_app_from_the_launcher();
    device.type_a_word();
    device.touch_with_two_fingers();

    let color = (0xff00_0000 | BLUE).cast_signed().to_string();
    device.ok(&["am", "start", "-W", "-n", PAINT, "--ei", "color", &color]);
    device.tap_in_every_rotation();
    device.the_console_keeps_away();
    device.a_killed_driver_comes_back_unnoticed();
    device.a_still_screen_wakes_no_driver();
    device.dim_and_sleep();
}

impl Device {
    fn display(&self) -> DisplayProxy {
        self.service(DisplayProxy::SERVICE_NAME)
    }

    fn tap_on(&self, activity: &str, text: &str) {
        let text = self.wait_for_text(activity, text);
        self.tap((text.x.try_into().unwrap(), text.y.try_into().unwrap()));
    }

    fn open_an_app_from_the_launcher(&self) {
        self.wait_for_text(HOME, "Words");
        // Nothing has been touched, so there is no cursor and every pixel counts.
        assert!(!self.check_picture().is_black());
        self.tap_on(HOME, "Words");
        self.wait_for_text(STAND_IN, "Resumed");
    }

    fn type_a_word(&self) {
        self.ok(&["stand-in", STAND_IN, "show-keyboard"]);
        let keys = self.wait_for_screen(KEYBOARD, "letters", |keys| keys.len() > 26);
        self.wait_idle();
        for letter in ["d", "r", "m"] {
            let key = keys.iter().find(|key| key.text == letter).unwrap();
            self.tap((key.x.try_into().unwrap(), key.y.try_into().unwrap()));
        }
        self.wait_for_screen(STAND_IN, "drm", |all| all.iter().any(|it| it.text.ends_with("drm")));
        self.check_picture();
        self.qemu.press(&["shift", "k"]);
        self.wait_for_screen(STAND_IN, "drmK", |all| {
            all.iter().any(|it| it.text.ends_with("drmK"))
        });
    }

    fn touch_with_two_fingers(&self) {
        self.start_activity("org.paint/test.windows.Fingers");
        let panel = TouchPanel::plug();
        self.wait_for_log(touch_panel::NAME);
        panel.press(0, (100, 156));
        panel.press(1, (400, 356));
        panel.lift(0);
        panel.lift(1);
        self.wait_for_log("UP(1)");

        // The title bar takes 56 rows.
        let heard = self.log().into_iter().filter(|line| line.tag == "Paint");
        let heard: Vec<_> =
            heard.map(|line| line.message.split(" after").next().unwrap().to_owned()).collect();
        let (first, second) = ("0:100,100", "1:400,300");
        let expected = [
            format!("DOWN(0) {first}"),
            format!("POINTER_DOWN(1) {first} {second}"),
            format!("POINTER_UP(0) {first} {second}"),
            format!("UP(1) {second}"),
        ];
        assert_eq!(heard, expected);
    }

    /// The app marks the place of each tap, and the mark must show under the finger.
    fn tap_in_every_rotation(&self) {
        let (width, height) = PANEL;
        for (rotation, top_edge, (x, y)) in [
            (Rotation::DEGREES_90, (width - 1, height / 2), (200, 130)),
            (Rotation::DEGREES_180, (width / 2, height - 1), (240, 170)),
            (Rotation::DEGREES_270, (0, height / 2), (280, 210)),
            (Rotation::DEGREES_0, (width / 2, 0), (420, 330)),
        ] {
            self.display().set_rotation(rotation).unwrap();
            self.wait_idle();
            let bottom_edge = (width - 1 - top_edge.0, height - 1 - top_edge.1);
            self.wait_for_panel("the bars are at the top", |panel| {
                panel.at(top_edge) != BLUE && panel.at(bottom_edge) == BLUE
            });

            self.tap((x, y));
            // The mark of 2 by 2 pixels lies under the cursor until that moves on.
            self.tap((width / 2, height / 2));
            self.wait_for_panel("the mark is where the tap was", |panel| panel.at((x, y)) == MARK);
        }
        self.check_picture();
    }

    fn a_still_screen_wakes_no_driver(&self) {
        let threads = format!("/proc/{}/task", self.driver().pid);
        let switches = || -> Vec<String> {
            let threads = fs::read_dir(&threads).unwrap().flatten();
            let statuses = threads.flat_map(|it| fs::read_to_string(it.path().join("status")));
            statuses
                .map(|it| it.lines().filter(|it| it.contains("ctxt_switches")).collect())
                .collect()
        };
        eventually(|| {
            let before = switches();
            thread::sleep(Duration::from_secs(1));
            if switches() == before { Ok(()) } else { Err(format!("it runs on: {before:?}")) }
        });
    }

    fn dim_and_sleep(&self) {
        let (level, output) = (format!("{BACKLIGHT}/brightness"), format!("{OUTPUT}/enabled"));
        wait_for_file(&level, "200");
        self.display().set_brightness(25).unwrap();
        wait_for_file(&level, "50");
        self.press_key("SLEEP");
        wait_for_file(&level, "0");
        wait_for_file(&output, "disabled");
        self.press_key("WAKEUP");
        wait_for_file(&level, "50");
        wait_for_file(&output, "enabled");
        self.check_picture();
    }

    fn follow_the_monitor(&self) {
        self.clear_logs();
        self.plug_monitor(false);
        self.wait_for_log("No monitor is connected");
        self.plug_monitor(true);
        self.wait_for_log("Showing the screen on Virtual-1");
        self.check_picture();
    }

    /// It also boots without a monitor, and in another mode than the preferred one.
    fn blank_when_idle(&mut self) {
        self.plug_monitor(false);
        self.boot(&["display.blank-after=2s", "display.mode=800x600"]);
        self.wait_for_log("No monitor is connected");
        self.plug_monitor(true);
        self.wait_for_log("Showing the screen on Virtual-1 at 800x600");
        self.ok(&["am", "start", "-n", PAINT]);
        wait_for_file(&format!("{OUTPUT}/enabled"), "disabled");
        self.wait_idle();
        assert_eq!(self.display().get_info().unwrap().width, 800);

        self.clear_logs();
        self.tap((320, 240));
        self.wait_for_callback("Turns.onResume");
        self.wait_for_callback("Turns.onStop");
        let heard: Vec<_> = self.log().into_iter().map(|line| line.message).collect();
        assert!(
            !heard.iter().any(|it| it.starts_with("DOWN") || it.starts_with("UP")),
            "{heard:?}"
        );
    }
}
