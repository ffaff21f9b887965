//! One rule at a time.

use std::time::Duration;

use bindery_binder::{Binder, SharedBuffer};
use bindery_proto::view::layer::{Row, Surface, TitleBar};
use bindery_proto::view::{InputEvent, Layer, MotionAction, Rect};

use super::{end_composition, inject, request_frame, rig, start, update};
use crate::manager::testing::Rig;
use crate::manager::{Answer, AppCall, Caller, Pointers, Ticket};

const SCREEN: Rect = Rect::of_size(80, 64);

/// A rig with one activity in front, and that activity's caller, token and epoch.
fn shown() -> (Rig, Caller, Binder, i64) {
    let mut rig = rig();
    start(&mut rig, "org.one", "Wall");
    rig.run();
    let caller = rig.app("org.one");
    let window = &rig.manager.windows.stack[0];
    let (token, epoch) = (window.token.clone(), window.epoch);
    (rig, caller, token, epoch)
}

fn plain() -> Layer {
    Layer { frame: SCREEN, ..Layer::default() }
}

fn with_surface(bytes: usize, offset: i32, damage: Rect) -> Layer {
    let buffer = SharedBuffer::new(bytes).unwrap();
    Layer {
        surface: Some(Surface {
            buffer,
            offset,
            damage,
            kind: Default::default(),
            non_exhaustive: (),
        }),
        ..plain()
    }
}

#[track_caller]
fn assert_refused(rig: &Rig, ticket: Ticket, text: &str) {
    let answer = &rig.answers[&ticket];
    assert!(answer.as_ref().is_err_and(|why| why.message().contains(text)), "{text}: {answer:?}");
}

#[test]
fn an_unwatched_start_hears_of_its_window_only_once_it_is_idle_and_need_not_answer() {
    let mut rig = rig();
    start(&mut rig, "org.one", "Wall");
    let process = rig.process("org.one").unwrap();
    let serials = |rig: &Rig| -> Vec<i64> {
        let serial = |(_, call): &(_, AppCall)| match call {
            AppCall::WindowState { serial, .. } => Some(*serial),
            _ => None,
        };
        rig.sent.iter().filter_map(serial).collect()
    };
    rig.step(process);
    assert!(rig.sent.iter().any(|(_, call)| matches!(call, AppCall::LaunchActivity { .. })));
    assert_eq!(serials(&rig), [0; 0]);
    rig.run();
    assert_eq!((serials(&rig), rig.compositions.len()), (vec![0], 0));
}

#[test]
fn only_the_process_of_an_activity_updates_its_window() {
    let (mut rig, _, token, epoch) = shown();
    for stranger in [rig.app("org.two"), Caller::owner(1)] {
        let ticket = update(&mut rig, &stranger, (&token, epoch), vec![plain()]);
        assert_refused(&rig, ticket, "Permission Denial");
    }
    assert!(rig.manager.windows.stack[0].layers.is_empty());
}

#[test]
fn an_update_of_another_epoch_has_no_effect() {
    let (mut rig, caller, token, epoch) = shown();
    for (epoch, kept) in [(epoch - 1, 0), (epoch, 1)] {
        let ticket = update(&mut rig, &caller, (&token, epoch), vec![plain()]);
        assert_eq!(rig.answers[&ticket], Ok(Answer::Done));
        assert_eq!(rig.manager.windows.stack[0].layers.len(), kept);
    }
}

