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
fn a_title_bar_is_shaped_in_colour_and_starts_where_the_locale_does() {
    let folder = open_folder();
    let Some(device) = with_own_fonts(folder.path()) else { return };
    device.install_labelled("t.title", "🟥 مرحبا", "MAIN", "LAUNCHER");
    device.start_activity("t.title/.Main");
    let red_square = || {
        device.wait_idle();
        let is_red = |pixel: &u32| pixel >> 16 > 0xe0 && pixel & 0xff < 0x50;
        device.pixels()[28].iter().position(is_red).expect("no emoji is in the title")
    };
    // It comes first in an Arabic text, so it is right of the word.
    assert!((60..120).contains(&red_square()));
    device.ok(&["am", "config", "locale=ar"]);
    assert!((1230..1260).contains(&red_square()));
}
