//! Screens that are driven by a window's events, with no window.

use std::sync::mpsc;
use std::time::Duration;

use bindery_app::view::{InputEvent, KeyAction, KeyCode, KeyEvent, MotionAction, MotionEvent};
use egui::{Color32, ComboBox};

use super::*;
use crate::look::Look;
use crate::render::{Area, Target};
use crate::screen::{Metrics, Screen};

const WIDTH: usize = 360;
const HEIGHT: usize = 480;

/// A screen, its pixels, and the app's state.
struct Rig<S> {
    screen: Screen,
    pixels: Vec<u32>,
    state: S,
    show: fn(&mut S, &mut Ui),
}

impl<S: Default> Rig<S> {
    fn new(show: fn(&mut S, &mut Ui)) -> Self {
        let pixels = vec![0; WIDTH * HEIGHT];
        let mut rig = Self { screen: Screen::new(), pixels, state: S::default(), show };
        rig.configure(1.0, 1.0);
        rig
    }

    fn configure(&mut self, scale: f32, font_scale: f32) {
        let palette = Palette::new(Color32::WHITE, Color32::BLACK, Color32::BLUE);
        let look = Look { palette, font_scale, background: Color32::WHITE };
        self.screen.configure(Metrics { width: WIDTH, height: HEIGHT, scale }, look);
        self.draw();
    }

    fn draw(&mut self) -> (Area, Option<Duration>) {
        let mut content = |ui: &mut Ui| {
            ui.page(|ui| (self.show)(&mut self.state, ui));
            Ok(())
        };
        self.screen.frame(&mut content, &mut Target::new(&mut self.pixels, WIDTH)).unwrap()
    }

    fn send(&mut self, event: InputEvent) -> bool {
        let mut content = |ui: &mut Ui| {
            ui.page(|ui| (self.show)(&mut self.state, ui));
            Ok(())
        };
        let is_consumed = self.screen.on_input(&event, &mut content).unwrap();
        self.draw();
        is_consumed
    }

    fn find(&self, text: &str) -> Option<Area> {
        let texts = self.screen.renderer.shown().unwrap().texts();
        texts.into_iter().rfind(|(_, shown)| *shown == text).map(|(area, _)| area)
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
