//! Decides what a gesture is, for all widgets: a tap, a long press, a drag, a scroll or a pinch.
//!
//! egui's widgets work by one pointer, as if by a mouse. The first finger of a gesture drives it, but
//! until the gesture is decided the pointer stays where the finger came down.

mod fingers;
mod targets;

use std::time::{Duration, Instant};

use bindery_app::Result;
use bindery_app::view::{MotionAction, MotionEvent};
use egui::{Context, Event, Id, PointerButton, Popup, Pos2, Response, TouchPhase};

pub(crate) use self::fingers::Fingers;
use self::targets::Targets;
use crate::screen::{Content, Screen};

/// In dp: how far a finger may stray before it means to move something.
pub(crate) const SLOP: f32 = 8.0;
pub(crate) const LONG_PRESS: Duration = Duration::from_millis(500);

#[derive(Debug, Default)]
pub(crate) enum Gesture {
    /// There is none, or the rest of it means nothing to the pointer.
    #[default]
    Over,
    Undecided(Press),
    /// The pointer follows the finger, and was last here.
    Moving(Pos2),
}

#[derive(Debug)]
pub(crate) struct Press {
    origin: Pos2,
    targets: Targets,
    /// A slider jumps to a press, so it hears of none that may yet be a scroll.
    is_held_back: bool,
    /// None once that has happened.
    pub(crate) turns_long_at: Option<Instant>,
}

/// Says that the app has acted on a long press, so that lifting the finger is no click.
#[derive(Clone, Copy, Default)]
struct LongPressTaken;

pub(crate) fn take_long_press(widget: &Response) -> bool {
    if widget.long_touched() {
        widget.ctx.data_mut(|data| data.insert_temp(Id::NULL, LongPressTaken));
    }
    widget.secondary_clicked()
}

impl Screen {
    /// For any event of a gesture.
    pub(crate) fn on_touch(
        &mut self,
        motion: &MotionEvent,
        content: &mut Content<'_>,
    ) -> Result<()> {
        let is_cancelled = motion.action == MotionAction::CANCEL;
        if is_cancelled || (motion.action == MotionAction::DOWN && !self.fingers.is_empty()) {
            let lifts = self.fingers.lift_all(TouchPhase::Cancel);
            self.abandon(lifts, content)?;
        }
        if is_cancelled {
            return Ok(());
        }
        let mut events = self.fingers.follow_moves(motion, self.scale());
        if self.fingers.are_pinching(SLOP) && matches!(self.gesture, Gesture::Undecided(_)) {
            self.abandon(Vec::new(), content)?;
        } else if let Some(place) = self.fingers.first() {
            events.extend(self.move_to(place, content)?);
        }

        events.extend(self.fingers.follow_action(motion, self.scale()));
        match self.fingers.first() {
            Some(origin) if motion.action == MotionAction::DOWN => {
                self.pass([events, vec![Event::PointerMoved(origin)]].concat(), content)?;
                events = self.come_down(origin);
            }
            Some(_) => {}
            None => events.extend(self.lift(content)?),
        }
        self.pass(events, content).map(drop)
    }

    /// How long a finger must still rest to make a long press.
    pub(crate) fn until_long_press(&self) -> Option<Duration> {
        let Gesture::Undecided(press) = &self.gesture else { return None };
        Some(press.turns_long_at?.saturating_duration_since(Instant::now()))
    }

    /// egui makes a long touch of a press that has outlasted a click, and then forgets the press. As
    /// on Android, one that nobody wants is still to click.
    pub(crate) fn press_long(&mut self, content: &mut Content<'_>) -> Result<()> {
        let Gesture::Undecided(press) = &mut self.gesture else { return Ok(()) };
        press.turns_long_at = None;
        let (origin, egui) = (press.origin, self.egui.clone());
        let (pointer, had_popup) = (egui.input(|it| it.pointer.clone()), Popup::is_any_open(&egui));
        without_clicks(&egui, || self.pass(Vec::new(), content))?;

        let is_taken = egui.data_mut(|it| it.remove_temp::<LongPressTaken>(Id::NULL)).is_some();
        if is_taken || (Popup::is_any_open(&egui) && !had_popup) {
            return self.abandon(Vec::new(), content);
        }
        // Only egui's own record of the press is renewed. The app sees no second one.
        let renewal = self.pass(vec![self.button(origin, true)], &mut |ui| {
            ui.input_mut(|input| input.pointer = pointer.clone());
            content(ui)
        });
        renewal.map(drop)
    }

