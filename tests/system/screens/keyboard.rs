//! The keyboard on the screen, typed on by taps.

use std::fs;

use bindery_proto::view::MotionAction;

use super::{Device, NOTE_EDITOR as EDITOR, NOTE_LIST as LIST};

pub(super) const KEYBOARD: &str = "bindery.keyboard/.Keyboard";
const FORM: &str = "org.a/.Main";

impl Device {
    /// The finger lifts at once, so that no machine is slow enough to make it a long press.
    pub(super) fn tap_keys(&self, labels: &str) {
        for label in labels.split(' ') {
            let place = self.find(KEYBOARD, label);
            self.touch(MotionAction::DOWN, place, false);
            self.touch(MotionAction::UP, place, true);
        }
    }

    fn open_form(&self) {
        self.install_app("org.a", "Form");
        self.start_activity(FORM);
    }

    fn ask_for_keyboard(&self, input_type: &str) {
        self.ok(&["stand-in", FORM, "hide-keyboard"]);
        self.ok(&["stand-in", FORM, "show-keyboard", "--type", input_type]);
        self.see_windows("keyboard", 1);
    }
}

#[test]
fn a_note_is_typed_on_the_keys() {
    let device = Device::with_system_apps(&["--keyboard"]);
    device.ok(&["wm", "size", "480x480"]);
    device.install_notes_app();
    device.start_activity(LIST);
    device.tap_text(LIST, "New note");
    device.tap_text(EDITOR, "Title");
    device.tap_keys("Shift C a f x Backspace");
    device.touch(MotionAction::DOWN, device.find(KEYBOARD, "e"), true);
    let accent = device.find(KEYBOARD, "é");
    device.touch(MotionAction::MOVE, accent, true);
    device.touch(MotionAction::UP, accent, true);
    device.see(EDITOR, "Café");

    device.tap_keys("Hide");
    device.see_windows("keyboard", 0);
    device.tap_text(EDITOR, "Café");
    device.see_windows("keyboard", 1);
    device.tap_keys("Enter");
    device.see_windows("keyboard", 0);

    device.tap_text(EDITOR, "Write something");
    device.see_windows("keyboard", 1);
    device.tap_keys("a Enter ?123 2");
    device.press_key("BACK");
    device.see_windows("keyboard", 0);
    device.tap_text(EDITOR, "Done");
    assert_eq!(device.stored_notes(), "Row: 0 title=Café, body=a\\n2, starred=0\n");
}

#[test]
fn the_keys_follow_the_fields_type_and_the_screens_turning() {
    let device = Device::with_system_apps(&["--keyboard"]);
    device.ok(&["wm", "size", "640x360"]);
    device.open_form();
    for (input_type, present, absent) in
        [("email", "@", ","), ("number", "-", "q"), ("password", ",", "@"), ("phone", "#", ".")]
    {
        device.ask_for_keyboard(input_type);
        let keys = device.see(KEYBOARD, present);
        assert!(!keys.contains(&absent.into()), "{input_type}: {keys:?}");
    }

    device.ok(&["am", "config", "orientation=portrait"]);
    device.wait_idle();
    device.ask_for_keyboard("text");
    // Only the taller keyboard has digits over its letters.
    device.wait_for_screen(KEYBOARD, "digits and letters", |keys| {
        ["1", "q"].iter().all(|label| keys.iter().any(|it| it.text == *label))
    });
    let (x, y) = device.find(KEYBOARD, "Hide");
    assert!((320..360).contains(&x) && (590..640).contains(&y), "{x} {y}");
}

#[test]
fn an_added_layout_is_picked_by_its_locale_and_a_switch_is_remembered() {
    let device = Device::boot();
    device.ok(&["wm", "size", "640x360"]);
    let file = device.scratch().join("sv.txt");
    let install = ["pm", "install", "--keyboard", "--layout", file.to_str().unwrap()];
    fs::write(&file, "name: Svenska\nlocales: sv\nrow: a b å\nrow: ö=\n").unwrap();
    let refusal = device.run(&install);
    assert!(refusal.status == 1 && refusal.stderr.contains("line 4"), "{}", refusal.stderr);
    assert!(!device.ok(&["pm", "list", "packages"]).contains("bindery.keyboard"));

    fs::write(&file, "name: Svenska\nlocales: sv\nrow: a b å\nrow: ö=ø\n").unwrap();
    device.ok(&install);
    device.ok(&["am", "config", "locale=sv-SE"]);
    device.open_form();
    device.ask_for_keyboard("text");
    device.see(KEYBOARD, "å");
    device.tap_keys("Layout");
    device.see(KEYBOARD, "ก");
    device.ask_for_keyboard("number");
    device.see(KEYBOARD, "5");
    device.ask_for_keyboard("text");
    device.see(KEYBOARD, "ก");
}
