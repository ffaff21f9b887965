//! The names of glyphs that are expected here are those that HarfBuzz's `hb-shape` prints.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::catalog::{Catalog, family_name, sample_of};

static MACHINE: LazyLock<Catalog> =
    LazyLock::new(|| Catalog::scan(&[PathBuf::from("/usr/share/fonts")]));

fn family_for(text: &str, emoji: bool, locale: &str) -> Option<&'static str> {
    MACHINE.find(&FontQuery::new(text, emoji, locale)).map(|(_, family)| family)
}

fn with_machine() -> Typesetter {
    Typesetter::new(|query| MACHINE.find(query).map(|(file, _)| file.clone()))
}

/// None, with a visible skip, on a machine that lacks them.
#[track_caller]
fn with_noto() -> Option<Typesetter> {
    let found = [("ب", false), ("直", false), ("😀", true)].map(|it| family_for(it.0, it.1, "en"));
    if !found.iter().all(|family| family.is_some_and(|it| it.starts_with("Noto"))) {
        bindery_skip::skip("it needs fonts-noto-core, fonts-noto-cjk and fonts-noto-color-emoji");
        return None;
    }
    Some(with_machine())
}

fn style(width: f32) -> Style {
    Style { width, ..Style::new(20.0, "en-US") }
}

/// From left to right.
fn glyphs(layout: &Layout) -> Vec<(Face, u32)> {
    let runs = layout.lines.iter().flat_map(|placed| &placed.line.runs);
    runs.flat_map(|run| run.glyphs.iter().map(|glyph| (run.face.clone(), glyph.id))).collect()
}

fn names(layout: &Layout) -> String {
    let name = |(face, id): (Face, u32)| face.font().glyph_name(id.into()).unwrap().to_string();
    glyphs(layout).into_iter().map(name).collect::<Vec<_>>().join(" ")
}

fn families(layout: &Layout) -> Vec<String> {
    let mut all: Vec<_> = glyphs(layout).iter().map(|it| family_name(it.0.font())).collect();
    all.dedup();
    all
}

/// The graphemes of each line, from left to right.
fn seen(text: &str, layout: &Layout) -> Vec<String> {
    let of_line = |it: &PlacedLine| {
        it.line.cells.iter().map(|cell| &text[it.start..][cell.range.clone()]).collect()
    };
    layout.lines.iter().map(of_line).collect()
}

fn wrapped<'a>(typesetter: &mut Typesetter, text: &'a str, width: f32) -> Vec<&'a str> {
    let layout = typesetter.lay_out(text, &style(width));
    layout.lines().iter().map(|line| &text[line.range()]).collect()
}

fn paint(layout: &Layout) -> Vec<u32> {
    let mut pixels = vec![0; 200 * 60];
    let brush = Brush::new(4.0, 10.0, 0xff00_0000);
    Rasterizer::default().paint(layout, brush, &mut Surface::new(&mut pixels, 200));
    pixels
}

#[test]
fn letters_join_and_reorder_as_harfbuzz_has_them() {
    let Some(mut typesetter) = with_noto() else { return };
    for (text, expected) in [
        ("مرحبا", "uniFE8E uniFE92 uniFEA3 uniFEAE uniFEE3"),
        ("لا", "uniFEFB"),
        ("שָׁלוֹם", "uni05DD uni05B9 uni05D5 uni05DC uni05B8 uni05C1 uni05E9"),
        ("किताब", "ivowelsign03deva kadeva tadeva aavowelsigndeva badeva"),
        ("क्षत्रिय", "kassadeva ivowelsign03deva taradeva yadeva"),
        ("น้ำที่", "uni0E19 uni0E4D uni0E49.small uni0E32 uni0E17 uni0E35 uni0E48.small"),
    ] {
        assert_eq!(names(&typesetter.lay_out(text, &style(500.0))), expected, "{text}");
    }
}

#[test]
fn both_directions_mix_in_a_line_and_brackets_turn() {
    let mut typesetter = Typesetter::new(|_| None);
    for (text, width, expected) in [
        ("ab אבג 12 דה cd", 500.0, &["ab הד 12 גבא cd"][..]),
        ("אבג abc 12!", 500.0, &["!abc 12 גבא"]),
        // Lines are broken in the order of reading, and only then turned.
        ("אבג דה ו", 45.0, &[" גבא", "ו הד"]),
    ] {
        assert_eq!(seen(text, &typesetter.lay_out(text, &style(width))), expected);
    }
    let turned = Style { direction: Direction::RightToLeft, ..style(500.0) };
    assert_eq!(names(&typesetter.lay_out("(a", &turned)), "a parenright");
}

