//! Mirrored layouts, and egui's own texts in scripts that it cannot set.

use egui::{RichText, pos2};

use super::*;

#[test]
fn each_text_is_at_the_mirrored_place_in_a_right_to_left_locale() {
    let mut rig = Rig::new(|text: &mut String, ui| {
        ui.app_bar("Title", |ui| ui.primary_button("Act"));
        ui.section("Section");
        ui.card(|ui| ui.horizontal(|ui| [ui.text("First"), ui.label("Second")]));
        ui.text_field(text, "Hint");
        ui.lazy_list(1, |ui, _| {
            ListItem::new("Row")
                .subtitle("More")
                .badge("B")
                .show_with(ui, |ui| _ = ui.text_button("Close"));
        });
        let _ = AlertDialog::new("Sure?").positive_button("Yes").negative_button("No").show(ui);
    });
    let all = "Title Act Section First Second Hint Row More B Close Sure? Yes No".split(' ');
    let before: Vec<_> = all.map(|text| (text, rig.find(text).unwrap())).collect();
    rig.screen.setter.set_locale("ar", true);
    rig.draw();
    for (text, before) in before {
        let now = rig.find(text).unwrap();
        let is_mirrored = (WIDTH - now.right).abs_diff(before.left) <= 3 && now.top == before.top;
        assert!(is_mirrored, "{text}: {before:?}, then {now:?}");
    }
}

#[test]
fn a_label_of_eguis_is_set_anew_only_if_it_needs_that() {
    let mut rig =
        Rig::new(|text: &mut String, ui| _ = ui.label(RichText::new(&*text).color(Color32::RED)));
    for (text, is_set_anew) in
        [("Grüße €", false), ("⚙", false), ("1\u{202f}234", true), ("kiếm", true), ("אבג", true)]
    {
        rig.state = text.into();
        rig.draw();
        let mut shapes = rig.screen.renderer.shown().unwrap().shapes.iter();
        assert_eq!(
            shapes.any(|it| matches!(&it.shape, egui::Shape::Vec(parts) if parts.len() == 2)),
            is_set_anew,
            "{text}"
        );
        let is_red = |pixel: &u32| pixel >> 16 == 0xffff && pixel & 0xff < 0x40;
        assert!(rig.find(text).is_some() && rig.pixels.iter().any(is_red), "{text}");
        assert_eq!(rig.draw(), (Area::default(), None), "{text}");
    }
}

#[test]
fn a_text_that_changes_leaves_the_pixels_of_a_full_repaint() {
    let mut rig = Rig::with_page(false, |text: &mut String, ui| {
        Text::new(text).paint(ui, pos2(50.0, 50.0), egui::Align2::LEFT_TOP, 100.0);
    });
    for text in ["Ẳ\u{301}\u{301}\u{301}\u{301}j", "אבג דה one two three", "", "x"] {
        rig.state = text.into();
        rig.draw();
        let partial = rig.pixels.clone();
        rig.screen.renderer.forget();
        rig.draw();
        assert!(partial == rig.pixels, "{text}");
    }
}

#[test]
fn an_apps_font_serves_our_widgets_and_a_file_that_is_none_is_refused() {
    let mut rig = Rig::new(|_: &mut (), ui| _ = ui.text("iiii"));
    let width = |rig: &Rig<()>| rig.find("iiii").map(|area| area.right - area.left).unwrap();
    let narrow = width(&rig);
    let file_of = |bytes: &[u8]| {
        let mut file = tempfile::tempfile().unwrap();
        std::io::Write::write_all(&mut file, bytes).unwrap();
        file
    };
    let error = Setup::begin(&rig.screen.egui).set_font(&file_of(b"wOF2")).unwrap_err().to_string();
    assert!(error.contains("is no TrueType or OpenType font"), "{error}");
    let monospace = file_of(&egui::FontDefinitions::default().font_data["Hack"].font);
    Setup::begin(&rig.screen.egui).set_font(&monospace).unwrap();
    rig.draw();
    assert!(width(&rig) > 2 * narrow);
    Setup::begin(&rig.screen.egui);
    rig.draw();
    assert_eq!(width(&rig), narrow, "the next set-up begins without it");
}
