//! The resources of the package "android": those of Android's that mean something without a screen
//! full of widgets. The table is built when a process first needs it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use bindery_locale::Locale;

use crate::qualifiers::Qualifiers;
use crate::table::{Table, Variants};
use crate::value::{FRAMEWORK_PREFIX, Unit, Value};

/// The last two are Bindery's own, for a list of notifications.
const STRINGS: &str =
    "ok|cancel|copy|cut|paste|selectAll|search_go|unknownName|untitled|dismiss|and_more";
/// Each locale's texts, in that order. They are one string since every app links them, and a
/// pointer for each would take more room than its text.
const TEXTS: [(&str, &str); 12] = [
    (
        "",
        "OK|Cancel|Copy|Cut|Paste|Select all|\
         Search|Unknown|<Untitled>|Dismiss|and %d more",
    ),
    (
        "ar",
        "حسنًا|إلغاء|نسخ|قص|لصق|تحديد الكل|\
         بحث|غير معروف|<بلا عنوان>|تجاهل|و%d أخرى",
    ),
    (
        "de",
        "OK|Abbrechen|Kopieren|Ausschneiden|Einfügen|Alles auswählen|\
         Suchen|Unbekannt|<Unbenannt>|Entfernen|und %d weitere",
    ),
    (
        "es",
        "Aceptar|Cancelar|Copiar|Cortar|Pegar|Seleccionar todo|\
         Buscar|Desconocido|<Sin título>|Descartar|y %d más",
    ),
    (
        "fr",
        "OK|Annuler|Copier|Couper|Coller|Tout sélectionner|\
         Rechercher|Inconnu|<Sans titre>|Ignorer|et %d de plus",
    ),
    (
        "he",
        "אישור|ביטול|העתקה|גזירה|הדבקה|בחירת הכול|\
         חיפוש|לא ידוע|<ללא כותרת>|סגירה|ועוד %d",
    ),
    (
        "hi",
        "ठीक है|रद्द करें|कॉपी करें|काटें|चिपकाएँ|सभी चुनें|\
         खोजें|अज्ञात|<बिना शीर्षक>|हटाएँ|और %d अन्य",
    ),
    (
        "ja",
        "OK|キャンセル|コピー|切り取り|貼り付け|すべて選択|\
         検索|不明|<無題>|閉じる|ほか %d 件",
    ),
    (
        "th",
        "ตกลง|ยกเลิก|คัดลอก|ตัด|วาง|เลือกทั้งหมด|\
         ค้นหา|ไม่รู้จัก|<ไม่มีชื่อ>|ปิด|และอีก %d รายการ",
    ),
    (
        "vi",
        "OK|Hủy|Sao chép|Cắt|Dán|Chọn tất cả|\
         Tìm kiếm|Không xác định|<Không có tiêu đề>|Bỏ qua|và %d mục khác",
    ),
    (
        "zh-CN",
        "确定|取消|复制|剪切|粘贴|全选|\
         搜索|未知|<无标题>|清除|还有 %d 条",
    ),
    (
        "zh-TW",
        "確定|取消|複製|剪下|貼上|全選|\
         搜尋|不明|<無標題>|清除|還有 %d 則",
    ),
];

const BLACK: Value = Value::Color(0xff00_0000);
const WHITE: Value = Value::Color(0xffff_ffff);
const YES: Value = Value::Bool(true);
const NO: Value = Value::Bool(false);

const PLAIN: [(&str, Value); 10] = [
    ("color/black", BLACK),
    ("color/white", WHITE),
    ("color/transparent", Value::Color(0)),
    ("color/darker_gray", Value::Color(0xffaa_aaaa)),
    ("color/background_dark", BLACK),
    ("color/background_light", WHITE),
    ("dimen/app_icon_size", Value::Dimension(48.0, Unit::Dp)),
    ("integer/config_shortAnimTime", Value::Integer(200)),
    ("integer/config_mediumAnimTime", Value::Integer(400)),
    ("integer/config_longAnimTime", Value::Integer(500)),
];