    fn come_down(&mut self, origin: Pos2) -> Vec<Event> {
        let targets = Targets::under(&self.egui, origin);
        let (is_draggable, may_scroll) = (targets.has_draggable_child(), targets.may_scroll());
        let is_held_back = is_draggable && may_scroll && targets.clickable.is_none();
        let turns_long_at = targets.clickable.map(|_| Instant::now() + LONG_PRESS);
        // What is drawn on, or has no rival, follows the finger from its first pixel.
        self.gesture = match is_draggable && !may_scroll && targets.clickable.is_none() {
            true => Gesture::Moving(origin),
            false => Gesture::Undecided(Press { origin, targets, is_held_back, turns_long_at }),
        };
        if is_held_back { Vec::new() } else { vec![self.button(origin, true)] }
    }

    /// Gives the events that are still to be passed on.
    fn move_to(&mut self, place: Pos2, content: &mut Content<'_>) -> Result<Option<Event>> {
        match &self.gesture {
            Gesture::Over => return Ok(None),
            Gesture::Moving(last) if *last == place => return Ok(None),
            Gesture::Moving(_) => {}
            Gesture::Undecided(Press { origin, targets, is_held_back, .. }) => {
                let (origin, is_held_back, travel) =
                    (*origin, *is_held_back, (place - *origin).abs());
                let axes = if travel.x > travel.y { [0, 1] } else { [1, 0] };
                let mut passed = axes.into_iter().filter(|&axis| travel[axis] > SLOP);
                let mover = passed.find_map(|axis| targets.mover_along(axis));
                let is_inside = targets.clickable.is_some_and(|it| it.expand(SLOP).contains(place));
                let is_alone = targets.has_draggable_child() && !targets.may_scroll();
                if travel.max_elem() <= SLOP || (mover.is_none() && is_inside && !is_alone) {
                    return Ok(None);
                }
                match mover.filter(|mover| !mover.is_innermost) {
                    Some(scroll_area) => self.hand_over(scroll_area.id, origin, content)?,
                    None if is_held_back => {
                        _ = self.pass(vec![self.button(origin, true)], content)?
                    }
                    None => {}
                }
            }
        }
        self.gesture = Gesture::Moving(place);
        Ok(Some(Event::PointerMoved(place)))
    }

    /// Takes the gesture from the child that it began on.
    fn hand_over(
        &mut self,
        scroll_area: Id,
        origin: Pos2,
        content: &mut Content<'_>,
    ) -> Result<()> {
        let (egui, release) = (self.egui.clone(), self.button(origin, false));
        without_clicks(&egui, || self.pass(vec![release], content))?;
        self.egui.set_dragged_id(scroll_area);
        Ok(())
    }

    fn lift(&mut self, content: &mut Content<'_>) -> Result<Vec<Event>> {
        let place = match std::mem::take(&mut self.gesture) {
            Gesture::Over => return Ok(Vec::new()),
            Gesture::Moving(place) => place,
            Gesture::Undecided(press) if press.is_held_back => {
                self.pass(vec![self.button(press.origin, true)], content)?;
                press.origin
            }
            Gesture::Undecided(press) => press.origin,
        };
        Ok(vec![self.button(place, false), Event::PointerGone])
    }

    /// Ends the gesture with no click.
    fn abandon(&mut self, mut events: Vec<Event>, content: &mut Content<'_>) -> Result<()> {
        match std::mem::take(&mut self.gesture) {
            Gesture::Over => {}
            Gesture::Moving(place) | Gesture::Undecided(Press { origin: place, .. }) => {
                events.extend([self.button(place, false), Event::PointerGone]);
            }
        }
        without_clicks(&self.egui.clone(), || self.pass(events, content)).map(drop)
    }

    fn button(&self, pos: Pos2, pressed: bool) -> Event {
        let (button, modifiers) = (PointerButton::Primary, self.modifiers);
        Event::PointerButton { pos, button, pressed, modifiers }
    }
}

/// egui knows no cancelled press, but one that has lasted too long is no click.
fn without_clicks<T>(egui: &Context, pass: impl FnOnce() -> T) -> T {
    let set_limit = |seconds| {
        egui.options_mut(|it| std::mem::replace(&mut it.input_options.max_click_duration, seconds))
    };
    let usual = set_limit(-1.0);
    let outcome = pass();
    set_limit(usual);
    outcome
}
