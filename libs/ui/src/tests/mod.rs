//! Screens that are driven by a window's events, with no window.

mod editing;
mod gestures;
mod languages;
mod outline;

use std::sync::{Arc, mpsc};
use std::time::Duration;

use bindery_app::view::{InputEvent, KeyAction, KeyCode, KeyEvent, MotionAction, MotionEvent};
use bindery_app::view::{InputType, Pointer};
use egui::{Color32, ComboBox, DragValue, ScrollArea, TextEdit, Visuals};

use super::*;
use crate::device::Alone;
use crate::look::Look;
use crate::render::{Area, Entry, Target};
use crate::screen::{MAX_TEXTURE_SIDE, Metrics, Screen};

const WIDTH: usize = 360;
const HEIGHT: usize = 480;

/// A screen, its pixels, and the app's state.
struct Rig<S> {
    screen: Screen,
    pixels: Vec<u32>,
    /// Whether the content lies on a page.
    has_page: bool,
    state: S,
    show: fn(&mut S, &mut Ui),
}

impl<S: Default> Rig<S> {
    fn new(show: fn(&mut S, &mut Ui)) -> Self {
        Self::with_page(true, show)
    }

    fn with_page(has_page: bool, show: fn(&mut S, &mut Ui)) -> Self {
        let (screen, pixels) =
            (Screen::new(MAX_TEXTURE_SIDE, Arc::new(Alone::default())), vec![0; WIDTH * HEIGHT]);
        let mut rig = Self { screen, pixels, has_page, state: S::default(), show };
        rig.configure(1.0, 1.0);
        rig
    }

    fn configure(&mut self, scale: f32, font_scale: f32) {
        let palette = Palette::new(Color32::WHITE, Color32::BLACK, Color32::BLUE);
        let background = if self.has_page { Color32::WHITE } else { Color32::TRANSPARENT };
        let metrics = Metrics { width: WIDTH, height: self.pixels.len() / WIDTH, scale };
        self.screen.configure(metrics, Look { palette, font_scale, background });
        self.draw();
    }

    fn shrink(&mut self, height: usize) {
        self.pixels.truncate(WIDTH * height);
        self.configure(1.0, 1.0);
    }

    /// The finger at `index` acts. Each is an id and a place.
    fn fingers(&mut self, action: MotionAction, index: i32, all: &[(i32, f32, f32)]) {
        let event = MotionEvent { action, action_index: index, ..MotionEvent::default() };
        let pointers = all.iter().map(|&(id, x, y)| Pointer::new(id, x, y));
        self.send(InputEvent::Motion(event.with_pointers(pointers)));
    }

    fn draw(&mut self) -> (Area, Option<Duration>) {
        let mut content = content(self.has_page, self.show, &mut self.state);
        self.screen.frame(&mut content, &mut Target::new(&mut self.pixels, WIDTH)).unwrap()
    }

    fn send(&mut self, event: InputEvent) -> bool {
        let mut content = content(self.has_page, self.show, &mut self.state);
        let is_consumed = self.screen.on_input(&event, &mut content).unwrap();
        drop(content);
        self.draw();
        is_consumed
    }

    fn find(&self, text: &str) -> Option<Area> {
        self.entries().into_iter().rev().find_map(|entry| match entry {
            Entry::Text(area, shown) if shown == text => Some(area),
            _ => None,
        })
    }

    fn entries(&self) -> Vec<Entry<'_>> {
        self.screen.renderer.shown().unwrap().entries(&self.screen.egui)
    }

    fn touch(&mut self, text: &str, actions: [MotionAction; 2]) {
        let area = self.find(text).unwrap_or_else(|| panic!("{text:?} is not in sight"));
        for action in actions {
            self.send(InputEvent::motion(action, area.left as f32 + 2.0, area.top as f32 + 2.0));
        }
    }

    fn tap(&mut self, text: &str) {
        self.touch(text, [MotionAction::DOWN, MotionAction::UP]);
    }

    /// Whether its going down was consumed.
    fn key(&mut self, code: KeyCode, meta_state: i32) -> bool {
        let event =
            |action| InputEvent::Key(KeyEvent { action, code, meta_state, ..KeyEvent::default() });
        let is_consumed = self.send(event(KeyAction::DOWN));
        self.send(event(KeyAction::UP));
        is_consumed
    }
}

fn content<S>(
    has_page: bool,
    show: fn(&mut S, &mut Ui),
    state: &mut S,
) -> impl FnMut(&mut Ui) -> bindery_app::Result<()> {
    move |ui| {
        if has_page {
            ui.page(|ui| show(state, ui));
        } else {
            show(state, ui);
        }
        Ok(())
    }
}

