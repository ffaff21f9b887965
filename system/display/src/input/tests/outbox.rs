use bindery_binder::{Exception, Result};
use bindery_proto::view::{InputEvent, KeyAction, KeyCode, MotionAction};

use crate::input::outbox::{CAPACITY, Outbox};

fn full() -> Result<bool> {
    Err(Exception::illegal_state("1024 input events wait").into())
}

fn text(number: usize) -> InputEvent {
    InputEvent::Text(number.to_string())
}

/// What the system has taken, once it has `count` events. `answer` gets the number of the call.
fn delivered(
    events: impl IntoIterator<Item = InputEvent>,
    count: usize,
    mut answer: impl FnMut(usize, &InputEvent) -> Result<bool>,
) -> Vec<InputEvent> {
    let outbox = Outbox::default();
    events.into_iter().for_each(|event| outbox.push(event));
    let (mut taken, mut calls) = (Vec::new(), 0);
    outbox.deliver(|event| {
        calls += 1;
        answer(calls, event)?;
        taken.push(event.clone());
        if taken.len() == count {
            outbox.close();
        }
        Ok(true)
    });
    taken
}

#[test]
fn a_burst_loses_nothing_to_a_full_queue() {
    let burst: Vec<_> = (0..3000).map(text).collect();
    let answer = |call, _: &_| if call > 1000 && call % 1024 < 2 { full() } else { Ok(true) };
    assert_eq!(delivered(burst.clone(), 3000, answer), burst);
}

#[test]
fn home_overtakes_what_an_app_does_not_take() {
    let home = InputEvent::key(KeyAction::UP, KeyCode::HOME);
    let answer = |call, _: &_| if call == 1 { full() } else { Ok(true) };
    assert_eq!(delivered([text(1), text(2), home.clone()], 3, answer), [home, text(1), text(2)]);
}

#[test]
fn an_event_that_the_system_will_never_take_holds_up_no_other() {
    let answer = |_, event: &_| match *event == text(1) {
        true => Err(Exception::illegal_argument("no").into()),
        false => Ok(true),
    };
    assert_eq!(delivered([text(1), text(2)], 1, answer), [text(2)]);
}

#[test]
fn moves_that_pile_up_become_one_and_the_rest_is_bounded() {
    let at = |action, x| InputEvent::motion(action, x, 0.0);
    let (down, up) = (at(MotionAction::DOWN, 0.0), at(MotionAction::UP, 2.0));
    let moves = [at(MotionAction::MOVE, 1.0), at(MotionAction::MOVE, 2.0)];
    let drag = [down.clone(), moves[0].clone(), moves[1].clone(), up.clone()];
    assert_eq!(delivered(drag, 3, |_, _| Ok(true)), [down, moves[1].clone(), up]);
    assert_eq!(delivered((0..CAPACITY + 5).map(text), 1, |_, _| Ok(true)).len(), CAPACITY);
}
