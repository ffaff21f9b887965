//! The resources of the package "android": those of Android's that mean something without a screen
//! full of widgets. The table is built when a process first needs it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::locale::Locale;
use crate::qualifiers::Qualifiers;
use crate::table::{Table, Variants};
use crate::value::{FRAMEWORK_PREFIX, Unit, Value};

const LANGUAGES: [&str; 4] = ["", "de", "es", "fr"];
const STRINGS: [(&str, [&str; 4]); 9] = [
    ("ok", ["OK", "OK", "Aceptar", "OK"]),
    ("cancel", ["Cancel", "Abbrechen", "Cancelar", "Annuler"]),
    ("copy", ["Copy", "Kopieren", "Copiar", "Copier"]),
    ("cut", ["Cut", "Ausschneiden", "Cortar", "Couper"]),
    ("paste", ["Paste", "Einfügen", "Pegar", "Coller"]),
    ("selectAll", ["Select all", "Alles auswählen", "Seleccionar todo", "Tout sélectionner"]),
    ("search_go", ["Search", "Suchen", "Buscar", "Rechercher"]),
    ("unknownName", ["Unknown", "Unbekannt", "Desconocido", "Inconnu"]),
    ("untitled", ["<Untitled>", "<Unbenannt>", "<Sin título>", "<Sans titre>"]),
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
    static TABLE: LazyLock<Table> = LazyLock::new(|| Table::new(&entries()));
    &TABLE
}

fn entries() -> BTreeMap<String, Variants> {
    let mut entries = BTreeMap::new();
    for (name, texts) in STRINGS {
        let variants = LANGUAGES.into_iter().zip(texts).map(|(language, text)| {
            let locale = Locale::parse(language);
            (Qualifiers { locale, ..Qualifiers::default() }, Value::Text(text.to_owned()))
        });
        entries.insert(format!("{FRAMEWORK_PREFIX}string/{name}"), variants.collect());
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
