//! Our text field, worked by keys, an input method and a finger.

use super::*;

const CTRL: i32 = KeyEvent::META_CTRL_ON;
const SHIFT: i32 = KeyEvent::META_SHIFT_ON;

fn line(text: &mut String, ui: &mut Ui) {
    ui.add_space(80.0);
    ui.text_field(text, "Write");
}

fn typed(show: fn(&mut String, &mut Ui), text: &str) -> Rig<String> {
    let mut rig = Rig::new(show);
    rig.tap("Write");
    rig.write(text);
    rig
}

impl<S: Default> Rig<S> {
    fn write(&mut self, text: &str) {
        self.send(InputEvent::Text(text.into()));
    }

    fn compose(&mut self, text: &str) {
        self.send(InputEvent::Composing(text.into()));
    }

    fn hold_at(&mut self, x: f32, y: f32) {
        self.send(InputEvent::motion(MotionAction::DOWN, x, y));
        let mut content = content(self.has_page, self.show, &mut self.state);
        self.screen.press_long(&mut content).unwrap();
        drop(content);
        self.send(InputEvent::motion(MotionAction::UP, x, y));
    }
}

#[test]
fn arrows_follow_the_paragraph_and_step_over_whole_graphemes() {
    for (text, arrow, expected) in [
        ("a👨‍👩‍👧", KeyCode::DPAD_LEFT, "a|👨‍👩‍👧"),
        ("नकि", KeyCode::DPAD_LEFT, "न|कि"),
        ("שלום", KeyCode::DPAD_RIGHT, "שלו|ם"),
        ("שלום", KeyCode::DPAD_LEFT, "שלום|"),
    ] {
        let mut rig = typed(line, text);
        rig.key(arrow, 0);
        rig.write("|");
        assert_eq!(rig.state, expected);
    }
}

#[test]
fn keys_select_words_move_between_lines_and_undo() {
    let mut rig = typed(editor, "one two\nthree four");
    rig.key(KeyCode::DPAD_LEFT, CTRL | SHIFT);
    rig.write("4");
    assert_eq!(rig.state, "one two\nthree 4");
    rig.key(KeyCode::MOVE_HOME, 0);
    rig.key(KeyCode::DPAD_UP, 0);
    rig.key(KeyCode::FORWARD_DEL, CTRL);
    assert_eq!(rig.state, " two\nthree 4");
    rig.key(KeyCode::Z, CTRL);
    assert_ne!(rig.state, " two\nthree 4");
    rig.key(KeyCode::Y, CTRL);
    assert_eq!(rig.state, " two\nthree 4");
}

#[test]
fn composing_text_is_replaced_until_it_is_committed_or_the_cursor_moves() {
    let mut rig = typed(line, "<");
    assert!(rig.screen.editing.field.unwrap().takes_composing());
    let generation = rig.screen.editing.generation;
    for (composing, expected) in [("n", "<n"), ("ni", "<ni"), ("", "<"), ("hao", "<hao")] {
        rig.compose(composing);
        assert_eq!(rig.state, expected);
    }
    rig.write("好");
    rig.compose("に");
    assert_eq!((rig.state.as_str(), rig.screen.editing.generation), ("<好に", generation));

    rig.tap("<好に");
    assert_ne!(rig.screen.editing.generation, generation);
    rig.compose("x");
    assert_eq!(rig.state, "x<好に");
    // The app takes the text away under the input method.
    let generation = rig.screen.editing.generation;
    rig.state = "é".into();
    rig.draw();
    assert_ne!(rig.screen.editing.generation, generation);
    rig.compose("y");
    assert_eq!(rig.state, "éy");
}

#[test]
fn a_long_press_selects_a_word_for_the_toolbar_and_a_handle_widens_it() {
    let mut rig = typed(line, "one two three");
    let text = rig.find("one two three").unwrap();
    let (x, y) = (text.left as f32 + 45.0, text.top as f32 + 10.0);
    rig.hold_at(x, y);
    assert!(rig.find("paste").is_none());
    rig.tap("cut");
    assert_eq!(rig.state, "one  three");
    assert!(rig.screen.editing.field.is_some() && rig.find("cut").is_none());

    rig.hold_at(text.left as f32 + 5.0, y);
    let (end_of_one, below) = (text.left as f32 + 40.0, text.bottom as f32 + 14.0);
    rig.send(InputEvent::motion(MotionAction::DOWN, end_of_one, below));
    for action in [MotionAction::MOVE, MotionAction::UP] {
        rig.send(InputEvent::motion(action, 300.0, below));
    }
    rig.tap("paste");
    assert_eq!(rig.state, "two");
}

