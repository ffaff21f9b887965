//! The screens in other languages, typed on through the real keyboard.

use super::{Device, NOTE_EDITOR as EDITOR, NOTE_LIST as LIST, NOTES_URI};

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
