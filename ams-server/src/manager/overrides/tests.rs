use bindery_proto::view::i_display::Panel;
use bindery_proto::view::{Rect, Rotation};
use serde_json::json;

use super::*;
use crate::manager::Caller;
use crate::manager::testing::Rig;

fn boot(settings: &[&str]) -> Rig {
    let mut rig = Rig::new(&[]);
    settings.iter().for_each(|setting| rig.shared.settings.set(setting).unwrap());
    rig.event(Manager::on_boot);
    rig
}

fn reboot(rig: &mut Rig) {
    rig.reboot();
    rig.event(Manager::on_boot);
}

fn change(rig: &mut Rig, change: impl FnOnce(&mut Configuration)) {
    let mut configuration = rig.shared.configuration.clone();
    change(&mut configuration);
    rig.event(|it, env| it.change_configuration(env, &Caller::owner(1), configuration)).unwrap();
}

fn plug_in(rig: &mut Rig, width: i32, height: i32) {
    let panel = Panel { width, height, ..Panel::default() };
    rig.event(|it, env| it.set_panel(env, &Caller::owner(1), panel)).unwrap();
}

fn stored(rig: &Rig) -> Value {
    json!(rig.kept.get(&Table::Configuration).cloned().unwrap_or_default())
}

#[test]
fn changes_win_over_the_settings_until_they_are_reset() {
    let mut rig = boot(&["config.locale=pt_BR", "config.font-scale=1.3", "display.density=240"]);
    let configured = rig.shared.configuration.clone();
    assert_eq!((&*configured.locale, configured.font_scale), ("pt-BR", 1.3));

    change(&mut rig, |it| (it.locale, it.ui_mode) = ("de".into(), UiMode::NIGHT));
    change(&mut rig, |it| it.set_screen_size(800, 480));
    rig.event(|it, env| it.set_rotation(env, &Caller::owner(1), Rotation::DEGREES_90)).unwrap();
    rig.event(|it, env| it.set_brightness(env, &Caller::owner(1), 40)).unwrap();
    let before = (rig.shared.configuration.clone(), rig.manager.windows.display.info());
    reboot(&mut rig);
    assert_eq!((rig.shared.configuration.clone(), rig.manager.windows.display.info()), before);
    assert_eq!(rig.announced.len(), 1, "only the boot is news: {:?}", rig.announced);

    rig.shared.settings.set("display.density=320").unwrap();
    reboot(&mut rig);
    assert_eq!(rig.shared.configuration.density, 320, "it was never changed");

    rig.event(|it, env| it.reset_configuration(env, &Caller::owner(1))).unwrap();
    assert_eq!(rig.shared.configuration, Configuration { density: 320, ..configured });
    assert_eq!(stored(&rig), json!({}));
}

#[test]
fn a_size_that_follows_the_panel_is_not_stored() {
    let mut rig = boot(&[]);
    plug_in(&mut rig, 300, 200);
    change(&mut rig, |it| it.set_screen_size(200, 300));
    assert_eq!(stored(&rig), json!({"display.rotation": "90"}));
    reboot(&mut rig);
    change(&mut rig, |it| it.density = 200);
    plug_in(&mut rig, 640, 480);
    assert_eq!(rig.shared.configuration.screen_bounds(), Rect::of_size(480, 640));

    change(&mut rig, |it| it.set_screen_size(100, 150));
    reboot(&mut rig);
    plug_in(&mut rig, 800, 600);
    assert_eq!(rig.shared.configuration.screen_bounds(), Rect::of_size(100, 150));
    rig.event(|it, env| it.reset_screen_size(env, &Caller::owner(1))).unwrap();
    assert_eq!(rig.shared.configuration.screen_bounds(), Rect::of_size(600, 800));
    assert_eq!(stored(&rig), json!({"display.density": "200", "display.rotation": "90"}));
}

#[test]
fn nonsense_is_neither_stored_nor_restored() {
    let mut rig = boot(&[]);
    change(&mut rig, |it| (it.font_scale, it.density) = (f32::NAN, -1));
    assert_eq!(stored(&rig), json!({}));

    let rows = rig.kept.entry(Table::Configuration).or_default();
    for (key, row) in [("display.size", "1x1"), ("isolation", "off"), ("config.locale", "fr")] {
        rows.insert(key.into(), row.into());
    }
    reboot(&mut rig);
    assert_eq!(
        rig.shared.configuration,
        Configuration { locale: "fr".into(), ..Default::default() }
    );
    assert!(rig.logged("display.size cannot be \"1x1\""));
}

#[test]
fn a_locale_that_is_no_tag_is_refused_and_a_stored_one_is_mended() {
    let mut rig = boot(&[]);
    for locale in ["zh-rTW", "", "german"] {
        let asked = Configuration { locale: locale.into(), ..Configuration::default() };
        let refusal = rig.event(|it, env| it.change_configuration(env, &Caller::owner(1), asked));
        assert!(refusal.unwrap_err().to_string().contains("is not a language tag"), "{locale}");
    }
    assert_eq!(rig.shared.configuration, Configuration::default());

    let rows = rig.kept.entry(Table::Configuration).or_default();
    rows.insert("config.locale".into(), "zh-rTW".into());
    reboot(&mut rig);
    assert_eq!(rig.shared.configuration.locale, "zh-TW");
    assert!(rig.logged("not a language tag; using zh-TW"));
}
