//! Checks injected events, and makes a gesture of one finger out of one of several.

use bindery_binder::Exception;
use bindery_proto::view::{
    DisplayProxy, InputEvent, InputMethodManagerProxy, MotionAction, MotionEvent,
};

const MAX_POINTER_ID: i32 = 31;

/// How many an app takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pointers {
    One,
    Several,
}

/// Refuses what no device could have made.
pub(crate) fn check_event(event: &InputEvent) -> Result<(), Exception> {
    let limit = match event {
        InputEvent::Composing(_) => InputMethodManagerProxy::MAX_COMPOSING_BYTES,
        _ => DisplayProxy::MAX_TEXT_BYTES,
    } as usize;
    let checked = match event {
        InputEvent::Motion(motion) => check_motion(motion),
        InputEvent::Key(key) if key.action.name().is_none() => {
            Err(format!("There is no key action {}", key.action.0))
        }
        InputEvent::Text(text) | InputEvent::Composing(text) if text.len() > limit => {
            Err(format!("The text takes {} bytes, and the limit is {limit}", text.len()))
        }
        _ => Ok(()),
    };
    checked.map_err(Exception::illegal_argument)
}

fn check_motion(event: &MotionEvent) -> Result<(), String> {
    if event.action.name().is_none() {
        return Err(format!("There is no motion action {}", event.action.0));
    }
    let (count, limit) = (event.pointer_count, MotionEvent::MAX_POINTERS);
    if !(0..=limit).contains(&count) {
        return Err(format!("A motion event has {count} pointers, and the limit is {limit}"));
    }
    let places = event.pointers().flat_map(|pointer| [pointer.x, pointer.y]);
    if let Some(bad) = places.chain([event.scroll_x, event.scroll_y]).find(|it| !it.is_finite()) {
        return Err(format!("A motion event has {bad} where a finite number must be"));
    }
    let mut seen = 0_u32;
    for id in event.pointers().map(|pointer| pointer.id) {
        if !(0..=MAX_POINTER_ID).contains(&id) || seen & 1 << id != 0 {
            return Err(format!(
                "A pointer's id is {id}; each has its own, up to {MAX_POINTER_ID}"
            ));
        }
        seen |= 1 << id;
    }
    let is_of_one_more =
        matches!(event.action, MotionAction::POINTER_DOWN | MotionAction::POINTER_UP);
    if is_of_one_more && (count < 2 || !(0..count).contains(&event.action_index)) {
        let (action, index) = (event.action, event.action_index);
        return Err(format!("{action:?} names pointer {index} of {count}, and needs two or more"));
    }
    Ok(())
}

/// What an app that takes one pointer gets: the finger that began the gesture, until it is lifted.
pub(super) fn of_first_finger(first: &mut Option<i32>, event: &MotionEvent) -> Option<MotionEvent> {
    if !event.action.is_touch() {
        return Some(*event);
    }
    let id = (*first)?;
    let action = match event.action {
        MotionAction::POINTER_UP if event.action_pointer().id == id => MotionAction::UP,
        MotionAction::POINTER_DOWN | MotionAction::POINTER_UP => return None,
        action => action,
    };
    if matches!(action, MotionAction::UP | MotionAction::CANCEL) {
        *first = None;
    }
    let finger = event.pointers().find(|pointer| pointer.id == id);
    Some(MotionEvent { action, action_index: 0, ..*event }.with_pointers(finger))
}