fn counter(taps: &mut u32, ui: &mut Ui) {
    *taps += u32::from(ui.primary_button("Add").clicked());
    ui.label(format!("{taps} taps"));
}

fn editor(text: &mut String, ui: &mut Ui) {
    ui.text_area(text, "Write", 3);
}

fn long_list(tapped: &mut Vec<usize>, ui: &mut Ui) {
    for row in 0..200 {
        if ui.list_item(&format!("Row {row}"), "").clicked() {
            tapped.push(row);
        }
    }
}

#[test]
fn a_tap_clicks_once_at_any_density_and_a_cancelled_one_never() {
    let mut rig = Rig::new(counter);
    rig.tap("Add");
    assert!(rig.find("1 taps").is_some());
    rig.touch("Add", [MotionAction::DOWN, MotionAction::CANCEL]);
    assert_eq!(rig.state, 1);
    rig.configure(2.5, 1.0);
    rig.tap("Add");
    assert_eq!(rig.state, 2);
}

#[test]
fn text_grows_with_the_density_and_the_font_scale() {
    let mut rig = Rig::new(counter);
    let mut width = |scale, font_scale| {
        rig.configure(scale, font_scale);
        rig.find("0 taps").map(|area| (area.right - area.left) as f32).unwrap()
    };
    let usual = width(1.0, 1.0);
    assert!((width(2.0, 1.0) / usual - 2.0).abs() < 0.15);
    assert!((width(1.0, 1.5) / usual - 1.5).abs() < 0.15);
}

#[test]
fn a_focused_text_field_asks_for_no_frame() {
    let mut rig = Rig::new(editor);
    assert!(!rig.send(InputEvent::Text("lost".into())));
    rig.tap("Write");
    assert!(rig.send(InputEvent::Text("Grüße\u{1b}\r\nall".into())));
    assert_eq!(rig.state, "Grüße\nall");
    let (damage, next) = rig.draw();
    assert!(damage.is_empty() && next.is_none(), "{damage:?} {next:?}");
}

#[test]
fn keys_edit_and_the_clipboard_holds_what_was_cut() {
    let mut rig = Rig::new(editor);
    rig.tap("Write");
    rig.send(InputEvent::Text("abc".into()));
    for code in [KeyCode::DEL, KeyCode::MOVE_HOME, KeyCode::FORWARD_DEL, KeyCode::ENTER] {
        assert!(rig.key(code, 0), "{code:?}");
    }
    assert_eq!(rig.state, "\nb");
    for code in [KeyCode::A, KeyCode::X, KeyCode::V, KeyCode::V] {
        rig.key(code, KeyEvent::META_CTRL_ON);
    }
    assert_eq!(rig.state, "\nb\nb");
    assert!(!rig.key(KeyCode::BACK, 0) && !rig.key(KeyCode::MENU, 0));
}

#[test]
fn a_drag_or_the_wheel_scrolls_and_taps_nothing() {
    let mut rig = Rig::new(long_list);
    let before = rig.find("Row 5").unwrap();
    rig.send(InputEvent::motion(MotionAction::DOWN, 100.0, 400.0));
    for y in [350.0, 300.0, 250.0] {
        rig.send(InputEvent::motion(MotionAction::MOVE, 100.0, y));
    }
    assert_eq!(rig.find("Row 5").unwrap().top, before.top - 150);
    rig.send(InputEvent::motion(MotionAction::UP, 100.0, 250.0));
    assert!(rig.state.is_empty());

    let mut rig = Rig::new(long_list);
    let (action, x, y) = (MotionAction::SCROLL, 100.0, 100.0);
    rig.send(InputEvent::Motion(MotionEvent {
        action,
        x,
        y,
        scroll_y: -5.0,
        ..Default::default()
    }));
    assert!(rig.find("Row 5").unwrap().top < before.top);
}

#[test]
fn a_remote_control_reaches_and_presses_a_row() {
    let mut rig = Rig::new(long_list);
    for code in [KeyCode::DPAD_DOWN, KeyCode::DPAD_DOWN, KeyCode::DPAD_CENTER] {
        assert!(rig.key(code, 0), "{code:?}");
    }
    assert_eq!(rig.state, [1]);
    for _ in 0..12 {
        rig.key(KeyCode::DPAD_DOWN, 0);
    }
    assert!(rig.find("Row 13").is_some(), "the focus stays in sight");
}

