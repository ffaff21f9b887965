//! The keyboard under fingers, with no system around it.

use bindery_app::view::{EditorInfo, InputType, KeyCode, MotionAction, MotionEvent, Pointer};
use bindery_ui::egui::{Context, FontId, Pos2, RawInput, Rect, Vec2, vec2};

use crate::board::{self, Board};
use crate::key::{Page, Shift};
use crate::layout::Layout;
use crate::layouts::Layouts;
use crate::pages::Mode;
use crate::popup::Popup;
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
}

impl Hands {
    fn new(input_type: InputType, locale: &str) -> Self {
        let mut typing = Typing::default();
        typing.layouts = shipped();
        let layout = typing.layouts.for_locale(locale);
        typing.start(&EditorInfo { input_type, ..EditorInfo::default() }, layout);
        typing.resize(vec2(800.0, 206.0));
        Self { typing, down: Vec::new(), now_millis: 0, typed: String::new() }
    }

    fn english() -> Self {
        Self::new(InputType::TEXT, "en-US")
    }

    fn find(&self, label: &str) -> Pos2 {
        let popup = self.typing.press.as_ref().and_then(|it| it.popup.as_ref());
        let mut keys = popup.map_or(&self.typing.board.keys, |it| &it.cells).iter();
        keys.find(|it| it.key.label == label).expect(label).rect.center()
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
                Effect::Commit(text) => self.typed += &text,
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

    fn picture(&self) -> Vec<bindery_ui::egui::epaint::ClippedShape> {
        let output = Context::default().run(RawInput::default(), |egui| {
            let panel = bindery_ui::egui::CentralPanel::default();
            panel.show(egui, |ui| paint::keyboard(&self.typing, ui));
        });
        output.shapes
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
        (InputType::TEXT, "ja-JP", "en"),
        (InputType::EMAIL, "el-GR", "en"),
        (InputType::PASSWORD, "fr-FR", "fr"),
    ] {
        let typing = Hands::new(input_type, locale).typing;
        assert_eq!(typing.layouts.letters[typing.mode.layout].id, expected, "{locale}");
    }
}

#[test]
fn every_key_and_choice_is_on_the_keyboard_and_in_the_font() {
    let (layouts, egui) = (shipped(), Context::default());
    drop(egui.run(RawInput::default(), |_| {}));
    let has_glyphs = |text: &str| egui.fonts_mut(|it| it.has_glyphs(&FontId::default(), text));
    assert!(layouts.letters.iter().all(|layout| has_glyphs(&layout.name)));
    for screen in [vec2(800.0, 480.0), vec2(320.0, 480.0), vec2(1920.0, 1080.0), Vec2::splat(64.0)]
    {
        let size = vec2(screen.x, board::height(screen));
        let window = Rect::from_min_size(Pos2::ZERO, size).expand(0.01);
        for mode in all_modes(&layouts) {
            let board = Board::new(size, mode, &layouts);
            for placed in &board.keys {
                let cells = Popup::new(placed, Pos2::ZERO, &board).cells;
                assert_eq!(cells.len(), placed.key.choices.len());
                for it in cells.iter().chain([placed]) {
                    assert!(window.contains_rect(it.rect), "{it:?} in {size:?}");
                    assert!(has_glyphs(&it.key.label), "{it:?}");
                }
            }
        }
    }
}

#[test]
fn a_password_can_have_any_character_of_ascii() {
    let layouts = shipped();
    let is_wanted =
        |it: &Mode| it.input_type == InputType::PASSWORD && layouts.letters[it.layout].is_latin();
    let modes = all_modes(&layouts).into_iter().filter(is_wanted);
    let keys = modes.flat_map(|mode| mode.rows(&layouts, false)).flatten();
    let labels: Vec<_> = keys.map(|(key, _)| key.label).collect();
    for wanted in '!'..='~' {
        assert!(labels.contains(&wanted.to_string()), "{wanted}");
    }
}

#[test]
fn every_fault_of_a_layout_is_named_with_its_line() {
    let text = "# Mine\nlocales: de_CH\nrow: a b= c\nrows: d\n";
    let faults = [
        r#"line 2: "de_CH" is no language tag, such as de or de-CH"#,
        r#"line 3: the key "b=" has 0 characters after its "=", and must have from 1 to 9"#,
        r#"line 4: "rows: d" must begin with "name:", "locales:" or "row:""#,
        r#"it needs a name, such as "name: English""#,
        "it has 1 rows, and must have from 2 to 4",
    ];
    assert_eq!(check_layout(text).unwrap_err().to_string(), faults.join("\n"));
}