/// Each of these has all of `FAMILY_THEMES`. A theme brings its ancestors with it.
const FAMILIES: [&str; 4] = ["Theme", "Theme.Holo", "Theme.Material", "Theme.DeviceDefault"];
const CLASSIC_THEMES: [&str; 5] = [
    "NoDisplay",
    "NoTitleBar.Fullscreen",
    "Black.NoTitleBar.Fullscreen",
    "Light.NoTitleBar.Fullscreen",
    "Translucent.NoTitleBar.Fullscreen",
];
const FAMILY_THEMES: [&str; 5] = [
    "Dialog.NoActionBar",
    "NoActionBar.Fullscreen",
    "Light.DarkActionBar",
    "Light.Dialog.NoActionBar",
    "Light.NoActionBar.Fullscreen",
];
const DEVICE_THEMES: [&str; 2] = ["System", "DayNight"];

pub(crate) fn table() -> &'static Table {
    static TABLE: LazyLock<Table> = LazyLock::new(|| Table::of_entries(&entries()));
    &TABLE
}

fn entries() -> BTreeMap<String, Variants> {
    let mut entries = BTreeMap::<_, Variants>::new();
    for (locale, texts) in TEXTS {
        let qualifiers = Qualifiers { locale: Locale::parse(locale), ..Qualifiers::default() };
        for (name, text) in STRINGS.split('|').zip(texts.split('|')) {
            let variants = entries.entry(format!("{FRAMEWORK_PREFIX}string/{name}")).or_default();
            variants.push((qualifiers.clone(), Value::Text(text.to_owned())));
        }
    }
    for (key, value) in PLAIN {
        entries.insert(format!("{FRAMEWORK_PREFIX}{key}"), vec![(Qualifiers::default(), value)]);
    }
    let classic = CLASSIC_THEMES.map(|name| format!("Theme.{name}"));
    let device = DEVICE_THEMES.map(|name| format!("Theme.DeviceDefault.{name}"));
    let modern = FAMILIES.map(|family| FAMILY_THEMES.map(|name| format!("{family}.{name}")));
    for name in classic.iter().chain(&device).chain(modern.as_flattened()) {
        add_theme(&mut entries, name);
    }
    entries
}

/// Adds it with its ancestors. Each is its parent plus what the last word of its name says.
fn add_theme(entries: &mut BTreeMap<String, Variants>, name: &str) {
    let key = |name: &str| format!("{FRAMEWORK_PREFIX}style/{name}");
    let (parent, word) = name.rsplit_once('.').unzip();
    let style = |word| {
        let items = items_of(word).into_iter();
        let items = items.map(|(name, value)| (format!("{FRAMEWORK_PREFIX}{name}"), value));
        Value::Style(parent.map(key), items.collect())
    };
    let word = word.unwrap_or(name);
    let mut variants = vec![(Qualifiers::default(), style(word))];
    if word == "DayNight" {
        variants.push((Qualifiers { night: Some(true), ..Qualifiers::default() }, style("")));
    }
    entries.insert(key(name), variants);
    if let Some(parent) = parent {
        add_theme(entries, parent);
    }
}

fn items_of(word: &str) -> Vec<(&'static str, Value)> {
    let colors = |is_light, background, foreground| {
        vec![
            ("isLightTheme", is_light),
            ("colorBackground", background),
            ("colorForeground", foreground),
            ("textColorPrimary", Value::Attribute(format!("{FRAMEWORK_PREFIX}colorForeground"))),
        ]
    };
    match word {
        "Theme" => {
            let off = [
                "windowIsTranslucent",
                "windowIsFloating",
                "windowNoDisplay",
                "windowNoTitle",
                "windowFullscreen",
            ];
            [colors(NO, BLACK, WHITE), off.map(|name| (name, NO)).to_vec()].concat()
        }
        "Light" | "DayNight" => colors(YES, WHITE, BLACK),
        "Translucent" => vec![("windowIsTranslucent", YES)],
        "Dialog" => vec![("windowIsFloating", YES)],
        "NoDisplay" => vec![("windowIsTranslucent", YES), ("windowNoDisplay", YES)],
        "NoTitleBar" | "NoActionBar" => vec![("windowNoTitle", YES)],
        "Fullscreen" => vec![("windowFullscreen", YES)],
        _ => Vec::new(),
    }
}

#[cfg(test)]
#[test]
fn every_locale_has_every_string() {
    for (locale, texts) in TEXTS {
        assert_eq!(texts.split('|').count(), STRINGS.split('|').count(), "{locale}");
    }
}
