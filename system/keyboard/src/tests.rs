//! The keyboard under fingers, with no system around it.

use bindery_app::view::{EditorInfo, InputType, KeyCode, MotionAction, MotionEvent, Pointer};
use bindery_ui::egui::{Context, Pos2, RawInput, Rect, Shape, Vec2, vec2};

use crate::board::{self, Board};
use crate::key::{Page, Shift};
use crate::layout::Layout;
use crate::layouts::Layouts;
use crate::pages::Mode;
use crate::popup::Popup;
use crate::strip::Draft;
use crate::typing::{Effect, Typing};
use crate::{FILES, check_layout, paint};

fn shipped() -> Layouts {
    let parse = |(path, text): &(&str, &str)| {
        let id = path.strip_prefix("assets/layouts/")?.trim_end_matches(".txt");
        Some(Layout::parse(id, text).unwrap())
    };
    Layouts::of(FILES.iter().filter_map(parse).collect())
}

/// Every page of every layout, for every type of field.
fn all_modes(layouts: &Layouts) -> Vec<Mode> {
    let mut modes = Vec::new();
    for &input_type in InputType::enum_values() {
        let mode = Mode { input_type, ..Mode::default() };
        modes.extend([Page::CommonSymbols, Page::RareSymbols].map(|page| Mode { page, ..mode }));
        for layout in 0..layouts.letters.len() {
            modes.extend([Shift::Off, Shift::Once].map(|shift| Mode { layout, shift, ..mode }));
        }
    }
    modes
}

struct Hands {
    typing: Typing,
    down: Vec<Pointer>,
    now_millis: i64,
    /// With `<` for each backspace.
    typed: String,
    composing: String,
}

impl Hands {
    fn new(input_type: InputType, locale: &str) -> Self {
        Self::in_field(&EditorInfo { input_type, ..EditorInfo::default() }, locale)
    }

    /// In a field that takes composing text.
    fn composing(locale: &str) -> Self {
        Self::in_field(&EditorInfo { composing: true, ..EditorInfo::default() }, locale)
    }

    fn in_field(editor: &EditorInfo, locale: &str) -> Self {
        let mut typing = Typing::default();
        typing.layouts = shipped();
        typing.start(editor, locale, None);
        typing.resize(vec2(800.0, 206.0));
        let (typed, composing) = Default::default();
        Self { typing, down: Vec::new(), now_millis: 0, typed, composing }
    }

    /// What the field shows after these taps, with its composing text in brackets.
    fn after(&mut self, labels: &str) -> String {
        self.tap(labels);
        format!("{}[{}]", self.typed, self.composing)
    }

    fn english() -> Self {
        Self::new(InputType::TEXT, "en-US")
    }

    fn find(&self, label: &str) -> Pos2 {
        let popup = self.typing.press.as_ref().and_then(|it| it.popup.as_ref());
        let mut keys = popup.map_or(&self.typing.board.keys, |it| &it.cells).iter();
        keys.rfind(|it| it.key.label == label).expect(label).rect.center()
    }

    fn send(&mut self, action: MotionAction, index: usize) {
        let (action_index, event_time_nanos) = (index.try_into().unwrap(), self.now_millis << 20);
        let event = MotionEvent { action, action_index, event_time_nanos, ..Default::default() };
        let effects = self.typing.on_motion(&event.with_pointers(self.down.clone()), 1.0);
        self.take(effects);
    }

    fn take(&mut self, effects: Vec<Effect>) {
        for effect in effects {
            match effect {
                Effect::Commit(text) => {
                    self.typed += &text;
                    self.composing.clear();
                }
                Effect::Compose(text) => self.composing = text,
                Effect::Press(KeyCode::ENTER) => self.typed.push('\n'),
                Effect::Press(KeyCode::DEL) => self.typed.push('<'),
                _ => {}
            }
        }
    }

