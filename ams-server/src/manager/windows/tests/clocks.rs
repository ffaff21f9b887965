//! What happens in time: refreshes, blanking, toasts and the hand-over of frames.

use std::time::Duration;

use bindery_proto::view::i_display::Panel;
use bindery_proto::view::{
    InputEvent, KeyAction, KeyCode, Layer, MotionAction, Rect, WindowAttributes,
};

use super::{end_composition, inject, received, request_frame, rig, start};
use crate::manager::testing::Rig;
use crate::manager::{AppCall, Caller};

const MINUTE: Duration = Duration::from_secs(60);

fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

fn with_activity(blank_after: Duration) -> Rig {
    let mut rig = rig();
    rig.shared.settings.screen.blank_after = blank_after;
    start(&mut rig, "org.one", "Wall");
    rig.run();
    rig
}

fn tap(rig: &mut Rig) {
    for action in [MotionAction::DOWN, MotionAction::MOVE, MotionAction::UP] {
        inject(rig, InputEvent::motion(action, 1.0, 1.0), false);
    }
}

fn press(rig: &mut Rig, code: KeyCode) {
    for action in [KeyAction::DOWN, KeyAction::UP] {
        inject(rig, InputEvent::key(action, code), false);
    }
}

#[test]
fn a_window_that_asks_is_woken_at_the_next_refresh_and_then_nothing_ticks() {
    let mut rig = with_activity(Duration::ZERO);
    let (owner, app) = (Caller::owner(1), rig.process("org.one").unwrap());
    let panel = Panel { width: 80, height: 64, refresh_nanos: 20_000_000, ..Panel::default() };
    let (token, reported) = (rig.manager.windows.stack[0].token.clone(), rig.now);
    rig.event(|it, env| it.set_panel(env, &owner, panel)).unwrap();
    rig.event(|it, _| it.report_refresh(&owner, reported)).unwrap();
    rig.advance(millis(105));
    rig.sent.clear();

    rig.event(|it, _| it.windows.request_refresh(app, &token));
    rig.advance(MINUTE);
    let frame = AppCall::Frame { token, time: reported + millis(120), refresh: millis(20) };
    assert_eq!(rig.sent, [(Some(app), frame)]);
    assert_eq!(rig.next_timer(), None);
}

#[test]
fn submitted_layers_are_taken_only_once_no_composition_reads_the_former() {
    let mut rig = with_activity(Duration::ZERO);
    let watcher = rig.event(|it, env| it.windows.add_watcher(env)).unwrap();
    rig.run();
    request_frame(&mut rig, watcher, 0);
    let window = &rig.manager.windows.stack[0];
    let (app, token, epoch) = (window.process.unwrap(), window.token.clone(), window.epoch);
    rig.sent.clear();
    for frame in [Rect::of_size(8, 8), Rect::of_size(9, 9), Rect::default()] {
        let layers = vec![Layer { frame, ..Layer::default() }];
        rig.event(|it, env| it.windows.submit_layers(env, app, (token.clone(), epoch), layers));
    }
    assert_eq!(rig.sent, []);
    end_composition(&mut rig);
    let [(_, AppCall::LayersTaken { refusal: Some(why), .. })] = &rig.sent[..] else {
        panic!("{:?}", rig.sent);
    };
    assert!(why.contains("is empty"), "{why}");
    assert_eq!(rig.manager.windows.stack[0].layers[0].frame, Rect::of_size(9, 9));
}

#[test]
fn the_idle_time_counts_from_the_last_input_and_what_wakes_the_screen_goes_to_no_app() {
    for wake in [tap, |rig: &mut Rig| press(rig, KeyCode::A)] {
        let mut rig = with_activity(MINUTE);
        rig.advance(MINUTE - millis(1));
        tap(&mut rig);
        assert_eq!(received(&mut rig).len(), 3);
        rig.advance(MINUTE - millis(1));
        assert!(!rig.manager.activities.is_asleep());
        rig.advance(millis(1));
        assert!(rig.manager.activities.is_asleep());
        rig.run();

        wake(&mut rig);
        assert_eq!((received(&mut rig), rig.manager.activities.is_asleep()), (vec![], false));
        wake(&mut rig);
        assert!(!received(&mut rig).is_empty());
    }
}

#[test]
fn no_touch_wakes_a_screen_that_was_put_to_sleep() {
    let mut rig = with_activity(MINUTE);
    rig.advance(MINUTE);
    press(&mut rig, KeyCode::SLEEP);
    tap(&mut rig);
    assert!(rig.manager.activities.is_asleep());
}

#[test]
fn only_a_window_in_sight_keeps_the_screen_on() {
    let mut rig = with_activity(MINUTE);
    let window = &rig.manager.windows.stack[0];
    let (app, token) = (window.process.unwrap(), window.token.clone());
    let attributes = WindowAttributes { keep_screen_on: true, ..WindowAttributes::default() };
    rig.event(|it, _| it.set_window_attributes(app, token, attributes));
    rig.advance(5 * MINUTE);
    assert!(!rig.manager.activities.is_asleep());
    start(&mut rig, "org.two", "Wall");
    rig.run();
    rig.advance(MINUTE);
    assert!(rig.manager.activities.is_asleep());
}

#[test]
fn apps_take_turns_with_their_toasts_and_a_stopped_one_loses_its_own() {
    let mut rig = rig();
    let (one, two) = (rig.app("org.one"), rig.app("org.two"));
    let mut toast = |caller: &Caller, text: &str| {
        let package = caller.name.clone();
        rig.event(|it, env| it.windows.queue_toast(env, (caller, package), text, false)).unwrap()
    };
    assert_eq!(["1", "2", "3", "4", "5", "6"].map(|it| toast(&one, it))[4..], [true, false]);
    assert!(toast(&two, "other"));
    for expected in ["1", "other", "2"] {
        let shown = rig.event(|it, env| it.windows.shown_toast(env).map(|it| it.text.clone()));
        assert_eq!(shown.as_deref(), Some(expected));
        rig.advance(Duration::from_secs(2));
    }
    rig.force_stop("org.one");
    rig.run();
    rig.assert_nothing_left();
}
