//! The screens in other languages, typed on through the real keyboard.

use std::fs;
use std::os::unix::fs::symlink;

use bindery_proto::view::MotionAction;

use super::keyboard::KEYBOARD;
use super::{Device, NOTE_EDITOR as EDITOR, NOTE_LIST as LIST, NOTES_URI};
use crate::harness::{example, manifest};

/// A locale; its words for "New note", "Title" and "Done"; the keys to tap; and what they type.
const LANGUAGES: [(&str, [&str; 3], &str, &str); 9] = [
    ("ar", ["ملاحظة جديدة", "العنوان", "تم"], "Shift أ ه ل ا Shift \u{64b}", "أهلاً"),
    ("he", ["פתק חדש", "כותרת", "סיום"], "ש ל ו ם", "שלום"),
    ("hi", ["नया नोट", "शीर्षक", "हो गया"], "ह ि ं द ी", "हिंदी"),
    ("th", ["บันทึกใหม่", "ชื่อเรื่อง", "เสร็จสิ้น"], "น ้ ำ", "น้ำ"),
    ("vi", ["Ghi chú mới", "Tiêu đề", "Xong"], "v i e e t j .", "việt."),
    ("ja", ["新しいメモ", "タイトル", "完了"], "p a n パン y a 。", "パンや。"),
    ("zh-CN", ["新建笔记", "标题", "完成"], "n i h a o 你 Space", "你好"),
    ("zh-TW", ["新增筆記", "標題", "完成"], "g u o 國", "國"),
    ("ko", ["New note", "Title", "Done"], "ㅎ ㅏ ㄴ ㅏ .", "하나."),
];

#[test]
fn a_note_is_typed_in_each_language() {
    let device = Device::with_system_apps(&["--keyboard"]);
    device.ok(&["wm", "size", "480x480"]);
    device.install_notes_app();
    device.start_activity(LIST);
    for (locale, [new_note, title, done], keys, text) in LANGUAGES {
        device.ok(&["am", "config", &format!("locale={locale}")]);
        device.tap_text(LIST, new_note);
        device.tap_text(EDITOR, title);
        device.tap_keys(keys);
        device.tap_keys("Hide");
        device.see_windows("keyboard", 0);
        device.tap_text(EDITOR, done);
        assert_eq!(device.stored_notes(), format!("Row: 0 title={text}, body=, starred=0\n"));
        device.ok(&["content", "delete", "--uri", NOTES_URI]);
    }
}

#[test]
fn composed_text_shows_in_the_field_outlasts_the_keyboard_and_is_pasted_in_another_app() {
    let device = Device::with_system_apps(&["--keyboard"]);
    device.ok(&["wm", "size", "480x480"]);
    device.ok(&["am", "config", "locale=zh-CN"]);
    device.install_notes_app();
    device.start_activity(EDITOR);
    device.tap_text(EDITOR, "标题");
    device.tap_keys("n i h a o 你");
    device.see(EDITOR, "你hao");
    device.tap_keys("Space m a");
    device.see(EDITOR, "你好ma");

    // A tap in the field ends the composing: the strip has digits again, and the letters stay.
    device.tap_text(EDITOR, "你好ma");
    device.see(KEYBOARD, "1");
    device.press_key("MOVE_END");
    device.tap_keys("a");
    device.see(EDITOR, "你好maa");
    device.press_key("BACK");
    device.see_windows("keyboard", 0);
    device.ok(&["input", "text", "!"]);

    device.hold_and_choose(EDITOR, device.find(EDITOR, "你好maa!"), "全选");
    device.tap_text(EDITOR, "复制");
    device.wait_idle();
    device.ok(&["am", "force-stop", "org.example.notes"]);

    let other = device.start_other_editor();
    device.hold_and_choose(other, device.find(other, "标题"), "粘贴");
    device.see(other, "你好maa!");
}

impl Device {
    /// Rests a finger on a field until its toolbar shows, and taps an item of that.
    fn hold_and_choose(&self, activity: &str, place: (i32, i32), item: &str) {
        self.touch(MotionAction::DOWN, place, true);
        self.see(activity, item);
        self.touch(MotionAction::UP, place, true);
        self.tap_text(activity, item);
    }

    /// The notes app's editor once more, as an app of its own.
    fn start_other_editor(&self) -> &'static str {
        let project = self.scratch().join("other");
        fs::create_dir(&project).unwrap();
        let resources = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/notes/res");
        symlink(resources, project.join("res")).unwrap();
        let editor =
            r#"<activity android:name="org.example.notes.NoteEditor" android:exported="true"/>"#;
        fs::write(project.join("AndroidManifest.xml"), manifest("org.other", editor)).unwrap();
        // `Device` has another method of this name.
        self.0.install_app(&project, example("notes"));
        let component = "org.other/org.example.notes.NoteEditor";
        self.start_activity(component);
        component
    }
}
