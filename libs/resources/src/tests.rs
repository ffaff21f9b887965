//! From files to values: each test compiles a real folder, and reads the table's bytes back.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::compile::{Compiled, compile};
use crate::internal::*;

fn try_compile(files: &[(&str, impl AsRef<[u8]>)]) -> Result<Compiled, String> {
    let res = tempfile::tempdir().unwrap();
    for (path, content) in files {
        let path = res.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    let shorten = |text: &str| text.replace(&format!("{}/", res.path().display()), "");
    let compiled = compile(res.path()).map_err(|error| shorten(&error.to_string()))?;
    let table = Table::from_bytes(compiled.table.as_bytes().to_vec()).unwrap();
    let warnings = compiled.warnings.iter().map(|warning| shorten(warning)).collect();
    Ok(Compiled { table, warnings, keys: compiled.keys })
}

/// The content starts at 2:1.
fn values(content: &str) -> String {
    format!("<resources>\n{content}</resources>")
}

fn compile_values(content: &str) -> Result<Compiled, String> {
    try_compile(&[("values/v.xml", values(content))])
}

fn text_of(table: &Table, key: &str, device: &Qualifiers) -> String {
    let value = Lookup { table, device, theme: &[] }.value(key);
    value.map_or_else(|error| error.to_string(), |value| value.to_text().unwrap())
}

fn device(tag: &str) -> Qualifiers {
    let (landscape, night, density) = (Some(false), Some(false), Some(160));
    let locale = Locale::parse(tag);
    let screen = Screen::new(400, 700, 160, locale.is_right_to_left());
    Qualifiers { locale, screen, landscape, night, density, version: 0 }
}

/// Which of these folders, each named by its qualifiers or `.` for none, is chosen.
fn chosen(folders: &str, device: &Qualifiers) -> String {
    let file = |name| {
        let path = format!("values-{name}/v.xml").replace("-./", "/");
        (path, values(&format!("<string name='s'>{name}</string>")))
    };
    let files: Vec<_> = folders.split(' ').map(file).collect();
    let files: Vec<_> = files.iter().map(|(path, content)| (&**path, content)).collect();
    text_of(&try_compile(&files).unwrap().table, "string/s", device)
}

#[test]
fn the_nearest_locale_is_chosen() {
    for (folders, reader, expected) in [
        (". de de-rAT", "de-AT", "de-rAT"),
        (". de de-rAT", "de-CH", "de"),
        (". de-rAT", "de-CH", "de-rAT"),
        (". de", "fr", "."),
        (". en-rGB", "en-US", "."),
        (". en-rGB", "en-AU", "en-rGB"),
        (". es b+es+419", "es-MX", "b+es+419"),
        (". es b+es+419", "es-ES", "es"),
        (". zh zh-rTW", "zh-HK", "zh-rTW"),
        (". zh", "zh-Hant", "."),
        (". sr b+sr+Latn", "sr-Latn-RS", "b+sr+Latn"),
        (". sr b+sr+Latn", "sr-RS", "sr"),
        (". iw", "he-IL", "iw"),
        (". he iw", "HE", "he"),
        (". he iw", "iw", "iw"),
        (". in", "id-ID", "in"),
        (". no", "nb", "no"),
        (". tl", "fil-PH", "tl"),
        (". fil tl-rPH", "fil-PH", "tl-rPH"),
        ("es es-rUS", "es-MX", "es-rUS"),
        ("es es-rUS", "es-AR", "es-rUS"),
        ("es es-rUS", "es-ES", "es"),
        ("es-rES es-rMX", "es-CO", "es-rMX"),
        ("es-rMX es-rUS", "es-CO", "es-rMX"),
        ("es-rMX b+es+419", "es-CO", "b+es+419"),
        ("es-rMX b+es+419", "es-MX", "es-rMX"),
        ("fr-rCA fr-rFR", "fr-BE", "fr-rFR"),
        ("de-rCH de-rDE", "de-AT", "de-rDE"),
        ("en-rCA en-rGB en-rUS", "en-IE", "en-rGB"),
        ("en-rGB b+en+150", "en-AT", "b+en+150"),
        (". en-rGB", "en-PR", "."),
        (". en-rPR", "en-US", "."),
        (". en", "en-US", "en"),
        ("pt-rBR pt-rPT", "pt-AO", "pt-rPT"),
        ("pt-rBR pt-rPT", "pt", "pt-rBR"),
        ("zh-rHK zh-rTW", "zh-Hant", "zh-rTW"),
        ("zh-rHK zh-rTW", "zh-MO", "zh-rHK"),
        ("b+zh+Hans+HK zh-rCN", "zh-Hans-MO", "zh-rCN"),
        ("be b+be+Latn", "be", "be"),
        ("be b+be+x+old", "be", "be"),
        (". pa", "pa-PK", "."),
        (". qq-rAA", "qq-BB", "."),
        (". en-rXA", "en-GB", "."),
        (". en en-rXA", "en-XA", "en-rXA"),
        (". ar", "ar-XB", "."),
        (". ar-rXB", "ar-EG", "."),
        ("de b+de+1901", "de-DE", "de"),
        ("de b+de+1901", "de-DE-1901", "b+de+1901"),
        (". b+ca+ES+valencia", "ca", "b+ca+ES+valencia"),
    ] {
        assert_eq!(chosen(folders, &device(reader)), expected, "{reader} among {folders}");
    }
    assert!(chosen("de", &device("fr")).starts_with("@string/s has no value for this"));
}

#[test]
fn an_earlier_qualifier_beats_all_later_ones() {
    let all = Qualifiers { landscape: Some(true), night: Some(true), ..device("de") };
    assert_eq!(chosen(". de land-night-mdpi", &all), "de");
    assert_eq!(chosen(". land night-mdpi port", &all), "land");
    assert_eq!(chosen(". night mdpi notnight de-port", &all), "night");
    assert_eq!(chosen(". v21 v31 v99 sw600dp", &all), "v31");
}

#[test]
fn each_qualifier_counts_for_more_than_the_next() {
    let screen = Screen::new(1280, 720, 160, true);
    let all = Qualifiers { screen, landscape: Some(true), night: Some(true), ..device("ar") };
    let order = "ar ldrtl sw600dp w800dp xlarge long notround nowidecg lowdr land night mdpi finger \
                 keyssoft keysexposed navhidden nokeys nonav 800x480 v21";
    let order: Vec<_> = order.split(' ').collect();
    for (index, word) in order.iter().enumerate().rev().skip(1) {
        assert_eq!(chosen(&format!(". {word} {}", order[index + 1..].join("-")), &all), *word);
    }
}

#[test]
fn the_largest_size_that_fits_is_chosen() {
    for (folders, (width, height, density), expected) in [
        (". sw360dp sw600dp sw720dp", (1280, 719, 160), "sw600dp"),
        (". sw360dp sw600dp sw720dp", (720, 1280, 320), "sw360dp"),
        (". sw600dp", (1280, 599, 160), "."),
        (". w600dp w1000dp h800dp", (1280, 720, 160), "w1000dp"),
        (". w600dp w1000dp h800dp", (720, 1280, 160), "h800dp"),
        (". w1000dp w600dp-h600dp", (1280, 720, 160), "w600dp-h600dp"),
        (". small large xlarge", (469, 320, 160), "small"),
        (". small large xlarge", (470, 320, 160), "."),
        (". normal", (470, 320, 160), "normal"),
        (". small large xlarge", (640, 480, 160), "large"),
        (". small large xlarge", (720, 960, 160), "xlarge"),
        ("long notlong", (800, 480, 160), "long"),
        ("long notlong", (1024, 768, 160), "notlong"),
        (". ldrtl round car qwerty mcc310", (800, 480, 160), "."),
        (". ldltr ldrtl", (800, 480, 160), "ldltr"),
        (". 800x480 1280x720", (480, 800, 160), "800x480"),
    ] {
        let screen = Screen::new(width, height, density, false);
        let found = chosen(folders, &Qualifiers { screen, ..device("en") });
        assert_eq!(found, expected, "{width}x{height} at {density} among {folders}");
    }
}

#[test]
fn the_nearest_density_from_above_is_chosen() {
    let at = |dots| Qualifiers { density: Some(dots), ..device("en") };
    let picks = [120, 160, 161, 240, 400, 900].map(|dots| chosen(". hdpi xxhdpi", &at(dots)));
    assert_eq!(picks, [".", ".", "hdpi", "hdpi", "xxhdpi", "xxhdpi"]);
    assert_eq!(chosen("hdpi anydpi", &at(240)), "anydpi");
}

#[test]
fn values_are_read_as_android_reads_them() {
    for (tag, written, expected) in [
        ("string", "  a \n\t b  ", "a b"),
        ("string", r#""  it's  " x"#, "  it's   x"),
        ("string", r#"\'\"\\\n\t\u00e4\uD83D\uDE00\u0020"#, "'\"\\\n\tä😀 "),
        ("string", r"\@string/x", "@string/x"),
        ("string", "@ home? &lt;&#160;", "@ home? <\u{a0}"),
        ("string", "a <b>b<!-- c --></b> <![CDATA[<i>]]>", "a b <i>"),
        ("string", "@android:string/cancel", "Abbrechen"),
        ("string", "", ""),
        ("string", "5\" <b>a</b>\n  b\n", "5 a b "),
        ("string", "\n <b> a</b>", "  a"),
        ("string", "\"a <b>b</b> c's\"", "a b c's"),
        ("string", " <x:g xmlns:x='x'>\"a</x:g>  b\" ", "a  b"),
        ("string", "<b>@string/x</b>", "@string/x"),
        ("string", r"a\uD83Db\u41", "abA"),
        ("string", "@user/repo", "@user/repo"),
        ("string", "@+string/x", "@+string/x"),
        ("color", "@color/android:white", "#ffffffff"),
        ("color", "@*android:color/white", "#ffffffff"),
        ("dimen", "65%", "65%"),
        ("bool", " True ", "true"),
        ("integer", "0xffffffff", "-1"),
        ("color", "#1a2", "#ff11aa22"),
        ("color", "#81a2", "#8811aa22"),
        ("color", "#123456", "#ff123456"),
        ("dimen", "-1.5dip", "-1.5dp"),
    ] {
        let compiled = compile_values(&format!("<{tag} name='x'>{written}</{tag}>")).unwrap();
        assert_eq!(text_of(&compiled.table, &format!("{tag}/x"), &device("de")), expected);
    }
}

#[test]
fn whatever_aapt2_takes_is_compiled() {
    let content = "<item type='color' name='empty'/><color name='blank'/><bool name='unset'> </bool>
        <style name='Old' parent='@style/android:Theme.Holo'/>
        <style name='Twice' parent='?android:style/Theme'>
          <item name='org.example:gap'>1</item><item name='gap'>2</item></style>
        <string name='größe'>L</string><string name='own'>@org.example:string/größe</string>
        <string name='alias' xmlns:a='http://schemas.android.com/apk/res/android'>@a:string/ok</string>
        <item name='ratio' type='integer' format='float'>1.5</item>
        <item name='code' type='integer' format='string'>007</item>
        <fraction name='half'>50%p</fraction><item name='mark' type='attr'/>
        <macro name='gap'>4dp</macro><dimen name='gap'>@macro/gap</dimen>
        <bag type='array' name='bag' format='string'><item>01</item></bag>
        <public-group type='string' first-id='0x7f010000'/><t:note xmlns:t='t'/>";
    let files = [("values-any/v.xml", values(content)), ("raw/名前.txt", String::new())];
    let Compiled { table, warnings, .. } = &try_compile(&files).unwrap();
    assert_eq!(
        warnings,
        &["values-any/v.xml:5:48: gap is in this style twice; the last one counts"]
    );

    let lookup = Lookup { table, device: &device("en"), theme: &[] };
    let text = |text: &str| Value::Text(text.to_owned());
    let style = |parent, items| Value::Style(Some(format!("android:style/{parent}")), items);
    for (key, expected) in [
        ("color/empty", Value::Null),
        ("color/blank", Value::Null),
        ("bool/unset", Value::Null),
        ("style/Old", style("Theme.Holo", Vec::new())),
        ("style/Twice", style("Theme", vec![("gap".to_owned(), Value::Integer(2))])),
        ("string/own", text("L")),
        ("string/alias", text("OK")),
        ("integer/ratio", Value::Float(1.5)),
        ("integer/code", text("007")),
        ("array/bag", Value::Array(vec![text("01")])),
        ("raw/名前", Value::File("raw/名前.txt".to_owned())),
    ] {
        assert_eq!(lookup.value(key).unwrap(), expected, "{key}");
    }
    assert_eq!(text_of(table, "dimen/gap", lookup.device), "4.0dp");
    assert_eq!(lookup.value("fraction/half").unwrap().to_fraction(), Some((0.5, true)));
}

#[test]
fn a_reference_that_leads_nowhere_is_a_warning_and_an_error_when_it_is_read() {
    for (content, key, fault) in [
        ("<string name='a'>@string/b</string>", "string/a", "there is no @string/b"),
        ("<string name='a'>@string/a</string>", "string/a", "@string/a leads in a circle"),
    ] {
        let Compiled { table, warnings, .. } = compile_values(content).unwrap();
        assert!(warnings[0].starts_with(&format!("values/v.xml:2:1: {fault}")), "{warnings:?}");
        assert!(text_of(&table, key, &device("en")).starts_with(fault));
    }
    let warnings = compile_values("<style name='A' parent='A'/>").unwrap().warnings;
    assert!(warnings[0].contains("@style/A leads in a circle"));
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = values("<string name='s'>\"ä\nb\"</string>\n");
    let expected = try_compile(&[("values/v.xml", &clean)]).unwrap().table;
    let saved = |text: &str| {
        let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let wide =
            |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
        [text.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)]
    };
    for bytes in saved(&clean) {
        let table = try_compile(&[("values/v.xml", bytes)]).unwrap().table;
        assert_eq!(table.as_bytes(), expected.as_bytes());
    }
    for bytes in saved(&values("<!--ä--><bool name='b'>2</bool>")) {
        let fault = try_compile(&[("values/v.xml", bytes)]).unwrap_err();
        assert_eq!(fault, "values/v.xml:2:9: \"2\" is not true or false");
    }
}

#[test]
fn a_fault_in_a_value_has_its_place() {
    for (content, fault) in [
        ("<string name='a'>it's</string>", "2:1: an apostrophe needs a backslash"),
        (r"<string name='a'>\u12 a</string>", r"2:1: \u needs four hexadecimal digits"),
        ("<string>a</string>", "2:1: <string> needs a name"),
        ("<string name='a b'/>", "2:1: \"a b\" is not a name"),
        ("<strng name='a'/>", "2:1: \"strng\" is not a type of resource"),
        ("<string name='a'/>\n<string name='a'/>", "3:1: @string/a is already defined in values/"),
        ("<string name='a→'/>", "2:1: \"a→\" is not a name"),
        ("<style name='A'>\n<color/></style>", "3:1: <style> holds only <item>"),
        ("<plurals name='a'>\n<item quantity='1'/></plurals>", "3:1: \"1\" is not zero, one"),
        ("<integer name='a'>2147483648</integer>", "2:1: \"2147483648\" is not a whole number"),
        ("<color name='a'>#12345</color>", "2:1: \"#12345\" is not a colour"),
        ("<dimen name='a'>3em</dimen>", "2:1: \"3em\" is not a number with dp"),
        ("<string name='a'>\n</bool>", "3:1: bad XML"),
    ] {
        let found = compile_values(content).unwrap_err();
        assert!(found.starts_with(&format!("values/v.xml:{fault}")), "{content}: {found}");
    }
}

#[test]
fn one_run_names_the_faults_of_all_files_and_folders() {
    let faults = try_compile(&[
        ("layout/main.xml", "<a>\n<b></a>"),
        ("raw/a.ogg", ""),
        ("raw/a.xml", "not XML, and never read"),
        ("raw/.DS_Store", ""),
        ("raw/my song.ogg", ""),
        ("strings/s.xml", ""),
        ("values-nite/v.xml", ""),
        ("values-pt-BR/v.xml", ""),
        ("values/v.xml", "<manifest/>"),
    ]);
    let faults = faults.unwrap_err();
    let places: Vec<_> = faults.lines().map(|line| line.split(": ").next().unwrap()).collect();
    let folders = ["strings", "values-nite", "values-pt-BR"];
    let files = ["layout/main.xml:2:4", "raw/a.xml", "raw/my song.ogg", "values/v.xml:1:1"];
    assert_eq!(places, [&folders[..], &files].concat(), "{faults}");
}

#[test]
fn what_a_library_could_supply_is_a_warning() {
    let own = "<style name='A' parent='Theme.AppCompat'/>\n\
               <color name='c'>@android:color/holo_purple</color>\n\
               <string name='s'>%s of %d</string><string name='t'>5% or 6%</string>";
    let files = [
        ("values/v.xml", values(own)),
        ("values-de/v.xml", values("<string name='only'/>")),
        ("values-watch/v.xml", values("")),
    ];
    let warnings = try_compile(&files).unwrap().warnings;
    let places: Vec<_> = warnings.iter().map(|line| line.split(": ").next().unwrap()).collect();
    let expected = "values-watch values/v.xml:2:1 values/v.xml:3:1 values/v.xml:4:1 \
                    values-de/v.xml:2:1";
    assert_eq!(places.join(" "), expected, "{warnings:#?}");
}

const STYLES: &str = "
    <style name='Base' parent='android:Theme.DeviceDefault.DayNight'>
      <item name='accent'>#f00</item><item name='link'>?attr/accent</item>
      <item name='loop'>?loop</item>
    </style>
    <style name='Base.Blue'><item name='accent'>@color/blue</item></style>
    <style name='Base.Orphan' parent=''/>
    <color name='blue'>#00f</color>
    <array name='mixed'><item>1dp</item><item>1.5</item><item>a</item></array>
    <plurals name='p'><item quantity='other'>@color/blue</item></plurals>";

#[test]
fn a_style_inherits_and_its_attributes_are_found_in_the_whole_theme() {
    let table = &compile_values(STYLES).unwrap().table;
    let read = |style: &str, night, name: &str| {
        let device = &Qualifiers { night: Some(night), ..device("en") };
        let lookup = Lookup { table, device, theme: &[format!("style/{style}")] };
        let value = lookup.resolve(Value::Attribute(name.into()));
        value.map_or_else(|error| error.to_string(), |value| value.to_text().unwrap())
    };
    assert_eq!(read("Base", false, "link"), "#ffff0000");
    assert_eq!(read("Base.Blue", false, "link"), "#ff0000ff");
    assert_eq!(read("Base.Blue", false, "android:textColorPrimary"), "#ff000000");
    assert_eq!(read("Base.Blue", true, "android:textColorPrimary"), "#ffffffff");
    assert_eq!(read("Base.Orphan", false, "link"), "it needs a theme that has ?link");
    assert!(read("Base", false, "loop").starts_with("?loop leads in a circle"));
}

#[test]
fn names_that_are_one_in_rust_are_refused() {
    let keys = ["style/A.b", "style/A_b"].map(str::to_owned);
    let fault = crate::generate::module(&keys).unwrap_err();
    assert_eq!(fault, "@style/A.b and @style/A_b are one name in Rust");
}

#[test]
fn the_stored_format_is_fixed_and_another_version_is_refused() {
    let file = |flag| values(&format!("<bool name='b'>{flag}</bool>"));
    let files = [("values/v.xml", file(true)), ("values-sw7dp/v.xml", file(false))];
    let mut bytes = try_compile(&files).unwrap().table.as_bytes().to_vec();
    let (plain, screen) = (&[0; 14][..], &[&[0, 7][..], &[0; 23]].concat()[..]);
    let expected = [
        b"BRES\x01\0\0\0\x03\0\0\0\x18\0\0\0\x49\0\0\0\x67\0\0\0",
        &[b"\x01\0\0\0+\x01\0\0\0", plain, screen, &[0]].concat()[..],
        // All that an app of the first release reads.
        &[b"\x06\0\0\0bool/b\x01\0\0\0", plain, &[2, 1]].concat(),
        &[b"\x07\0\0\0bool/b+\x01\0\0\0", plain, screen, &[2, 0]].concat(),
    ];
    assert_eq!(bytes, expected.concat());

    bytes[4] = 2;
    let refusal = Table::from_bytes(bytes).unwrap_err().to_string();
    assert_eq!(refusal, "the resource table has format 2, and this program reads format 1");
}

#[test]
fn a_damaged_table_gives_errors_and_no_panic() {
    let Compiled { table, keys, .. } = compile_values(STYLES).unwrap();
    let is_sound = |bytes: Vec<u8>| {
        let Ok(table) = &Table::from_bytes(bytes) else { return false };
        let lookup = Lookup { table, device: &device("en"), theme: &[] };
        keys.iter().filter(|key| lookup.value(key).is_err()).count() == 0
    };
    let whole = table.as_bytes();
    assert!(is_sound(whole.to_vec()));
    for index in 0..whole.len() {
        assert!(!is_sound(whole[..index].to_vec()), "cut at {index}");
        let mut changed = whole.to_vec();
        changed[index] ^= 0xff;
        is_sound(changed);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_format_gives_a_bounded_text_or_an_error(
        text in "(%[-0-9$#+ ,(<.]{0,5}[sdxofecbnä%]?){0,4}",
        whole in any::<i64>(),
        float in prop::num::f64::ANY,
    ) {
        for arg in [&whole as &dyn crate::FormatArg, &float, &"é"] {
            let shown = format(&text, &[arg; 4], &Locale::parse("fr"));
            prop_assert!(shown.unwrap_or_else(|error| error).len() < 10_000);
        }
    }
}
