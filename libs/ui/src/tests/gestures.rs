//! What a finger's path is taken for.

use std::time::Instant;

use egui::{Sense, Slider, vec2};

use super::*;
use crate::touch::Gesture;

impl<S: Default> Rig<S> {
    fn middle(&self, text: &str) -> (f32, f32) {
        let area = self.find(text).unwrap_or_else(|| panic!("{text:?} is not in sight"));
        (area.left.midpoint(area.right) as f32, area.top.midpoint(area.bottom) as f32)
    }

    /// From the text's middle, in ten steps. The finger stays down.
    fn drag(&mut self, text: &str, (right, down): (f32, f32)) -> (f32, f32) {
        let (x, y) = self.middle(text);
        self.send(InputEvent::motion(MotionAction::DOWN, x, y));
        for step in 1..=10 {
            let part = step as f32 / 10.0;
            self.send(InputEvent::motion(MotionAction::MOVE, x + right * part, y + down * part));
        }
        (x + right, y + down)
    }

    fn swipe(&mut self, text: &str, by: (f32, f32)) {
        let (x, y) = self.drag(text, by);
        self.send(InputEvent::motion(MotionAction::UP, x, y));
    }

    fn hold(&mut self, text: &str) {
        let (x, y) = self.drag(text, (3.0, 3.0));
        assert!(self.draw().1.is_some(), "no frame is due for the long press");
        let Gesture::Undecided(press) = &mut self.screen.gesture else { panic!("it has moved") };
        press.turns_long_at = Some(Instant::now());
        self.draw();
        self.send(InputEvent::motion(MotionAction::UP, x, y));
    }
}

#[test]
fn a_press_clicks_while_it_stays_inside_its_widget_and_scrolls_nothing() {
    for (scale, travel, clicks) in [
        (1.0, (100.0, 7.0), true),
        (1.0, (0.0, -9.0), false),
        (2.0, (0.0, -15.0), true),
        (2.0, (0.0, -17.0), false),
    ] {
        let mut rig = Rig::new(long_list);
        rig.configure(scale, 1.0);
        let before = rig.find("Row 2");
        let (x, y) = rig.drag("Row 1", travel);
        assert_eq!(rig.find("Row 2") == before, clicks, "{scale} {travel:?}");
        rig.send(InputEvent::motion(MotionAction::UP, x, y));
        assert_eq!(rig.state == [1], clicks, "{scale} {travel:?}");
    }
    let mut rig = Rig::new(counter);
    rig.swipe("Add", (5.0, 20.0));
    rig.swipe("Add", (150.0, 0.0));
    assert_eq!(rig.state, 1);
}

#[derive(Default)]
struct Form {
    level: f32,
    text: String,
    stroke: egui::Vec2,
}

fn form(form: &mut Form, ui: &mut Ui) {
    let slider = ui.add(Slider::new(&mut form.level, 0.0..=100.0).show_value(false));
    ui.set_name(&slider, "Slider");
    ui.text_field(&mut form.text, "Field");
    let pad = ui.allocate_response(vec2(300.0, 100.0), Sense::drag());
    ui.set_name(&pad, "Pad");
    form.stroke += pad.drag_delta();
    ScrollArea::horizontal().id_salt("strip").show(ui, |ui| {
        ui.horizontal(|ui| (0..20).for_each(|it| _ = ui.tonal_button(&format!("Tile {it}"))));
    });
    ui.label("End");
    ui.add_space(2_000.0);
}

#[test]
fn a_scroll_takes_the_gesture_from_a_child_that_moves_along_the_other_axis() {
    for child in ["Slider", "Field", "Tile 1"] {
        let mut rig = Rig::new(form);
        rig.tap("Field");
        let (before, tile) = (rig.middle("End"), rig.middle("Tile 1"));
        rig.drag(child, (5.0, -30.0));
        assert_eq!(rig.middle("End"), (before.0, before.1 - 30.0), "{child}");
        assert_eq!((rig.state.level, rig.middle("Tile 1").0), (0.0, tile.0), "{child}");
    }
}

#[test]
fn a_child_keeps_a_gesture_along_its_own_axis() {
    let mut rig = Rig::new(form);
    let (end, tile) = (rig.find("End"), rig.middle("Tile 2"));
    rig.swipe("Slider", (0.0, 0.0));
    assert!((45.0..=55.0).contains(&rig.state.level), "{}", rig.state.level);
    rig.swipe("Slider", (150.0, -20.0));
    assert_eq!(rig.state.level, 100.0);
    rig.swipe("Pad", (0.0, -40.0));
    assert_eq!(rig.state.stroke, vec2(0.0, -40.0));
    rig.drag("Tile 1", (-40.0, -10.0));
    assert_eq!((rig.find("End"), rig.middle("Tile 2")), (end, (tile.0 - 40.0, tile.1)));
}

#[test]
fn a_long_press_is_a_click_only_if_nobody_takes_it() {
    let mut rig = Rig::new(|heard: &mut Vec<&str>, ui| {
        let [plain, held, menu] = ["Plain", "Held", "Menu"].map(|it| ui.primary_button(it));
        heard.extend(ui.input(|it| it.pointer.primary_pressed()).then_some("down"));
        heard.extend(ui.long_pressed(&held).then_some("long"));
        menu.context_menu(|ui| heard.extend(ui.button("Choice").clicked().then_some("chosen")));
        heard.extend([plain, held, menu].iter().any(|it| it.clicked()).then_some("click"));
    });
    for (text, expected) in
        [("Plain", &["down", "click"][..]), ("Held", &["down", "long"]), ("Menu", &["down"])]
    {
        rig.hold(text);
        assert_eq!(std::mem::take(&mut rig.state), expected, "{text}");
    }
    rig.tap("Choice");
    assert_eq!(rig.state, ["down", "chosen"]);
}

#[test]
fn a_pinch_neither_clicks_nor_scrolls() {
    let mut rig = Rig::new(long_list);
    let before = rig.find("Row 5");
    rig.fingers(MotionAction::DOWN, 0, &[(0, 100.0, 100.0)]);
    rig.fingers(MotionAction::POINTER_DOWN, 1, &[(0, 100.0, 100.0), (1, 100.0, 200.0)]);
    rig.fingers(MotionAction::MOVE, 0, &[(0, 100.0, 95.0), (1, 100.0, 300.0)]);
    rig.fingers(MotionAction::POINTER_UP, 1, &[(0, 100.0, 50.0), (1, 100.0, 300.0)]);
    rig.fingers(MotionAction::UP, 0, &[(0, 100.0, 100.0)]);
    assert_eq!((rig.state.len(), rig.find("Row 5")), (0, before));
}