#[test]
fn a_dialog_takes_back_and_shields_what_is_below() {
    let mut rig = Rig::new(|(is_open, answers): &mut (bool, Vec<Answer>), ui| {
        *is_open |= ui.primary_button("Ask").clicked();
        let dialog = AlertDialog::new("Sure?").positive_button("Yes").negative_button("No");
        if *is_open && let Some(answer) = dialog.show(ui) {
            *is_open = false;
            answers.push(answer);
        }
    });
    for text in ["Ask", "Yes", "Ask", "No", "Ask", "Ask", "Ask"] {
        rig.tap(text);
    }
    assert!(rig.key(KeyCode::BACK, 0));
    assert_eq!(
        rig.state.1,
        [Answer::Positive, Answer::Negative, Answer::Cancelled, Answer::Cancelled]
    );
    assert!(rig.find("Sure?").is_none() && !rig.key(KeyCode::BACK, 0));
}

#[test]
fn back_closes_a_popup_first() {
    let mut rig = Rig::new(|_: &mut (), ui| {
        ComboBox::from_id_salt(0).selected_text("Pick").show_ui(ui, |ui| ui.label("Choice"));
    });
    rig.tap("Pick");
    assert!(rig.find("Choice").is_some() && rig.key(KeyCode::BACK, 0));
    assert!(rig.find("Choice").is_none() && !rig.key(KeyCode::BACK, 0));
}

#[test]
fn another_thread_can_ask_egui_for_a_frame() {
    let mut rig = Rig::new(counter);
    let (sender, requests) = mpsc::channel();
    rig.screen.on_repaint_request(move |delay| sender.send(delay).unwrap());
    rig.tap("Add");
    assert!(requests.try_recv().is_err());
    let egui = rig.screen.egui.clone();
    std::thread::spawn(move || egui.request_repaint()).join().unwrap();
    assert_eq!(requests.try_recv(), Ok(Duration::ZERO));
}

#[test]
fn the_smallest_screen_with_the_largest_text_still_draws() {
    let mut rig = Rig::new(|text: &mut String, ui| {
        ui.app_bar("Title", |ui| ui.primary_button("Act"));
        ui.list(|ui| ui.add(ListItem::new("Row").subtitle("More").badge("Row")));
        ui.card(|ui| ui.text_field(text, "Hint"));
        let _ = AlertDialog::new("Sure?").message("Really").positive_button("Yes").show(ui);
    });
    rig.configure(8.0, 4.0);
    rig.send(InputEvent::motion(MotionAction::DOWN, f32::NAN, f32::MAX));
    assert!(rig.pixels.iter().all(|pixel| pixel >> 24 == 0xff));
}

#[test]
fn each_kind_of_field_is_told_apart_while_it_is_empty() {
    let mut rig = Rig::new(|(text, number): &mut (String, u8), ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.add(TextEdit::singleline(text).hint_text("Plain"));
        ui.add(TextEdit::singleline(text).hint_text("Secret").password(true));
        ui.add(TextEdit::multiline(text).hint_text("Long").desired_rows(2));
        let phone = ui.add(TextEdit::singleline(text).hint_text("Phone"));
        ui.set_input_type(&phone, InputType::PHONE);
        ui.input_field(text, "Mail", InputType::EMAIL);
        ui.input_field(text, "PIN", InputType::NUMBER_PASSWORD);
        ui.add(DragValue::new(number));
        ui.text_edit_singleline(&mut "Fixed");
    });
    for (hint, expected) in [
        ("Plain", Some((InputType::TEXT, false))),
        ("Secret", Some((InputType::PASSWORD, false))),
        ("Long", Some((InputType::TEXT, true))),
        ("Phone", Some((InputType::PHONE, false))),
        ("Mail", Some((InputType::EMAIL, false))),
        ("PIN", Some((InputType::NUMBER_PASSWORD, false))),
        ("0", Some((InputType::NUMBER, false))),
        ("Fixed", None),
    ] {
        rig.tap(hint);
        let found = rig.screen.editing.field.map(|it| (it.input_type(), it.is_multiline()));
        assert_eq!(found, expected, "{hint}");
    }
}

#[test]
fn a_tap_on_the_field_asks_for_the_keyboard_again_and_typing_does_not() {
    let mut rig = Rig::new(editor);
    rig.tap("Write");
    assert!(std::mem::take(&mut rig.screen.editing.wants_keyboard));
    rig.send(InputEvent::Text("abc".into()));
    assert!(!rig.screen.editing.wants_keyboard);
    rig.tap("abc");
    assert!(rig.screen.editing.wants_keyboard);
}

