//! Text in other scripts, from the machine's fonts to the screen.

use std::fs;
use std::path::Path;

use bindery_skip::skip;

use super::{Device, NOTE_LIST as LIST};
use crate::harness::System;

const ARABIC_FONT: &str = "/usr/share/fonts/truetype/noto/NotoSansArabic-Regular.ttf";
const EMOJI_FONT: &str = "/usr/share/fonts/truetype/noto/NotoColorEmoji.ttf";
const UNUSED_FONT: &str = "/usr/share/fonts/truetype/noto/NotoSansThai-Regular.ttf";

/// The system has only these three fonts, in a folder that no sandbox has by itself.
fn with_own_fonts(folder: &Path) -> Option<Device> {
    for font in [ARABIC_FONT, EMOJI_FONT, UNUSED_FONT].map(Path::new) {
        if fs::copy(font, folder.join(font.file_name().unwrap())).is_err() {
            skip("it needs fonts-noto-core and fonts-noto-color-emoji");
            return None;
        }
    }
    Some(Device(System::boot_with(&[&format!("fonts={}", folder.display())])))
}

fn open_folder() -> tempfile::TempDir {
    let everyone = std::os::unix::fs::PermissionsExt::from_mode(0o755);
    tempfile::Builder::new().permissions(everyone).tempdir().unwrap()
}

/// The names of the font files that a process has mapped, all of which must be shared.
fn mapped_fonts(pid: i32) -> Vec<String> {
    let maps = fs::read_to_string(format!("/proc/{pid}/maps")).unwrap();
    let fonts = maps.lines().filter(|line| line.ends_with(".ttf"));
    let fonts = fonts.inspect(|line| assert!(line.contains(" r--s "), "{line}"));
    let mut names: Vec<_> = fonts.map(|it| it.rsplit('/').next().unwrap().to_owned()).collect();
    names.sort();
    names
}

#[test]
fn an_app_maps_only_the_fonts_that_it_shows_and_mirrors_for_arabic() {
    let folder = open_folder();
    let Some(device) = with_own_fonts(folder.path()) else { return };
    device.install_notes_app();
    device.open_notes();
    device.add_note("Milk");
    let (x, _) = device.find(LIST, "Milk");
    let pid = device.pid_of("org.example.notes").unwrap();
    assert!(
        x < 640 && mapped_fonts(pid).is_empty() && mapped_fonts(device.daemon_pid()).is_empty()
    );

    device.add_note("حليب 🥛");
    device.ok(&["am", "config", "locale=ar"]);
    device.see(LIST, "حليب 🥛");
    assert!(device.find(LIST, "Milk").0.abs_diff(1280 - x) <= 2);
    assert_eq!(mapped_fonts(pid), ["NotoColorEmoji.ttf", "NotoSansArabic-Regular.ttf"]);
}

#[test]
fn a_toast_is_shaped_in_colour_and_a_title_starts_where_the_locale_does() {
    let folder = open_folder();
    let Some(device) = with_own_fonts(folder.path()) else { return };
    device.install_labelled("t.title", "Title", "MAIN", "LAUNCHER");
    device.start_activity("t.title/.Main");
    let title = || {
        device.wait_idle();
        let row = device.pixels().swap_remove(28);
        row.iter().position(|pixel| *pixel != row[640]).expect("no title is in the bar")
    };
    assert!((20..30).contains(&title()));
    device.ok(&["am", "config", "locale=ar"]);
    assert!((1150..1175).contains(&title()));

    device.ok(&["stand-in", "t.title/.Main", "toast", "🟥 مرحبا"]);
    let (frames, mut after) = (device.watch(), 0);
    let is_red = |pixel: &u32| pixel >> 16 > 0xe0 && pixel & 0xff < 0x50;
    let red_square = loop {
        after = frames.next_frame(after).expect("no emoji is in the toast").number;
        if let Some(x) = device.pixels()[648].iter().position(is_red) {
            break x;
        }
    };
    // It comes first in an Arabic text, so it is right of the word.
    assert!(red_square > 645, "{red_square}");
}

#[test]
fn doctor_says_what_to_install_for_a_locale_without_a_font() {
    let folder = open_folder();
    let Some(device) = with_own_fonts(folder.path()) else { return };
    for (locale, in_force, detail) in [
        ("de", true, "built in"),
        ("th", true, "Noto Sans Thai"),
        ("hi", false, "none for hi: install fonts-noto-core"),
        ("zh-TW", false, "none for zh-TW: install fonts-noto-cjk"),
    ] {
        device.ok(&["am", "config", &format!("locale={locale}")]);
        let font = &device.json(&["doctor", "--json"])["fonts"][0];
        assert!(
            font["in_force"] == in_force && font["detail"].as_str().unwrap().starts_with(detail),
            "{font}"
        );
    }
    assert!(device.ok(&["doctor"]).contains("yes  emoji            Noto Color Emoji"));
}
