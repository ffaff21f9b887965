use bindery_proto::view::Rotation;

use super::devices::{BTN_RIGHT, capacitive, mouse, qemu_tablet, touchpad};
use super::rig::*;
use crate::input::codes::*;
use crate::input::pointing::cursor::LINGER;

fn by(dx: i32, dy: i32) -> [Event; 2] {
    [(EV_REL, REL_X, dx), (EV_REL, REL_Y, dy)]
}

#[test]
fn a_mouse_hovers_drags_and_scrolls() {
    let mut rig = Rig::new();
    let mouse = rig.plug(&mouse());
    assert_eq!(rig.report(mouse, &by(5, -40)), ["HOVER_MOVE 0:405,200 MOUSE", "cursor 405,200"]);
    assert_eq!(rig.report(mouse, &[key(BTN_LEFT, 1)]), ["DOWN 0:405,200 MOUSE"]);
    assert_eq!(rig.report(mouse, &by(9999, -9999)), ["MOVE 0:799,0 MOUSE", "cursor 799,0"]);
    assert_eq!(rig.report(mouse, &[key(BTN_LEFT, 0)]), ["UP 0:799,0 MOUSE"]);
    let wheels = [(EV_REL, REL_WHEEL, -2), (EV_REL, REL_HWHEEL, 1)];
    assert_eq!(rig.report(mouse, &wheels), ["SCROLL(1,-2) 0:799,0 MOUSE"]);
    assert_eq!(rig.report(mouse, &[key(BTN_RIGHT, 1)]), ["DOWN BACK"]);
    assert_eq!(rig.report(mouse, &[key(BTN_RIGHT, 0)]), ["UP BACK"]);
}

#[test]
fn a_mouse_moves_as_the_screen_is_seen() {
    let mut rig = Rig::new();
    let mouse = rig.plug(&mouse());
    rig.turn(Rotation::DEGREES_90);
    assert_eq!(rig.report(mouse, &by(10, 0)), ["HOVER_MOVE 0:250,400 MOUSE", "cursor 250,400"]);
}

#[test]
fn the_cursor_goes_when_idle_and_then_no_timer_is_left() {
    let mut rig = Rig::new();
    let mouse = rig.plug(&mouse());
    assert_eq!(rig.seat.deadline(), None);
    rig.report(mouse, &by(1, 1));
    assert_eq!(rig.seat.deadline(), Some(rig.now + LINGER));
    assert_eq!(rig.wait_for_the_deadline(), ["HOVER_EXIT 0:401,241 MOUSE", "no cursor"]);
    assert_eq!(rig.seat.deadline(), None);
    assert_eq!(rig.report(mouse, &[key(BTN_LEFT, 1)]), ["DOWN 0:401,241 MOUSE", "cursor 401,241"]);
    assert_eq!(rig.seat.deadline(), None, "it stays while the button is held");
}

#[test]
fn the_cursor_goes_at_a_touch_and_with_its_mouse() {
    let mut rig = Rig::new();
    let (mouse, panel) = (rig.plug(&mouse()), rig.plug(&capacitive()));
    rig.report(mouse, &by(1, 1));
    let touched = rig.report(panel, &land(0, 1, 5, 5));
    assert_eq!(touched, ["HOVER_EXIT 0:401,241 MOUSE", "DOWN 0:5,5", "no cursor"]);
    let clicked = rig.report(mouse, &[key(BTN_LEFT, 1)]);
    assert_eq!(clicked, ["CANCEL 0:5,5", "DOWN 0:401,241 MOUSE", "cursor 401,241"]);
    assert_eq!(rig.unplug(mouse), ["CANCEL 0:401,241 MOUSE", "no cursor"]);
    assert_eq!(rig.seat.deadline(), None);
}

#[test]
fn a_button_that_was_cancelled_works_again_once_it_is_let_go() {
    let mut rig = Rig::new();
    let mouse = rig.plug(&mouse());
    rig.report(mouse, &[key(BTN_LEFT, 1)]);
    assert_eq!(rig.turn(Rotation::DEGREES_180), ["CANCEL 0:400,240 MOUSE", "no cursor"]);
    assert_eq!(rig.report(mouse, &[key(BTN_LEFT, 0)]), NOTHING);
    assert_eq!(rig.report(mouse, &[key(BTN_LEFT, 1)])[0], "DOWN 0:400,240 MOUSE");
    assert_eq!(rig.resynchronise(mouse, &[key(BTN_LEFT, 1)]), NOTHING);
    assert_eq!(rig.resynchronise(mouse, &[]), ["CANCEL 0:400,240 MOUSE"]);
}

#[test]
fn an_absolute_mouse_clicks_where_it_is() {
    let mut rig = Rig::new();
    let tablet = rig.plug(&qemu_tablet());
    let click = [abs(ABS_X, 8192), abs(ABS_Y, 16384), key(BTN_LEFT, 1)];
    assert_eq!(rig.report(tablet, &click), ["DOWN 0:200,240 MOUSE", "cursor 200,240"]);
    assert_eq!(rig.report(tablet, &[key(BTN_LEFT, 0)]), ["UP 0:200,240 MOUSE"]);
    // The kernel does not repeat a place, though it is now another one of the screen.
    rig.turn(Rotation::DEGREES_180);
    assert_eq!(rig.report(tablet, &[key(BTN_LEFT, 1)])[0], "DOWN 0:600,240 MOUSE");
}

#[test]
fn a_touchpad_moves_the_cursor_and_scrolls_with_two_fingers() {
    let mut rig = Rig::new();
    let pad = rig.plug(&touchpad());
    let touch = [land(0, 1, 50, 50), vec![key(BTN_TOUCH, 1), abs(ABS_X, 50), abs(ABS_Y, 50)]];
    assert_eq!(rig.report(pad, &touch.concat()), NOTHING);
    assert_eq!(
        rig.report(pad, &[abs(ABS_X, 60)]),
        ["HOVER_MOVE 0:410,240 MOUSE", "cursor 410,240"]
    );
    assert_eq!(rig.report(pad, &[key(BTN_TOOL_DOUBLETAP, 1), abs(ABS_X, 500)]), NOTHING);
    assert_eq!(rig.report(pad, &[abs(ABS_Y, 80)]), ["SCROLL(0,0.5) 0:410,240 MOUSE"]);
    assert_eq!(rig.report(pad, &[key(BTN_TOUCH, 0), key(BTN_TOOL_DOUBLETAP, 0)]), NOTHING);
    assert_eq!(rig.report(pad, &[key(BTN_LEFT, 1)]), ["DOWN 0:410,240 MOUSE"]);
}
