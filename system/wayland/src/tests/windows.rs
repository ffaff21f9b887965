use bindery_proto::view::{InputEvent, KeyAction, KeyCode};

use super::Rig;

const MAXIMIZED: i32 = 1;
const ACTIVATED: i32 = 4;

#[test]
fn the_main_window_follows_the_picture_and_names_it() {
    let (mut rig, mut client) = Rig::new(4, 2);
    let window = client.open((4, 2), &[1]);
    client.send_with(window.role, "set_title", &[], Some("Till"), None);
    assert_eq!(client.last("xdg_toplevel.configure"), [4, 2, MAXIMIZED, ACTIVATED]);
    assert_eq!(client.last("wl_surface.enter"), [client.global("wl_output")]);
    assert_eq!(rig.status().title, "Till");

    rig.resize(2, 3, 1.0);
    rig.server().set_focus(false);
    assert_eq!(client.last("xdg_toplevel.configure"), [2, 3, MAXIMIZED]);
    assert_eq!(rig.picture(), "1 1 / 1 1 / 0 0");
    // It cannot be narrower, so it is scaled down.
    client.acknowledge(window);
    client.draw(window.surface, (4, 2), &[2]);
    assert_eq!(rig.picture(), "0 0 / 2 2 / 0 0");

    let inhibitor = client.ask("zwp_idle_inhibit_manager_v1.create_inhibitor", &[window.surface]);
    assert!(rig.status().keeps_screen_on);
    client.send(inhibitor, "destroy", &[]);
    assert!(!rig.status().keeps_screen_on);

    client.commit(window.surface, 0);
    assert!(!rig.status().has_windows && rig.status().title.is_empty());
}

#[test]
fn a_dialog_lies_in_the_middle_and_closes_after_its_menu() {
    let (mut rig, mut client) = Rig::new(5, 1);
    let main = client.open((5, 1), &[0x80]);
    let dialog = client.toplevel();
    client.send(dialog.role, "set_parent", &[main.role]);
    client.send(dialog.surface, "commit", &[]);
    assert_eq!(client.last("xdg_toplevel.configure"), [0, 0]);
    client.acknowledge(dialog);
    client.draw(dialog.surface, (1, 1), &[2]);
    let menu = client.popup(dialog, (2, 0), (2, 1));
    client.map(menu, (2, 1), &[3]);
    assert_eq!(client.last("xdg_popup.configure"), [1, 0, 2, 1]);
    assert_eq!(rig.picture(), "50 50 2 3 3");

    assert!(rig.server().close_top());
    assert_eq!(client.take("xdg_popup.popup_done").len(), 1);
    assert!(rig.server().close_top());
    assert_eq!(client.take("xdg_toplevel.close")[0].object, dialog.role);
    client.send(dialog.role, "destroy", &[]);
    assert_eq!(rig.picture(), "80 80 80 80 80");
    assert!(!rig.server().close_top());
}

#[test]
fn a_menu_has_the_keys_until_a_touch_misses_its_clients_windows() {
    let (mut rig, mut client) = Rig::new(6, 1);
    client.ask("wl_seat.get_keyboard", &[]);
    let window = client.open((2, 1), &[1]);
    let menu = client.popup(window, (0, 0), (1, 1));
    client.send(menu.role, "grab", &[client.global("wl_seat"), 0]);
    client.map(menu, (1, 1), &[2]);
    assert_eq!(client.last("wl_keyboard.enter")[1], menu.surface);

    let positioner = client.ask("xdg_wm_base.create_positioner", &[]);
    client.send(positioner, "set_size", &[1, 1]);
    client.send(positioner, "set_anchor_rect", &[2, 0, 1, 1]);
    client.send(menu.role, "reposition", &[positioner, 9]);
    assert_eq!(client.last("xdg_popup.repositioned"), [9]);
    assert_eq!(rig.picture(), "0 0 2 1 0 0");
    client.acknowledge(menu);
    client.send(menu.surface, "commit", &[]);
    assert_eq!(rig.picture(), "0 0 1 1 2 0");

    rig.tap(3.0, 0.0);
    assert!(client.take("xdg_popup.popup_done").is_empty());
    rig.tap(0.0, 0.0);
    assert_eq!(client.take("xdg_popup.popup_done").len(), 1);
    assert_eq!(client.last("wl_keyboard.enter")[1], window.surface);
}

#[test]
fn only_the_answer_to_the_last_ping_counts() {
    let (rig, mut client) = Rig::new(1, 1);
    client.open((1, 1), &[1]);
    let mut ping = || {
        rig.server().input(&InputEvent::key(KeyAction::DOWN, KeyCode::ENTER), true);
        client.last("xdg_wm_base.ping")
    };
    let (first, second) = (ping(), ping());
    client.ask("xdg_wm_base.pong", &first);
    assert!(rig.status().awaits_answer);
    client.ask("xdg_wm_base.pong", &second);
    assert!(!rig.status().awaits_answer);
}

#[test]
fn a_window_that_has_passed_over_its_size_is_told_it_as_a_change() {
    let (_rig, mut client) = Rig::new(4, 2);
    client.open((1, 1), &[1]);
    client.take("xdg_toplevel.configure_bounds");
    let widths = client.take("xdg_toplevel.configure").into_iter().map(|it| it.numbers[0]);
    assert_eq!(Vec::from_iter(widths), [4, 1, 4]);
}