#[test]
fn each_script_gets_its_font_and_han_that_of_the_locale() {
    let Some(mut typesetter) = with_noto() else { return };
    for (locale, text, expected) in [
        (
            "en",
            "a ب ก क",
            &["Ubuntu Light", "Noto Sans Arabic", "Noto Sans Thai", "Noto Sans Devanagari"][..],
        ),
        ("zh-CN", "（直）。", &["Noto Sans CJK SC"]),
        ("zh-Hant", "直", &["Noto Sans CJK TC"]),
        ("zh-HK", "直", &["Noto Sans CJK HK"]),
        ("ar", "◌\u{64e}", &["Noto Sans Arabic"]),
        ("ja", "直", &["Noto Sans CJK JP"]),
        ("en", "直す", &["Noto Sans CJK JP"]),
        ("ko", "直", &["Noto Sans CJK KR"]),
        // No word has letters of two fonts, nor in Vietnamese has any screen.
        ("en", "Tìm kiếm", &["Noto Sans"]),
        ("en", "kie\u{302}\u{301}m", &["Noto Sans"]),
        ("vi", "Xóa", &["Noto Sans"]),
        ("en", "Xo\u{301}a", &["Ubuntu Light"]),
    ] {
        let layout = typesetter.lay_out(text, &Style::new(20.0, locale));
        assert_eq!(families(&layout), expected, "{text} in {locale}");
        assert!(glyphs(&layout).iter().all(|glyph| glyph.1 != 0), "{text}");
    }
}

#[test]
fn with_no_font_on_the_machine_french_numbers_and_vietnamese_have_no_holes() {
    let mut typesetter = Typesetter::new(|_| None);
    let number = typesetter.lay_out("1\u{202f}234\u{a0}€", &style(500.0));
    assert_eq!(names(&number), "one space two three four uni00A0 Euro");
    let missing = |text, typesetter: &mut Typesetter| {
        glyphs(&typesetter.lay_out(text, &style(500.0))).iter().filter(|it| it.1 == 0).count()
    };
    assert_eq!(missing("Tìm kiếm ứng dụng", &mut typesetter), 0);
    assert_eq!(missing("中文", &mut typesetter), 2);
}

#[test]
fn emoji_have_colours_and_a_sequence_is_one_picture() {
    let Some(mut typesetter) = with_noto() else { return };
    let has_color = |layout: &Layout| paint(layout).iter().any(|pixel| pixel & 0x00ff_ffff != 0);
    for text in ["😀", "👍🏽", "👨‍👩‍👧", "🇯🇵", "❤\u{fe0f}", "1\u{fe0f}\u{20e3}"]
    {
        let layout = typesetter.lay_out(text, &style(500.0));
        assert!(has_color(&layout) && layout.width() < 30.0, "{text}");
    }
    for text in ["❤", "1", "⌚\u{fe0e}"] {
        assert!(!has_color(&typesetter.lay_out(text, &style(500.0))), "{text}");
    }
}

#[test]
fn lines_break_where_each_language_allows() {
    let mut typesetter = Typesetter::new(|_| None);
    assert_eq!(
        wrapped(&mut typesetter, "one two  three\n\nx", 85.0),
        ["one two  ", "three", "", "x"]
    );
    assert_eq!(wrapped(&mut typesetter, "ЖЖЖЖЖЖ", 75.0), ["ЖЖЖЖ", "ЖЖ"]);
    let Some(mut typesetter) = with_noto() else { return };
    assert_eq!(wrapped(&mut typesetter, "ภาษาไทยง่าย", 60.0), ["ภาษา", "ไทย", "ง่าย"]);
    // No line begins with a full stop.
    assert_eq!(wrapped(&mut typesetter, "你好世。界", 60.0), ["你好", "世。界"]);
}

#[test]
fn what_does_not_fit_ends_in_an_ellipsis_on_the_side_of_its_end() {
    let mut typesetter = Typesetter::new(|_| None);
    let mut shown =
        |text, max_lines| names(&typesetter.lay_out(text, &Style { max_lines, ..style(55.0) }));
    assert_eq!(shown("abcdefgh", 1), "a b c ellipsis");
    assert_eq!(shown("a\nb", 1), "a space b");
    assert_eq!(shown("a\nb\nc", 2), "a b ellipsis");
    assert!(shown("אבגדהוזחט", 1).starts_with("ellipsis"));
}