    fn press(&mut self, id: i32, label: &str) {
        let place = self.find(label);
        self.down.push(Pointer::new(id, place.x, place.y));
        let index = self.down.len() - 1;
        self.send(if index == 0 { MotionAction::DOWN } else { MotionAction::POINTER_DOWN }, index);
    }

    fn slide(&mut self, place: Pos2) {
        (self.down[0].x, self.down[0].y) = place.into();
        self.send(MotionAction::MOVE, 0);
    }

    fn lift(&mut self, id: i32) {
        let index = self.down.iter().position(|it| it.id == id).unwrap();
        let is_last = self.down.len() == 1;
        self.send(if is_last { MotionAction::UP } else { MotionAction::POINTER_UP }, index);
        self.down.remove(index);
    }

    fn hold(&mut self) {
        let effects = self.typing.on_held();
        self.take(effects);
    }

    fn tap(&mut self, labels: &str) {
        for label in labels.split(' ') {
            self.press(0, label);
            self.lift(0);
        }
    }

    /// Without the texts, which are callbacks and never equal.
    fn picture(&self) -> Vec<bindery_ui::egui::epaint::ClippedShape> {
        let output = Context::default().run(RawInput::default(), |egui| {
            let panel = bindery_ui::egui::CentralPanel::default();
            panel.show(egui, |ui| paint::keyboard(&self.typing, ui));
        });
        output.shapes.into_iter().filter(|it| !matches!(it.shape, Shape::Callback(_))).collect()
    }
}

#[test]
fn shift_lasts_for_a_letter_or_while_it_is_held_and_a_double_tap_locks_it() {
    let mut hands = Hands::english();
    hands.tap("Shift A b Shift");
    hands.now_millis += 1000;
    hands.tap("Shift c");
    hands.press(0, "Shift");
    for label in ["D", "E"] {
        hands.press(1, label);
        hands.lift(1);
    }
    hands.lift(0);
    hands.tap("f Shift Shift G Space H");
    hands.press(0, "Caps lock");
    hands.lift(0);
    hands.tap("i ?123 7 =\\< € ABC j");
    assert_eq!(hands.typed, "AbcDEfG Hi7€j");
}

#[test]
fn thumbs_that_roll_type_in_the_order_of_their_landing() {
    let mut hands = Hands::english();
    hands.tap("Shift");
    hands.press(0, "T");
    hands.press(1, "H");
    hands.lift(1);
    hands.press(1, "e");
    hands.lift(0);
    hands.press(0, "n");
    hands.lift(1);
    hands.lift(0);
    assert_eq!(hands.typed, "Then");
}

#[test]
fn a_finger_can_slide_to_another_key_or_away_and_a_cancelled_one_types_nothing() {
    let mut hands = Hands::english();
    for place in [hands.find("s"), Pos2::new(100.0, -200.0), hands.find("Backspace")] {
        hands.press(0, "a");
        hands.slide(place);
        hands.lift(0);
    }
    hands.press(0, "a");
    hands.send(MotionAction::CANCEL, 0);
    hands.lift(0);
    assert_eq!(hands.typed, "s");
}

#[test]
fn backspace_repeats_until_its_finger_leaves() {
    let mut hands = Hands::english();
    hands.press(0, "Backspace");
    hands.hold();
    hands.hold();
    hands.slide(hands.find("m"));
    hands.hold();
    hands.lift(0);
    assert_eq!(hands.typed, "<<<");
}

#[test]
fn a_long_press_offers_accents_and_without_a_slide_is_a_tap() {
    let mut hands = Hands::english();
    for (key, choice) in [("e", "e"), ("o", "œ"), ("Layout", "RU"), ("е", "ё")] {
        hands.press(0, key);
        hands.hold();
        hands.slide(hands.find(choice));
        hands.lift(0);
    }
    assert_eq!(hands.typed, "eœё");
}

#[test]
fn a_pressed_key_lights_up_unless_it_is_of_a_password() {
    for (input_type, label, is_lit) in [
        (InputType::TEXT, "a", true),
        (InputType::PASSWORD, "a", false),
        (InputType::PASSWORD, "Backspace", true),
        (InputType::NUMBER_PASSWORD, "1", false),
    ] {
        let mut hands = Hands::new(input_type, "en");
        let before = hands.picture();
        hands.press(0, label);
        assert_eq!(hands.picture() != before, is_lit, "{input_type:?} {label}");
    }
}