#[test]
fn the_focused_field_is_scrolled_into_a_window_that_shrinks() {
    fn form(text: &mut String, ui: &mut Ui) {
        ui.add_space(380.0);
        ui.text_field(text, "Name");
    }
    let in_own_area = |text: &mut String, ui: &mut Ui| {
        ScrollArea::vertical().show(ui, |ui| form(text, ui));
    };
    for mut rig in [Rig::new(form), Rig::with_page(false, in_own_area)] {
        rig.tap("Name");
        rig.shrink(200);
        let field = rig.screen.editing.field.unwrap().essential();
        assert!(field.top() >= 0.0 && field.bottom() <= 200.0, "{field:?}");
        assert!(rig.find("Name").is_some());
        assert_eq!(rig.draw().1, None);
    }
}

#[test]
fn the_cursor_of_eguis_own_visuals_does_not_blink_either() {
    let mut rig = Rig::new(|text: &mut String, ui| {
        ui.ctx().set_visuals(Visuals::dark());
        editor(text, ui);
    });
    rig.tap("Write");
    assert!(rig.screen.editing.field.is_some());
    assert_eq!(rig.draw().1, None);
}

#[test]
fn only_the_first_finger_of_a_gesture_clicks() {
    let mut rig = Rig::new(long_list);
    let [first, second, third] = [40.0, 110.0, 180.0];
    rig.fingers(MotionAction::DOWN, 0, &[(0, 100.0, first)]);
    rig.fingers(MotionAction::POINTER_DOWN, 1, &[(0, 100.0, first), (1, 100.0, second)]);
    rig.fingers(MotionAction::POINTER_UP, 0, &[(0, 100.0, first), (1, 100.0, second)]);
    assert_eq!(rig.state, [0]);
    // A new finger gets the id that the first had.
    rig.fingers(MotionAction::POINTER_DOWN, 0, &[(0, 100.0, third), (1, 100.0, second)]);
    rig.fingers(MotionAction::POINTER_UP, 0, &[(0, 100.0, third), (1, 100.0, second)]);
    rig.fingers(MotionAction::UP, 0, &[(1, 100.0, second)]);
    assert_eq!(rig.state, [0]);
    rig.tap("Row 2");
    assert_eq!(rig.state, [0, 2]);
}

#[test]
fn two_fingers_pinch() {
    let mut rig = Rig::new(|zooms: &mut Vec<f32>, ui| {
        zooms.extend(Some(ui.input(|input| input.zoom_delta())).filter(|&zoom| zoom != 1.0));
    });
    rig.fingers(MotionAction::DOWN, 0, &[(0, 100.0, 100.0)]);
    rig.fingers(MotionAction::POINTER_DOWN, 1, &[(0, 100.0, 100.0), (1, 200.0, 100.0)]);
    rig.fingers(MotionAction::MOVE, 0, &[(0, 50.0, 100.0), (1, 250.0, 100.0)]);
    assert_eq!(rig.state, [2.0]);
    rig.fingers(MotionAction::CANCEL, 0, &[(0, 50.0, 100.0)]);
    assert!(!rig.screen.egui.input(|input| input.any_touches()));
}

#[test]
fn a_translucent_window_is_clear_where_nothing_is_painted_any_more() {
    let mut rig = Rig::with_page(false, |is_gone: &mut bool, ui| {
        if !*is_gone {
            let button = ui.primary_button("");
            ui.set_name(&button, "Go");
            *is_gone = button.clicked();
        }
    });
    assert!(rig.pixels.contains(&0xff00_00ff) && rig.pixels.contains(&0));
    rig.tap("Go");
    assert!(rig.pixels.iter().all(|&pixel| pixel == 0));
}

#[test]
fn a_lazy_list_lays_out_only_the_rows_in_sight_and_keys_reach_the_others() {
    let mut rig = Rig::new(|(laid_out, tapped): &mut (usize, Vec<usize>), ui| {
        *laid_out = 0;
        ui.lazy_list(100_000, |ui, row| {
            *laid_out += 1;
            tapped.extend(ui.list_item(&format!("Row {row}"), "More").clicked().then_some(row));
        });
    });
    for _ in 0..21 {
        rig.key(KeyCode::DPAD_DOWN, 0);
    }
    rig.key(KeyCode::DPAD_CENTER, 0);
    rig.tap("Row 19");
    assert_eq!(rig.state.1, [20, 19]);
    assert!(rig.state.0 <= 12, "{}", rig.state.0);
    assert_eq!(rig.draw().1, None);
}
