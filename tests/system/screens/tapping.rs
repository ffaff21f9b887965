//! What a test is told when its tap could go wrong, and how it chooses among texts.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use bindery_testing::{Comparison, Rect, Target};

use super::{Device, HOME, NOTE_EDITOR as EDITOR, NOTE_LIST as LIST};

impl Device {
    #[track_caller]
    fn refusal(&self, activity: &str, target: Target) -> String {
        self.locate(activity, target.within(Duration::ZERO)).unwrap_err()
    }
}

#[test]
fn several_matches_are_listed_and_can_be_told_apart() {
    let device = Device::with_launcher();
    for (package, label) in [("org.a", "First"), ("org.b", "Second"), ("org.c", "Third")] {
        device.install_app(package, label);
        device.start_activity(&format!("{package}/.Main"));
    }
    device.press_key("HOME");
    device.see_times(HOME, "Close", 3);
    let close = || Target::text("Close");
    let nth = [0, 1, 2].map(|index| device.locate(HOME, close().nth(index)).unwrap());

    let panic = catch_unwind(AssertUnwindSafe(|| device.tap_text(HOME, "Close"))).unwrap_err();
    let message = panic.downcast::<String>().unwrap();
    let listed = format!("3 texts match: {}; {}; {}.", nth[0], nth[1], nth[2]);
    assert!(message.contains(&listed), "{message}");
    assert_eq!(device.tasks().len(), 4);

    for (package, expected) in ["org.c", "org.b", "org.a"].iter().zip(&nth) {
        assert_eq!(device.locate(HOME, close().in_row_of(package)).as_ref(), Ok(expected));
    }
    assert_eq!(device.locate(HOME, close().below("Recent")).as_ref(), Ok(&nth[0]));
    assert!(device.refusal(HOME, close().in_row_of("Apps")).contains("it is missing there"));
    assert!(device.refusal(HOME, close().in_row_of("First")).contains("2 texts match: \"First\""));
    assert!(device.refusal(HOME, close().nth(3)).contains("there is only"));
    let missing = device.refusal(HOME, Target::text("Fourth"));
    assert!(missing.contains("\"Fourth\" is missing.\nThe screen shows:"), "{missing}");
    assert!(missing.contains("\n    \"Third\" at "), "{missing}");
}

#[test]
fn a_text_under_a_question_or_out_of_sight_is_not_tapped_and_a_screenshot_sees_a_change() {
    let device = Device::with_notes();
    device.ok(&["wm", "size", "400x300"]);
    device.add_note("Milk");
    device.start_activity(LIST);
    device.tap_text(LIST, "Milk");
    let hidden = device.refusal(EDITOR, Target::text("Starred"));
    assert!(hidden.contains("\"Starred\" is scrolled out of sight"), "{hidden}");
    assert!(!device.screen_texts(EDITOR).contains(&"Starred".into()));

    let (before, file) = (device.screenshot(), device.scratch().join("editor.png"));
    device.ok(&["screencap", file.to_str().unwrap()]);
    before.assert_matches(&file, &Comparison::new());
    device.tap_text(EDITOR, "Delete");
    assert!(device.refusal(EDITOR, Target::text("Done")).contains("covered by a dialog"));
    let dimmed = device.screenshot();
    let difference = Comparison::new().difference(&before, &dimmed).unwrap().to_string();
    assert!(difference.contains(" in 400x300 at 0,0; the first is #"), "{difference}");
    dimmed.assert_matches(&file, &Comparison::new().ignore(Rect::of_size(400, 300)));
}
