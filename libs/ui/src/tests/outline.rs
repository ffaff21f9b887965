//! What a script reads of a screen.

use egui::{Button, Image, Slider, TextureId, WidgetInfo, WidgetType, Window, vec2};

use super::*;

fn words(show: fn(&mut (), &mut Ui)) -> Vec<String> {
    let rig = Rig::new(show);
    let word = |entry| match entry {
        Entry::Text(_, text) => text.to_owned(),
        Entry::OutOfSight(text) => format!("({text})"),
        Entry::Modal => "modal".to_owned(),
        Entry::Popup(_) => "popup".to_owned(),
    };
    rig.entries().into_iter().map(word).collect()
}

#[test]
fn a_widget_is_listed_by_its_label_and_only_once() {
    let listed = words(|_, ui| {
        let picture = Image::new((TextureId::default(), vec2(24.0, 24.0)));
        ui.add(Button::image(picture.alt_text("Share")));
        ui.button("x").widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, "Close"));
        let save = ui.button("Save");
        ui.set_name(&save, "Save");
        ui.add(Slider::new(&mut 1, 0..=9).show_value(false).text("Volume"));
        ui.list_item("Row", "");
    });
    assert_eq!(listed, ["x", "Save", "Volume", "Row", "Share", "Close"]);
}

#[test]
fn what_is_scrolled_away_is_told_apart() {
    let listed = words(|_, ui| {
        ui.label("Top");
        ui.add_space(2000.0);
        ui.label("Label");
        ui.primary_button("Button");
        ui.list_item("Row", "");
    });
    assert_eq!(listed, ["Top", "(Label)", "(Button)", "(Row)"]);
}

#[test]
fn a_dialog_and_a_window_come_between_what_they_cover_and_their_own_texts() {
    let listed = words(|_, ui| {
        AlertDialog::new("Sure?").positive_button("Yes").show(ui);
        Window::new("").title_bar(false).show(ui.ctx(), |ui| ui.label("Floating"));
        let below = ui.label("Below");
        ui.set_name(&below, "Named");
    });
    assert_eq!(listed, ["Below", "Named", "popup", "Floating", "modal", "Sure?", "Yes"]);
}
