//! An app's images on its own screen, and its icon on the system's.

use std::fs;

use bindery_testing::Screenshot;
use tempfile::TempDir;

use super::{Device, HOME};
use crate::harness::{example, manifest_with};

const GALLERY: &str = "org.a/.Gallery";
const RED: u32 = 0xff_0000;
const GREEN: u32 = 0x00_ff00;
const BLUE: u32 = 0x00_00ff;
const PINK: u32 = 0xff_00ff;

/// Its pixels take the colours by turns.
fn png(side: u32, colors: &[u32]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, side, side);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().unwrap();
    let pixels = colors.iter().cycle().take((side * side) as usize);
    let data: Vec<_> = pixels.flat_map(|color| color.to_be_bytes().into_iter().skip(1)).collect();
    // With no colours it is a header alone.
    let _ = writer.write_image_data(&data);
    drop(writer);
    bytes
}

fn square(color: &str) -> Vec<u8> {
    let text = format!(
        r#"<vector xmlns:android="http://schemas.android.com/apk/res/android" android:width="24dp"
             android:height="24dp" android:viewportWidth="1" android:viewportHeight="1">
             <path android:fillColor="{color}" android:pathData="M0,0H1V1H0z"/>
           </vector>"#
    );
    text.into()
}

fn count(screen: &Screenshot, color: u32) -> usize {
    let all = screen.bounds();
    let row = |y| (0..all.right).filter(|x| screen.pixel(*x, y) == color).count();
    (0..all.bottom).map(row).sum()
}