#[test]
fn a_password_shows_dots_and_is_neither_copied_nor_composed() {
    let secret =
        |text: &mut String, ui: &mut Ui| _ = ui.input_field(text, "Write", InputType::PASSWORD);
    let mut rig = typed(secret, "pä👍🏽");
    assert!(rig.find("•••").is_some() && !rig.screen.editing.field.unwrap().takes_composing());
    rig.tap("•••");
    rig.write("x");
    rig.key(KeyCode::A, CTRL);
    rig.key(KeyCode::X, CTRL);
    assert_eq!((rig.state.as_str(), rig.screen.setter.device.paste()), ("xpä👍🏽", None));
}

#[test]
fn a_long_line_scrolls_to_its_cursor_and_enter_ends_it() {
    let mut rig = Rig::new(|(text, ends): &mut (String, u32), ui| {
        *ends += u32::from(ui.text_field(text, "Write").lost_focus());
    });
    rig.tap("Write");
    let long = "word ".repeat(40) + "a\nb";
    rig.write(&long);
    rig.tap(&long.replace('\n', " "));
    rig.write("|");
    assert!(rig.state.0.find('|').unwrap() > 150, "{}", rig.state.0);
    rig.key(KeyCode::ENTER, 0);
    assert!(rig.state.1 > 0 && rig.screen.editing.field.is_none());
}

#[test]
fn a_field_with_an_id_keeps_the_focus_when_the_layout_changes() {
    let mut rig = typed(
        |text, ui| {
            let is_empty = text.is_empty();
            let field = TextField::new(text).id("name").hint("Write");
            if is_empty {
                ui.add(field);
            } else {
                ui.text("Too short");
                ui.card(|ui| ui.add(field));
            }
        },
        "a",
    );
    rig.write("b");
    assert_eq!(rig.state, "ab");
}

#[test]
fn a_drag_down_a_tall_field_with_the_focus_scrolls_the_page() {
    let text = "line\n".repeat(60);
    let mut rig = typed(editor, &text);
    let before = rig.screen.editing.field.unwrap().essential().top();
    rig.send(InputEvent::motion(MotionAction::DOWN, 100.0, 100.0));
    rig.send(InputEvent::motion(MotionAction::MOVE, 100.0, 200.0));
    assert_eq!(rig.screen.editing.field.unwrap().essential().top(), before + 100.0);
}

#[test]
fn a_text_that_the_app_fills_in_shows_its_start_and_is_typed_at_its_end() {
    let mut rig = Rig::new(|(text, clicks): &mut (String, u32), ui| {
        *clicks += u32::from(ui.text_field(text, "Write").clicked());
    });
    rig.state.0 = "word ".repeat(40);
    rig.draw();
    let at_start = rig.pixels.clone();
    rig.state.0 += "more";
    rig.draw();
    assert!(rig.pixels == at_start);
    rig.key(KeyCode::TAB, 0);
    rig.key(KeyCode::SPACE, 0);
    rig.write("!");
    assert!(rig.state.0.ends_with("more!") && rig.state.1 == 0, "{:?}", rig.state);
}

#[test]
fn the_end_of_a_line_that_is_broken_within_a_word_can_be_reached() {
    let mut rig = typed(editor, &"x".repeat(60));
    rig.key(KeyCode::MOVE_HOME, CTRL);
    rig.key(KeyCode::MOVE_END, SHIFT);
    rig.key(KeyCode::C, CTRL);
    let first_line = rig.screen.setter.device.paste().unwrap().len();
    rig.key(KeyCode::MOVE_END, 0);
    rig.key(KeyCode::MOVE_HOME, 0);
    rig.key(KeyCode::DPAD_DOWN, 0);
    rig.write("|");
    assert_eq!(rig.state.find('|'), Some(first_line));
}

#[test]
fn a_paste_keeps_the_composing_text_and_restarts_the_input_method() {
    let mut rig = typed(line, "a");
    rig.screen.setter.device.copy("c");
    rig.compose("b");
    let generation = rig.screen.editing.generation;
    rig.key(KeyCode::V, CTRL);
    assert!(rig.state == "abc" && rig.screen.editing.generation != generation);
}