#[test]
fn the_locale_picks_the_layout_but_an_address_gets_latin_letters() {
    for (input_type, locale, expected) in [
        (InputType::TEXT, "de-AT", "de"),
        (InputType::TEXT, "ru", "ru"),
        (InputType::TEXT, "sw-KE", "en"),
        (InputType::TEXT, "iw-IL", "he"),
        (InputType::TEXT, "zh-Hans-HK", "zh"),
        (InputType::TEXT, "zh-TW", "tw"),
        (InputType::URI, "zh-CN", "en"),
        (InputType::PASSWORD, "vi", "en"),
        (InputType::EMAIL, "el-GR", "en"),
        (InputType::PASSWORD, "fr-FR", "fr"),
    ] {
        let typing = Hands::new(input_type, locale).typing;
        assert_eq!(typing.layouts.letters[typing.mode.layout].id, expected, "{locale}");
    }
}

#[test]
fn every_key_and_choice_is_on_the_keyboard() {
    let layouts = shipped();
    for screen in [vec2(800.0, 480.0), vec2(320.0, 480.0), vec2(1920.0, 1080.0), Vec2::splat(64.0)]
    {
        let size = vec2(screen.x, board::height(screen));
        let window = Rect::from_min_size(Pos2::ZERO, size).expand(0.01);
        for mode in all_modes(&layouts) {
            let board = Board::new(size, mode, &layouts, &Draft::default());
            for placed in &board.keys {
                let cells = Popup::new(placed, Pos2::ZERO, &board).cells;
                assert_eq!(cells.len(), placed.key.choices.len());
                for it in cells.iter().chain([placed]) {
                    assert!(window.contains_rect(it.rect), "{it:?} in {size:?}");
                }
            }
        }
    }
}

#[test]
fn a_password_can_have_any_character_of_ascii() {
    let layouts = shipped();
    let english = layouts.for_locale("en");
    let is_wanted = |it: &Mode| {
        it.input_type == InputType::PASSWORD && (it.layout == english || it.page != Page::Letters)
    };
    let modes = all_modes(&layouts).into_iter().filter(is_wanted);
    let keys = modes.flat_map(|mode| mode.rows(&layouts, &Draft::default(), false)).flatten();
    let labels: Vec<_> = keys.map(|(key, _)| key.label).collect();
    for wanted in '!'..='~' {
        assert!(labels.contains(&wanted.to_string()), "{wanted}");
    }
}

#[test]
fn every_fault_of_a_layout_is_named_with_its_line() {
    let text = "# Mine\nlocales: de_CH\nrow: a b= c\nrows: d\ncomposer: vni\npunctuation: .\nshifted: A\nshifted: B\n";
    let faults = [
        r#"line 2: "de_CH" is no language tag, such as de or de-CH"#,
        r#"line 3: the key "b=" has 0 characters after its "=", and must have from 1 to 9"#,
        "line 4: \"rows: d\" must begin with one of these, and a colon: name, locales, row, \
         shifted, punctuation, letters, composer",
        "line 5: there is no composer \"vni\"; there are hangul, kana, pinyin, \
         pinyin-traditional, telex",
        "line 6: the punctuation has 1 keys, and must have 2",
        r#"it needs a name, such as "name: English""#,
        "it has 1 rows, and must have from 2 to 4",
        "it has 2 shifted rows, and must have 1 or none",
    ];
    assert_eq!(check_layout(text).unwrap_err().to_string(), faults.join("\n"));
}