impl Device {
    fn install_with_files(&self, manifest: &str, files: &[(&str, Vec<u8>)]) {
        let project = TempDir::new_in(self.scratch()).unwrap();
        for (path, bytes) in files {
            let path = project.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, bytes).unwrap();
        }
        fs::write(project.path().join("AndroidManifest.xml"), manifest).unwrap();
        self.0.install_app(project.path(), example("image-apps"));
    }

    fn install_gallery(&self) {
        let ink = |color| format!(r#"<resources><color name="ink">{color}</color></resources>"#);
        let manifest = manifest_with(
            "org.a",
            r#"<uses-permission android:name="android.permission.POST_NOTIFICATIONS"/>"#,
            r#"<activity android:name=".Gallery"/><activity android:name=".Plain"/>"#,
        );
        self.install_with_files(
            &manifest.replace("<application", r#"<application android:icon="@drawable/dot""#),
            &[
                ("res/drawable-mdpi/dot.png", png(10, &[RED])),
                ("res/drawable-xxhdpi/dot.png", png(30, &[BLUE])),
                ("res/drawable/square.xml", square("@color/ink")),
                ("res/drawable/huge.png", png(30_000, &[])),
                ("res/values/colors.xml", ink("#0f0").into()),
                ("res/values-night/colors.xml", ink("#f0f").into()),
                ("assets/stripes.png", png(8, &[0x12_3456, 0x65_4321])),
            ],
        );
        self.ok(&["pm", "grant", "org.a", "android.permission.POST_NOTIFICATIONS"]);
    }
}

#[test]
fn images_follow_the_configuration_and_lie_on_whole_pixels() {
    let device = Device::boot();
    device.ok(&["wm", "size", "480x240"]);
    device.install_gallery();
    device.start_activity("org.a/.Plain");
    assert_eq!(count(&device.screenshot(), RED), 6 * 10);

    device.start_activity(GALLERY);
    let counts = || {
        let screen = device.screenshot();
        [RED, BLUE, GREEN, PINK, 0x12_3456].map(|color| count(&screen, color))
    };
    assert_eq!(counts(), [10 * 10, 0, 20 * 20, 0, 32]);
    device.wait_for_log("res/drawable/huge.png: it is 30000x30000");
    device.ok(&["am", "config", "density=240", "uiMode=night"]);
    assert_eq!(counts(), [0, 15 * 15, 0, 30 * 30, 32]);

    device.tap_text(GALLERY, "Ring");
    assert!(device.ok(&["dumpsys", "notification"]).contains("@drawable/square"));
}

impl Device {
    /// An app whose activity is in the launcher, can VIEW, and has its own icon.
    fn install_with_icon(&self, package: &str, label: &str, file: (&str, Vec<u8>)) {
        let activity = format!(
            r#"<activity android:name=".Gallery" android:exported="true" android:label="{label}"
                   android:icon="@drawable/icon">
                 <intent-filter>
                   <action android:name="android.intent.action.MAIN"/>
                   <action android:name="android.intent.action.VIEW"/>
                   <category android:name="android.intent.category.LAUNCHER"/>
                   <category android:name="android.intent.category.DEFAULT"/>
                 </intent-filter>
               </activity>"#
        );
        self.install_with_files(&manifest_with(package, "", &activity), &[file]);
    }

    /// Icons may come a frame after the texts.
    #[track_caller]
    fn see_pixels(&self, activity: &str, color: u32, pixels: usize) {
        let what = format!("{pixels} pixels of #{color:06x}");
        self.wait_for_screen(activity, &what, |_| count(&self.screenshot(), color) == pixels);
    }
}

#[test]
fn the_launcher_shows_good_icons_beside_badges_for_bad_ones() {
    let device = Device::with_launcher();
    device.ok(&["wm", "size", "520x420"]);
    let far = String::from_utf8(square("#f00")).unwrap().replace("H1V1", "A1e300,1 0 1 0 1,1");
    device.install_with_icon("org.huge", "Huge", ("res/drawable/icon.png", png(30_000, &[])));
    device.install_with_icon("org.cut", "Cut", ("res/drawable/icon.png", png(48, &[])));
    device.install_with_icon("org.far", "Far", ("res/drawable/icon.xml", far.into()));
    device.install_with_icon("org.good", "Good", ("res/drawable/icon.xml", square("#0f0")));
    device.see_pixels(HOME, GREEN, 64 * 64);
    for letter in ["H", "C", "F"] {
        device.see(HOME, letter);
    }
    assert!(!device.screen_texts(HOME).contains(&"G".into()));
    device.wait_for_log("org.huge: res/drawable/icon.png: it is 30000x30000");

    device.install_with_icon("org.good", "Good", ("res/drawable/icon.png", png(48, &[BLUE])));
    device.see_pixels(HOME, BLUE, 64 * 64);
    device.tap_text(HOME, "Good");
    device.press_key("HOME");
    device.see_pixels(HOME, BLUE, 64 * 64 + 40 * 40);

    device.ok(&["wm", "size", "520x600"]);
    device.install_app("org.caller", "Caller");
    device.start_activity("org.caller/.Main");
    device.ok(&[
        "stand-in",
        "org.caller/.Main",
        "start-activity",
        "-a",
        "android.intent.action.VIEW",
    ]);
    device.see_pixels("bindery.launcher/.Chooser", BLUE, 40 * 40);
}

#[test]
fn a_notification_shows_its_own_icon_or_else_its_apps() {
    const BAR: &str = "bindery.statusbar/.StatusBar";
    let device = Device::with_system_apps(&["--status-bar"]);
    device.ok(&["wm", "size", "480x480"]);
    device.install_gallery();
    device.start_activity(GALLERY);
    device.tap_text(GALLERY, "Ring");
    device.press_key("BACK");
    device.see_pixels(BAR, RED, 24 * 24);

    // The small icon is a square in the colour of text, and has no letter.
    let texts = device.screen_texts(BAR);
    assert!(!texts.iter().any(|text| ["O", "+1"].contains(&text.as_str())), "{texts:?}");
    let screen = device.screenshot();
    let left = (0..480).find(|x| screen.pixel(*x, 24) == RED).unwrap();
    let strip: Vec<_> = (left - 31..left).map(|x| screen.pixel(x, 24)).collect();
    let (paper, ink) = (strip[0], strip[1]);
    assert_eq!(strip, [&[paper][..], &[ink; 24], &[paper; 6]].concat());
    assert!(ink != paper && ink != GREEN, "{ink:x}");

    device.tap_text(BAR, "Notifications");
    device.see_pixels(BAR, RED, 2 * 24 * 24);
}
