//! The notes app's list and editor.

use super::{Device, NOTE_EDITOR as EDITOR, NOTE_LIST as LIST, NOTES_URI};

impl Device {
    pub(super) fn stored_notes(&self) -> String {
        self.ok(&["content", "query", "--uri", NOTES_URI, "--projection", "title:body:starred"])
    }

    pub(super) fn add_note(&self, title: &str) {
        self.ok(&["content", "insert", "--uri", NOTES_URI, "--bind", &format!("title:s:{title}")]);
    }

    pub(super) fn open_notes(&self) {
        self.ok(&["am", "start", "-W", "-n", LIST]);
    }

    fn type_into(&self, activity: &str, field: &str, text: &str) {
        self.tap_text(activity, field);
        self.ok(&["input", "text", text]);
    }
}

#[test]
fn a_note_is_written_through_a_rotation_and_stored_once() {
    let device = Device::with_notes();
    device.open_notes();
    device.see(LIST, "No notes yet");
    device.tap_text(LIST, "New note");
    device.type_into(EDITOR, "Title", "Grüße");
    device.ok(&["am", "config", "orientation=portrait"]);
    device.type_into(EDITOR, "Write something", "aus Köln");
    device.tap_text(EDITOR, "Starred");
    device.tap_text(EDITOR, "Done");
    assert!(device.see(LIST, "Grüße").contains(&"Starred".into()));
    assert_eq!(device.stored_notes(), "Row: 0 title=Grüße, body=aus Köln, starred=1\n");
}

#[test]
fn the_list_follows_the_provider_and_the_search() {
    let device = Device::with_notes();
    device.open_notes();
    device.add_note("Milk");
    device.add_note("Tea");
    assert!(device.see(LIST, "Tea").contains(&"Milk".into()));
    device.type_into(LIST, "Search", "MIL");
    device.see_times(LIST, "Tea", 0);
    device.see(LIST, "Milk");
    device.ok(&["content", "delete", "--uri", NOTES_URI, "--where", "title = 'Milk'"]);
    device.see(LIST, "No note matches");
}

#[test]
fn deleting_asks_first() {
    const QUESTION: &str = "Delete this note?";
    let device = Device::with_notes();
    device.add_note("Milk");
    device.open_notes();
    device.tap_text(LIST, "Milk");
    device.tap_text(EDITOR, "Delete");
    device.see(EDITOR, QUESTION);
    device.press_key("BACK");
    device.see_times(EDITOR, QUESTION, 0);
    assert!(device.stored_notes().contains("Milk"));

    device.tap_text(EDITOR, "Delete");
    device.see(EDITOR, QUESTION);
    device.tap_text(EDITOR, "Delete");
    device.see(LIST, "No notes yet");
    assert_eq!(device.stored_notes(), "No result found.\n");
}

#[test]
fn shared_text_becomes_a_note_and_an_untouched_editor_stores_nothing() {
    let device = Device::with_notes();
    let send = ["am", "start", "-W", "-a", "android.intent.action.SEND", "-t", "text/plain"];
    device.ok(&send);
    device.tap_text(EDITOR, "Done");
    device.ok(&[&send[..], &["--es", "android.intent.extra.TEXT", "Call home"]].concat());
    device.see(EDITOR, "Call home");
    device.press_key("BACK");
    assert_eq!(device.stored_notes(), "Row: 0 title=, body=Call home, starred=0\n");
}

#[test]
fn its_colours_follow_the_night() {
    let device = Device::with_notes();
    device.open_notes();
    for (mode, paper) in [("uiMode=day", 0xf8_f3e9), ("uiMode=night", 0x15_130f)] {
        device.ok(&["am", "config", mode]);
        device.find(LIST, "No notes yet");
        assert_eq!(device.pixels()[0][0], paper, "{mode}");
    }
}