#[test]
fn a_script_without_capitals_has_all_its_letters_on_two_pages() {
    for (locale, letters, others) in [
        ("ar", 'ء'..='ْ', "ػؼؽؾؿ"),
        ("he", 'א'..='ת', ""),
        ("hi", 'अ'..='्', "ऌऍऎऒऩऱऴऺऻऽॄॅॆॊ"),
        ("th", 'ก'..='ํ', "\u{e3b}\u{e3c}\u{e3d}\u{e3e}"),
    ] {
        let mut hands = Hands::new(InputType::TEXT, locale);
        let mut keys = hands.typing.board.keys.clone();
        hands.tap("Shift");
        keys.extend(hands.typing.board.keys);
        for letter in letters.filter(|it| !others.contains(*it)) {
            assert!(keys.iter().any(|it| it.key.label == letter.to_string()), "{locale} {letter}");
        }
    }
    assert_eq!(Hands::composing("hi").after("Shift भ ा र त ।"), "भारत।[]");
}

#[test]
fn only_a_mark_gets_a_dotted_circle() {
    for mark in ["ि", "्", "ิ", "ำ", "َ", "ָ"] {
        assert_eq!(paint::keycap(mark), format!("◌{mark}"));
    }
    for letter in ["क्ष", "เ", "า", "é", "?123"] {
        assert_eq!(paint::keycap(letter), letter);
    }
}

#[test]
fn pinyin_is_picked_from_the_strip_a_character_at_a_time() {
    let mut hands = Hands::composing("zh-CN");
    let place_of_q = hands.find("q");
    assert_eq!(hands.after("n i h a o x Backspace"), "[nihao]");
    assert_eq!(hands.find("q"), place_of_q);
    assert_eq!(hands.after("你"), "你[hao]");
    assert_eq!(hands.after("Space Space"), "你好 []");
    assert_eq!(hands.after("w o m e n 。 o k Enter"), "你好 我们。ok[]");
    assert_eq!(hands.after("a Backspace Backspace Enter"), "你好 我们。ok<\n[]");

    hands.tap("s h i");
    let place_of_more = hands.find("More");
    let mut offered = String::new();
    while offered.matches('是').count() < 2 {
        let strip = hands.typing.board.keys.iter().take_while(|it| it.key.label != "More");
        offered.extend(strip.map(|it| it.key.label.as_str()));
        hands.tap("More");
        assert!(hands.find("More").distance(place_of_more) < 0.1);
    }
    assert!(offered.contains('狮') && offered.contains('螫'), "{offered}");
}

#[test]
fn space_and_enter_also_type_after_a_word_that_needs_no_choice() {
    let mut hands = Hands::composing("vi");
    assert_eq!(hands.after("Shift V i e e t j"), "[Việt]");
    assert_eq!(hands.after("Space n a m Enter"), "Việt nam\n[]");
    assert_eq!(Hands::composing("ko").after("ㅎ ㅏ ㄴ ?123 1"), "한1[]");
    assert_eq!(Hands::composing("ja").after("p a n パン n i Space"), "パンに[]");
}

#[test]
fn the_strip_shows_the_draft_for_a_field_that_cannot() {
    let mut hands = Hands::new(InputType::TEXT, "vi");
    assert_eq!(hands.after("d d i"), "[]");
    assert_eq!(hands.after("đi a s Hide"), "điá[]");
    assert_eq!(Hands::new(InputType::TEXT, "zh").after("n i ni h a o 好"), "ni好[]");
}

#[test]
fn a_draft_has_a_limit() {
    let mut hands = Hands::composing("zh");
    assert_eq!(hands.after(&["n i"; 17].join(" ")), "你".repeat(16) + "[ni]");
}

#[test]
fn the_globe_goes_between_the_locales_layout_and_latin_and_a_password_never_composes() {
    let mut hands = Hands::composing("ja");
    assert_eq!(hands.after("k a Layout k a Layout k a"), "かka[か]");
    for input_type in [InputType::PASSWORD, InputType::EMAIL, InputType::URI] {
        let editor = EditorInfo { input_type, composing: true, ..EditorInfo::default() };
        assert_eq!(Hands::in_field(&editor, "ja").after("k a Layout k a ."), "kaka.[]");
    }
}