#[test]
fn a_cursor_and_a_selection_follow_the_direction_of_each_word() {
    let text = "ab אבג";
    let layout = Typesetter::new(|_| None).lay_out(text, &style(500.0));
    let line = &layout.lines()[0];
    let [start, before_hebrew, after_alef, after_bet] = [0, 3, 5, 7].map(|it| line.cursor_x(it));
    assert!(start == 0.0 && before_hebrew < after_bet && after_bet < after_alef);
    assert_eq!([layout.offset_at(after_alef + 1.0, 5.0), layout.offset_at(900.0, 900.0)], [5, 9]);
    assert_eq!(line.spans(&(1..5)).len(), 2);
}

#[test]
fn backspace_takes_an_emoji_whole_and_a_vowel_sign_alone() {
    for (text, left) in [("a👨‍👩‍👧", "a"), ("🇯🇵🇩🇪", "🇯🇵"), ("कि", "क"), ("a\r\n", "a"), ("", "")]
    {
        assert_eq!(&text[..boundaries::last_typed(text, text.len()).start], left);
    }
    for (text, offset, word) in
        [("it's here.", 1, "it's"), ("a, bc.", 5, "bc"), ("a.\nb", 2, ""), ("ภาษาไทย", 15, "ไทย")]
    {
        assert_eq!(&text[boundaries::word_at(text, offset)], word);
    }
}

#[test]
fn the_machine_is_asked_once_for_a_script_and_never_for_english() {
    let Some(_) = with_noto() else { return };
    let asked = Arc::new(AtomicUsize::new(0));
    let counter = asked.clone();
    let mut typesetter = Typesetter::new(move |query| {
        counter.fetch_add(1, Ordering::Relaxed);
        MACHINE.find(query).map(|(file, _)| file.clone())
    });
    typesetter.lay_out("“Grüße” – 5\u{202f}€… Привет", &style(100.0));
    assert_eq!(asked.load(Ordering::Relaxed), 0);
    typesetter.lay_out("天地玄黄宇宙洪荒", &style(100.0));
    assert_eq!(asked.load(Ordering::Relaxed), 1);
}

#[test]
fn a_scan_passes_over_what_is_no_font() {
    let folder = tempfile::tempdir().unwrap();
    let hack = epaint_default_fonts::HACK_REGULAR;
    for (name, bytes) in [("a.ttf", &b""[..]), ("b.otf", &hack[..500]), ("C.TTF", hack)] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    std::os::unix::fs::symlink(folder.path(), folder.path().join("circle")).unwrap();
    let catalog = Catalog::scan(&[folder.path().into(), folder.path().join("missing")]);
    let (file, family) = catalog.find(&FontQuery::new("ư", false, "vi")).unwrap();
    assert!(file.path.ends_with("C.TTF") && family == "Hack");
    assert!(catalog.find(&FontQuery::new("a", true, "en")).is_none());
}

#[test]
fn each_script_has_a_sample_that_its_noto_font_shows() {
    assert!(["Latn", "Cyrl", "Grek"].iter().all(|script| sample_of("xx", script).is_none()));
    let Some(_) = with_noto() else { return };
    for script in "Arab Hebr Deva Beng Guru Gujr Orya Taml Telu Knda Mlym Sinh Thai Laoo Khmr Mymr \
                   Ethi Geor Armn Tibt Hans Hant Jpan Kore"
        .split_whitespace()
    {
        let sample = sample_of("xx", script).unwrap();
        assert!(family_for(&sample, false, "xx").is_some(), "{script}: {sample}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_text_is_laid_out_whole_and_within_its_width(
        text in "[ a-c1(\n\r\t\u{85}א-גب-ثक-गि्ก-คี中。😀\u{200d}\u{301}\u{fe0f}\u{202e}\u{2067}\u{2029}]{0,24}",
        width in -5.0_f32..150.0,
        max_lines in prop_oneof![Just(usize::MAX), 0_usize..3],
    ) {
        let layout = with_machine().lay_out(&text, &Style { max_lines, ..style(width) });
        paint(&layout);
        let mut shown = String::new();
        for line in layout.lines() {
            shown += &text[line.range()];
            if line.line.is_elided {
                prop_assert!(line.width() <= width + 0.1 || line.range().is_empty());
            }
            for x in [-10.0, 7.0, 33.0, 999.0] {
                let offset = line.offset_at(x);
                prop_assert!(text.is_char_boundary(offset) && line.cursor_x(offset).is_finite());
                prop_assert!(layout.lines()[layout.line_of(offset)] == *line || offset == line.range().end);
            }
        }
        prop_assert!(layout.lines().len() <= max_lines.max(1));
        prop_assert!(layout.is_elided() || shown.replace('\n', "") == text.replace('\n', ""));
    }
}