#[test]
fn a_bad_layer_is_refused_with_its_fault() {
    let (mut rig, caller, token, epoch) = shown();
    let bytes = SCREEN.area() * 4;
    let bar = |height, text: &str| {
        let bar = TitleBar { height, text: text.into(), ..TitleBar::default() };
        Layer { title_bar: Some(bar), ..plain() }
    };
    for (layer, fault) in [
        (Layer::default(), "is empty or not within the screen"),
        (Layer { frame: SCREEN.offset(-1, 0), ..plain() }, "not within the screen"),
        (Layer { dim: 256, ..plain() }, "its dim is 256"),
        (Layer { unit: f32::NAN, ..plain() }, "its unit is NaN"),
        (Layer { text_size: 1e9, ..plain() }, "its text size is 1000000000"),
        (Layer { rows: vec![Row::default(); 65], ..plain() }, "its number of rows is 65"),
        (bar(-1, ""), "its title bar's height is -1"),
        (bar(65, ""), "its title bar's height is 65"),
        (bar(9, &"x".repeat(257)), "its text's size in bytes is 257"),
        (with_surface(bytes - 1, 0, SCREEN), "do not fit"),
        (with_surface(bytes, 1, SCREEN), "do not fit"),
        (with_surface(bytes, -4, SCREEN), "do not fit"),
        (with_surface(bytes, 0, SCREEN.offset(0, 1)), "its damage"),
        (with_surface(bytes, 0, Rect::new(9, 0, 1, 1)), "its damage"),
    ] {
        let ticket = update(&mut rig, &caller, (&token, epoch), vec![layer]);
        assert_refused(&rig, ticket, fault);
    }
    let ticket = update(&mut rig, &caller, (&token, epoch), vec![plain(); 33]);
    assert_refused(&rig, ticket, "33 windows, and the limit is 32");
    assert!(rig.manager.windows.stack[0].layers.is_empty());
}

#[test]
fn a_first_frame_waits_for_the_windows_to_draw_but_not_beyond_its_deadline() {
    for is_frozen in [false, true] {
        let (mut rig, ..) = shown();
        let watcher = rig.event(|it, env| it.windows.add_watcher(env)).unwrap();
        request_frame(&mut rig, watcher, 0);
        rig.advance(Duration::from_millis(999));
        assert!(rig.compositions.is_empty());
        if is_frozen {
            rig.advance(Duration::from_millis(1));
        } else {
            rig.run();
        }
        assert_eq!(end_composition(&mut rig).unwrap().damage, SCREEN);
    }
}

#[test]
fn watchers_are_limited_and_one_that_goes_is_answered() {
    let mut rig = rig();
    rig.shared.settings.limits.screen_watchers = 1;
    let watcher = rig.event(|it, env| it.windows.add_watcher(env)).unwrap();
    assert!(rig.event(|it, env| it.windows.add_watcher(env)).is_err());
    request_frame(&mut rig, watcher, 0);
    end_composition(&mut rig).unwrap();

    let [first, second] = [1, 1].map(|after| request_frame(&mut rig, watcher, after));
    assert_refused(&rig, first, "has taken over");
    rig.event(|it, env| it.windows.remove_watcher(env, watcher));
    assert_refused(&rig, second, "has been closed");
    rig.assert_nothing_left();
}

#[test]
fn moves_that_wait_become_one_and_the_queue_is_limited() {
    let (mut rig, ..) = shown();
    rig.shared.settings.limits.queued_input = 2;
    inject(&mut rig, InputEvent::motion(MotionAction::DOWN, 1.0, 1.0), false);
    for x in [2.0, 3.0, 4.0] {
        inject(&mut rig, InputEvent::motion(MotionAction::MOVE, x, 1.0), false);
    }
    inject(&mut rig, InputEvent::motion(MotionAction::UP, 5.0, 1.0), false);
    let ticket = inject(&mut rig, InputEvent::Text("too much".into()), false);
    assert_refused(&rig, ticket, "2 input events wait for org.one/.Wall");

    rig.run();
    let places = rig.sent.iter().filter_map(|(_, call)| match call {
        AppCall::Input { event: InputEvent::Motion(motion), .. } => Some(motion.x),
        _ => None,
    });
    assert_eq!(places.collect::<Vec<_>>(), [1.0, 4.0, 5.0]);
}

#[test]
fn input_is_an_anr_after_five_seconds_whoever_else_answers_for_it() {
    let (mut rig, ..) = shown();
    let tickets = ["sent", "queued"].map(|it| inject(&mut rig, InputEvent::Text(it.into()), true));
    let serial = *rig.manager.windows.sent.keys().next().unwrap();
    let other = rig.app("org.two").process.unwrap();
    rig.event(|it, env| it.windows.on_event_handled(env, other, serial, Pointers::One));
    rig.advance(Duration::from_millis(4999));
    assert!(!rig.logged("ANR in"));
    rig.advance(Duration::from_millis(1));
    assert!(rig.logged("ANR in org.one"));
    tickets.into_iter().for_each(|ticket| assert_refused(&rig, ticket, "is not responding"));
}
